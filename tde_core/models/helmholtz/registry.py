"""From a model to its fluid. A new equation is a file and a line in EQUATIONS.

The model's parameters are those of a `Surface`. Among its constants, `T_low`, `T_high` and `p_high` bound the
states that it serves, and `p_evidence` is the highest pressure of its evidence.
"""

import functools

import numpy as np

from tde_core.constants import Bools, Floats
from tde_core.models import curves
from tde_core.models.helmholtz import multiparameter, pc_saft, span_wagner, translated
from tde_core.models.helmholtz.equation import Equation
from tde_core.models.helmholtz.fluid import Fluid
from tde_core.models.helmholtz.surface import CORRECTION_COUNT, Surface
from tde_core.models.model import Model

REFERENCE = "reference"
EQUATIONS = {
    "translated-peng-robinson": translated.PENG_ROBINSON,
    "sanchez-lacombe": translated.SANCHEZ_LACOMBE,
    "pc-saft": pc_saft.PC_SAFT,
    **{name: form.equation() for name, form in span_wagner.FORMS.items()},
}
# The dome reaches this far below the states served, so that differences can be taken at their edge.
MARGIN = 0.99


def equation_of(name: str, constants: dict[str, float]) -> Equation:
    return multiparameter.equation(constants) if name == REFERENCE else EQUATIONS[name]


def fluid_of(model: Model) -> Fluid:
    return _fluid(model.equation, model.parameters, tuple(model.constants.items()))


@functools.lru_cache(256)
def _fluid(name: str, parameters: tuple[float, ...], items: tuple[tuple[str, float], ...]) -> Fluid:
    equation, constants = equation_of(name, dict(items)), dict(items)
    if len(parameters) != len(equation.parameters) + CORRECTION_COUNT:
        raise ValueError(f"{name} does not take {len(parameters)} parameters")
    with np.errstate(all="ignore"):
        return Fluid(Surface(equation, np.array(parameters)), MARGIN * constants["T_low"])


def is_served(model: Model, T: Floats, p: Floats, slack: float = 0.0) -> Bools:
    given, room = model.constants, 1 + slack
    return (given["T_low"] / room <= T) & (given["T_high"] * room >= T) & (p <= given["p_high"] * room)


def is_extrapolated(model: Model, T: Floats, p: Floats) -> Bools:
    return curves.is_outside(model, T) | (p > model.constants["p_evidence"])
