"""What the readers of the published tables share."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tde_core.archive.content import Citation
from tde_core.compounds.identity import table_path


@dataclass(frozen=True)
class Kind:
    """A quantity under its ThermoML name. The first phase is the one that it belongs to."""

    quantity: str
    unit: str
    phases: tuple[str, ...]


@dataclass(frozen=True)
class Entry:
    """What one table says of one property of one compound. Uncertainties are expanded (95 %).

    `formula` and `molar_mass` (kg/mol) are what the table took the compound to be, where that matters.
    """

    source: Citation
    cas: str
    name: str
    kind: Kind
    values: Sequence[float]
    uncertainties: Sequence[float]
    temperatures: Sequence[float] = ()
    formula: str = ""
    molar_mass: float = 0.0


SATURATED = ("Liquid", "Gas")
VAPOR_PRESSURE = Kind("Vapor or sublimation pressure", "Pa", SATURATED)
VAPORIZATION_ENTHALPY = Kind("Molar enthalpy of vaporization or sublimation", "J/mol", SATURATED)
LIQUID_DENSITY = Kind("Mass density", "kg/m3", SATURATED)
GAS_HEAT_CAPACITY = Kind("Molar heat capacity at constant pressure", "J/K/mol", ("Ideal gas",))

CRC = Citation(
    "CRC Handbook of Chemistry and Physics, 95th edition", ("Haynes, W. M.",), "CRC Handbook", 2014
)
POLING = Citation(
    "The Properties of Gases and Liquids, 5th edition",
    ("Poling, B. E.", "Prausnitz, J. M.", "O'Connell, J. P."),
    "The Properties of Gases and Liquids",
    2000,
)
TRC = Citation(
    "Thermodynamics of Organic Compounds in the Gas State",
    ("Frenkel, M.", "Kabo, G. J.", "Marsh, K. N.", "Roganov, G. N.", "Wilhoit, R. C."),
    "TRC gas-state tables",
    1994,
)
LANDOLT = Citation(
    "Vapor Pressure of Chemicals", ("Dykyj, J.", "Hall, K. R."), "Landolt-Börnstein IV/20", 2001
)


class Row:
    def __init__(self, cells: dict[str, str]) -> None:
        self.cells = cells
        self.cas = (cells.get("CAS") or cells.get("CASRN") or "").strip()
        self.name = (cells.get("Chemical") or cells.get("Name") or "").strip()

    def get(self, column: str) -> float | None:
        """None for an empty cell."""
        text = (self.cells[column] or "").strip()
        return float(text) if text else None

    def numbers(self, *columns: str) -> list[float]:
        return [float(self.cells[column]) for column in columns]


def rows(name: str) -> Iterator[Row]:
    with table_path(name).open(encoding="utf-8", newline="") as file:
        yield from map(Row, csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
