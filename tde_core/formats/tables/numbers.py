"""Numbers as people write them, perhaps with an uncertainty: 1.23(4), 1,23 ± 0,04, 1.2×10⁻³."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from tde_core.errors import InvalidInput
from tde_core.formats.tables.units import plain

# A workbook's numbers are floats already.
Cell = str | float

_BLANKS = frozenset({"", "-", "--", "n/a", "#n/a", "na", "n.a.", "nan", "n.d.", "nd", "null", "none"})
_DIGITS = r"(?:\d[\d.,]*+(?:[ '](?=\d{3}|\d\d?\b)[\d.,]++)*+|[.,]\d++)"
_POWER = r"(?:[eEdD]|\ ?[x*·]\ ?10\^)([-+]?\d{1,3})"
_NUMBER = re.compile(
    rf"""\(?([-+]?)\ ?({_DIGITS})(?:{_POWER})?
    (?:\ ?\(({_DIGITS})\) | \ ?(?:±|\+/?-)\ ?({_DIGITS})(?:{_POWER})?(\ ?%)?\)?)?
    (?:{_POWER})?(\ ?%)?""",
    re.VERBOSE | re.ASCII,
)
_FORMS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}]((?:\d{{3}} )*\d*))?",
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Number:
    """`uncertainty` is NaN if the cell has none. `is_percent` is for a cell with its own % sign."""

    value: float
    uncertainty: float = math.nan
    is_percent: bool = False


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and plain(cell).lower() in _BLANKS


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_NUMBER.fullmatch(plain(cell)))


class Numbers:
    """Reads the numbers of one table. 1,234 is read only if the others show what the comma means."""

    def __init__(self, cells: Iterable[Cell], decimal: str = "") -> None:
        if decimal not in ("", "point", "comma"):
            raise InvalidInput(f"--decimal is point or comma, not {decimal[:40]!r}")
        marks, groupings = set(), set()
        for cell in cells:
            found = _NUMBER.fullmatch(plain(cell)) if isinstance(cell, str) else None
            for digits in filter(None, found.group(2, 5) if found else ()):
                if len(fitting := _fitting(digits)) == 1:
                    marks.add(fitting[0])
                    groupings |= set(fitting) if set(digits) >= {",", "."} else set()
        self._is_forced = bool(decimal)
        self._marks = {"." if decimal == "point" else ","} if decimal else marks
        self._is_grouped = bool(decimal or groupings)

    def read(self, cell: Cell) -> Number:
        """Raises ValueError with words that continue "the cell ...", if it is no number or two."""
        if isinstance(cell, float):
            return _finite(Number(cell))
        text = plain(cell)
        found = _NUMBER.fullmatch(text)
        if not found or text.count("(") != text.count(")"):
            raise ValueError("is not a number")
        sign, digits, own, concise, spread, of_spread, is_share, common, percent = found.groups()
        # In 1.2 ± 0.1e-3 the power may belong to both numbers or to one.
        if (common and (own or of_spread)) or (of_spread and not own and abs(self._float(digits, 0)) >= 1):
            raise ValueError("has a power of ten that may belong to either number: write (1.2 ± 0.1)e-3")
        power, uncertainty = int(own or common or 0), math.nan
        value = self._float(digits, power) * (-1 if sign == "-" else 1)
        if concise:
            decimals = len(self._parts(digits)[1]) if concise.isdigit() else 0
            uncertainty = self._float(concise, power - decimals)
        elif spread:
            uncertainty = self._float(spread, int(of_spread or common or 0))
            uncertainty *= abs(value) / 100 if is_share else 1
        return _finite(Number(value, uncertainty, bool(percent)))

    def _float(self, digits: str, power: int) -> float:
        whole, decimals = self._parts(digits)
        return float(f"0{whole}.{decimals}e{power}")

    def _parts(self, digits: str) -> tuple[str, str]:
        fitting = [mark for mark in _fitting(digits) if mark in self._marks or not self._is_forced]
        if not fitting:
            raise ValueError("is not a number" + " with that --decimal" * self._is_forced)
        mark = fitting[0]
        if len(fitting) == 2 and (written := set(digits) & {",", "."}):
            # A lone point is a decimal one unless something speaks against it; a comma needs support.
            if self._marks == written or (written == {"."} and not self._marks):
                (mark,) = written
            elif len(self._marks) == 1 and self._is_grouped:
                (mark,) = self._marks
            else:
                small, large = digits.replace(",", "."), re.sub("[.,]", "", digits)
                raise ValueError(
                    f"may mean {small} or {large}: settle it with --decimal comma or --decimal point"
                )
        found = _FORMS[mark].fullmatch(digits)
        assert found is not None
        return re.sub(r"\D", "", found[1]), (found[2] or "").replace(" ", "")


def _fitting(digits: str) -> list[str]:
    """The decimal marks with which the digits make a number."""
    return [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]


def _finite(number: Number) -> Number:
    if not abs(number.value) < 1e100 or number.uncertainty > 1e100:
        raise ValueError("is too large")
    return number
