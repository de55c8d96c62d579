"""Constraints that tie properties together. Each tolerance is what the equations' forms can be held to."""

import numpy as np

from tde_core.constants import COVERAGE, Floats, R
from tde_core.evaluation.pure.subject import Subject
from tde_core.fitting.constrained import Trial, Violations
from tde_core.models import curves, pure_gas

_P, _SUBLIMATION = "vaporPressure", "sublimationPressure"
# Below this pressure, in Pa, a vapor is ideal within a few per cent.
_LOW_PRESSURE = 2e4
# And below this one, that of an acid is mostly of single molecules, unless it is cold.
_MONOMER_PRESSURE, _MONOMER_TEMPERATURE = 100.0, 320.0


def _dilute_compressibility(subject: Subject, trial: Trial, name: str, T: Floats) -> Floats:
    """Of the vapor over the liquid or the crystal, by the virial equation if there is one."""
    if "virialCoefficient" not in subject.models:
        return np.ones((len(trial.moves), len(T)))
    B = trial.value(
        "virialCoefficient", np.maximum(T, subject.models["virialCoefficient"].constants["T_low"])
    )
    return pure_gas.virial_compressibility(-B * trial.value(name, T) / (R * T))


def _shared_range(subject: Subject, names: tuple[str, ...], low: float, high: float, count: int) -> Floats:
    domains = [subject.models[name].constants for name in names]
    low, high = max(low, *(d["T_low"] for d in domains)), min(high, *(d["T_high"] for d in domains))
    return np.linspace(1.001 * low, high / 1.001, count) if high > 1.01 * low else np.zeros(0)


def _at_low_pressure(subject: Subject, name: str, T: Floats) -> Floats:
    return T[curves.values(subject.models[name], T) < _LOW_PRESSURE]


def _coldest_liquid(subject: Subject) -> float:
    """Wagner's equation cannot follow the heat capacity far into the supercooled liquid, and need not."""
    melting, critical = subject.models.get("normalFreezingPoint"), subject.critical
    return max(
        min(subject.models[_P].T_range[0], melting.value if melting else 0),
        0.3 * critical.T if critical else 0,
    )


def virial_to_saturation(subject: Subject) -> Violations | None:
    """Up to 0.8 Tc the saturated vapor obeys the virial equation."""
    Tc = subject.need_critical().T
    T = _shared_range(subject, ("vaporNonideality", "virialCoefficient"), 0, 0.8 * Tc, 10)
    tolerance = 0.01 + 0.02 * (T / (0.8 * Tc)) ** 8

    def violations(trial: Trial) -> Floats:
        # Z = 1 + Bρ makes h = −B pc/(ZRT).
        virial = -trial.value("virialCoefficient", T) * trial.value(_P, Tc) / (R * T)
        virial /= _dilute_compressibility(subject, trial, _P, T)
        return np.asarray((trial.ln("vaporNonideality", T) - np.log(np.maximum(virial, 1e-3))) / tolerance)

    return violations


def critical_density(subject: Subject) -> Violations | None:
    """The densities of liquid and vapor meet at Tc, and their mean is smooth there."""
    Tc = subject.need_critical().T
    T = Tc * np.array([0.9, 0.95, 0.985, 1.0])

    def violations(trial: Trial) -> Floats:
        p, liquid = trial.value(_P, T), trial.value("liquidMassDensity", T)
        Z = pure_gas.saturated_compressibility(trial.value("vaporNonideality", T), p / p[:, -1:])
        at_Tc = Z[:, -1:] - p[:, -1:] * subject.known.molar_mass / (liquid[:, -1:] * R * Tc)
        # The law of the rectilinear diameter.
        diameter = (liquid + p * subject.known.molar_mass / (np.maximum(Z, 0.05) * R * T)) / (
            2 * liquid[:, -1:]
        ) - 1
        bow = diameter[:, 1:3] - diameter[:, :1] * (Tc - T[1:3]) / (Tc - T[0])
        return np.hstack([at_Tc / 1e-4, bow / 0.015])

    return violations


def _triple_point(subject: Subject) -> Floats | None:
    melting = subject.models.get("normalFreezingPoint")
    liquid, crystal = (subject.models[name].constants for name in (_P, _SUBLIMATION))
    if melting and liquid["T_low"] - 1 < melting.value <= min(crystal["T_high"], liquid["T_high"] / 1.001):
        return np.array([melting.value])
    return None


def triple_point_pressure(subject: Subject) -> Violations | None:
    if (T := _triple_point(subject)) is None:
        return None
    return lambda trial: (trial.ln(_P, T) - trial.ln(_SUBLIMATION, T)) / 1e-4


