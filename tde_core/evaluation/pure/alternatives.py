"""The equations that simulators use, refitted to an evaluated curve. They take no part in the evaluation."""

import numpy as np
from scipy.optimize import least_squares

from tde_core.constants import Floats
from tde_core.evaluation.pure.alternative_forms import EQUATIONS, Equation
from tde_core.evaluation.results import Alternative, Alternatives, Pure
from tde_core.models import curves
from tde_core.models.model import Model

_OF_THE_GAS = ("idealGasHeatCapacity", "viscosityOfVapor", "thermalConductivityOfVapor")
# Evidence over less than this share of its temperature is too short to settle several coefficients.
_LEAST_SPAN = 0.1


def refit(pure: Pure, family: str) -> Alternatives:
    """For each property that has a curve, and an equation in this family that the compound can take."""
    critical = pure.models.get("criticalTemperature")
    return Alternatives(
        {
            name: _refitted(pure.models[name], equation, critical.value if critical else np.inf, name)
            for name, equations in EQUATIONS.items()
            if name in pure.models and (equation := equations.get(family))
            if critical or not equation.needs_critical_point
        }
    )


def _refitted(model: Model, equation: Equation, Tc: float, name: str) -> Alternative:
    """Over the range of the evidence."""
    low, high = model.T_range
    widest = (
        model.constants["T_high"]
        if name in _OF_THE_GAS
        else min(model.constants["T_high"], equation.top * Tc)
    )
    high = min(max(high, low * (1 + _LEAST_SPAN)), widest)
    low = max(min(low, high / (1 + _LEAST_SPAN)), min(model.constants["T_low"], high / 1.01))
    T = np.linspace(low, high, 201)
    tau, y = 1 - T / Tc, curves.values(model, T)

    def misses(a: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.clip(np.nan_to_num(equation.formula(a, T, tau) / y - 1, nan=1e3), -1e3, 1e3)

    found = least_squares(misses, equation.start(T, tau, y), method="lm", x_scale="jac", max_nfev=2000).x
    fixed = {letter: Tc if value is None else value for letter, value in equation.fixed}
    coefficients = dict(
        zip((letter for letter in "ABCDEF" if letter not in fixed), found.tolist(), strict=False)
    )
    coefficients |= fixed | ({"Tc": Tc} if "Tc" in equation.text else {})
    return Alternative(
        equation.name, equation.text, coefficients, (low, high), float(np.abs(misses(found)).max())
    )
