"""Small helpers over ThermoML's XML elements."""

import math
from typing import Any

from lxml import etree

from tde_core.errors import InvalidInput

Element = etree._Element

# Units that are not SI, with their SI counterpart. Those that hold a reaction's exponent n stay as they are.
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


def tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def children(element: Element, name: str) -> list[Element]:
    return list(element.iterchildren(f"{{*}}{name}"))


def below(element: Element, *names: str) -> Element | None:
    """The first element with one of the names, at any depth."""
    return next(element.iterdescendants(*(f"{{*}}{name}" for name in names)), None)


def clean(element: Element | None) -> str:
    return "" if element is None else " ".join((element.text or "").split())


def text(element: Element, name: str) -> str:
    """The text of a child; empty if there is none."""
    return clean(next(element.iterchildren(f"{{*}}{name}"), None))


def number(element: Element) -> float:
    try:
        value = float(element.text or "")
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InvalidInput(f"line {element.sourceline}: {tag(element)} is {clean(element)!r}, not a number")
    return value


def quantity_in_si(label: str) -> tuple[str, str, float]:
    """Split a label such as "Pressure, kPa" into the quantity, its SI unit and the factor to that unit."""
    quantity, comma, unit = label.rpartition(", ")
    if not comma or " " in unit:
        return label, "", 1.0
    return quantity, *_TO_SI.get(unit, (unit, 1.0))


def as_data(element: Element, skip: frozenset[str] = frozenset()) -> dict[str, Any]:
    """The children as nested dictionaries of text, repeated ones as lists."""
    grouped: dict[str, list[Any]] = {}
    for child in element:
        name = tag(child)
        if name not in skip and not name.endswith("Digits"):
            grouped.setdefault(name, []).append(as_data(child) if len(child) else clean(child))
    return {name: items[0] if len(items) == 1 else items for name, items in grouped.items()}
