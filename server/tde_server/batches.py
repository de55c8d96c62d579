"""A request's flat columns, as arrays with a row for each state."""

from collections.abc import Mapping, Sequence

import numpy as np

from tde_api import columns
from tde_core.constants import Floats
from tde_core.errors import InvalidInput

_MAX_STATES = 1_000_000
# The reply to more could pass the largest message.
_MAX_NUMBERS = 25_000_000


def batch(
    width: int,
    amounts: Mapping[str, Sequence[float]],
    fields: Mapping[str, Sequence[float]],
    reply_width: int,
) -> dict[str, Floats]:
    """Columns of equal length, from fields that hold one state or all. A state has `width` of each amount."""
    arrays = {}
    for name, field in amounts.items():
        if not field or len(field) % width:
            raise InvalidInput(f"{name} has {len(field)} amounts, but needs {width} for each state")
        arrays[name] = columns.take(field).reshape(-1, width)
    for name, field in fields.items():
        arrays[name] = columns.take(field)
    if (lengths := set(map(len, arrays.values()))) == {1}:
        return arrays
    count = max(lengths)
    for name, array in arrays.items():
        if len(array) not in (1, count):
            raise InvalidInput(f"{name} has {len(array)} states, where 1 or {count} are needed")
    if count > (most := max(1, min(_MAX_STATES, _MAX_NUMBERS // reply_width))):
        raise InvalidInput(f"such a request holds up to {most:,} states, not {count:,}")
    return {name: np.broadcast_to(array, (count, *array.shape[1:])) for name, array in arrays.items()}
