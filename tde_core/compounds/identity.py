"""What a compound is, and the canonical spellings by which it is looked up."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

INCHIKEY = re.compile(r"[A-Z]{14}-[A-Z]{10}-[A-Z]")
CAS_NUMBER = re.compile(r"\d{2,7}-\d\d-\d")

_FORMULA = re.compile(r"(?:[A-Z][a-z]?\d{0,4})+")
_ELEMENT = re.compile(r"([A-Z][a-z]?)(\d*)")
_DASHES_AND_PRIMES = str.maketrans("‐‑‒–—−’′", "------''")


@dataclass(frozen=True)
class Compound:
    """One source's description of a compound, or several merged.

    `key` is the standard InChIKey, or `key_without_structure` where no structure is known. `names` are
    the ones that a curated source gives, the preferred one first; `synonyms` are less trustworthy.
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
        return self.names[0] if self.names else self.smiles or self.inchi or self.key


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
