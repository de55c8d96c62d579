"""Tables of correlations and of smoothed values, sampled inside their stated ranges."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from chemicals import heat_capacity, vapor_pressure

from tde_core.archive.content import Citation
from tde_core.archive.starter.tables import (
    GAS_HEAT_CAPACITY,
    LANDOLT,
    LIQUID_DENSITY,
    POLING,
    SATURATED,
    TRC,
    VAPOR_PRESSURE,
    VAPORIZATION_ENTHALPY,
    Entry,
    Kind,
    Row,
    rows,
)
from tde_core.compounds.identity import table_path

_MCGARRY = Citation(
    "Correlation and prediction of the vapor pressures of pure liquids over large pressure ranges",
    ("McGarry, J.",),
    "Ind. Eng. Chem. Process Des. Dev.",
    1983,
    "22",
)
_ZABRANSKY = Citation(
    "Heat Capacity of Liquids", ("Zábranský, M.", "et al."), "Heat Capacity of Liquids", 1996
)
_JASPER = Citation(
    "The surface tension of pure liquid compounds", ("Jasper, J. J.",), "J. Phys. Chem. Ref. Data", 1972, "1"
)
_VDI = Citation("VDI Heat Atlas, 2nd edition", ("VDI",), "VDI Heat Atlas", 2010)

_SUBLIMATION_PRESSURE = Kind(VAPOR_PRESSURE.quantity, "Pa", ("Crystal", "Gas"))
_SATURATED_HEAT_CAPACITY = Kind("Molar heat capacity at saturation pressure", "J/K/mol", SATURATED)
_LIQUID_HEAT_CAPACITY = Kind(GAS_HEAT_CAPACITY.quantity, "J/K/mol", ("Liquid",))
_SURFACE_TENSION = Kind("Surface tension liquid-gas", "N/m", SATURATED)

_VDI_COLUMNS = {
    "P": (VAPOR_PRESSURE, 0.02),
    "Density (l)": (LIQUID_DENSITY, 0.005),
    "Density (g)": (Kind("Mass density", "kg/m3", ("Gas", "Liquid")), 0.03),
    "Hvap": (VAPORIZATION_ENTHALPY, 0.02),
    "Cp (l)": (Kind(GAS_HEAT_CAPACITY.quantity, "J/K/mol", SATURATED), 0.03),
    "Mu (l)": (Kind("Viscosity", "Pa*s", SATURATED), 0.1),
    "K (l)": (Kind("Thermal conductivity", "W/m/K", SATURATED), 0.1),
    "sigma": (_SURFACE_TENSION, 0.03),
}
# By the accuracy class that the compilers assigned.
_ZABRANSKY_CLASSES = {"I": 0.005, "II": 0.005, "III": 0.01, "IV": 0.02, "V": 0.05, "VI": 0.1}


def entries() -> Iterator[Entry]:
    for table in (_vapor_pressures, _gas_heat_capacities, _liquid_heat_capacities, _surface_tensions, _vdi):
        yield from (entry for entry in table() if entry.values)


def _uncertainty(kind: Kind, T: float, value: float, relative: float) -> float:
    """`relative` of the value, and more where tables stray further from the reference equations."""
    if kind.quantity == VAPOR_PRESSURE.quantity:
        decades_below_10_kPa = max(0.0, 4 - math.log10(value))
        return value * relative * (1 + decades_below_10_kPa**2)
    if kind == GAS_HEAT_CAPACITY:
        return value * relative * max(1.0, 250 / T) ** 2
    return value * relative + (0.0005 if kind == _SURFACE_TENSION else 0.0)


def _entry(source: Citation, row: Row, kind: Kind, points: dict[float, float], relative: float) -> Entry:
    points = {T: value for T, value in points.items() if value > 0}
    uncertainties = [_uncertainty(kind, T, value, relative) for T, value in points.items()]
    return Entry(source, row.cas, row.name, kind, list(points.values()), uncertainties, list(points))


def _sample(
    curve: Callable[[float], float], low: float | None, high: float | None, n: int
) -> dict[float, float]:
    """At n temperatures in geometric steps; nothing where the table gives no range."""
    if not low or not high or high < low:
        return {}
    temperatures = (round(low * (high / low) ** (i / (n - 1)), 2) for i in range(n))
    return {T: curve(min(T, high)) for T in temperatures}


def _vapor_pressures() -> Iterator[Entry]:
    for table, source, equation, top in (
        ("Wagner Collection Poling", POLING, vapor_pressure.Wagner, "Tmax"),
        ("Wagner Original McGarry", _MCGARRY, vapor_pressure.Wagner_original, "Tc"),
    ):
        for row in rows(f"Vapor Pressure/{table}.tsv"):
            Tc, pc, a, b, c, d = row.numbers("Tc", "Pc", "A", "B", "C", "D")
            curve = partial(equation, Tc=Tc, Pc=pc, a=a, b=b, c=c, d=d)
            points = _sample(curve, row.get("Tmin"), min(row.get(top) or Tc, 0.98 * Tc), 12)
            yield _entry(source, row, VAPOR_PRESSURE, points, 0.01)
    for table, source, kind, base, relative in (
        ("Antoine Collection Poling", POLING, VAPOR_PRESSURE, 10.0, 0.015),
        ("Landolt_antoine_V20", LANDOLT, VAPOR_PRESSURE, math.e, 0.04),
        ("Landolt_antoine_sublimation_V20", LANDOLT, _SUBLIMATION_PRESSURE, math.e, 0.04),
    ):
        for row in rows(f"Vapor Pressure/{table}.tsv"):
            A, B, C = row.numbers("A", "B", "C")
            low, high = row.get("Tmin"), row.get("Tmax")
            if low and high and _is_physical(A * math.log(base), B * math.log(base), C, low, high):
                curve = partial(vapor_pressure.Antoine, A=A, B=B, C=C, base=base)
                yield _entry(source, row, kind, _sample(curve, low, high, 6), relative)


def _is_physical(A: float, B: float, C: float, low: float, high: float) -> bool:
    """Whether ln(p/Pa) = A − B/(T + C) could have been measured. Some rows have misprinted digits."""
    if B <= 0 or low + C <= 0 or C > 150 or high > 3 * low:
        return False
    return A - B / (low + C) > math.log(1e-7) and A - B / (high + C) < math.log(3e7)


def _gas_heat_capacities() -> Iterator[Entry]:
    names = [f"a{i}" for i in range(8)]
    for row in rows("Heat Capacity/TRC Thermodynamics of Organic Compounds in the Gas State.tsv"):
        curve = partial(heat_capacity.TRCCp, **dict(zip(names, row.numbers(*names), strict=True)))
        low, high = row.numbers("Tmin", "Tmax")
        yield _entry(TRC, row, GAS_HEAT_CAPACITY, _sample(curve, max(low, 100), min(high, 1500), 16), 0.015)


def _liquid_heat_capacities() -> Iterator[Entry]:
    table = list(rows("Heat Capacity/Zabransky.tsv"))
    # A quasi-polynomial beside splines is a second fit to the same measurements.
    with_splines = {(row.cas, row.cells["Data Type"]) for row in table if row.get("A1-spline")}
    for row in table:
        Tc, high = row.get("Tc"), row.get("Tmax")
        if row.get("A1-spline"):
            spline = {f"a{i}": row.get(f"A{i}-spline") or 0.0 for i in range(1, 5)}
            curve = partial(heat_capacity.Zabransky_cubic, **spline)
        elif Tc and high and high < Tc and (row.cas, row.cells["Data Type"]) not in with_splines:
            quasi = {f"a{i}": row.get(f"A{i}-quasi") or 0.0 for i in range(1, 7)}
            curve = partial(heat_capacity.Zabransky_quasi_polynomial, Tc=Tc, **quasi)
        else:
            continue
        kind = _SATURATED_HEAT_CAPACITY if row.cells["Data Type"] == "sat" else _LIQUID_HEAT_CAPACITY
        relative = _ZABRANSKY_CLASSES[row.cells["Uncertainty"].strip()]
        yield _entry(_ZABRANSKY, row, kind, _sample(curve, row.get("Tmin"), high, 5), relative)


def _surface_tensions() -> Iterator[Entry]:
    def line(T: float, a: float, b: float) -> float:
        return (a - b * (T - 273.15)) / 1000

    for row in rows("Interface/Jasper-Lange.tsv"):
        a, b = row.numbers("a", "b")
        points = _sample(partial(line, a=a, b=b), row.get("Tmin"), row.get("Tmax"), 4)
        yield _entry(_JASPER, row, _SURFACE_TENSION, points, 0.02)


def _vdi() -> Iterator[Entry]:
    tables = json.loads(table_path("Misc/VDI Saturation Compounds Data.json").read_text(encoding="utf-8"))
    for cas, table in tables.items():
        row = Row({"CAS": cas, "Name": table["Name"]})
        for column, (kind, relative) in _VDI_COLUMNS.items():
            points = {T: value for T, value in zip(table["T"], table[column], strict=False) if value}
            entry = _entry(_VDI, row, kind, points, relative)
            # The book's values are per kilogram, and were converted with this molar mass.
            yield replace(entry, molar_mass=table["MW"] / 1000) if "mol" in kind.unit else entry
