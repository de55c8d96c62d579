"""The vapor pressure, and the constants that are read from it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from tde_core.constants import ATMOSPHERE, COVERAGE, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure.fits import Form, fit_curve
from tde_core.models import curves
from tde_core.models.model import Model, constant, weakest
from tde_core.prediction.corresponding_states import wagner_coefficients
from tde_core.prediction.groups import Estimate

_DRIFT = 0.15
# How far the Wagner coefficients of real fluids, alcohols included, lie from Ambrose and Walton's.
_SHAPE_SPREAD = np.array([0.6, 1.2, 2.5])


def fit_without_critical_point(series: Sequence[Series]) -> Model:
    """Kirchhoff's equation, with Trouton's rule and ΔCp ≈ −8R as the prior."""
    points, p = evidence.joined(series)
    if not len(p):
        raise NotAvailable("it has no data, and its structure gives no prediction")
    middle = np.argsort(points.T, kind="stable")[len(p) // 2]
    rarity = np.log(ATMOSPHERE / p[middle])
    mean = np.array([np.log(p[middle]), -max(11 + 1.4 * rarity, 6.0), -8.0])
    spread = np.array([5.0, 1.5 + 0.3 * abs(rarity), 4.0])
    form = Form("kirchhoff", points.T[middle], 0.5 * points.T.min(), 1.4 * points.T.max(), 2 * _DRIFT)
    return fit_curve(form, series, lambda a: (a - mean) / spread, mean, (0, 0), "Trouton's rule")


def fit_wagner(series: Sequence[Series], Tc: Model, pc: Model, boiling: Estimate) -> Model:
    """`boiling` gives the start, and the prior too where there are no data."""
    series = evidence.excluding(series, 0, Tc.value, "above the critical temperature")
    form = Form("wagner-2.5-5", Tc.value, 0.2 * Tc.value, Tc.value, _DRIFT)
    # An error in Tc moves the pressure at which the curve must end, with d ln p/d ln T ≈ 8.
    pc_spread = np.hypot(pc.uncertainty / pc.value, 8 * Tc.uncertainty / Tc.value) / COVERAGE
    at_boiling, ln_pc = form.ln_values(5, [boiling.value]), np.log(pc.value)
    omega = np.clip(
        3 / 7 * np.log10(pc.value / ATMOSPHERE) / max(Tc.value / boiling.value - 1, 0.05) - 1, -0.4, 2
    )
    usual, by_omega = (
        wagner_coefficients(omega),
        wagner_coefficients(omega + 0.5) - wagner_coefficients(omega - 0.5),
    )
    boiling_weight = 0.0 if evidence.usable(series) else COVERAGE * boiling.value / (11 * boiling.uncertainty)

    def prior(a: Floats) -> Floats:
        shift = (a[1] - usual[0]) / by_omega[0]
        shape = (a[2:] - usual[1:] - shift * by_omega[1:]) / (_SHAPE_SPREAD * (0.5 + max(omega, 0.1)))
        miss = at_boiling(a)[0] - np.log(ATMOSPHERE)
        return np.array([(a[0] - ln_pc) / pc_spread, shift / 0.5, miss * boiling_weight, *shape])

    note = "Ambrose-Walton" + (f" from the boiling point of {boiling.method}" if boiling_weight else "")
    model = fit_curve(form, series, prior, np.array([ln_pc, *usual]), (0.5 * Tc.value, Tc.value), note)
    # A measured critical point is evidence for the whole stretch up to it.
    if "predicted" not in (Tc.basis, pc.basis):
        model = replace(model, T_range=(model.T_range[0], Tc.value))
    return model


def rises_throughout(model: Model) -> bool:
    T = np.geomspace(min(model.T_range[0], 0.4 * model.constants["T_high"]), model.constants["T_high"], 200)
    return bool(np.all(np.diff(curves.ln_values(curves.packed(model), T)) > 0))


def slope(model: Model, T: float) -> float:
    """d ln p/d ln T."""
    colder, warmer = curves.ln_values(curves.packed(model), [T / 1.0001, T * 1.0001])
    return float((warmer - colder) / (2 * np.log(1.0001)))


def boiling_point(model: Model) -> Model:
    curve, low, high = curves.packed(model), model.constants["T_low"], model.constants["T_high"]

    def excess(T: float) -> float:
        return float(curves.ln_values(curve, [T])[0] - np.log(ATMOSPHERE))

    if not excess(low) < 0 < excess(high):
        raise NotAvailable("its liquid's vapor pressure does not pass through 101325 Pa in the known range")
    T = brentq(excess, low, high, xtol=1e-10)
    uncertainty = T * curves.relative_uncertainties(model, [T])[0] / slope(model, T)
    basis = "predicted" if curves.is_outside(model, np.array([T]))[0] else model.basis
    return constant(T, uncertainty, basis, notes=("From the vapor pressure.",))


def critical_pressure(model: Model, Tc: Model, measured: Model) -> Model:
    """The end of the curve, so that the two agree."""
    value = float(curves.values(model, [Tc.value])[0])
    relative = max(measured.uncertainty / measured.value, abs(np.log(value / measured.value)))
    notes = (*measured.notes, "Adjusted to the vapor pressure.")
    return constant(value, value * relative, measured.basis, measured.sources, notes)


def acentric_factor(model: Model, Tc: Model, pc: Model) -> Model:
    """ω = −1 − log₁₀(p(0.7 Tc)/pc) (Pitzer et al., J. Am. Chem. Soc. 1955, 77, 3433)."""
    T = 0.7 * Tc.value
    omega = -1 - np.log10(curves.values(model, [T])[0] / pc.value)
    parts = [
        curves.relative_uncertainties(model, [T])[0],
        pc.uncertainty / pc.value,
        slope(model, T) * Tc.uncertainty / Tc.value,
    ]
    basis = weakest([model.basis, Tc.basis, pc.basis])
    return constant(omega, np.hypot.reduce(parts) / np.log(10), basis, notes=("From the vapor pressure.",))
