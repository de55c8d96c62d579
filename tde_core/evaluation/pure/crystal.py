"""The crystal that melts: its sublimation pressure and enthalpy, and its heat capacity."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from chemicals import heat_capacity

from tde_core.compounds.identity import atom_counts
from tde_core.constants import COVERAGE, Floats, R
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import handbooks, quantities
from tde_core.evaluation.pure.fits import NO_EVIDENCE
from tde_core.evaluation.pure.priors import Candidate, Form, Prior, Spread, around
from tde_core.evaluation.pure.subject import Subject, typical_prior
from tde_core.models import curves
from tde_core.models.model import Model, as_rows
from tde_core.prediction.groups import is_organic_molecule

# Premelting raises a heat capacity above this share of the melting temperature.
_PREMELTING = 0.97
# In ln T, between the crystal's data and its melting point.
_WIDEST_GAP = 0.3


def _limits(
    subject: Subject, series: Sequence[Series], top: float = 1.0
) -> tuple[list[Series], float, float]:
    """The series, and the temperatures between which the crystal is stable as far as is known."""
    transition, melting = map(subject.models.get, ("solidTransitionTemperature", "normalFreezingPoint"))
    low, high = transition.value if transition else 0.0, top * melting.value if melting else np.inf
    if low >= 0.99 * high:
        raise NotAvailable("the crystal that melts is stable over too short a range")
    series = evidence.excluding(series, low, np.inf, "below a transition to another crystal")
    return evidence.excluding(series, 0, high * (1 + 1e-9), "at or above the melting point"), low, high


def sublimation_pressure(subject: Subject) -> Model:
    """The prior is vague: it is the constraints at the triple point that tie the curve to the liquid's."""
    series, low, high = _limits(subject, handbooks.reweighted(subject.data.saturation_pressure("crystal")))
    points, p = evidence.joined(series)
    liquid, fusion = map(subject.models.get, ("vaporPressure", "heatOfFusionAtNormalFreezingPoint"))
    follows = (
        liquid is not None
        and fusion is not None
        and liquid.constants["T_low"] - 1 < high < liquid.constants["T_high"]
    )
    if len(p):
        middle = np.argsort(points.T, kind="stable")[len(p) // 2]
        T, ln_p = points.T[middle], np.log(p[middle])
        slope = max(33 - 1.2 * ln_p, 8.0)
    elif liquid and fusion and follows:
        T, ln_p = high, np.log(curves.values(liquid, [high])[0])
        slope = curves.slopes(liquid, [high])[0] + fusion.value / (R * high)
    else:
        raise NotAvailable("it has no data, and the vapor pressure and enthalpy of fusion are not both known")
    high = min(high, 1.5 * max([T, *points.T])) if not follows else high
    form = Form("kirchhoff", T, max(low, 0.6 * min([T, *points.T])), high, 0.3)
    candidate = Candidate(form, np.array([ln_p, -slope, -3.5]), np.diag([5.0, 0.4 * slope, 2.5]))
    T_range = (max(form.T_low, 0.8 * high), high) if follows else None
    method = (
        "the vapor pressure and the enthalpy of fusion" if follows else "a typical entropy of sublimation"
    )
    return subject.fit(
        "sublimationPressure", series, Prior([candidate], method, T_range), quantities.SUBLIMATION
    )


def share_the_triple_point(subject: Subject) -> None:
    """The constraints took the melting point as exact, and saw only the covariance of the vapor pressure."""
    names = ("sublimationPressure", "vaporPressure", "normalFreezingPoint")
    solid, fluid, melting = map(subject.models.get, names)
    if not (solid and fluid and melting and solid.constants["T_high"] >= melting.value):
        return
    at, covariance = [melting.value], np.array(solid.covariance)
    kink = (curves.slopes(solid, at) - curves.slopes(fluid, at))[0]
    covariance[0, 0] += (kink * melting.uncertainty / melting.value / COVERAGE) ** 2
    beyond = max(fluid.T_range[0] / melting.value - 1, 0)
    if fluid.basis == "reference":
        covariance[0, 0] += (curves.relative_uncertainties(fluid, at)[0] / COVERAGE) ** 2
    elif solid.basis == "predicted":
        covariance[0, 0] += (fluid.constants["drift"] * beyond) ** 2
    # Where the liquid's evidence reaches the melting point, it is the crystal's there too.
    is_tied = fluid.basis != "predicted" and beyond < 0.02
    if is_tied and (gap := np.log(melting.value / solid.T_range[1])) > _WIDEST_GAP:
        # Over so long a stretch ΔCp is not constant, and the true curve bows away from Kirchhoff's.
        share, form = np.linspace(0, 1, 9), Form(solid.equation, **solid.constants)
        bow = form.through(3, melting.value * np.exp(-gap * share), 0.5 * gap**2 * share * (1 - share))
        covariance += np.outer(bow, bow)
    T_range = (solid.T_range[0], melting.value) if is_tied else solid.T_range
    subject.models["sublimationPressure"] = replace(solid, covariance=as_rows(covariance), T_range=T_range)


def sublimation_enthalpy(subject: Subject) -> Model:
    series, _, _ = _limits(subject, subject.data.curve(quantities.VAPORIZATION_ENTHALPY, "crystal"))
    if pressure := subject.models.get("sublimationPressure"):
        low, high = pressure.constants["T_low"], pressure.constants["T_high"]
        form = Form("log-temperature-series", high, low, high, 0.03)
        candidates = around(
            form, lambda T: np.log(R * T * curves.slopes(pressure, T)), Spread(0.3, 0.3, 0.05, high), 4, 1
        )
        prior = Prior(
            candidates,
            "the sublimation pressure, by Clapeyron's equation",
            (pressure.T_range[0], pressure.T_range[1]),
        )
    else:
        prior = typical_prior(series, -0.1, 0.07, 0.03)
    return subject.fit("heatOfSublimation", series, prior, quantities.VAPORIZATION_ENTHALPY)


def solid_heat_capacity(subject: Subject) -> Model:
    """About the estimate of Laštovka et al. (Fluid Phase Equilib. 2008, 268, 134), made to vanish as T³."""
    kinds = (quantities.HEAT_CAPACITY, quantities.SATURATION_HEAT_CAPACITY)
    series, low, high = _limits(
        subject, [one for kind in kinds for one in subject.data.curve(kind, "crystal")], _PREMELTING
    )
    series = evidence.excluding(series, 4.0, np.inf, "below 4 K")
    points, values = evidence.joined(series)
    atoms, grams = atom_counts(subject.known.compound.formula), 1000 * subject.known.molar_mass
    is_typical = is_organic_molecule(subject.known.compound) and 0.1 < atoms.total() / grams < 0.23
    is_predicted = is_typical and max(low, 150.0) < high < np.inf
    if not len(values) and not is_predicted:
        raise NotAvailable(NO_EVIDENCE)

    def usual(T: Floats) -> Floats:
        similarity = float(np.clip(atoms.total() / grams, 0.1, 0.22))
        found = np.array([heat_capacity.Lastovka_solid(min(t, 600.0), similarity, MW=grams) for t in T])
        return np.asarray(np.log(found * T**2 / (T**2 + 25**2)))

    shift = 0.0 if is_predicted else np.median(np.log(values) - usual(points.T))
    coldest = min([*([100.0] if is_predicted else []), *(0.9 * points.T)])
    high = high if is_predicted else min(high, 1.2 * points.T.max())
    form = Form("log-temperature-series", high, max(low, coldest), high, 0.1)
    spread = Spread(0.12 if is_predicted else 0.5, 0.15, 0.03, min(high, 300.0), lambda T: 1 + 200 / (T + 10))
    terms = 4 + int(2 * np.log(high / form.T_low))
    T_range = (max(form.T_low, 0.5 * high), high) if is_predicted else None
    prior = Prior(around(form, lambda T: usual(T) + shift, spread, terms), "Lastovka-Shaw", T_range)
    return subject.fit("heatCapacityOfSolid", series, prior, quantities.HEAT_CAPACITY)
