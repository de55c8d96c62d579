"""The digest of a set of records, updated in time proportional to the change.

LtHash (Lewi, Kim, Maykov and Weis, 2019): each record's hash is stretched by SHAKE-128 to 1024 16-bit lanes,
and the tally is their lane-wise sum modulo 2¹⁶. The digest is the tally's SHA-256. It depends on the set
alone, not on the order or the history that led to it.
"""

import hashlib
from collections.abc import Iterable

import numpy as np

_TALLY_BYTES = 2048
EMPTY_TALLY = bytes(_TALLY_BYTES)


def advance(tally: bytes, added: Iterable[str], deleted: Iterable[str]) -> bytes:
    """The tally after adding and deleting the records with these hashes."""
    lanes = np.frombuffer(tally, "<u2").copy()
    for hashes, combine in ((added, np.add), (deleted, np.subtract)):
        for record_hash in hashes:
            stretched = hashlib.shake_128(bytes.fromhex(record_hash)).digest(_TALLY_BYTES)
            combine(lanes, np.frombuffer(stretched, "<u2"), out=lanes)
    return lanes.tobytes()


def digest_of(tally: bytes) -> str:
    return hashlib.sha256(tally).hexdigest()
