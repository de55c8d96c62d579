"""NumPy columns into and out of repeated fields, many times faster than value by value. Not public."""

from collections.abc import Sequence

import numpy as np
from google.protobuf.message import Message
from numpy.typing import ArrayLike, NDArray

MAX_MESSAGE_BYTES = 256 * 2**20

_LENGTH_DELIMITED = 2


def put(message: Message, **columns: ArrayLike) -> None:
    """Append to repeated fields of doubles, booleans or small enums, by writing their packed form."""
    for name, values in columns.items():
        field = message.DESCRIPTOR.fields_by_name[name]
        packed = np.asarray(values, "<f8" if field.type == field.TYPE_DOUBLE else np.uint8).tobytes()
        message.MergeFromString(
            _varint(field.number << 3 | _LENGTH_DELIMITED) + _varint(len(packed)) + packed
        )


def take(field: Sequence[float]) -> NDArray[np.float64]:
    return np.array(field, dtype=np.float64)


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)
