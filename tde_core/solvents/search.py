"""The search: rank the whole pool, and then evaluate solvents from the top until enough have passed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure
from tde_core.models.model import Basis, weakest
from tde_core.solvents import liquids, pools, tasks
from tde_core.solvents.classes import CLASSES
from tde_core.solvents.figures import Figure
from tde_core.solvents.pools import Candidate
from tde_core.solvents.tasks import Assessment
from tde_core.streams import package, properties
from tde_core.streams.properties import Values, identifier

MAX_COUNT = 1000
SHOWN = ("normalFreezingPoint", "normalBoilingPoint")

# An evaluated melting point can lie a little below every table.
_SLACK = 5.0
_NO_MODEL, _NO_LIQUID = "no model for a pair", "not known to be liquid"


@dataclass(frozen=True)
class Query:
    """`limits` has the least and the greatest value of figures, and of the solvent's own properties at T."""

    task: str
    compounds: tuple[str, ...]
    T: float
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    basis: str = tasks.BOTH
    pool: str = pools.COMMON
    count: int = 25


@dataclass(frozen=True)
class Solvent:
    """`prediction` has the same figures by UNIFAC alone, where `found` rests on some fitted model."""

    pure: Pure
    classes: tuple[str, ...]
    found: Assessment
    prediction: dict[str, Figure]
    properties: tuple[Values, ...]

    @property
    def basis(self) -> Basis:
        return weakest(pair.basis for pair in self.found.pairs.values())

    @property
    def extrapolated(self) -> bool:
        return any(pair.extrapolated for pair in self.found.pairs.values())


class Search:
    """`left_out` counts the reasons, among the solvents that were looked at."""

    def __init__(self, evaluator: Evaluator, query: Query) -> None:
        name = identifier(query.task, tasks.TASKS, "task")
        kind = tasks.TASKS[name]
        if len(query.compounds) != len(kind.ROLES):
            raise InvalidInput(f"compounds: the task {name} takes the {' and the '.join(kind.ROLES)}")
        if not 0 < query.T < np.inf:
            raise InvalidInput("T must be positive and finite")
        if not 0 < query.count <= MAX_COUNT:
            raise InvalidInput(f"count must be from 1 to {MAX_COUNT}")
        self._evaluator, self._query = evaluator, query
        self._limits = _checked(query.limits, kind.FIGURES)
        self._include, self._exclude = (
            {identifier(name, CLASSES, "class") for name in names} for names in (query.include, query.exclude)
        )
        self._pool = identifier(query.pool, pools.POOLS, "pool")
        basis = identifier(query.basis, tasks.BASES, "basis")
        self.task = kind(evaluator, package.distinct(evaluator, query.compounds)[0], query.T, basis)
        self.left_out: Counter[str] = Counter()

    def run(self) -> list[Solvent]:
        given, ranked, found = {pure.compound.key for pure in self.task.pures}, [], []
        with np.errstate(all="ignore"):
            for candidate in pools.pool(self._evaluator, self._pool):
                if candidate.key not in given and (assessed := self._ranked(candidate)):
                    ranked.append(
                        (-assessed.figures[self.task.FIGURES[0]].value, candidate.key, candidate, assessed)
                    )
            for *_, candidate, assessed in sorted(ranked):
                if solvent := self._passed(candidate, assessed):
                    found.append(solvent)
                    if len(found) == self._query.count:
                        break
        return found

    @cached_property
    def _by_unifac(self) -> tasks.Task:
        return type(self.task)(self._evaluator, self.task.pures, self._query.T, tasks.PREDICTED)

    def _ranked(self, candidate: Candidate) -> Assessment | None:
        classes, assessed = set(candidate.classes), None
        if classes & self._exclude or (self._include and not classes & self._include):
            reason = "of another class"
        elif (candidate.coldest or np.inf) > self._query.T + _SLACK:
            reason = _NO_LIQUID
        elif assessed := self.task.rank(candidate):
            reason = self._broken({name: figure.value for name, figure in assessed.figures.items()})
        else:
            reason = _NO_MODEL
        return None if self._is_left_out(reason) else assessed

    def _passed(self, candidate: Candidate, ranked: Assessment) -> Solvent | None:
        pure, T = self._evaluator.pure(candidate.key), self._query.T
        if self._is_left_out(_NO_LIQUID * bool(liquids.fault(pure, T))):
            return None
        names = dict.fromkeys([*SHOWN, *(name for name in self._limits if name not in self.task.FIGURES)])
        own = {name: _property(pure, name, T) for name in names}
        if self._is_left_out(self._broken({n: one.value[0] if one else np.nan for n, one in own.items()})):
            return None
        found = self.task.completed(candidate, ranked, pure.molar_mass)
        if found is None:
            self._is_left_out(_NO_MODEL)
            return None
        if self._is_left_out(found.fault or self._broken({n: one.value for n, one in found.figures.items()})):
            return None
        is_fitted = any(pair.basis != "predicted" for pair in found.pairs.values())
        prediction = self._prediction(candidate, pure) if is_fitted else {}
        return Solvent(pure, candidate.classes, found, prediction, tuple(filter(None, own.values())))

    def _prediction(self, candidate: Candidate, pure: Pure) -> dict[str, Figure]:
        try:
            ranked = self._by_unifac.rank(candidate)
        except NotAvailable:
            return {}
        whole = ranked and (self._by_unifac.completed(candidate, ranked, pure.molar_mass) or ranked)
        return whole.figures if whole else {}

    def _broken(self, values: Mapping[str, float]) -> str:
        """A value that is unknown breaks its limit too."""
        for name, (low, high) in self._limits.items():
            if name in values and not low <= values[name] <= high:
                return f"outside the limits of {name}"
        return ""

    def _is_left_out(self, reason: str) -> bool:
        self.left_out.update([reason] * bool(reason))
        return bool(reason)


def _checked(
    limits: Mapping[str, tuple[float, float]], figures: Sequence[str]
) -> dict[str, tuple[float, float]]:
    known = [*figures, *properties.CONSTANTS, *properties.CURVES]
    found: dict[str, tuple[float, float]] = {}
    for given, (low, high) in limits.items():
        name = identifier(given, known, "limit")
        if not low <= high:
            raise InvalidInput(f"limits: no value of {name} is at least {low:g} and at most {high:g}")
        before = found.get(name, (low, high))
        found[name] = max(low, before[0]), min(high, before[1])
    return found


def _property(pure: Pure, name: str, T: float) -> Values | None:
    try:
        return properties.pure_property(pure, name, None if name in properties.CONSTANTS else np.array([T]))
    except NotAvailable:
        return None
