"""Cis and trans isomers that the identifier lists draw flat, redrawn from their names."""

import re
from typing import Any

from rdkit import Chem

from tde_core.compounds import structure
from tde_core.compounds.identity import Compound

_DESCRIPTOR = re.compile(r"\b(?:cis|trans)\b|(?<=[(,\d])[ez](?=[),])")


def descriptors(folded_name: str) -> list[str]:
    """Each cis, trans, e and z of a name."""
    return _DESCRIPTOR.findall(folded_name)


def has_open_double_bond(flat: Compound) -> bool:
    """Whether it is an open chain with a C=C bond that could be cis or trans."""
    if "1" in flat.smiles or not re.search(r"C\(?=C", flat.smiles):
        return False
    molecule = Chem.MolFromSmiles(flat.smiles, sanitize=False)
    molecule.UpdatePropertyCache(strict=False)
    return any(place.type == Chem.StereoType.Bond_Double for place in Chem.FindPotentialStereo(molecule))


def redrawn(flat: Compound, words: set[str]) -> Compound | None:
    """The isomer that the descriptors mean. None unless there is one place where they can apply."""
    same_side = words <= {"cis", "z"}
    if not words or not (same_side or words <= {"trans", "e"}):
        return None
    molecule = Chem.MolFromSmiles(Chem.MolToSmiles(structure.molecule_of(flat)))
    places = list(Chem.FindPotentialStereo(molecule))
    kinds = [place.type for place in places]
    if kinds == [Chem.StereoType.Bond_Double]:
        bond = molecule.GetBondWithIdx(places[0].centeredOn)
        isomer = _around_double_bond(molecule, bond, same_side, by_priority=bool(words & {"e", "z"}))
    elif kinds == [Chem.StereoType.Atom_Tetrahedral] * 2 and words <= {"cis", "trans"}:
        isomer = _across_ring(molecule, [place.centeredOn for place in places], same_side)
    else:
        return None
    return structure.from_smiles(isomer) if isomer else None


def _around_double_bond(molecule: Any, bond: Any, same_side: bool, by_priority: bool) -> str:
    ends = (bond.GetBeginAtom(), bond.GetEndAtom())
    # Cis and trans are Z and E only where each end has one substituent.
    if not by_priority and any(end.GetDegree() != 2 for end in ends):
        return ""
    inside = [end.GetIdx() for end in ends]
    bond.SetStereoAtoms(
        *(next(a.GetIdx() for a in e.GetNeighbors() if a.GetIdx() not in inside) for e in ends)
    )
    for stereo in (Chem.BondStereo.STEREOCIS, Chem.BondStereo.STEREOTRANS):
        bond.SetStereo(stereo)
        isomer = Chem.Mol(molecule)
        Chem.AssignCIPLabels(isomer)
        if isomer.GetBondWithIdx(bond.GetIdx()).GetPropsAsDict().get("_CIPCode") == (
            "Z" if same_side else "E"
        ):
            return str(Chem.MolToSmiles(isomer))
    return ""


def _across_ring(molecule: Any, centres: list[int], same_side: bool) -> str:
    """Of a chiral isomer, one of the two mirror images."""
    rings = [ring for ring in molecule.GetRingInfo().AtomRings() if set(centres) <= set(ring)]
    fused = molecule.GetBondBetweenAtoms(*centres) is not None
    if not rings or (len(rings) > 1 and not fused):
        return ""
    for index, up in zip(centres, (True, same_side), strict=True):
        atom, ring = molecule.GetAtomWithIdx(index), rings[0]
        if atom.GetDegree() != 3 or atom.GetTotalNumHs() != 1:
            return ""
        # A chiral tag refers to the order of the atom's bonds; a rotation of that order keeps its sense.
        order = [bond.GetOtherAtomIdx(index) for bond in atom.GetBonds()]
        position = ring.index(index)
        before, after = ring[position - 1], ring[(position + 1) % len(ring)]
        along_the_ring = order[(order.index(before) + 1) % 3] == after
        tags = Chem.ChiralType
        atom.SetChiralTag(tags.CHI_TETRAHEDRAL_CW if along_the_ring == up else tags.CHI_TETRAHEDRAL_CCW)
    return str(Chem.MolToSmiles(molecule))
