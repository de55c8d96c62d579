"""NumPy columns into and out of repeated fields, many times faster than value by value. Not public."""

import functools
from collections.abc import Callable, Sequence

import numpy as np
from google.protobuf.message import Message
from numpy.typing import ArrayLike, NDArray

MAX_MESSAGE_BYTES = 256 * 2**20

# The fields that hold the variables of a state.
FIELDS = {
    "T": "temperature",
    "p": "pressure",
    "vapor_fraction": "vapor_fraction",
    "h": "enthalpy",
    "s": "entropy",
    "v": "volume",
    "u": "internal_energy",
}

_LENGTH_DELIMITED = 2


def put(message: Message, **columns: ArrayLike) -> None:
    """Append to repeated fields of doubles, booleans or small enums, by writing their packed form."""
    for name, values in columns.items():
        field = message.DESCRIPTOR.fields_by_name[name]
        packed = np.asarray(values, "<f8" if field.type == field.TYPE_DOUBLE else np.uint8).tobytes()
        message.MergeFromString(_head(field.number, len(packed)) + packed)


def writer(kind: type[Message], *names: str) -> Callable[..., bytes]:
    """Makes a message's bytes from those of these fields, which are packed columns, texts or messages."""
    numbers = [kind.DESCRIPTOR.fields_by_name[name].number for name in names]

    @functools.lru_cache(64)
    def template(*lengths: int) -> bytes:
        heads = (_head(*field) for field in zip(numbers, lengths, strict=True))
        return b"".join(head.replace(b"%", b"%%") + b"%b" for head in heads)

    return lambda *contents: template(*map(len, contents)) % contents


def take(field: Sequence[float]) -> NDArray[np.float64]:
    # A short field is read faster through a list.
    return np.array(field[:] if len(field) < 32 else field, np.float64)


def property_width(name: str, compounds: int) -> int:
    """At most so many numbers for a state of a phase's property, against the limits."""
    return 2 * compounds * (compounds if ".dmol" in name.lower() else 1)


def flash_width(compounds: int) -> int:
    return 11 + 4 * compounds


def copies(request: Message, compounds: int) -> int:
    """How many times a request about a package counts each number of its result, against the limits.

    An uncertainty has a part for each compound and pair. A part that is not sent takes a quarter of the memory.
    """
    with_parts = 6 + compounds * (compounds + 1) // 2
    if getattr(request, "budget", False):
        return with_parts
    has_doubts = getattr(request, "uncertainty", False) or getattr(request, "variations", None)
    return max(2, with_parts // 4) if has_doubts else 1


def _head(number: int, length: int) -> bytes:
    return _varint(number << 3 | _LENGTH_DELIMITED) + _varint(length)


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)
