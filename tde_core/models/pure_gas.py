"""The density of a pure gas, from its evaluated curves."""

import numpy as np

from tde_core.constants import Floats

# Beyond this −Bp/RT, the third virial coefficient matters by over 1 %.
MOST_DEFECT = 0.16


def virial_compressibility(defect: Floats) -> Floats:
    """Z = 1 + Bρ, solved for `defect` = −Bp/RT, which must be under 1/4."""
    return np.asarray(0.5 + np.sqrt(np.maximum(0.25 - defect, 1e-6)))


def saturated_compressibility(nonideality: Floats, reduced_p: Floats) -> Floats:
    """Z = 1 − h p/pc. The curve `vaporNonideality` is h, which stays smooth where Z is all but 1."""
    return np.asarray(1 - nonideality * reduced_p)
