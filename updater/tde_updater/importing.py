"""ThermoML files into new versions of the archive."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from tde_core.archive.content import DataSet
from tde_core.archive.draft import Draft, Writer, require_valid_name
from tde_core.archive.records import Record
from tde_core.archive.snapshot import Snapshot
from tde_core.archive.store import Archive
from tde_core.errors import InvalidInput
from tde_core.formats.thermoml.reader import Paper
from tde_updater.rereading import PaperReader
from tde_updater.sources import documents


@dataclass
class ImportReport:
    """What was read, whether or not the archive had it already. `withdrawn` counts replaced data sets.

    `problems` are what was left out, `warnings` what was kept but needs a look, `versions` those made.
    """

    files: int = 0
    data_sets: int = 0
    reactions: int = 0
    values: int = 0
    withdrawn: int = 0
    changed: bool = False
    versions: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class _Batch:
    """For one version: the hashes of the records that its files hold, and of those that they supersede."""

    wanted: set[str] = field(default_factory=set)
    superseded: set[str] = field(default_factory=set)


def import_path(
    archive: Archive,
    path: Path,
    name: str,
    on_progress: Callable[[float], None] = lambda share: None,
    *,
    by_year: bool = False,
) -> ImportReport:
    """Make version `name` from the current one and the files. If they bring nothing new, make none.

    `by_year` makes `name-YEAR` for each publication year instead, or just `YEAR` if the name is empty.
    """
    require_valid_name(_version_name(name, 0, by_year))
    report = ImportReport()
    batches: dict[int, _Batch] = defaultdict(_Batch)
    with archive.writer() as writer:
        start, taken = archive.snapshot(), {version.name for version in archive.versions()}
        for paper in _papers(PaperReader(archive), path, report, on_progress):
            year = (paper.citation.year or 0) if by_year else 0
            planned = _version_name(name, year, by_year)
            if planned in taken and not all(start.holds(record.hash) for record in paper.records):
                writer.require_unused(planned)  # now, rather than after minutes of reading
            for record in paper.records:
                writer.store(record)
                batches[year].wanted.add(record.hash)
            batches[year].superseded.update(record.hash for record in _superseded(paper, start))
        if not report.files:
            cause = report.problems[0] if report.problems else "it holds no .xml file"
            raise InvalidInput(f"nothing could be imported from {path}: {cause}")
        named = {_version_name(name, year, by_year): batches[year] for year in sorted(batches)}
        _save(archive, writer, named, report)
    return report


def _version_name(name: str, year: int, by_year: bool) -> str:
    suffix = str(year or "undated") if by_year else ""
    return "-".join(part for part in (name, suffix) if part)


def _papers(
    reader: PaperReader, path: Path, report: ImportReport, on_progress: Callable[[float], None]
) -> Iterator[Paper]:
    first_files: dict[str, tuple[str, int]] = {}
    for document in documents(path):
        on_progress(document.progress)
        try:
            if document.problem:
                raise InvalidInput(document.problem)
            paper = reader.read(document.content)
        except InvalidInput as error:
            report.problems.append(f"{document.name}: {error}")
            continue
        report.problems += [f"{document.name}: {problem}" for problem in paper.problems]
        if doi := paper.citation.doi.lower():
            content = hash(frozenset(record.hash for record in paper.records))
            first, first_content = first_files.setdefault(doi, (document.name, content))
            if first_content != content:
                report.warnings.append(f"{first} and {document.name} differ but share a DOI; both are kept")
        report.files += 1
        for data in _data_sets(paper.records):
            report.data_sets += 1
            report.reactions += bool(data.reaction)
        report.values += sum(record.value_count for record in paper.records)
        yield paper


def _superseded(paper: Paper, start: Snapshot) -> list[Record]:
    """A paper that comes again is a correction: what it no longer says must not stay beside it.

    If some of its blocks could not be read, only the tables that did come again are replaced.
    """
    old = start.paper(paper.citation.doi) if paper.citation.doi else []
    if not paper.problems:
        return old
    again = {(data.number, bool(data.reaction)) for data in _data_sets(paper.records)}
    replaced = [
        record
        for record in old
        if isinstance(data := record.content, DataSet) and (data.number, bool(data.reaction)) in again
    ]
    return old if len(replaced) == len(_data_sets(old)) else replaced


def _data_sets(records: list[Record]) -> list[DataSet]:
    return [record.content for record in records if isinstance(record.content, DataSet)]


def _save(archive: Archive, writer: Writer, batches: dict[str, _Batch], report: ImportReport) -> None:
    wanted = set().union(*(batch.wanted for batch in batches.values()))
    for name, batch in batches.items():
        draft = Draft(writer, archive.snapshot())
        for record_hash in sorted(batch.wanted):
            draft.include(record_hash)
        for record_hash in batch.superseded - wanted:
            if draft.delete(record_hash):
                report.withdrawn += draft.parent.record(record_hash).kind == "dataset"
        if not draft.is_empty:
            writer.make_current(draft.save(name))
            report.versions.append(name)
            report.changed = True
