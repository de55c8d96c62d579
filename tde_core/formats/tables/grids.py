"""A file's bytes as rows of cells, in each way that they might be meant."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from tde_core.errors import InvalidInput
from tde_core.formats.tables.numbers import Cell

MAX_ROWS = 100_000
MAX_COLUMNS = 200
MAX_CELL = 2000
MAX_SHEETS = 100
MAX_UNPACKED_BYTES = 256 * 2**20

# A sheet has so many rows, and Excel may save all the empty ones.
_MAX_LINES = 2**20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", "  ": "blanks", " ": "blanks"}


@dataclass(frozen=True)
class Row:
    """Not empty, and without empty cells at its end. `number` is the one that an editor shows."""

    number: int
    cells: list[Cell]


@dataclass(frozen=True)
class Grid:
    """One sheet, or a text cut at one separator. `rows` reads it anew each time."""

    form: str
    rows: Callable[[], Iterator[Row]]
    separator: str = " "
    sheet: str = ""


def decoded(content: bytes, encoding: str = "") -> tuple[str, str]:
    """The text, and its encoding. Windows' code pages agree on the signs that units need."""
    found = encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), "")
    if not found and content[:2000].count(0) > len(content[:2000]) / 4:
        found = "utf-16-le" if content[1:2000:2].count(0) > content[:2000:2].count(0) else "utf-16-be"
    try:
        try:
            text = content.decode(found or "utf-8")
        except UnicodeError:
            if found:
                raise
            text, found = content.decode("cp1252", errors="replace"), "cp1252"
    except (LookupError, ValueError) as error:
        raise InvalidInput(f"cannot be read as {found[:40]!r} ({error}); name its --encoding") from error
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InvalidInput("is neither text nor an xlsx workbook; save it as CSV or xlsx")
    return text, (found or "utf-8").removesuffix("-sig")


def of_text(text: str, encoding: str) -> list[Grid]:
    if max(map(text.count, "\r\n")) > _MAX_LINES:
        raise _too_long()
    stated = re.match(r'(?i)"?sep=([\t;,|])"?(?=[\r\n])', text)
    text = text[stated.end() :] if stated else text
    return [
        Grid(f"{encoding} text, cut at {name}", partial(_cut, text, separator), separator)
        for separator, name in _SEPARATORS.items()
        if not stated or separator == stated[1]
    ]


def of_workbook(content: bytes) -> list[Grid]:
    import openpyxl

    def load(data_only: bool) -> Any:
        return _guarded(
            lambda: openpyxl.load_workbook(io.BytesIO(content), True, data_only=data_only, keep_links=False)
        )

    parts = _guarded(lambda: zipfile.ZipFile(io.BytesIO(content)).infolist())
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        raise InvalidInput(f"unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB, which is the limit")
    values, formulas = load(True), load(False)
    if len(values.worksheets) > MAX_SHEETS:
        raise InvalidInput(f"has more than {MAX_SHEETS} sheets, which is the limit")
    return [
        Grid(f"xlsx, sheet {sheet.title!r}", partial(_sheet_rows, sheet, written), sheet=sheet.title)
        for sheet, written in zip(values.worksheets, formulas.worksheets, strict=True)
    ]


def _cut(text: str, separator: str) -> Iterator[Row]:
    lines = _short_lines(text)
    if not separator.strip(" "):
        cut = (re.split(rf"\s{{{len(separator)},}}", line.strip()) for line in lines)
        yield from _within_limits(enumerate(cut, start=1))
        return
    # Strict, or one stray quote would swallow the rest of the file.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        yield from _within_limits((reader.line_num, cells) for cells in reader)
    except csv.Error as error:
        raise InvalidInput(
            f"row {reader.line_num}: a quote is not closed, or a cell is too long ({error})"
        ) from error


def _short_lines(text: str) -> Iterator[str]:
    """Checked before they are cut, which would take many times their size."""
    for number, line in enumerate(re.finditer(r"[^\r\n]*+(?:\r\n?|\n|\Z)", text), start=1):
        if len(line[0]) > MAX_COLUMNS * MAX_CELL:
            raise InvalidInput(
                f"row {number} has more than {MAX_COLUMNS * MAX_CELL:,} characters, which is the limit"
            )
        yield line[0]


def _sheet_rows(sheet: Any, written: Any) -> Iterator[Row]:
    def rows() -> Iterator[tuple[int, list[Cell]]]:
        for one in (sheet, written):
            # The stated size is often wrong.
            one.reset_dimensions()
        pairs = enumerate(zip(sheet.iter_rows(), written.iter_rows(values_only=True), strict=True), start=1)
        while pair := _guarded(lambda: next(pairs, None)):
            number, (cells, sources) = pair
            if len(cells) > 10 * MAX_COLUMNS:
                raise _too_wide(number)
            yield number, _guarded(partial(list, map(_cell, cells, sources)))

    return _within_limits(rows())


def _cell(cell: Any, source: object) -> Cell:
    """A formula that was never calculated stays text, so that it is refused and not taken for empty."""
    if cell.value is None:
        return "" if source is None or cell.data_type == "str" else str(source)
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return str(cell.value)
    return (
        f"{100 * cell.value:.14e}%"
        if "%" in re.sub(r'".*?"|\\.', "", cell.number_format)
        else float(cell.value)
    )


def _guarded(read: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which are not read.
            warnings.simplefilter("ignore")
            return read()
    except Exception as error:
        # openpyxl passes on whatever its parsers raise.
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise InvalidInput(f"is damaged, or no xlsx workbook ({cause}); save it as CSV or xlsx") from error


def _within_limits(rows: Iterable[tuple[int, Iterable[Cell]]]) -> Iterator[Row]:
    count = 0
    for number, written in rows:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in written]
        while cells and cells[-1] == "":
            cells.pop()
        count += bool(cells)
        if count > MAX_ROWS or number > _MAX_LINES:
            raise _too_long()
        if len(cells) > MAX_COLUMNS:
            raise _too_wide(number)
        if any(isinstance(cell, str) and len(cell) > MAX_CELL for cell in cells):
            raise InvalidInput(
                f"row {number} has a cell of more than {MAX_CELL} characters, which is the limit"
            )
        if cells:
            yield Row(number, cells)


def _too_long() -> InvalidInput:
    return InvalidInput(f"has more than {MAX_ROWS:,} rows, which is the limit")


def _too_wide(number: int) -> InvalidInput:
    return InvalidInput(f"row {number} has more than {MAX_COLUMNS} columns, which is the limit")
