"""Stopping work that its caller no longer wants. Long loops call `check`."""

import threading
from collections.abc import Callable

_local = threading.local()


class Interrupted(BaseException):
    """Not an Exception, so that no fall-back can take it for a failed fit and cache that."""


def watch(is_wanted: Callable[[], bool] | None) -> None:
    """For the work of this thread, from now on."""
    _local.is_wanted = is_wanted


def check() -> None:
    if (is_wanted := getattr(_local, "is_wanted", None)) and not is_wanted():
        raise Interrupted
