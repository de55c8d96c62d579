"""From what a user typed to one compound, or to an error that helps."""

import difflib
import re
from collections.abc import Iterable
from typing import Literal, Protocol

from tde_core.compounds.identity import (
    CAS_NUMBER,
    INCHIKEY,
    Compound,
    atom_counts,
    canonical_formula,
    fold_name,
    names_each_element_once,
)
from tde_core.errors import AmbiguousCompound, InvalidInput, UnknownCompound

Field = Literal["key", "cas", "name", "synonym", "formula"]

MAX_IDENTIFIER = 2000
_MAX_LISTED = 8

# Synonym lists give such trade names to the mixture's main constituent.
_MIXTURE = re.compile(
    r"\b(air|benzine?|brine|crude|diesel|gasoline|kerosene|kerosine|ligroine?|lng|lpg|mixed|mixtures?|naphtha"
    r"|natural gas|oils?|petrol|petroleum|solutions?|spirits?|turpentine|vinegar|formalin|wax"
    r"|[a-z]+(anes|enes|ols))\b"
)
_LOCANT = re.compile(r"^(?:[omp]|ortho|meta|para|cis|trans|\([ez]\)|\d(?:,\d)*)-")


class Directory(Protocol):
    """The compounds of one archive version."""

    def compounds(self, field: Field, text: str) -> list[Compound]: ...

    def names(self) -> Iterable[str]: ...

    def data_set_count(self, key: str) -> int: ...

    def is_known_as_fluid(self, key: str) -> bool: ...


def resolve(identifier: str, directory: Directory) -> Compound:
    """Find a compound by name, CAS number, InChI, InChIKey, SMILES or formula."""
    text = identifier.strip()
    if not text or len(text) > MAX_IDENTIFIER:
        raise InvalidInput(f"a compound's identifier must have 1 to {MAX_IDENTIFIER} characters")
    if text.startswith("InChI=") or text.lower().startswith("smiles:"):
        drawn = _by_structure(re.sub("(?i)^smiles:", "", text), directory)
        if drawn is None:
            raise InvalidInput(f"{text!r} is not a valid structure")
        return drawn
    key = text.removeprefix("InChIKey=").upper()
    if INCHIKEY.fullmatch(key):
        return _only(text, directory.compounds("key", key), directory)
    if text.startswith("unstructured/"):
        return _only(text, directory.compounds("key", text), directory)
    if CAS_NUMBER.fullmatch(text):
        return _only(text, directory.compounds("cas", text), directory)
    for reading in (_by_formula, _by_name, _by_structure, _by_synonym, _by_condensed_formula):
        if found := reading(text, directory):
            return found
    near = difflib.get_close_matches(fold_name(text), list(directory.names()), n=4, cutoff=0.75)
    hint = f"; did you mean {' or '.join(map(repr, near))}?" if near else "; try its CAS number or SMILES"
    raise UnknownCompound(f"unknown compound {text!r}{hint}")


def _by_formula(text: str, directory: Directory) -> Compound | None:
    if not names_each_element_once(text):
        return None
    found = directory.compounds("formula", canonical_formula(text))
    # CO and NO are fluids. O and CCl, read as formulas, are radicals: those are meant as SMILES.
    if (
        found
        and not any(directory.is_known_as_fluid(c.key) for c in found)
        and _by_structure(text, directory)
    ):
        return _by_structure(text, directory)
    return _among_isomers(text, found, directory)


def _by_condensed_formula(text: str, directory: Directory) -> Compound | None:
    formula = canonical_formula(text)
    return _among_isomers(text, directory.compounds("formula", formula), directory) if formula else None


def _among_isomers(text: str, found: list[Compound], directory: Directory) -> Compound | None:
    if not found:
        return None
    # A formula means the natural isotopes; InChI marks any others with an /i layer.
    found = [c for c in found if "/i" not in c.inchi] or found
    atoms = atom_counts(text)
    if len(found) == 1 and atoms["C"] > 2 and len(atoms) > 1 and atoms.total() > 11:
        raise AmbiguousCompound(f"{text!r} does not fix a structure; the archive has {_listed(found)}")
    return _only(text, found, directory)


def _by_name(text: str, directory: Directory) -> Compound | None:
    name = fold_name(text)
    found = directory.compounds("name", name)
    if _MIXTURE.search(name) and (found or directory.compounds("synonym", name) or _MIXTURE.fullmatch(name)):
        raise UnknownCompound(f"{text!r} is a mixture, not one compound; give its components")
    # Lists give a radical the systematic name of its parent: a compound's first name outranks its others.
    found = [c for c in found if fold_name(c.name) == name] or found
    return _only(text, found, directory) if found else None


def _by_synonym(text: str, directory: Directory) -> Compound | None:
    name = fold_name(text)
    found = directory.compounds("synonym", name)
    # "xylene" is listed under one isomer, but fits each whose name is a locant before it.
    formulas = {c.formula for c in found}
    isomers = {
        isomer.key: isomer
        for formula in sorted(formulas)
        for isomer in directory.compounds("formula", canonical_formula(formula))
        if any(_LOCANT.sub("", fold_name(known)) == name for known in isomer.names)
    }
    candidates = list((isomers | {c.key: c for c in found}).values())
    return _only(text, candidates, directory) if candidates else None


def _by_structure(text: str, directory: Directory) -> Compound | None:
    from tde_core.compounds import structure

    drawn = structure.from_inchi(text) if text.startswith("InChI=") else structure.from_smiles(text)
    return drawn and next(iter(directory.compounds("key", drawn.key)), drawn)


def _only(text: str, found: list[Compound], directory: Directory) -> Compound:
    if not found:
        raise UnknownCompound(f"unknown compound {text!r}; try its name or SMILES")
    if len(found) == 1:
        return found[0]
    ranked = sorted(found, key=lambda c: (-directory.data_set_count(c.key), c.name, c.key))
    raise AmbiguousCompound(f"{text!r} is ambiguous: {_listed(ranked)}")


def _listed(compounds: list[Compound]) -> str:
    shown = "; ".join(f"{c.name} ({c.cas[0] if len(c.cas) == 1 else c.key})" for c in compounds[:_MAX_LISTED])
    rest = len(compounds) - _MAX_LISTED
    return f"{shown}; and {rest} more" if rest > 0 else shown
