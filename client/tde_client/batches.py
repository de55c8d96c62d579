"""Arguments that broadcast like NumPy's, as the flat columns of a request."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from google.protobuf.message import Message
from numpy.typing import ArrayLike, NDArray

from tde_api import columns
from tde_client.errors import InvalidInput

Shape = tuple[int, ...]


def numbers(name: str, given: ArrayLike) -> NDArray[np.float64]:
    try:
        array = np.asarray(given)
    except ValueError as error:
        raise InvalidInput(f"{name} has rows of different lengths") from error
    if array.dtype.kind not in "fiu" or not array.size:
        raise InvalidInput(f"{name} must be one or more real numbers")
    return array.astype(np.float64, copy=False)


def text(name: str, given: object) -> str:
    if not isinstance(given, str) or any("\ud800" <= character <= "\udfff" for character in given):
        raise InvalidInput(f"{name} must be text, not {given!r}")
    return given


def one_state(
    variables: Mapping[str, ArrayLike | None], amounts: ArrayLike, width: int
) -> dict[str, Any] | None:
    """The fields of a flash of plainly one state, many times faster than by `fill`. Else None."""
    fields: dict[str, Any] = {}
    for name, given in variables.items():
        if isinstance(given, float) or (type(given) is int and abs(given) < 2**63):
            fields[columns.FIELDS[name]] = (given,)
        elif given is not None:
            return None
    z = numbers("z", amounts)
    return fields | {"z": z.tolist()} if z.shape == (width,) else None


def fill(
    request: Message,
    variables: Mapping[str, ArrayLike | None],
    amounts: Mapping[str, ArrayLike] | None = None,
    width: int = 0,
) -> Shape:
    """Put the arguments into a request, and return the shape of their states.

    `amounts` are compositions, whose last axis is the `width` compounds.
    """
    arrays = {name: numbers(name, given)[..., None] for name, given in variables.items() if given is not None}
    for name, given in (amounts or {}).items():
        arrays[name] = np.atleast_1d(numbers(name, given))
        if arrays[name].shape[-1] != width:
            raise InvalidInput(
                f"{name} has {arrays[name].shape[-1]} amounts for each state, but needs {width}"
            )
    try:
        shape = np.broadcast_shapes(*(array.shape[:-1] for array in arrays.values()))
    except ValueError as error:
        shapes = ", ".join(f"{name} {array.shape[:-1]}" for name, array in arrays.items())
        raise InvalidInput(f"the numbers of states do not match: {shapes}") from error
    for name, array in arrays.items():
        # One state serves all, so it travels once.
        is_one = array.size == array.shape[-1]
        column = array if is_one else np.broadcast_to(array, (*shape, array.shape[-1]))
        columns.put(request, **{columns.FIELDS.get(name, name): column})
    return shape
