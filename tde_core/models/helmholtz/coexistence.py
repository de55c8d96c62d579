"""The critical point of any equation, and the densities of its coexisting liquid and vapor."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tde_core.constants import Floats
from tde_core.errors import NotAvailable
from tde_core.models.helmholtz.surface import Derivatives, Surface

_NODES, _MOST_STEPS = 20, 60


class Point(NamedTuple):
    T: float
    density: float
    p: float


def critical_point(surface: Surface) -> Point:
    """Where ∂p/∂ρ and ∂²p/∂ρ² vanish."""
    T, density, _ = surface.equation.landmarks(surface.own)
    for _ in range(_MOST_STEPS):
        d = surface.at(np.array([T]), np.array([density]), (1, 4))
        (a, b), (c, e) = (
            (2 * d[1, 1] + d[1, 2], d.bend),
            (2 * d[1, 1] + 4 * d[1, 2] + d[1, 3], 2 * d[0, 1] + 10 * d[0, 2] + 7 * d[0, 3] + d[0, 4]),
        )
        step = np.concatenate([b * d.bend - e * d.stiffness, c * d.stiffness - a * d.bend]) / (a * e - b * c)
        if surface.equation.knows_critical_point or np.abs(step).max() < 1e-10:
            return Point(
                float(T), float(density), float(d.Z[0] * density * surface.equation.gas_constant * T)
            )
        T, density = np.array([T, density]) * np.exp(np.clip(step, [-0.05, -0.15], [0.05, 0.15]))
    raise NotAvailable("the equation has no critical point")


def newton_step(liquid: Floats, vapor: Floats, d: Derivatives) -> tuple[Floats, Floats]:
    """The changes of ln ρ towards equal pressures and Gibbs energies. `d` is of the liquids, then the vapors."""
    (Z_l, Z_v), (g_l, g_v), (S_l, S_v) = (np.split(a, 2, axis=-1) for a in (d.Z, d[0, 0] + d.Z, d.stiffness))
    pressure, gibbs = vapor * Z_v - liquid * Z_l, g_v - g_l + np.log(vapor / liquid)
    gap = np.where((S_l > 0) & (S_v > 0), liquid - vapor, np.nan)
    return (pressure - vapor * gibbs) / (gap * S_l), (pressure - liquid * gibbs) / (gap * S_v)


def solved(surface: Surface, T: Floats, liquid: Floats, vapor: Floats) -> Floats:
    """The two densities, in rows, from estimates on the stable branches. NaN where there are none."""
    found, rows = np.full((2, len(T)), np.nan), np.flatnonzero(np.isfinite(liquid + vapor))
    liquid, vapor, densest = liquid[rows], vapor[rows], surface.equation.landmarks(surface.own).densest
    for _ in range(_MOST_STEPS):
        if not len(rows):
            break
        d = surface.at(np.tile(T[rows], 2), np.concatenate([liquid, vapor]))
        (up, down), gap = newton_step(liquid, vapor, d), np.log(liquid / vapor)
        # Towards the critical point, rounding alone moves the densities.
        noise = 5e-14 / (np.minimum(gap, 1) * np.minimum(*np.split(d.stiffness, 2)))
        size = np.maximum(np.abs(up), np.abs(down))
        room = np.minimum(0.1, np.log(densest / liquid) / 2)
        liquid = liquid * np.exp(np.clip(up, -np.minimum(0.1, gap / 8), room))
        vapor = vapor * np.exp(np.clip(down, -2, gap / 8))
        is_done = size < 1e-8 + noise
        found[:, rows[is_done]] = liquid[is_done], vapor[is_done]
        rows, liquid, vapor = (a[~is_done & np.isfinite(size)] for a in (rows, liquid, vapor))
    return found


@dataclass(frozen=True)
class Dome:
    """Coexisting densities from the critical point down to `T_low`, as estimates for any temperature."""

    critical: Point
    T: Floats
    liquid: Floats
    vapor: Floats

    def estimates(self, T: Floats) -> tuple[Floats, Floats]:
        """A fourth root puts them outside the dome near its top, from where Newton's method is safe."""
        Tc = self.critical.T
        (place, nodes), scale = ((1 - a / Tc) ** 0.25 for a in (T, self.T)), self.critical.density
        place = np.where(self.T[-1] * (1 - 1e-12) <= T, place, np.nan)
        ln_vapor = np.interp(place, nodes, self.T * np.log(self.vapor / scale)) / T
        return np.interp(place, nodes, self.liquid), scale * np.exp(ln_vapor)


def dome(surface: Surface, critical: Point, T_low: float) -> Dome:
    """Each isotherm is scanned for its outermost stable branches, since it may have several loops between."""
    densest = surface.equation.landmarks(surface.own).densest
    T = critical.T - (critical.T - T_low) * np.linspace(0.08, 1, _NODES) ** 2
    grid = np.concatenate(
        [np.linspace(0.02, 1, 30)[:-1] * critical.density, np.linspace(critical.density, densest, 70)]
    )
    d = surface.at(np.repeat(T, len(grid)), np.tile(grid, _NODES))
    alpha, pressure, stiffness = (a.reshape(_NODES, -1) for a in (d[0, 0], d.Z, d.stiffness))
    pressure, is_stable, places, rows = (
        pressure * grid,
        stiffness > 0,
        np.arange(len(grid)),
        np.arange(_NODES),
    )
    first_liquid = np.where(is_stable[:, 1:] & ~is_stable[:, :-1], places[1:], 0).max(axis=1)
    last_vapor = np.maximum(np.argmin(is_stable, axis=1) - 1, 0)
    least, most = pressure[rows, first_liquid], pressure[rows, last_vapor]
    # A pressure that both phases can have; zero for a cold liquid, over which the vapor is nearly ideal.
    common = np.where(least > 0, (least + most) / 2, 0.0)[:, None]
    liquid = np.argmax((places >= first_liquid[:, None]) & (pressure > common), axis=1)
    vapor = np.where((places <= last_vapor[:, None]) & (pressure < common), places, 0).max(axis=1)
    ideal = grid[liquid] * np.exp(np.minimum(alpha[rows, liquid], alpha[rows, liquid - 1]) - 1)
    is_warm = (common[:, 0] > 0) & (vapor > 0)
    densities = solved(surface, T, grid[liquid], np.where(is_warm, grid[vapor], ideal))
    kept = np.isfinite(densities[0]) & (densities[0] > critical.density) & (densities[1] < critical.density)
    top = np.array([[critical.T], [critical.density], [critical.density]])
    return Dome(critical, *np.hstack([top, np.vstack([T, densities])[:, kept]]))
