"""ICapeThermoPropertyRoutine."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import numpy as np

from tde_api import columns
from tde_api.v1 import cape_open_pb2 as api
from tde_core.constants import Floats
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.streams import catalogue, derivatives, single_phase
from tde_core.streams.package import Package
from tde_server import messages
from tde_server.batches import batch
from tde_server.library import Library

_LN_PHI = {
    1: ("ln_phi", ""),
    2: ("ln_phi_dt", ".Dtemperature"),
    4: ("ln_phi_dp", ".Dpressure"),
    8: ("ln_phi_dn", ".Dmoles"),
}


def get_prop_lists(library: Library, request: api.GetPropListsRequest) -> api.GetPropListsResponse:
    def with_derivatives(names: Iterable[str]) -> list[str]:
        return [
            name + suffix for name in names for suffix in ("", *(f".{one}" for one in derivatives.SUFFIXES))
        ]

    return api.GetPropListsResponse(
        single_phase=with_derivatives(catalogue.SINGLE_PHASE), two_phase=with_derivatives(catalogue.TWO_PHASE)
    )


def check_prop_spec(library: Library, request: api.CheckPropSpecRequest) -> api.CheckPropSpecResponse:
    """By trying: whatever the state, a calculation raises only for what the package lacks."""
    package, phases = library.open(request.package).package, list(request.phases)
    T, p, x = np.array([300.0]), np.array([1e5]), np.ones((1, len(package.pures)))
    try:
        if len(phases) == 1:
            single_phase.single_phase_property(package, request.property, phases[0], T, p, x)
        elif len(phases) == 2:
            single_phase.two_phase_property(package, request.property, (phases[0], phases[1]), T, p, (x, x))
        else:
            raise InvalidInput("phases: give one or two")
    except (InvalidInput, NotAvailable) as error:
        return api.CheckPropSpecResponse(supported=False, reason=str(error))
    return api.CheckPropSpecResponse(supported=True)


def calc_single_phase_prop(
    library: Library, request: api.CalcSinglePhasePropRequest
) -> api.CalcSinglePhasePropResponse:
    opened, phase = library.open(request.package), request.phase
    with _states(opened.package, request, request.properties, fraction=phase.fraction) as given:
        state = (given["T"], given["p"], in_moles(opened.package, given["fraction"], phase.basis))
        results = [
            single_phase.single_phase_property(
                opened.package, name, phase.label, *state, request.uncertainty, request.basis
            )
            for name in request.properties
        ]
        return api.CalcSinglePhasePropResponse(results=map(messages.shaped, results), stamp=opened.stamp)


def calc_two_phase_prop(
    library: Library, request: api.CalcTwoPhasePropRequest
) -> api.CalcTwoPhasePropResponse:
    opened, first, second = library.open(request.package), request.first, request.second
    package = opened.package
    with _states(package, request, request.properties, first=first.fraction, second=second.fraction) as given:
        amounts = (
            in_moles(package, given["first"], first.basis),
            in_moles(package, given["second"], second.basis),
        )
        results = [
            single_phase.two_phase_property(
                package,
                name,
                (first.label, second.label),
                given["T"],
                given["p"],
                amounts,
                request.uncertainty,
            )
            for name in request.properties
        ]
        return api.CalcTwoPhasePropResponse(results=map(messages.shaped, results), stamp=opened.stamp)


def calc_and_get_ln_phi(library: Library, request: api.CalcAndGetLnPhiRequest) -> api.CalcAndGetLnPhiResponse:
    if not 0 < request.flags <= sum(_LN_PHI):
        raise InvalidInput(f"flags must be a sum of 1, 2, 4 and 8, not {request.flags}")
    opened = library.open(request.package)
    wanted = {
        field: f"logFugacityCoefficient{suffix}"
        for flag, (field, suffix) in _LN_PHI.items()
        if request.flags & flag
    }
    with _states(opened.package, request, wanted.values(), mole_numbers=request.mole_numbers) as given:
        response, moles = api.CalcAndGetLnPhiResponse(stamp=opened.stamp), given["mole_numbers"]
        for field, name in wanted.items():
            found = single_phase.single_phase_property(
                opened.package, name, request.phase, given["T"], given["p"], moles
            )
            if field == "ln_phi_dn":
                found = replace(
                    found, values=replace(found.values, value=found.values.value / moles.sum(axis=1)[:, None])
                )
            getattr(response, field).CopyFrom(messages.shaped(found))
        return response


def in_moles(package: Package, amounts: Floats, basis: str) -> Floats:
    return (
        amounts / [pure.molar_mass for pure in package.pures]
        if single_phase.is_mass_basis(basis)
        else amounts
    )


def _states(
    package: Package, request: Any, names: Iterable[str], **amounts: Any
) -> AbstractContextManager[dict[str, Floats]]:
    count = len(package.pures)
    width = sum(columns.property_width(name, count) for name in names) * columns.copies(request, count)
    if not width:
        raise InvalidInput("properties: give at least one")
    return batch(count, amounts, {"T": request.temperature, "p": request.pressure}, width)
