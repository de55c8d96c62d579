"""One compound's evaluation as blocks of ThermoML."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tde_core.compounds import structure
from tde_core.compounds.identity import atom_counts
from tde_core.constants import T_REFERENCE, Floats
from tde_core.evaluation.results import ALTERNATIVE_FAMILIES, Pure
from tde_core.formats.exports.job import Job, described, grid, spread
from tde_core.formats.thermoml.writer import Block, Equation, Values
from tde_core.models.model import Model
from tde_core.streams import properties

_BOILING, _SUBLIMING = ("Liquid", "Gas"), ("Crystal", "Gas")
_MELTING, _TRIPLE = ("Crystal", "Liquid", "Air at 1 atmosphere"), ("Crystal", "Liquid", "Gas")
_SOLIDS = ("Crystal 2", "Crystal 1", "Air at 1 atmosphere")
_VAPOR, _TRANSITION, _HEAT = "VaporPBoilingTAzeotropTandP", "PhaseTransition", "HeatCapacityAndDerivedProp"
VOLUMETRIC, TRANSPORT, SURFACE = "VolumetricProp", "TransportProp", "RefractionSurfaceTensionSoundSpeed"
_CAPACITY = "Molar heat capacity at constant pressure, J/K/mol"
_LATENT = "Molar enthalpy of vaporization or sublimation, kJ/mol"
_FUSION = "Molar enthalpy of transition or fusion, kJ/mol"

# The schema's group and name of each model, and its phases, the first of which has the property.
PLACES: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "normalFreezingPoint": (_TRANSITION, "Normal melting temperature, K", _MELTING),
    "triplePointTemperature": (_TRANSITION, "Triple point temperature, K", _TRIPLE),
    "triplePointPressure": (_TRANSITION, "Triple point pressure, kPa", _TRIPLE),
    "heatOfFusionAtNormalFreezingPoint": (_TRANSITION, _FUSION, _MELTING),
    "solidTransitionTemperature": (_TRANSITION, "Triple point temperature, K", _SOLIDS),
    "heatOfSolidTransition": (_TRANSITION, _FUSION, _SOLIDS),
    "normalBoilingPoint": (_VAPOR, "Normal boiling temperature, K", _BOILING),
    "criticalTemperature": ("Criticals", "Critical temperature, K", _BOILING),
    "criticalPressure": ("Criticals", "Critical pressure, kPa", _BOILING),
    "criticalVolume": ("Criticals", "Critical molar volume, m3/mol", _BOILING),
    "standardEntropyGas": (_HEAT, "Molar entropy, J/K/mol", ("Ideal gas",)),
    "calorimetricEntropyGas": (_HEAT, "Molar entropy, J/K/mol", ("Ideal gas",)),
    "vaporPressure": (_VAPOR, "Vapor or sublimation pressure, kPa", _BOILING),
    "sublimationPressure": (_VAPOR, "Vapor or sublimation pressure, kPa", _SUBLIMING),
    "meltingPressure": (_TRANSITION, "Phase boundary pressure, kPa", ("Crystal", "Liquid")),
    "liquidMassDensity": (VOLUMETRIC, "Mass density, kg/m3", _BOILING),
    "liquidCompression": (VOLUMETRIC, "Mass density, kg/m3", ("Liquid",)),
    "vaporNonideality": (VOLUMETRIC, "Mass density, kg/m3", ("Gas", "Liquid")),
    "virialCoefficient": (VOLUMETRIC, "2nd virial coefficient, m3/mol", ("Gas",)),
    "thirdVirialCoefficient": (VOLUMETRIC, "3rd virial coefficient, m6/mol2", ("Gas",)),
    "heatOfVaporization": (_TRANSITION, _LATENT, _BOILING),
    "heatOfSublimation": (_TRANSITION, _LATENT, _SUBLIMING),
    "idealGasHeatCapacity": (_HEAT, _CAPACITY, ("Ideal gas",)),
    "heatCapacityOfLiquid": (_HEAT, _CAPACITY, _BOILING),
    "heatCapacityOfSolid": (_HEAT, _CAPACITY, _SUBLIMING),
    "speedOfSoundInLiquid": (SURFACE, "Speed of sound, m/s", _BOILING),
    "viscosityOfLiquid": (TRANSPORT, "Viscosity, Pa*s", _BOILING),
    "viscosityOfVapor": (TRANSPORT, "Viscosity, Pa*s", ("Ideal gas",)),
    "thermalConductivityOfLiquid": (TRANSPORT, "Thermal conductivity, W/m/K", _BOILING),
    "thermalConductivityOfVapor": (TRANSPORT, "Thermal conductivity, W/m/K", ("Ideal gas",)),
    "surfaceTensionSatLiquid": (SURFACE, "Surface tension liquid-gas, N/m", _BOILING),
    "refractiveIndex": (SURFACE, "Refractive index (Na D-line)", _BOILING),
}
_SERVED_AS = {"liquidCompression": "liquidMassDensity", "vaporNonideality": "vaporMassDensity"}
_FORMED = {
    "standardFormationEnthalpyGas": "Ideal gas",
    "standardFormationEnthalpyLiquid": "Liquid",
    "standardFormationEnthalpySolid": "Crystal",
}
# The elements that are not monatomic crystals in their standard state.
_ELEMENTS = dict.fromkeys(("H", "N", "O", "F", "Cl"), (2, "Ideal gas"))
_ELEMENTS |= dict.fromkeys(("He", "Ne", "Ar", "Kr", "Xe", "Rn"), (1, "Ideal gas"))
_ELEMENTS |= {"Br": (2, "Liquid"), "I": (2, "Crystal"), "Hg": (1, "Liquid")}


def blocks(job: Job, pure: Pure) -> Iterator[Block]:
    families = [
        properties.identifier(name, ALTERNATIVE_FAMILIES, "family of equations") for name in job.equations
    ]
    data_only = job.model == "data-only"
    refits = [job.evaluator.alternatives(pure.identifier, name, data_only=data_only) for name in families]
    for key, (group, label, phases) in PLACES.items():
        if not (model := pure.models.get(key)):
            continue
        # A property that has no value at the states asked for is given at its own.
        for asked in (job, replace(job, T=(), p=())):
            T, p = _states(asked, key, model)
            found = properties.pure_property(pure, _SERVED_AS.get(key, key), *(T, p) * bool(model.T_range))
            if np.isfinite(found.value).any():
                break
        variables = [("Temperature, K", T), ("Pressure, kPa", p)]
        equations = [equation(model)] if model.T_range else []
        equations += [
            Equation(f"{one.name}: {one.formula}", one.coefficients, T_range=one.T_range)
            for refit in refits
            if (one := refit.by_property.get(key))
        ]
        yield block(
            [pure],
            key,
            model,
            phases,
            [Values(label, phases[0], found.value, found.uncertainty, group)],
            [Values(name, phases[0], column) for name, column in variables if column is not None],
            equations,
        )
    yield from _formations(pure)


def remarks(pure: Pure) -> Iterator[str]:
    """The constants for which ThermoML has no name."""
    for name in properties.CONSTANTS:
        if name == "molecularWeight" or (name in pure.models and name not in PLACES | _FORMED):
            found = properties.pure_property(pure, name)
            numbers = f"{found.value[0]} +/- {found.uncertainty[0]:.3g} {found.unit}".strip()
            yield f"{name} of {pure.compound.name}: {numbers} ({found.basis})."


def equation(model: Model, names: Sequence[str] = ()) -> Equation:
    symbols = names[: len(model.parameters)] or [f"a{at}" for at in range(len(model.parameters))]
    parameters = dict(zip(symbols, model.parameters, strict=True))
    return Equation(model.equation, parameters, model.constants, model.covariance, model.T_range)


def block(
    pures: Sequence[Pure],
    name: str,
    model: Model,
    phases: Sequence[str],
    measured: Sequence[Values],
    variables: Sequence[Values],
    equations: Sequence[Equation] = (),
) -> Block:
    words = " ".join([f"{name}; {described(model)}.", *model.notes])
    sources = [(source.label, source.doi) for source in model.sources if source.used or not source.rejected]
    compounds = [pure.compound for pure in pures]
    return Block(
        compounds, phases, measured, variables, words, model.basis == "predicted", sources, equations
    )


def _states(job: Job, key: str, model: Model) -> tuple[Floats | None, Floats | None]:
    if not model.T_range:
        return (np.array([T_REFERENCE]), np.array([1e5])) if "Entropy" in key else (None, None)
    if key != "liquidCompression":
        return np.array(job.T) if job.T else spread(model.T_range[0], model.T_range[1], 25), None
    pressures = job.p or float(f"{model.constants['p_high']:.1g}") * np.array([0.25, 0.5, 0.75])
    T, p = grid(job.T or spread(model.T_range[0], model.T_range[1], 8), pressures)
    return T, p


def _formations(pure: Pure) -> Iterator[Block]:
    elements, amounts, phases = [], [], []
    for symbol, count in atom_counts(pure.compound.formula).items():
        size, phase = _ELEMENTS.get(symbol, (1, "Crystal"))
        if not (element := structure.from_smiles(_drawing(symbol, size))):
            return
        elements.append(replace(element, names=(element.formula,)))
        amounts.append(-count / size)
        phases.append(phase)
    for key, phase in _FORMED.items():
        if elements and (model := pure.models.get(key)):
            numbers = np.array([model.value]), np.array([model.uncertainty])
            value = Values("Molar enthalpy of reaction, kJ/mol", "", *numbers, "ReactionStateChangeProp")
            formed = block([pure], key, model, [*phases, phase], [value], [])
            yield replace(formed, compounds=[*elements, pure.compound], amounts=[*amounts, 1.0])


def _drawing(symbol: str, size: int) -> str:
    return {"N": "#", "O": "="}.get(symbol, "").join([f"[{symbol}]"] * size)
