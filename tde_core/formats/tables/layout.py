"""Finding the table in a grid: its header, its rows, and the lines around it that say something."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest

from tde_core.errors import InvalidInput
from tde_core.formats.tables import headers, vocabulary
from tde_core.formats.tables.grids import Grid, Row
from tde_core.formats.tables.numbers import Numbers, is_blank, is_number
from tde_core.formats.tables.units import plain

MAX_ROWS_ABOVE = 200
# So many of its cells show whether a row is a header.
_SCORED = 12

# A spreadsheet's errors, such as #N/A and #DIV/0!, are no remarks.
_REMARK = re.compile(r"#(?!(N/A|NV|[A-Z/0]+[!?]|#{3,})$)")
_SETTING = re.compile(r"(?i)(compound|component|kind|phase|solid)(?: ?[12])? ?[:=][ ,;|]*(.+)")
_CONDITION = re.compile(
    r"([^=:]{1,40}?) ?[=:][ ,;|]*([-+]?\d[\d.,]*(?:[eE][-+]?\d+)?) ?([^\s,;\d]*)(?:[,;] ?| |$)"
)


@dataclass
class Layout:
    """`conditions` has, for each row, the T and p in SI units that lines such as `T = 300 K` set for it."""

    grid: Grid
    header: Row
    rows: list[Row] = field(default_factory=list)
    conditions: list[dict[str, float]] = field(default_factory=list)
    settings: dict[str, list[str]] = field(default_factory=dict)
    skipped: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class _Found:
    """`first` and `last` are the header's rows, which are two if the units have their own."""

    grid: Grid
    score: tuple[int, int, int]
    header: Row
    first: int
    last: int


def find(grids: Sequence[Grid], sheet: str, decimal: str) -> Layout:
    names = ", ".join(repr(grid.sheet) for grid in grids)
    if sheet and not (grids := [grid for grid in grids if grid.sheet.casefold() == sheet.casefold()]):
        raise InvalidInput(f"has no sheet {sheet[:80]!r}" + f", but {names}" * bool(names.strip("', ")))
    found, failures = [], []
    for grid in grids:
        try:
            found += _headers(grid, decimal)
        except InvalidInput as error:
            if grid.sheet:
                raise
            failures.append(error)
    best = max(found, key=lambda one: one.score, default=None)
    if failures and (best is None or best.score[0] < 2):
        raise failures[0]
    if best is None:
        raise InvalidInput(
            f"has no row of numbers in its first {MAX_ROWS_ABOVE}; `tde data template` shows the form"
        )
    if len(sheets := dict.fromkeys(one.grid.sheet for one in found if one.score[0] > 1)) > 1:
        raise InvalidInput(
            f"has tables on the sheets {', '.join(map(repr, sheets))}: choose one with --sheet"
        )
    return _read(best, decimal)


def _headers(grid: Grid, decimal: str) -> list[_Found]:
    """Each row of words that a row with numbers follows."""
    rows = [row for row in islice(grid.rows(), MAX_ROWS_ABOVE) if not _conditions(grid, row, decimal)]
    counts = [sum(map(is_number, row.cells)) for row in rows]
    found = []
    for at, row in enumerate(rows):
        if counts[at] and at == 0:
            found.append(_Found(grid, (0, 0, counts[at]), Row(row.number, []), row.number, row.number - 1))
        for size in (1, 2):
            if any(counts[at : at + size]) or not any(counts[at + size : at + size + 3]):
                continue
            lines = zip_longest(*(one.cells for one in rows[at : at + size]), fillvalue="")
            cells = [" / ".join(str(part) for part in parts if part != "") for parts in lines]
            known = sum(headers.understood(cell) is not None for cell in cells[:_SCORED])
            guessed = sum(headers.guessed(cell) is not None for cell in cells[:_SCORED])
            score = (known + guessed, -size, max(counts[at + size : at + size + 3]) * bool(counts[at + size]))
            found.append(
                _Found(grid, score, Row(row.number, list(cells)), row.number, rows[at + size - 1].number)
            )
    return found


def _read(found: _Found, decimal: str) -> Layout:
    grid, layout = found.grid, Layout(found.grid, found.header)
    conditions: dict[str, float] = {}
    heading, remark = [], None
    for row in grid.rows():
        count = sum(map(is_number, row.cells))
        if found.first <= row.number <= found.last:
            heading.append(row.cells)
        elif count < 2 and (stated := _conditions(grid, row, decimal)):
            conditions = conditions | stated
        elif row.number < found.first:
            if count > 1 and count == sum(cell != "" for cell in row.cells):
                raise InvalidInput(f"row {row.number} has numbers above the header: give one table in a file")
            if setting := _SETTING.fullmatch(_text(grid, row)):
                layout.settings.setdefault(setting[1].lower().replace("component", "compound"), []).append(
                    setting[2]
                )
            else:
                layout.skipped.append(row.number)
        elif row.cells in heading or all(is_blank(cell) or not str(cell).strip("-=_ ") for cell in row.cells):
            continue
        elif _REMARK.match(str(row.cells[0])) and not _SETTING.fullmatch(_text(grid, row)):
            layout.skipped.append(row.number)
        elif not count:
            remark = remark or row
            layout.skipped.append(row.number)
        elif remark:
            # It may say that the rows below it are of another compound or state.
            raise InvalidInput(
                f"row {remark.number}: {_text(grid, remark)[:60]!r} stands among the numbers; start the row"
                " with # if it is a remark, and give one table in a file"
            )
        else:
            layout.rows.append(row)
            layout.conditions.append(conditions)
    return layout


def _text(grid: Grid, row: Row) -> str:
    return plain(grid.separator.join(map(str, row.cells))).lstrip("# ,;")


def _conditions(grid: Grid, row: Row, decimal: str) -> dict[str, float]:
    """Of a row that only says such as `T = 298.15 K, p/kPa = 101.3`."""
    text, at, found = _text(grid, row), 0, {}
    while at < len(text):
        part = _CONDITION.match(text, at)
        heading = headers.understood(f"{part[1]} / {part[3]}" if part[3] else part[1]) if part else None
        if not part or not isinstance(heading, headers.Heading) or heading.quantity.role != "state":
            return {}
        digits = part[2].rstrip(",")
        try:
            value = Numbers([digits], decimal).read(digits).value
        except ValueError as error:
            raise InvalidInput(f"row {row.number}: {digits!r} {error}") from error
        name = "T" if heading.quantity is vocabulary.TEMPERATURE else "p"
        found[name], at = value * heading.to_si.factor + heading.to_si.offset, part.end()
    return found
