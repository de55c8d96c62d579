"""Which compound each entry of the tables is about. Both the tables and the identifier lists have faults."""

import re
from collections import defaultdict
from dataclasses import replace

from tde_core.archive.starter import geometry, names, screening
from tde_core.archive.starter.names import Evidence
from tde_core.archive.starter.tables import Entry
from tde_core.compounds import structure
from tde_core.compounds.identity import CAS_NUMBER, Compound, fold_name, list_lines, listed_compound

_RACEMATE = re.compile(r"^(\(±\)|dl)-|,? \(±\)-?$")
_ISOMER = re.compile(r"^(cis|trans|\([ez]\))-|, (cis|trans|\([ez]\))-?$")


def identify(entries: list[Entry]) -> tuple[list[Compound], list[tuple[str, Entry]]]:
    """The compounds, and the entries that belong to one of them, each with its key."""
    everyday = names.everyday()
    entries = [entry for entry in entries if CAS_NUMBER.fullmatch(entry.cas)]
    by_cas = _listed({entry.cas for entry in entries} | everyday.keys())
    for cas, (_, smiles) in everyday.items():
        if smiles and (drawn := structure.from_smiles(smiles)):
            by_cas[cas] = replace(drawn, cas=(cas,))

    evidence = Evidence(entries, by_cas)
    tables: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        if not evidence.is_misfiled(entry):
            tables[entry.cas].append(entry)
    tables = defaultdict(list, {**{cas: [] for cas in everyday}, **tables})

    known = {
        cas: _with_geometry(compound, tables[cas])
        for cas, compound in by_cas.items()
        if screening.is_drawn_as_stated(compound, tables[cas])
    }
    known = _without_lookalikes(known, tables)
    for cas in sorted(tables.keys() - by_cas.keys()):
        if found := _by_names(tables[cas], evidence, by_cas):
            known[cas] = replace(found, names=(), cas=(cas,), synonyms=())
    filed = [(c.key, entry) for cas, c in known.items() for entry in screening.possible(c, tables[cas])]
    return names.named(known, tables, evidence, everyday), filed


def _listed(wanted: set[str]) -> dict[str, Compound]:
    from chemicals.elements import periodic_table

    found: dict[str, Compound] = {}
    for line in list_lines():
        cas = line.split("\t", 2)[1]
        if cas in wanted and cas not in found and (compound := listed_compound(line)):
            found[cas] = compound
    for element in periodic_table:
        if element.CAS in wanted and element.CAS not in found:
            drawn = structure.from_smiles(f"[{element.symbol}]")
            assert drawn is not None
            found[element.CAS] = replace(drawn, names=(element.name.lower(),), cas=(element.CAS,))
    return found


def _words(entries: list[Entry]) -> set[str]:
    return {word for entry in entries for word in geometry.descriptors(fold_name(entry.name))}


def _with_geometry(compound: Compound, entries: list[Entry]) -> Compound:
    """A flat row has the names of both the cis and the trans isomer, so only the tables' names are kept."""
    if not compound.is_flat:
        return compound
    if (words := _words(entries)) and (isomer := geometry.redrawn(compound, words)):
        return replace(isomer, cas=compound.cas)
    if entries and geometry.has_open_double_bond(compound):
        return replace(compound, names=(), synonyms=())
    return compound


def _without_lookalikes(known: dict[str, Compound], tables: dict[str, list[Entry]]) -> dict[str, Compound]:
    """Keep one CAS number for each structure: the one that the tables use most.

    The lists give one InChIKey to polymers and their monomers, to allotropes and to some stereoisomers.
    Pooling their data, or answering for one under the name of another, would be wrong.
    """
    by_key = defaultdict(list)
    for cas, compound in known.items():
        by_key[compound.key].append(cas)
    kept = (max(numbers, key=lambda cas: len(tables[cas])) for numbers in by_key.values())
    return {cas: known[cas] for cas in kept}


def _by_names(entries: list[Entry], evidence: Evidence, by_cas: dict[str, Compound]) -> Compound | None:
    """For a CAS number that no list has: the racemate, or a cis or trans form, of a listed compound."""
    stems = {_ISOMER.sub("", _RACEMATE.sub("", fold_name(entry.name))) for entry in entries}
    parents = {by_cas[cas].key: by_cas[cas] for stem in stems for cas in evidence.bearers(stem)}
    if len(parents) != 1:
        return None
    (parent,) = parents.values()
    # Inorganic solids share their names with their other forms and hydrates.
    if not parent.is_flat or "/c" not in parent.inchi or not names.is_organic(parent):
        return None
    words = _words(entries)
    return geometry.redrawn(parent, words) if words else parent
