"""ICapeThermoCompounds."""

from collections.abc import Iterator, Sequence
from typing import Any

from tde_api import columns
from tde_api.v1 import cape_open_pb2 as api
from tde_core.constants import Floats
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.streams import compound_properties
from tde_server import messages
from tde_server.library import Library, Opened

_MAX_NUMBERS = 10_000_000


def get_compound_list(library: Library, request: api.GetCompoundListRequest) -> api.GetCompoundListResponse:
    opened = library.open(request.package)
    response = api.GetCompoundListResponse(stamp=opened.stamp)
    for pure in opened.package.pures:
        boiling = pure.models.get("normalBoilingPoint")
        response.compounds.add(
            compound=messages.compound(pure.compound),
            molecular_weight=1000 * pure.molar_mass,
            normal_boiling_point=boiling.value if boiling else None,
        )
    return response


def get_compound_prop_lists(
    library: Library, request: api.GetCompoundPropListsRequest
) -> api.GetCompoundPropListsResponse:
    constants, of_T, of_p = (compound_properties.names(variable) for variable in ("", "T", "p"))
    return api.GetCompoundPropListsResponse(constants=constants, t_dependent=of_T, p_dependent=of_p)


def get_compound_constant(
    library: Library, request: api.GetCompoundConstantRequest
) -> api.GetCompoundConstantResponse:
    opened = library.open(request.package)
    return api.GetCompoundConstantResponse(
        results=_results(library, opened, request, "", None), stamp=opened.stamp
    )


def get_t_dependent_property(
    library: Library, request: api.GetTDependentPropertyRequest
) -> api.GetTDependentPropertyResponse:
    opened, T = library.open(request.package), _column("temperature", request.temperature)
    return api.GetTDependentPropertyResponse(
        results=_results(library, opened, request, "T", T), stamp=opened.stamp
    )


def get_p_dependent_property(
    library: Library, request: api.GetPDependentPropertyRequest
) -> api.GetPDependentPropertyResponse:
    opened, p = library.open(request.package), _column("pressure", request.pressure)
    return api.GetPDependentPropertyResponse(
        results=_results(library, opened, request, "p", p), stamp=opened.stamp
    )


def _column(name: str, field: Sequence[float]) -> Floats:
    if not field:
        raise InvalidInput(f"{name} is missing")
    return columns.take(field)


def _results(
    library: Library, opened: Opened, request: Any, variable: str, at: Floats | None
) -> Iterator[api.CompoundProperty]:
    package = opened.package
    places = [library.place(package, name) for name in request.compounds] or range(len(package.pures))
    if len(request.properties) * len(places) * (50 + (0 if at is None else len(at))) > _MAX_NUMBERS:
        raise InvalidInput(f"a request yields up to {_MAX_NUMBERS:,} values")
    for name in [compound_properties.spelled(name, variable) for name in request.properties]:
        for place in places:
            result = api.CompoundProperty(property=name, compound=place)
            try:
                found = compound_properties.calculate(package.pures[place], name, variable, at)
            except NotAvailable as error:
                result.missing = str(error)
            else:
                if isinstance(found, str):
                    result.text = found
                else:
                    result.values.CopyFrom(messages.values(found))
            yield result
