"""The figures that rank solvents, each from the activity coefficients of one to three pairs."""

from dataclasses import dataclass

import numpy as np

from tde_core.evaluation.binary.measurements import from_logit
from tde_core.solvents.mixing import GRID, Mixing

_LN_X = -np.logaddexp(0, np.column_stack([-GRID, GRID]))


@dataclass(frozen=True)
class Figure:
    """`low` and `high` bound the 95 % interval, which is too wide to be symmetric."""

    value: float
    low: float
    high: float

    @property
    def uncertainty(self) -> float:
        """The longer side."""
        return max(self.high - self.value, self.value - self.low)


@dataclass(frozen=True)
class Saturation:
    """s = ln(x₁/x₂) of the saturated solution, its uncertainty, and that of ln γ there."""

    s: float
    doubt: float
    doubt_of_gamma: float

    def fraction(self, mass_ratio: float = 1.0) -> Figure:
        """By mole; or by mass, given the solute's molar mass over the solvent's."""
        ends = np.clip(self.s + np.log(mass_ratio) + self.doubt * np.array([0, -1, 1]), -700, 700)
        return Figure(*from_logit(ends).tolist())

    @property
    def ln_x(self) -> tuple[float, float]:
        """With its uncertainty."""
        ln_x = -np.logaddexp(0, -self.s + self.doubt * np.array([0, 1, -1]))
        return float(ln_x[0]), float(ln_x[2] - ln_x[1]) / 2


def saturation(pair: Mixing, ln_crystal: float, doubt_of_crystal: float) -> Saturation | None:
    """Where the first compound's activity meets its crystal's. None if the model has no such liquid."""
    ln_a = pair.ln_gamma + _LN_X
    over = ln_a[:, 0] - ln_crystal
    crossings = np.flatnonzero((over[1:] > 0) & (over[:-1] <= 0))
    if not len(crossings) or not np.isfinite(over).all():
        return None
    # Of two saturated liquids, the one with the lower activity of the solvent is stable.
    at = crossings[ln_a[crossings + 1, 1].argmin()]
    s = float(np.interp(0, over[at : at + 2], GRID[at : at + 2]))
    of_gamma = float(np.interp(s, GRID, pair.doubt[:, 0]))
    # The slope may nearly vanish here, so the interval follows the curve.
    rising, doubt = np.maximum.accumulate(over), np.hypot(of_gamma, doubt_of_crystal)
    low = np.interp(-doubt, rising, GRID)
    high = np.interp(min(doubt, -0.8 * ln_crystal), np.minimum.accumulate(over[::-1])[::-1], GRID)
    return Saturation(s, float(max(s - low, high - s)), of_gamma)


def ratio(above: tuple[float, float] | None, below: tuple[float, float]) -> Figure:
    """Of two independent numbers, each given as its logarithm and the uncertainty of that. None is 1."""
    ln, doubt = above or (0.0, 0.0)
    ends = ln - below[0] + np.hypot(doubt, below[1]) * np.array([0, -1, 1])
    return Figure(*np.exp(np.clip(ends, -700, 700)).tolist())
