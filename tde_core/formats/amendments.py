"""A corrected value or a new uncertainty, from the user's words to entries."""

import re
from collections.abc import Sequence

from tde_core.archive.content import Column
from tde_core.archive.user import targets
from tde_core.archive.user.entries import Entry
from tde_core.archive.user.overlay import Overlay
from tde_core.errors import InvalidInput
from tde_core.formats.tables import units

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?) ?([^\d,.].{0,60})?")
_NEVER_NEGATIVE = re.compile(
    r"(?i)^(?!excess|.*coefficient).*(temperature|pressure|density|viscosity|conductivity|tension|speed|fraction|molality)"
)


def correction(
    snapshot: Overlay, name: str, points: Sequence[int], column: str, text: str, reason: str
) -> list[Entry]:
    if len(points) != 1:
        raise InvalidInput("a correction is of one value: give one --point")
    _, data = targets.data_set(snapshot, name)
    ((target, about),), at = targets.aim(snapshot, name, points, False), targets.column(data, column)
    described = data.columns[at]
    number, unit = _parts(text)
    to_si = _conversion(unit, described)
    value = float(f"{number * to_si.factor + to_si.offset:.12g}")
    if described.is_direct and _NEVER_NEGATIVE.search(described.quantity):
        is_share = re.search("fraction|Molality", described.quantity)
        if value < 0 or (value == 0 and not is_share) or (value > 1 and "fraction" in described.quantity):
            raise InvalidInput(f"{text!r} is not a possible {described.quantity.lower()}")
    change = f"from {data.values[points[0] - 1, at]:.12g} to {value:.12g} {described.unit}".strip()
    about = f"{targets.column_name(described)} at {about}, {change}"
    return [Entry("correction", about, reason, target=target, column=at, value=value)]


def uncertainty(
    snapshot: Overlay, name: str, points: Sequence[int], column: str, text: str, reason: str
) -> list[Entry]:
    _, data = targets.data_set(snapshot, name)
    at, (number, unit) = targets.column(data, column), _parts(text)
    described, is_relative = data.columns[at], unit == "%"
    if number <= 0:
        raise InvalidInput(f"an uncertainty must be above zero, not {text!r}")
    value = float(f"{number * (0.01 if is_relative else _conversion(unit, described).factor):.12g}")
    size = f"{number:g} %" if is_relative else f"{value:.12g} {described.unit}".strip()
    return [
        Entry(
            "uncertainty",
            f"{targets.column_name(described)} at {about}, {size}",
            reason,
            (),
            target,
            at,
            value,
            is_relative,
        )
        for target, about in targets.aim(snapshot, name, points, False)
    ]


def _parts(text: str) -> tuple[float, str]:
    if len(text) > 100 or not (found := _QUANTITY.fullmatch(units.plain(text))):
        raise InvalidInput(
            f"{text[:100]!r} is not a number with a decimal point and perhaps a unit, such as 101.3kPa"
        )
    return float(found[1]), found[2] or ""


def _conversion(unit: str, described: Column) -> units.Conversion:
    found = units.UNCHANGED if unit in ("", described.unit) else units.conversion(unit, described.unit)
    if found is None:
        raise InvalidInput(
            f"{unit!r} is no unit of {described.quantity.lower()}, which is in {described.unit or '1'}"
        )
    return found
