"""The equations in words, so that a reader can use their parameters elsewhere."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tde_core.constants import COVERAGE
from tde_core.models.model import Model

_TAU = "τ = 1 − T/T_scale"
_SERIES = "Tₖ is Chebyshev's polynomial of 2 ln(T/T_low)/ln(T_high/T_low) − 1"
_ROOTS = f"Tₖ is Chebyshev's polynomial of 2 √(τ/(1 − T_low/T_scale)) − 1, and {_TAU}"
_THETA = (
    "Each coefficient is A + B(T₀/T − 1) + C(T₀/T − 1 + ln(T/T₀)) + D(T/T₀ − 1) + E((T₀/T)² − 1), T₀ = 330 K"
)
# y is the property in its SI unit.
FORMULAS = {
    "wagner-2.5-5": f"ln y = a₀ + (a₁τ + a₂τ^1.5 + a₃τ^2.5 + a₄τ⁵)/(1 − τ); {_TAU}",
    "wagner-extended": f"ln y = a₀ + (a₁τ + a₂τ^1.5 + a₃τ^2.5 + a₄τ⁵ + a₅τ² + a₆τ^3.5)/(1 − τ); {_TAU}",
    "kirchhoff": f"ln y = a₀ + (a₁ + a₂) τ/(1 − τ) + a₂ ln(1 − τ); {_TAU}",
    "density-expansion": f"y = a₀ + a₁τ^0.35 + a₂τ + a₃τ² + a₄τ³; {_TAU}",
    "log-polynomial": f"ln y = Σ aₖτᵏ; {_TAU}",
    "watson-expansion": f"ln y = a₀ + ln τ Σ aₖ₊₁(1 − τ)ᵏ; {_TAU}",
    "saturation-series": f"ln y = Σ aₖTₖ; {_ROOTS}",
    "vaporization-series": f"ln y = ½ ln τ + Σ aₖTₖ; {_ROOTS}",
    "heat-capacity-series": f"ln y = Σ aₖTₖ; {_SERIES}",
    "log-temperature-series": f"ln y = Σ aₖTₖ; {_SERIES}",
    "coexistence-series": f"ln y = a₀τ^0.35 + a₁τ^0.7 + Σ aₖ₊₂Tₖ; {_SERIES}, and {_TAU}",
    "critical-power-series": f"ln y = a₀ ln τ + Σ aₖ₊₁Tₖ; {_SERIES}, and {_TAU}",
    "melting-polynomial": f"y = Σ aₖτᵏ; {_TAU}",
    "redlich-kister": "x₁x₂ Σ (Aₖ + Bₖt + Cₖt²)(x₁ − x₂)ᵏ / (1 − skew (x₁ − x₂)); t = T_centre/T − 1; in SI units",
    "peng-robinson": "k₁₂ = k₀ + k₁(T₀/T − 1), T₀ = 298.15 K",
    "nrtl": f"The coefficients are τ₁₂ and τ₂₁, and G = exp(−ατ). {_THETA}",
    "uniquac": f"The coefficients are ln τ₁₂ and ln τ₂₁. {_THETA}",
    "wilson": f"The coefficients are ln Λ₁₂ and ln Λ₂₁. {_THETA}",
    "van-laar": f"The coefficients are ln γ₁∞ and ln γ₂∞. {_THETA}",
    "margules": f"Gᴱ/RT = x₁x₂ Σ Θₖ(x₁ − x₂)ᵏ. {_THETA}",
}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class Equation:
    """`parameters` has names, values and expanded uncertainties."""

    name: str
    formula: str
    parameters: list[tuple[str, float, float]]
    constants: dict[str, float]


def described(model: Model, names: Sequence[str] = (), meaning: str = "") -> Equation:
    """`meaning` says what y is."""
    names = names or [f"a{at}".translate(_SUBSCRIPTS) for at in range(len(model.parameters))]
    doubts = [COVERAGE * math.sqrt(max(row[at], 0)) for at, row in enumerate(model.covariance)]
    formula = ". ".join(filter(None, (FORMULAS.get(model.equation), meaning)))
    constants = {name: value for name, value in model.constants.items() if name not in ("drift", "powers")}
    return Equation(
        model.equation, formula, list(zip(names, model.parameters, doubts, strict=False)), constants
    )
