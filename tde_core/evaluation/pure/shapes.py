"""The shapes that curves must have over their whole domain: to test them, and to hold a fit to them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tde_core.constants import Floats
from tde_core.fitting.constrained import Trial, Violations
from tde_core.models import curves
from tde_core.models.model import Model

_ENDS_AT_CRITICAL_POINT = (
    "coexistence-series",
    "critical-power-series",
    "watson-expansion",
    "wagner-extended",
)
_SAMPLES = 60
# A fit is held this share of the usual clearance away from an invalid shape.
_MARGIN = 0.1


@dataclass(frozen=True)
class Shape:
    """`clearance` must be positive throughout. It takes ln(value) at even steps of T, along the last axis.

    Of a curve that ends at the critical point, only the part above `least_reduced_T` counts.
    """

    rule: str
    clearance: Callable[[Floats], Floats]
    least_reduced_T: float = 0.0
    only_near_critical: bool = False

    def temperatures(self, model: Model) -> Floats | None:
        low, high = model.constants["T_low"], model.constants["T_high"]
        if model.equation in _ENDS_AT_CRITICAL_POINT:
            low = max(low, self.least_reduced_T * model.constants["T_scale"])
        elif self.only_near_critical:
            return None
        return np.linspace(low, high, _SAMPLES)


def _falls(least_reduced_T: float = 0.0) -> Shape:
    return Shape("it must fall with temperature", lambda ln: -np.diff(ln), least_reduced_T)


_FINITE = Shape("it must be finite", lambda ln: 1 + 0 * ln)
_RISES = Shape("it must rise with temperature", np.diff)
_CONCAVE = Shape("it must fall ever faster towards Tc", lambda ln: -np.diff(np.exp(ln), 2), 0.7, True)

SHAPES: dict[str, tuple[Shape, ...]] = {
    "vaporPressure": (_RISES,),
    "sublimationPressure": (_RISES,),
    # Water's density and helium's enthalpy of vaporization have a maximum, far below the critical point.
    "liquidMassDensity": (_falls(0.46), _CONCAVE),
    "heatOfVaporization": (_falls(0.7),),
    # That of a monatomic gas, less the error of the tables.
    "idealGasHeatCapacity": (Shape("it must not be less than 5R/2", lambda ln: ln - np.log(20.0)),),
    # Its equation gives the distance below a ceiling.
    "virialCoefficient": (_falls(),),
    "viscosityOfLiquid": (_falls(),),
    "viscosityOfVapor": (_RISES,),
    "thermalConductivityOfVapor": (_RISES,),
    "surfaceTensionSatLiquid": (_falls(),),
}


def fault(name: str, model: Model) -> str:
    """What is wrong with the shape of a property's curve, if anything."""
    if not np.all(np.isfinite(model.covariance)):
        return "its uncertainty must be finite"
    curve = curves.packed(model)
    for shape in (_FINITE, *SHAPES.get(name, ())):
        T = shape.temperatures(model)
        if T is not None and not np.all(shape.clearance(curves.ln_values(curve, T)) > 0):
            return shape.rule
    return ""


def as_constraints(name: str, model: Model) -> list[Violations]:
    def holding(shape: Shape, T: Floats) -> Violations:
        clearances = np.abs(shape.clearance(curves.ln_values(curves.packed(model), T)))
        margin = _MARGIN * max(np.quantile(clearances, 0.1), 0.01 * np.median(clearances), 1e-9)

        def violations(trial: Trial) -> Floats:
            return np.asarray(np.maximum(1 - shape.clearance(trial.ln(name, T)) / margin, 0) * 3)

        return violations

    return [
        holding(shape, T) for shape in SHAPES.get(name, ()) if (T := shape.temperatures(model)) is not None
    ]
