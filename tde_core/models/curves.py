"""Values and uncertainties of a correlation's model.

Its constants are `T_scale`, the domain `T_low` and `T_high`, and `drift`: the standard uncertainty of
ln(value) that is added for each unit of relative distance outside the range of the evidence.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tde_core.constants import COVERAGE, Bools, Floats
from tde_core.models import correlations
from tde_core.models.model import Model

_STEP = 1e-4


def packed(model: Model) -> Floats:
    """The curve that the kernels read."""
    curve = np.zeros(correlations.CURVE_WIDTH)
    shape = [model.constants[name] for name in ("T_scale", "T_low", "T_high")]
    head = [correlations.EQUATIONS.index(model.equation), len(model.parameters), *shape, *model.T_range]
    filled = [*head, model.constants.get("drifted", 0.0), *model.parameters]
    curve[: len(filled)] = filled
    return curve


def variants(model: Model, step: float) -> list[Model]:
    """The model moved by `step` standard deviations, in each of its independent directions of error."""
    moved = [
        replace(model, parameters=tuple((model.parameters + step * change).tolist()))
        for change in model.error_directions()
    ]
    if "drift" in model.constants:
        moved.append(
            replace(model, constants={**model.constants, "drifted": step * model.constants["drift"]})
        )
    return moved


def ln_values(curve: Floats, T: ArrayLike) -> Floats:
    temperatures = np.array(T, dtype=float, order="C")
    out = np.empty_like(temperatures)
    correlations.fill_ln_values(curve, temperatures.reshape(-1), out.reshape(-1))
    return out


def values(model: Model, T: ArrayLike) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(ln_values(packed(model), T))


def relative_uncertainties(model: Model, T: ArrayLike) -> Floats:
    """Expanded (95 %) uncertainty of ln(value)."""
    centre = ln_values(packed(model), T)
    slopes = [(ln_values(packed(moved), T) - centre) / _STEP for moved in variants(model, _STEP)]
    return np.asarray(COVERAGE * np.sqrt(np.sum(np.square(slopes), axis=0)))


def is_outside(model: Model, T: Floats) -> Bools:
    return (model.T_range[0] > T) | (model.T_range[1] < T)
