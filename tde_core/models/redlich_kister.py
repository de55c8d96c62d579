"""Excess properties (Redlich and Kister, Ind. Eng. Chem. 1948, 40, 345; Diky et al. 2009, eq 2).

Ψᴱ = x₁x₂ Σₖ (Aₖ + Bₖt + Cₖt²)(x₁ − x₂)ᵏ / (1 − skew (x₁ − x₂)), with t = T_centre/T − 1, in the SI unit of Ψ,
for a liquid below 5 MPa. The parameters are all A, then any B, then any C; `powers` counts the k. The skew is
zero unless one end is too steep for a polynomial, as is the surface tension of water with an alcohol.
"""

from collections.abc import Mapping

import numpy as np

from tde_core.constants import COVERAGE, Floats
from tde_core.models.model import Model

EQUATION = "redlich-kister"


def terms(T: Floats, x1: Floats, constants: Mapping[str, float], count: int) -> Floats:
    """States × parameters: what each of `count` parameters is multiplied by."""
    in_T, in_x = np.divmod(np.arange(count), int(constants["powers"]))
    shape = (2 * x1[:, None] - 1) ** in_x * (constants["T_centre"] / T[:, None] - 1) ** in_T
    return np.asarray((x1 * (1 - x1) / (1 - constants["skew"] * (2 * x1 - 1)))[:, None] * shape)


def excess(model: Model, T: Floats, x1: Floats) -> tuple[Floats, Floats]:
    """Values, and their expanded (95 %) uncertainties."""
    factors = terms(T, x1, model.constants, len(model.parameters))
    variance = np.einsum("ki,ij,kj->k", factors, np.array(model.covariance), factors)
    return np.einsum("ki,i->k", factors, model.parameters), COVERAGE * np.sqrt(np.maximum(variance, 0))


def parameter_names(model: Model) -> tuple[str, ...]:
    powers = int(model.constants["powers"])
    return tuple(f"{'ABC'[at // powers]}{at % powers}" for at in range(len(model.parameters)))
