"""ICapeThermoEquilibriumRoutine."""

import numpy as np

from tde_api import columns
from tde_api.v1 import cape_open_pb2 as api
from tde_core.constants import Floats
from tde_core.equilibrium import flashes
from tde_core.errors import InvalidInput, Unsupported
from tde_core.streams import flashing, single_phase
from tde_core.streams.properties import identifier
from tde_server import flash_replies
from tde_server.batches import batch
from tde_server.library import Library
from tde_server.services.cape_open.routines import in_moles

_VARIABLES = {
    "temperature": "T",
    "pressure": "p",
    "phaseFraction": "vapor_fraction",
    "enthalpy": "h",
    "enthalpyNF": "h",
    "entropy": "s",
    "entropyNF": "s",
    "volume": "v",
    "internalEnergy": "u",
}

Request = api.CheckEquilibriumSpecRequest | api.CalcEquilibriumRequest


def check_equilibrium_spec(
    library: Library, request: api.CheckEquilibriumSpecRequest
) -> api.CheckEquilibriumSpecResponse:
    try:
        _specifications(request)
    except InvalidInput as error:
        return api.CheckEquilibriumSpecResponse(supported=False, reason=str(error))
    return api.CheckEquilibriumSpecResponse(supported=True)


def calc_equilibrium(library: Library, request: api.CalcEquilibriumRequest) -> api.CalcEquilibriumResponse:
    specifications, opened = _specifications(request), library.open(request.package)
    package, count = opened.package, len(opened.package.pures)
    fields = {name: specification.values for name, specification in specifications.items()}
    width = columns.flash_width(count) * max(2, columns.copies(request, count))
    with batch(count, {"fraction": request.fraction}, fields, width) as given:
        z = in_moles(package, given.pop("fraction"), request.basis)
        with np.errstate(all="ignore"):
            molar_mass: Floats = (z * [pure.molar_mass for pure in package.pures]).sum(axis=1) / z.sum(axis=1)
        for name in given.keys() & {"h", "s", "v", "u"}:
            given[name] = given[name] * (
                molar_mass if single_phase.is_mass_basis(specifications[name].basis) else 1
            )
        found = flashing.flash(package, z, given, request.uncertainty)
        if request.solution_type.lower() == "normal" and "vapor_fraction" in given:
            found = flashing.without(found, flashing.is_retrograde(package, z, given, found))
        return api.CalcEquilibriumResponse(result=flash_replies.flash_response(opened, found))


def _specifications(request: Request) -> dict[str, api.Specification]:
    """By the names of the flash's variables."""
    kind = identifier(
        request.solution_type or "Unspecified", ["Unspecified", "Normal", "Retrograde"], "solution type"
    )
    if kind == "Retrograde":
        raise Unsupported(
            "a retrograde solution cannot be asked for; TraceEnvelope gives the retrograde dew curve"
        )
    found = {}
    for specification in (request.first, request.second):
        name = _VARIABLES[identifier(specification.property, _VARIABLES, "flash specification")]
        is_per_mass, phase = single_phase.is_mass_basis(specification.basis), specification.phase.lower()
        if name == "vapor_fraction" and (phase != "vapor" or is_per_mass):
            raise Unsupported("a phaseFraction is specified for the phase Vapor, on the basis Mole")
        if name != "vapor_fraction" and phase not in ("", "overall"):
            raise Unsupported(f"{specification.property} is specified for the phase Overall")
        found[name] = specification
    if found.keys() not in [set(pair) for pair in flashes.SPECIFICATIONS]:
        raise Unsupported(f"there is no flash at {request.first.property} and {request.second.property}")
    return found
