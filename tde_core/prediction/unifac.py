"""Modified UNIFAC (Dortmund; Gmehling et al., Ind. Eng. Chem. Res. 1993, 32, 178), through thermo."""

import functools
from itertools import permutations

import numpy as np
from thermo import unifac
from thermo.group_contribution.group_contribution_base import smarts_fragment_priority

from tde_core.compounds import structure
from tde_core.compounds.identity import Compound
from tde_core.constants import Floats
from tde_core.errors import NotAvailable


def subgroups(compound: Compound) -> dict[int, int]:
    """Counts by subgroup number: the published assignment where there is one, else from the structure."""
    _load_tables()
    published = unifac.DDBST_MODIFIED_UNIFAC_assignments.get(compound.key)
    if published and published.keys() <= unifac.DOUFSG.keys():
        return dict(published)
    if not structure.is_single_molecule(compound):
        raise NotAvailable(f"UNIFAC needs one uncharged molecule, which {compound.name} is not")
    molecule = structure.molecule_of(compound)
    counts, _, matched, success, _ = smarts_fragment_priority(list(unifac.DOUFSG.values()), molecule)
    if not success:
        left = [
            f"{atom.GetSymbol()}{atom.GetIdx() + 1}"
            for atom in molecule.GetAtoms()
            if atom.GetIdx() not in matched
        ]
        raise NotAvailable(
            f"no UNIFAC groups cover {compound.name} (atoms left over: {', '.join(left) or 'H'})"
        )
    return dict(counts)


def ln_gamma(first: Compound, second: Compound, T: Floats, x1: Floats) -> Floats:
    """States × 2."""
    groups = [subgroups(first), subgroups(second)]
    mains = {unifac.DOUFSG[n].main_group_id: unifac.DOUFSG[n].main_group for counts in groups for n in counts}
    # thermo would take a missing parameter for zero.
    for one, other in permutations(sorted(mains), 2):
        if other not in unifac.DOUFIP2016.get(one, {}):
            raise NotAvailable(f"UNIFAC has no parameters between the groups {mains[one]} and {mains[other]}")
    model = unifac.UNIFAC.from_subgroups(
        300.0, [0.5, 0.5], groups, unifac.DOUFSG, unifac.DOUFIP2016, version=1
    )
    return np.log(
        [model.to_T_xs(t, [x, 1 - x]).gammas() for t, x in zip(T.tolist(), x1.tolist(), strict=True)]
    )


@functools.cache
def _load_tables() -> None:
    unifac.load_unifac_ip()
    unifac.load_group_assignments_DDBST()
