"""Flashes of a package, with their basis, flags and uncertainties."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from tde_core.constants import Bools, Floats, Ints
from tde_core.equilibrium import flagging, flashes
from tde_core.equilibrium.workspace import ENERGY, ENTHALPY, ENTROPY, PRESSURE, TEMPERATURE, VOLUME, Status
from tde_core.errors import InvalidInput
from tde_core.models import table
from tde_core.models.model import Basis
from tde_core.streams import correlated_properties, fluid_flash, fluid_phase, fluids
from tde_core.streams import uncertainty as doubt
from tde_core.streams.package import Package

_EXCESS_VOLUME = correlated_properties.VOLUME.excess
_CALORIC = frozenset("hsu")
_Fields = tuple[
    Floats, Floats, Floats, Floats, Floats, Floats, Floats, Floats, Floats, Floats, Floats, Floats
]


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
    variations = doubt.checked(variations, [*given, "z"]) if variations else {}
    caloric = is_caloric(given)
    basis, found = package.basis(is_caloric=caloric), _equilibria(package, z, given)
    uncertainty, parts = None, {}
    if with_uncertainty or variations:
        centre = _columns(found)
        budget = _budget(package, z, given, centre, variations)
        uncertainty = _states(doubt.total(budget, centre))
        parts = {source: _states(part) for source, part in budget.items()}
    if package.is_fluid:
        flags = _flags_of_fluid(package, z, found, caloric)
    else:
        flags = flagging.of_flashes(package.table, package.limits, z, found, caloric)
    return Flashes(*fields_of(found), found.status, *flags, basis, uncertainty, parts)


def is_caloric(given: Iterable[str]) -> bool:
    return not _CALORIC.isdisjoint(given)


def excess_volumes(package: Package) -> Floats:
    """The packed models of the pairs, if any. A cubic equation has its own excess volume."""
    return package.packed_excess(_EXCESS_VOLUME) if package.family == table.ACTIVITY else np.empty((0, 0))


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
    if not len(excess_volumes(package)):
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
    T, _, _, _, _, _, _, second, first, x, _, x2 = fields_of(found)
    total = np.zeros(len(T))
    for amounts, share in ((x, first), (x2, second)):
        part = share * correlated_properties.excess(package, _EXCESS_VOLUME, T, amounts)
        np.add(total, part, out=total, where=share > 0)
    return total


def _flags_of_fluid(
    package: Package, z: Floats, found: flashes.Equilibria, is_caloric: bool
) -> tuple[Bools, Bools, Bools]:
    """As `flagging.of_flashes`."""
    (pure,), is_ok = package.pures, found.status == Status.OK
    T, p = np.where(is_ok, found.variables[:, TEMPERATURE], np.nan), found.variables[:, PRESSURE]
    substance, has_liquid = fluids.substance(pure), ~np.isnan(found.x[:, 0])
    return (
        is_ok & package.is_extrapolated(T, p, z, has_liquid, is_caloric=is_caloric),
        fluid_flash.solids(pure, substance, T, p),
        T[:, None] > substance.fluid.critical.T,
    )


def fields_of(found: flashes.Equilibria) -> _Fields:
    """Those of `States`. A loop over the columns would take three times as long."""
    at = found.variables.T
    vapor, second = at[2], at[7]
    liquid = np.maximum(1.0 - vapor - second, 0.0)
    return at[0], at[1], vapor, at[3], at[4], at[5], at[6], second, liquid, found.x, found.y, found.x2


def _columns(found: flashes.Equilibria) -> Floats:
    return np.column_stack(fields_of(found))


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
