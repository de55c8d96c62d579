"""Fitted equations of state against CoolProp's reference equations, which take no part in the fits."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from CoolProp import CoolProp

from tde_core.archive.snapshot import Snapshot
from tde_core.constants import Floats
from tde_core.evaluation.eos import sequence
from tde_core.evaluation.eos.case import gather
from tde_core.evaluation.eos.options import Options
from tde_core.evaluation.eos.points import CODES
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.evaluation.pure import reference
from tde_core.evaluation.results import Pure
from tde_core.streams.fluid_properties import fluid_property

# What CoolProp calls each property.
_OUTPUTS = {
    "vaporPressure": "P",
    "liquidMassDensity": "Dmass",
    "massDensity": "Dmass",
    "heatCapacityOfLiquid": "Cpmolar",
    "heatCapacityCp": "Cpmolar",
    "speedOfSoundInLiquid": "A",
    "speedOfSound": "A",
}


@dataclass(frozen=True)
class Fitted:
    """`pure` has the equation among its models. `seconds` is the processor time of reading its data and fitting."""

    pure: Pure
    seconds: float


def fitted(snapshot: Snapshot, pure: Pure, model: str) -> Fitted:
    started = time.process_time()
    *_, outcome = sequence.evaluate(snapshot, pure, model, Options())
    return Fitted(outcome.within(pure), time.process_time() - started)


def exact(pure: Pure, name: str, T: Floats, p: Floats | None) -> Floats:
    """NaN beyond the reference equation's range."""
    state, found = (
        CoolProp.AbstractState("HEOS", reference.fluid_name(pure.compound)),
        np.full(len(T), np.nan),
    )
    for i in np.flatnonzero((state.Tmin() <= T) & (state.Tmax() >= T) & (p is None or p <= state.pmax())):
        # CoolProp refuses a solid, and saturation above the critical point.
        with suppress(ValueError):
            state.update(*((CoolProp.QT_INPUTS, 0) if p is None else (CoolProp.PT_INPUTS, p[i])), T[i])
            found[i] = state.keyed_output(CoolProp.get_parameter_index(_OUTPUTS[name]))
    return found


def at_measured_states(snapshot: Snapshot, pure: Pure) -> list[float]:
    """Mean absolute deviations of liquid density, vapor pressure and speed of sound, where those were measured.

    The fit's votes even out the states, so that the crowd at room temperature counts as little as other regions.
    Where no speed of sound was measured, it is compared at the states of the densities.
    """
    with np.errstate(all="ignore"):
        case = gather(snapshot, pure)
    points, found = case.points, []
    densities = points.is_measured & (points.quantity == CODES["density"]) & points.is_liquid
    pressures, sounds = (
        points.is_measured & (points.quantity == CODES[name]) for name in ("pressure", "sound")
    )
    for saturated, single, wanted in (
        ("liquidMassDensity", "massDensity", densities),
        ("vaporPressure", "", pressures),
        ("speedOfSoundInLiquid", "speedOfSound", sounds if sounds.any() else densities),
    ):
        misses = np.full(len(wanted), np.nan)
        for name, rows in ((saturated, wanted & np.isnan(points.p)), (single, wanted & ~np.isnan(points.p))):
            T, p = points.T[rows], None if name == saturated else points.p[rows]
            if name == single and rows.any():
                # Both equations must take a state on the phase boundary for the same phase.
                boiling = np.fmax(
                    exact(pure, "vaporPressure", T, None), fluid_property(pure, "vaporPressure", T).value
                )
                p = np.where(points.is_liquid[rows], np.fmax(p, 1.001 * boiling), np.fmin(p, 0.98 * boiling))
            if rows.any():
                misses[rows] = np.abs(fluid_property(pure, name, T, p).value / exact(pure, name, T, p) - 1)
        known = np.isfinite(misses)
        found.append(float(np.average(misses[known], weights=case.votes[known])))
    return found


def on_a_grid(pure: Pure) -> Iterator[tuple[str, Floats, Floats]]:
    """For each property over all that is served: the relative deviations, and those over the uncertainty."""
    given, (Tc, pc) = (
        pure.model(EQUATION_OF_STATE).constants,
        (pure.model(f"critical{n}").value for n in ("Temperature", "Pressure")),
    )
    along = np.linspace(given["T_low"], 0.98 * Tc, 25)
    T, p = (
        a.ravel()
        for a in np.meshgrid(np.linspace(given["T_low"], 1.5 * Tc, 14), np.geomspace(0.05 * pc, 8e7, 9))
    )
    # Near saturation the two equations may differ on the phase.
    clear = ~(np.abs(np.log(p / exact(pure, "vaporPressure", T, None))) < 0.15)
    for name in _OUTPUTS:
        states = (along, None) if "iquid" in name or name == "vaporPressure" else (T[clear], p[clear])
        ours, true = fluid_property(pure, name, *states), exact(pure, name, *states)
        known = np.isfinite(ours.value + true)
        yield (
            name,
            np.abs(ours.value / true - 1)[known],
            (np.abs(ours.value - true) / ours.uncertainty)[known],
        )
