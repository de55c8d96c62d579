"""The enthalpy of vaporization, and the heat capacities of the ideal gas and the liquid."""

from dataclasses import replace

import numpy as np
from chemicals.heat_capacity import Rowlinson_Bondi

from tde_core.constants import COVERAGE, Floats, R
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import phases
from tde_core.evaluation.pure.fits import NO_EVIDENCE
from tde_core.evaluation.pure.priors import Anchor, Form, Prior, Spread, around
from tde_core.evaluation.pure.quantities import HEAT_CAPACITY, SATURATION_HEAT_CAPACITY, VAPORIZATION_ENTHALPY
from tde_core.evaluation.pure.subject import Subject, typical_prior
from tde_core.models import curves
from tde_core.models.model import Model
from tde_core.prediction import groups
from tde_core.prediction.corresponding_states import compressibility_gap
from tde_core.prediction.estimates import OWN_METHOD

_CLAPEYRON = "the vapor pressure, by Clapeyron's equation"
GAS_ANCHORS = (300.0, 800.0)


def vaporization_enthalpy(subject: Subject) -> Model:
    """The priors are vague: it is Clapeyron's constraint that brings in the vapor pressure."""
    series, pressure = (
        subject.data.curve(VAPORIZATION_ENTHALPY, "liquid"),
        subject.models.get("vaporPressure"),
    )
    if not pressure:
        prior = typical_prior(series, -0.3, 0.2, 0.05)
    elif critical := subject.critical:
        Tc = critical.T
        series = evidence.excluding(series, 0, 0.99 * Tc, "too near the critical temperature")
        pivot = float(np.clip(np.mean(pressure.T_range), 0.45 * Tc, 0.7 * Tc))
        gap = compressibility_gap(pivot / Tc, curves.values(pressure, [pivot])[0] / critical.p)
        level = np.log(R * pivot * curves.slopes(pressure, [pivot])[0] * gap)

        def ln_tau(T: Floats) -> Floats:
            return np.log((1 - T / Tc) / (1 - pivot / Tc))

        others = (lambda T: 0.03 * ln_tau(T),)
        spread = Spread(
            0.3 if subject.has_dimers else 0.15, 0.2, 0.03, pivot, others=others, T_doubt=critical.T_doubt
        )
        candidates = around(
            Form("watson-expansion", Tc, 0.2 * Tc, Tc, 0.03), lambda T: level + 0.38 * ln_tau(T), spread, 6, 1
        )
        prior = Prior(candidates, _CLAPEYRON, (pressure.T_range[0], min(pressure.T_range[1], 0.95 * Tc)))
    else:
        low, high = pressure.constants["T_low"], min(pressure.constants["T_high"], 1.1 * pressure.T_range[1])
        form, spread = Form("log-temperature-series", high, low, high, 0.05), Spread(0.3, 0.3, 0.05, high)
        candidates = around(form, lambda T: np.log(R * T * curves.slopes(pressure, T)), spread, 5, 1)
        prior = Prior(candidates, _CLAPEYRON, (pressure.T_range[0], pressure.T_range[1]))
    return subject.fit("heatOfVaporization", series, prior, VAPORIZATION_ENTHALPY)


def gas_heat_capacity(subject: Subject) -> Model:
    series = subject.data.curve(HEAT_CAPACITY, "ideal gas")
    points, values = evidence.joined(series)
    is_well_covered = len(values) > 5 and points.T.max() > 3 * points.T.min()
    low, high = (
        (points.T.min(), points.T.max())
        if is_well_covered
        else (min([200.0, *points.T]), max([1000.0, *points.T]))
    )
    form, grid = Form("heat-capacity-series", 300.0, low, high, 0.15), np.geomspace(250, 1000, 30)
    anchors: list[Anchor] = []
    prediction = None if is_well_covered else groups.gas_heat_capacity(subject.known.compound, grid)
    if prediction:
        estimates, doubt, method = prediction
        shape = np.polynomial.Polynomial.fit(np.log(grid), np.log(estimates), 3)
        spread = Spread(doubt / COVERAGE, doubt / 2, doubt / 8, 500.0, lambda T: 1 + (250 / T) ** 3)
        for T in GAS_ANCHORS:
            if found := subject.estimate(f"gas heat capacity at {T:g} K"):
                anchors.append(
                    Anchor((T,), (1.0,), np.log(found.value), found.uncertainty / found.value / COVERAGE)
                )
        method += f", and {OWN_METHOD}" if anchors else ""
        prior = Prior(around(form, lambda T: shape(np.log(T)), spread, 6), method, (250.0, 1000.0), anchors)
    elif len(values):
        level, spread = np.log(np.median(values)), Spread(1.0, 0.4, 0.1, float(np.median(points.T)))
        prior = Prior(around(form, lambda T: level + 0 * T, spread, 8, 2), "a constant")
    else:
        raise NotAvailable(NO_EVIDENCE)
    return subject.fit("idealGasHeatCapacity", series, prior, HEAT_CAPACITY)


def _liquid_series(subject: Subject) -> list[Series]:
    """(cp − c_sat)/R = exp(20.1 Tr − 17.9) (Poling et al., The Properties of Gases and Liquids, eq 6-6.5)."""
    along_saturation = phases.liquid(subject, SATURATION_HEAT_CAPACITY, 0)
    if critical := subject.critical:
        for i, one in enumerate(along_saturation):
            gap = R * np.exp(20.1 * np.minimum(one.T / critical.T, 1) - 17.9)
            doubt = np.hypot(one.uncertainty, gap / 2 / one.values)
            along_saturation[i] = replace(one, values=one.values + gap, uncertainty=doubt)
    return phases.liquid(subject, HEAT_CAPACITY, -0.03) + along_saturation


def liquid_heat_capacity(subject: Subject) -> Model:
    series, critical, gas = (
        _liquid_series(subject),
        subject.critical,
        subject.models.get("idealGasHeatCapacity"),
    )
    if not (critical and gas):
        return subject.fit(
            "heatCapacityOfLiquid", series, typical_prior(series, 0.45, 0.3, 0.05), HEAT_CAPACITY
        )
    Tc, factor = critical.T, subject.strangeness

    def baseline(T: Floats) -> Floats:
        omega = float(np.clip(critical.omega, 0, 1))
        return np.log(
            [Rowlinson_Bondi(t, Tc, omega, cp) for t, cp in zip(T, curves.values(gas, T), strict=True)]
        )

    level = np.hypot(0.04 * factor, curves.relative_uncertainties(gas, [0.55 * Tc])[0] / COVERAGE)
    others = (lambda T: 0.03 * np.log((1 - T / Tc) / 0.45),)
    spread = Spread(
        level, 0.07 * factor**2, 0.015 * factor**1.5, 0.55 * Tc, others=others, T_doubt=critical.T_doubt
    )
    form = Form("critical-power-series", Tc, subject.coldest(series), 0.96 * Tc, 0.05)
    prior = subject.liquid_prior(
        form, baseline, spread, 8, "Rowlinson-Bondi", subject.anchors("liquid heat capacity")
    )
    return subject.fit("heatCapacityOfLiquid", series, prior, HEAT_CAPACITY)
