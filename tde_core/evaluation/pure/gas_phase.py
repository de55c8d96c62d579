"""The gas: its virial coefficients, the saturated vapor, and the polar term that mixtures use."""

from dataclasses import replace

import numpy as np
from chemicals.virial import BVirial_Xiang, CVirial_Orbey_Vera

from tde_core.constants import COVERAGE, Floats, R
from tde_core.errors import NotAvailable
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import phases, quantities
from tde_core.evaluation.pure.priors import Form, Prior, Spread, around, virial_forms
from tde_core.evaluation.pure.subject import Critical, Subject
from tde_core.models import curves, virial
from tde_core.models.model import Model, constant
from tde_core.prediction.corresponding_states import vapor_compressibility

_PRIOR_SPREAD = 0.015
DIMERS = "It forms dimers in the vapor, which is not modelled: distrust y and the enthalpy."


def _below_ceiling(series: list[Series], form: Form) -> list[Series]:
    found = []
    for one in series:
        gap = (form.ceiling or 0) - one.values
        moved = replace(
            one, values=gap, uncertainty=np.maximum(one.uncertainty * np.abs(one.values / gap), 0.005)
        )
        found += moved.without(gap <= 0, "not a possible value")
    return found


def _simple_gas(subject: Subject) -> Critical:
    critical = subject.need_critical()
    if subject.has_dimers or not subject.is_molecular:
        raise NotAvailable("its vapor is not made of single molecules")
    return critical


def third_coefficient(subject: Subject) -> Model:
    """Orbey and Vera, AIChE J. 1983, 29, 107."""
    Tc, pc, omega, T_doubt = _simple_gas(subject)
    form = virial_forms(Tc, pc)[1]

    def baseline(T: Floats) -> Floats:
        C = np.array([CVirial_Orbey_Vera(t, Tc, pc, min(omega, 0.6))[0] for t in T])
        return np.asarray(np.log((form.ceiling or 0) - C))

    size = 0.015 * subject.strangeness**1.5
    spread = Spread(size / 3, 0, size, Tc, lambda T: np.minimum((Tc / T) ** 9, 12) + 0.3, T_doubt=T_doubt)
    series = _below_ceiling(subject.data.curve(quantities.THIRD_VIRIAL, "gas"), form)
    prior = Prior(around(form, baseline, spread, 12, 1), "Orbey-Vera", (0.8 * Tc, 3 * Tc))
    return subject.fit("thirdVirialCoefficient", series, prior, quantities.THIRD_VIRIAL)


def second_coefficient(subject: Subject) -> Model:
    """Xiang (Chem. Eng. Sci. 2002, 57, 1439) where Zc was measured and ω < 0.45; else Tsonopoulos."""
    Tc, pc, omega, T_doubt = _simple_gas(subject)
    form, (pressure, volume) = virial_forms(Tc, pc)[0], subject.need("criticalPressure", "criticalVolume")
    Zc = pc * volume.value / (R * Tc)
    knows_Zc = "predicted" not in (pressure.basis, volume.basis) and 0.18 < Zc < 0.31 and 0 < omega < 0.45

    def baseline(T: Floats) -> Floats:
        if knows_Zc:
            B = np.array([BVirial_Xiang(t, Tc, pc, volume.value, omega)[0] for t in T])
        else:
            B = np.array([virial.reduced_coefficient(t / Tc, min(omega, 1.2), 0.0) for t in T]) * R * Tc / pc
        return np.asarray(np.log((form.ceiling or 0) - B))

    def association(T: Floats) -> Floats:
        return np.asarray(0.1 * subject.strangeness**1.5 * np.maximum(Tc / T - 0.8, 0) ** 1.5)

    level = np.hypot(0.02 * subject.strangeness, pressure.uncertainty / pc / COVERAGE)
    spread = Spread(
        level, 0.03, 0.01 * subject.strangeness**1.5, Tc, lambda T: 1 + (Tc / T) ** 2, (association,), T_doubt
    )
    series = _below_ceiling(
        subject.data.curve(quantities.SECOND_VIRIAL, "gas") + _from_densities(subject), form
    )
    prior = Prior(
        around(form, baseline, spread, 8, 1), "Xiang" if knows_Zc else "Tsonopoulos", (0.5 * Tc, 3 * Tc)
    )
    return subject.fit("virialCoefficient", series, prior, quantities.SECOND_VIRIAL)