def transition_enthalpy(subject: Subject) -> Violations | None:
    """ΔH(sublimation) − ΔH(vaporization) = ΔH(fusion), at the triple point."""
    fusion = subject.models.get("heatOfFusionAtNormalFreezingPoint")
    if (T := _triple_point(subject)) is None or not fusion:
        return None
    tolerance = np.hypot(fusion.uncertainty / COVERAGE, (0.3 if subject.has_dimers else 0.003) * fusion.value)

    def violations(trial: Trial) -> Floats:
        kink = trial.slope(_SUBLIMATION, T) - trial.slope(_P, T)
        return np.asarray(
            (R * T * kink * _dilute_compressibility(subject, trial, _P, T) - fusion.value) / tolerance
        )

    return violations


def _clapeyron_at_low_pressure(subject: Subject, pressure: str, enthalpy: str) -> Violations | None:
    """ΔH = Z RT d ln p/d ln T. Without a virial coefficient, Z = 1 costs about p/(2 MPa)."""
    T = _shared_range(subject, (pressure, enthalpy), 0, np.inf, 10)
    T = T[(_MONOMER_TEMPERATURE if subject.has_dimers else 0) < T]
    p = curves.values(subject.models[pressure], T)
    T, p = (one[p < (_MONOMER_PRESSURE if subject.has_dimers else 6e5)] for one in (T, p))
    tolerance = (
        0.05 if subject.has_dimers else 0.002 + p / (2e7 if "virialCoefficient" in subject.models else 1e6)
    )

    def violations(trial: Trial) -> Floats:
        derived = R * T * trial.slope(pressure, T) * _dilute_compressibility(subject, trial, pressure, T)
        return np.asarray((trial.ln(enthalpy, T) - np.log(np.maximum(derived, 1.0))) / tolerance)

    return violations if len(T) else None


def vaporization_enthalpy(subject: Subject) -> Violations | None:
    """ΔH = (Z_vapor − Z_liquid) RT d ln p/d ln T."""
    if not ((critical := subject.critical) and "vaporNonideality" in subject.models):
        return _clapeyron_at_low_pressure(subject, _P, "heatOfVaporization")
    T = _shared_range(subject, (_P, "vaporNonideality"), 0, 0.98 * critical.T, 14)
    tolerance = 0.002 + 0.01 * (T / critical.T) ** 20

    def violations(trial: Trial) -> Floats:
        p = trial.value(_P, T)
        vapor = pure_gas.saturated_compressibility(
            trial.value("vaporNonideality", T), p / trial.value(_P, critical.T)
        )
        liquid = p * subject.known.molar_mass / (trial.value("liquidMassDensity", T) * R * T)
        derived = R * T * trial.slope(_P, T) * (vapor - liquid)
        return np.asarray((derived / trial.value("heatOfVaporization", T) - 1) / tolerance)

    return violations


def sublimation_enthalpy(subject: Subject) -> Violations | None:
    return _clapeyron_at_low_pressure(subject, _SUBLIMATION, "heatOfSublimation")


def _heat_capacity_difference(
    subject: Subject, pressure: str, condensed: str, low: float
) -> Violations | None:
    """d(ΔH to the ideal gas)/dT = cp(ideal gas) − cp(condensed)."""
    high = 0.66 * critical.T if (critical := subject.critical) else np.inf
    low = max(low, subject.models["idealGasHeatCapacity"].constants["T_low"])
    T = _at_low_pressure(subject, pressure, _shared_range(subject, (pressure, condensed), low, high, 8))
    if len(T) < 2 or subject.has_dimers:
        return None
    middle, has_virial = (T[1:] + T[:-1]) / 2, "virialCoefficient" in subject.models
    gap = np.abs(
        np.diff(
            [curves.values(subject.models[n], middle) for n in (condensed, "idealGasHeatCapacity")], axis=0
        )[0]
    )
    # Kirchhoff's equation has a constant difference, and Wagner's little more freedom.
    tolerance = 1.5 + gap * (0.04 * subject.strangeness if pressure == _P and has_virial else 0.3)

    def violations(trial: Trial) -> Floats:
        enthalpy = R * T * trial.slope(pressure, T) * _dilute_compressibility(subject, trial, pressure, T)
        if has_virial:
            warm = np.maximum(T, subject.models["virialCoefficient"].constants["T_low"])
            B, warmer = (trial.value("virialCoefficient", t) for t in (warm, 1.001 * warm))
            enthalpy += trial.value(pressure, T) * (1000 * (warmer - B) - B)
        difference = trial.value("idealGasHeatCapacity", middle) - trial.value(condensed, middle)
        return np.asarray((np.diff(enthalpy) / np.diff(T) - difference) / tolerance)

    return violations


def liquid_heat_capacity(subject: Subject) -> Violations | None:
    return _heat_capacity_difference(subject, _P, "heatCapacityOfLiquid", _coldest_liquid(subject))


def solid_heat_capacity(subject: Subject) -> Violations | None:
    return _heat_capacity_difference(subject, _SUBLIMATION, "heatCapacityOfSolid", 0.0)
