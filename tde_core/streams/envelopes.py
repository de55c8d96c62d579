"""A feed's phase envelope, with its uncertainty."""

from dataclasses import dataclass

import numpy as np

from tde_core.constants import Bools, Floats
from tde_core.equilibrium import envelope, flashes
from tde_core.equilibrium.workspace import Status
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.models import mixture, table
from tde_core.streams import flashing
from tde_core.streams import uncertainty as doubt
from tde_core.streams.package import Package

_LOWEST_PRESSURE = 1e4


@dataclass(frozen=True)
class Envelope:
    """Points up the dew curve and down the bubble curve. `critical_points` has rows of T and p.

    A point is not `stable` where another fluid phase would form first. The expanded uncertainties are those of
    T at the point's p and of p at its T; they are empty unless asked for.
    """

    T: Floats
    p: Floats
    vapor_fraction: Floats
    stable: Bools
    extrapolated: Bools
    critical_points: Floats
    T_uncertainty: Floats
    p_uncertainty: Floats
    critical_uncertainties: Floats


def trace(package: Package, z: Floats, with_uncertainty: bool = False) -> Envelope:
    if z.shape != (len(package.pures),) or not (np.all(z >= 0) and 0 < z.sum() < np.inf):
        raise InvalidInput(f"z must be {len(package.pures)} finite amounts, not negative and not all zero")
    z = z / z.sum()
    is_traced = package.family == table.CUBIC and int(np.count_nonzero(z)) > 1
    boundary = _traced(package, z) if is_traced else _flashed(package, z)
    if not len(boundary.T):
        raise NotAvailable(
            f"{package.model} finds no phase boundary for this feed from {_LOWEST_PRESSURE:g} Pa up"
        )
    feeds, critical = np.tile(z, (len(boundary.T), 1)), np.reshape(boundary.critical_points, (-1, 2))
    stable = np.ones(len(feeds), bool)
    if is_traced:
        found = flashing.flash(package, feeds, {"T": boundary.T, "p": boundary.p})
        stable = (
            np.max([found.vapor_fraction, found.liquid_fraction, found.second_liquid_fraction], axis=0)
            > 1 - 1e-4
        )
    extrapolated = package.is_extrapolated(
        boundary.T, boundary.p, feeds, np.ones(len(feeds), bool), is_caloric=False
    )
    doubts = (np.zeros(0), np.zeros(0), np.zeros((0, 2)))
    if with_uncertainty:
        of_points = (
            _of_traced(package, feeds, boundary) if is_traced else _of_flashed(package, feeds, boundary)
        )
        doubts = (*of_points, _of_critical_points(package, z, critical, is_traced))
    return Envelope(boundary.T, boundary.p, boundary.vapor_fraction, stable, extrapolated, critical, *doubts)


def _traced(package: Package, z: Floats) -> envelope.Boundary:
    dew = flashes.flash(
        package.table, z[None], {"p": np.array([_LOWEST_PRESSURE]), "vapor_fraction": np.ones(1)}
    )
    if dew.status[0] != Status.OK:
        raise NotAvailable(f"the envelope has no dew point at {_LOWEST_PRESSURE:g} Pa to start from")
    with np.errstate(all="ignore"):
        return envelope.trace(package.table, z, dew.variables[0, 0], _LOWEST_PRESSURE, dew.x[0])


def _flashed(package: Package, z: Floats) -> envelope.Boundary:
    """For one compound, and for an activity model, whose curves end where the model does."""
    critical = package.table[z > 0][:, [table.TC, table.PC]]
    p = np.geomspace(_LOWEST_PRESSURE, 0.999 * critical[:, 1].max(), 60)
    given = {"p": np.concatenate([p, p[::-1]]), "vapor_fraction": np.repeat([1.0, 0.0], len(p))}
    found = flashes.flash(package.table, np.tile(z, (2 * len(p), 1)), given)
    points = found.variables[found.status == Status.OK]
    ends = [(float(critical[0, 0]), float(critical[0, 1]))] if len(critical) == 1 else []
    return envelope.Boundary(points[:, 0], points[:, 1], points[:, 2], np.zeros(0), ends)


def _of_flashed(package: Package, feeds: Floats, boundary: envelope.Boundary) -> tuple[Floats, Floats]:
    at_p, at_T = (
        flashing.flash(
            package, feeds, {name: getattr(boundary, name), "vapor_fraction": boundary.vapor_fraction}, True
        )
        for name in "pT"
    )
    assert at_p.uncertainty and at_T.uncertainty
    return at_p.uncertainty.T, at_T.uncertainty.p


def _of_traced(package: Package, feeds: Floats, boundary: envelope.Boundary) -> tuple[Floats, Floats]:
    """To first order the new phase's composition does not matter to its distance from the tangent plane."""

    def distance(moved: Package, T: Floats = boundary.T, p: Floats = boundary.p) -> Floats:
        models, is_dew = moved.table.copy(), boundary.vapor_fraction[:, None] == 1
        new, feed = (
            np.where(
                wants_liquid,
                *(mixture.ln_phis(models, T, p, x, state) for state in (table.LIQUID, table.VAPOR)),
            )
            for x, wants_liquid in ((boundary.incipient, is_dew), (feeds, ~is_dew))
        )
        return np.asarray((boundary.incipient * (new - feed)).sum(axis=1))

    centre = distance(package)
    spread = doubt.total(doubt.budget_of(package, distance, centre, doubt.subjects(package)), centre)
    by_T, by_p = (
        np.abs(distance(package, **{name: getattr(boundary, name) * (1 + 1e-7)}) - centre) / 1e-7
        for name in "Tp"
    )
    return boundary.T * spread / by_T, boundary.p * spread / by_p


def _of_critical_points(package: Package, z: Floats, critical: Floats, is_traced: bool) -> Floats:
    if not is_traced:
        pure = package.pures[int(np.argmax(z))]
        return 0 * critical + [
            pure.model(name).uncertainty for name in ("criticalTemperature", "criticalPressure")
        ]

    def points(moved: Package) -> Floats:
        found = np.reshape(_traced(moved, z).critical_points, (-1, 2))
        return found if found.shape == critical.shape else np.nan * critical

    models = (subject for subject in doubt.subjects(package) if subject.name != "idealGasHeatCapacity")
    return doubt.total(doubt.budget_of(package, points, critical, models), critical)
