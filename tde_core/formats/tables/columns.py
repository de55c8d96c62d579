"""A table's columns as numbers in SI units, each with its meaning and its uncertainties."""

import shlex
from dataclasses import dataclass, replace

import numpy as np

from tde_core.constants import COVERAGE, Bools, Floats
from tde_core.errors import InvalidInput
from tde_core.formats.tables import headers, vocabulary
from tde_core.formats.tables.headers import Doubt, Heading
from tde_core.formats.tables.layout import Layout
from tde_core.formats.tables.numbers import Cell, Numbers, is_blank
from tde_core.formats.tables.options import Options
from tde_core.formats.tables.units import plain


@dataclass(frozen=True)
class Place:
    """Where a column is, for messages. `rows` has the number of each row in the file."""

    letter: str
    header: str
    rows: tuple[int, ...]

    def __str__(self) -> str:
        return f"column {self.letter}" + f" ({self.header[:60]})" * bool(self.header)

    def option(self, meaning: str) -> str:
        return f"--column {shlex.quote(f'{self.letter}={meaning}')}"

    def refuse(self, wrong: Bools, problem: str) -> None:
        if wrong.any():
            raise InvalidInput(f"row {self.rows[wrong.argmax()]}, {self}: {problem}")


@dataclass
class Series:
    """NaN where a cell is empty. Uncertainties are expanded (95 %), and `doubts` says where they came from."""

    heading: Heading
    place: Place
    values: Floats
    uncertainties: Floats
    doubts: str = ""


def read(layout: Layout, options: Options) -> tuple[list[Series], list[Place]]:
    """The columns of measurements, and those that are ignored."""
    columns, ignored = _classified(layout, options)
    numbers = Numbers((cell for _, _, cells in columns for cell in cells), options.decimal)
    factor = COVERAGE / (options.coverage or 1)
    size = f"coverage factor {options.coverage:g}" if options.coverage else "standard"
    found: dict[str, Series] = {}
    for place, meaning, cells in columns:
        if isinstance(meaning, Heading):
            values, inline, is_percent = _numbers(numbers, place, cells)
            is_fraction = meaning.quantity.role == "composition" and not meaning.quantity.unit
            place.refuse(is_percent & (not is_fraction), "only a fraction can be a percentage")
            scale = np.where(is_percent, 0.01, meaning.to_si.factor)
            doubts = f"in its cells, {size}" if np.isfinite(inline).any() else ""
            series = Series(
                meaning, place, values * scale + meaning.to_si.offset, factor * inline * scale, doubts
            )
            found[place.letter] = series
            _require_possible(series)
    # Where the case of the header is lost, U is no sign of an expanded uncertainty.
    words = " ".join(map(str, layout.header.cells))
    is_cased, before = words not in (words.upper(), words.title()), None
    for place, meaning, cells in columns:
        if isinstance(meaning, Heading):
            before = found[place.letter]
            continue
        series = _subject(meaning, place, list(found.values()), before)
        is_said = is_cased or "expanded" in place.header.lower()
        is_expanded = meaning.is_expanded and is_said and not options.coverage
        stated, is_relative = _uncertainties(meaning, place, series, _numbers(numbers, place, cells))
        series.uncertainties = np.where(
            np.isnan(stated), series.uncertainties, stated * (1 if is_expanded else factor)
        )
        series.doubts = (
            f"in {place}, {'relative, ' * is_relative}{'expanded (95 %)' if is_expanded else size}"
        )
    return list(found.values()), ignored


def _classified(
    layout: Layout, options: Options
) -> tuple[list[tuple[Place, Heading | Doubt, list[Cell]]], list[Place]]:
    rows, written = tuple(row.number for row in layout.rows), [str(cell) for cell in layout.header.cells]
    if not rows:
        raise InvalidInput("has a header, but no row of numbers")
    width = max(len(written), *(len(row.cells) for row in layout.rows))
    for row in layout.rows if not layout.grid.separator.strip(" ") and not layout.grid.sheet else ():
        if len(row.cells) != width:
            raise InvalidInput(
                f"row {row.number} has too few cells for blanks to separate them: save it as CSV"
            )
    chosen = {plain(key).casefold(): meaning for key, meaning in options.columns.items()}
    places = [Place(_letter(at), header, rows) for at, header in enumerate((written + [""] * width)[:width])]
    # The letter of a column goes before a header that is that letter, since messages suggest letters.
    by_key = {key: p for at, p in enumerate(places, start=1) for key in (str(at), p.letter.lower())}
    by_key = {plain(p.header).casefold(): p for p in places} | by_key
    if unknown := chosen.keys() - by_key.keys():
        raise InvalidInput(f"has no column {min(unknown)[:60]!r}; it has {', '.join(map(str, places))}")
    renamed = {by_key[key].letter: meaning for key, meaning in chosen.items()}
    columns, ignored = [], []
    for at, place in enumerate(places):
        cells = [row.cells[at] if at < len(row.cells) else "" for row in layout.rows]
        header = renamed.get(place.letter, place.header)
        if headers.is_label(header):
            ignored.append(place)
        elif (meaning := headers.understood(header)) and not all(map(is_blank, cells)):
            columns.append((place, meaning, cells))
        elif filled := [number for number, cell in zip(rows, cells, strict=True) if not is_blank(cell)]:
            raise InvalidInput(
                f"row {layout.header.number if header else filled[0]}, {_unknown(place, header)}"
            )
    return columns, ignored


