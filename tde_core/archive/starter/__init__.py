"""The version `starter`: published tables, read from the installed `chemicals` package."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tde_core.archive.content import Column, DataSet, Phase
from tde_core.archive.records import Record
from tde_core.archive.starter import constants, curves, identifiers
from tde_core.archive.starter.tables import Entry


def starter_records() -> Iterator[Record]:
    entries = [*constants.entries(), *curves.entries()]
    table_names = defaultdict(list)
    for entry in entries:
        table_names[entry.cas].append(entry.name)
    compounds = identifiers.compounds_by_cas(table_names)
    for compound in compounds.values():
        yield Record.of(compound)
    citations = {source: Record.of(source) for source in dict.fromkeys(entry.source for entry in entries)}
    yield from citations.values()
    for entry in entries:
        if entry.cas in compounds:
            yield Record.of(_data_set(entry, compounds[entry.cas].key, citations[entry.source].hash))


def _data_set(entry: Entry, key: str, citation: str) -> DataSet:
    kind = entry.kind
    columns = [Column("property", kind.quantity, kind.unit, kind.phases[0])]
    values, uncertainties = [entry.values], [entry.uncertainties]
    if entry.temperatures:
        columns.append(Column("variable", "Temperature", "K"))
        values.append(entry.temperatures)
        uncertainties.append([np.nan] * len(entry.temperatures))
    # Rounded, so that the last bit of a platform's exp and pow does not reach the digest.
    table = np.array([[[float(f"{x:.7g}") for x in row] for row in part] for part in (values, uncertainties)])
    phases = tuple(map(Phase, kind.phases))
    return DataSet(citation, 0, "handbook", (key,), phases, tuple(columns), table[0].T, table[1].T)
