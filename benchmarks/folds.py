"""A version of the archive without a tenth of its papers, to be scored on that tenth.

A paper's fold follows from its DOI alone. The pure compounds are tuned on TUNING_FOLD, and report REPORTED_FOLD.
"""

import functools
import hashlib
from dataclasses import replace

from tde_core.archive.content import Citation, DataSet, PairModel
from tde_core.archive.records import Record
from tde_core.archive.snapshot import Snapshot
from tde_core.archive.store import Archive

FOLDS = 10
TUNING_FOLD, REPORTED_FOLD = 0, 1


def fold_of(citation: Citation) -> int:
    name = citation.doi.lower() or citation.title
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8]) % FOLDS


class WithoutFold(Snapshot):
    """The current version without one fold's measurements. Handbooks and compound names all stay.

    Pre-evaluated models have seen every fold, so none stays.
    """

    def __init__(self, archive: Archive, fold: int, *more: int) -> None:
        self.folds = (fold, *more)
        if not set(self.folds) <= set(range(FOLDS)):
            raise ValueError(f"folds are numbered from 0 to {FOLDS - 1}, not {self.folds}")
        super().__init__(archive.database, archive.lineage(archive.current()))
        self.whole = archive.snapshot()
        named = "-".join(map(str, self.folds))
        digest = hashlib.sha256(f"{self.version.digest} without fold {named}".encode()).hexdigest()
        self.version = replace(self.version, name=f"{self.version.name}-without-{named}", digest=digest)
        self._fold_of = functools.cache(lambda citation: fold_of(self.citation(citation)))

    def is_left_out(self, data: DataSet) -> bool:
        return data.basis == "experimental" and self._fold_of(data.citation) in self.folds

    def records(self, term: str) -> list[Record]:
        return [
            record
            for record in super().records(term)
            if not isinstance(record.content, PairModel)
            and not (isinstance(record.content, DataSet) and self.is_left_out(record.content))
        ]

    def left_out(self, *keys: str) -> list[DataSet]:
        """The fold's data on exactly this compound or mixture."""
        return [data for data in self.whole.data_sets(*keys) if self.is_left_out(data)]
