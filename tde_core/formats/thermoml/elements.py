"""Small helpers over ThermoML's XML elements."""

import math
import re
import unicodedata
from typing import Any

from lxml import etree

from tde_core.errors import InvalidInput

Element = etree._Element

# Units that are not SI, with their SI counterpart.
_TO_SI = {
    "kPa": ("Pa", 1e3),
    "kJ": ("J", 1e3),
    "kJ/mol": ("J/mol", 1e3),
    "J/g": ("J/kg", 1e3),
    "mol/dm3": ("mol/m3", 1e3),
    "1/kPa": ("1/Pa", 1e-3),
    "K/kPa": ("K/Pa", 1e-3),
    "kPa/K": ("Pa/K", 1e3),
    "J/kPa/mol": ("J/Pa/mol", 1e-3),
    "kPa*kg/mol": ("Pa*kg/mol", 1e3),
    "kPa*dm3/mol": ("Pa*m3/mol", 1.0),
    "nm": ("m", 1e-9),
    "MHz": ("Hz", 1e6),
}
# The schema's other units. Those that hold a reaction's exponent n are not converted.
_KEPT = frozenset(
    {"K", "1/K", "Pa", "kg", "mol", "V", "m/s", "m2/s", "N/m", "S/m", "S*m2/mol", "W/m/K", "Pa*s", "1/Pa/s"}
    | {"kg/m3", "m3/kg", "mol/m3", "m3/mol", "m6/mol2", "mol/kg", "kg/mol/K", "J/mol", "J/K/mol", "J/K/kg"}
    | {"J/K/m3", "(mol/dm3)^n", "(mol/kg)^n", "kPa^n"}
)
_DIMENSIONLESS = re.compile(
    r"(?i)\b(fraction|ratio|coefficient|factor|activity|number|index"
    r"|permittivity|equilibrium constant|p[HC])\b"
)


def tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def children(element: Element, name: str) -> list[Element]:
    return list(element.iterchildren(f"{{*}}{name}"))


def below(element: Element, *names: str) -> Element | None:
    """The first element with one of the names, at any depth."""
    return next(element.iterdescendants(*(f"{{*}}{name}" for name in names)), None)


def clean(element: Element | None) -> str:
    """The text with single spaces and composed accents, so that an editor's habits do not change a record."""
    words = "" if element is None else " ".join((element.text or "").split())
    return words if words.isascii() else unicodedata.normalize("NFC", words)


def text(element: Element, name: str) -> str:
    """The text of a child; empty if there is none."""
    return clean(next(element.iterchildren(f"{{*}}{name}"), None))


def number(element: Element) -> float:
    try:
        # Python would read 1_0 as 10.
        value = float((element.text or "").replace("_", "?"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InvalidInput(f"line {element.sourceline}: {tag(element)} is {clean(element)!r}, not a number")
    if abs(value) > 1e300:
        raise InvalidInput(f"line {element.sourceline}: {tag(element)} is too large to convert to SI units")
    return value


def quantity_in_si(label: str) -> tuple[str, str, float]:
    """Split a label such as "Pressure, kPa" into the quantity, its SI unit and the factor to that unit."""
    quantity, comma, unit = label.rpartition(",")
    quantity, unit = quantity.strip(), unit.strip()
    if not comma and _DIMENSIONLESS.search(label):
        return label, "", 1.0
    if comma and (unit in _TO_SI or unit in _KEPT):
        return quantity, *_TO_SI.get(unit, (unit, 1.0))
    # Whatever reads the archive takes its numbers for SI.
    raise InvalidInput(f"{label!r} does not end in a unit of the ThermoML schema, as 'Pressure, kPa' does")


def as_data(element: Element, skip: frozenset[str] = frozenset()) -> dict[str, Any]:
    """The children as nested dictionaries of text, repeated ones as lists."""
    grouped: dict[str, list[Any]] = {}
    for child in element:
        name = tag(child)
        if name not in skip and not name.endswith("Digits"):
            grouped.setdefault(name, []).append(as_data(child) if len(child) else clean(child))
    return {name: items[0] if len(items) == 1 else items for name, items in grouped.items()}
