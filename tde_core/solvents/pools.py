"""The compounds among which solvents are sought, with what can be known of each without evaluating it."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tde_core.archive import listing
from tde_core.archive.content import DataSet
from tde_core.compounds.identity import Compound
from tde_core.errors import NotAvailable
from tde_core.evaluation.evaluator import Evaluator
from tde_core.solvents.classes import classes_of

log = logging.getLogger(__name__)

POOLS = COMMON, ARCHIVE = "common", "archive"
COMMON_FILE = Path(__file__).with_name("common.txt")

_TEMPERATURES = ("Temperature", "Normal melting temperature", "Triple point temperature")


@dataclass(frozen=True)
class Candidate:
    """`groups` has the subgroups and their counts for each UNIFAC that covers the molecule.

    `coldest` is the lowest temperature at which any table has it as a liquid.
    """

    key: str
    name: str
    classes: tuple[str, ...]
    groups: dict[str, tuple[tuple[int, int], ...]]
    coldest: float | None


@dataclass(frozen=True)
class _Pool:
    members: tuple[Candidate, ...]


def pool(evaluator: Evaluator, name: str) -> tuple[Candidate, ...]:
    def make() -> _Pool:
        log.info("Listing the solvents of the pool %s (once for each version)", name)
        snapshot = evaluator.snapshot
        if name == COMMON:
            lines = COMMON_FILE.read_text(encoding="utf-8").splitlines()
            keys = [line.split()[0] for line in lines if not line.startswith("#")]
        else:
            keys = [key for (key,) in listing.systems(snapshot, 1)]
        compounds = (compound for key in sorted(keys) for compound in snapshot.compounds("key", key))
        found = (described(evaluator, compound) for compound in compounds if compound.inchi)
        return _Pool(tuple(one for one in found if one.coldest))

    key = (evaluator.snapshot.version.digest, "solvent pool", name)
    return evaluator.cache.get(key, make, lambda data: _Pool(tuple(map(_from_data, data["members"])))).members


def described(evaluator: Evaluator, compound: Compound) -> Candidate:
    def make() -> Candidate:
        from tde_core.prediction import unifac_groups

        coldest = _coldest_liquid(evaluator.snapshot.data_sets(compound.key))
        if not compound.inchi:
            return Candidate(compound.key, compound.name, (), {}, coldest)
        groups = {}
        for method in unifac_groups.METHODS:
            try:
                groups[method] = tuple(sorted(unifac_groups.subgroups(compound, method).items()))
            except NotAvailable:
                continue
        return Candidate(compound.key, compound.name, classes_of(compound), groups, coldest)

    key = (evaluator.snapshot.version.digest, "solvent", compound.key, compound.name)
    return evaluator.cache.get(key, make, _from_data)


def _coldest_liquid(sets: Iterable[DataSet]) -> float | None:
    columns = (data.values[:, at] for data in sets if "Liquid" in data.phase_names for at in _places(data))
    T = np.concatenate([[], *columns])
    return float(T[T > 0].min()) if (T > 0).any() else None


def _places(data: DataSet) -> list[int]:
    return [
        at for at, column in enumerate(data.columns) if column.quantity in _TEMPERATURES and column.is_direct
    ]


def _from_data(data: dict[str, Any]) -> Candidate:
    groups = {method: tuple(map(tuple, counts)) for method, counts in data["groups"].items()}
    return Candidate(data["key"], data["name"], tuple(data["classes"]), groups, data["coldest"])
