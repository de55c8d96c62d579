"""What is on offer: packages, phases and universal constants."""

from tde_api.v1 import cape_open_pb2 as api
from tde_api.v1 import streams_pb2
from tde_core.constants import P_REFERENCE, R
from tde_core.evaluation.eos.options import MODELS as EQUATIONS
from tde_core.models import table
from tde_core.streams.package import FAMILIES
from tde_core.streams.properties import identifier
from tde_server.library import Library
from tde_server.services import packages

# Exact in the SI of 2019.
_UNIVERSAL = {
    "avogadroConstant": (6.02214076e23, "1/mol"),
    "boltzmannConstant": (1.380649e-23, "J/K"),
    "idealGasStateReferencePressure": (P_REFERENCE, "Pa"),
    "molarGasConstant": (R, "J/(mol K)"),
    "speedOfLightInVacuum": (299792458.0, "m/s"),
    "standardAccelerationOfGravity": (9.80665, "m/s2"),
}


def get_property_package_list(
    library: Library, request: api.GetPropertyPackageListRequest
) -> api.GetPropertyPackageListResponse:
    return api.GetPropertyPackageListResponse(
        names=library.frozen.names(),
        models=["auto", *FAMILIES, *EQUATIONS],
        gas_models=["auto", *table.GAS_MODELS],
    )


def get_property_package(
    library: Library, request: api.GetPropertyPackageRequest
) -> api.GetPropertyPackageResponse:
    opened = packages.open_package(library, streams_pb2.OpenPackageRequest(package=request.package))
    return api.GetPropertyPackageResponse(opened=opened)


def get_phase_list(library: Library, request: api.GetPhaseListRequest) -> api.GetPhaseListResponse:
    opened = library.open(request.package)
    response = api.GetPhaseListResponse(stamp=opened.stamp)
    response.phases.add(
        label="Vapor", state_of_aggregation="Vapor", user_description="Gas, or supercritical fluid"
    )
    response.phases.add(
        label="Liquid", state_of_aggregation="Liquid", user_description="The only or the first liquid"
    )
    if opened.package.pairs:
        cohesive = opened.package.pures[int(opened.package.table[:, table.PC].argmax())]
        response.phases.add(
            label="Liquid2",
            state_of_aggregation="Liquid",
            key_compound_id=cohesive.compound.key,
            user_description="Of two liquids, the one with the greater mean critical pressure",
        )
    return response


def get_universal_constant(
    library: Library, request: api.GetUniversalConstantRequest
) -> api.GetUniversalConstantResponse:
    names = [identifier(name, _UNIVERSAL, "universal constant") for name in request.names or _UNIVERSAL]
    return api.GetUniversalConstantResponse(
        constants=[
            api.UniversalConstant(name=name, value=_UNIVERSAL[name][0], unit=_UNIVERSAL[name][1])
            for name in names
        ]
    )
