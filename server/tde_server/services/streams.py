"""StreamService: the calculations."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

from tde_api import columns
from tde_api.v1 import streams_pb2
from tde_core.constants import Floats
from tde_core.streams import envelopes, flashing, one_state, single_phase
from tde_core.streams.package import Package
from tde_server import messages
from tde_server.batches import batch
from tde_server.flash_replies import flash_response, origin
from tde_server.library import Library, Opened

_OF_UNCERTAINTY = ("uncertainty", "budget", "variations")


def flash(library: Library, request: streams_pb2.FlashRequest) -> streams_pb2.FlashResponse:
    # Reading the fields that are set is quicker than asking for each.
    sent = {field.name: value for field, value in request.ListFields()}
    opened, with_budget = library.open(request.package), "budget" in sent
    count = len(opened.package.pures)
    fields = {name: sent[field] for name, field in columns.FIELDS.items() if field in sent}
    if sent.keys().isdisjoint(_OF_UNCERTAINTY) and (reply := _one_flash(opened, sent.get("z", ()), fields)):
        return reply
    width = columns.flash_width(count) * columns.copies(request, count)
    with batch(count, {"z": sent.get("z", ())}, fields, width) as given:
        wants_uncertainty, variations = with_budget or "uncertainty" in sent, dict(sent.get("variations", ()))
        found = flashing.flash(opened.package, given.pop("z"), given, wants_uncertainty, variations)
        return flash_response(opened, found, with_budget)


def get_single_phase_property(
    library: Library, request: streams_pb2.GetSinglePhasePropertyRequest
) -> streams_pb2.GetSinglePhasePropertyResponse:
    opened = library.open(request.package)
    with _states(opened.package, request, x=request.x) as given:
        found = single_phase.single_phase_property(
            opened.package,
            request.property,
            request.phase,
            **given,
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
    with _states(opened.package, request, first=request.first, second=request.second) as given:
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


def _one_flash(
    opened: Opened, z: Sequence[float], fields: Mapping[str, Sequence[float]]
) -> streams_pb2.FlashResponse | None:
    """The same reply by a shorter way, if the request is for one state."""
    given = {name: field[0] for name, field in fields.items() if len(field) == 1}
    if len(given) < len(fields) or len(z) != len(opened.package.pures):
        return None
    return one_state.flash(opened.package, z[:], given, lambda found: flash_response(opened, found))


def _states(package: Package, request: Any, **amounts: Any) -> AbstractContextManager[dict[str, Floats]]:
    count = len(package.pures)
    width = columns.property_width(request.property, count) * columns.copies(request, count)
    return batch(count, amounts, {"T": request.temperature, "p": request.pressure}, width)


def _budget(package: Package, found: single_phase.Result) -> list[streams_pb2.BudgetPart]:
    parts = [streams_pb2.BudgetPart(origin=origin(package, source)) for source in found.budget]
    for part, contribution in zip(parts, found.budget.values(), strict=True):
        columns.put(part, uncertainty=contribution)
    return parts
