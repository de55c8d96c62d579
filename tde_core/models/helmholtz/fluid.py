"""The states of any equation: saturation at a temperature or a pressure, and the density at both."""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar, cast

import numpy as np

from tde_core.constants import Bools, Floats, Ints
from tde_core.models.helmholtz import coexistence, roots
from tde_core.models.helmholtz.surface import Surface

_Result = TypeVar("_Result")
_DILUTE = 1e-14
_MOST_REMEMBERED = 12
# Nearer than this to the critical temperature rounding defeats the solver, and the dome is a parabola.
_TOP = 3e-7


class Saturation(NamedTuple):
    """In Pa and mol/m³."""

    p: Floats
    liquid: Floats
    vapor: Floats


class Fluid:
    """A result is NaN where there is no such state. NumPy's warnings of that are the caller's to silence."""

    def __init__(self, surface: Surface, T_low: float) -> None:
        self.critical = coexistence.critical_point(surface)
        self.surface = replace(surface, scales=self.critical[:2])
        self.R, self.T_low = surface.equation.gas_constant, T_low
        self.dome = coexistence.dome(surface, self.critical, T_low)
        self._memory: dict[bytes, object] | None = None

    def remembering(self) -> "Fluid":
        """A copy for one thread, which keeps its latest solutions for the fluids `Near` it."""
        found = copy.copy(self)
        found._memory = {}
        return found

    def pressure(self, T: Floats, density: Floats) -> Floats:
        return self.surface.at(T, density, (0, 1)).Z * density * self.R * T

    def saturation(self, T: Floats) -> Saturation:
        return self._remembered(lambda: self._saturation(T), T)

    def density(self, T: Floats, p: Floats, is_liquid: Bools) -> Floats:
        """Of that phase, even if metastable. Above the critical temperature there is but one."""
        return self._remembered(lambda: self._density(T, p, is_liquid), T, p, is_liquid)

    def boiling_temperature(self, p: Floats) -> Floats:
        nodes = self.dome.T[::-1]
        pressures = self.pressure(nodes, self.dome.vapor[::-1])
        pressures = pressures if pressures.ndim == 1 else pressures[0]

        def excess(T: Floats, rows: Ints) -> tuple[Floats, Floats]:
            found = self.saturation(T)
            # The slope is Clapeyron's, which near the critical point is that of the isochores.
            d = self.surface.at(np.tile(T, 2), np.concatenate([found.liquid, found.vapor]), (1, 2))
            heat = np.subtract(*np.split(d.Z - d[1, 0], 2)[::-1]) / (1 / found.vapor - 1 / found.liquid)
            along_isochore = np.split(d.thermal_pressure, 2)[0] * found.liquid
            slope = self.R * np.where(found.liquid > 1.01 * found.vapor, heat, along_isochore)
            return np.log(found.p / p[rows]), slope / found.p

        start = 1 / np.interp(np.log(p), np.log(pressures), 1 / nodes)
        start = np.where(p <= self.critical.p, np.clip(start, nodes[0], nodes[-1]), np.nan)
        return roots.rising(excess, start, nodes[0], nodes[-1], 0.1)

    def virial_coefficients(self, T: Floats) -> tuple[Floats, Floats, Floats]:
        """B in m³/mol, T dB/dT, and C in m⁶/mol²."""
        density = _DILUTE * self.critical.density
        d = self.surface.at(T, np.full(len(T), density), (1, 2))
        return d[0, 1] / density, d[1, 1] / density, d[0, 2] / density**2

    def _saturation(self, T: Floats) -> Saturation:
        distinct, places = np.unique(T, return_inverse=True)
        Tc, middle, _ = self.critical
        held = np.minimum(distinct, Tc * (1 - _TOP))
        found = coexistence.solved(self.surface, held, *self.dome.estimates(held))
        at_top = middle + (found - middle) * np.sqrt(
            np.where(distinct > Tc, np.nan, 1 - distinct / Tc) / _TOP
        )
        liquid, vapor = np.where(held < distinct, at_top, found)
        return Saturation(self.pressure(distinct, vapor)[places], liquid[places], vapor[places])

    def _density(self, T: Floats, p: Floats, is_liquid: Bools) -> Floats:
        boiling, ideal, middle = self.saturation(T), p / (self.R * T), self.critical.density
        densest = self.surface.equation.landmarks(self.surface.own).densest
        is_above = self.critical.T <= T
        is_metastable = np.where(is_liquid, p < boiling.p, p > boiling.p)
        as_vapor = np.where(is_metastable, boiling.vapor, np.minimum(ideal, boiling.vapor))
        start = np.select([is_above, is_liquid], [np.minimum(ideal, 1.5 * middle), boiling.liquid], as_vapor)

        def excess(density: Floats, rows: Ints) -> tuple[Floats, Floats]:
            d = self.surface.at(T[rows], density)
            is_past_limit = is_metastable[rows] & (d.stiffness <= 0)
            return np.where(is_past_limit, np.nan, density * d.Z - ideal[rows]), d.stiffness

        low = np.select([is_above | ~is_liquid, is_metastable], [0.0, middle], boiling.liquid)
        high = np.select([is_above | is_liquid, is_metastable], [densest, middle], boiling.vapor)
        # Short strides cannot leap from a metastable branch to a loop inside the dome.
        stride = np.select([is_above | ~is_liquid, is_metastable], [0.4, 0.04], 0.15)
        return roots.rising(excess, start, low, high, stride)

    def _remembered(self, solve: Callable[[], _Result], *given: Floats | Bools) -> _Result:
        if self._memory is None:
            return solve()
        key = b"".join([bytes([len(given)]), *(column.tobytes() for column in given)])
        if key not in self._memory:
            found = solve()
            if len(self._memory) >= _MOST_REMEMBERED:
                self._memory.clear()
            self._memory[key] = found
        return cast(_Result, self._memory[key])


class Near(Fluid):
    """A fluid with slightly changed parameters: each state is one Newton step from that of `centre`.

    That is exact to first order, which is all that a fit or an uncertainty needs. Changes in several rows give
    results in as many. `critical` stays that of the centre.
    """

    def __init__(self, centre: Fluid, changes: Floats) -> None:
        vars(self).update(vars(centre))
        self.surface, self._centre = centre.surface.moved(changes), centre

    def saturation(self, T: Floats) -> Saturation:
        _, liquid, vapor = self._centre.saturation(T)
        d = self.surface.at(np.tile(T, 2), np.concatenate([liquid, vapor]))
        up, down = coexistence.newton_step(liquid, vapor, d)
        # At the critical point itself the step is 0/0.
        up, down = (np.where(liquid < 1.002 * vapor, 0.0, step) for step in (up, down))
        Z, stiffness = (np.split(a, 2, axis=-1)[1] for a in (d.Z, d.stiffness))
        p = vapor * self.R * T * Z * np.exp(down * stiffness / Z)
        return Saturation(p, liquid * np.exp(up), vapor * np.exp(down))

    def density(self, T: Floats, p: Floats, is_liquid: Bools) -> Floats:
        density = self._centre.density(T, p, is_liquid)
        d = self.surface.at(T, density)
        return density + (p / (self.R * T) - density * d.Z) / d.stiffness
