"""What an equation of state must say of itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from tde_core.constants import Floats, R
from tde_core.models.helmholtz.taylor import Taylor


class Landmarks(NamedTuple):
    """An estimate of the critical point, in K and mol/m³, and a density above that of any liquid."""

    T: float
    density: float
    densest: float


@dataclass(frozen=True)
class Equation:
    """`alpha(parameters, T, density)` is the residual Helmholtz energy over RT, in SI units.

    It is given each parameter as a column of sets, and the states in one row or in a row for each set.
    """

    parameters: tuple[str, ...]
    alpha: Callable[[Floats, Taylor, Taylor], Taylor]
    landmarks: Callable[[Floats], Landmarks]
    gas_constant: float = R
    # Then the landmarks hold the critical point itself, where the equation need not be smooth.
    knows_critical_point: bool = False
