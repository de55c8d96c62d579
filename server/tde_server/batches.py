"""A request's flat columns, as arrays with a row for each state, within limits that bound the memory."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np

from tde_api import columns
from tde_core import interruption
from tde_core.constants import Floats
from tde_core.errors import InvalidInput

_MAX_STATES = 1_000_000
# The reply to more could pass the largest message.
_MAX_NUMBERS = 25_000_000
# A batch of fewer numbers never waits.
_FEW_NUMBERS = 400_000
_POLL_SECONDS = 0.05


class Room:
    """Large batches take turns, so that together they hold no more than so many numbers."""

    def __init__(self, numbers: int) -> None:
        self._size = self._free = numbers
        self._change, self._door = threading.Condition(), threading.Lock()

    @contextmanager
    def taken(self, numbers: int) -> Iterator[None]:
        numbers = min(numbers, self._size)
        # Only one waits inside the door, or smaller batches could pass a large one for ever.
        while not self._door.acquire(timeout=_POLL_SECONDS):
            interruption.check()
        try:
            with self._change:
                while not self._change.wait_for(lambda: self._free >= numbers, _POLL_SECONDS):
                    interruption.check()
                self._free -= numbers
        finally:
            self._door.release()
        try:
            yield
        finally:
            with self._change:
                self._free += numbers
                self._change.notify()


_ROOM = Room(2 * _MAX_NUMBERS)


def room_for(count: int, width: int) -> AbstractContextManager[None]:
    """For so many states, each of which needs `width` numbers."""
    if count > (most := max(1, min(_MAX_STATES, _MAX_NUMBERS // width))):
        raise InvalidInput(f"such a request holds up to {most:,} states, not {count:,}")
    return _ROOM.taken(count * width) if count * width > _FEW_NUMBERS else nullcontext()


@contextmanager
def batch(
    width: int,
    amounts: Mapping[str, Sequence[float]],
    fields: Mapping[str, Sequence[float]],
    reply_width: int,
) -> Iterator[dict[str, Floats]]:
    """Columns of equal length, from fields that hold one state or all. A state has `width` of each amount."""
    for name, field in amounts.items():
        if not field or len(field) % width:
            raise InvalidInput(f"{name} has {len(field)} amounts, but needs {width} for each state")
    lengths = {name: len(field) // width for name, field in amounts.items()}
    lengths |= {name: len(field) for name, field in fields.items()}
    count = max(lengths.values())
    for name, length in lengths.items():
        if length not in (1, count):
            raise InvalidInput(f"{name} has {length} states, where 1 or {count} are needed")
    with room_for(count, reply_width):
        arrays = {name: columns.take(field).reshape(-1, width) for name, field in amounts.items()}
        arrays |= {name: columns.take(field) for name, field in fields.items()}
        yield {
            name: array if len(array) == count else np.broadcast_to(array, (count, *array.shape[1:]))
            for name, array in arrays.items()
        }
