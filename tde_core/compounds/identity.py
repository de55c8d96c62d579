"""What a compound is, the spellings by which it is looked up, and the published lists of identifiers."""

import importlib.util
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

INCHIKEY = re.compile(r"[A-Z]{14}-[A-Z]{10}-[A-Z]")
CAS_NUMBER = re.compile(r"\d{2,7}-\d\d-\d")

_FORMULA = re.compile(r"(?:[A-Z][a-z]?\d{0,4})+")
_ELEMENT = re.compile(r"([A-Z][a-z]?)(\d*)")
_DASHES_AND_PRIMES = str.maketrans("‐‑‒–—−’′", "------''")
_REFRIGERANT = re.compile(
    r"(?:r|freon|refrigerant|h?c?fc|hc?fo|hc)[- ]?([ce]?)-?"
    r"(\d+(?:[bi]\d|[a-z]{2,3}?|[a-dm])?)[- ]?\(?([ez])?\)?"
)
_LOCANT = re.compile(r"(?:[omp]|ortho|meta|para|cis|trans|\([ez]\)|\d(?:,\d)*)-")
_GREEK = {"α-": "alpha-", "β-": "beta-", "γ-": "gamma-", "δ-": "delta-", "ε-": "epsilon-"}
_CATALOGUE_CODE = re.compile(r"\d{4}|^\d+-\d\d-\d$|^(ac1|acmc|ctk|agn-|ag-|surecn|unii)")
_UNPAIRED_ELECTRON = re.compile(r"\[(?:[CNOS]|[CN]H\d?)\]")

# The curated lists come first, and the first to give a CAS number keeps it.
_LISTS = (
    "Inorganic db",
    "chemical identifiers example user db",
    "chemical identifiers pubchem small",
    "chemical identifiers pubchem large",
)


@dataclass(frozen=True)
class Compound:
    """One source's description of a compound, or several merged.

    `key` is the standard InChIKey, or `key_without_structure` where no structure is known. `names` are
    the ones that a curated source gives, the preferred one first; `synonyms` are less trustworthy,
    the best of them first.
    """

    key: str
    names: tuple[str, ...]
    formula: str = ""
    inchi: str = ""
    smiles: str = ""
    cas: tuple[str, ...] = ()
    synonyms: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return next(iter(self.names or self.synonyms), self.smiles or self.inchi or self.key)

    @property
    def is_flat(self) -> bool:
        """Whether the key says nothing of stereochemistry or isotopes."""
        return self.key[15:23] == "UHFFFAOY"

    @property
    def skeleton(self) -> str:
        """The part of the key that stereoisomers and isotopic forms share."""
        return self.key[:14] if INCHIKEY.fullmatch(self.key) else self.key


def merge(descriptions: list[Compound]) -> Compound:
    """Join descriptions of one key, with a result that does not depend on their order."""
    ranked = sorted(descriptions, key=lambda c: (not c.cas, -len(c.synonyms), -len(c.names), repr(c)))
    return Compound(
        key=ranked[0].key,
        names=tuple(dict.fromkeys(name for c in ranked for name in c.names)),
        formula=next((c.formula for c in ranked if c.formula), ""),
        inchi=next((c.inchi for c in ranked if c.inchi), ""),
        smiles=next((c.smiles for c in ranked if c.smiles), ""),
        cas=tuple(dict.fromkeys(number for c in ranked for number in c.cas)),
        synonyms=tuple(dict.fromkeys(name for c in ranked for name in c.synonyms)),
    )


