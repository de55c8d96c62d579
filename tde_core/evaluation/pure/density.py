"""The density of the liquid: saturated, and compressed by Tait's equation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tde_core.constants import COVERAGE, T_REFERENCE, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import phases, reference_guides
from tde_core.evaluation.pure.priors import Anchor, Form, Prior, Spread
from tde_core.evaluation.pure.quantities import DENSITY
from tde_core.evaluation.pure.subject import Subject, typical_prior
from tde_core.fitting import laboratories
from tde_core.models import curves, tait
from tde_core.models.model import Model, as_rows
from tde_core.prediction.corresponding_states import liquid_volume, ln_density_ratio

_DRIFT = 0.01
_USUAL_C = 0.09
# Standard deviations of Tait's parameters about their estimates.
_TAIT_SPREADS = np.array([0.1, 0.25, 0.5, 0.8, 0.8])
# Up to this compression a fitted Tait equation brings points to saturation.
_MODERATE_COMPRESSION = 0.1
_TAIT_TOP = 0.92
# Without data, the estimate serves up to this pressure, in Pa.
_PREDICTED_PRESSURE = 3e7


def saturated(subject: Subject) -> Model:
    """Leaves Tait's equation in the subject too, where compressed liquids were measured."""
    series = phases.assigned(subject, DENSITY)[0]
    near = phases.at_saturation(subject, series, _USUAL_C)
    if not any(one.reason == phases.COMPRESSED for one in near):
        return _fitted(subject, near)
    first = _fitted(subject, near if evidence.usable(near) else _decompressed(subject, series, None))
    compression = subject.models["liquidCompression"] = _tait(subject, series, first)
    return _fitted(subject, _decompressed(subject, series, compression))


def compressed(subject: Subject) -> Model:
    (density,) = subject.need("liquidMassDensity")
    if subject.fluid and (series := reference_guides.compressed_liquid(subject.fluid, _TAIT_TOP)):
        return replace(_tait(subject, series, density), basis="reference", sources=density.sources)
    if not (subject.critical and subject.is_molecular):
        raise NotAvailable("it has no data under pressure, and no prediction applies")
    return _tait(subject, [], density)


def _fitted(subject: Subject, series: Sequence[Series]) -> Model:
    # Most liquids far from their critical point expand by 0.03 to 0.1 % for each kelvin.
    usual = (-0.28, 0.08) if subject.is_molecular else (-0.18, 0.04)
    prior = _rackett(subject) if subject.critical else typical_prior(series, *usual, _DRIFT)
    if critical := subject.critical:
        # Near Tc the density follows the least error in temperature, or in the sample's own Tc.
        series = [
            replace(
                one,
                uncertainty=np.hypot(
                    one.uncertainty, 0.02 * np.exp(np.minimum(one.T / critical.T - 1, 0) / 0.015)
                ),
            )
            for one in series
        ]
    return subject.fit("liquidMassDensity", series, prior, DENSITY)


def _rackett(subject: Subject) -> Prior:
    Tc, pc, omega, T_doubt = subject.need_critical()
    mass, pivot = subject.known.molar_mass, 0.55 * Tc

    def baseline(T: Floats) -> Floats:
        return np.log(mass / liquid_volume(np.array(pivot), Tc, pc, omega)) + ln_density_ratio(T / Tc, omega)

    def towards_critical(T: Floats) -> Floats:
        return np.asarray(0.04 * subject.strangeness * (1 - ((1 - T / Tc) / (1 - pivot / Tc)) ** 0.35))

    def near_critical(T: Floats) -> Floats:
        return np.asarray(0.03 * subject.strangeness * (1 - T / Tc) ** 0.35 * np.exp((T / Tc - 1) / 0.08))

    anchors = subject.anchors("liquid volume", -1, mass)
    # Rackett's equation is off by 10 % and more for heavy liquids.
    level = 0.04 * subject.strangeness + 0.25 * max(omega - 0.5, 0)
    if volume := subject.models.get("criticalVolume"):
        anchors.append(
            Anchor((Tc,), (1.0,), np.log(mass / volume.value), volume.uncertainty / volume.value / COVERAGE)
        )
    doubt = subject.models["criticalPressure"].uncertainty / pc / COVERAGE
    factor = subject.strangeness
    spread = Spread(
        np.hypot(level, doubt),
        0.02 * factor,
        0.003 * factor,
        pivot,
        others=(towards_critical, near_critical),
        T_doubt=T_doubt,
    )
    form = Form("coexistence-series", Tc, 0.2 * Tc, Tc, _DRIFT)
    return subject.liquid_prior(form, baseline, spread, 8, "Rackett's equation", anchors)


