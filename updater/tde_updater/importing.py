"""ThermoML files into a new version of the archive."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from tde_core.archive.draft import Draft
from tde_core.archive.store import Archive
from tde_core.errors import InvalidInput
from tde_core.formats.thermoml.reader import Paper, read_paper
from tde_updater.sources import documents


@dataclass
class ImportReport:
    """What was read, whether or not the archive had it already. `withdrawn` counts replaced data sets."""

    files: int = 0
    data_sets: int = 0
    reactions: int = 0
    values: int = 0
    withdrawn: int = 0
    changed: bool = False
    problems: list[str] = field(default_factory=list)


def import_path(
    archive: Archive, path: Path, name: str, on_progress: Callable[[float], None] = lambda share: None
) -> ImportReport:
    """Make version `name` from the current one and the files. If they bring nothing new, make none."""
    report = ImportReport()
    with archive.draft(name) as draft:
        whole_papers = set()
        for document in documents(path):
            on_progress(document.progress)
            try:
                if document.problem:
                    raise InvalidInput(document.problem)
                paper = read_paper(document.content, draft.parent)
            except InvalidInput as error:
                report.problems.append(f"{document.name}: {error}")
                continue
            report.problems += [f"{document.name}: {problem}" for problem in paper.problems]
            _add(paper, draft, report)
            if not draft.is_empty:
                archive.require_unused(name)  # now, rather than after minutes of reading
            if paper.citation.doi and not paper.problems:
                whole_papers.add(paper.citation.doi)
        if not report.files:
            cause = report.problems[0] if report.problems else "it holds no .xml file"
            raise InvalidInput(f"nothing could be imported from {path}: {cause}")
        # A paper that comes again is a correction: what it no longer says must not stay beside it.
        for doi in sorted(whole_papers):
            gone = [record for record in draft.parent.paper(doi) if draft.delete(record.hash)]
            report.withdrawn += sum(record.kind == "dataset" for record in gone)
        report.changed = not draft.is_empty
    return report


def _add(paper: Paper, draft: Draft, report: ImportReport) -> None:
    report.files += 1
    for record in paper.records:
        draft.add(record)
        report.data_sets += record.kind == "dataset"
        report.reactions += bool(getattr(record.content, "reaction", None))
        report.values += record.value_count
