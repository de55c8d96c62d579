"""Properties of the liquid that follow from their own data alone."""

from collections.abc import Sequence

import numpy as np

from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure.fits import Form, fit_curve
from tde_core.models.model import Model

# The quantity, its default and least uncertainty, the equation, and the usual slope with its spread.
PROPERTIES = {
    "viscosityOfLiquid": ("Viscosity", 0.05, 0.01, "kirchhoff", 5.0, 5.0),
    "thermalConductivityOfLiquid": ("Thermal conductivity", 0.05, 0.01, "log-polynomial", 0.4, 0.4),
    "surfaceTensionSatLiquid": ("Surface tension liquid-gas", 0.02, 0.005, "log-polynomial", 1.0, 0.6),
    "refractiveIndex": ("Refractive index (Na D-line)", 0.001, 2e-4, "log-polynomial", 0.09, 0.03),
    "heatCapacityOfLiquid": (
        "Molar heat capacity at constant pressure",
        0.03,
        0.004,
        "log-polynomial",
        -0.5,
        0.4,
    ),
}


def evaluate(name: str, series: Sequence[Series]) -> Model:
    points, values = evidence.joined(series)
    if not len(values):
        raise NotAvailable("it has no data")
    equation, slope, spread = PROPERTIES[name][3:]
    mean = np.array([np.log(np.median(values)), slope, 0.0])
    spreads = np.array([3.0, spread, 6 * spread if equation == "kirchhoff" else spread])
    form = Form(equation, np.median(points.T), 0.7 * points.T.min(), 1.3 * points.T.max(), spread / 5)
    return fit_curve(form, series, lambda a: (a - mean) / spreads, mean, (0, 0), "a typical slope")
