"""Molecular structures, through RDKit. Slow to import: load it only where a structure is needed."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rdkit import Chem, rdBase
from rdkit.Chem import Descriptors, rdMolDescriptors

from tde_core.compounds.identity import Compound, atom_counts
from tde_core.errors import InvalidInput, NotAvailable

Molecule = Any

_MAX_PATTERN = 300
_IMIDIC_ACID = Chem.MolFromSmarts("[OX2H1,SX2H1]-[CX3]=[NX2]")
_SILENCING = threading.Lock()


def from_smiles(smiles: str) -> Compound | None:
    """The compound that a SMILES string draws, or None if it draws none."""
    # RDKit would take whatever follows a space as a title.
    if len(smiles.split()) != 1 or not smiles.isascii():
        return None
    with _silently():
        molecule = Chem.MolFromSmiles(smiles)
        inchi = Chem.MolToInchi(molecule) if molecule else ""
    return from_inchi(inchi) if inchi else None


def from_mol_file(text: str) -> Compound | None:
    """The compound that a MOL file, or an SD file with one entry, draws; None if it draws none."""
    first, _, rest = text.replace("\r\n", "\n").partition("\n$$$$")
    with _silently():
        molecule = None if rest.strip() else Chem.MolFromMolBlock(first)
        inchi = Chem.MolToInchi(molecule) if molecule else ""
    return from_inchi(inchi) if inchi else None


def from_inchi(inchi: str) -> Compound | None:
    """The compound that an InChI describes, or None if it is malformed or not a standard InChI."""
    molecule = _read_inchi(inchi) if inchi.startswith("InChI=1S/") else None
    if molecule is None or not (key := key_of(inchi)):
        return None
    formula = rdMolDescriptors.CalcMolFormula(molecule)
    return Compound(key, (), formula, inchi, Chem.MolToSmiles(molecule))


def key_of(inchi: str) -> str:
    """The InChIKey, which is a hash of the text and needs no readable structure. Empty for other text."""
    with _silently():
        return (inchi.isascii() and Chem.InchiToInchiKey(inchi)) or ""


def molecule_of(compound: Compound) -> Molecule:
    """The structure, from the InChI alone so that it never depends on who spelled the SMILES."""
    molecule = _read_inchi(compound.inchi) if compound.inchi else None
    if molecule is None:
        raise NotAvailable(f"{compound.name} has no readable structure")
    return molecule


def is_single_molecule(compound: Compound) -> bool:
    """False for salts, ionic liquids, ions, hydrates and compounds without a readable structure."""
    molecule = _read_inchi(compound.inchi) if compound.inchi else None
    return bool(molecule and len(Chem.GetMolFrags(molecule)) == 1 and Chem.GetFormalCharge(molecule) == 0)


def has_group(compound: Compound, smarts: str) -> bool:
    molecule = _read_inchi(compound.inchi) if compound.inchi else None
    return bool(molecule and molecule.HasSubstructMatch(Chem.MolFromSmarts(smarts)))


def matcher(part: str) -> Callable[[Compound], bool]:
    """Whether a compound has a substructure. Plain SMILES may draw an aromatic ring with double bonds."""
    with _silently():
        is_readable = part.isascii() and len(part.split()) == 1 and len(part) <= _MAX_PATTERN
        drawn = Chem.MolFromSmiles(part) if is_readable and not set(part) & set("[*") else None
        pattern = drawn or (Chem.MolFromSmarts(part) if is_readable else None)
    if pattern is None:
        raise InvalidInput(
            f"substructure: {part[:80]!r} is neither SMILES nor SMARTS of up to {_MAX_PATTERN} characters"
        )
    # Loose pieces can be placed in more ways than could ever be tried.
    if "." in part:
        raise InvalidInput("substructure: it must be one piece, without a dot")

    def has_it(compound: Compound) -> bool:
        molecule = _read_inchi(compound.inchi) if compound.inchi else None
        return bool(molecule and molecule.HasSubstructMatch(pattern))

    return has_it


def molar_mass(compound: Compound) -> float:
    """kg/mol. The structure is preferred to the formula because it knows isotopes."""
    molecule = _read_inchi(compound.inchi) if compound.inchi else None
    if molecule is not None:
        return float(Descriptors.MolWt(molecule)) / 1000
    table = Chem.GetPeriodicTable()
    weights = {table.GetElementSymbol(z): table.GetAtomicWeight(z) for z in range(1, 104)}
    atoms = atom_counts(compound.formula)
    if not atoms or not atoms.keys() <= weights.keys():
        raise NotAvailable(f"{compound.name} has neither a structure nor a formula to give its molar mass")
    return float(sum(weights[element] * count for element, count in atoms.items())) / 1000


@contextmanager
def _silently() -> Iterator[None]:
    """RDKit has one switch for its log: unless threads take turns, one turns it back on under another."""
    with _SILENCING, rdBase.BlockLogs():
        yield


def _read_inchi(inchi: str) -> Molecule | None:
    if not inchi.isascii():
        return None
    with _silently():
        molecule = Chem.MolFromInchi(inchi)
    return _restore_amides(molecule) if molecule else None


def _restore_amides(molecule: Molecule) -> Molecule:
    """InChI leaves an amide's hydrogen mobile, and RDKit puts it on the oxygen."""
    while match := molecule.GetSubstructMatch(_IMIDIC_ACID):
        oxygen, carbon, nitrogen = match
        molecule = Chem.RWMol(molecule)
        molecule.GetBondBetweenAtoms(oxygen, carbon).SetBondType(Chem.BondType.DOUBLE)
        imine = molecule.GetBondBetweenAtoms(carbon, nitrogen)
        imine.SetBondType(Chem.BondType.SINGLE)
        imine.SetStereo(Chem.BondStereo.STEREONONE)
        for index, change in ((oxygen, -1), (nitrogen, 1)):
            atom = molecule.GetAtomWithIdx(index)
            atom.SetNumExplicitHs(atom.GetTotalNumHs() + change)
            atom.SetNoImplicit(True)
        Chem.SanitizeMol(molecule)
    return Chem.Mol(molecule)
