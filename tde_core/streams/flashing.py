"""Flashes of a package, with their basis, flags and uncertainties."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tde_core.constants import Bools, Floats, Ints
from tde_core.equilibrium import flashes
from tde_core.equilibrium.workspace import Status
from tde_core.errors import InvalidInput
from tde_core.models import table
from tde_core.models.model import Basis
from tde_core.streams import uncertainty as doubt
from tde_core.streams.package import Package


@dataclass(frozen=True)
class States:
    """Columns in SI units, per mole. `x` and `y` are states × components; NaN without that phase."""

    T: Floats
    p: Floats
    vapor_fraction: Floats
    h: Floats
    s: Floats
    x: Floats
    y: Floats


@dataclass(frozen=True)
class Flashes(States):
    """What was not given is NaN where a state failed. `uncertainty` is expanded (95 %)."""

    status: Ints
    extrapolated: Bools
    basis: Basis
    uncertainty: States | None

    @property
    def ok(self) -> Bools:
        return np.asarray(self.status == Status.OK)


def explain(status: int, package: Package) -> str:
    beyond_activity = f"; near or above a critical point use the model peng-robinson, not {package.model}"
    advice = beyond_activity if package.family == table.ACTIVITY else ""
    return {
        Status.INVALID_STATE: "T and p must be positive and finite, the vapor fraction from 0 to 1,"
        " and the amounts finite, not negative and not all zero",
        Status.NO_SOLUTION: f"no such equilibrium was found{advice}",
        Status.NOT_CONVERGED: "the calculation did not converge",
        Status.TWO_LIQUIDS: "two liquids form here, and the flash solves only one liquid with a vapor",
        Status.OUT_OF_RANGE: f"the state is beyond the model's range{advice}",
    }[Status(status)]


def flash(
    package: Package, z: Floats, given: Mapping[str, Floats], with_uncertainty: bool = False
) -> Flashes:
    if z.shape[1] != len(package.pures):
        raise InvalidInput(
            f"z has {z.shape[1]} amounts for each state, and the package {len(package.pures)} compounds"
        )
    is_caloric = "h" in given or "s" in given
    basis = package.basis(is_caloric=is_caloric)
    found = flashes.flash(package.table, z, given)
    columns = _columns(found)
    T, p = found.variables[:, 0], found.variables[:, 1]
    extrapolated = package.is_extrapolated(T, p, z, ~np.isnan(found.x[:, 0]), is_caloric=is_caloric)
    uncertainty = States(*_split(_uncertainty(package, z, given, columns))) if with_uncertainty else None
    variables = vars(States(*_split(columns)))
    extrapolated &= found.status == Status.OK
    return Flashes(
        **variables, status=found.status, extrapolated=extrapolated, basis=basis, uncertainty=uncertainty
    )


def _columns(found: flashes.Equilibria) -> Floats:
    return np.hstack([found.variables, found.x, found.y])


def _split(columns: Floats) -> list[Floats]:
    return [*columns[:, :5].T, *np.hsplit(columns[:, 5:], 2)]


def _uncertainty(package: Package, z: Floats, given: Mapping[str, Floats], centre: Floats) -> Floats:
    of_models = doubt.propagate(package, lambda moved: _columns(flashes.flash(moved, z, given)), centre)
    found = States(*_split(centre))
    # Besides, the liquid's enthalpy has an error that belongs to the equations rather than to a parameter.
    per_mole = (np.nan_to_num(found.x) * doubt.liquid_enthalpy_doubts(package)).sum(axis=1)
    errors = {
        "h": (1 - found.vapor_fraction) * per_mole,
        "s": (1 - found.vapor_fraction) * per_mole / found.T,
    }
    of_equations = np.zeros(centre.shape)
    of_equations[:, 3], of_equations[:, 4] = errors["h"], errors["s"]
    for name in errors.keys() & given.keys():
        moved = flashes.flash(package.table, z, {**given, name: given[name] + doubt.STEP * errors[name]})
        of_equations = np.nan_to_num(_columns(moved) - centre) / doubt.STEP
        of_equations[:, flashes.VARIABLES.index(name)] = 0
    return np.hypot(of_models, of_equations)
