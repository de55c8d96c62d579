"""The Python client. Only the names in `__all__` are public; only the client makes results."""

from tde_client.connection import Connection, connect
from tde_client.errors import (
    AmbiguousCompound,
    Busy,
    Denied,
    Error,
    InvalidInput,
    NotAvailable,
    StateFailed,
    TimedOut,
    UnknownCompound,
    UnknownVersion,
    Unreachable,
)
from tde_client.packages import Package
from tde_client.results import (
    Compound,
    CriticalPoint,
    Envelope,
    Flash,
    Part,
    Phase,
    Property,
    Source,
    Stamp,
    States,
)

__all__ = [
    "AmbiguousCompound",
    "Busy",
    "Compound",
    "Connection",
    "CriticalPoint",
    "Denied",
    "Envelope",
    "Error",
    "Flash",
    "InvalidInput",
    "NotAvailable",
    "Package",
    "Part",
    "Phase",
    "Property",
    "Source",
    "Stamp",
    "StateFailed",
    "States",
    "TimedOut",
    "UnknownCompound",
    "UnknownVersion",
    "Unreachable",
    "connect",
]
