"""An equation with its parameters: the derivatives of its residual Helmholtz energy at any states."""

from dataclasses import dataclass, replace

import numpy as np

from tde_core.constants import Floats
from tde_core.models.helmholtz.equation import Equation
from tde_core.models.helmholtz.span_wagner import Form
from tde_core.models.helmholtz.taylor import Orders, Taylor

# Terms that are added to any equation with coefficients of zero. Their covariance carries its uncertainty, since
# no doubt of a cubic's one parameter could show what it misses. Saved equations depend on these exponents.
CORRECTIONS = Form(
    (1, 1, 1, 3, 3, 3, 6, 6, 6, 2, 4, 1, 1, 3, 2),
    (0.25, 1, 2, 0.25, 1, 2, 0.25, 1, 2, 1, 2, 3.5, 6.5, 4, 12.5),
    (0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 2, 3),
)
CORRECTION_COUNT = len(CORRECTIONS.d)
# So many states at a time keep the arrays in the processor's cache.
_BLOCK = 1024


class Derivatives:
    """`d[i, j]` is Tⁱρʲ ∂ⁱ⁺ʲα/∂Tⁱ∂ρʲ."""

    def __init__(self, series: Taylor) -> None:
        self._series = series

    def __getitem__(self, orders: Orders) -> Floats:
        return self._series.derivative(*orders)

    @property
    def Z(self) -> Floats:
        return 1 + self[0, 1]

    @property
    def stiffness(self) -> Floats:
        """(∂p/∂ρ)/RT."""
        return 1 + 2 * self[0, 1] + self[0, 2]

    @property
    def bend(self) -> Floats:
        """ρ(∂²p/∂ρ²)/RT."""
        return 2 * self[0, 1] + 4 * self[0, 2] + self[0, 3]

    @property
    def thermal_pressure(self) -> Floats:
        """(∂p/∂T)/ρR."""
        return 1 + self[0, 1] + self[1, 1]


@dataclass(frozen=True)
class Surface:
    """`parameters` are the equation's and then the coefficients of CORRECTIONS, which `scales` (T, ρ) reduce.

    Several sets of parameters, one in each row, give results with a row for each.
    """

    equation: Equation
    parameters: Floats
    scales: tuple[float, float] = (1.0, 1.0)

    @classmethod
    def of(cls, equation: Equation, own: Floats) -> "Surface":
        return cls(equation, np.concatenate([own, np.zeros(CORRECTION_COUNT)]))

    @property
    def own(self) -> Floats:
        return self.parameters[..., :-CORRECTION_COUNT]

    def moved(self, changes: Floats) -> "Surface":
        return replace(self, parameters=self.parameters + changes)

    def at(self, T: Floats, density: Floats, orders: Orders = (0, 2)) -> Derivatives:
        """For a column of temperatures, and of densities either one such column or one for each set."""
        count, sets = len(T), self.parameters.shape[:-1]
        rows = density if density.ndim == 2 else density[None]
        blocks = [
            self._alpha(*Taylor.variables(T[None, at : at + _BLOCK], rows[:, at : at + _BLOCK], orders))
            for at in range(0, max(count, 1), _BLOCK)
        ]
        terms = {key: np.hstack([block.terms[key] for block in blocks]) for key in blocks[0].terms}
        return Derivatives(Taylor(terms if sets else {key: term[0] for key, term in terms.items()}, orders))

    def _alpha(self, T: Taylor, density: Taylor) -> Taylor:
        columns = np.atleast_2d(self.parameters).T[:, :, None]
        own, corrections = columns[:-CORRECTION_COUNT], columns[-CORRECTION_COUNT:]
        if not corrections.any():
            return self.equation.alpha(own, T, density)
        terms = CORRECTIONS.terms(self.scales[0] / T, density / self.scales[1])
        shared = own if np.ptp(own, axis=1).any() else own[:, :1]
        return self.equation.alpha(shared, T, density) + (terms * corrections).total()
