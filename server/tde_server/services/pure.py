"""PureService."""

from tde_api import columns
from tde_api.v1 import pure_pb2
from tde_core.streams import properties
from tde_server import messages
from tde_server.library import Library


def get_pure_property(
    library: Library, request: pure_pb2.GetPurePropertyRequest
) -> pure_pb2.GetPurePropertyResponse:
    model = properties.identifier(request.model or "auto", ["auto", "data-only"], "model for a pure property")
    name = properties.identifier(request.property, properties.UNITS, "property")
    version = library.version(request.at)
    pure = library.evaluator(version).pure(request.compound, data_only=model == "data-only")
    T, p = (columns.take(field) if field else None for field in (request.temperature, request.pressure))
    found = properties.pure_property(pure, name, T, p)
    return pure_pb2.GetPurePropertyResponse(
        compound=messages.compound(pure.compound),
        values=messages.values(found),
        sources=messages.sources(found.sources),
        stamp=library.stamp(version),
    )
