"""DataService: searching."""

from tde_api.v1 import data_pb2
from tde_core.archive import search as finder
from tde_core.errors import InvalidInput
from tde_server import messages
from tde_server.library import Library

_USUAL_LIMIT, _MAX_LIMIT = 30, 100_000


def search(library: Library, request: data_pb2.SearchRequest) -> data_pb2.SearchResponse:
    if (limit := request.limit or _USUAL_LIMIT) > _MAX_LIMIT:
        raise InvalidInput(f"limit: at most {_MAX_LIMIT:,}")
    view = library.version(request.at)
    query = finder.Query(
        request.texts,
        request.formula,
        request.substructure,
        request.kinds,
        request.partners,
        request.components,
    )
    found = finder.search(library.snapshot(view), query, limit + 1)
    systems = [
        data_pb2.System(
            compounds=map(messages.compound, one.compounds), values=one.values, sources=one.sources
        )
        for one in found[:limit]
    ]
    return data_pb2.SearchResponse(systems=systems, more=len(found) > limit, stamp=library.stamp(view))
