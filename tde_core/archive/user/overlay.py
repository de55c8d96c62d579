"""A version of the archive as the user's entries change it. The evaluations cannot tell it from a plain one."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from tde_core.archive.content import DataSet, PairModel
from tde_core.archive.records import Record
from tde_core.archive.snapshot import Snapshot, Version
from tde_core.archive.store import Archive
from tde_core.archive.user.entries import Entry, amended, digest_of, likeness_of
from tde_core.archive.user.store import UserStore
from tde_core.compounds.identity import Compound, fold_name

# Between a version and a state of the user data. No version's name has it.
SEPARATOR = "/"


class Overlay(Snapshot):
    """The digest of its `version` is VERSION/USER DATA, so that every cache key holds both."""

    def __init__(
        self, archive: Archive, version: Version, entries: Sequence[Entry], fetch: Callable[[str], Record]
    ) -> None:
        super().__init__(archive.database, archive.lineage(version))
        self._archive, self._base, self.entries = archive, version, entries
        if entries:
            self.version = replace(self.version, digest=f"{version.digest}{SEPARATOR}{digest_of(entries)}")
        self.own = {known: fetch(known) for entry in entries for known in entry.records}
        self._index: dict[str, list[Record]] = defaultdict(list)
        for record in self.own.values():
            for term in record.terms():
                self._index[term].append(record)
        self._aimed: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            if entry.target:
                self._aimed[entry.target.paper].append(entry)
        self.paper_name = functools.cache(lambda known: self.citation(known).doi.lower() or known)

    def with_entries(self, entries: Sequence[Entry], records: Iterable[Record] = ()) -> "Overlay":
        """The same version under other entries, whose new records need not be stored."""
        known = self.own | {record.hash: record for record in records}
        return Overlay(self._archive, self._base, entries, known.__getitem__)

    def originals(self, term: str) -> list[Record]:
        """Before any rejection or amendment. The user's copy of a paper's table stands in for the archive's."""
        found, own = super().records(term), self._index.get(term, [])
        if not own:
            return found
        copied = {self._subject(record) for record in own} - {None}
        kept = [record for record in found if self._subject(record) not in copied]
        return [record for _, record in sorted({record.hash: record for record in [*kept, *own]}.items())]

    def aimed_at(self, record: Record) -> list[Entry]:
        data = record.content
        if not self._aimed or not isinstance(data, DataSet):
            return []
        return [
            entry
            for entry in self._aimed.get(self.paper_name(data.citation), ())
            if entry.target
            and (
                entry.target.data_set in ("", record.hash)
                or (entry.target.likeness == likeness_of(data) and not self.holds(entry.target.data_set))
            )
        ]

    def records(self, term: str) -> list[Record]:
        found = []
        for record in self.originals(term):
            if entries := self.aimed_at(record):
                assert isinstance(record.content, DataSet)
                data, is_rejected = amended(record.hash, record.content, entries)
                if not is_rejected.all():
                    values, uncertainties = data.values[~is_rejected], data.uncertainties[~is_rejected]
                    found.append(Record.of(replace(data, values=values, uncertainties=uncertainties)))
            # A model that was fitted elsewhere cannot follow what the user has said of one of its papers.
            elif not (isinstance(record.content, PairModel) and record.content.dois & self._aimed.keys()):
                found.append(record)
        return sorted(found, key=lambda record: record.hash)

    def record(self, record_hash: str) -> Record:
        return self.own.get(record_hash) or super().record(record_hash)

    def holds(self, record_hash: str) -> bool:
        return record_hash in self.own or super().holds(record_hash)

    def starting_with(self, digits: str) -> list[Record]:
        found = [*super().starting_with(digits), *(r for r in self.own.values() if r.hash.startswith(digits))]
        return list({record.hash: record for record in found}.values())

    def names(self) -> Iterable[str]:
        own = (term.removeprefix("name:") for term in self._index if term.startswith("name:"))
        return dict.fromkeys([*super().names(), *own])

    def keys_named(self, part: str) -> set[str]:
        own = (record.content for record in self.own.values() if isinstance(record.content, Compound))
        return super().keys_named(part) | {
            c.key for c in own if any(part in fold_name(name) for name in c.names)
        }

    def value_counts(self, size: int) -> dict[tuple[str, ...], int]:
        """Rejected values count too."""
        counts = super().value_counts(size)
        for record in self.own.values():
            data = record.content
            if isinstance(data, DataSet) and not data.reaction and len(data.compounds) == size:
                keys = tuple(sorted(data.compounds))
                counts[keys] = counts.get(keys, 0) + record.value_count
        return counts

    def reactions(self) -> list[str]:
        return sorted({*super().reactions(), *(term for term in self._index if term.startswith("reaction:"))})

    def _subject(self, record: Record) -> tuple[str, frozenset[str], frozenset[str]] | None:
        data = record.content
        if not isinstance(data, DataSet):
            return None
        measured = frozenset(column.quantity for column in data.columns if column.role == "property")
        return self.paper_name(data.citation), data.phase_names, measured


def overlay(archive: Archive, store: UserStore, version: Version, user_data: str) -> Overlay:
    """`user_data` is the whole digest of a state of the store, or empty for none."""
    return Overlay(archive, version, list(store.entries(user_data).values()), store.record)


def reopened(archive: Archive, digest: str) -> Overlay:
    """The snapshot whose `version` had this digest, as another process needs it."""
    version, _, user_data = digest.partition(SEPARATOR)
    store = UserStore(archive.folder)
    try:
        return overlay(archive, store, archive.version(version), user_data)
    finally:
        store.close()
