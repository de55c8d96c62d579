"""A compound's evaluation: each property in turn, from its data and from those before it."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.compounds import structure
from tde_core.compounds.identity import Compound
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import caloric, density, gas_phase, liquid, reference, vapor_pressure
from tde_core.evaluation.pure.data import PureData
from tde_core.evaluation.pure.fits import fit_constant, predicted_constant
from tde_core.evaluation.results import Pure
from tde_core.models.model import Model
from tde_core.prediction import groups
from tde_core.prediction.groups import Estimate

log = logging.getLogger(__name__)


def evaluate(snapshot: Snapshot, compound: Compound) -> Pure:
    known = Pure(replace(compound, synonyms=()), structure.molar_mass(compound), {})
    # Files hold zeros and negative numbers; the points that these spoil are left out.
    with np.errstate(divide="ignore", invalid="ignore"):
        _fill(known, PureData(snapshot, compound.key, known.molar_mass))
    return known


def _fill(known: Pure, data: PureData) -> None:
    models = known.models

    def attempt(name: str, make: Callable[[], Model | None]) -> None:
        if name not in models:
            try:
                if (model := make()) is None:
                    raise NotAvailable("it has no data")
                models[name] = model
            except NotAvailable as error:
                known.missing[name] = str(error)

    attempt("normalFreezingPoint", lambda: fit_constant(data.melting_temperature()))
    if fluid := reference.fluid_name(known.compound):
        models.update(reference.models(fluid))
    attempt("criticalTemperature", lambda: fit_constant(data.critical_temperature()))
    attempt("criticalPressure", lambda: fit_constant(data.critical_pressure()))
    attempt("criticalVolume", lambda: fit_constant(data.critical_volume()))
    attempt("vaporPressure", lambda: _vapor_pressure(known, data))
    attempt("normalBoilingPoint", lambda: _boiling_point(known))
    attempt("acentricFactor", lambda: _acentric_factor(known))
    attempt("liquidMassDensity", lambda: density.evaluate(data.liquid_density(), known))
    attempt("heatOfVaporization", lambda: caloric.vaporization_enthalpy(data.vaporization_enthalpy(), known))
    attempt("idealGasHeatCapacity", lambda: caloric.gas_heat_capacity(data.gas_heat_capacity(), known))
    attempt("virialPolarTerm", lambda: gas_phase.polar_term(known))
    attempt("heatOfFusionAtNormalFreezingPoint", lambda: fit_constant(data.fusion_enthalpy()))
    for name, kind in liquid.PROPERTIES.items():
        attempt(name, partial(liquid.evaluate, name, data.of_liquid(*kind[:3])))
    for name in models:
        known.missing.pop(name, None)


def _vapor_pressure(known: Pure, data: PureData) -> Model:
    """Also completes the critical point, whose prediction needs the boiling point."""
    models, series = known.models, _of_the_liquid(data.vapor_pressure(), known)
    plain = vapor_pressure.fit_without_critical_point(series) if evidence.usable(series) else None
    boiling = _boiling_estimate(known, plain)
    predicted = boiling and groups.critical_point(known.compound, boiling)
    Tc, pc = models.get("criticalTemperature"), models.get("criticalPressure")
    if predicted:
        # A liquid that was measured was below its critical temperature.
        hottest = max([plain.T_range[1] if plain else 0.0, *evidence.joined(data.liquid_density())[0].T])
        if Tc or predicted[0].value > 1.02 * hottest:
            Tc = Tc or predicted_constant(predicted[0])
            pc = pc or predicted_constant(
                predicted[1]._replace(value=predicted[1].value * Tc.value / predicted[0].value)
            )
    if boiling and Tc and pc and boiling.value < Tc.value:
        wagner = vapor_pressure.fit_wagner(series, Tc, pc, boiling)
        if vapor_pressure.rises_throughout(wagner):
            models["criticalTemperature"] = Tc
            models["criticalPressure"] = vapor_pressure.critical_pressure(wagner, Tc, pc)
            return wagner
    if plain is None or not vapor_pressure.rises_throughout(plain):
        raise NotAvailable(
            "its data contradict one another" if plain else "it has no data, and no prediction applies"
        )
    return replace(plain, notes=(*plain.notes, "Not a Wagner equation: no critical point fits these data."))


def _of_the_liquid(series: list[Series], known: Pure) -> list[Series]:
    """Handbooks list a sublimation point as a boiling point."""
    melting = known.models.get("normalFreezingPoint")
    return [
        replace(one, reason="a boiling point below the melting point")
        if melting and len(one.T) == 1 and one.basis == "handbook" and one.T[0] <= melting.value
        else one
        for one in series
    ]


def _boiling_estimate(known: Pure, plain: Model | None) -> Estimate | None:
    from_groups = groups.boiling_point(known.compound)
    if plain is None:
        return from_groups
    try:
        found = vapor_pressure.boiling_point(plain)
    except NotAvailable as error:
        log.debug("%s: %s", known.compound.name, error)
        return from_groups
    from_data = Estimate(found.value, found.uncertainty, "its data")
    return from_groups if from_groups and from_groups.uncertainty < from_data.uncertainty else from_data


def _boiling_point(known: Pure) -> Model:
    boiling, melting = (
        vapor_pressure.boiling_point(known.model("vaporPressure")),
        known.models.get("normalFreezingPoint"),
    )
    if melting and boiling.value <= melting.value:
        raise NotAvailable("at 101325 Pa it sublimes or decomposes before it melts")
    return boiling


def _acentric_factor(known: Pure) -> Model:
    pressure, Tc, pc = (
        known.model(name) for name in ("vaporPressure", "criticalTemperature", "criticalPressure")
    )
    if pressure.equation == "kirchhoff":
        raise NotAvailable("its vapor pressure does not lead to its critical point")
    return vapor_pressure.acentric_factor(pressure, Tc, pc)
