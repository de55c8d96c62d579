"""Values and uncertainties of a correlation's model.

Its constants are `T_scale`, the domain `T_low` and `T_high`, and `drift`: the standard uncertainty of
ln(value) that is added for each unit of relative distance outside the range of the evidence. A property that
changes sign has a `ceiling` too, and its equation gives ln(ceiling − value).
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


def ln_values_for(model: Model, parameters: Floats, T: ArrayLike) -> Floats:
    """A row of values for each row of other parameters."""
    curve, start = packed(model), correlations.PARAMETERS
    rows = []
    for row in parameters:
        curve[start : start + len(row)] = row
        rows.append(ln_values(curve, T))
    return np.array(rows)


def from_logarithm(model: Model, ln: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return model.constants["ceiling"] - np.exp(ln) if "ceiling" in model.constants else np.exp(ln)


def values(model: Model, T: ArrayLike) -> Floats:
    return from_logarithm(model, ln_values(packed(model), T))


def slopes(model: Model, T: ArrayLike) -> Floats:
    """d ln(value)/d ln T, from below so that it holds at the critical point too."""
    curve, T = packed(model), np.asarray(T, float)
    return np.asarray((ln_values(curve, T) - ln_values(curve, T * np.exp(-1e-6))) / 1e-6)


def relative_uncertainties(model: Model, T: ArrayLike) -> Floats:
    """Expanded (95 %) uncertainty of ln(value)."""
    centre = ln_values(packed(model), T)
    changes = [(ln_values(packed(moved), T) - centre) / _STEP for moved in variants(model, _STEP)]
    return np.asarray(COVERAGE * np.sqrt(np.sum(np.square(changes), axis=0)))


def uncertainties(model: Model, T: ArrayLike) -> Floats:
    """Expanded (95 %), in the value's unit. The interval is symmetric in ln; this is its longer side."""
    relative = relative_uncertainties(model, T)
    if model.equation != "melting-polynomial":
        relative = np.expm1(np.minimum(relative, 100))
    return np.asarray(np.exp(ln_values(packed(model), T)) * relative)


def is_outside(model: Model, T: Floats) -> Bools:
    return (model.T_range[0] > T) | (model.T_range[1] < T)