def _estimated_tait(subject: Subject, T: Floats, T_scale: float) -> Floats:
    powers = np.vander(T / T_scale - 1, len(_TAIT_SPREADS) - 1, increasing=True)
    return np.array([np.log(_USUAL_C), *np.linalg.lstsq(powers, np.log(phases.stiffness(subject, T)))[0]])


def _decompressed(subject: Subject, series: Sequence[Series], model: Model | None) -> list[Series]:
    """With no model, by the estimate. Each set keeps at least its least compressed points."""
    found = []
    for one in series:
        if one.reason or one.p is None:
            found.append(one)
            continue
        excess = phases.excess_pressure(subject, one)
        squeeze = excess / phases.stiffness(subject, one.T)
        change = doubt = _USUAL_C * np.log1p(squeeze)
        most = np.full(len(excess), max(_MODERATE_COMPRESSION, 1.5 * squeeze.min()))
        if model:
            is_inside = (model.constants["T_low"] <= one.T) & (model.constants["T_high"] >= one.T)
            fitted, fitted_doubt = tait.compression(model, one.T[is_inside], excess[is_inside])
            change, doubt, most = (
                change.copy(),
                doubt.copy(),
                np.where(is_inside, most, phases.SLIGHT_COMPRESSION),
            )
            change[is_inside], doubt[is_inside] = fitted, fitted_doubt
        moved = replace(
            one, values=one.values * np.exp(-change), uncertainty=np.hypot(one.uncertainty, doubt)
        )
        found += moved.without(squeeze > most, phases.COMPRESSED)
    return found


def _tait(subject: Subject, series: Sequence[Series], density: Model) -> Model:
    """Gauss-Newton steps, each a robust linear fit. A paper's offset absorbs its error at saturation."""
    critical = subject.critical
    low, high = (
        density.constants["T_low"],
        _TAIT_TOP * critical.T if critical else density.constants["T_high"],
    )
    T_scale = 0.6 * critical.T if critical else max(T_REFERENCE, low)
    series = [
        one
        for one in evidence.usable(series)
        if (
            phases.excess_pressure(subject, one)
            > phases.SLIGHT_COMPRESSION * phases.stiffness(subject, one.T)
        ).any()
    ]
    series = evidence.excluding(series, low, high, "outside the range of Tait's equation")
    mean = _estimated_tait(subject, np.linspace(max(low, 0.35 * high), high, 20), T_scale)
    spreads = _TAIT_SPREADS * (np.sqrt(subject.strangeness) if critical else 2)
    constants = {"T_scale": T_scale, "T_low": low, "T_high": high, "p_high": _PREDICTED_PRESSURE}
    note = "Predicted by Thomson's correlation." if critical else "A typical compressibility."
    model = Model(
        tait.EQUATION,
        tuple(mean.tolist()),
        as_rows(np.diag(spreads**2)),
        "predicted",
        (low, high),
        constants,
        notes=(note,),
    )
    points, values = evidence.joined(series)
    if not len(values):
        return model
    excess = np.concatenate([phases.excess_pressure(subject, one) for one in evidence.usable(series)])
    measured = np.log(values / curves.values(density, points.T))
    doubt = np.hypot(curves.relative_uncertainties(density, points.T) / 2, 0.01 * measured)
    points, moves = replace(points, uncertainty=np.hypot(points.uncertainty, doubt)), np.zeros(len(mean))
    for _ in range(3):
        found, slopes = tait.ln_compression(mean + moves * spreads, T_scale, points.T, excess)
        design = slopes * spreads
        fit = laboratories.Problem(
            design, measured - found + np.einsum("ik,k->i", design, moves), points
        ).solve(DENSITY.unstated)
        moves = np.clip(fit.parameters, moves - 3, moves + 3)
    basis, sources = evidence.account(series, fit)
    # Tait's form itself is good to about 1 % of the compression.
    covariance = fit.covariance * np.outer(spreads, spreads) + np.diag([0.01**2, 0, 0, 0, 0])
    return replace(
        model,
        parameters=tuple((mean + moves * spreads).tolist()),
        covariance=as_rows((covariance + covariance.T) / 2),
        basis=basis,
        T_range=(float(points.T[fit.kept].min()), float(points.T[fit.kept].max())),
        constants=constants
        | {"p_high": float((excess + phases.saturation_pressure(subject, points.T))[fit.kept].max())},
        sources=sources,
        notes=(),
    )
