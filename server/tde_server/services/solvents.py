"""SolventService."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from tde_api.v1 import solvents_pb2 as api
from tde_core.errors import InvalidInput
from tde_server import messages
from tde_server.library import Library

if TYPE_CHECKING:
    from tde_core.solvents.figures import Figure


def find_solvents(library: Library, request: api.FindSolventsRequest) -> api.FindSolventsResponse:
    # UNIFAC's tables take seconds to load, which other calls are spared.
    from tde_core.solvents.search import Query, Search

    if request.swap and len(request.compounds) < 2:
        raise InvalidInput("swap needs two compounds")
    chosen = {"basis": request.models, "pool": request.pool}
    query = Query(
        request.task,
        tuple(request.compounds)[:: -1 if request.swap else 1],
        request.temperature,
        _limits(request.limits),
        tuple(request.include),
        tuple(request.exclude),
        count=request.count or Query.count,
        **{name: choice for name, choice in chosen.items() if choice},
    )
    version = library.version(request.at)
    search = Search(library.evaluator(version), query)
    response = api.FindSolventsResponse(
        compounds=[messages.compound(pure.compound) for pure in search.task.pures],
        figures=search.task.FIGURES,
        stamp=library.stamp(version),
    )
    for solvent in search.run():
        split = solvent.found.split
        response.solvents.add(
            name=solvent.pure.compound.name,
            compound=messages.compound(solvent.pure.compound),
            classes=solvent.classes,
            figures=_figures(solvent.found.figures),
            prediction=_figures(solvent.prediction),
            basis=messages.basis(solvent.basis),
            split=messages.basis(split.basis) if split else None,
            split_is_doubtful=bool(split and split.has_doubtful_split),
            extrapolated=solvent.extrapolated,
            pairs=[
                api.SolventPair(name=name, model=pair.model, basis=messages.basis(pair.basis))
                for name, pair in solvent.found.pairs.items()
            ],
            properties=map(messages.values, solvent.properties),
        )
    response.left_out.update(search.left_out)
    return response


def _limits(limits: Iterable[api.Limit]) -> dict[str, tuple[float, float]]:
    found: dict[str, tuple[float, float]] = {}
    for limit in limits:
        if math.isnan(limit.least) or math.isnan(limit.greatest):
            raise InvalidInput(f"limits: that of {limit.name[:80]!r} is not a number")
        low, high = found.get(limit.name.lower(), (-math.inf, math.inf))
        found[limit.name.lower()] = (
            max(low, limit.least) if limit.HasField("least") else low,
            min(high, limit.greatest) if limit.HasField("greatest") else high,
        )
    return found


def _figures(figures: Mapping[str, "Figure"]) -> dict[str, api.Figure]:
    return {name: api.Figure(uncertainty=one.uncertainty, **vars(one)) for name, one in figures.items()}
