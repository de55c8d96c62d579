"""StreamService: the calculations."""

from typing import Any

from tde_api import columns
from tde_api.v1 import common_pb2, streams_pb2
from tde_core.constants import Floats
from tde_core.streams import envelopes, flashing, single_phase
from tde_core.streams.package import Package
from tde_server import messages
from tde_server.batches import batch
from tde_server.library import Library, Opened

FIELDS = {
    "T": "temperature",
    "p": "pressure",
    "vapor_fraction": "vapor_fraction",
    "h": "enthalpy",
    "s": "entropy",
    "v": "volume",
    "u": "internal_energy",
}


def flash(library: Library, request: streams_pb2.FlashRequest) -> streams_pb2.FlashResponse:
    opened = library.open(request.package)
    count = len(opened.package.pures)
    fields = {name: getattr(request, field) for name, field in FIELDS.items() if getattr(request, field)}
    given = batch(count, {"z": request.z}, fields, (11 + 4 * count) * _copies(request, count))
    wants_uncertainty = request.uncertainty or request.budget
    found = flashing.flash(opened.package, given.pop("z"), given, wants_uncertainty, dict(request.variations))
    return flash_response(opened, found, request.budget)


def flash_response(
    opened: Opened, found: flashing.Flashes, with_budget: bool = False
) -> streams_pb2.FlashResponse:
    response = streams_pb2.FlashResponse(
        basis=messages.basis(found.basis),
        failures=messages.failures(found.status, lambda code: flashing.explain(code, opened.package)),
        stamp=opened.stamp,
    )
    columns.put(response, status=messages.statuses(found.status), extrapolated=found.extrapolated)
    columns.put(response, solid=found.solid, supercritical=found.supercritical)
    _put_states(response.states, found)
    if found.uncertainty:
        _put_states(response.uncertainty, found.uncertainty)
    for source, part in found.budget.items() if with_budget else ():
        _put_states(response.budget.add(origin=_origin(opened.package, source)).uncertainty, part)
    return response


def get_single_phase_property(
    library: Library, request: streams_pb2.GetSinglePhasePropertyRequest
) -> streams_pb2.GetSinglePhasePropertyResponse:
    opened = library.open(request.package)
    found = single_phase.single_phase_property(
        opened.package,
        request.property,
        request.phase,
        **_states(opened.package, request, x=request.x),
        with_uncertainty=request.uncertainty or request.budget,
        basis=request.basis,
        variations=dict(request.variations),
    )
    budget = _budget(opened.package, found) if request.budget else []
    return streams_pb2.GetSinglePhasePropertyResponse(
        values=messages.shaped(found), budget=budget, stamp=opened.stamp
    )


def get_two_phase_property(
    library: Library, request: streams_pb2.GetTwoPhasePropertyRequest
) -> streams_pb2.GetTwoPhasePropertyResponse:
    opened = library.open(request.package)
    given = _states(opened.package, request, first=request.first, second=request.second)
    found = single_phase.two_phase_property(
        opened.package,
        request.property,
        (request.first_phase, request.second_phase),
        given["T"],
        given["p"],
        (given["first"], given["second"]),
        request.uncertainty or request.budget,
    )
    budget = _budget(opened.package, found) if request.budget else []
    return streams_pb2.GetTwoPhasePropertyResponse(
        values=messages.shaped(found), budget=budget, stamp=opened.stamp
    )


def trace_envelope(
    library: Library, request: streams_pb2.TraceEnvelopeRequest
) -> streams_pb2.TraceEnvelopeResponse:
    opened = library.open(request.package)
    found = envelopes.trace(opened.package, columns.take(request.z), request.uncertainty)
    response = streams_pb2.TraceEnvelopeResponse(
        basis=messages.basis(opened.package.basis()), stamp=opened.stamp
    )
    columns.put(response, temperature=found.T, pressure=found.p, vapor_fraction=found.vapor_fraction)
    columns.put(response, stable=found.stable, extrapolated=found.extrapolated)
    columns.put(
        response, temperature_uncertainty=found.T_uncertainty, pressure_uncertainty=found.p_uncertainty
    )
    for place, (T, p) in enumerate(found.critical_points):
        point = response.critical_points.add(temperature=T, pressure=p)
        if request.uncertainty:
            point.temperature_uncertainty, point.pressure_uncertainty = found.critical_uncertainties[place]
    return response


def _copies(request: Any, count: int) -> int:
    """How many times a reply holds each number."""
    parts = count * (count + 1) // 2 + 4
    return 2 + parts if request.budget else 2 if request.uncertainty else 1


def _states(package: Package, request: Any, **amounts: Any) -> dict[str, Floats]:
    count = len(package.pures)
    width = 2 * count * (count if "." in request.property else 1) * _copies(request, count)
    return batch(count, amounts, {"T": request.temperature, "p": request.pressure}, width)


def _origin(package: Package, source: tuple[int, ...] | str) -> common_pb2.Origin:
    if isinstance(source, str):
        return common_pb2.Origin(name=source)
    return common_pb2.Origin(
        name=" + ".join(package.pures[i].compound.name for i in source), compounds=source
    )


def _budget(package: Package, found: single_phase.Result) -> list[streams_pb2.BudgetPart]:
    parts = [streams_pb2.BudgetPart(origin=_origin(package, source)) for source in found.budget]
    for part, contribution in zip(parts, found.budget.values(), strict=True):
        columns.put(part, uncertainty=contribution)
    return parts


def _put_states(message: streams_pb2.States, states: flashing.States) -> None:
    columns.put(message, **{field: getattr(states, name) for name, field in FIELDS.items()})
    columns.put(message.phases.add(name="Vapor"), fraction=states.vapor_fraction, composition=states.y)
    columns.put(message.phases.add(name="Liquid"), fraction=states.liquid_fraction, composition=states.x)
    columns.put(
        message.phases.add(name="Liquid2"), fraction=states.second_liquid_fraction, composition=states.x2
    )
