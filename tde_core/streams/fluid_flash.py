"""Flashes of one compound, on its equation of state."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from tde_core.constants import Bools, Floats, Ints, R
from tde_core.equilibrium.flashes import SPECIFICATIONS, VARIABLES, Equilibria
from tde_core.equilibrium.workspace import P_MIN, Status
from tde_core.errors import Unsupported
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.evaluation.results import Pure
from tde_core.models.helmholtz import registry, roots
from tde_core.models.helmholtz.states import States, Substance

# Walden's entropy of fusion, J/(mol K), as in `flags`.
_USUAL_FUSION_ENTROPY = 56.5


class _Split(NamedTuple):
    """A single phase has the same density in both places."""

    T: Floats
    p: Floats
    vapor_fraction: Floats
    liquid: Floats
    vapor: Floats

    def mean(self, substance: Substance, of: Callable[[States], Floats]) -> Floats:
        liquid, vapor = (of(States(substance, self.T, density)) for density in (self.liquid, self.vapor))
        return liquid + self.vapor_fraction * (vapor - liquid)

    def where(self, wanted: Bools, other: "_Split") -> "_Split":
        return _Split(*np.where(wanted, self, other))


def _energy(states: States) -> Floats:
    return states.enthalpy() - states.pressure() / states.density


def equilibria(
    pure: Pure, substance: Substance, z: Floats, given: Mapping[str, Floats], guess: Floats | float = np.nan
) -> Equilibria:
    """As `equilibrium.flashes.flash`. Above its critical temperature the fluid counts as vapor.

    `guess` is a temperature near the answer, which only saves time.
    """
    names, model = tuple(name for name in VARIABLES if name in given), pure.model(EQUATION_OF_STATE)
    if names not in SPECIFICATIONS:
        offered = "; ".join(" and ".join(pair) for pair in SPECIFICATIONS)
        raise Unsupported(f"a flash takes one of: {offered}. It was given {', '.join(given) or 'nothing'}")
    with np.errstate(all="ignore"):
        is_valid = np.isfinite([z[:, 0], *given.values()]).all(axis=0) & (z[:, 0] > 0)
        for name, column in given.items():
            is_valid &= (
                (column >= 0) & (column <= 1)
                if name == "vapor_fraction"
                else (column > 0) | (name in ("h", "s", "u"))
            )
        first, second = (np.where(is_valid, given[name], np.nan) for name in names)
        split = _solved(substance, names, first, second, model.constants["T_high"], guess)
        T, p, share, liquid, vapor = split
        volume, blank = (1 - share) / liquid + share / vapor, np.full(len(T), np.nan)
        h, s = (
            split.mean(substance, of) if substance.heat_capacity else blank
            for of in (States.enthalpy, States.entropy)
        )
        variables = np.column_stack([T, p, share, h, s, volume, h - p * volume, 0 * T])
        is_ok = np.isfinite(volume) & registry.is_served(model, T, p, slack=1e-9) & (p >= P_MIN)
    critical = substance.fluid.critical
    is_above_dome = ("vapor_fraction" in names) & (first > (critical.T if names[0] == "T" else critical.p))
    status = np.select(
        [~is_valid, is_ok, is_above_dome],
        [Status.INVALID_STATE, Status.OK, Status.NO_SOLUTION],
        Status.OUT_OF_RANGE,
    )
    variables[~is_ok] = np.nan
    for name in names:
        variables[:, VARIABLES.index(name)] = given[name]
    is_saturated = "vapor_fraction" in names
    x, y = (np.where(is_ok & (has | is_saturated), 1.0, np.nan)[:, None] for has in (share < 1, share > 0))
    return Equilibria(status, variables, x, y, blank[:, None])


def solids(pure: Pure, substance: Substance, T: Floats, p: Floats) -> Bools:
    """States × 1: below the melting point, and above the vapor pressure times exp[−ΔH_fus (1/T − 1/Tm)/R]."""
    melting, fusion = map(pure.models.get, ("normalFreezingPoint", "heatOfFusionAtNormalFreezingPoint"))
    if melting is None or not (melting.value > T).any():
        return np.zeros((len(T), 1), bool)
    heat = fusion.value if fusion else _USUAL_FUSION_ENTROPY * melting.value
    with np.errstate(all="ignore"):
        sublimation = substance.fluid.saturation(T).p * np.exp(-heat / R * (1 / T - 1 / melting.value))
    return np.asarray((melting.value > T) & (p > sublimation))[:, None]


def _solved(
    substance: Substance,
    names: tuple[str, ...],
    first: Floats,
    second: Floats,
    T_high: float,
    guess: Floats | float,
) -> _Split:
    fluid = substance.fluid
    match names:
        case ("T", "p"):
            return _single(substance, first, second, second > fluid.saturation(first).p)
        case (known, "vapor_fraction"):
            T = first if known == "T" else fluid.boiling_temperature(first)
            p, liquid, vapor = fluid.saturation(T)
            return _Split(T, p, second, liquid, vapor)
        case ("T", "v"):
            return _at_volume(substance, first, second)
        case ("v", "u"):
            return _at_energy(substance, first, second, T_high, guess)
    return _at_pressure(substance, first, second, T_high, guess, is_entropy=names[1] == "s")


def _single(substance: Substance, T: Floats, p: Floats, is_liquid: Bools) -> _Split:
    density = substance.fluid.density(T, p, is_liquid)
    return _Split(T, p, np.where(is_liquid & (substance.fluid.critical.T > T), 0.0, 1.0), density, density)


def _at_volume(substance: Substance, T: Floats, volume: Floats) -> _Split:
    fluid = substance.fluid
    p, liquid, vapor = fluid.saturation(T)
    share = (volume - 1 / liquid) / (1 / vapor - 1 / liquid)
    is_possible = (fluid.T_low <= T) & (
        volume * fluid.surface.equation.landmarks(fluid.surface.own).densest > 1
    )
    density = np.where(is_possible, 1 / volume, np.nan)
    alone = _Split(T, fluid.pressure(T, density), np.where(share <= 0, 0.0, 1.0), density, density)
    return _Split(T, p, share, liquid, vapor).where((share > 0) & (share < 1), alone)


def _at_energy(
    substance: Substance, volume: Floats, energy: Floats, T_high: float, guess: Floats | float
) -> _Split:
    def excess(T: Floats, rows: Ints) -> tuple[Floats, Floats]:
        both = _at_volume(substance, np.concatenate([T, T * (1 + 1e-7)]), np.tile(volume[rows], 2))
        here, ahead = np.split(both.mean(substance, _energy), 2)
        return here - energy[rows], (ahead - here) / (1e-7 * T)

    start = np.where(np.isnan(guess), 0.8 * substance.fluid.critical.T, guess) + 0 * energy
    return _at_volume(
        substance, roots.rising(excess, start, substance.fluid.T_low, 1.01 * T_high, 0.3), volume
    )


def _at_pressure(
    substance: Substance, p: Floats, wanted: Floats, T_high: float, guess: Floats | float, *, is_entropy: bool
) -> _Split:
    fluid, of = substance.fluid, States.entropy if is_entropy else States.enthalpy
    boiling = fluid.boiling_temperature(p)
    both = substance.saturated(boiling)
    least, most = of(both.liquid), of(both.vapor)
    is_mixed, is_liquid = (
        (least <= wanted) & (wanted <= most) & (least < most),
        (wanted < least) | (p > fluid.critical.p),
    )

    def excess(T: Floats, rows: Ints) -> tuple[Floats, Floats]:
        states = substance.at(T, p[rows], is_liquid[rows])
        return of(states) - wanted[rows], states.cp() / (T if is_entropy else 1)

    low = np.where(is_liquid, fluid.T_low, np.fmax(boiling, fluid.T_low))
    high = np.where(is_liquid, np.fmin(boiling, 1.01 * T_high), 1.01 * T_high)
    # Not at the boiling point itself, where cp may be infinite.
    start = np.where(is_liquid, (low + np.minimum(high, fluid.critical.T)) / 2, np.minimum(1.05 * low, high))
    start = np.where(np.isnan(guess), start, np.clip(guess, low, high))
    T = roots.rising(excess, np.where(is_mixed, np.nan, start + 0 * wanted), low, high, 0.3)
    mixed = _Split(boiling, p, (wanted - least) / (most - least), both.liquid.density, both.vapor.density)
    return mixed.where(is_mixed, _single(substance, T, p, is_liquid))
