"""Stopping work that its caller no longer wants. Long loops call `check`."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_local = threading.local()


class Interrupted(BaseException):
    """Not an Exception, so that no fall-back can take it for a failed fit and cache that."""


@contextmanager
def only_while(is_wanted: Callable[[], bool]) -> Iterator[None]:
    """For the work of this thread."""
    _local.is_wanted = is_wanted
    try:
        yield
    finally:
        _local.is_wanted = None


def check() -> None:
    if (is_wanted := getattr(_local, "is_wanted", None)) and not is_wanted():
        raise Interrupted
