"""Measured properties as excesses over the pure liquids of the same paper, and the checks of their ends."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.constants import COVERAGE, Floats
from tde_core.evaluation.binary import pure_values, reading
from tde_core.evaluation.binary.consistency import SWAPPED, WRONG_ENDS
from tde_core.evaluation.binary.measurements import VALUE, Measurements, P, T, X, fractions
from tde_core.evaluation.evidence import column, stated_or
from tde_core.evaluation.results import Pure
from tde_core.fitting.correlated import inverse

# Relative and expanded: the uncertainty where none is stated, the least believed, and the miss at an end
# that shows another compound.
_TOLERANCES = {
    "density": (0.001, 0.0001, 0.006),
    "viscosity": (0.03, 0.01, 0.3),
    "thermalConductivity": (0.03, 0.01, 0.15),
    "surfaceTension": (0.02, 0.006, 0.12),
    "refractiveIndex": (0.0004, 0.0001, 0.006),
    "criticalTemperature": (0.002, 0.0005, 0.02),
    "criticalPressure": (0.02, 0.005, 0.15),
}
_SAME_T = 0.06
_AMBIENT = 4e5


@dataclass(frozen=True)
class Excess:
    """Standard errors: each point's own, and points × 2 from the pure values. `scale` makes them relative."""

    values: Floats
    random: Floats
    of_pures: Floats
    scale: Floats


class Excesses:
    def __init__(self, snapshot: Snapshot, pures: Sequence[Pure], data: Sequence[Measurements]) -> None:
        self._pures = pures
        # Rows of T, p and value, by paper, property and compound.
        self._own: dict[tuple[str, str, int], list[Floats]] = defaultdict(list)
        papers = {one.citation.label for one in data if one.kind in _TOLERANCES}
        for one in data:
            for i in (0, 1):
                self._own[one.citation.label, one.kind, i].append(
                    one.states[one.states[:, X] == 1 - i][:, [T, P, VALUE]]
                )
        records = (
            {d.citation for d in snapshot.data_sets(*(p.compound.key for p in pures))} if papers else set()
        )
        for i, pure in enumerate(pures if papers else ()):
            for alone in snapshot.data_sets(pure.compound.key):
                if alone.citation in records and "Liquid" in alone.phase_names <= reading.ONE_LIQUID:
                    for at, c in enumerate(alone.columns):
                        kind = reading.PROPERTIES.get(c.quantity, "")
                        is_plain = kind in _TOLERANCES and (kind != "density" or c.quantity == "Mass density")
                        if is_plain and c.is_direct and c.phase == "Liquid":
                            state = [column(alone, name)[0] for name in ("Temperature", "Pressure")]
                            rows = np.column_stack([*state, alone.values[:, at]])
                            self._own[snapshot.citation(alone.citation).label, kind, i].append(rows)

    def of(self, data: Measurements) -> Excess:
        """NaN where a pure liquid's value is unknown."""
        value, U, x = data.states[:, VALUE], data.uncertainties[:, VALUE], fractions(data.states[:, X])
        if data.kind not in _TOLERANCES:
            peak = np.abs(value).max() + (1e-8 if data.kind == "excessVolume" else 50.0)
            random = np.hypot(stated_or(U, 0.03 * peak, 0) / COVERAGE, 0.005 * peak)
            return Excess(value, random, np.zeros(x.shape), np.ones(len(x)))
        default, floor, _ = _TOLERANCES[data.kind]
        total = self._additive(data, x)
        scale = pure_values.per_relative(data.kind, total)
        own, errors = np.stack([self._pure(data, i) for i in (0, 1)], axis=-1)
        random = stated_or(U / value, default, floor) * scale / COVERAGE
        return Excess(total - (x * own).sum(axis=1), random, x * errors, scale)

    def fault(self, data: Measurements) -> str:
        """Continued to its ends, a table must meet the evaluated pure liquids."""
        x = fractions(data.states[:, X])
        if data.kind not in _TOLERANCES or len(np.unique(x[:, 0])) < 5 or np.ptp(x[:, 0]) < 0.6:
            return ""
        stated = self._misses(data, x)
        if not (stated > 1).any():
            return ""
        other = self._misses(data, x[:, ::-1])
        return SWAPPED if (other < 1).all() or np.max(other) < 0.2 * np.min(stated) else WRONG_ENDS

    def _misses(self, data: Measurements, x: Floats) -> Floats:
        """At each end, in units of what is allowed; NaN without a pure value."""
        own, errors = np.stack(
            [pure_values.evaluated(data.kind, p, data.states[:, T]) for p in self._pures], axis=-1
        )
        excess = self._additive(data, x) - (x * own).sum(axis=1)
        if not np.isfinite(excess).all():
            return np.full(2, np.nan)
        powers = range(min(4, len(np.unique(x[:, 0])) - 3))
        terms = np.column_stack([x, *(x.prod(axis=1) * (x[:, 0] - x[:, 1]) ** k for k in powers)])
        covariance = inverse(np.einsum("ki,kj->ij", terms, terms))
        found = np.einsum("ij,kj,k->i", covariance, terms, excess)
        scatter = np.sqrt(np.mean(((terms * found).sum(axis=1) - excess) ** 2))
        # A steep end, as of a surfactant in water, is beyond a polynomial.
        of_fit = 4 * scatter * np.sqrt(np.diag(covariance)[:2] * len(x)) + np.ptp(excess) * 3 * (
            1 - x.max(axis=0)
        )
        usual = _TOLERANCES[data.kind][2] * pure_values.per_relative(data.kind, own).mean(axis=0)
        return np.asarray(np.abs(found[:2]) / (usual + 1.5 * COVERAGE * errors.mean(axis=0) + of_fit))

    def _additive(self, data: Measurements, x: Floats) -> Floats:
        mass = (x * [pure.molar_mass for pure in self._pures]).sum(axis=1)
        return pure_values.additive(data.kind, data.states[:, VALUE], mass)

    def _pure(self, data: Measurements, i: int) -> Floats:
        """Values and standard errors: the paper's own at the same state, or else the evaluated ones."""
        temperatures, p = data.states[:, T], np.fmax(data.states[:, P], _AMBIENT)
        value, error = pure_values.evaluated(data.kind, self._pures[i], temperatures)
        default, floor, _ = _TOLERANCES[data.kind]
        # Another sample and instrument, and perhaps a liquid compressed by 1e-9 of its volume per pascal.
        relative = np.hypot(default / COVERAGE, 1e-9 * (p - _AMBIENT))
        error = np.hypot(error, relative * pure_values.per_relative(data.kind, value))
        rows = np.vstack([np.zeros((0, 3)), *self._own[data.citation.label, data.kind, i]])
        rows = rows[rows[:, 2] > 0]
        is_same = np.abs(np.log(np.fmax(rows[:, 1], _AMBIENT) / p[:, None])) < 0.05
        is_same &= (np.abs(rows[:, 0] - temperatures[:, None]) < _SAME_T) | data.kind.startswith("critical")
        own = pure_values.additive(
            data.kind, (is_same * rows[:, 2]).sum(axis=1) / is_same.sum(axis=1), self._pures[i].molar_mass
        )
        of_own = floor / COVERAGE * pure_values.per_relative(data.kind, own)
        return np.where(np.isfinite(own), [own, of_own], [value, error])
