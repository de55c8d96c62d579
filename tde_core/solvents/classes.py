"""Chemical classes, by which solvents are included or excluded."""

from tde_core.compounds.identity import Compound, atom_counts

_GROUPS = {
    "aromatic": "a",
    "alcohol": "[OX2H][CX4]",
    "phenol": "[OX2H]c",
    "ether": "[#8X2]([#6;!$(C=O)])[#6;!$(C=O)]",
    "ester": "[CX3](=O)[OX2][#6]",
    "ketone": "[#6][CX3](=O)[#6]",
    "aldehyde": "[#6][CX3H1]=O",
    "acid": "[CX3](=O)[OX2H]",
    "amine": "[$([NX3;!$(N[C,S,P]=O);!$(N~O)][#6]),nX2]",
    "amide": "[NX3][CX3]=O",
    "nitrile": "[NX1]#[CX2]",
    "nitro": "[#6][NX3](~[OX1])~[OX1]",
}
_ELEMENTS = {
    "halogenated": {"F", "Cl", "Br", "I"},
    "sulfur": {"S"},
    "phosphorus": {"P"},
    "silicon": {"Si"},
}
CLASSES = ("hydrocarbon", *_GROUPS, *_ELEMENTS, "inorganic", "ionic")


def classes_of(compound: Compound) -> tuple[str, ...]:
    """For a compound whose structure is known."""
    from tde_core.compounds import structure

    elements = set(atom_counts(compound.formula))
    found = {name: structure.has_group(compound, smarts) for name, smarts in _GROUPS.items()}
    found |= {name: bool(elements & members) for name, members in _ELEMENTS.items()}
    found |= {"hydrocarbon": elements == {"C", "H"}, "inorganic": "C" not in elements}
    found["ionic"] = not structure.is_single_molecule(compound)
    return tuple(name for name in CLASSES if found[name])
