"""The enthalpy of vaporization and the heat capacity of the ideal gas."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tde_core.compounds import structure
from tde_core.constants import COVERAGE, Floats, R
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import vapor_pressure
from tde_core.evaluation.pure.fits import Form, fit_curve
from tde_core.evaluation.results import Pure
from tde_core.models import curves
from tde_core.models.model import Model
from tde_core.prediction import groups
from tde_core.prediction.corresponding_states import compressibility_gap

# Standard deviations of the Chebyshev coefficients of ln cp, about a prediction and about a constant.
_ABOUT_PREDICTION = np.array([0.0, 0.03, 0.02, 0.01, 0.005, 0.003, 0.002, 0.001])
_ABOUT_CONSTANT = np.array([2.0, 0.4, 0.1, 0.05, 0.02, 0.01, 0.005, 0.003])


def has_dimers(known: Pure) -> bool:
    """Carboxylic acids pair up in the vapor, which halves its volume."""
    return structure.has_group(known.compound, "[CX3](=O)[OX2H1]")


def vaporization_enthalpy(series: Sequence[Series], known: Pure) -> Model:
    if "acentricFactor" not in known.models:
        points, values = evidence.joined(series)
        if not len(values):
            raise NotAvailable("it has no data, and no critical point to predict from")
        mean, spread = np.array([np.log(np.median(values)), 0.4]), np.array([1.0, 0.2])
        form = Form("log-polynomial", np.median(points.T), 0.7 * points.T.min(), 1.3 * points.T.max(), 0.1)
        return fit_curve(form, series, lambda a: (a - mean) / spread, mean, (0, 0), "a typical slope")
    Tc, pc, pressure = (
        known.model(name) for name in ("criticalTemperature", "criticalPressure", "vaporPressure")
    )
    series = evidence.excluding(series, 0, 0.99 * Tc.value, "too near the critical temperature")
    T = float(np.clip(np.mean(pressure.T_range), 0.45 * Tc.value, 0.7 * Tc.value))
    slopes = np.array(
        [vapor_pressure.slope(model, T) for model in (pressure, *curves.variants(pressure, 1.0))]
    )
    gap = compressibility_gap(T / Tc.value, curves.values(pressure, [T])[0] / pc.value)
    ln_clapeyron = np.log(R * T * slopes[0] * gap)
    doubt = np.hypot.reduce([0.3 if has_dimers(known) else 0.015, *(slopes[1:] / slopes[0] - 1)])
    form = Form("watson-expansion", Tc.value, 0.2 * Tc.value, Tc.value, 0.05)
    at_T, mean, spread = form.ln_values(4, [T]), np.array([0.38, 0, 0]), np.array([0.08, 0.1, 0.1])
    if has_dimers(known):
        spread *= 5

    def prior(a: Floats) -> Floats:
        # Near Tc the exponent, which is the sum of the terms, is much the same for all fluids.
        return np.array(
            [(at_T(a)[0] - ln_clapeyron) / doubt, (a[1:].sum() - 0.38) / 0.025, *((a[1:] - mean) / spread)]
        )

    start = np.array([ln_clapeyron - 0.38 * np.log(1 - T / Tc.value), *mean])
    within = (pressure.T_range[0], min(pressure.T_range[1], 0.95 * Tc.value))
    return fit_curve(
        form, series, prior, start, within, "the vapor pressure, by Clapeyron's and Watson's equations"
    )


def gas_heat_capacity(series: Sequence[Series], known: Pure) -> Model:
    points, values = evidence.joined(series)
    low, high = min([250.0, *points.T]), max([1000.0, *points.T])
    T = np.geomspace(low, high, 30)
    is_well_covered = len(values) > 5 and points.T.max() > 3 * points.T.min()
    prediction = None if is_well_covered else groups.gas_heat_capacity(known.compound, T)
    if is_well_covered:
        low, high = points.T.min(), points.T.max()
    form = Form("heat-capacity-series", 300.0, low, high, 0.25)
    if prediction:
        estimates, uncertainty, method = prediction
        mean, spread = form.through(8, T, np.log(estimates)), _ABOUT_PREDICTION * uncertainty / 0.08
        spread[0] = uncertainty / COVERAGE
    elif len(values):
        mean, spread, method = np.eye(8)[0] * np.log(np.median(values)), _ABOUT_CONSTANT, ""
    else:
        raise NotAvailable("it has no data, and its structure gives no prediction")
    model = fit_curve(form, series, lambda a: (a - mean) / spread, mean, (low, high), method)
    return replace(model, T_range=(max(model.T_range[0], float(low)), model.T_range[1]))