def _from_densities(subject: Subject) -> list[Series]:
    """B = (Z − 1)/ρ − Cρ, from single-phase points up to a quarter of the critical density."""
    third, volume = subject.need("thirdVirialCoefficient", "criticalVolume")
    found = []
    for one in phases.assigned(subject, quantities.DENSITY)[1]:
        if one.p is not None:
            density = one.values / subject.known.molar_mass
            Z, T = (
                one.p / (density * R * one.T),
                np.clip(one.T, third.constants["T_low"], third.constants["T_high"]),
            )
            B = (Z - 1) / density - curves.values(third, T) * density
            doubt = np.hypot(Z * one.uncertainty / density, curves.uncertainties(third, T) * density)
            moved = replace(one, values=B, uncertainty=doubt / np.maximum(np.abs(B), 1e-12))
            found += moved.without(density * volume.value > 0.25, "measured on the dense gas")
    return found


def nonideality(subject: Subject) -> Model:
    """The h of `models.pure_gas`. Its prior is vague: constraints tie it to B and the critical density."""
    Tc, pc, _, _ = subject.need_critical()
    pressure, second, density = subject.need("vaporPressure", "virialCoefficient", "liquidMassDensity")
    mass = subject.known.molar_mass

    def defect(T: Floats) -> Floats:
        return np.clip(-curves.values(second, T) * curves.values(pressure, T) / (R * T), 1e-300, 0.42)

    Zc = float(np.clip(pc * mass / (curves.values(density, [Tc])[0] * R * Tc), 0.12, 0.35))
    at_Tc = defect(np.array([Tc]))[0]

    def baseline(T: Floats) -> Floats:
        x, reduced_p = defect(T), curves.values(pressure, T) / pc
        Z = vapor_compressibility(x, T / Tc, 1 - at_Tc - at_Tc / (1 - Zc))
        return np.log(np.where(x > 1e-6, 1 - Z, x) / reduced_p)

    series = []
    for one in phases.assigned(subject, quantities.DENSITY)[1]:
        if one.p is None:
            T = np.minimum(one.T, Tc)
            p = curves.values(pressure, T)
            Z = p * mass / (one.values * R * T)
            doubt = Z * np.hypot(one.uncertainty, curves.relative_uncertainties(pressure, T))
            moved = replace(one, values=(1 - Z) * pc / p, uncertainty=doubt / np.abs(1 - Z))
            series += moved.without((doubt > 1 - Z) | (p < 0.02 * pc), "too near the ideal gas to tell more")
    form = Form("coexistence-series", Tc, second.constants["T_low"], Tc, 0.0)

    def near_critical(T: Floats) -> Floats:
        return np.asarray(0.1 * (1 - T / Tc) ** 0.35)

    spread = Spread(0.3, 0.5, 0.02 * subject.strangeness, Tc, lambda T: (Tc / T) ** 4, (near_critical,))
    prior = Prior(
        around(form, baseline, spread, 9, 1), "the virial equation and the critical density", (0.5 * Tc, Tc)
    )
    return subject.fit("vaporNonideality", series, prior, quantities.SECOND_VIRIAL)


def polar_term(subject: Subject) -> Model:
    """The `a` of `models.virial` for which ΔH = RT (d ln p/d ln T)(1 + (B − v)p/RT) at 0.7 Tc."""
    Tc, pc, omega, _ = subject.need_critical()
    (pressure, enthalpy, density), T = (
        subject.need("vaporPressure", "heatOfVaporization", "liquidMassDensity"),
        0.7 * Tc,
    )
    if subject.has_dimers:
        return constant(0, 0.3, "predicted", notes=(DIMERS,))
    if enthalpy.basis == "predicted":
        return constant(0, COVERAGE * _PRIOR_SPREAD, "predicted")
    p, volume = (
        curves.values(pressure, [T])[0],
        subject.known.molar_mass / curves.values(density, [T])[0],
    )
    measured = curves.values(enthalpy, [T])[0] / (R * T * curves.slopes(pressure, [T])[0]) + volume * p / (
        R * T
    )
    plain, with_one = (1 + virial.reduced_coefficient(0.7, omega, a) * p / pc / 0.7 for a in (0.0, 1.0))
    doubt = (
        np.hypot.reduce([curves.relative_uncertainties(model, [T])[0] for model in (enthalpy, pressure)])
        / COVERAGE
    )
    from_data = ((with_one - plain) / doubt) ** 2
    information = from_data + _PRIOR_SPREAD**-2
    value = (measured - plain) / (with_one - plain) * from_data / information
    # Tsonopoulos's form is itself good to a few per cent only.
    return constant(np.clip(value, -0.1, 0.1), COVERAGE * np.hypot(information**-0.5, 0.003), enthalpy.basis)
