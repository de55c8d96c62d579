"""The vapor pressure, and the constants that are read from it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from tde_core.constants import ATMOSPHERE, COVERAGE, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import handbooks
from tde_core.evaluation.pure.fits import NO_EVIDENCE
from tde_core.evaluation.pure.priors import Anchor, Candidate, Form, Prior
from tde_core.evaluation.pure.quantities import LIQUID, MELTS, PRESSURE, TRIPLE_POINT_PRESSURE
from tde_core.evaluation.pure.subject import Subject
from tde_core.models import curves
from tde_core.models.model import Model, as_rows, constant, weakest
from tde_core.prediction.corresponding_states import wagner_coefficients
from tde_core.prediction.groups import Estimate
from tde_core.prediction.targets import LOW_PRESSURE

_DRIFT, _RIPPLE = 0.2, 3e-4
# A greater doubt of Tc would let a fit take pc anywhere; `with_doubt_of_scale` adds the rest afterwards.
_MOST_T_DOUBT = 0.02
# Handbooks copy one another, and the predictions were fitted to them: alone, they are this much less sure.
_NO_PAPER = 1.35
# d ln p/d ln T at the normal boiling point and at LOW_PRESSURE.
_TROUTON, _LOW_SLOPE = 11.5, 20.0
# How the Wagner coefficients a₁ to a₄ of real fluids differ from Ambrose and Walton's, at a given ω.
_SHAPES = np.array(
    [[-0.25, 0.9, -1.1, 0.9], [0.1, -0.05, -0.55, 1.6], [0.0, 0.0, 0.0, 1.0], [0.06, 0.0, 0.0, 0.0]]
)


def series_of(subject: Subject) -> list[Series]:
    series = handbooks.reweighted(subject.data.saturation_pressure("liquid"))
    if not (melting := subject.models.get("normalFreezingPoint")):
        return series
    at_triple_point = subject.data.constant(TRIPLE_POINT_PRESSURE, MELTS, LIQUID)
    slack = _LOW_SLOPE * melting.uncertainty / melting.value
    # Handbooks list a sublimation point as a boiling point.
    return [
        replace(one, reason="a boiling point below the melting point")
        if len(one.T) == 1 and one.basis == "handbook" and one.T[0] <= melting.value
        else one
        for one in series
    ] + [
        replace(one, T=one.T * melting.value, uncertainty=np.hypot(one.uncertainty, slack))
        for one in at_triple_point
    ]


def _boiling_anchor(boiling: Estimate | None) -> list[Anchor]:
    if not boiling:
        return []
    spread = _TROUTON * boiling.uncertainty / boiling.value / COVERAGE
    return [Anchor((boiling.value,), (1.0,), np.log(ATMOSPHERE), spread)]


def fit_without_critical_point(
    subject: Subject, series: Sequence[Series], from_structure: Estimate | None
) -> Model:
    """Kirchhoff's equation, with Trouton's rule and ΔCp ≈ −8R, or more for a large molecule, as the prior."""
    points, p = evidence.joined(series)
    if not len(p):
        raise NotAvailable(NO_EVIDENCE)
    middle = np.argsort(points.T, kind="stable")[len(p) // 2]
    T, rarity = points.T[middle], np.log(ATMOSPHERE / p[middle])
    capacity = np.clip(3 + 35 * subject.known.molar_mass, 6, 16) if subject.is_molecular else 6
    mean = np.array([np.log(p[middle]), -max(_TROUTON + 1.3 * rarity, 6.0), -capacity])
    spread = np.array([5.0, (1.5 + 0.25 * abs(rarity)) * (1 if subject.is_molecular else 3), capacity / 2.5])
    anchors = _boiling_anchor(from_structure) if p[middle] > 1 else []
    high = max([1.4 * points.T.max(), *(1.1 * anchor.T[0] for anchor in anchors)])
    form = Form(
        "kirchhoff", T, 0.6 * points.T.min(), min(high, T * (1 + 0.7 * mean[1] / mean[2])), 2 * _DRIFT
    )
    form = replace(form, T_high=max(form.T_high, 1.02 * points.T.max()))
    prior = Prior([Candidate(form, mean, np.diag(spread))], "Trouton's rule", anchors=anchors)
    return subject.fit("vaporPressure", series, prior, PRESSURE)


def _ripples() -> Floats:
    """Changes of the extended equation that the plain one cannot follow, each of unit rms in Tr² ln p."""
    reduced_T = np.linspace(0.28, 1, 40)
    terms = (1 - reduced_T[:, None]) ** np.array([1, 1.5, 2.5, 5, 2, 3.5]) * reduced_T[:, None]
    root = np.linalg.qr(terms / np.sqrt(len(reduced_T)), mode="r")
    return np.pad(np.linalg.inv(root).T[-2:], ((0, 0), (1, 0)))


def fit_wagner(
    subject: Subject, series: Sequence[Series], Tc: Model, pc: Model, from_structure: Estimate | None
) -> Model:
    """`subject.boiling` gives the start. Only what the structure says of it enters the prior."""
    series = evidence.excluding(series, 0, Tc.value, "above the critical temperature")
    boiling = subject.boiling.value if subject.boiling else 0.6 * Tc.value
    omega = np.clip(3 / 7 * np.log10(pc.value / ATMOSPHERE) / max(Tc.value / boiling - 1, 0.05) - 1, -0.4, 2)
    by_omega = wagner_coefficients(omega + 0.2) - wagner_coefficients(omega - 0.2)
    T_doubt = min(Tc.uncertainty / Tc.value / COVERAGE, _MOST_T_DOUBT)
    directions = np.zeros((2 + len(_SHAPES), 7))
    # An error in Tc moves the pressure at which the curve must end, with d ln p/d ln T ≈ 8.
    directions[0, 0] = np.hypot(pc.uncertainty / pc.value / COVERAGE, 8 * T_doubt)
    directions[1:, 1:5] = [by_omega, *(_SHAPES * (0.5 + max(omega, 0.1)) * subject.strangeness)]
    anchors = _boiling_anchor(from_structure)
    if subject.boiling and (low := subject.estimate("low boiling point")) and low.value > 0.2 * Tc.value:
        # What is predicted is the ratio of the two temperatures, so an error in Tb must cancel.
        share = _LOW_SLOPE / _TROUTON
        spread = _LOW_SLOPE * np.hypot(
            low.uncertainty / low.value, 0.3 * subject.boiling.uncertainty / boiling
        )
        value = np.log(LOW_PRESSURE) - share * np.log(ATMOSPHERE)
        anchors.append(Anchor((low.value, boiling), (1.0, -share), value, spread / COVERAGE))
    form = Form("wagner-extended", Tc.value, 0.2 * Tc.value, Tc.value, _DRIFT)
    candidate = Candidate(
        form,
        np.array([np.log(pc.value), *wagner_coefficients(omega), 0, 0]),
        np.vstack([directions, _ripples() * _RIPPLE * subject.strangeness**1.5]),
    )
    method = "Ambrose-Walton" + (
        f", and the boiling point of {from_structure.method}" if from_structure else ""
    )
    prior = Prior([candidate], method, (0.5 * Tc.value, Tc.value) if from_structure else None, anchors)
    model = subject.fit("vaporPressure", series, prior, PRESSURE)
    if model.basis == "handbook":
        model = replace(model, covariance=as_rows(np.array(model.covariance) * _NO_PAPER**2))
    # A measured critical point is evidence for the whole stretch up to it.
    if "predicted" not in (Tc.basis, pc.basis):
        model = replace(model, T_range=(model.T_range[0], Tc.value))
    return model


def with_doubt_of_scale(model: Model, T: float, doubt: float) -> Model:
    """The curve's temperatures may all be too high or too low together, by `doubt` (in K, expanded) at T.

    A fit to a fixed critical temperature cannot show that.
    """
    own = (curves.relative_uncertainties(model, [T]) / curves.slopes(model, [T]))[0]
    if model.equation != "wagner-extended" or own >= doubt / T:
        return model
    form = Form(model.equation, **model.constants)
    nodes = np.linspace(0.35, 0.99, 30) * form.T_high
    change = np.sqrt((doubt / T) ** 2 - own**2) / COVERAGE * curves.slopes(model, nodes)
    if model.basis != "predicted":
        # Measurements hold the curve where they are.
        change *= np.clip((nodes - model.T_range[1]) / max(form.T_high - model.T_range[1], 1.0), 0, 1) ** 2
    direction = form.through(len(model.parameters), nodes, change)
    return replace(model, covariance=as_rows(np.array(model.covariance) + np.outer(direction, direction)))


def temperature_at(model: Model, p: float) -> Model:
    curve, low, high = curves.packed(model), model.constants["T_low"], model.constants["T_high"]

    def excess(T: float) -> float:
        return float(curves.ln_values(curve, [T])[0] - np.log(p))

    if not excess(low) < 0 < excess(high):
        raise NotAvailable(f"its liquid's vapor pressure does not pass through {p:g} Pa in the known range")
    T = brentq(excess, low, high, xtol=1e-10)
    uncertainty = T * (curves.relative_uncertainties(model, [T]) / curves.slopes(model, [T]))[0]
    # The structure's prediction may pull the curve off a rough boiling point, which still is its basis.
    reach = min(uncertainty, 0.02 * T)
    basis = model.basis if model.T_range[0] - reach <= T <= model.T_range[1] + reach else "predicted"
    return constant(T, uncertainty, basis, notes=("From the vapor pressure.",))


def boiling_point(subject: Subject) -> Model:
    boiling = temperature_at(subject.need("vaporPressure")[0], ATMOSPHERE)
    melting, critical = map(subject.models.get, ("normalFreezingPoint", "criticalTemperature"))
    if melting and boiling.value <= melting.value:
        raise NotAvailable("at 101325 Pa it sublimes or decomposes before it melts")
    if critical and boiling.value >= critical.value:
        raise NotAvailable("its vapor pressure would put it above the critical temperature")
    return boiling


def acentric_factor(subject: Subject) -> Model:
    """ω = −1 − log₁₀(p(0.7 Tc)/pc) (Pitzer et al., J. Am. Chem. Soc. 1955, 77, 3433)."""
    model, Tc, pc = subject.need("vaporPressure", "criticalTemperature", "criticalPressure")
    if model.equation == "kirchhoff":
        raise NotAvailable("its vapor pressure does not lead to its critical point")
    T = [0.7 * Tc.value]
    omega = -1 - np.log10(curves.values(model, T)[0] / pc.value)
    parts = [
        curves.relative_uncertainties(model, T)[0],
        pc.uncertainty / pc.value,
        curves.slopes(model, T)[0] * Tc.uncertainty / Tc.value,
    ]
    basis = weakest([model.basis, Tc.basis, pc.basis])
    # Where the whole curve is predicted, its error and that of Tc are one, and mostly cancel.
    return constant(
        omega, min(np.hypot.reduce(parts) / np.log(10), 0.5), basis, notes=("From the vapor pressure.",)
    )
