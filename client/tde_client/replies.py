"""Results, from the messages that the services reply with."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from google.protobuf.message import Message

from tde_api import columns
from tde_api.v1 import common_pb2, streams_pb2
from tde_client.batches import Shape
from tde_client.errors import StateFailed
from tde_client.results import (
    Compound,
    CriticalPoint,
    Envelope,
    Flash,
    Part,
    PerState,
    Phase,
    Property,
    Stamp,
    States,
)


def stamp_of(message: common_pb2.Stamp) -> Stamp:
    return _stamp_in(message.SerializeToString())


@functools.lru_cache(64)
def _stamp_in(written: bytes) -> Stamp:
    message = common_pb2.Stamp.FromString(written)
    return Stamp(
        message.version, message.digest, message.engine, message.user_data_digest, message.frozen_digest
    )


def compound_of(message: common_pb2.Compound) -> Compound:
    return Compound(message.name, message.key, message.formula, tuple(message.cas))


@functools.cache
def basis_of(code: common_pb2.Basis.ValueType) -> str:
    known = code in common_pb2.Basis.values()
    return (
        common_pb2.Basis.Name(code).removeprefix("BASIS_").lower().replace("_", "-")
        if known
        else "unspecified"
    )


def property_of(request: Message, response: Any, shape: Shape, **details: Any) -> Property:
    values = response.values
    full = (*shape, *values.shape)
    return Property(
        **_outcome(request, response, values, shape),
        property=values.property,
        unit=values.unit,
        value=_shaped(values.value, full),
        uncertainty=_shaped(values.uncertainty, full) if values.uncertainty else None,
        budget=tuple(
            _part(part, _shaped(part.uncertainty, full)) for part in getattr(response, "budget", ())
        ),
        **details,
    )


def flash_of(request: Message, response: streams_pb2.FlashResponse, shape: Shape) -> Flash:
    if not (shape or response.failures or response.HasField("uncertainty")):
        return _plain_flash(request, response)
    outcome, states = _outcome(request, response, response, shape), _states(response.states, shape)
    present = [phase.name for phase in states["phases"] if not np.isnan(phase.composition).all()]

    def of_present(fields: dict[str, Any]) -> dict[str, Any]:
        return fields | {"phases": tuple(phase for phase in fields["phases"] if phase.name in present)}

    def doubts(message: streams_pb2.States) -> States:
        return States(**of_present(_states(message, shape)))

    return Flash(
        **outcome,
        **of_present(states),
        solid=np.array(response.solid).reshape(*shape, -1),
        supercritical=np.array(response.supercritical).reshape(*shape, -1),
        uncertainty=doubts(response.uncertainty) if response.HasField("uncertainty") else None,
        budget=tuple(_part(part, doubts(part.uncertainty)) for part in response.budget),
    )


def _plain_flash(request: Message, response: streams_pb2.FlashResponse) -> Flash:
    """The same for one good state without uncertainties, which simulators ask for in their inner loops."""
    states = response.states
    phases = [
        Phase(phase.name, phase.fraction[0], np.array(amounts[:]))
        for phase in states.phases
        if not math.isnan((amounts := phase.composition)[0])
    ]
    return Flash(
        T=states.temperature[0],
        p=states.pressure[0],
        vapor_fraction=states.vapor_fraction[0],
        h=states.enthalpy[0],
        s=states.entropy[0],
        v=states.volume[0],
        u=states.internal_energy[0],
        phases=tuple(phases),
        ok=True,
        status="ok",
        extrapolated=response.extrapolated[0],
        basis=basis_of(response.basis),
        stamp=stamp_of(response.stamp),
        failures={},
        _exchange=(request, response),
        solid=np.array(response.solid[:]),
        supercritical=np.array(response.supercritical[:]),
        uncertainty=None,
        budget=(),
    )


def envelope_of(response: streams_pb2.TraceEnvelopeResponse) -> Envelope:
    has_doubts = bool(response.temperature_uncertainty)
    critical_points = tuple(
        CriticalPoint(
            point.temperature,
            point.pressure,
            *((point.temperature_uncertainty, point.pressure_uncertainty) if has_doubts else (None, None)),
        )
        for point in response.critical_points
    )
    return Envelope(
        T=columns.take(response.temperature),
        p=columns.take(response.pressure),
        vapor_fraction=columns.take(response.vapor_fraction),
        stable=np.array(response.stable),
        extrapolated=np.array(response.extrapolated),
        T_uncertainty=columns.take(response.temperature_uncertainty) if has_doubts else None,
        p_uncertainty=columns.take(response.pressure_uncertainty) if has_doubts else None,
        critical_points=critical_points,
        basis=basis_of(response.basis),
        stamp=stamp_of(response.stamp),
    )


def _part(message: streams_pb2.BudgetPart | streams_pb2.FlashBudgetPart, uncertainty: object) -> Part:
    return Part(message.origin.name, tuple(message.origin.compounds), uncertainty)


def _states(message: streams_pb2.States, shape: Shape) -> dict[str, Any]:
    phases = [
        Phase(p.name, _shaped(p.fraction, shape), _shaped(p.composition, (*shape, -1)))
        for p in message.phases
    ]
    return {name: _shaped(getattr(message, named), shape) for name, named in columns.FIELDS.items()} | {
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
