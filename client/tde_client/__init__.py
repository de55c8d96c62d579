"""The Python client. Only the names in `__all__` are public; only the client makes results."""

from tde_client.connection import Connection, Package, connect
from tde_client.errors import (
    AmbiguousCompound,
    Error,
    InvalidInput,
    NotAvailable,
    StateFailed,
    UnknownCompound,
    UnknownVersion,
    Unreachable,
)
from tde_client.results import Compound, Flash, Phase, Property, Source, Stamp, States

__all__ = [
    "AmbiguousCompound",
    "Compound",
    "Connection",
    "Error",
    "Flash",
    "InvalidInput",
    "NotAvailable",
    "Package",
    "Phase",
    "Property",
    "Source",
    "Stamp",
    "StateFailed",
    "States",
    "UnknownCompound",
    "UnknownVersion",
    "Unreachable",
    "connect",
]
