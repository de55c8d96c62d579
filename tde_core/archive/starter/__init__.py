"""The version `starter`: published tables, read from the installed `chemicals` package, and fitted pairs."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from tde_core.archive.content import Column, DataSet, Phase
from tde_core.archive.records import Record
from tde_core.archive.starter import constants, curves, identifiers, pairs
from tde_core.archive.starter.tables import Entry, Kind


def starter_records() -> Iterator[Record]:
    entries = [*constants.entries(), *curves.entries()]
    compounds, filed = identifiers.identify(entries)
    yield from map(Record.of, compounds)
    citations = {source: Record.of(source) for source in dict.fromkeys(entry.source for entry in entries)}
    yield from citations.values()
    for key, entry in filed:
        yield Record.of(_data_set(entry, key, citations[entry.source].hash))
    yield from pairs.records()


def _data_set(entry: Entry, key: str, citation: str) -> DataSet:
    phases, columns = _layout(entry.kind, bool(entry.temperatures))
    # Rounded, so that the last bit of a platform's exp and pow does not reach the digest.
    numbers = [float(f"{x:.7g}") for x in (*entry.values, *entry.temperatures, *entry.uncertainties)]
    values, uncertainties = np.array(numbers + [np.nan] * len(entry.temperatures)).reshape(
        2, len(columns), -1
    )
    return DataSet(citation, 0, "handbook", (key,), phases, columns, values.T, uncertainties.T)


@cache
def _layout(kind: Kind, has_temperature: bool) -> tuple[tuple[Phase, ...], tuple[Column, ...]]:
    columns = (
        Column("property", kind.quantity, kind.unit, kind.phases[0]),
        Column("variable", "Temperature", "K"),
    )
    return tuple(map(Phase, kind.phases)), columns if has_temperature else columns[:1]
