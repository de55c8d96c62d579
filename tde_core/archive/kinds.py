"""The kinds of data that a search can ask for."""

import re

import numpy as np

from tde_core.archive.content import Column, DataSet

# The first pattern that fits ThermoML's name of a property gives its kind.
_BY_NAME = {
    "excess-enthalpy": "Excess molar enthalpy",
    "excess-volume": "Excess molar volume",
    "activity-coefficient": r"Activity coefficient|\(Relative\) activity|Mean ionic activity|Osmotic coefficient",
    "azeotrope": "Azeotropic",
    "critical-point": "Critical",
    "density": "(Mass|Amount) density|(Molar|Specific) volume|Compressibility factor",
    "virial-coefficient": "(2nd|3rd) virial",
    "heat-capacity": "(Molar |Specific )?[Hh]eat capacity",
    "vaporization-enthalpy": "Molar enthalpy of vaporization",
    "fusion-enthalpy": "Molar enthalpy of transition or fusion",
    "formation-enthalpy": "Molar enthalpy of formation",
    "viscosity": "Viscosity|Kinematic viscosity|Fluidity",
    "thermal-conductivity": "Thermal conductivity",
    "surface-tension": "Surface tension",
    "speed-of-sound": "Speed of sound",
    "refractive-index": "Refractive index",
}
_OF_A_BOUNDARY = re.compile(
    r"(?i).*(temperature|fraction|molality|concentration|ratio of|Henry)|(Vapor|Partial|Phase boundary).* pressure"
)
OF_MIXTURES = ("vle", "lle", "sle", "azeotrope", "activity-coefficient", "excess-enthalpy", "excess-volume")
KINDS = tuple(dict.fromkeys([*OF_MIXTURES, "vapor-pressure", "melting-point", *_BY_NAME, "other"]))


def counts(data: DataSet) -> dict[str, int]:
    """The number of its values of each kind."""
    found: dict[str, int] = {}
    for at, column in enumerate(data.columns):
        if column.role == "property" and (count := int(np.isfinite(data.values[:, at]).sum())):
            kind = _kind(data, column)
            found[kind] = found.get(kind, 0) + count
    return found


def _kind(data: DataSet, column: Column) -> str:
    for kind, pattern in _BY_NAME.items():
        if re.match(pattern, column.quantity):
            return kind
    liquids = sum(
        name.startswith(("Liquid", "Solution")) and "crystal" not in name for name in data.phase_names
    )
    has_crystal, has_gas = (
        any(name.startswith("Crystal") for name in data.phase_names),
        "Gas" in data.phase_names,
    )
    if not _OF_A_BOUNDARY.match(column.quantity):
        return "other"
    if len(data.compounds) == 1:
        return (
            "melting-point"
            if has_crystal and liquids and column.unit == "K"
            else "vapor-pressure"
            if has_gas
            else "other"
        )
    return (
        "sle"
        if has_crystal and liquids
        else "lle"
        if liquids > 1
        else "vle"
        if liquids and has_gas
        else "other"
    )
