"""A compound's evaluation: block by block, each property from its data and from those before it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.compounds import structure
from tde_core.compounds.identity import Compound
from tde_core.evaluation.pure import (
    caloric,
    consistency,
    critical,
    crystal,
    density,
    entropy,
    formation,
    gas_phase,
    liquid,
    reference,
    standard_entropy,
    transitions,
    transport,
    vapor_pressure,
)
from tde_core.evaluation.pure.data import PureData
from tde_core.evaluation.pure.fits import NO_EVIDENCE
from tde_core.evaluation.pure.subject import Subject
from tde_core.evaluation.results import Pure
from tde_core.models import curves
from tde_core.models.model import Model
from tde_core.prediction.estimates import Estimator
from tde_core.prediction.groups import Estimate

Kind = TypeVar("Kind", bound=Subject)

# The phase diagram is evaluated again if its boiling point moves by more than this share.
_SETTLED, _MOST_ROUNDS = 0.015, 3


def evaluate(snapshot: Snapshot, compound: Compound, *, data_only: bool = False) -> Pure:
    """`data_only` ignores the reference equation that the compound may have."""
    return evaluated(Subject, snapshot, compound, data_only=data_only).known


def evaluated(kind: type[Kind], snapshot: Snapshot, compound: Compound, *, data_only: bool) -> Kind:
    """The subject at the end of its evaluation. A subclass can watch the fits."""
    known = Pure(replace(compound, synonyms=()), structure.molar_mass(compound), {})
    # Files hold zeros and negative numbers; the points that these spoil are rejected.
    with np.errstate(divide="ignore", invalid="ignore"):
        data = PureData(snapshot, compound.key, known.molar_mass)
        subject = kind(
            known, data, Estimator(compound), None if data_only else reference.fluid_name(compound)
        )
        _transitions(subject)
        _joined_blocks(subject)
        _derived_constants(subject)
        formation.evaluate(subject, snapshot)
        _other_properties(subject)
    for name in known.models:
        known.missing.pop(name, None)
    return subject


def _transitions(subject: Subject) -> None:
    attempt = subject.attempt
    attempt("normalFreezingPoint", transitions.melting_temperature)
    attempt("triplePointTemperature", transitions.triple_point_temperature)
    attempt("heatOfFusionAtNormalFreezingPoint", transitions.fusion_enthalpy)
    attempt("solidTransitionTemperature", transitions.solid_transition_temperature)
    attempt("heatOfSolidTransition", transitions.solid_transition_enthalpy)
    attempt("meltingPressure", transitions.melting_pressure)


def _joined_blocks(subject: Subject) -> None:
    if subject.fluid:
        subject.models.update(reference.models(subject.fluid))
    given = dict(subject.models)
    _phase_diagram(subject, given)
    _volumes(subject)
    _energies(subject)
    if critical.is_missed(subject):
        reason = "its data do not lead to the predicted one"
        _start_from(subject, given, partial(critical.without_critical_point, reason=reason))
        _constrain_pressures(subject)
        _volumes(subject)
        _energies(subject)


def _phase_diagram(subject: Subject, given: dict[str, Model]) -> None:
    """The crystal's pressures may move the boiling point, and a predicted critical point must follow it."""
    boiling = None
    for _ in range(_MOST_ROUNDS):
        _start_from(subject, given, partial(critical.vapor_pressure_and_critical_point, boiling=boiling))
        assumed, Tc = subject.boiling, subject.models.get("criticalTemperature")
        _constrain_pressures(subject)
        is_free = (
            assumed and assumed.uncertainty > _SETTLED * assumed.value and Tc and Tc.basis == "predicted"
        )
        if not (assumed and is_free and "sublimationPressure" in subject.models):
            break
        boiling = critical.boiling_of(subject.models["vaporPressure"])
        if not boiling or abs(boiling.value / assumed.value - 1) < _SETTLED:
            break


