"""Single-phase points, assigned to the liquid or the gas by the evaluated phase diagram."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tde_core.constants import T_REFERENCE, Bools, Floats
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure.quantities import Quantity
from tde_core.evaluation.pure.subject import Subject
from tde_core.models import curves
from tde_core.prediction.corresponding_states import tait_parameters

COMPRESSED = "measured on the compressed liquid"
# The pressure above saturation, over Tait's B + p_sat, up to which a rough correction will do.
SLIGHT_COMPRESSION = 0.02
# A phase's label is believed until the pressure is this many times on the wrong side of the vapor pressure.
_BENEFIT_OF_DOUBT = 2.0


def saturation_pressure(subject: Subject, T: Floats) -> Floats:
    """Infinite above the critical temperature, and zero if it is not known."""
    if "vaporPressure" not in subject.models:
        return np.zeros(len(T))
    model, critical = subject.models["vaporPressure"], subject.critical
    p = curves.values(model, np.clip(T, model.constants["T_low"], model.constants["T_high"]))
    return np.where((critical.T if critical else np.inf) > T, p, np.inf)


def stiffness(subject: Subject, T: Floats) -> Floats:
    """An estimate of Tait's B + p_sat, in Pa."""
    if not (critical := subject.critical):
        return np.asarray(2e8 * np.exp(1.2 * (1 - np.minimum(T / T_REFERENCE, 2))))
    T = np.minimum(T, 0.99 * critical.T)
    B = tait_parameters(T, critical.T, critical.p, critical.omega)[1]
    return np.maximum(B + saturation_pressure(subject, T), 0.02 * critical.p)


def excess_pressure(subject: Subject, one: Series) -> Floats:
    """Of a liquid over its vapor pressure."""
    return (
        np.zeros(len(one.T)) if one.p is None else np.maximum(one.p - saturation_pressure(subject, one.T), 0)
    )


def assigned(subject: Subject, quantity: Quantity) -> tuple[list[Series], list[Series]]:
    """The series of the liquid, and those of the gas, which includes all above the critical temperature."""
    liquid: list[Series] = []
    gas: list[Series] = []
    for state, margin in (("liquid", 1 / _BENEFIT_OF_DOUBT), ("fluid", 1.0), ("gas", _BENEFIT_OF_DOUBT)):
        for one in subject.data.curve(quantity, state):  # type: ignore[arg-type]
            if one.reason or one.p is None or "vaporPressure" not in subject.models:
                unknown = "its phase cannot be told without a vapor pressure" if state == "fluid" else ""
                (gas if state == "gas" else liquid).append(replace(one, reason=one.reason or unknown))
                continue
            is_liquid: Bools = one.p >= margin * saturation_pressure(subject, one.T)
            if state == "fluid":
                liquid.append(one.where(is_liquid))
                gas.append(one.where(~is_liquid))
            elif state == "liquid":
                liquid += one.without(~is_liquid, "given as a liquid where the compound is a gas")
            else:
                gas += one.without(is_liquid, "given as a gas where the compound is a liquid")
    if critical := subject.critical:
        liquid = evidence.excluding(liquid, 0, critical.T, "at or above the critical temperature")
    return [one for one in liquid if len(one.T)], [one for one in gas if len(one.T)]


def at_saturation(subject: Subject, series: Sequence[Series], effect: float) -> list[Series]:
    """A liquid's values, which pressure raises by about `effect` × (p − p_sat)/(B + p_sat)."""
    found = []
    for one in series:
        if one.reason or one.p is None:
            found.append(one)
            continue
        squeeze = excess_pressure(subject, one) / stiffness(subject, one.T)
        change = effect * np.minimum(squeeze, 1)
        moved = replace(
            one, values=one.values * np.exp(-change), uncertainty=np.hypot(one.uncertainty, change / 2)
        )
        found += moved.without(squeeze > SLIGHT_COMPRESSION, COMPRESSED)
    return found


def liquid(subject: Subject, quantity: Quantity, effect: float) -> list[Series]:
    """The series of the saturated liquid."""
    return at_saturation(subject, assigned(subject, quantity)[0], effect)


def dilute_gas(subject: Subject, quantity: Quantity) -> list[Series]:
    """Up to 2 % of the critical density, where transport properties are near their limits."""
    critical, found = subject.critical, []
    for one in assigned(subject, quantity)[1]:
        p = saturation_pressure(subject, one.T) if one.p is None else one.p
        highest = 0.07 * critical.p * one.T / critical.T if critical else 2e5
        found += one.without(p > highest, "measured on the dense gas")
    return found
