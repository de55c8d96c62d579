"""The saturated liquid's surface tension, speed of sound and refractive index."""

from dataclasses import replace

import numpy as np
from chemicals.interface import Pitzer_sigma

from tde_core.constants import T_REFERENCE, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.pure import phases, reference_guides
from tde_core.evaluation.pure.fits import NO_EVIDENCE
from tde_core.evaluation.pure.priors import Form, Function, Spread
from tde_core.evaluation.pure.quantities import REFRACTIVE_INDEX, SPEED_OF_SOUND, SURFACE_TENSION
from tde_core.evaluation.pure.subject import Subject, typical_prior
from tde_core.models import curves
from tde_core.models.model import Model
from tde_core.prediction.corresponding_states import ln_sound_ratio


def _by_exponent(Tc: float, exponent: float) -> Function:
    """The logarithm of a power of 1 − T/Tc, which is zero at 0.55 Tc."""
    return lambda T: exponent * np.log((1 - T / Tc) / 0.45)


def surface_tension(subject: Subject) -> Model:
    name, series = "surfaceTensionSatLiquid", phases.liquid(subject, SURFACE_TENSION, 0)
    if not (critical := subject.critical):
        usual = (-1.0, 0.35) if subject.is_molecular else (-0.45, 0.25)
        return subject.fit(name, series, typical_prior(series, *usual, 0.15), SURFACE_TENSION)
    Tc, factor = critical.T, subject.strangeness
    series = evidence.excluding(series, 0, 0.98 * Tc, "too near the critical temperature")

    def baseline(T: Floats) -> Floats:
        return np.log([Pitzer_sigma(t, Tc, critical.p, float(np.clip(critical.omega, -0.2, 0.9))) for t in T])

    others = (_by_exponent(Tc, 0.04),)
    spread = Spread(
        0.1 * factor, 0.08 * factor**1.5, 0.008 * factor, 0.55 * Tc, others=others, T_doubt=critical.T_doubt
    )
    form = Form("critical-power-series", Tc, subject.coldest(series), Tc, 0.05)
    prior = reference_guides.correlation(subject.fluid, name, form) or subject.liquid_prior(
        form, baseline, spread, 6, "Pitzer's correlation", subject.anchors("surface tension")
    )
    return subject.fit(name, series, prior, SURFACE_TENSION)


def speed_of_sound(subject: Subject) -> Model:
    name, series = "speedOfSoundInLiquid", phases.liquid(subject, SPEED_OF_SOUND, 0.45)
    if not (critical := subject.critical):
        usual = (-0.85, 0.25) if subject.is_molecular else (-0.5, 0.15)
        return subject.fit(name, series, typical_prior(series, *usual, 0.05), SPEED_OF_SOUND)
    Tc, anchors, factor = critical.T, subject.anchors("speed of sound"), subject.strangeness
    spread = Spread(
        0.5,
        0.1 * factor,
        0.012 * factor,
        0.55 * Tc,
        others=(_by_exponent(Tc, 0.06),),
        T_doubt=critical.T_doubt,
    )
    form = Form("critical-power-series", Tc, subject.coldest(series), 0.97 * Tc, 0.06)

    def baseline(T: Floats) -> Floats:
        return np.asarray(np.log(1200) + ln_sound_ratio(T / Tc, critical.omega))

    prior = subject.liquid_prior(
        form, baseline, spread, 7, "a typical fall towards the critical point", anchors
    )
    return subject.fit(name, series, prior if anchors else replace(prior, T_range=None), SPEED_OF_SOUND)


def refractive_index(subject: Subject) -> Model:
    """At the sodium D line. By Lorentz and Lorenz, (n² − 1)/(n² + 2) is proportional to the density."""
    name, series = "refractiveIndex", phases.liquid(subject, REFRACTIVE_INDEX, 0.03)
    series = [part for one in series for part in one.without(one.values <= 1, "not a possible value")]
    critical, density = subject.critical, subject.models.get("liquidMassDensity")
    if not (critical and density):
        usual = (-0.09, 0.02) if subject.is_molecular else (-0.06, 0.015)
        return subject.fit(name, series, typical_prior(series, *usual, 0.005), REFRACTIVE_INDEX)
    anchors, (points, n) = subject.anchors("refractive index"), evidence.joined(series)
    if not len(n) and not anchors:
        raise NotAvailable(NO_EVIDENCE)
    T, n = (points.T, n) if len(n) else (np.array([T_REFERENCE]), np.exp([anchors[0].value]))
    refraction = np.median((n**2 - 1) / (n**2 + 2) / curves.values(density, T))

    def baseline(T: Floats) -> Floats:
        share = np.minimum(refraction * curves.values(density, T), 0.8)
        return np.asarray(np.log((1 + 2 * share) / (1 - share)) / 2)

    form = Form("log-temperature-series", critical.T, subject.coldest(series), 0.87 * critical.T, 0.003)
    spread = Spread(0.05, 0.007, 0.0005, float(np.median(T)))
    prior = subject.liquid_prior(form, baseline, spread, 7, "the density, by Lorentz and Lorenz", anchors)
    return subject.fit(name, series, prior if anchors else replace(prior, T_range=None), REFRACTIVE_INDEX)
