"""The density of the saturated liquid."""

from collections.abc import Sequence

import numpy as np

from tde_core.constants import COVERAGE, T_REFERENCE, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure.fits import Form, fit_curve
from tde_core.evaluation.results import Pure
from tde_core.models.model import Model
from tde_core.prediction.corresponding_states import liquid_volume

_DRIFT = 0.02


def evaluate(series: Sequence[Series], known: Pure) -> Model:
    if "acentricFactor" in known.models:
        return _up_to_critical_point(series, known)
    points, values = evidence.joined(series)
    if not len(values):
        raise NotAvailable("it has no data, and no critical point to predict from")
    # Most liquids far from their critical point expand by 0.03 to 0.1 % for each kelvin.
    mean, spread = np.array([np.log(np.median(values)), 0.2, 0.0]), np.array([1.0, 0.1, 0.06])
    form = Form(
        "log-polynomial", max(T_REFERENCE, points.T.min()), 0.7 * points.T.min(), 1.4 * points.T.max(), _DRIFT
    )
    return fit_curve(form, series, lambda a: (a - mean) / spread, mean, (0, 0), "a typical thermal expansion")


def _up_to_critical_point(series: Sequence[Series], known: Pure) -> Model:
    Tc, pc, omega = (
        known.model(name) for name in ("criticalTemperature", "criticalPressure", "acentricFactor")
    )
    series = evidence.excluding(series, 0, 0.998 * Tc.value, "at or above the critical temperature")
    tau = np.linspace(0, 0.87, 30) ** 3
    rackett = known.molar_mass / liquid_volume(Tc.value * (1 - tau), Tc.value, pc.value, omega.value)
    mean = np.linalg.lstsq(tau[:, None] ** np.array([0, 0.35, 1, 2, 3]), rackett)[0]
    size_spread = np.hypot(0.06, 0.5 * pc.uncertainty / pc.value / COVERAGE)
    # A doubtful Tc makes the shape doubtful.
    shape_spread = mean[0] * np.array([0.06, 0.15, 0.2, 0.3, 0.3]) * (1 + 15 * Tc.uncertainty / Tc.value)
    terms = 0.45 ** np.array([0, 0.35, 1, 2, 3])
    volume = known.models.get("criticalVolume")

    def prior(a: Floats) -> Floats:
        size = (a * terms).sum() / (mean * terms).sum()
        at_Tc = (
            (a[0] * volume.value / known.molar_mass - 1) * COVERAGE * volume.value / volume.uncertainty
            if volume
            else 0
        )
        return np.array([(size - 1) / size_spread, at_Tc, *((a / size - mean) / shape_spread)])

    form = Form("density-expansion", Tc.value, 0.2 * Tc.value, Tc.value, _DRIFT)
    return fit_curve(form, series, prior, mean, (0.4 * Tc.value, 0.9 * Tc.value), "Rackett's equation")