def _unknown(place: Place, header: str) -> str:
    skip = f"or skip it with {place.option('ignore')}"
    if not header:
        return (
            f"{place}: it has no header (a decimal comma may have split a number);"
            f" name it as in {place.option('T/K')}, {skip}"
        )
    if quantity := headers.guessed(header):
        example = quantity.spellings.split()[0].replace("t", "T", quantity.unit == "K")
        example += f"/{quantity.example}" if quantity.example else "1" * (quantity.role == "composition")
        return (
            f"{place}: {quantity.name.lower()} has no unit, or an unknown one;"
            f" give it as in {place.option(example)}, {skip}"
        )
    hint = " (is --encoding right?)" * (not header.isascii())
    return f"{place}: {header[:60]!r} is no known quantity{hint}; name it as in {place.option('T/K')}, {skip}"


def _letter(at: int) -> str:
    return (_letter(at // 26 - 1) if at > 25 else "") + chr(ord("A") + at % 26)


def _numbers(numbers: Numbers, place: Place, cells: list[Cell]) -> tuple[Floats, Floats, Bools]:
    found = np.full((len(cells), 3), np.nan)
    for at, cell in enumerate(cells):
        if not is_blank(cell):
            try:
                number = numbers.read(cell)
            except ValueError as error:
                raise InvalidInput(f"row {place.rows[at]}, {place}: {str(cell)[:60]!r} {error}") from error
            found[at] = number.value, number.uncertainty, number.is_percent
    return found[:, 0], found[:, 1], found[:, 2] == 1


def _require_possible(series: Series) -> None:
    quantity, place, values = series.heading.quantity, series.place, series.values
    if quantity.role == "composition":
        place.refuse(values < 0, "a composition cannot be negative")
        hint = place.option(f"{place.header}/%")
        is_over = (values > 1 + 1e-12) & (quantity is not vocabulary.MOLALITY)
        place.refuse(is_over, f"a fraction cannot exceed 1; for percentages, give {hint}")
    elif not quantity.is_signed:
        place.refuse(values <= 0, f"{quantity.name.lower()} must be above 0 {quantity.unit}".strip())


def _subject(doubt: Doubt, place: Place, found: list[Series], before: Series | None) -> Series:
    fitting = [before] if before and not doubt.of else []
    for is_exact in (True, False):
        fitting = fitting or [
            series
            for series in found
            for one in doubt.of
            if _same(one.quantity, series.heading.quantity)
            and one.phase == series.heading.phase
            and (
                one.component.casefold() == series.heading.component.casefold()
                or not (is_exact or one.component)
            )
        ]
    if len({series.place.letter for series in fitting}) != 1:
        raise InvalidInput(
            f"{place}: it is not the uncertainty of one other column; name that as in"
            f" {place.option('u(p)')}, or skip it with {place.option('ignore')}"
        )
    return fitting[0]


def _same(named: vocabulary.Quantity, column: vocabulary.Quantity) -> bool:
    """u(p) may stand beside psat, and u(T) beside Tb."""
    special = (vocabulary.VAPOR_PRESSURE, vocabulary.SUBLIMATION_PRESSURE, vocabulary.BOILING_POINT)
    return named is column or (named.role == "state" and column in special and named.unit == column.unit)


def _uncertainties(
    doubt: Doubt, place: Place, series: Series, read: tuple[Floats, Floats, Bools]
) -> tuple[Floats, bool]:
    """In SI units, and whether they were relative."""
    (stated, _, is_percent), heading = read, series.heading
    place.refuse(stated < 0, "an uncertainty cannot be negative")
    # Beside a column in percent, % is that column's unit.
    is_share = (is_percent | (doubt.unit == "%")) & ("%" not in heading.unit)
    is_relative = is_share | doubt.is_relative
    to_si = headers.in_unit(heading.quantity, doubt.unit) if doubt.unit not in ("", "%") else heading.to_si
    if to_si is None or (doubt.is_relative and doubt.unit not in ("", "%")):
        raise InvalidInput(
            f"{place}: its unit does not fit {series.place}; give {place.option('u(p)/kPa')} or the like"
        )
    if doubt.scale != 1 and not doubt.unit:
        to_si = replace(to_si, factor=(headers.in_unit(heading.quantity, heading.unit) or to_si).factor)
    share = np.where(is_percent | (doubt.unit == "%"), 0.01, 1) * np.abs(series.values)
    return stated / doubt.scale * np.where(is_relative, share, to_si.factor), bool(is_relative.any())
