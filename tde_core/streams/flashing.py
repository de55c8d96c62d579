"""Flashes of a package, with their basis, flags and uncertainties."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from tde_core.constants import Bools, Floats, Ints
from tde_core.equilibrium import flashes
from tde_core.equilibrium.workspace import ENERGY, ENTHALPY, ENTROPY, PRESSURE, TEMPERATURE, VOLUME, Status
from tde_core.errors import InvalidInput
from tde_core.models import table
from tde_core.models.model import Basis
from tde_core.streams import correlated_properties, flags, fluid_flash, fluid_phase, fluids
from tde_core.streams import uncertainty as doubt
from tde_core.streams.package import Package

_EXCESS_VOLUME = correlated_properties.VOLUME.excess


@dataclass(frozen=True)
class States:
    """Columns in SI units, per mole. The liquid `x`, vapor `y` and second liquid `x2` are states × components.

    A phase that is absent is NaN.
    """

    T: Floats
    p: Floats
    vapor_fraction: Floats
    h: Floats
    s: Floats
    v: Floats
    u: Floats
    second_liquid_fraction: Floats
    liquid_fraction: Floats
    x: Floats
    y: Floats
    x2: Floats


@dataclass(frozen=True)
class Flashes(States):
    """What was not given is NaN where a state failed. `solid` and `supercritical` are states × components.

    `uncertainty` is expanded (95 %), and `budget` has its parts, keyed as `uncertainty.Budget` says.
    """

    status: Ints
    extrapolated: Bools
    solid: Bools
    supercritical: Bools
    basis: Basis
    uncertainty: States | None
    budget: dict[tuple[int, ...] | str, States]

    @property
    def ok(self) -> Bools:
        return np.asarray(self.status == Status.OK)


def explain(status: int, package: Package) -> str:
    beyond_activity = f"; for dense gases and compressed liquids use peng-robinson, not {package.model}"
    advice = beyond_activity if package.family == table.ACTIVITY else ""
    if package.is_fluid and status == Status.OUT_OF_RANGE:
        advice = f", which is {fluids.limits(package.pures[0])}"
    return {
        Status.INVALID_STATE: "T, p and v must be positive and finite, the vapor fraction from 0 to 1,"
        " and the amounts finite, not negative and not all zero",
        Status.NO_SOLUTION: f"no such equilibrium was found{advice}",
        Status.NOT_CONVERGED: "the calculation did not converge",
        Status.THREE_LIQUIDS: "three liquids form here, and the flash solves two at most",
        Status.OUT_OF_RANGE: f"the state is beyond the model's range{advice}",
    }[Status(status)]


def flash(
    package: Package,
    z: Floats,
    given: Mapping[str, Floats],
    with_uncertainty: bool = False,
    variations: Mapping[str, float] | None = None,
) -> Flashes:
    """`variations` has the expanded uncertainties of any of the given variables, and of `z`."""
    if z.shape[1] != len(package.pures):
        raise InvalidInput(f"z has {z.shape[1]} amounts for each state, but needs {len(package.pures)}")
    variations, is_caloric = doubt.checked(variations, [*given, "z"]), bool(given.keys() & {"h", "s", "u"})
    basis, found = package.basis(is_caloric=is_caloric), _equilibria(package, z, given)
    centre = _columns(found)
    states, is_ok = _states(centre), found.status == Status.OK
    budget = _budget(package, z, given, centre, variations) if with_uncertainty or variations else None
    T = np.where(is_ok, states.T, np.nan)
    if package.is_fluid:
        substance = fluids.substance(package.pures[0])
        solid = fluid_flash.solids(package.pures[0], substance, T, states.p)
        supercritical = T[:, None] > substance.fluid.critical.T
    else:
        solid = flags.solids(package, T, states.p, found.x, found.y)
        supercritical = flags.supercritical(package, T, z)
    return Flashes(
        **vars(states),
        status=found.status,
        extrapolated=is_ok
        & package.is_extrapolated(T, states.p, z, ~np.isnan(found.x[:, 0]), is_caloric=is_caloric),
        solid=solid,
        supercritical=supercritical,
        basis=basis,
        uncertainty=None if budget is None else _states(doubt.total(budget, centre)),
        budget={source: _states(part) for source, part in (budget or {}).items()},
    )


def is_retrograde(package: Package, z: Floats, given: Mapping[str, Floats], found: Flashes) -> Bools:
    """Of flashes at a given vapor fraction: whether it falls as T rises, or as p falls."""
    if package.is_fluid:
        return np.zeros(len(z), bool)
    step = np.where(given["vapor_fraction"] < 0.5, 1e-4, -1e-4)
    moved = flashes.flash(
        package.table, z, {**given, "vapor_fraction": given["vapor_fraction"] + step}
    ).variables
    outwards = np.log(moved[:, TEMPERATURE] / found.T * found.p / moved[:, PRESSURE])
    return np.asarray(outwards * np.sign(step) < -1e-10)


def without(found: Flashes, unwanted: Bools) -> Flashes:
    """With no solution at some of the states."""

    def blanked(states: States) -> dict[str, Any]:
        columns = {field.name: getattr(states, field.name) for field in fields(States)}
        return {name: np.where(unwanted, np.nan, column.T).T for name, column in columns.items()}

    status = np.where(unwanted, Status.NO_SOLUTION, found.status)
    return replace(
        found,
        **blanked(found),
        status=status,
        uncertainty=found.uncertainty and States(**blanked(found.uncertainty)),
    )


def _equilibria(
    package: Package, z: Floats, given: Mapping[str, Floats], guess: Floats | float = np.nan
) -> flashes.Equilibria:
    """With the excess volume of the liquids, which an activity model lacks."""
    if package.is_fluid:
        (pure,) = package.pures
        return fluid_flash.equilibria(pure, package.substance or fluids.substance(pure), z, given, guess)
    found = flashes.flash(package.table, z, given)
    if package.family != table.ACTIVITY or not package.excess.get(_EXCESS_VOLUME):
        return found
    extra = _excess_volume(package, found)
    for _ in range(12 if "v" in given else 0):
        found, before = flashes.flash(package.table, z, {**given, "v": given["v"] - extra}), extra
        extra = _excess_volume(package, found)
        if not (is_moving := np.abs(extra - before) > 1e-11 * given["v"]).any():
            break
    else:
        if "v" in given:
            found = replace(found, status=np.where(is_moving, Status.NOT_CONVERGED, found.status))
    # The excess volume does no work in the model's enthalpy, so the energy is left as it is.
    found.variables[:, VOLUME] = given["v"] if "v" in given else found.variables[:, VOLUME] + extra
    return found


def _excess_volume(package: Package, found: flashes.Equilibria) -> Floats:
    states = _states(_columns(found))
    liquids = ((states.x, states.liquid_fraction), (states.x2, states.second_liquid_fraction))
    parts = [
        share * correlated_properties.excess(package, _EXCESS_VOLUME, states.T, x) for x, share in liquids
    ]
    return np.asarray(np.nansum(parts, axis=0))


def _columns(found: flashes.Equilibria) -> Floats:
    liquid = np.maximum(1 - found.variables[:, [2]] - found.variables[:, [-1]], 0)
    return np.hstack([found.variables, liquid, found.x, found.y, found.x2])


def _states(columns: Floats) -> States:
    count = len(flashes.VARIABLES) + 1
    return States(*columns[:, :count].T, *np.hsplit(columns[:, count:], 3))


def _budget(
    package: Package, z: Floats, given: Mapping[str, Floats], centre: Floats, variations: Mapping[str, float]
) -> doubt.Budget:
    def calculate(at: Mapping[str, Floats], moved: Package = package) -> Floats:
        return _columns(
            _equilibria(moved, at.get("z", z), {name: at[name] for name in given}, centre[:, TEMPERATURE])
        )

    if package.is_fluid:
        budget = fluid_phase.budget_of(package, lambda moved: calculate(given, moved), [fluids.HEAT_CAPACITY])
        doubt.add_variations(budget, calculate, {**given, "z": z}, variations)
        return budget
    names = [_EXCESS_VOLUME] if package.family == table.ACTIVITY else []
    budget = doubt.budget_of(
        package, lambda moved: calculate(given, moved), centre, doubt.subjects(package, names)
    )
    # Besides, a liquid's enthalpy and volume have errors that belong to the equations, not to a parameter.
    found = _states(centre)
    in_liquids = found.liquid_fraction[:, None] * np.nan_to_num(found.x)
    in_liquids += found.second_liquid_fraction[:, None] * np.nan_to_num(found.x2)
    for i, amount in enumerate(in_liquids.T):
        h, v = doubt.liquid_errors(package, i)
        for sizes in ({ENTHALPY: h, ENERGY: h, ENTROPY: h / centre[:, TEMPERATURE]}, {VOLUME: v}):
            error = np.zeros(centre.shape)
            for column, size in sizes.items():
                error[:, column] = amount * size
            places = {name: flashes.VARIABLES.index(name) for name in given}
            if sizes.keys() & places.values():
                shifted = {name: given[name] - doubt.STEP * error[:, at] for name, at in places.items()}
                error += (calculate(shifted) - centre) / doubt.STEP
                error[:, list(places.values())] = 0
            doubt.add(budget, (i,), error)
    doubt.add_variations(budget, calculate, {**given, "z": z}, variations)
    return budget
