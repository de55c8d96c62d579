"""The 12-term forms of Span and Wagner, Int. J. Thermophys. 2003, 24, 1, 41 and 111.

α = Σ nₖ δ^dₖ τ^tₖ exp(−δ^lₖ), without the exponential where lₖ = 0. The parameters are the twelve n, and the Tr (K)
and ρr (mol/m³) of τ = Tr/T and δ = ρ/ρr. They hold in all fluid states, for liquids without hydrogen bonds.
"""

from dataclasses import dataclass

import numpy as np

from tde_core.constants import Floats
from tde_core.models.helmholtz.equation import Equation, Landmarks
from tde_core.models.helmholtz.taylor import Taylor

TERMS = 12
_DENSEST = 5.2


@dataclass(frozen=True)
class Form:
    """The exponents d, t and l of each term."""

    d: tuple[float, ...]
    t: tuple[float, ...]
    decay: tuple[float, ...]

    def terms(self, tau: Taylor, delta: Taylor) -> Taylor:
        """Each term without its coefficient, along a new first axis."""
        d, t, decay = np.array([self.d, self.t, self.decay])[:, :, None, None]
        of_density: Taylor = delta**d * (delta**decay * -np.sign(decay)).exp()
        of_temperature: Taylor = tau**t
        return of_density * of_temperature

    def alpha(self, parameters: Floats, T: Taylor, density: Taylor) -> Taylor:
        # Sets that differ in their coefficients alone share the terms.
        scales = (
            parameters[TERMS:, :1] if not np.ptp(parameters[TERMS:], axis=1).any() else parameters[TERMS:]
        )
        return (self.terms(scales[0] / T, density / scales[1]) * parameters[:TERMS]).total()

    def equation(self) -> Equation:
        return Equation((*(f"n{k + 1}" for k in range(TERMS)), "Tr", "rho_r"), self.alpha, _landmarks)


def _landmarks(parameters: Floats) -> Landmarks:
    return Landmarks(parameters[TERMS], parameters[TERMS + 1], _DENSEST * parameters[TERMS + 1])


NONPOLAR = Form(
    (1, 1, 1, 2, 3, 7, 2, 5, 1, 4, 3, 4),
    (0.25, 1.125, 1.5, 1.375, 0.25, 0.875, 0.625, 1.75, 3.625, 3.625, 14.5, 12),
    (0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3),
)
POLAR = Form(
    (1, 1, 1, 3, 7, 1, 2, 5, 1, 1, 4, 2),
    (0.25, 1.25, 1.5, 0.25, 0.875, 2.375, 2, 2.125, 3.5, 6.5, 4.75, 12.5),
    (0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3),
)
FORMS = {"span-wagner-nonpolar": NONPOLAR, "span-wagner-polar": POLAR}
