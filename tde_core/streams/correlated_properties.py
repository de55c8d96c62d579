"""Properties of a mixture from the pure compounds' correlations and the pairs' excess terms.

A liquid's are Ψ = Σ xᵢΨᵢ + Σᵢ<ⱼ xᵢxⱼ Σₖ aᵢⱼₖ(xᵢ − xⱼ)ᵏ, with Ψ the molar volume, ln(viscosity) or the property
itself (Diky et al., J. Chem. Inf. Model. 2013, 53, 249). SI units; liquids near their bubble pressure.
"""

from dataclasses import dataclass

import numpy as np

from tde_core.constants import Bools, Floats
from tde_core.models import curves, redlich_kister
from tde_core.models.model import Basis, Model, as_rows, weakest
from tde_core.streams.package import Package


@dataclass(frozen=True)
class Rule:
    """The names of a property's pure and excess models.

    Where nobody measured a pair, its excess is zero, and a₀ has the standard deviation `unknown`: on the scale
    of Ψ, or if `is_relative` as a share of Ψ at room temperature.
    """

    pure: str
    excess: str
    unknown: float
    is_relative: bool = False


VOLUME = Rule("liquidMassDensity", "excessVolume", 2.2e-6)
VISCOSITY = Rule("viscosityOfLiquid", "viscosity", 1.0)
CONDUCTIVITY = Rule("thermalConductivityOfLiquid", "thermalConductivity", 0.3, is_relative=True)
SURFACE_TENSION = Rule("surfaceTensionSatLiquid", "surfaceTension", 0.3, is_relative=True)
REFRACTIVE_INDEX = Rule("refractiveIndex", "refractiveIndex", 0.035)
GAS_VISCOSITY, GAS_CONDUCTIVITY = "viscosityOfVapor", "thermalConductivityOfVapor"
EXCESS_ENTHALPY = "excessEnthalpy"

RULES = (VOLUME, VISCOSITY, CONDUCTIVITY, SURFACE_TENSION, REFRACTIVE_INDEX)
MODEL_NAMES = (
    *(name for rule in RULES for name in (rule.pure, rule.excess)),
    GAS_VISCOSITY,
    GAS_CONDUCTIVITY,
    EXCESS_ENTHALPY,
)


def unmeasured(rule: Rule, pair: Package) -> Model:
    spread = rule.unknown
    if rule.is_relative:
        models = [pure.models[rule.pure] for pure in pair.pures if rule.pure in pure.models]
        values = [curves.values(model, [np.median([298.15, *model.T_range])])[0] for model in models] or [0.0]
        # Unlike liquids stray further from the mean: the lesser one's value prevails.
        spread = rule.unknown * float(np.mean(values)) + float(np.ptp(values))
    constants = {"T_centre": 298.15, "powers": 2, "skew": 0.0, "x_low": 0.0, "x_high": 1.0}
    covariance = as_rows(np.diag([spread, 0.4 * spread]) ** 2)
    return Model(redlich_kister.EQUATION, (0.0, 0.0), covariance, "predicted", constants=constants)


def excess(package: Package, name: str, T: Floats, x: Floats) -> Floats:
    return redlich_kister.of_mixture(package.packed_excess(name), T, x)


def of_liquid(package: Package, rule: Rule, T: Floats, x: Floats) -> Floats:
    """NaN where a component is above its critical temperature."""
    pures = _pure_values(package, rule.pure, T, x)
    critical = np.array([pure.model("criticalTemperature").value for pure in package.pures])
    pures = np.where((T[:, None] >= critical) & (x > 0), np.nan, pures)
    if rule is VOLUME:
        pures = np.array([pure.molar_mass for pure in package.pures]) / pures
    mixed = (x * (np.log(pures) if rule is VISCOSITY else pures)).sum(axis=1) + excess(
        package, rule.excess, T, x
    )
    mixed = np.exp(mixed) if rule is VISCOSITY else mixed
    return np.asarray(np.where(mixed > 0, mixed, np.nan))


def of_gas(package: Package, name: str, T: Floats, y: Floats) -> Floats:
    """Viscosity or thermal conductivity of a dilute gas: Σᵢ yᵢΨᵢ/(Σⱼ yⱼφᵢⱼ).

    φᵢⱼ = [1 + (ηᵢ/ηⱼ)^½ (Mⱼ/Mᵢ)^¼]²/[8(1 + Mᵢ/Mⱼ)]^½ (Wilke, J. Chem. Phys. 1950, 18, 517; for the
    conductivity, Mason and Saxena, Phys. Fluids 1958, 1, 361).
    """
    viscosity, masses = (
        _pure_values(package, GAS_VISCOSITY, T, y),
        np.array([p.molar_mass for p in package.pures]),
    )
    heavier = masses[:, None] / masses
    phi = (1 + np.sqrt(viscosity[:, :, None] / viscosity[:, None, :]) / heavier**0.25) ** 2 / np.sqrt(
        8 + 8 * heavier
    )
    return np.asarray((y * _pure_values(package, name, T, y) / np.einsum("kij,kj->ki", phi, y)).sum(axis=1))


def evidence(package: Package, names: tuple[str, ...], T: Floats, x: Floats) -> tuple[Basis, Bools]:
    """The weakest basis among the pure and excess models with these names, and where any is extrapolated."""
    bases: list[Basis] = ["reference"]
    outside = np.zeros(len(T), bool)
    for name in names:
        used = {(i, i): pure.models[name] for i, pure in enumerate(package.pures) if name in pure.models}
        for (i, j), model in (used | package.excess.get(name, {})).items():
            is_present = (x[:, i] > 0) & (x[:, j] > 0)
            bases += [model.basis] * bool(is_present.any())
            if model.T_range:
                outside |= is_present & curves.is_outside(model, T)
            if i != j:
                share = x[:, i] / np.where(is_present, x[:, i] + x[:, j], 1)
                outside |= is_present & (
                    (share < model.constants["x_low"]) | (share > model.constants["x_high"])
                )
    return weakest(bases), outside


def _pure_values(package: Package, name: str, T: Floats, x: Floats) -> Floats:
    """States × components; a compound that is absent throughout needs no model."""
    present = np.asarray((x > 0).any(axis=0))
    columns = [
        curves.values(p.model(name), T) if on else np.ones(len(T))
        for p, on in zip(package.pures, present, strict=True)
    ]
    return np.where(x > 0, np.column_stack(columns), 1.0)
