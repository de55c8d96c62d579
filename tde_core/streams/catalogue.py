"""The properties of a mixture under their CAPE-OPEN identifiers. A new one is a line here."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tde_core.constants import Floats, R
from tde_core.streams import correlated_properties as correlated
from tde_core.streams.phase import Phase

HEAT_CAPACITY = "idealGasHeatCapacity"
FORMATION_ENTHALPY = "standardFormationEnthalpyGas"
FORMATION_ENTROPY = "standardFormationEntropyGas"


@dataclass(frozen=True)
class Property:
    """`per_mole` is the power of the mole in its unit, turned over: 1 if extensive, −1 for a density.

    `models` names what it needs besides the phase model, and `of_liquid` what a liquid's takes in its place.
    `errors` gives the change in a liquid's value, from errors in its enthalpy and its volume.
    """

    unit: str
    calculate: Callable[[Phase], Floats]
    per_mole: int = 0
    models: tuple[str, ...] = ()
    of_liquid: correlated.Rule | None = None
    errors: Callable[[Phase, Floats, Floats], Floats] | None = None
    is_per_component: bool = False
    is_second_order: bool = False

    def per_mass(self) -> "Property":
        def scaled(values: Floats, phase: Phase) -> Floats:
            return values / phase.molar_mass() ** self.per_mole

        errors = self.errors
        return replace(
            self,
            unit=self.unit.replace("mol", "kg"),
            calculate=lambda f: scaled(self.calculate(f), f),
            errors=errors and (lambda f, h, v: scaled(errors(f, h, v), f)),
        )


def _T(phase: Phase) -> Floats:
    return phase.T[:, None]


def _energy(calculate: Callable[[Phase], Floats], *models: str, is_free: bool = False) -> Property:
    """An error in the enthalpy of vaporization cancels in a free energy."""
    return Property(
        "J/mol", calculate, 1, (HEAT_CAPACITY, *models), errors=None if is_free else lambda phase, h, v: h
    )


def _entropy(calculate: Callable[[Phase], Floats], *models: str) -> Property:
    return Property(
        "J/(mol K)", calculate, 1, (HEAT_CAPACITY, *models), errors=lambda phase, h, v: h / _T(phase)
    )


def _volumetric(unit: str, calculate: Callable[[Phase], Floats], per_mole: int) -> Property:
    return Property(
        unit,
        calculate,
        per_mole,
        of_liquid=correlated.VOLUME,
        errors=lambda f, h, v: calculate(f) * v / f.volume(),
    )


def _second_order(unit: str, calculate: Callable[[Phase], Floats], per_mole: int, doubt: float) -> Property:
    """These models' liquids miss second derivatives by about `doubt`, which no parameter shows."""
    return Property(
        unit,
        calculate,
        per_mole,
        (HEAT_CAPACITY,),
        errors=lambda f, h, v: doubt * calculate(f) * np.sign(h) / np.sqrt(f.x.shape[1]),
        is_second_order=True,
    )


def _of_each(unit: str, calculate: Callable[[Phase], Floats]) -> Property:
    return Property(unit, calculate, is_per_component=True)


def _transport(unit: str, rule: correlated.Rule, of_gas: str) -> Property:
    return Property(unit, lambda f: f.transport(rule, of_gas), 0, (correlated.GAS_VISCOSITY, of_gas), rule)


# Lambdas, since `Phase.enthalpy` and the like would pass by the methods of a subclass.
SINGLE_PHASE = {
    "enthalpy": _energy(lambda f: f.enthalpy()),
    "enthalpyNF": _energy(lambda f: f.enthalpy()),
    "enthalpyF": _energy(lambda f: f.enthalpy() + f.formation(FORMATION_ENTHALPY), FORMATION_ENTHALPY),
    "entropy": _entropy(lambda f: f.entropy()),
    "entropyNF": _entropy(lambda f: f.entropy()),
    "entropyF": _entropy(lambda f: f.entropy() + f.formation(FORMATION_ENTROPY), FORMATION_ENTROPY),
    "internalEnergy": _energy(lambda f: f.internal_energy()),
    "gibbsEnergy": _energy(lambda f: f.enthalpy() - _T(f) * f.entropy(), is_free=True),
    "helmholtzEnergy": _energy(lambda f: f.internal_energy() - _T(f) * f.entropy(), is_free=True),
    "heatCapacityCp": _second_order("J/(mol K)", lambda f: f.heat_capacity(), 1, 0.12),
    "heatCapacityCv": _second_order("J/(mol K)", lambda f: f.isochoric_heat_capacity(), 1, 0.2),
    "compressibility": _second_order("1/Pa", lambda f: f.compressibility(), 0, 0.6),
    "jouleThomsonCoefficient": _second_order("K/Pa", lambda f: f.joule_thomson(), 0, 0.3),
    "speedOfSound": _second_order("m/s", lambda f: f.speed_of_sound(), 0, 0.4),
    "volume": _volumetric("m3/mol", lambda f: f.volume(), 1),
    "density": _volumetric("mol/m3", lambda f: 1 / f.volume(), -1),
    "compressibilityFactor": _volumetric("", lambda f: f.p[:, None] * f.volume() / (R * _T(f)), 0),
    "molecularWeight": Property("g/mol", lambda f: 1000 * f.molar_mass()),
    "excessEnthalpy": Property("J/mol", lambda f: f.excess_enthalpy(), 1),
    "excessGibbsEnergy": Property("J/mol", lambda f: f.excess_gibbs_energy(), 1),
    "excessEntropy": Property(
        "J/(mol K)", lambda f: (f.modelled_excess_enthalpy() - f.excess_gibbs_energy()) / _T(f), 1
    ),
    "excessVolume": Property("m3/mol", lambda f: f.excess_volume(), 1, of_liquid=correlated.VOLUME),
    "fugacity": _of_each("Pa", lambda f: np.exp(f.ln_phi()) * f.x * f.p[:, None]),
    "logFugacity": _of_each("", lambda f: f.ln_fugacity()),
    "fugacityCoefficient": _of_each("", lambda f: np.exp(f.ln_phi())),
    "logFugacityCoefficient": _of_each("", lambda f: f.ln_phi()),
    "activity": _of_each("", lambda f: np.exp(f.ln_gamma()) * f.x),
    "activityCoefficient": _of_each("", lambda f: np.exp(f.ln_gamma())),
    "viscosity": _transport("Pa s", correlated.VISCOSITY, correlated.GAS_VISCOSITY),
    "thermalConductivity": _transport("W/(m K)", correlated.CONDUCTIVITY, correlated.GAS_CONDUCTIVITY),
    "refractiveIndex": Property(
        "", lambda f: f.by_rule(correlated.REFRACTIVE_INDEX), of_liquid=correlated.REFRACTIVE_INDEX
    ),
}

SURFACE_TENSION = Property(
    "N/m", lambda f: f.by_rule(correlated.SURFACE_TENSION), of_liquid=correlated.SURFACE_TENSION
)
TWO_PHASE = ("kvalue", "logKvalue", "surfaceTension")
