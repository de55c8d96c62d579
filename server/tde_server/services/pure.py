"""PureService."""

from tde_api import columns
from tde_api.v1 import pure_pb2
from tde_core.evaluation.eos import on_demand
from tde_core.evaluation.eos.options import MODELS
from tde_core.streams import fluid_properties, properties
from tde_server import messages
from tde_server.batches import room_for
from tde_server.library import Library

# The numbers that a state needs meanwhile.
_WIDTH = 25


def get_pure_property(
    library: Library, request: pure_pb2.GetPurePropertyRequest
) -> pure_pb2.GetPurePropertyResponse:
    model = properties.identifier(
        request.model or "auto", ["auto", "data-only", *MODELS], "model for a pure property"
    )
    version = library.version(request.at)
    if model in MODELS:
        name = fluid_properties.spelled(request.property)
        pure = on_demand.with_equation(library.evaluator(version), request.compound, model)
    else:
        name = properties.identifier(request.property, properties.UNITS, "property")
        pure = library.evaluator(version).pure(request.compound, data_only=model == "data-only")
    calculate = fluid_properties.fluid_property if model in MODELS else properties.pure_property
    fields = request.temperature, request.pressure
    with room_for(max(map(len, fields)), _WIDTH):
        found = calculate(pure, name, *(columns.take(field) if field else None for field in fields))
        return pure_pb2.GetPurePropertyResponse(
            compound=messages.compound(pure.compound),
            values=messages.values(found),
            sources=messages.sources(found.sources),
            stamp=library.stamp(version),
        )
