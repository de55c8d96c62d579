"""A user's file, of whatever kind its bytes show it to be, as archive records."""

import re
from dataclasses import dataclass, fields

from tde_core.archive.content import DataSet
from tde_core.archive.records import Record
from tde_core.compounds.lookup import Directory
from tde_core.errors import AmbiguousCompound, InvalidInput, UnknownCompound
from tde_core.formats.tables import grids, substances
from tde_core.formats.tables.options import Options
from tde_core.formats.tables.reader import read_table
from tde_core.formats.thermoml.reader import read_paper

MAX_FILE_BYTES = 64 * 2**20

_OLD_OFFICE = bytes.fromhex("d0cf11e0")


@dataclass(frozen=True)
class Understood:
    """`account` says how the file was read, and `problems` what of it was left out."""

    records: list[Record]
    account: list[str]
    problems: list[str]

    @property
    def data_sets(self) -> list[tuple[Record, DataSet]]:
        return [(record, record.content) for record in self.records if isinstance(record.content, DataSet)]


def read_file(name: str, content: bytes, options: Options, directory: Directory) -> Understood:
    """`name` is only for messages."""
    try:
        return _read(content, options, directory)
    except (InvalidInput, UnknownCompound, AmbiguousCompound) as error:
        joint = " " if re.match("(has|is|needs|cannot|does|unpacks) ", str(error)) else ": "
        raise type(error)(f"{name[:200] or 'the file'}{joint}{error}") from error


def _read(content: bytes, options: Options, directory: Directory) -> Understood:
    if len(content) > MAX_FILE_BYTES:
        raise InvalidInput(f"is larger than {MAX_FILE_BYTES // 2**20} MiB, which is the limit")
    if content.startswith(_OLD_OFFICE):
        raise InvalidInput("is an old .xls workbook, or one with a password; save it as xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        return Understood(*read_table(grids.of_workbook(content), options, directory), [])
    text, encoding = grids.decoded(content, options.encoding)
    if not text.strip():
        raise InvalidInput("is empty")
    if not re.match(r"\s*<(\?xml|!|(\w+:)?DataReport)", text):
        return Understood(*read_table(grids.of_text(text, encoding), options, directory), [])
    # What the file declares is believed only if its bytes do not show better.
    is_declared = (
        encoding == "cp1252"
        and not options.encoding
        and re.match(r"\s*<\?xml[^>]*encoding=.(?!(?i:utf))", text)
    )
    return _thermoml(
        content if is_declared else re.sub(r"^\s*<\?xml[^>]*>", "", text).encode(), options, directory
    )


def _thermoml(document: bytes, options: Options, directory: Directory) -> Understood:
    for field in fields(options):
        if getattr(options, field.name) and field.name not in ("compounds", "encoding"):
            option = {"columns": "--column", "names": "--name", "conditions": "--T or --p"}.get(
                field.name, f"--{field.name}"
            )
            raise InvalidInput(f"is ThermoML, which describes itself: leave out {option}")
    paper = read_paper(document, directory)
    found = Understood(paper.records, [f"ThermoML, from {paper.citation.label}"], paper.problems)
    if not found.data_sets:
        raise InvalidInput("has no block of data")
    keys = {key for _, data in found.data_sets for key in data.compounds}
    for given in options.compounds:
        compound = substances.identified(given, directory)
        if compound.key not in keys:
            raise InvalidInput(
                f"is ThermoML, which names its own compounds: leave out --compound {compound.name}"
            )
    return found
