"""Melting and the highest transition between crystals, and the pressure along the melting line."""

from dataclasses import replace

import numpy as np

from tde_core.constants import ATMOSPHERE, COVERAGE, R
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.pure import quantities
from tde_core.evaluation.pure.fits import NO_EVIDENCE, fit_constant
from tde_core.evaluation.pure.priors import Form
from tde_core.evaluation.pure.quantities import LIQUID, MELTS, TRANSITION_ENTHALPY, TRANSITION_TEMPERATURE
from tde_core.evaluation.pure.subject import Subject
from tde_core.fitting import laboratories
from tde_core.models import curves
from tde_core.models.model import Model, as_rows, constant, weakest


def melting_temperature(subject: Subject) -> Model:
    series = subject.data.constant(TRANSITION_TEMPERATURE, MELTS, LIQUID)
    return fit_constant(series, TRANSITION_TEMPERATURE.unstated)


def triple_point_temperature(subject: Subject) -> Model:
    """The melting point, and the few hundredths of a kelvin by which air and its pressure move that."""
    (melting,) = subject.need("normalFreezingPoint")
    return constant(melting.value, np.hypot(melting.uncertainty, 0.05), melting.basis, melting.sources)


def triple_point_pressure(subject: Subject) -> Model:
    (T,) = subject.need("triplePointTemperature")
    for curve in filter(None, map(subject.models.get, ("vaporPressure", "sublimationPressure"))):
        if curve.constants["T_low"] - T.uncertainty <= T.value <= curve.constants["T_high"]:
            p, at = curves.values(curve, [T.value])[0], [T.value]
            relative = np.hypot(
                curves.relative_uncertainties(curve, at), curves.slopes(curve, at) * T.uncertainty / T.value
            )
            is_beyond = not curve.T_range[0] - 2 <= T.value <= curve.T_range[1] + 2
            basis = "predicted" if is_beyond else weakest([curve.basis, T.basis])
            return constant(
                p, p * np.expm1(min(relative[0], 100)), basis, notes=("From the vapor pressure.",)
            )
    raise NotAvailable("no vapor or sublimation pressure reaches the melting point")


def fusion_enthalpy(subject: Subject) -> Model:
    series = subject.data.constant(TRANSITION_ENTHALPY, MELTS, LIQUID)
    if melting := subject.models.get("normalFreezingPoint"):
        # The cryoscopic constant is ΔH/RT².
        cryoscopic = subject.data.constant(quantities.CRYOSCOPIC_CONSTANT)
        series += [replace(one, values=one.values * R * melting.value**2) for one in cryoscopic]
    return fit_constant(series, TRANSITION_ENTHALPY.unstated)


def solid_transition_temperature(subject: Subject) -> Model:
    series = subject.data.constant(TRANSITION_TEMPERATURE, *quantities.HIGHEST_SOLID_TRANSITION)
    found, melting = (
        fit_constant(series, TRANSITION_TEMPERATURE.unstated),
        subject.models.get("normalFreezingPoint"),
    )
    if melting and found.value >= melting.value:
        raise NotAvailable("the transition that is reported lies above the melting point")
    return found


def solid_transition_enthalpy(subject: Subject) -> Model:
    subject.need("solidTransitionTemperature")
    series = subject.data.constant(TRANSITION_ENTHALPY, *quantities.HIGHEST_SOLID_TRANSITION)
    return fit_constant(series, TRANSITION_ENTHALPY.unstated)


def melting_pressure(subject: Subject) -> Model:
    """A parabola through the melting point at 101325 Pa (part 1 of the papers, eq 12)."""
    series = subject.data.melting_line()
    points, T = evidence.joined(series)
    p = np.concatenate([np.zeros(0), *(one.p for one in evidence.usable(series) if one.p is not None)])
    if len(p) < 2 or p.max() < 20 * ATMOSPHERE:
        raise NotAvailable(NO_EVIDENCE)
    (melting,) = subject.need("normalFreezingPoint")
    tau = 1 - T / melting.value
    reach = tau[np.argmax(p)]
    if abs(reach) * melting.value < 2 * melting.uncertainty:
        raise NotAvailable("its data lie within the uncertainty of the melting point")
    # Temperatures are what is measured, so deviations count as relative ones of temperature.
    slope = (p.max() - ATMOSPHERE) / reach
    spreads = slope * np.array([melting.uncertainty / melting.value / COVERAGE, 1, 3])
    design = np.vander(tau, 3, increasing=True) * spreads / slope
    fit = laboratories.Problem(design, (p - ATMOSPHERE) / slope - tau, points).solve(
        TRANSITION_TEMPERATURE.unstated
    )
    # The line must pass through the evaluated melting point, whose error remains in the covariance.
    moves = fit.parameters - fit.covariance[0] / fit.covariance[0, 0] * fit.parameters[0]
    low, high = sorted(melting.value * (1 - np.array([0, 1.1 * reach])))
    model = Form("melting-polynomial", melting.value, low, high, 0.0).model(
        [ATMOSPHERE, slope, 0] + moves * spreads
    )
    if np.ptp(np.sign(np.diff(curves.values(model, np.linspace(low, high, 50))))) or fit.quality > 100:
        raise NotAvailable("no valid curve fits its data")
    basis, sources = evidence.account(series, fit)
    covariance = fit.covariance + np.outer(*[fit.parameters - moves] * 2)
    return replace(
        model,
        covariance=as_rows(covariance * np.outer(spreads, spreads)),
        basis=basis,
        T_range=(float(min(melting.value, T[fit.kept].min())), float(max(melting.value, T[fit.kept].max()))),
        sources=sources,
    )
