"""Names, CAS numbers and structures, from the identifier lists of `chemicals`."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from tde_core.archive.starter.tables import table_path
from tde_core.compounds.identity import CAS_NUMBER, INCHIKEY, Compound, fold_name

# The curated lists come first, and the first to give a CAS number keeps it.
_LISTS = (
    "Inorganic db",
    "chemical identifiers example user db",
    "chemical identifiers pubchem small",
    "chemical identifiers pubchem large",
)
_CATALOGUE_CODE = re.compile(r"\d{4}|_|^unii|^ac1|^inchi|[%\[;]")
_MAX_SYNONYMS = 40


def compounds_by_cas(table_names: Mapping[str, list[str]]) -> dict[str, Compound]:
    """Every listed compound. Those with data, whose names in the tables are given, get synonyms too."""
    found: dict[str, Compound] = {}
    for cas, formula, _, smiles, inchi, key, systematic, common, *others in _rows():
        if cas in found or not CAS_NUMBER.fullmatch(cas) or not INCHIKEY.fullmatch(key):
            continue
        names = tuple(dict.fromkeys(name for name in (common.strip(), systematic.strip()) if name))
        synonyms: list[str] = []
        if cas in table_names:
            listed = [name for name in others if 2 < len(name) < 50 and not _CATALOGUE_CODE.search(name)]
            synonyms = [*table_names[cas], *listed[:_MAX_SYNONYMS]]
        folded = sorted({fold_name(name) for name in synonyms} - {fold_name(name) for name in names} - {""})
        inchi = inchi if inchi.startswith("InChI=") else f"InChI=1S/{inchi}"
        found[cas] = Compound(key, names, formula, inchi, smiles, (cas,), tuple(folded))
    return _without_lookalikes(found, table_names)


def _without_lookalikes(
    found: dict[str, Compound], table_names: Mapping[str, list[str]]
) -> dict[str, Compound]:
    """Keep one CAS number for each structure: the one that the tables use most.

    The lists give one InChIKey to polymers and their monomers, to allotropes and to spin isomers. Pooling
    their data, or answering for one under the name of another, would be wrong.
    """
    by_key = defaultdict(list)
    for cas, compound in found.items():
        by_key[compound.key].append(cas)
    kept = (max(numbers, key=lambda cas: len(table_names.get(cas, ()))) for numbers in by_key.values())
    return {cas: found[cas] for cas in kept}


def _rows() -> Iterator[list[str]]:
    for name in _LISTS:
        with table_path(f"Identifiers/{name}.tsv").open(encoding="utf-8") as file:
            for line in file:
                cells = line.rstrip("\n").split("\t")[1:]
                if len(cells) >= 8:
                    yield cells
