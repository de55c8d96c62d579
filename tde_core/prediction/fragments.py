"""A molecule as counts of structural groups, and its complexity.

First-order groups are single atoms with their hydrogens and bonds. Second-order groups are of Benson's kind:
an atom with the kinds of its neighbours. The rest are rings, bonds and interactions across the molecule.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from rdkit import Chem
from rdkit.Chem import Descriptors

from tde_core.compounds.structure import Molecule

FIRST_ORDER = "atom "
_MULTIPLE_BONDS = {Chem.BondType.DOUBLE: "=", Chem.BondType.TRIPLE: "#"}


@dataclass(frozen=True)
class Fragments:
    """`atoms` counts hydrogens too. `grams` is the molar mass in g/mol."""

    counts: dict[str, int]
    atoms: int
    heavy_atoms: int
    grams: float
    complexity: float


def fragments_of(molecule: Molecule) -> Fragments:
    atoms = list(molecule.GetAtoms())
    kinds = [_kind(atom) for atom in atoms]
    neighbours = [[other.GetIdx() for other in atom.GetNeighbors()] for atom in atoms]
    hydrogens = [atom.GetTotalNumHs() for atom in atoms]
    groups = [_group(atom, kinds, neighbours[i]) for i, atom in enumerate(atoms)]
    counts = Counter(FIRST_ORDER + group for group in groups)
    for i, around in enumerate(neighbours):
        counts[f"element {atoms[i].GetSymbol()}"] += 1
        if len(around) > 1:
            counts[f"centre {kinds[i]}H{hydrogens[i]}({','.join(sorted(kinds[j] for j in around))})"] += 1
    for bond in molecule.GetBonds():
        i, j = bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()
        counts["bond " + " ".join(sorted([groups[i], groups[j]]))] += 1
        crowding = (len(neighbours[i]) - 1) * (len(neighbours[j]) - 1)
        if bond.GetStereo() in (Chem.BondStereo.STEREOZ, Chem.BondStereo.STEREOE):
            counts[f"pair {bond.GetStereo().name}"] += 1
        elif crowding > 1:
            counts["pair 1,4 in ring" if bond.IsInRing() else "pair 1,4"] += crowding - 1
    counts["element H"] = sum(hydrogens)
    counts += _rings(molecule) + _polar_pairs(molecule, hydrogens)
    return Fragments(
        dict(sorted(counts.items())),
        len(atoms) + sum(hydrogens),
        len(atoms),
        float(Descriptors.MolWt(molecule)),
        _complexity(molecule, kinds),
    )


def _kind(atom: Any) -> str:
    """Its element, in lower case if aromatic, and its multiple bonds: C=O is a carbonyl carbon."""
    if atom.GetIsAromatic():
        return str(atom.GetSymbol().lower())
    bonds = (
        _MULTIPLE_BONDS[bond.GetBondType()] + bond.GetOtherAtom(atom).GetSymbol()
        for bond in atom.GetBonds()
        if bond.GetBondType() in _MULTIPLE_BONDS
    )
    return str(atom.GetSymbol() + "".join(sorted(bonds)))


def _group(atom: Any, kinds: list[str], around: list[int]) -> str:
    """An oxygen or nitrogen beside a carbonyl, as in acids, esters and amides, is a group of its own."""
    kind = kinds[atom.GetIdx()]
    beside = "~C=O" if kind in ("O", "N") and any(kinds[j] == "C=O" for j in around) else ""
    ring = "r" if atom.IsInRing() and not atom.GetIsAromatic() else ""
    marks = "*" * atom.GetNumRadicalElectrons() + (f"[{atom.GetIsotope()}]" if atom.GetIsotope() else "")
    return f"{ring}{kind}H{atom.GetTotalNumHs()}{beside}{marks}"


def _rings(molecule: Molecule) -> Counter[str]:
    counts: Counter[str] = Counter()
    rings = molecule.GetRingInfo().AtomRings()
    # A cage has more rings than it takes bonds to close: adamantane has four, closed by three.
    independent = Chem.GetSSSR(Chem.Mol(molecule))
    counts[f"{FIRST_ORDER}cage"] = len(rings) - len(independent)
    for ring in independent:
        is_aromatic = all(molecule.GetAtomWithIdx(i).GetIsAromatic() for i in ring)
        counts[f"ring {'aromatic ' * is_aromatic}{min(len(ring), 9)}"] += 1
    for first, second in combinations(rings, 2):
        if shared := len(set(first) & set(second)):
            # Fused small rings are strained beyond what their atoms suggest, so they must have been seen.
            is_strained = min(len(first), len(second)) < 5
            counts[f"{FIRST_ORDER}strained rings" if is_strained else f"ring sharing {min(shared, 3)}"] += 1
    return counts


def _polar_pairs(molecule: Molecule, hydrogens: list[int]) -> Counter[str]:
    """Hydrogen bonds and dipoles do not add up: they help or hinder one another, by their distance."""
    roles = {
        atom.GetIdx(): ("donor" if hydrogens[atom.GetIdx()] else "acceptor")
        if atom.GetSymbol() in "NO"
        else "halogen"
        for atom in molecule.GetAtoms()
        if atom.GetSymbol() in ("N", "O", "Cl", "Br", "I")
    }
    distances = Chem.GetDistanceMatrix(molecule)
    counts = Counter(
        f"pair {' '.join(sorted([roles[i], roles[j]]))} {int(distances[i, j])}"
        for i, j in combinations(roles, 2)
        if distances[i, j] <= 5
    )
    return counts + Counter({"pair of donors": max(list(roles.values()).count("donor") - 1, 0)})


def _complexity(molecule: Molecule, kinds: list[str]) -> float:
    """Table 8 of Frenkel et al., J. Chem. Inf. Model. 2005, 45, 816, and a term for long chains."""
    atoms = list(molecule.GetAtoms())
    branches = sum(
        max(atom.GetDegree() - 2, 0) for atom, kind in zip(atoms, kinds, strict=True) if kind == "C"
    )
    unsaturated = sum(kind in ("c", "C=C", "C#C") for kind in kinds)
    weak = sum(kind in ("F", "Cl", "Br", "I", "S", "s", "N#C") for kind in kinds)
    strong = sum(kind[0] in "NOno" and kind != "N#C" for kind in kinds)
    total = 1 + branches + 2 * max(unsaturated - 1, 0) + max(len(atoms) - 12, 0)
    for count, first, further in ((kinds.count("C=C=C"), 2, 4), (weak, 3, 5), (strong, 4, 10)):
        total += first + further * (count - 1) if count else 0
    total += {1: 5, 2: 3}.get(sum(atom.GetSymbol() == "C" for atom in atoms), 0)
    sizes = [len(ring) for ring in molecule.GetRingInfo().AtomRings()]
    if len(sizes) == 1:
        return float(total + {6: 10, 7: 10, 8: 20, 9: 20}.get(sizes[0], 30))
    return float(total + (50 if len(sizes) > 2 else 30 if sizes else 0))
