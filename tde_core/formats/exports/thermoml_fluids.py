"""A compound's equation of state as blocks of ThermoML."""

from collections.abc import Iterator

import numpy as np

from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.evaluation.results import Pure
from tde_core.formats.exports import thermoml_compounds as compounds
from tde_core.formats.exports.job import Job, grid, spread
from tde_core.formats.thermoml.writer import Block, Values
from tde_core.models.helmholtz import registry
from tde_core.models.helmholtz.surface import CORRECTION_COUNT
from tde_core.streams.fluid_properties import fluid_property
from tde_core.streams.fluids import HEAT_CAPACITY

_FLUID = "Fluid (supercritical or subcritical phases)"
# Each with the property of the saturated phase that has its name in the schema.
_OF_ONE_PHASE = {
    "massDensity": "liquidMassDensity",
    "heatCapacityCp": "heatCapacityOfLiquid",
    "speedOfSound": "speedOfSoundInLiquid",
}
_SATURATED = {name: name for name in ("vaporPressure", "liquidMassDensity", "heatOfVaporization")}
_SATURATED["vaporMassDensity"] = "vaporNonideality"


def blocks(job: Job, pure: Pure) -> Iterator[Block]:
    """The first has the equation."""
    model = pure.model(EQUATION_OF_STATE)
    own = registry.equation_of(model.equation, model.constants).parameters
    equations = [compounds.equation(model, [*own, *(f"correction{k + 1}" for k in range(CORRECTION_COUNT))])]
    temperatures = np.array(job.T) if job.T else spread(model.T_range[0], model.T_range[1], 20)
    T, p = grid(temperatures, job.p or [1e5, 1e6, 1e7])
    for name, key in (_OF_ONE_PHASE | _SATURATED).items():
        group, label, phases = compounds.PLACES[key]
        if name in _SATURATED:
            found, state = fluid_property(pure, name, temperatures), {"Temperature, K": temperatures}
        elif name == "massDensity" or HEAT_CAPACITY in pure.models:
            found, state, phases = (
                fluid_property(pure, name, T, p),
                {"Temperature, K": T, "Pressure, kPa": p},
                (_FLUID,),
            )
        else:
            continue
        if equations or np.isfinite(found.value).any():
            measured = [Values(label, phases[0], found.value, found.uncertainty, group)]
            variables = [Values(variable, phases[0], column) for variable, column in state.items()]
            yield compounds.block(
                [pure], f"{name} by {model.equation}", model, phases, measured, variables, equations
            )
        equations = []
    if capacity := pure.models.get(HEAT_CAPACITY):
        yield from compounds.blocks(job, Pure(pure.compound, pure.molar_mass, {HEAT_CAPACITY: capacity}))
