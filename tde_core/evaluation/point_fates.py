"""The points behind a compound's curves, each with its source and its fate. Only a cache miss evaluates."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.archive.user.overlay import Overlay
from tde_core.compounds.identity import Compound
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator

BY_THE_USER = "rejected by the user"


@dataclass(frozen=True)
class Run:
    """Points of one source with one fate, as the fit saw them: in the property's SI unit and at saturation.

    `uncertainty` is expanded and absolute. A `reason` rejects them.
    """

    label: str
    doi: str
    reason: str
    T: tuple[float, ...]
    value: tuple[float, ...]
    uncertainty: tuple[float, ...]

    @property
    def is_of_another_state(self) -> bool:
        """Under pressure, where a saturated liquid or a dilute gas is wanted."""
        return self.reason.startswith("measured on the")


@dataclass(frozen=True)
class Fates:
    """By property. For those in `untold`, a source's single outliers are counted but not marked."""

    runs: dict[str, tuple[Run, ...]]
    untold: tuple[str, ...] = ()


def of_compound(evaluator: Evaluator, identifier: str, *, data_only: bool = False) -> Fates:
    """A curve that reproduces a reference equation is not fitted, and has none."""
    compound, snapshot = evaluator.resolve(identifier), evaluator.snapshot
    found = _cached(evaluator.cache, snapshot, compound, data_only)
    if not isinstance(snapshot, Overlay) or not snapshot.entries:
        return found
    unrejected = snapshot.with_entries([entry for entry in snapshot.entries if entry.kind != "rejection"])
    now, before = (sum(len(d.values) for d in one.data_sets(compound.key)) for one in (snapshot, unrejected))
    if now == before:
        return found
    runs = dict(found.runs)
    for name, earlier in _cached(evaluator.cache, unrejected, compound, data_only).runs.items():
        runs[name] = (*runs.get(name, ()), *_lost(earlier, runs.get(name, ())))
    return replace(found, runs=runs)


def _cached(cache: ModelCache, snapshot: Snapshot, compound: Compound, data_only: bool) -> Fates:
    def make() -> Fates:
        from tde_core.evaluation.pure import retracing

        return retracing.fates(snapshot, compound, data_only=data_only)

    return cache.get((snapshot.version.digest, "fates", compound.key, str(data_only)), make, _from_data)


def _from_data(data: dict[str, Any]) -> Fates:
    def run(fields: dict[str, Any]) -> Run:
        columns = (tuple(fields[name]) for name in ("T", "value", "uncertainty"))
        return Run(fields["label"], fields["doi"], fields["reason"], *columns)

    return Fates({name: tuple(map(run, runs)) for name, runs in data["runs"].items()}, tuple(data["untold"]))


def _lost(before: tuple[Run, ...], after: tuple[Run, ...]) -> Iterator[Run]:
    """Values are reduced with the evaluated curves, so they may have moved a little between the two."""
    left = Counter((run.label, T) for run in after for T in run.T)
    present: dict[tuple[str, float], list[float]] = {}
    for run in after:
        for T, value in zip(run.T, run.value, strict=True):
            present.setdefault((run.label, T), []).append(value)

    def distance(place: tuple[int, int]) -> float:
        run, at = before[place[0]], place[1]
        return min((abs(v - run.value[at]) for v in present.get((run.label, run.T[at]), ())), default=0.0)

    is_lost = [np.zeros(len(run.T), bool) for run in before]
    for i, at in sorted(((i, at) for i, run in enumerate(before) for at in range(len(run.T))), key=distance):
        left[before[i].label, before[i].T[at]] -= 1
        is_lost[i][at] = left[before[i].label, before[i].T[at]] < 0
    for run, lost in zip(before, is_lost, strict=True):
        if lost.any() and not run.is_of_another_state:
            columns = np.array([run.T, run.value, run.uncertainty])[:, lost].tolist()
            yield Run(run.label, run.doi, BY_THE_USER, *map(tuple, columns))
