"""What calls return. For one state the fields are plain numbers; for a batch, arrays of its shape.

Units are SI, on a mole basis. Uncertainties are expanded (95 %).
"""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from google.protobuf.message import Message

from tde_client import receipts

# A number for one state, an array for a batch.
PerState = Any


@dataclass(frozen=True)
class Stamp:
    """All that a result depends on, besides its request. A digest is empty where none applies."""

    version: str
    digest: str
    engine: str
    user_data_digest: str
    frozen_digest: str


@dataclass(frozen=True)
class Compound:
    name: str
    key: str
    formula: str
    cas: tuple[str, ...]


@dataclass(frozen=True)
class Source:
    """A paper or handbook, with the numbers of its points that were used and rejected."""

    label: str
    doi: str
    used: int
    rejected: int


@dataclass(frozen=True, eq=False, kw_only=True)
class _Outcome:
    """`status` is "ok" or the cause of a failure, and `failures` says each cause that occurs in words."""

    ok: PerState
    status: PerState
    extrapolated: PerState
    basis: str
    stamp: Stamp
    failures: dict[str, str]
    _exchange: tuple[Message, Message] = field(repr=False)

    def save_receipt(self, path: str | os.PathLike[str]) -> None:
        """Write the request, the stamp and this result to a file that `tde replay` recomputes."""
        receipts.save(Path(path), *self._exchange)


@dataclass(frozen=True, eq=False, kw_only=True)
class Property(_Outcome):
    """A property of each component has a last axis for them. A pure one has `compound` and `sources`."""

    property: str
    unit: str
    value: PerState
    uncertainty: PerState | None
    compound: Compound | None = None
    sources: tuple[Source, ...] = ()
    budget: "tuple[Part, ...]" = ()


@dataclass(frozen=True, eq=False)
class Phase:
    """In a batch, `composition` is NaN at the states that lack the phase."""

    name: str
    fraction: PerState
    composition: PerState


@dataclass(frozen=True, eq=False, kw_only=True)
class States:
    """`phases` holds those that are present, or about to form, at any of the states: the vapor first."""

    T: PerState
    p: PerState
    vapor_fraction: PerState
    h: PerState
    s: PerState
    v: PerState
    u: PerState
    phases: tuple[Phase, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Flash(_Outcome, States):
    """`uncertainty`, if it was asked for, has that of each number.

    `solid` and `supercritical` have a last axis for the compounds: those that would freeze out, which the result
    leaves in the fluid, and those above their critical temperature.
    """

    solid: PerState
    supercritical: PerState
    uncertainty: States | None
    budget: "tuple[Part, ...]"


@dataclass(frozen=True, eq=False)
class Part:
    """What a compound, a pair or a varied input adds to an uncertainty; the squares of all parts add up.

    `compounds` has its places in the package. `uncertainty` has the form of the result's own.
    """

    name: str
    compounds: tuple[int, ...]
    uncertainty: Any


@dataclass(frozen=True)
class CriticalPoint:
    T: float
    p: float
    T_uncertainty: float | None
    p_uncertainty: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Envelope:
    """Points up the dew curve (`vapor_fraction` 1) and down the bubble curve (0).

    A point is not `stable` where another fluid phase would form first. The uncertainties, if they were asked
    for, are those of T at the point's p and of p at its T.
    """

    T: PerState
    p: PerState
    vapor_fraction: PerState
    stable: PerState
    extrapolated: PerState
    T_uncertainty: PerState | None
    p_uncertainty: PerState | None
    critical_points: tuple[CriticalPoint, ...]
    basis: str
    stamp: Stamp
