"""The compounds and samples that one ThermoML file declares."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tde_core.archive.content import Sample
from tde_core.archive.records import Record
from tde_core.compounds.identity import (
    CAS_NUMBER,
    INCHIKEY,
    Compound,
    canonical_formula,
    fold_name,
    key_without_structure,
)
from tde_core.compounds.lookup import Directory, from_lists, with_synonym
from tde_core.errors import InvalidInput
from tde_core.formats.thermoml.elements import Element, as_data, children, clean, tag, text


class Substances:
    """Resolves the file's own compound numbers to keys, and collects the records that blocks use."""

    def __init__(self, root: Element, directory: Directory) -> None:
        self.records: dict[str, Record] = {}
        self._directory = directory
        self._keys: dict[int, str] = {}
        self._elements = children(root, "Compound")
        self._declared: dict[tuple[str, str], list[int]] = {}
        for position, element in enumerate(self._elements):
            for reference in _references(element):
                self._declared.setdefault(reference, []).append(position)
        self._lookalikes = self._mixed_with_their_own_key(root)

    def key(self, holder: Element) -> str:
        """The key of the compound that the element refers to; empty if it refers to none."""
        position = self._position(holder)
        if position is None:
            return ""
        if position not in self._keys:
            compound = self._identify(self._elements[position], position in self._lookalikes)
            self._keep(Record.of(compound))
            self._keys[position] = compound.key
        return self._keys[position]

    def sample(self, holder: Element) -> str:
        """The record hash of the sample that the element names; empty if the file describes none."""
        position, wanted = self._position(holder), text(holder, "nSampleNm")
        for element in [] if position is None else children(self._elements[position], "Sample"):
            if text(element, "nSampleNm") == wanted:
                return self._keep(
                    Record.of(Sample(self.key(holder), as_data(element, frozenset({"nSampleNm"}))))
                )
        return ""

    def describe(self, element: Element, skip: frozenset[str]) -> dict[str, Any]:
        """`as_data`, with keys in place of the file's compound numbers."""
        described = as_data(element, skip | {"RegNum", "nCompIndex"})
        for name in described:
            parts = children(element, name)
            if any(_references(part) for part in parts):
                numbered = frozenset({"RegNum", "nCompIndex"})
                named = [{**as_data(p, numbered), "compounds": self._referred_keys(p)} for p in parts]
                described[name] = named[0] if len(named) == 1 else named
        return described

    def _referred_keys(self, element: Element) -> list[str]:
        references = [*children(element, "RegNum"), *children(element, "nCompIndex")]
        return [self.key(reference) for reference in references]

    def _keep(self, record: Record) -> str:
        self.records[record.hash] = record
        return record.hash

    def _position(self, holder: Element) -> int | None:
        references = _references(holder)
        if not references:
            return None
        for reference in references:
            if len(self._declared.get(reference, ())) == 1:
                return self._declared[reference][0]
        problem = "declared twice" if references[0] in self._declared else "not declared"
        raise InvalidInput(f"line {holder.sourceline}: compound {references[0][1]} is {problem}")

    def _mixed_with_their_own_key(self, root: Element) -> set[int]:
        """Components of one mixture that InChI cannot tell apart, such as mirror images about an axis."""
        keys = [text(element, "sStandardInChIKey") for element in self._elements]
        found: set[int] = set()
        for block in children(root, "PureOrMixtureData") if len(set(keys)) < len(keys) else []:
            references = [name for member in children(block, "Component") for name in _references(member)]
            members = {position for name in references for position in self._declared.get(name, ())}
            found |= {a for a in members for b in members if a != b and keys[a] and keys[a] == keys[b]}
        return found

    def _identify(self, element: Element, is_lookalike: bool) -> Compound:
        named = (
            clean(e) for name in ("sCommonName", "sIUPACName", "sCASName") for e in children(element, name)
        )
        digits = dict(_references(element)).get("nCASRNum", "").replace("-", "")
        cas = f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1:]}"
        stated = Compound(
            key=text(element, "sStandardInChIKey"),
            names=tuple(dict.fromkeys(name for name in named if name)),
            formula=text(element, "sFormulaMolec"),
            inchi=text(element, "sStandardInChI"),
            cas=(cas,) if CAS_NUMBER.fullmatch(cas) else (),
        )
        # A polymer or a blend may be given with the structure or the CAS number of one constituent.
        if is_lookalike or any(children(element, kind) for kind in ("polymer", "MulticomponentSubstance")):
            stated = replace(stated, inchi="", cas=() if stated.names else stated.cas)
        elif INCHIKEY.fullmatch(stated.key):
            return _checked(stated, element)
        elif known := _drawn(stated.inchi, text(element, "sSmiles")) or self._recognised(stated):
            return replace(stated, key=known.key, inchi=known.inchi, formula=stated.formula or known.formula)
        if not stated.names and not stated.cas:
            raise InvalidInput(f"line {element.sourceline}: a compound has no name, CAS number or structure")
        key = key_without_structure((stated.names or stated.cas)[0], stated.formula)
        return replace(stated, key=key, inchi="")

    def _recognised(self, stated: Compound) -> Compound | None:
        """The one known structure that has this CAS number or name, and the same formula."""
        names = [fold_name(name) for name in stated.names]
        formula = canonical_formula(stated.formula)
        for found in self._candidates(stated.cas, names, bool(formula)):
            fitting = {
                known.key: known
                for known in found
                if known.inchi and (not stated.formula or canonical_formula(known.formula) == formula)
            }
            if len(fitting) == 1:
                return fitting.popitem()[1]
        return None

    def _candidates(
        self, numbers: tuple[str, ...], names: list[str], has_formula: bool
    ) -> Iterator[list[Compound]]:
        """The surest first."""
        lookup = self._directory.compounds
        yield [known for number in numbers for known in lookup("cas", number)]
        yield [known for name in names for known in lookup("name", name)]
        yield [known for number in numbers for known in from_lists(number, self._directory)]
        # Synonyms have their faults, so the formula must agree, and "xylene" must not pick an isomer.
        for name in names if has_formula else []:
            yield with_synonym(name, self._directory) if lookup("synonym", name) else []


def _checked(stated: Compound, element: Element) -> Compound:
    """Data are filed under the key but models are built from the InChI, so the two must agree."""
    if not stated.inchi:
        return stated
    from tde_core.compounds import structure

    if structure.key_of(stated.inchi) == stated.key:
        return stated
    if structure.from_inchi(stated.inchi):
        raise InvalidInput(f"line {element.sourceline}: the InChI and the InChIKey of {stated.name} disagree")
    return replace(stated, inchi="")


def _drawn(inchi: str, smiles: str) -> Compound | None:
    if not inchi and not smiles:
        return None
    from tde_core.compounds import structure

    return (structure.from_inchi(inchi) if inchi else None) or structure.from_smiles(smiles)


def _references(holder: Element) -> list[tuple[str, str]]:
    """The numbers by which an element, or its RegNum or nCompIndex child, names a compound."""
    found = []
    for element in [holder] if tag(holder) in ("RegNum", "nCompIndex") else holder:
        if tag(element) == "RegNum":
            found += [(tag(part), clean(part)) for part in element if tag(part) in ("nOrgNum", "nCASRNum")]
        elif tag(element) == "nCompIndex":
            found.append(("nCompIndex", clean(element)))
    return found
