"""Reading a file so that importing it again changes nothing.

A compound without a structure is identified among those that the archive knows, and a later version knows
more. So a file that the archive holds already can read differently the second time.
"""

from tde_core.archive.snapshot import Snapshot
from tde_core.archive.store import Archive
from tde_core.compounds.identity import Compound
from tde_core.compounds.lookup import Field
from tde_core.formats.thermoml.reader import Paper, read_paper


class _Directory(Snapshot):
    was_consulted = False

    def compounds(self, field: Field, text: str) -> list[Compound]:
        self.was_consulted = True
        return super().compounds(field, text)


class PaperReader:
    def __init__(self, archive: Archive) -> None:
        lineage = archive.lineage(archive.current())
        self._current = _Directory(archive.database, lineage)
        self._earlier = [archive.snapshot(version) for version in reversed(lineage[1:])]

    def read(self, document: bytes) -> Paper:
        """As an earlier version read it, if the archive holds exactly that; else as the current one does."""
        self._current.was_consulted = False
        paper = read_paper(document, self._current)
        is_known = any(self._current.holds(r.hash) for r in paper.records if r.kind == "citation")
        if self._current.was_consulted and is_known and not self._is_held(paper):
            readings = (read_paper(document, earlier) for earlier in self._earlier)
            return next(filter(self._is_held, readings), paper)
        return paper

    def _is_held(self, paper: Paper) -> bool:
        return all(self._current.holds(record.hash) for record in paper.records)