def fold_name(name: str) -> str:
    """The spelling under which a name is indexed: no case, plain dashes, single spaces."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name).translate(_DASHES_AND_PRIMES)
    return " ".join(name.casefold().split())


def spellings(name: str) -> list[str]:
    """The folded name, then its other spellings, as for HFC-134a, CarbonDioxide, n-decane and α-pinene."""
    folded = fold_name(name)
    if refrigerant := _REFRIGERANT.fullmatch(folded):
        ether, number, isomer = refrigerant.groups("")
        return [folded, f"r{ether}{number}{isomer and f'({isomer})'}"]
    plain = folded.replace("sulph", "sulf").replace("aluminium", "aluminum")
    if re.fullmatch(r"n-(?!.*yl)[a-z]+ane", plain):
        plain = plain[2:]
    in_words = fold_name(re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2})|_", " ", name))
    spelled = greek = plain
    for letter, word in _GREEK.items():
        spelled, greek = spelled.replace(letter, word), greek.replace(word, letter)
    return list(dict.fromkeys([folded, in_words, greek, spelled]))


def stems(folded: str) -> list[str]:
    """The name less one leading locant, less two, and so on: 2-butene and butene for cis-2-butene."""
    locant = _LOCANT.match(folded)
    return [folded[locant.end() :], *stems(folded[locant.end() :])] if locant else []


def key_without_structure(name: str, formula: str) -> str:
    return f"unstructured/{formula}/{fold_name(name)}"


def atom_counts(formula: str) -> Counter[str]:
    """Atoms of a plain formula such as CH3OH; empty for any other text."""
    counts: Counter[str] = Counter()
    if _FORMULA.fullmatch(formula):
        for element, count in _ELEMENT.findall(formula):
            counts[element] += int(count or 1)
    return counts


def canonical_formula(formula: str) -> str:
    """One spelling for all orders of the elements; empty if the text is no plain formula."""
    return "".join(f"{element}{count}" for element, count in sorted(atom_counts(formula).items()))


def names_each_element_once(formula: str) -> bool:
    return len(_ELEMENT.findall(formula)) == len(atom_counts(formula)) > 0


def table_path(name: str) -> Path:
    """A file of the installed `chemicals`, found without importing it, which is slow."""
    spec = importlib.util.find_spec("chemicals")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / name


def list_lines() -> Iterator[str]:
    """The rows of the identifier lists. The second of their tab-separated cells is the CAS number."""
    for name in _LISTS:
        with table_path(f"Identifiers/{name}.tsv").open(encoding="utf-8") as file:
            yield from file


def listed_compound(line: str) -> Compound | None:
    """A row as a compound with the list's own names and its synonyms; None if it lacks a structure."""
    _, cas, formula, _, smiles, inchi, key, systematic, common, *others = line.rstrip("\n").split("\t")
    # The series 9000 to 9099 numbers polymers and natural materials, which the lists draw as a monomer.
    if not CAS_NUMBER.fullmatch(cas) or re.match(r"90\d\d-", cas) or not INCHIKEY.fullmatch(key):
        return None
    # The lists give a radical the systematic name of its parent, and some compounds a code for a name.
    own = (common.strip(), "" if _UNPAIRED_ELECTRON.search(smiles) else systematic.strip())
    names = tuple(dict.fromkeys(name for name in own if name and not _CATALOGUE_CODE.search(name)))
    inchi = inchi if inchi.startswith("InChI=") else f"InChI=1S/{inchi}"
    return Compound(key, names, formula, inchi, smiles, (cas,), tuple(others))


def listed_as(identifier: str) -> list[Compound]:
    """The listed compounds that have this CAS number, key or own name. Reads the lists whole."""
    wanted = fold_name(identifier)
    near = _distinct(line for line in list_lines() if wanted in line[:1000].lower())
    return [c for c in near if wanted in map(fold_name, (*c.cas, c.key, *c.names))]


def listed_isomers(formula: str) -> list[Compound]:
    """The listed compounds that have this formula with carbon. Reads the lists whole."""
    atoms = atom_counts(formula)
    order = sorted(atoms, key=lambda element: (element != "C", element != "H", element))
    hill = "".join(f"{element}{atoms[element] if atoms[element] > 1 else ''}" for element in order)
    return _distinct(line for line in list_lines() if line.split("\t", 3)[2] == hill)


def _distinct(lines: Iterable[str]) -> list[Compound]:
    found: dict[tuple[str, ...], Compound] = {}
    for compound in filter(None, map(listed_compound, lines)):
        found.setdefault(compound.cas, replace(compound, synonyms=()))
    return list(found.values())
