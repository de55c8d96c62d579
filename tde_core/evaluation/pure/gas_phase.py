"""The polar term of the second virial coefficient, from Clapeyron's equation."""

import numpy as np

from tde_core.constants import COVERAGE, R
from tde_core.evaluation.pure import vapor_pressure
from tde_core.evaluation.pure.caloric import has_dimers
from tde_core.evaluation.results import Pure
from tde_core.models import curves, virial
from tde_core.models.model import Model, constant

_PRIOR_SPREAD = 0.015
DIMERS = "Carboxylic acids form dimers in the vapor, which is not modelled: distrust y and the enthalpy."


def polar_term(known: Pure) -> Model:
    """The `a` of `models.virial` for which ΔH = RT (d ln p/d ln T)(1 + (B − v)p/RT) at 0.7 Tc."""
    Tc, pc, omega = (
        known.model(name).value for name in ("criticalTemperature", "criticalPressure", "acentricFactor")
    )
    pressure, enthalpy, T = known.model("vaporPressure"), known.model("heatOfVaporization"), 0.7 * Tc
    if has_dimers(known):
        return constant(0, 0.3, "predicted", notes=(DIMERS,))
    if enthalpy.basis == "predicted":
        return constant(0, COVERAGE * _PRIOR_SPREAD, "predicted")
    p, volume = (
        curves.values(pressure, [T])[0],
        known.molar_mass / curves.values(known.model("liquidMassDensity"), [T])[0],
    )
    measured = curves.values(enthalpy, [T])[0] / (R * T * vapor_pressure.slope(pressure, T)) + volume * p / (
        R * T
    )
    plain, with_one = (1 + virial.reduced_coefficient(0.7, omega, a) * p / pc / 0.7 for a in (0.0, 1.0))
    doubt = (
        np.hypot.reduce([curves.relative_uncertainties(model, [T])[0] for model in (enthalpy, pressure)])
        / COVERAGE
    )
    from_data = ((with_one - plain) / doubt) ** 2
    information = from_data + _PRIOR_SPREAD**-2
    value = (measured - plain) / (with_one - plain) * from_data / information
    # Tsonopoulos's form is itself good to a few per cent only.
    return constant(np.clip(value, -0.1, 0.1), COVERAGE * np.hypot(information**-0.5, 0.003), enthalpy.basis)
