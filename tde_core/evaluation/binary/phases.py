"""A pair's liquid and vapor for many trial parameters at once, through the kernels that the flash uses.

Unlike a package it takes any compounds: a salt has no vapor, and a liquid needs no pure model at all.
"""

import copy
from collections.abc import Sequence

import numpy as np

from tde_core.constants import ATMOSPHERE, Floats, R
from tde_core.evaluation import tables
from tde_core.evaluation.binary.measurements import fractions
from tde_core.evaluation.results import Pure
from tde_core.models import curves, liquid, mixture, table

CUBIC = "peng-robinson"
MELTING = ("normalFreezingPoint", "heatOfFusionAtNormalFreezingPoint")

_TRANSITION = ("solidTransitionTemperature", "heatOfSolidTransition")
_NO_VAPOR = -60.0
_STEP = 1e-4


class Phases:
    """Results are trials × states × 2. Compounds without a vapor pressure are taken not to evaporate."""

    def __init__(self, equation: str, gas: str, pures: Sequence[Pure]) -> None:
        self.equation, self.pures, self.is_cubic = equation, pures, equation == CUBIC
        self._volatile = [i for i, pure in enumerate(pures) if "vaporPressure" in pure.models]
        volatile = [pures[i] for i in self._volatile]
        self._pure_table: Floats | None = None
        if self.is_cubic:
            self._pure_table = tables.build(table.CUBIC, pures)
        elif volatile and all(tables.can_build(table.ACTIVITY, pure) for pure in volatile):
            self._pure_table = tables.build(table.ACTIVITY, volatile, gas_model=gas)
        self._tables: Floats = np.zeros((0, 2, 0))

    def at(self, parameters: Floats | Sequence[float], equation: str = "") -> "Phases":
        """With one set of parameters, or trials × parameters; perhaps those of another activity model."""
        bound, trials = copy.copy(self), np.atleast_2d(parameters)
        bound.equation = equation or self.equation
        if self.is_cubic:
            assert self._pure_table is not None
            bound._tables = np.array([self._pure_table] * len(trials))
            for one, values in zip(bound._tables, trials, strict=True):
                tables.set_pair(one, 0, 1, values)
        else:
            bound._tables = liquid.binary_tables(bound.equation, trials)
        return bound

    def ln_gamma(self, T: Floats, x1: Floats, p: Floats | None = None) -> Floats:
        """Peng-Robinson is taken at p, or where that is not given, a little above both vapor pressures."""
        if not self.is_cubic:
            return liquid.binary_ln_gammas(self._tables, T, fractions(x1))
        above = np.maximum(1.3 * mixture.estimated_k_values(self._tables[0], T).sum(axis=1), ATMOSPHERE)
        p = above if p is None else np.where(p > 1.1 * ATMOSPHERE, np.fmin(p, 1e9), above)
        pure = [
            mixture.ln_phis(self._tables[0], T, p, fractions(0 * T + 1 - i), table.LIQUID)[:, i]
            for i in (0, 1)
        ]
        return np.asarray(self._ln_phi(T, p, x1, table.LIQUID) - np.column_stack(pure))

    def ln_activity(self, T: Floats, x1: Floats, p: Floats | None = None) -> Floats:
        return np.asarray(self.ln_gamma(T, x1, p) + np.log(fractions(x1)))

    def excess_enthalpy(self, T: Floats, x1: Floats, p: Floats | None = None) -> Floats:
        """Trials × states, in J/mol."""
        change = self.ln_gamma(T * (1 - _STEP), x1, p) - self.ln_gamma(T * (1 + _STEP), x1, p)
        return np.asarray(R * T * (change * fractions(x1)).sum(axis=-1) / (2 * _STEP))

    def ln_k(self, T: Floats, p: Floats, x1: Floats, y1: Floats) -> Floats:
        """ln(y/x), at equal fugacities."""
        if self.is_cubic:
            return self._ln_phi(T, p, x1, table.LIQUID) - self._ln_phi(T, p, y1, table.VAPOR)
        return self.ln_gamma(T, x1) + self.ideal_ln_k(T, p, y1)

    def ideal_ln_k(self, T: Floats, p: Floats, y1: Floats) -> Floats:
        """States × 2, for an ideal liquid; for Peng-Robinson, Wilson's estimate."""
        found = np.full((len(T), 2), _NO_VAPOR)
        if self._pure_table is None:
            for i in self._volatile:
                found[:, i] = curves.ln_values(
                    curves.packed(self.pures[i].model("vaporPressure")), T
                ) - np.log(p)
        elif self.is_cubic:
            found = np.log(mixture.estimated_k_values(self._pure_table, T) / p[:, None])
        else:
            y = fractions(y1) if len(self._volatile) == 2 else np.ones((len(T), 1))
            both = [
                mixture.ln_phis(self._pure_table, T, p, y, state) for state in (table.LIQUID, table.VAPOR)
            ]
            found[:, self._volatile] = both[0] - both[1]
        return found

    def _ln_phi(self, T: Floats, p: Floats, x1: Floats, state: int) -> Floats:
        x = fractions(x1)
        return np.array([mixture.ln_phis(one, T, p, x, state) for one in self._tables])


def can_crystallise(pure: Pure) -> bool:
    return all(name in pure.models for name in MELTING)


def ln_crystal_activity(pure: Pure, T: Floats) -> Floats:
    """ln(xγ) at saturation with a pure crystal: Σ ΔH/R (1/Tₜ − 1/T), with no change in Cp.

    The sum is over melting and, below it, the highest transition between crystals.
    """
    melting, enthalpy = (pure.model(name).value for name in MELTING)
    found = enthalpy / R * (1 / melting - 1 / T)
    if all(name in pure.models for name in _TRANSITION):
        change, heat = (pure.model(name).value for name in _TRANSITION)
        if change < melting:
            found += heat / R * np.minimum(1 / change - 1 / T, 0)
    return found
