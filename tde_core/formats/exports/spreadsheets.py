"""Rows as CSV or xlsx. Text stays text: no name or title can become a formula."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence

Rows = Sequence[Sequence[str | float]]

# Also after a semicolon, where a spreadsheet of another locale would start a new cell.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-=+@＝＋－＠])""")


def as_csv(rows: Rows) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [_FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell for cell in map(_plain, row)]
        for row in rows
    )
    return text.getvalue().encode("utf-8-sig")


def as_workbook(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell

    book, file = Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row in rows:
            cells: list[Cell | float | None] = []
            for value in map(_plain, row):
                if isinstance(value, str):
                    text = WriteOnlyCell(sheet, value)
                    # The prefix keeps it text when the cell is edited.
                    text.data_type, text.quotePrefix = "s", True
                cells.append(text if isinstance(value, str) else value)
            sheet.append(cells)
    book.save(file)
    return file.getvalue()


def _plain(cell: str | float) -> str | float | None:
    if isinstance(cell, str):
        return "".join(letter if letter.isprintable() else " " for letter in cell) or None
    return float(cell) if math.isfinite(cell) else None
