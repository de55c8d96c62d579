"""The critical point and the vapor pressure, each of which needs the other (part 1, Figure 5)."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from tde_core.constants import ATMOSPHERE, R
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import handbooks, quantities, vapor_pressure
from tde_core.evaluation.pure.fits import fit_constant
from tde_core.evaluation.pure.quantities import LIQUID, Quantity
from tde_core.evaluation.pure.subject import Subject
from tde_core.models import curves
from tde_core.models.model import Model, constant
from tde_core.prediction.groups import Estimate

# Kirchhoff's equation holds up to about this pressure, in Pa.
_MODERATE_PRESSURE = 5e5
# The critical point is predicted again if the boiling point moves by more than this, in K.
_SETTLED, _MOST_ROUNDS = 1.0, 3
_USUAL_ZC = (0.16, 0.31)
# In ln p, between the predicted critical pressure and the end of the curve.
_FARTHEST_PC = 0.7


def boiling_from_data(
    subject: Subject, series: list[Series], from_structure: Estimate | None
) -> Estimate | None:
    """A first value, which needs no critical point. None if the data do not lead to one."""
    moderate = [part for one in series for part in one.without(one.values > _MODERATE_PRESSURE, "too high")]
    with suppress(NotAvailable):
        plain = vapor_pressure.fit_without_critical_point(
            subject, moderate if evidence.usable(moderate) else series, from_structure
        )
        return boiling_of(plain)
    return None


def vapor_pressure_and_critical_point(subject: Subject, boiling: Estimate | None = None) -> Model:
    """Leaves the critical temperature and pressure, and the boiling point for estimates, in the subject.

    `boiling` is one that other properties have led to.
    """
    series, from_structure = _starting_values(subject)
    subject.boiling = boiling or boiling_from_data(subject, series, from_structure) or from_structure
    try:
        for _ in range(_MOST_ROUNDS):
            Tc = _temperature(subject, series)
            pc = _pressure(subject, Tc)
            wagner, before = (
                vapor_pressure.fit_wagner(subject, series, Tc, pc, from_structure),
                subject.boiling,
            )
            if pc.value > ATMOSPHERE and wagner.basis != "predicted" and not boiling:
                subject.boiling = boiling_of(wagner) or subject.boiling
            is_settled = before is None or abs((subject.boiling or before).value - before.value) < _SETTLED
            if is_settled or "predicted" not in (Tc.basis, pc.basis):
                break
    except NotAvailable as error:
        return without_critical_point(subject, str(error))
    subject.models.update(criticalTemperature=Tc, criticalPressure=pc)
    return wagner


def without_critical_point(subject: Subject, reason: str) -> Model:
    """The vapor pressure. Only measured critical constants are left in the subject."""
    series, from_structure = _starting_values(subject)
    subject.attempt("criticalTemperature", lambda _: _measured(subject, quantities.CRITICAL_TEMPERATURE))
    subject.attempt("criticalPressure", lambda _: _measured(subject, quantities.CRITICAL_PRESSURE))
    if Tc := subject.models.get("criticalTemperature"):
        series = evidence.excluding(series, 0, Tc.value, "above the critical temperature")
    plain = vapor_pressure.fit_without_critical_point(subject, series, from_structure)
    return replace(plain, notes=(*plain.notes, f"Not a Wagner equation to a critical point: {reason}."))


def is_missed(subject: Subject) -> bool:
    """Whether the vapor pressure ends far from a predicted critical point, which is then not believed."""
    if not (point := subject.critical) or subject.models["criticalPressure"].basis != "predicted":
        return False
    end = curves.values(subject.models["vaporPressure"], [point.T])[0]
    return bool(abs(np.log(end / point.p)) > _FARTHEST_PC)


def share_doubts(subject: Subject) -> None:
    """The vapor pressure is no surer than the predicted temperatures that it was hung from."""
    pressure, Tc, crystal = map(
        subject.models.get, ("vaporPressure", "criticalTemperature", "sublimationPressure")
    )
    if not (pressure and Tc and Tc.basis == "predicted"):
        return
    if pressure.basis != "predicted":
        point: Estimate | None = Estimate(Tc.value, Tc.uncertainty, "")
    else:
        point = None if crystal and crystal.basis != "predicted" else _starting_values(subject)[1]
    if not point:
        return
    T = min(point.value, Tc.value)
    subject.models["vaporPressure"] = vapor_pressure.with_doubt_of_scale(pressure, T, point.uncertainty)


def _starting_values(subject: Subject) -> tuple[list[Series], Estimate | None]:
    return handbooks.without_false_boiling_point(
        vapor_pressure.series_of(subject), subject.estimate("boiling point")
    )


def volume(subject: Subject) -> Model:
    series = subject.data.constant(quantities.CRITICAL_VOLUME, LIQUID)
    if not (critical := subject.critical):
        return fit_constant(series, quantities.CRITICAL_VOLUME.unstated)
    factors = subject.data.constant(quantities.CRITICAL_COMPRESSIBILITY, LIQUID)
    series += [replace(one, values=one.values * R * critical.T / critical.p) for one in factors]
    estimate = subject.estimate("critical volume")
    if estimate:
        estimate = _within_usual_Zc(estimate, critical.p * estimate.value / (R * critical.T), 1.0)
    elif subject.is_molecular:
        # Pitzer's critical compressibility factor.
        value, pc = (
            (0.291 - 0.08 * min(critical.omega, 1)) * R * critical.T / critical.p,
            subject.models["criticalPressure"],
        )
        estimate = Estimate(
            value, value * np.hypot(0.08 * subject.strangeness, pc.uncertainty / pc.value), "Pitzer's Zc"
        )
    return fit_constant(series, quantities.CRITICAL_VOLUME.unstated, estimate)


def end_of_curve(found: Model, value: float, curve: str) -> Model:
    """A critical constant, moved to the end of a saturation curve so that the two agree."""
    relative = max(found.uncertainty / found.value, abs(np.log(value / found.value)))
    return constant(
        value, value * relative, found.basis, found.sources, (*found.notes, f"Adjusted to the {curve}.")
    )


def boiling_of(model: Model) -> Estimate | None:
    """None if the vapor pressure does not pass through 101325 Pa."""
    with suppress(NotAvailable):
        found = vapor_pressure.temperature_at(model, ATMOSPHERE)
        return Estimate(found.value, found.uncertainty, "its data")
    return None


def _measured(subject: Subject, quantity: Quantity, estimate: Estimate | None = None) -> Model:
    return fit_constant(subject.data.constant(quantity, LIQUID), quantity.unstated, estimate)


def _temperature(subject: Subject, series: list[Series]) -> Model:
    found = _measured(subject, quantities.CRITICAL_TEMPERATURE, subject.estimate("critical temperature"))
    melting = subject.models.get("normalFreezingPoint")
    if found.basis == "predicted":
        # A liquid that was measured was below its critical temperature.
        measured = [one for one in series if len(one.T) > 2] + [
            one for one in subject.data.curve(quantities.DENSITY, "liquid") if one.p is None
        ]
        hottest = max([melting.value if melting else 0.0, *evidence.joined(measured)[0].T])
        if hottest > found.value + (0 if melting and hottest == melting.value else found.uncertainty):
            raise NotAvailable("the compound is a liquid or solid above the predicted critical temperature")
    if subject.boiling and subject.boiling.value > 0.97 * found.value:
        raise NotAvailable("its boiling point is not below its critical temperature")
    return found


def _within_usual_Zc(estimate: Estimate, Zc: float, share: float) -> Estimate:
    """A predicted pc or Vc, moved by its share of the way to a compressibility factor that fluids have."""
    change = share * np.log(np.clip(Zc, *_USUAL_ZC) / Zc)
    value = estimate.value * np.exp(change)
    doubt = value * max(estimate.uncertainty / estimate.value, abs(change))
    return Estimate(value, doubt, estimate.method + ", held to a usual Zc") if change else estimate


def _pressure(subject: Subject, Tc: Model) -> Model:
    estimate, volume = subject.estimate("critical pressure"), subject.estimate("critical volume")
    if estimate and volume:
        # The volume is all but additive, so for a strange molecule it is the pressure that is wrong.
        estimate = _within_usual_Zc(estimate, estimate.value * volume.value / (R * Tc.value), 0.8)
    found = _measured(subject, quantities.CRITICAL_PRESSURE, estimate)
    if found.value < 1.5 * ATMOSPHERE:
        raise NotAvailable("its critical pressure would be hardly above the atmosphere's")
    return found
