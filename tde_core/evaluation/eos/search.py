"""One fit to all properties at once, in stages, telling of each improvement."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tde_core.constants import Bools
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.eos import constraints, covariance, starts, weighting
from tde_core.evaluation.eos.case import Case
from tde_core.evaluation.eos.objective import Objective, Trial
from tde_core.evaluation.eos.options import Options
from tde_core.evaluation.eos.results import Progress
from tde_core.models.helmholtz import registry
from tde_core.models.helmholtz.span_wagner import FORMS
from tde_core.models.helmholtz.surface import Surface

_TIGHTENINGS, _TIGHTER = 5, 10.0
_HOPS = 12


@dataclass
class Search:
    """The fit of one equation. `kept` tells the points that are not rejected."""

    goal: Objective
    options: Options
    first: Trial
    best: Trial
    kept: Bools

    @classmethod
    def beginning(cls, case: Case, name: str, options: Options, surface: Surface | None = None) -> "Search":
        goal = weighting.objective(case, name, options)
        if surface is None:
            surface = Surface.of(
                registry.EQUATIONS[name], starts.parameters(name, case.pure, case.like, options.start)
            )
        first = goal.trial(name, case.fluid(surface))
        return cls(goal, options, first, first, np.ones(len(case.points.T), bool))

    @property
    def case(self) -> Case:
        return self.goal.case

    @property
    def merit(self) -> float:
        return self.goal.merit(self.best)

    def progress(self, stage: str) -> Progress:
        given = weighting.factors(self.case, self.best.name, self.options)
        scores = weighting.scores(self.goal, given, self.first, self.best, self.kept)
        own = tuple(self.best.fluid.surface.own.tolist())
        return Progress(stage, self.best.name, own, scores, self.case.prognosis)

    def approach(self) -> Iterator[str]:
        """The evaluated curves are few points and free of outliers, so they take a rough start near cheaply."""
        name, goal = self.best.name, self.goal
        free = len(starts.directions(name, self.best.fluid.surface.own))
        if np.count_nonzero(goal.weights[weighting.is_in_range(self.case.points, self.options)]) <= free:
            raise InvalidInput(f"the weights and ranges leave too few points to fit {name}")
        quick = weighting.objective(self.case.where(~self.case.points.is_measured), name, self.options)
        if np.count_nonzero(quick.weights) >= 2 * free:
            start = quick.trial(name, self.best.fluid)
            *_, near = start, *self._steps(quick, start)
            self.best = min(self.best, goal.trial(name, near.fluid), key=goal.merit)
            yield "fitting the evaluated curves"

    def descend(self, stage: str) -> Iterator[str]:
        for self.best in self._steps(self.goal, self.best):  # noqa: B020 - the steps hold their own start
            yield stage

    def reject(self) -> None:
        doubt = covariance.iterated(self.case, self.best, self.kept)
        self.kept = covariance.kept(self.case, self.best, doubt, self.goal.tolerances)
        whole = weighting.objective(self.case, self.best.name, self.options)
        self.goal = replace(self.goal, weights=whole.weights * self.kept)

    def finish(self) -> Iterator[str]:
        self.reject()
        yield from self.descend("fitting without the rejected points")
        if self.options.global_search:
            yield from self._hop()
        for _ in range(_TIGHTENINGS):
            if not (violated := self.best.violated):
                break
            tighter = {key: self.goal.penalties[key] * _TIGHTER for key in violated}
            self.goal = replace(self.goal, penalties=self.goal.penalties | tighter)
            yield from self.descend("enforcing the constraints")

    def lowest_temperature(self) -> float:
        """An equation of few parameters may lose its liquid in the cold. It is then served above that only."""
        if self.best.name in FORMS:
            return self.case.T_low
        return max(self.case.T_low, float(self.best.fluid.dome.T[-1]) / registry.MARGIN)

    def faults(self) -> list[str]:
        found = [constraints.ALL[key].complaint for key in self.best.violated]
        return [
            *found,
            *filter(None, [constraints.unsound(self.case, self.best.fluid, self.lowest_temperature())]),
        ]

    def _steps(self, goal: Objective, trial: Trial) -> Iterator[Trial]:
        return goal.descend(trial, starts.directions(trial.name, trial.fluid.surface.own))

    def _hop(self) -> Iterator[str]:
        """Basin hopping: descents from ever shorter random jumps."""
        # The legacy generator, because NumPy promises never to change its stream.
        random, name = np.random.RandomState(0), self.best.name
        axes = self.goal.whitened(self.best, starts.directions(name, self.best.fluid.surface.own))
        for reach in np.geomspace(40, 3, _HOPS):
            jump = reach * random.standard_normal(len(axes)) @ axes
            start = self.goal.attempt(name, self.best.fluid.surface.moved(jump))
            if start and np.isfinite(start.deviations).mean() > 0.9:
                for trial in self._steps(self.goal, start):
                    self.best = min(self.best, trial, key=self.goal.merit)
                    yield "searching globally"


def fit(case: Case, names: tuple[str, ...], options: Options) -> Generator[Progress, None, Search]:
    """Of several equations, the one that fits best among those that turn out valid."""
    searches: list[Search] = []
    faults = []
    for name in names:
        try:
            search = Search.beginning(case, name, options)
            rivals = [*searches, search]
            for stages in (["starting"], search.approach(), search.descend("fitting all points")):
                for stage in stages:
                    yield min(rivals, key=lambda rival: rival.merit).progress(stage)
            searches.append(search)
        except NotAvailable as error:
            faults.append(f"{name}: {error}")
    for search in sorted(searches, key=lambda rival: rival.merit):
        try:
            yield from map(search.progress, search.finish())
            if not (found := search.faults()):
                return search
            faults.append(f"{search.best.name}: {', and '.join(found)}")
        except NotAvailable as error:
            faults.append(f"{search.best.name}: {error}")
    raise NotAvailable(f"no valid equation of state for {case.pure.compound.name}; {'; '.join(faults)}")
