"""Excess properties (Redlich and Kister, Ind. Eng. Chem. 1948, 40, 345; Diky et al. 2009, eq 2).

Ψᴱ = x₁x₂ Σₖ (Aₖ + Bₖt + Cₖt²)(x₁ − x₂)ᵏ / (1 − skew (x₁ − x₂)), with t = T_centre/T − 1, in the SI unit of Ψ,
for a liquid below 5 MPa. The parameters are all A, then any B, then any C; `powers` counts the k. The skew is
zero unless one end is too steep for a polynomial, as is the surface tension of water with an alcohol.
"""

from collections.abc import Mapping

import numpy as np

from tde_core.compiling import MATRIX, VECTOR, entry_point, kernel
from tde_core.constants import COVERAGE, Floats
from tde_core.models.model import Model

EQUATION = "redlich-kister"

# A packed model is a row of its constants, the places of its compounds, and then its parameters.
_CONSTANTS = ("powers", "T_centre", "skew")
_POWERS, _T_CENTRE, _SKEW, _FIRST, _SECOND, _COUNT, _PARAMETERS = range(7)


def terms(T: Floats, x1: Floats, constants: Mapping[str, float], count: int) -> Floats:
    """States × parameters: what each of `count` parameters is multiplied by."""
    T, x1 = (np.array(column, float) for column in np.broadcast_arrays(T, x1))
    out = np.empty((len(T), count))
    _fill_terms(np.array([constants[name] for name in _CONSTANTS], float), T, x1, out)
    return out


def excess(model: Model, T: Floats, x1: Floats) -> tuple[Floats, Floats]:
    """Values, and their expanded (95 %) uncertainties."""
    factors = terms(T, x1, model.constants, len(model.parameters))
    variance = np.einsum("ki,ij,kj->k", factors, np.array(model.covariance), factors)
    return np.einsum("ki,i->k", factors, model.parameters), COVERAGE * np.sqrt(np.maximum(variance, 0))


def packed(pairs: Mapping[tuple[int, int], Model]) -> Floats:
    """The models of a mixture's pairs, by the places of their compounds, for `of_mixture`."""
    rows = np.zeros((len(pairs), _PARAMETERS + max((len(m.parameters) for m in pairs.values()), default=0)))
    for row, (places, model) in zip(rows, pairs.items(), strict=True):
        filled = [
            *(model.constants[name] for name in _CONSTANTS),
            *places,
            len(model.parameters),
            *model.parameters,
        ]
        row[: len(filled)] = filled
    return rows


def of_mixture(pairs: Floats, T: Floats, x: Floats) -> Floats:
    """Σ xᵢxⱼ Ψᴱ/(x₁x₂) over the pairs, each of the binary that has the same xᵢ − xⱼ."""
    out = np.empty(len(T))
    fill_mixtures(pairs, np.array(T, float), np.array(x, float, order="C"), out)
    return out


def parameter_names(model: Model) -> tuple[str, ...]:
    powers = int(model.constants["powers"])
    return tuple(f"{'ABC'[at // powers]}{at % powers}" for at in range(len(model.parameters)))


@kernel
def _term(model: Floats, at: int, T: float, difference: float) -> float:
    """What a parameter is multiplied by, besides x₁x₂."""
    in_T, in_x = divmod(at, int(model[_POWERS]))
    return float(difference**in_x * (model[_T_CENTRE] / T - 1) ** in_T / (1 - model[_SKEW] * difference))


@entry_point(VECTOR, VECTOR, VECTOR, MATRIX)
def _fill_terms(model: Floats, T: Floats, x1: Floats, out: Floats) -> None:
    for k in range(len(T)):
        for at in range(out.shape[1]):
            out[k, at] = x1[k] * (1 - x1[k]) * _term(model, at, T[k], 2 * x1[k] - 1)


@entry_point(MATRIX, VECTOR, MATRIX, VECTOR)
def fill_mixtures(pairs: Floats, T: Floats, x: Floats, out: Floats) -> None:
    for k in range(len(T)):
        out[k] = 0.0
        for pair in range(len(pairs)):
            model = pairs[pair]
            first, second = x[k, int(model[_FIRST])], x[k, int(model[_SECOND])]
            for at in range(int(model[_COUNT])):
                out[k] += first * second * model[_PARAMETERS + at] * _term(model, at, T[k], first - second)
