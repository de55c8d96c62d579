"""A compound's measurements beside its evaluated properties."""

from collections.abc import Iterator

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.equilibrium.workspace import Status
from tde_core.errors import NotAvailable
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import quantities as q
from tde_core.evaluation.pure.data import PureData, State
from tde_core.evaluation.results import Pure
from tde_core.streams import properties
from tde_core.streams.checks.points import Compared, Evaluated

_CURVES: tuple[tuple[str, q.Quantity, State], ...] = (
    ("liquidMassDensity", q.DENSITY, "liquid"),
    ("vaporMassDensity", q.DENSITY, "gas"),
    ("virialCoefficient", q.SECOND_VIRIAL, "gas"),
    ("heatOfVaporization", q.VAPORIZATION_ENTHALPY, "liquid"),
    ("heatOfSublimation", q.VAPORIZATION_ENTHALPY, "crystal"),
    ("idealGasHeatCapacity", q.HEAT_CAPACITY, "ideal gas"),
    ("heatCapacityOfLiquid", q.HEAT_CAPACITY, "liquid"),
    ("heatCapacityOfLiquid", q.SATURATION_HEAT_CAPACITY, "liquid"),
    ("heatCapacityOfSolid", q.HEAT_CAPACITY, "crystal"),
    ("heatCapacityOfSolid", q.SATURATION_HEAT_CAPACITY, "crystal"),
    ("speedOfSoundInLiquid", q.SPEED_OF_SOUND, "liquid"),
    ("viscosityOfLiquid", q.VISCOSITY, "liquid"),
    ("viscosityOfVapor", q.VISCOSITY, "gas"),
    ("thermalConductivityOfLiquid", q.THERMAL_CONDUCTIVITY, "liquid"),
    ("thermalConductivityOfVapor", q.THERMAL_CONDUCTIVITY, "gas"),
    ("surfaceTensionSatLiquid", q.SURFACE_TENSION, "liquid"),
    ("refractiveIndex", q.REFRACTIVE_INDEX, "liquid"),
)
_CONSTANTS = (
    ("normalFreezingPoint", q.TRANSITION_TEMPERATURE, (q.MELTS, q.LIQUID)),
    ("heatOfFusionAtNormalFreezingPoint", q.TRANSITION_ENTHALPY, (q.MELTS, q.LIQUID)),
    ("criticalTemperature", q.CRITICAL_TEMPERATURE, (q.LIQUID,)),
    ("criticalPressure", q.CRITICAL_PRESSURE, (q.LIQUID,)),
    ("criticalVolume", q.CRITICAL_VOLUME, (q.LIQUID,)),
)
# Up to this pressure, in Pa, a phase is as good as saturated or dilute.
_AMBIENT = 5e5


def compared(snapshot: Snapshot, pure: Pure) -> Iterator[Compared]:
    """All the snapshot's data on the compound, with the uncertainties that an evaluation gives them."""
    data = PureData(snapshot, pure.compound.key, pure.molar_mass)
    found = [
        ("vaporPressure", data.saturation_pressure("liquid")),
        ("sublimationPressure", data.saturation_pressure("crystal")),
    ]
    found += [(name, data.curve(quantity, state)) for name, quantity, state in _CURVES]
    found += [(name, data.constant(quantity, *phases)) for name, quantity, phases in _CONSTANTS]
    for name, series in found:
        yield from (_beside(pure, name, one) for one in series if not one.reason)
    if "liquidMassDensity" in pure.models:
        for one in data.curve(q.KINEMATIC_VISCOSITY, "liquid"):
            density = properties.pure_property(pure, "liquidMassDensity", one.T).value
            dynamic = Series(one.citation, one.basis, one.T, one.values * density, one.uncertainty, p=one.p)
            yield _beside(pure, "viscosityOfLiquid", dynamic)


def _beside(pure: Pure, name: str, one: Series) -> Compared:
    nothing = np.full(len(one.T), np.nan)
    T, p = nothing if name in properties.CONSTANTS else one.T, nothing if one.p is None else one.p
    try:
        evaluated = _evaluated(pure, name, one)
    except NotAvailable as error:
        evaluated = Evaluated.none(len(T), str(error))
    states, U = np.column_stack([T, p, nothing]), one.uncertainty * np.abs(one.values)
    is_relative = name != "virialCoefficient"
    return Compared(one.citation, name, properties.UNITS[name], states, one.values, U, evaluated, is_relative)


def _evaluated(pure: Pure, name: str, one: Series) -> Evaluated:
    is_compressed = np.zeros(len(one.T), bool) if one.p is None else one.p > _AMBIENT
    takes_p = name == "vaporMassDensity" or (name == "liquidMassDensity" and is_compressed.any())
    T = None if name in properties.CONSTANTS else one.T
    found = properties.pure_property(pure, name, T, one.p if takes_p else None)
    is_beyond = is_compressed & (not takes_p)
    notes = [found.out_of_range] * bool((found.status != Status.OK).any())
    notes += [f"{name} is not evaluated under pressure"] * bool(is_beyond.any())
    value, U = (np.where(is_beyond, np.nan, column) for column in (found.value, found.uncertainty))
    return Evaluated(value, U, found.extrapolated & ~is_beyond, found.basis, "; ".join(notes))
