"""The properties of a substance at given temperatures and densities, in SI units, per mole."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tde_core.constants import P_REFERENCE, T_REFERENCE, Bools, Floats
from tde_core.errors import NotAvailable
from tde_core.models import curves
from tde_core.models.helmholtz.fluid import Fluid
from tde_core.models.model import Model

_PLACES, _WEIGHTS = np.polynomial.legendre.leggauss(20)


@dataclass(frozen=True)
class Substance:
    """A fluid with its molar mass (kg/mol), and the model of its ideal gas's heat capacity, if that is known."""

    fluid: Fluid
    molar_mass: float
    heat_capacity: Model | None

    def at(self, T: Floats, p: Floats, is_liquid: Bools) -> "States":
        return States(self, T, self.fluid.density(T, p, is_liquid))

    def saturated(self, T: Floats) -> "Coexisting":
        p, liquid, vapor = self.fluid.saturation(T)
        return Coexisting(p, States(self, T, liquid), States(self, T, vapor))

    def ideal_gas(self) -> Model:
        if self.heat_capacity is None:
            raise NotAvailable("it needs the heat capacity of the ideal gas, which is not known")
        return self.heat_capacity


class States:
    """Enthalpy and entropy are zero for the ideal gas at 298.15 K and 101325 Pa."""

    def __init__(self, substance: Substance, T: Floats, density: Floats) -> None:
        self.substance, self.T, self.density, self._R = substance, T, density, substance.fluid.R
        self.d = substance.fluid.surface.at(T, density, (2, 2))

    def pressure(self) -> Floats:
        return self.d.Z * self.density * self._R * self.T

    def residual_enthalpy(self) -> Floats:
        return self._R * self.T * (self.d[0, 1] - self.d[1, 0])

    def enthalpy(self) -> Floats:
        return self._ideal[0] + self.residual_enthalpy()

    def entropy(self) -> Floats:
        squeeze = np.log(self.density * self._R * self.T / P_REFERENCE)
        return np.asarray(self._ideal[1] - self._R * (squeeze + self.d[0, 0] + self.d[1, 0]))

    def ln_phi(self, p: Floats) -> Floats:
        """With the pressure given, since rounding swamps that of a cold liquid."""
        Z = p / (self.density * self._R * self.T)
        return np.asarray(self.d[0, 0] + Z - 1 - np.log(Z))

    def cv(self) -> Floats:
        ideal = curves.values(self.substance.ideal_gas(), self.T)
        return ideal - self._R * (1 + 2 * self.d[1, 0] + self.d[2, 0])

    def cp(self) -> Floats:
        return self.cv() + self._R * self.d.thermal_pressure**2 / self.d.stiffness

    def compressibility(self) -> Floats:
        return 1 / (self.density * self._R * self.T * self.d.stiffness)

    def speed_of_sound(self) -> Floats:
        adiabatic = self.d.stiffness + self._R * self.d.thermal_pressure**2 / self.cv()
        return np.asarray(np.sqrt(adiabatic * self._R * self.T / self.substance.molar_mass))

    def joule_thomson(self) -> Floats:
        d = self.d
        return (d[1, 1] - d[0, 1] - d[0, 2]) / (d.stiffness * self.density * self.cp())

    @cached_property
    def _ideal(self) -> tuple[Floats, Floats]:
        """∫cp dT and ∫cp d ln T, in pieces between which the curve may have a corner."""
        model, h, s = self.substance.ideal_gas(), np.zeros(len(self.T)), np.zeros(len(self.T))
        low, high = model.constants["T_low"], model.constants["T_high"]
        for piece in ((1e-3, low), (low, high), (high, np.inf)):
            start = np.clip(T_REFERENCE, *piece)
            half = np.log(np.clip(self.T, *piece) / start) / 2
            if (rows := half != 0).any():
                T = start * np.exp(half[rows, None] * (_PLACES + 1))
                parts = curves.values(model, T) * _WEIGHTS * half[rows, None]
                h[rows] += (parts * T).sum(axis=1)
                s[rows] += parts.sum(axis=1)
        return h, s


@dataclass(frozen=True)
class Coexisting:
    p: Floats
    liquid: States
    vapor: States

    def vaporization_enthalpy(self) -> Floats:
        return self.vapor.residual_enthalpy() - self.liquid.residual_enthalpy()

    def saturation_heat_capacity(self) -> Floats:
        """T ds/dT of the liquid along the curve: cp − T(∂v/∂T)(dp/dT), with Clapeyron's slope."""
        liquid = self.liquid
        slope = self.vaporization_enthalpy() / (liquid.T * (1 / self.vapor.density - 1 / liquid.density))
        return liquid.cp() - slope * liquid.d.thermal_pressure / (liquid.d.stiffness * liquid.density)
