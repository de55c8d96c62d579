"""Viscosity and thermal conductivity of the saturated liquid and of the dilute gas."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from chemicals import thermal_conductivity, viscosity

from tde_core.constants import T_REFERENCE, Floats, R
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import phases, reference_guides
from tde_core.evaluation.pure.fits import NO_EVIDENCE
from tde_core.evaluation.pure.priors import Anchor, Form, Function, Prior, Spread, around
from tde_core.evaluation.pure.quantities import KINEMATIC_VISCOSITY, THERMAL_CONDUCTIVITY, VISCOSITY
from tde_core.evaluation.pure.subject import Subject, typical_prior
from tde_core.models import curves
from tde_core.models.model import Model

# Avramov's equation, ln(η/η∞) = L (T₀/T)ⁿ, is the baseline. η∞ is in Pa s; L stays below a glass's.
_LIMITING_VISCOSITY, _MOST_L = 1.5e-5, 22.0


def _liquid_viscosities(subject: Subject) -> list[Series]:
    series, density = phases.liquid(subject, VISCOSITY, 1.0), subject.models.get("liquidMassDensity")
    for one in phases.liquid(subject, KINEMATIC_VISCOSITY, 0.9):
        if density:
            doubt = np.hypot(one.uncertainty, curves.relative_uncertainties(density, one.T))
            series.append(replace(one, values=one.values * curves.values(density, one.T), uncertainty=doubt))
        else:
            series.append(replace(one, reason="a kinematic viscosity, and no density to convert it with"))
    return [
        part
        for one in series
        for part in one.without(one.values < _LIMITING_VISCOSITY / 20, "not a possible value")
    ]


def _avramov(T: Floats, ln_values: Floats) -> tuple[float, float, float]:
    """T₀, L and n, roughly. Thicker liquids have a greater n."""
    x, y = np.log(T), np.log(np.maximum(ln_values - np.log(_LIMITING_VISCOSITY), 0.5))
    x0, y0 = np.median(x), np.median(y)
    usual = 0.7 + 0.12 * np.exp(y0)
    # The median of the slopes to the middle, so that wild points do not matter.
    is_far = np.abs(x - x0) > 0.02
    n = np.median(-(y - y0)[is_far] / (x - x0)[is_far]) if is_far.sum() > 2 else usual
    n = float(np.clip(n, 0.6 * usual, 2 * usual))
    return float(np.exp(x0)), float(np.exp(np.median(y + n * (x - x0)))), n


def liquid_viscosity(subject: Subject) -> Model:
    name, series, critical = "viscosityOfLiquid", _liquid_viscosities(subject), subject.critical
    (points, values), anchors = evidence.joined(series), subject.anchors("viscosity")
    if critical and subject.is_molecular:
        # Letsou and Stiel, AIChE J. 1973, 19, 409, from 0.76 Tc on.
        grams, omega = 1000 * subject.known.molar_mass, float(np.clip(critical.omega, 0, 0.9))
        for T in (0.78 * critical.T, 0.92 * critical.T):
            hot = viscosity.Letsou_Stiel(T, grams, critical.T, critical.p, omega)
            anchors.append(
                Anchor((T,), (1.0,), np.log(hot), 0.16 * subject.strangeness + 5 * critical.T_doubt)
            )
    if len(values):
        T0, L, n = _avramov(points.T, np.log(values))
    elif anchors:
        T0, L, n = _avramov(np.array(anchors[0].T[:1]), np.array([anchors[0].value]))
        if anchors[1].weights != (1.0,):
            n = float(np.clip(-anchors[1].value / L, 0.6 * n, 2 * n))
    else:
        raise NotAvailable(NO_EVIDENCE)

    def growth(T: Floats) -> Floats:
        return np.asarray(L * (T0 / T) ** n)

    def bow(T: Floats) -> Floats:
        x = np.log(T / T0)
        return np.asarray(0.35 * n**2 * growth(T) * x**2 / (1 + (x / 0.3) ** 2))

    def baseline(T: Floats) -> Floats:
        # Thick liquids bend more than Avramov's equation, as Vogel's does.
        return np.asarray(np.log(_LIMITING_VISCOSITY) + growth(T) + np.clip(L / 4 - 1, 0, 1) * bow(T))

    others = (lambda T: 0.2 * growth(T), lambda T: 0.2 * n * growth(T) * np.log(T / T0), bow)
    spread = Spread(0.3, 0.5, 0.015, T0, growth, others)
    glass = min([T0 * (L / _MOST_L) ** (1 / n), *(0.98 * points.T)])
    if critical:
        form = Form(
            "log-temperature-series", critical.T, max(subject.coldest(series), glass), 0.95 * critical.T, 0.3
        )
        if form.T_low > 0.75 * critical.T:
            raise NotAvailable("it would be a glass up to near its critical point")
        anchors = [anchor for anchor in anchors if min(anchor.T) > form.T_low]
        prior = reference_guides.correlation(subject.fluid, name, form) or replace(
            subject.liquid_prior(form, baseline, spread, 8, "Avramov's equation, Letsou-Stiel"),
            anchors=anchors,
        )
    else:
        form = Form(
            "log-temperature-series", T0, max(0.85 * points.T.min(), glass), 1.25 * points.T.max(), 0.3
        )
        prior = Prior(around(form, baseline, spread, 6), "Avramov's equation")
    return subject.fit(name, series, prior, VISCOSITY)


def liquid_conductivity(subject: Subject) -> Model:
    name, series = "thermalConductivityOfLiquid", phases.liquid(subject, THERMAL_CONDUCTIVITY, 0.35)
    if not (critical := subject.critical):
        usual = (-0.4, 0.3) if subject.is_molecular else (-0.1, 0.2)
        return subject.fit(name, series, typical_prior(series, *usual, 0.1), THERMAL_CONDUCTIVITY)
    Tc, grams, factor = critical.T, 1000 * subject.known.molar_mass, subject.strangeness
    boiling = subject.boiling.value if subject.boiling else 0.65 * Tc

    def baseline(T: Floats) -> Floats:
        return np.log([thermal_conductivity.Sato_Riedel(t, grams, boiling, Tc) for t in T])

    spread = Spread(0.22 * factor, 0.15 * factor, 0.025 * factor, 0.55 * Tc, lambda T: 1 + 3 * (T / Tc) ** 8)
    form = Form("log-temperature-series", Tc, subject.coldest(series), 0.92 * Tc, 0.1)
    prior = reference_guides.correlation(subject.fluid, name, form) or subject.liquid_prior(
        form, baseline, spread, 7, "Sato-Riedel", subject.anchors("thermal conductivity")
    )
    return subject.fit(name, series, prior, THERMAL_CONDUCTIVITY)


def _gas_prior(
    subject: Subject,
    name: str,
    series: Sequence[Series],
    baseline: Function | None,
    level: float,
    method: str,
) -> Prior:
    if not (critical := subject.critical):
        return typical_prior(series, 1.0, 0.5, 0.1)
    low = min(0.45 * critical.T, T_REFERENCE)
    form = Form("log-temperature-series", critical.T, low, max(1000.0, 1.3 * critical.T), 0.05)
    if known := reference_guides.correlation(subject.fluid, name, form):
        return known
    if not (baseline and subject.is_molecular):
        return typical_prior(series, 1.0, 0.5, 0.1)
    level = np.hypot(level * subject.strangeness * (2 if subject.has_dimers else 1), 3 * critical.T_doubt)
    spread = Spread(level, level, level / 5, critical.T)
    return Prior(around(form, baseline, spread, 7, 2), method, (0.5 * critical.T, form.T_high))


def gas_viscosity(subject: Subject) -> Model:
    """Lucas's method (Poling et al., The Properties of Gases and Liquids, 9-4), without its polar factor."""
    series = phases.dilute_gas(subject, VISCOSITY)

    def baseline(T: Floats) -> Floats:
        Tc, pc, _, _ = subject.need_critical()
        grams, cas = 1000 * subject.known.molar_mass, next(iter(subject.known.compound.cas), None)
        return np.log([viscosity.Lucas_gas(t, Tc, pc, 0.27, grams, CASRN=cas) for t in T])

    prior = _gas_prior(subject, "viscosityOfVapor", series, baseline, 0.04, "Lucas")
    return subject.fit("viscosityOfVapor", series, prior, replace(VISCOSITY, unstated=0.005))


def gas_conductivity(subject: Subject) -> Model:
    """Chung et al., Ind. Eng. Chem. Fundam. 1984, 23, 8."""
    name, series = "thermalConductivityOfVapor", phases.dilute_gas(subject, THERMAL_CONDUCTIVITY)

    def baseline(T: Floats) -> Floats:
        (Tc, _, omega, _), grams = subject.need_critical(), 1000 * subject.known.molar_mass
        cp, eta = (
            curves.values(model, T) for model in subject.need("idealGasHeatCapacity", "viscosityOfVapor")
        )
        states = zip(T, cp - R, eta, strict=True)
        return np.log(
            [
                thermal_conductivity.Chung(t, grams, Tc, float(np.clip(omega, 0, 0.8)), cv, e)
                for t, cv, e in states
            ]
        )

    has_inputs = {"idealGasHeatCapacity", "viscosityOfVapor"} <= subject.models.keys()
    prior = _gas_prior(subject, name, series, baseline if has_inputs else None, 0.08, "Chung")
    return subject.fit(name, series, prior, THERMAL_CONDUCTIVITY)
