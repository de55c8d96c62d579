"""PrecomputeService."""

import functools
from collections.abc import Iterator
from typing import cast

from tde_api.v1 import precompute_pb2 as api
from tde_core.archive import listing
from tde_core.errors import InvalidInput, UnknownCompound
from tde_core.evaluation.evaluator import Evaluator
from tde_core.models.model import Basis
from tde_server import messages
from tde_server.library import Library


def precompute(library: Library, request: api.PrecomputeRequest) -> Iterator[api.PrecomputeResponse]:
    from tde_core.precomputing import run, workers
    from tde_core.solvents import pools

    if request.scheduler and request.workers:
        raise InvalidInput("workers: a cluster has its own, so give either that or a scheduler")
    version = library.version(request.at)
    evaluator, stamp = library.evaluator(version), library.stamp(version)
    snapshot = evaluator.snapshot
    chosen = [_keys(evaluator, system) for system in request.systems]
    systems = run.with_compounds(chosen or [*listing.systems(snapshot, 1), *listing.systems(snapshot, 2)])
    described = functools.cache(lambda key: messages.compound(evaluator.resolve(key)))
    with workers.started(request.scheduler, request.workers) as started:
        for outcome in run.Run(snapshot, library.precomputed, started, retries_failed=request.retry).outcomes(
            systems
        ):
            summary = outcome.summary
            yield api.PrecomputeResponse(
                total=len(systems),
                compounds=map(described, outcome.keys),
                reused=outcome.is_reused,
                refusal=summary.refusal,
                failure=summary.failure,
                equation=summary.equation,
                basis=messages.basis(cast(Basis, summary.basis or "unspecified")),
                temperature_range=summary.T_range,
                two_liquids=summary.two_liquids,
                stamp=stamp,
            )
    for name in () if chosen else pools.POOLS:
        pools.pool(evaluator, name)


def _keys(evaluator: Evaluator, system: api.ChosenSystem) -> tuple[str, ...]:
    compounds = list(map(evaluator.resolve, system.compounds))
    if not 0 < len({compound.key for compound in compounds}) == len(compounds) < 3:
        raise InvalidInput(
            f"a system is one compound or two different ones, not {' + '.join(system.compounds)!r}"
        )
    for compound in compounds:
        if not evaluator.snapshot.compounds("key", compound.key):
            raise UnknownCompound(
                f"the version holds nothing on {compound.name}, so there is nothing to precompute"
            )
    return tuple(compound.key for compound in compounds)
