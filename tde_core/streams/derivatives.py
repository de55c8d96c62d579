"""CAPE-OPEN's derivatives of any property of a phase, by differences of second order."""

from collections.abc import Callable

import numpy as np

from tde_core.constants import Floats
from tde_core.streams.phase import P_STEP, T_STEP, Phase

# Each suffix, with what it adds to the unit.
SUFFIXES = {"Dtemperature": " per K", "Dpressure": " per Pa", "Dmoles": "", "DmolFraction": ""}
OF_COMPOSITION = ("Dmoles", "DmolFraction")

# The second is for heat capacities and their kin, which are differences themselves and so have more noise.
_MOLES_STEP, _ROUGH_MOLES_STEP = 1e-4, 2e-3


def derivative(
    calculate: Callable[[Phase], Floats],
    phase: Phase,
    suffix: str,
    *,
    is_extensive: bool,
    is_rough: bool = False,
) -> Floats:
    """States × values; by composition, states × (components j × values i), for one mole in all.

    The models see normalised mole fractions, so .DmolFraction equals .Dmoles of an intensive property.
    """
    if suffix not in OF_COMPOSITION:
        name, step = ("T", T_STEP) if suffix == "Dtemperature" else ("p", P_STEP)
        value = getattr(phase, name)
        lower, upper = (calculate(phase.at(**{name: value * (1 + change)})) for change in (-step, step))
        return np.asarray((upper - lower) / (2 * step * value[:, None]))
    here, slopes, step = calculate(phase), [], _ROUGH_MOLES_STEP if is_rough else _MOLES_STEP
    for added in np.eye(phase.x.shape[1]):
        # Towards the pure component only, since there may be none of it to take away.
        near, far = (calculate(phase.nearby(phase.x + k * step * (added - phase.x))) for k in (1, 2))
        slopes.append((4 * near - far - 3 * here) / (2 * step))
    return np.hstack([slope + here if is_extensive and suffix == "Dmoles" else slope for slope in slopes])
