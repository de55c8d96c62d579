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
from tde_core.models.model import Model, constant
from tde_core.prediction.groups import Estimate

# Kirchhoff's equation holds up to about this pressure, in Pa.
_MODERATE_PRESSURE = 5e5
# The critical point is predicted again if the boiling point moves by more than this, in K.
_SETTLED, _MOST_ROUNDS = 1.0, 3


def boiling_from_data(
    subject: Subject, series: list[Series], from_structure: Estimate | None
) -> Estimate | None:
    """A first value, which needs no critical point. None if the data do not lead to one."""
    moderate = [part for one in series for part in one.without(one.values > _MODERATE_PRESSURE, "too high")]
    with suppress(NotAvailable):
        plain = vapor_pressure.fit_without_critical_point(
            subject, moderate if evidence.usable(moderate) else series, from_structure
        )
        return _boiling_of(plain)
    return None


def vapor_pressure_and_critical_point(subject: Subject) -> Model:
    """Leaves the critical temperature and pressure, and the boiling point for estimates, in the subject."""
    series, from_structure = handbooks.without_false_boiling_point(
        vapor_pressure.series_of(subject), subject.estimate("boiling point")
    )
    subject.boiling = boiling_from_data(subject, series, from_structure) or from_structure
    try:
        for _ in range(_MOST_ROUNDS):
            Tc, pc = _temperature(subject, series), _pressure(subject)
            wagner, before = (
                vapor_pressure.fit_wagner(subject, series, Tc, pc, from_structure),
                subject.boiling,
            )
            if pc.value > ATMOSPHERE and wagner.basis != "predicted":
                subject.boiling = _boiling_of(wagner)
            is_settled = before is None or abs((subject.boiling or before).value - before.value) < _SETTLED
            if is_settled or "predicted" not in (Tc.basis, pc.basis):
                break
    except NotAvailable as error:
        subject.attempt("criticalTemperature", lambda _: _measured(subject, quantities.CRITICAL_TEMPERATURE))
        subject.attempt("criticalPressure", lambda _: _measured(subject, quantities.CRITICAL_PRESSURE))
        if Tc_found := subject.models.get("criticalTemperature"):
            series = evidence.excluding(series, 0, Tc_found.value, "above the critical temperature")
        plain = vapor_pressure.fit_without_critical_point(subject, series, from_structure)
        return replace(plain, notes=(*plain.notes, f"Not a Wagner equation to a critical point: {error}."))
    subject.models.update(criticalTemperature=Tc, criticalPressure=pc)
    return wagner


def volume(subject: Subject) -> Model:
    series = subject.data.constant(quantities.CRITICAL_VOLUME, LIQUID)
    if not (critical := subject.critical):
        return fit_constant(series, quantities.CRITICAL_VOLUME.unstated)
    factors = subject.data.constant(quantities.CRITICAL_COMPRESSIBILITY, LIQUID)
    series += [replace(one, values=one.values * R * critical.T / critical.p) for one in factors]
    estimate = subject.estimate("critical volume")
    if not estimate and subject.is_molecular:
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


def _boiling_of(model: Model) -> Estimate:
    found = vapor_pressure.temperature_at(model, ATMOSPHERE)
    return Estimate(found.value, found.uncertainty, "its data")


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


def _pressure(subject: Subject) -> Model:
    found = _measured(subject, quantities.CRITICAL_PRESSURE, subject.estimate("critical pressure"))
    if found.value < 1.5 * ATMOSPHERE:
        raise NotAvailable("its critical pressure would be hardly above the atmosphere's")
    return found
