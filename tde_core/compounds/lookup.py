"""From what a user typed to one compound, or to an error that helps."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, Protocol

from tde_core.compounds.identity import (
    CAS_NUMBER,
    INCHIKEY,
    Compound,
    atom_counts,
    canonical_formula,
    fold_name,
    listed_as,
    listed_isomers,
    names_each_element_once,
    spellings,
    stems,
)
from tde_core.errors import AmbiguousCompound, InvalidInput, UnknownCompound

Field = Literal["key", "cas", "name", "synonym", "formula"]

MAX_IDENTIFIER = 2000
_MAX_LISTED = 8

# Synonym lists give trade names, plurals and the names of solutions to the main constituent.
_MIXTURE = re.compile(
    r"\b(air|benzine?|biodiesel|brine|crude|denatured|diesel|gasoline|kerosene|kerosine|ligroine?|lng|lpg|mixed"
    r"|mixtures?|naphtha|natural gas|oils?|oleum|petrol|petroleum|solutions?|spirits?|turpentine|vinegar"
    r"|formalin|wax|aqueous|(hydro(chlor|fluor|brom|i?od)|muriat)ic acid|[a-z]+(anes|enes|ols))\b"
    r"|^r([45]\d\d[a-z]?|729)$"
)
_MAYBE_SMILES = re.compile(
    r"(?:\[[^\[\]\s]+\]|Cl|Br|[BCNOPSFIbcnops])(?:\[[^\[\]\s]+\]|Cl|Br|[-BCNOPSFIbcnops=#$:/\\.()%\d])*"
)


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
    if not text.isprintable() and not fold_name(text).isprintable():
        raise InvalidInput(f"{text!r} has characters that no identifier has")
    if text.startswith("InChI=") or text.lower().startswith("smiles:"):
        drawn = _by_structure(re.sub("(?i)^smiles:", "", text), directory)
        if drawn is None:
            raise InvalidInput(f"{text!r} is not a valid structure (an InChI must be a standard one)")
        return drawn
    key = text.removeprefix("InChIKey=").upper()
    if INCHIKEY.fullmatch(key):
        return _only(text, directory.compounds("key", key) or from_lists(key, directory), directory)
    if text.startswith("unstructured/"):
        return _only(text, directory.compounds("key", text), directory)
    if CAS_NUMBER.fullmatch(number := fold_name(text).lstrip("0")):
        return _only(text, directory.compounds("cas", number) or from_lists(number, directory), directory)
    if is_mixture(text):
        raise UnknownCompound(f"{text!r} is a mixture, not one compound; give its components")
    for reading in (_by_formula, _by_name, _by_structure, _by_synonym, _by_any_formula):
        if found := reading(text, directory):
            return found
    near = difflib.get_close_matches(spellings(text)[-1], list(directory.names()), n=4, cutoff=0.75)
    hint = f"; did you mean {' or '.join(map(repr, near))}?" if near else "; try its CAS number or SMILES"
    raise UnknownCompound(f"unknown compound {text!r}{hint}")


def is_mixture(name: str) -> bool:
    return any(_MIXTURE.search(spelling) for spelling in spellings(name))


def with_synonym(text: str, directory: Directory) -> list[Compound]:
    """All that a loose name fits: "xylene" is listed under one isomer, and "cresol" under none."""
    names = spellings(text)
    found: list[Compound] = next(filter(None, (directory.compounds("synonym", n) for n in names)), [])
    longer = [known for known in directory.names() if known.endswith(names[0]) and names[0] in stems(known)]
    isomers = {c.key: c for known in longer for c in directory.compounds("name", known)}
    return list((isomers | {c.key: c for c in found}).values()) if found or len(isomers) > 1 else []


def from_lists(identifier: str, directory: Directory) -> list[Compound]:
    """Listed compounds that the tables say nothing of, as the archive knows them if it does."""
    found = {}
    for listed in listed_as(identifier):
        known = next(iter(directory.compounds("key", listed.key)), None)
        # A CAS number that the archive has under another structure, or a structure that it has under
        # another number, marks a faulty row: a polymer drawn as its monomer, an isomer drawn flat.
        if not (known and known.cas) and not directory.compounds("cas", listed.cas[0]):
            found[listed.key] = replace(known, cas=listed.cas) if known else listed
    return list(found.values())


def _by_formula(text: str, directory: Directory) -> Compound | None:
    if not names_each_element_once(text):
        return None
    found = directory.compounds("formula", canonical_formula(text))
    if not found:
        return None
    # CO and NO are fluids. C, O and CCl, read as formulas, are atoms and radicals: those are SMILES.
    fluids = [c for c in found if len(text) > 1 and directory.is_known_as_fluid(c.key)]
    if not fluids and (drawn := _by_structure(text, directory)):
        return _by_name(text, directory) or drawn
    # HCN means the fluid, though it has a fleeting isomer.
    natural = [c for c in fluids if "/i" not in c.inchi]
    if len(natural) == 1 and atom_counts(text)["C"] <= 1:
        return natural[0]
    return _by_any_formula(text, directory)


def _by_any_formula(text: str, directory: Directory) -> Compound | None:
    atoms = atom_counts(text)
    found = directory.compounds("formula", canonical_formula(text)) if atoms else []
    if atoms["C"]:
        # Isomers without data make a formula ambiguous too.
        skeletons = {c.skeleton for c in found}
        found = found + [c for c in listed_isomers(text) if c.skeleton not in skeletons]
    if not found:
        return None
    # A formula means the natural isotopes; InChI marks any others with an /i layer.
    found = [c for c in found if "/i" not in c.inchi] or found
    if len(found) == 1 and atoms["C"] > 2 and len(atoms) > 1 and atoms.total() > 11:
        raise AmbiguousCompound(f"{text!r} does not fix a structure; it fits {_listed(found)}")
    return _only(text, _best_drawing(found, directory) if not atoms["C"] else found, directory)


def _by_name(text: str, directory: Directory) -> Compound | None:
    for name in spellings(text):
        if found := directory.compounds("name", name):
            drawn = _by_structure(text, directory)
            if drawn and drawn.key not in {c.key for c in found} and directory.data_set_count(drawn.key):
                return _only(text, [*found, drawn], directory)
            return _only(text, _best_drawing(found, directory), directory)
    return None


def _by_synonym(text: str, directory: Directory) -> Compound | None:
    found = with_synonym(text, directory) or from_lists(text, directory)
    return _only(text, found, directory) if found else None


def _by_structure(text: str, directory: Directory) -> Compound | None:
    is_inchi = text.startswith("InChI=")
    if not is_inchi and not _MAYBE_SMILES.fullmatch(text):
        return None
    from tde_core.compounds import structure

    drawn = structure.from_inchi(text) if is_inchi else structure.from_smiles(text)
    return drawn and next(iter(directory.compounds("key", drawn.key)), drawn)


def _best_drawing(found: list[Compound], directory: Directory) -> list[Compound]:
    """Sources draw one substance in different ways. Of such drawings, take the one with most data."""
    found = [c for c in found if c.inchi] or found
    if len(found) == 1 or len({canonical_formula(c.formula) for c in found}) > 1:
        return found
    # Ions or bonds, in an inorganic substance or a salt; stereochemistry given, left out or mistaken.
    atoms = atom_counts(found[0].formula)
    is_ionic = (bool(atoms) and not atoms["C"]) or any("/q" in c.inchi for c in found)
    # Two CAS numbers are two substances.
    if sum(bool(c.cas) for c in found) <= 1 and (is_ionic or len({c.skeleton for c in found}) == 1):
        return _by_amount_of_data(found, directory)[:1]
    return found


def _by_amount_of_data(found: list[Compound], directory: Directory) -> list[Compound]:
    return sorted(found, key=lambda c: (-directory.data_set_count(c.key), c.name, c.key))


def _only(text: str, found: list[Compound], directory: Directory) -> Compound:
    if not found:
        raise UnknownCompound(f"unknown compound {text!r}; try its name or SMILES")
    if len(found) == 1:
        return found[0]
    raise AmbiguousCompound(f"{text!r} is ambiguous: {_listed(_by_amount_of_data(found, directory))}")


def _listed(compounds: list[Compound]) -> str:
    shown = "; ".join(f"{c.name} ({c.cas[0] if c.cas else c.key})" for c in compounds[:_MAX_LISTED])
    rest = len(compounds) - _MAX_LISTED
    return f"{shown}; and {rest} more" if rest > 0 else shown
