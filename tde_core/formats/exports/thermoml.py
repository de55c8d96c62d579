"""The evaluation of a compound, or of a pair with both its compounds, as ThermoML."""

from collections.abc import Callable, Iterator

import numpy as np

from tde_core.constants import ATMOSPHERE, Floats
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.binary import binodal, pure_values
from tde_core.evaluation.binary.measurements import fractions, from_logit
from tde_core.evaluation.binary.phases import Phases
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.formats.exports import thermoml_compounds as compounds
from tde_core.formats.exports import thermoml_fluids
from tde_core.formats.exports.job import Job, grid, spread
from tde_core.formats.exports.thermoml_compounds import SURFACE, TRANSPORT, VOLUMETRIC
from tde_core.formats.thermoml import writer
from tde_core.formats.thermoml.writer import Block, Values
from tde_core.models import liquid, peng_robinson, redlich_kister
from tde_core.models.model import Model
from tde_core.streams import pairs
from tde_core.streams.flashing import flash

_NAMES = liquid.PARAMETER_NAMES | {"peng-robinson": peng_robinson.PARAMETER_NAMES}
_SHARE = "CompositionAtPhaseEquilibrium"
_EXCESSES = {
    "excessVolume": (VOLUMETRIC, "Excess molar volume, m3/mol"),
    "excessEnthalpy": (
        "ExcessPartialApparentEnergyProp",
        "Excess molar enthalpy (molar enthalpy of mixing), kJ/mol",
    ),
    "viscosity": (TRANSPORT, "Viscosity, Pa*s"),
    "thermalConductivity": (TRANSPORT, "Thermal conductivity, W/m/K"),
    "surfaceTension": (SURFACE, "Surface tension liquid-gas, N/m"),
    "refractiveIndex": (SURFACE, "Refractive index (Na D-line)"),
    "criticalTemperature": ("Criticals", "Critical temperature, K"),
    "criticalPressure": ("Criticals", "Critical pressure, kPa"),
}


def write(job: Job) -> bytes:
    job.refuse("ThermoML", "properties")
    if len(job.compounds) > 2:
        raise InvalidInput("ThermoML is written for one compound or a pair")
    blocks: list[Block] = []
    remarks: list[str] = []
    if job.compounds[1:]:
        blocks += _of_pair(job, pairs.evaluate(job.evaluator, job.compounds, job.model, job.gas))
    for pure in job.pures if job.compounds[1:] else [job.alone]:
        if EQUATION_OF_STATE in pure.models:
            job.refuse("an equation of state", "equations")
            blocks += thermoml_fluids.blocks(job, pure)
        else:
            blocks += compounds.blocks(job, pure)
            remarks += compounds.remarks(pure)
    return writer.document(
        f"Evaluated properties of {job.title}", job.stamp, " ".join([*remarks, *job.notes]), blocks
    )


def _of_pair(job: Job, pair: pairs.Pair) -> Iterator[Block]:
    """The compounds are in the order of the equations, which is that of their keys."""
    shares = np.array(job.x or np.linspace(0, 1, 21).round(2))
    shares = 1 - shares if job.x and pair.order[0] else shares
    if model := pair.fitted.model:
        low, high = model.T_range or (290, 360)
        temperatures = np.array(job.T) if job.T else spread(low, high, 4)
        yield from _equilibria(job, pair, model, temperatures, shares)
    else:
        job.notes.append(f"No phase equilibria: {pair.fitted.missing}.")
    for name, fit in pair.properties.items():
        if fit.model:
            yield _excess(job, pair, name, fit.model, shares)


def _equilibria(
    job: Job, pair: pairs.Pair, model: Model, temperatures: Floats, shares: Floats
) -> Iterator[Block]:
    first, second = (pure.compound.key for pure in pair.pures)
    (T, x), equation = grid(temperatures, shares), compounds.equation(model, _NAMES[model.equation])
    state = [Values("Temperature, K", "Liquid", T), Values("Mole fraction", "Liquid", x, compound=first)]
    title = f"Phase equilibria by {model.equation}" + f", under the gas model {pair.gas}" * bool(pair.gas)
    if pair.gas:
        gamma, U = _with_uncertainty(pair, lambda phases: np.exp(phases.ln_gamma(T, x)[0]))
        both = [
            Values("Activity coefficient", "Liquid", gamma[:, i], U[:, i], "ActivityFugacityOsmoticProp", key)
            for i, key in enumerate((first, second))
        ]
        yield compounds.block(pair.pures, title, model, ["Liquid"], both, state, [equation])
        split, U = _with_uncertainty(pair, lambda phases: from_logit(binodal.binodal(phases, temperatures)))
        if np.isfinite(split).any():
            liquids = ["Liquid mixture 1", "Liquid mixture 2"]
            both = [
                Values("Mole fraction", one, split[:, i], U[:, i], _SHARE, first)
                for i, one in enumerate(liquids)
            ]
            yield compounds.block(
                pair.pures, title, model, liquids, both, [Values("Temperature, K", liquids[0], temperatures)]
            )
    for name, held in (("T", temperatures), ("p", np.array(job.p or [ATMOSPHERE]))) if pair.package else ():
        assert pair.package is not None
        fixed, x = grid(held, shares)
        found = flash(pair.package, fractions(x), {name: fixed, "vapor_fraction": 0 * x}, True)
        assert found.uncertainty is not None
        # With two liquids, x would be no phase's composition.
        y = np.where(np.isnan(found.x2[:, 0]), found.y[:, 0], np.nan)
        label, other = (
            ("Vapor or sublimation pressure, kPa", "p")
            if name == "T"
            else ("Boiling temperature at pressure P, K", "T")
        )
        measured = [
            Values(
                label,
                "Liquid",
                getattr(found, other),
                getattr(found.uncertainty, other),
                "VaporPBoilingTAzeotropTandP",
            ),
            Values("Mole fraction", "Gas", y, found.uncertainty.y[:, 0], _SHARE, first),
        ]
        state = [Values("Temperature, K" if name == "T" else "Pressure, kPa", "Liquid", fixed)]
        state.append(Values("Mole fraction", "Liquid", x, compound=first))
        equations = [equation] * (name == "T" and not pair.gas)
        yield compounds.block(pair.pures, title, model, ["Liquid", "Gas"], measured, state, equations)


def _with_uncertainty(pair: pairs.Pair, calculate: Callable[[Phases], Floats]) -> tuple[Floats, Floats]:
    return calculate(pair.phases), pair.uncertainty(calculate, ())


def _excess(job: Job, pair: pairs.Pair, name: str, model: Model, shares: Floats) -> Block:
    shares = (
        shares
        if job.x
        else shares[(shares >= model.constants["x_low"]) & (shares <= model.constants["x_high"])]
    )
    T, x = grid((job.T or spread(model.T_range[0], model.T_range[1], 4)) if model.T_range else [1.0], shares)
    try:
        value, U, _ = pure_values.mixture_values(name, model, pair.pures, T, x)
    except NotAvailable as error:
        job.notes.append(f"Only the equation of the {name} is given: {error}.")
        value = U = np.nan * x
    group, label = _EXCESSES[name]
    phases = ["Liquid", "Gas"] if name == "surfaceTension" or not model.T_range else ["Liquid"]
    state = [Values("Temperature, K", "Liquid", T)] * bool(model.T_range)
    state.append(Values("Mole fraction", "Liquid", x, compound=pair.pures[0].compound.key))
    equation = compounds.equation(model, redlich_kister.parameter_names(model))
    return compounds.block(
        pair.pures, name, model, phases, [Values(label, "Liquid", value, U, group)], state, [equation]
    )
