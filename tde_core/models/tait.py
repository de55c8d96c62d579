"""The compressed liquid, after Tait (Diky et al., J. Chem. Inf. Model. 2013, eq 17).

ρ = ρ_sat/(1 − C ln(1 + (p − p_sat)/E)), where E = B + p_sat. The parameters are ln C and the coefficients of
ln(E/Pa) as a polynomial in T/T_scale − 1, so that no value of them can make C or E negative. The constant
`p_high` is the highest pressure of the evidence, in Pa.
"""

import numpy as np

from tde_core.constants import COVERAGE, Floats
from tde_core.models.model import Model

EQUATION = "tait"


def ln_compression(parameters: Floats, T_scale: float, T: Floats, excess: Floats) -> tuple[Floats, Floats]:
    """ln(ρ/ρ_sat) at `excess` Pa above saturation, and its slopes by the parameters (states × parameters)."""
    powers = np.vander(T / T_scale - 1, len(parameters) - 1, increasing=True)
    C, ratio = np.exp(parameters[0]), excess / np.exp(np.einsum("ik,k->i", powers, parameters[1:]))
    shrinkage = np.minimum(C * np.log1p(ratio), 0.9)
    slopes = np.column_stack([shrinkage, -(C * ratio / (1 + ratio))[:, None] * powers])
    return -np.log1p(-shrinkage), slopes / (1 - shrinkage)[:, None]


def compression(model: Model, T: Floats, excess: Floats) -> tuple[Floats, Floats]:
    """ln(ρ/ρ_sat) and its expanded (95 %) uncertainty."""
    found, slopes = ln_compression(np.array(model.parameters), model.constants["T_scale"], T, excess)
    variance = np.einsum("ij,jk,ik->i", slopes, np.array(model.covariance), slopes)
    return found, COVERAGE * np.sqrt(np.maximum(variance, 0))
