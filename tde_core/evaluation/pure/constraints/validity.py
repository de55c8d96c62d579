"""Constraints on a curve's shape. A valid curve has no violations, so they cost it nothing."""

import numpy as np

from tde_core.constants import Floats, R
from tde_core.evaluation.pure.subject import Subject
from tde_core.fitting.constrained import Trial, Violations
from tde_core.models import curves, pure_gas


def _above(values: Floats, tolerance: float) -> Floats:
    return np.maximum(values, 0) / tolerance


def waring(subject: Subject) -> Violations | None:
    """W = RT² d ln p/dT falls up to 0.7 Tc, and is convex from there on.

    The paper asks for convexity throughout, but an alcohol's W is truly concave when it is cold. That of
    hydrogen and helium rises at first.
    """
    if not (critical := subject.critical) or critical.omega < -0.1:
        return None
    cold, warm = critical.T * np.linspace(0.3, 0.7, 9), critical.T * np.linspace(0.7, 0.97, 10)

    def violations(trial: Trial) -> Floats:
        low, high = (np.log(np.maximum(T * trial.slope("vaporPressure", T), 1e-3)) for T in (cold, warm))
        rise = np.zeros((len(low), 0)) if subject.has_dimers else _above(np.diff(low), 3e-3)
        return np.hstack([rise, _above(-np.diff(high, 2), 3e-4)])

    return violations


def second_virial(subject: Subject) -> Violations | None:
    """dB/dT > 0 and d²B/dT² < 0."""
    critical = subject.need_critical()
    T = np.linspace(subject.models["virialCoefficient"].constants["T_low"], 3 * critical.T, 25)

    def violations(trial: Trial) -> Floats:
        B = trial.value("virialCoefficient", T) * critical.p / (R * critical.T)
        return np.hstack([_above(-np.diff(B), 1e-4), _above(np.diff(B, 2), 1e-4)])

    return violations


def compressibility(subject: Subject) -> Violations | None:
    """Below Tc, Z < 1, and along an isobar it rises ever more slowly."""
    critical, low = subject.need_critical(), subject.models["virialCoefficient"].constants["T_low"]
    T = np.linspace(low, critical.T, 14)
    # At each temperature, an isobar that stays within the reach of the virial equation however B moves.
    p = 0.25 * pure_gas.MOST_DEFECT * R * T / np.abs(curves.values(subject.models["virialCoefficient"], T))

    def violations(trial: Trial) -> Floats:
        colder, Z, warmer = (
            pure_gas.virial_compressibility(-trial.value("virialCoefficient", t) * p / (R * t))
            for t in (T, 1.02 * T, 1.04 * T)
        )
        return np.hstack(
            [_above(Z - 1, 1e-4), _above(colder - warmer, 1e-4), _above(colder + warmer - 2 * Z, 1e-4)]
        )

    return violations


def saturated_compressibility(subject: Subject) -> Violations | None:
    """Z of the saturated vapor falls ever faster with temperature."""
    Tc = subject.need_critical().T
    T = np.linspace(max(0.5 * Tc, subject.models["vaporNonideality"].constants["T_low"]), Tc, 21)

    def violations(trial: Trial) -> Floats:
        p = trial.value("vaporPressure", T)
        Z = pure_gas.saturated_compressibility(trial.value("vaporNonideality", T), p / p[:, -1:])
        return np.hstack([_above(np.diff(Z), 1e-4), _above(np.diff(Z, 2), 1e-4)])

    return violations
