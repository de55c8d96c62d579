"""A pure compound's properties from its equation of state, under their CAPE-OPEN identifiers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tde_core.constants import ATMOSPHERE, Bools, Floats
from tde_core.equilibrium.workspace import P_MIN, Status
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.evaluation.results import Pure
from tde_core.models.helmholtz import registry
from tde_core.models.helmholtz.states import States, Substance
from tde_core.models.model import Basis, weakest
from tde_core.streams import fluids, properties
from tde_core.streams.fluids import HEAT_CAPACITY
from tde_core.streams.properties import Values

# A phase is given until the pressure is this far on the wrong side of saturation, which forgives rounding.
_METASTABLE = 1e-6


@dataclass(frozen=True)
class _OfPhase:
    """A liquid or a vapor is saturated unless a pressure is given. The stable phase needs one."""

    unit: str
    calculate: Callable[[States], Floats]
    phase: Literal["liquid", "vapor", "stable"] = "stable"
    rests_on: tuple[str, ...] = ()


def _mass_density(states: States) -> Floats:
    return states.density * states.substance.molar_mass


_CALORIC = (HEAT_CAPACITY,)
_OF_PHASE = {
    "liquidMassDensity": _OfPhase("kg/m3", _mass_density, "liquid"),
    "volumeOfLiquid": _OfPhase("m3/mol", lambda states: 1 / states.density, "liquid"),
    "vaporMassDensity": _OfPhase("kg/m3", _mass_density, "vapor"),
    "heatCapacityOfLiquid": _OfPhase("J/(mol K)", States.cp, "liquid", (*_CALORIC, "heatCapacityOfLiquid")),
    "speedOfSoundInLiquid": _OfPhase(
        "m/s", States.speed_of_sound, "liquid", (*_CALORIC, "speedOfSoundInLiquid")
    ),
    "density": _OfPhase("mol/m3", lambda states: states.density),
    "massDensity": _OfPhase("kg/m3", _mass_density),
    "compressibilityFactor": _OfPhase("", lambda states: states.d.Z),
    "enthalpy": _OfPhase("J/mol", States.enthalpy, rests_on=_CALORIC),
    "entropy": _OfPhase("J/(mol K)", States.entropy, rests_on=_CALORIC),
    "heatCapacityCp": _OfPhase("J/(mol K)", States.cp, rests_on=_CALORIC),
    "heatCapacityCv": _OfPhase("J/(mol K)", States.cv, rests_on=_CALORIC),
    "speedOfSound": _OfPhase("m/s", States.speed_of_sound, rests_on=_CALORIC),
    "jouleThomsonCoefficient": _OfPhase("K/Pa", States.joule_thomson, rests_on=_CALORIC),
}
_OF_SATURATION: dict[str, Callable[[Substance, Floats], Floats]] = {
    "vaporPressure": lambda substance, T: substance.fluid.saturation(T).p,
    "heatOfVaporization": lambda substance, T: substance.saturated(T).vaporization_enthalpy(),
    "boilingPointTemperature": lambda substance, p: substance.fluid.boiling_temperature(p),
}
_VIRIAL = {"virialCoefficient": 0, "thirdVirialCoefficient": 2}
_CONSTANTS = (
    "criticalTemperature",
    "criticalPressure",
    "criticalVolume",
    "normalBoilingPoint",
    "acentricFactor",
)
# These are inputs of the equation.
_UNCHANGED = ("molecularWeight", HEAT_CAPACITY)
NAMES = (*_OF_PHASE, *_OF_SATURATION, *_VIRIAL, *_CONSTANTS, *_UNCHANGED)


def spelled(name: str) -> str:
    found = properties.identifier(name, dict.fromkeys([*NAMES, *properties.UNITS]), "property")
    if found not in NAMES:
        raise NotAvailable(f"an equation of state gives no {found}; ask for it without a model")
    return found


def fluid_property(pure: Pure, name: str, T: Floats | None = None, p: Floats | None = None) -> Values:
    """`name` is as `spelled` gives it."""
    if name in _UNCHANGED:
        return properties.pure_property(pure, name, T, p)
    _check_variables(name, T, p)
    with np.errstate(all="ignore"):
        if name in _CONSTANTS:
            return _constant(pure, name)
        given = np.array(np.broadcast_arrays(*(column for column in (T, p) if column is not None)), float)
        is_valid = np.all((given > 0) & (given < np.inf), axis=0)
        found = _values(pure, name, *np.where(is_valid, given, np.nan))
    return replace(found, status=np.where(is_valid, found.status, Status.INVALID_STATE))


def _check_variables(name: str, T: Floats | None, p: Floats | None) -> None:
    phase, is_inverse = _OF_PHASE[name].phase if name in _OF_PHASE else "", name == "boilingPointTemperature"
    needs = {"T": name not in _CONSTANTS and not is_inverse, "p": is_inverse or phase == "stable"}
    for variable, column in ({"T": T} if phase in ("liquid", "vapor") else {"T": T, "p": p}).items():
        if (column is None) == needs[variable]:
            raise InvalidInput(f"{name} {'needs' if column is None else 'takes no'} {variable}")
    if T is not None and p is not None and len({len(T), len(p)} - {1}) > 1:
        raise InvalidInput(f"T has {len(T)} entries, and p has {len(p)}")


def _values(pure: Pure, name: str, first: Floats, p: Floats | None = None) -> Values:
    """`first` is T, or p for a boiling temperature."""
    model, centre, wanted = pure.model(EQUATION_OF_STATE), fluids.substance(pure), _OF_PHASE.get(name)
    is_inverse, rests_on = (
        name == "boilingPointTemperature",
        wanted.rests_on if wanted else (name,) * (name in _VIRIAL),
    )
    T = centre.fluid.boiling_temperature(first) if is_inverse else first
    boiling = centre.fluid.saturation(T).p
    pressure = np.zeros(len(T)) if name in _VIRIAL else boiling if p is None else p
    is_inside = registry.is_served(model, T, pressure) & (p is None or p >= P_MIN)
    has_liquid = np.full(len(T), name not in _VIRIAL and not (wanted and wanted.phase == "vapor"))
    if wanted and p is not None:
        has_liquid = p > boiling if wanted.phase == "stable" else has_liquid & np.isfinite(boiling)
        is_inside &= ~np.where(has_liquid, p < boiling * (1 - _METASTABLE), p > boiling * (1 + _METASTABLE))
    if is_caloric := HEAT_CAPACITY in rests_on:
        pure.model(HEAT_CAPACITY)
    where = f"{fluids.limits(pure)}, where that phase is stable"
    where += f"; its critical point is at {centre.fluid.critical.T:.6g} K"
    if "has_dimers" in model.constants:
        is_inside &= has_liquid & (name != "heatOfVaporization")
        where += ". Its vapor is refused, since that is not made of single molecules"
    held = np.where(is_inside, first, np.nan)

    def calculate(substance: Substance) -> Floats:
        if name in _VIRIAL:
            return substance.fluid.virial_coefficients(held)[_VIRIAL[name]]
        if not wanted:
            return _OF_SATURATION[name](substance, held)
        if p is not None:
            return wanted.calculate(substance.at(held, p, has_liquid))
        found = substance.fluid.saturation(held)
        return wanted.calculate(
            States(substance, held, found.liquid if wanted.phase == "liquid" else found.vapor)
        )

    value, uncertainty = calculate(centre), fluids.uncertainty(pure, centre, calculate, is_caloric=is_caloric)
    if name == "vaporPressure" or (name == "vaporMassDensity" and p is None):
        # As for the correlations, the interval is symmetric in ln, and this is its longer side.
        uncertainty = value * np.expm1(np.minimum(uncertainty / value, 100))
    is_ok: Bools = np.isfinite(value + uncertainty)
    return Values(
        name,
        wanted.unit if wanted else properties.UNITS[name],
        np.where(is_ok, value, np.nan),
        np.where(is_ok, uncertainty, np.nan),
        np.where(is_ok, Status.OK, Status.OUT_OF_RANGE),
        is_ok & fluids.is_extrapolated(pure, T, pressure, has_liquid, is_caloric=is_caloric),
        _basis(pure, rests_on),
        model.sources,
        f"{name} of {pure.compound.name} by {model.equation} is given {where}",
    )


def _basis(pure: Pure, rests_on: tuple[str, ...]) -> Basis:
    """A property that was never measured is a prediction, however well the rest was."""
    own = pure.model(EQUATION_OF_STATE).basis
    others = (pure.models[name].basis if name in pure.models else "predicted" for name in rests_on)
    return own if own == "reference" else weakest([own, *others])


def _constant(pure: Pure, name: str) -> Values:
    """The equation's own. It is as doubtful as the evaluated one, and besides by its distance from that."""
    fluid, evaluated = fluids.substance(pure).fluid, pure.model(name)
    Tc, density, pc = fluid.critical
    boiling = fluid.boiling_temperature(np.array([ATMOSPHERE]))[0]
    omega = -1 - np.log10(fluid.saturation(np.array([0.7 * Tc])).p[0] / pc)
    value = np.array([(Tc, pc, 1 / density, boiling, omega)[_CONSTANTS.index(name)]])
    if np.isnan(value[0]):
        raise NotAvailable(f"no {name} for {pure.compound.name}: its equation holds {fluids.limits(pure)}")
    uncertainty = evaluated.uncertainty + np.abs(value - evaluated.value)
    status, extrapolated, sources = np.zeros(1, int), np.zeros(1, bool), pure.model(EQUATION_OF_STATE).sources
    return Values(
        name, properties.UNITS[name], value, uncertainty, status, extrapolated, _basis(pure, (name,)), sources
    )
