"""Peng-Robinson's k from groups: E-PPR78, with the tables of thermo. For gases, hydrocarbons, thiols and water.

The method is that of Jaubert and Mutelet, Fluid Phase Equilib. 2004, 224, 285, and its extensions.
"""

from itertools import combinations

import numpy as np
from thermo.group_contribution import ppr78

from tde_core.compounds import structure
from tde_core.compounds.identity import Compound
from tde_core.constants import Floats

# Tc in K, pc in Pa, and the acentric factor.
Constants = tuple[float, float, float]


def k_by_groups(
    compounds: tuple[Compound, Compound], constants: tuple[Constants, Constants], T: Floats
) -> Floats | None:
    """None if a group or a parameter is missing, which thermo would take for zero."""
    # thermo's patterns for the fluorinated groups name other isomers than the method does.
    if not all(structure.is_single_molecule(c) and not structure.has_group(c, "F") for c in compounds):
        return None
    first, second = ppr78.fragment_PPR78(list(map(structure.molecule_of, compounds)), "extended")
    if not first or not second:
        return None
    between = [(a, b) for a, b in combinations(sorted(first | second), 2) if _is_polar(a) or _is_polar(b)]
    if any(ppr78.EPPR78_INTERACTIONS_BY_STR[groups] == ppr78.ZERO_PARAMETER for groups in between):
        return None
    both = (*constants[0], *constants[1])
    # thermo sums over a set, so the last bits differ from one process to the next.
    return np.round([ppr78.PPR78_kij(t, first, second, *both, version="extended") for t in T.tolist()], 6)


def _is_polar(group: str) -> bool:
    """Between groups of hydrocarbons, some parameters truly are zero."""
    return not group.startswith(("C", "HC")) or group.startswith("CO")
