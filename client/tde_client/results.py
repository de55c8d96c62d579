"""What calls return. For one state the fields are plain numbers; for a batch, arrays of its shape.

Units are SI, on a mole basis. Uncertainties are expanded (95 %).
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from google.protobuf.message import Message

from tde_api import columns
from tde_api.v1 import common_pb2, streams_pb2
from tde_client import receipts
from tde_client.batches import FIELDS, Shape
from tde_client.errors import StateFailed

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
    phases: tuple[Phase, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Flash(_Outcome, States):
    """`uncertainty`, if it was asked for, has that of each number."""

    uncertainty: States | None


def stamp_of(message: common_pb2.Stamp) -> Stamp:
    return Stamp(
        message.version, message.digest, message.engine, message.user_data_digest, message.frozen_digest
    )


def compound_of(message: common_pb2.Compound) -> Compound:
    return Compound(message.name, message.key, message.formula, tuple(message.cas))


def basis_of(code: common_pb2.Basis.ValueType) -> str:
    known = code in common_pb2.Basis.values()
    return (
        common_pb2.Basis.Name(code).removeprefix("BASIS_").lower().replace("_", "-")
        if known
        else "unspecified"
    )


def property_of(
    request: Message, response: Any, shape: Shape, width: int | None = None, **details: Any
) -> Property:
    """`width` is the number of components, for a property of each."""
    values, full = response.values, (*shape, width) if width else shape
    return Property(
        **_outcome(request, response, values, shape),
        property=values.property,
        unit=values.unit,
        value=_shaped(values.value, full),
        uncertainty=_shaped(values.uncertainty, full) if values.uncertainty else None,
        **details,
    )


def flash_of(request: Message, response: streams_pb2.FlashResponse, shape: Shape) -> Flash:
    outcome, states = _outcome(request, response, response, shape), _states(response.states, shape)
    present = [phase.name for phase in states["phases"] if not np.isnan(phase.composition).all()]

    def of_present(fields: dict[str, Any]) -> dict[str, Any]:
        return fields | {"phases": tuple(phase for phase in fields["phases"] if phase.name in present)}

    doubt = (
        States(**of_present(_states(response.uncertainty, shape)))
        if response.HasField("uncertainty")
        else None
    )
    return Flash(**outcome, **of_present(states), uncertainty=doubt)


def _states(message: streams_pb2.States, shape: Shape) -> dict[str, Any]:
    phases = [
        Phase(p.name, _shaped(p.fraction, shape), _shaped(p.composition, (*shape, -1)))
        for p in message.phases
    ]
    return {name: _shaped(getattr(message, named), shape) for name, named in FIELDS.items()} | {
        "phases": phases
    }


def _shaped(values: Sequence[float], shape: Shape) -> PerState:
    return columns.take(values).reshape(shape) if shape else values[0]


def _status_name(code: int) -> str:
    """A newer server may know more causes."""
    described = common_pb2.Status.DESCRIPTOR.values_by_number.get(code)
    return described.name.removeprefix("STATUS_").lower() if described else f"failure_{code}"


def _outcome(
    request: Message, response: Any, batch: common_pb2.Values | streams_pb2.FlashResponse, shape: Shape
) -> dict[str, Any]:
    failures = {_status_name(failure.status): failure.message for failure in batch.failures}
    if failures and not shape:
        ((status, message),) = failures.items()
        raise StateFailed(message, status)
    fields: dict[str, Any] = {"ok": True, "status": "ok", "extrapolated": batch.extrapolated[0]}
    if shape:
        codes = np.array(batch.status).reshape(shape)
        names = np.array([_status_name(code) for code in range(codes.max() + 1)], dtype=object)
        flags = np.array(batch.extrapolated).reshape(shape)
        fields = {"ok": codes == common_pb2.STATUS_OK, "status": names[codes], "extrapolated": flags}
    stamp = stamp_of(response.stamp)
    return fields | {
        "basis": basis_of(batch.basis),
        "stamp": stamp,
        "failures": failures,
        "_exchange": (request, response),
    }
