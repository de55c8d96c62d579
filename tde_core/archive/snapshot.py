"""Reading one version. A version never changes, so no update can disturb a reader."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from tde_core.archive.content import Citation, DataSet, PairModel, Sample
from tde_core.archive.database import Database
from tde_core.archive.records import Record, system_term
from tde_core.compounds.identity import Compound, merge
from tde_core.compounds.lookup import Field
from tde_core.errors import ArchiveError

Kind = TypeVar("Kind", Compound, Citation, Sample, DataSet, PairModel)

_FLUID_EVIDENCE = ("Critical temperature", "Vapor or sublimation pressure")


@dataclass(frozen=True)
class Version:
    id: int
    name: str
    parent: int | None
    digest: str
    papers: int
    values: int


def inflate(stored_hash: bytes, body: bytes) -> Record:
    """A stored record, checked against its hash so that a damaged disk cannot alter a result."""
    damaged = ArchiveError(f"record {stored_hash.hex()[:16]} of the archive is damaged")
    try:
        record = Record.from_payload(zlib.decompress(body))
    except zlib.error as error:
        raise damaged from error
    if record.hash != stored_hash.hex():
        raise damaged
    return record


class Snapshot:
    def __init__(self, database: Database, lineage: list[Version]) -> None:
        """`lineage` runs from the version to be read back to the empty archive."""
        self.version = lineage[0]
        self._database = database
        steps = ",".join(str(version.id) for version in lineage)
        self._is_member = f"(SELECT sum(sign) FROM changes WHERE record = r.id AND +version IN ({steps})) = 1"

    def data_sets(self, *keys: str) -> list[DataSet]:
        """The data on exactly this compound or mixture, in an order that depends on their content alone."""
        return [_content(record, DataSet) for record in self.records(system_term(keys))]

    def pair_models(self, *keys: str) -> list[PairModel]:
        """The pre-evaluated ones, by rank."""
        found = (_content(record, PairModel) for record in self.records(system_term(keys, "models")))
        return sorted(found, key=lambda model: model.rank)

    def citation(self, record_hash: str) -> Citation:
        return _content(self.record(record_hash), Citation)

    def sample(self, record_hash: str) -> Sample:
        return _content(self.record(record_hash), Sample)

    def paper(self, doi: str) -> list[Record]:
        """A paper's citation and data sets."""
        citations = self.records(f"doi:{doi.lower()}")
        return citations + [
            record
            for citation in citations
            for record in self.records(f"cites:{citation.hash[:16]}")
            if _content(record, DataSet).citation == citation.hash
        ]

    def paper_terms(self, doi: str) -> list[str]:
        """Those that `paper` reads."""
        term = f"doi:{doi.lower()}"
        return [term, *(f"cites:{citation.hash[:16]}" for citation in self.records(term))]

    def compounds(self, field: Field, text: str) -> list[Compound]:
        found = [_content(record, Compound) for record in self.records(f"{field}:{text}")]
        if field == "key":
            return [merge(found)] if found else []
        return [self.compounds("key", key)[0] for key in sorted({compound.key for compound in found})]

    def names(self) -> Iterable[str]:
        rows = self._database.query(
            "SELECT DISTINCT substr(term, 6) FROM (SELECT term, record AS id FROM terms) r"
            f" WHERE term >= 'name:' AND term < 'name;' AND {self._is_member}"
        )
        return (name for (name,) in rows)

    def keys_named(self, part: str) -> set[str]:
        """Of the compounds that have this folded text in a name."""
        rows = self._database.query(
            "SELECT hash, body FROM records r WHERE id IN (SELECT record FROM terms"
            f" WHERE term >= 'name:' AND term < 'name;' AND instr(substr(term, 6), ?)) AND {self._is_member}",
            [part],
        )
        return {_content(inflate(*row), Compound).key for row in rows}

    def value_counts(self, size: int) -> dict[tuple[str, ...], int]:
        """How many values there are on each system of so many compounds, by its sorted keys."""
        rows = self._database.query(
            "SELECT substr(term, 8), sum(value_count) FROM terms t JOIN records r ON r.id = t.record"
            " WHERE term >= 'system:' AND term < 'system;' AND length(term) - length(replace(term, '|', '')) = ?"
            f" AND {self._is_member} GROUP BY term",
            [size - 1],
        )
        return {tuple(keys.split("|")): count for keys, count in rows}

    def systems(self, size: int) -> list[tuple[str, ...]]:
        """The keys of each system of so many compounds that has data, in order."""
        return sorted(self.value_counts(size))

    def reactions(self) -> list[str]:
        """The term of each set of compounds that has data on a reaction, in order."""
        rows = self._database.query(
            "SELECT DISTINCT term FROM (SELECT term, record AS id FROM terms) r"
            f" WHERE term >= 'reaction:' AND term < 'reaction;' AND {self._is_member} ORDER BY term"
        )
        return [term for (term,) in rows]

    def data_set_count(self, key: str) -> int:
        return len(self.records(system_term([key])))

    def is_known_as_fluid(self, key: str) -> bool:
        return any(data.find(*_FLUID_EVIDENCE) is not None for data in self.data_sets(key))

    def holds(self, record_hash: str) -> bool:
        sql = f"SELECT 1 FROM records r WHERE hash = ? AND {self._is_member}"
        return bool(self._database.query(sql, [bytes.fromhex(record_hash)]))

    def record(self, record_hash: str) -> Record:
        sql = f"SELECT hash, body FROM records r WHERE hash = ? AND {self._is_member}"
        for row in self._database.query(sql, [bytes.fromhex(record_hash)]):
            return inflate(*row)
        raise ArchiveError(f"version {self.version.name} lacks record {record_hash[:16]}")

    def starting_with(self, digits: str) -> list[Record]:
        """The records whose hash starts with these hexadecimal digits."""
        sql = f"SELECT hash, body FROM records r WHERE hash BETWEEN ? AND ? AND {self._is_member}"
        rows = self._database.query(sql, [bytes.fromhex(digits.ljust(64, fill)) for fill in "0f"])
        return [inflate(*row) for row in rows]

    def records(self, term: str) -> list[Record]:
        """The records indexed under a term of `Record.terms`, by hash."""
        rows = self._database.query(
            "SELECT hash, body FROM terms t JOIN records r ON r.id = t.record"
            f" WHERE term = ? AND {self._is_member} ORDER BY +hash",
            [term],
        )
        return [inflate(*row) for row in rows]


def _content(record: Record, kind: type[Kind]) -> Kind:
    if not isinstance(record.content, kind):
        raise ArchiveError(f"record {record.hash[:16]} is a {record.kind}, not a {kind.__name__}")
    return record.content