def _start_from(subject: Subject, given: dict[str, Model], pressure: Callable[[Subject], Model]) -> None:
    subject.models.clear()
    subject.models.update(given)
    subject.unconstrained.clear()
    subject.attempt("vaporPressure", pressure)


def _constrain_pressures(subject: Subject) -> None:
    attempt = subject.attempt
    _read_vapor_pressure(subject)
    attempt("criticalVolume", critical.volume)
    attempt("sublimationPressure", crystal.sublimation_pressure)
    # The constraints on the pressures read these.
    attempt("thirdVirialCoefficient", gas_phase.third_coefficient)
    attempt("virialCoefficient", gas_phase.second_coefficient)
    attempt("idealGasHeatCapacity", caloric.gas_heat_capacity)
    attempt("heatCapacityOfLiquid", caloric.liquid_heat_capacity)
    attempt("heatCapacityOfSolid", crystal.solid_heat_capacity)
    consistency.enforce(subject, consistency.PHASE_DIAGRAM)
    _read_vapor_pressure(subject)


def _volumes(subject: Subject) -> None:
    subject.attempt("liquidMassDensity", density.saturated)
    subject.attempt("liquidCompression", density.compressed)
    subject.attempt("vaporNonideality", gas_phase.nonideality)
    consistency.enforce(subject, consistency.VOLUMETRIC)


def _energies(subject: Subject) -> None:
    subject.attempt("heatOfVaporization", caloric.vaporization_enthalpy)
    subject.attempt("heatOfSublimation", crystal.sublimation_enthalpy)
    consistency.enforce(subject, consistency.ALL_BLOCKS)
    critical.share_doubts(subject)
    crystal.share_the_triple_point(subject)


def _derived_constants(subject: Subject) -> None:
    models = subject.models
    if (point := subject.critical) and not subject.fluid:
        pc = curves.values(models["vaporPressure"], [point.T])[0]
        models["criticalPressure"] = critical.end_of_curve(models["criticalPressure"], pc, "vapor pressure")
        if models.keys() >= {"liquidMassDensity", "criticalVolume"}:
            volume = subject.known.molar_mass / curves.values(models["liquidMassDensity"], [point.T])[0]
            models["criticalVolume"] = critical.end_of_curve(
                models["criticalVolume"], volume, "saturated densities"
            )
    _read_vapor_pressure(subject)
    subject.attempt("triplePointPressure", transitions.triple_point_pressure)
    subject.attempt("virialPolarTerm", gas_phase.polar_term)
    subject.attempt("standardEntropyGas", standard_entropy.statistical)
    subject.attempt("calorimetricEntropyGas", entropy.calorimetric)
    subject.attempt("standardFormationEntropyGas", standard_entropy.of_formation)


def _other_properties(subject: Subject) -> None:
    subject.attempt("speedOfSoundInLiquid", liquid.speed_of_sound)
    subject.attempt("surfaceTensionSatLiquid", liquid.surface_tension)
    subject.attempt("refractiveIndex", liquid.refractive_index)
    subject.attempt("viscosityOfLiquid", transport.liquid_viscosity)
    subject.attempt("thermalConductivityOfLiquid", transport.liquid_conductivity)
    subject.attempt("viscosityOfVapor", transport.gas_viscosity)
    subject.attempt("thermalConductivityOfVapor", transport.gas_conductivity)
    for name in ("criticalTemperature", "criticalPressure"):
        subject.known.missing.setdefault(name, NO_EVIDENCE)


def _read_vapor_pressure(subject: Subject) -> None:
    """The constants that follow from the curve as it now stands."""
    for name, read in (
        ("normalBoilingPoint", vapor_pressure.boiling_point),
        ("acentricFactor", vapor_pressure.acentric_factor),
    ):
        subject.models.pop(name, None)
        subject.attempt(name, read)
    if boiling := subject.models.get("normalBoilingPoint"):
        subject.boiling = Estimate(boiling.value, boiling.uncertainty, "its vapor pressure")
