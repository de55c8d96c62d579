"""One phase at a batch of states, and its properties on a mole basis, in SI units."""

from functools import cached_property

import numpy as np

from tde_core.constants import Bools, Floats, R
from tde_core.errors import NotAvailable
from tde_core.models import mixture, table, volume
from tde_core.streams import correlated_properties as correlated
from tde_core.streams.package import Package

# Relative steps of central differences.
T_STEP, P_STEP = 1e-4, 1e-3


class Phase:
    """Each property is states × 1 or states × components, and NaN where the model has no such phase.

    ln x has no finite slope at a trace, so in a difference over composition it is taken along its tangent at
    `anchor`.
    """

    def __init__(
        self, package: Package, state: int, T: Floats, p: Floats, x: Floats, anchor: Floats | None = None
    ) -> None:
        self.package, self.state, self.T, self.p, self.x, self._anchor = package, state, T, p, x, anchor
        self._table, self._T, self._p = package.table.copy(), T[:, None], p[:, None]

    def at(self, T: Floats | None = None, p: Floats | None = None, x: Floats | None = None) -> "Phase":
        T, p = self.T if T is None else T, self.p if p is None else p
        return Phase(self.package, self.state, T, p, self.x if x is None else x, self._anchor)

    def nearby(self, x: Floats) -> "Phase":
        return Phase(self.package, self.state, self.T, self.p, x, self.x)

    @property
    def is_incompressible(self) -> bool:
        return self.state == table.LIQUID and self.package.family == table.ACTIVITY

    def molar_mass(self) -> Floats:
        return self._mean(np.array([pure.molar_mass for pure in self.package.pures]))

    def enthalpy(self) -> Floats:
        return self._caloric[:, :1]

    def entropy(self) -> Floats:
        if self._anchor is None:
            return self._caloric[:, 1:]
        return self._caloric[:, 1:] + R * self._mean(np.log(self.x / self._anchor))

    def formation(self, name: str) -> Floats:
        return self._mean(np.array([pure.model(name).value for pure in self.package.pures]))

    def volume(self) -> Floats:
        if self.is_incompressible:
            return self.by_rule(correlated.VOLUME)
        return self._where_possible(
            volume.molar_volumes(self._table, self.T, self.p, self.x, self.state)[:, None]
        )

    def internal_energy(self) -> Floats:
        return self.enthalpy() - self._p * self.volume()

    def heat_capacity(self) -> Floats:
        return self._by_temperature("enthalpy")

    def isochoric_heat_capacity(self) -> Floats:
        return self.heat_capacity() - self._T * self._by_temperature("volume") ** 2 / (
            self.volume() * self.compressibility()
        )

    def compressibility(self) -> Floats:
        if self.is_incompressible:
            raise NotAvailable(
                f"the liquid of {self.package.model} is incompressible; use the model peng-robinson"
            )
        lower, upper = (self.at(p=self.p * (1 + step)).volume() for step in (-P_STEP, P_STEP))
        return np.log(lower / upper) / (2 * P_STEP * self._p)

    def joule_thomson(self) -> Floats:
        return (self._T * self._by_temperature("volume") - self.volume()) / self.heat_capacity()

    def speed_of_sound(self) -> Floats:
        ratio = self.heat_capacity() / self.isochoric_heat_capacity()
        return np.sqrt(ratio * self.volume() / (self.molar_mass() * self.compressibility()))

    def ln_phi(self) -> Floats:
        return self._where_possible(mixture.ln_phis(self._table, self.T, self.p, self.x, self.state))

    def ln_fugacity(self) -> Floats:
        ln_x = np.log(self.x) if self._anchor is None else np.log(self._anchor) + self.x / self._anchor - 1
        return self.ln_phi() + ln_x + np.log(self._p)

    def ln_gamma(self) -> Floats:
        """From each pure component in the same phase at the same T and p."""
        return self.ln_phi() - np.column_stack([alone.ln_phi()[:, i] for i, alone in enumerate(self._alone)])

    def excess_gibbs_energy(self) -> Floats:
        return R * self._T * self._mean(self.ln_gamma())

    def modelled_excess_enthalpy(self) -> Floats:
        return self._residual_enthalpy - self._mean(
            np.hstack([alone._residual_enthalpy for alone in self._alone])
        )

    def excess_enthalpy(self) -> Floats:
        if self.state == table.LIQUID and has_measured_excess_enthalpy(self.package):
            return self._where_possible(
                correlated.excess(self.package, correlated.EXCESS_ENTHALPY, self.T, self.x)[:, None]
            )
        return self.modelled_excess_enthalpy()

    def excess_volume(self) -> Floats:
        return self.volume() - self._mean(np.hstack([alone.volume() for alone in self._alone]))

    def by_rule(self, rule: correlated.Rule) -> Floats:
        if self.state != table.LIQUID:
            raise NotAvailable(f"{rule.excess} is given for a liquid only")
        return self._where_possible(correlated.of_liquid(self.package, rule, self.T, self.x)[:, None])

    def transport(self, of_liquid: correlated.Rule, of_gas: str) -> Floats:
        if self.state == table.LIQUID:
            return self.by_rule(of_liquid)
        # At a tenth of the critical density, a gas's viscosity is up by about 3 % and its conductivity by 10 %.
        critical_volume = self._mean(0.28 * R * self._table[:, table.TC] / self._table[:, table.PC])
        is_dilute = self.volume() > 10 * critical_volume
        return np.where(is_dilute, correlated.of_gas(self.package, of_gas, self.T, self.x)[:, None], np.nan)

    @cached_property
    def exists(self) -> Bools:
        return np.asarray(np.isfinite(self._residual_enthalpy[:, 0]))

    @cached_property
    def _caloric(self) -> Floats:
        return self._where_possible(
            mixture.caloric_properties(self._table, self.T, self.p, self.x, self.state)
        )

    @cached_property
    def _residual_enthalpy(self) -> Floats:
        """Needs no heat capacities."""
        residual = self._table.copy()
        residual[:, table.IDEAL_GAS : table.IDEAL_GAS + 3 * table.IDEAL_GAS_NODES] = 0
        found = mixture.caloric_properties(residual, self.T, self.p, self.x, self.state)[:, :1]
        return np.where(np.isfinite(found), found, np.nan)

    @cached_property
    def _alone(self) -> list["Phase"]:
        rows = (np.broadcast_to(row, self.x.shape) for row in np.eye(len(self._table)))
        return [Phase(self.package, self.state, self.T, self.p, x) for x in rows]

    def _by_temperature(self, method: str) -> Floats:
        colder, warmer = (getattr(self.at(T=self.T * (1 + step)), method)() for step in (-T_STEP, T_STEP))
        return np.asarray((warmer - colder) / (2 * T_STEP * self._T))

    def _mean(self, values: Floats) -> Floats:
        return np.asarray(np.where(self.x > 0, self.x * values, 0).sum(axis=1, keepdims=True))

    def _where_possible(self, values: Floats) -> Floats:
        return np.where(self.exists[:, None], values, np.nan)


def has_measured_excess_enthalpy(package: Package) -> bool:
    """Only if every pair has one; else the phase model, which has seen those data too, gives all of it."""
    return 0 < len(package.pairs) == len(package.excess.get(correlated.EXCESS_ENTHALPY, {}))
