"""A pair's data sets, reduced to one form for each property (Diky et al., JCIM 2009, 49, 503, section 3)."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from tde_core.archive.content import Citation, DataSet
from tde_core.constants import ATMOSPHERE, Floats
from tde_core.evaluation.binary.compositions import mole_fractions
from tde_core.evaluation.binary.joining import joined
from tde_core.evaluation.binary.measurements import (
    ACTIVITY,
    ENTHALPY,
    LLE,
    SLE,
    VALUE,
    VLE,
    Measurements,
    P,
    T,
    X,
    Y,
)
from tde_core.evaluation.evidence import column
from tde_core.evaluation.results import Pure

_AZEOTROPE = "azeotrope"
_TEMPERATURES = (
    "Boiling temperature at pressure P",
    "Azeotropic temperature",
    "Liquid-liquid equilibrium temperature",
    "Solid-liquid equilibrium temperature",
)
_PRESSURES = ("Vapor or sublimation pressure", "Azeotropic pressure")
ONE_LIQUID = frozenset({"Liquid", "Gas", "Air at 1 atmosphere"})
PROPERTIES = {
    "Activity coefficient": ACTIVITY,
    "(Relative) activity": ACTIVITY,
    "Excess molar enthalpy (molar enthalpy of mixing)": ENTHALPY,
    "Mass density": "density",
    "Specific volume": "density",
    "Molar volume": "density",
    "Amount density": "density",
    "Excess molar volume": "excessVolume",
    "Viscosity": "viscosity",
    "Thermal conductivity": "thermalConductivity",
    "Surface tension liquid-gas": "surfaceTension",
    "Refractive index (Na D-line)": "refractiveIndex",
    "Critical temperature": "criticalTemperature",
    "Critical pressure": "criticalPressure",
}


def read(
    sets: Iterable[DataSet], cite: Callable[[str], Citation], pures: Sequence[Pure]
) -> list[Measurements]:
    found: list[Measurements] = []
    to_join: dict[tuple[str, str], list[Floats]] = defaultdict(list)
    # Files hold zeros and negative numbers; the points that these spoil are left out.
    with np.errstate(all="ignore"):
        for data in sets:
            # A paper's own predictions and reviews are not measurements.
            if any(c.details.keys() & {"Prediction", "CriticalEvaluation"} for c in data.columns):
                continue
            table, is_state = _table(data, pures)
            kind = _equilibrium_of(data) if is_state else None
            if kind == SLE:
                found += _solubilities(data, table, cite(data.citation), pures)
            elif kind:
                if kind == LLE:
                    table[0, np.isnan(table[0, :, P]), P] = ATMOSPHERE
                to_join[data.citation, kind].append(table)
            elif data.phase_names <= ONE_LIQUID:
                found += _properties(data, table, cite(data.citation), pures)
        for (record, kind), tables in to_join.items():
            for table in joined(tables, 1 if kind == _AZEOTROPE else 2):
                form = _two_liquids if kind == LLE else _azeotropes if kind == _AZEOTROPE else _boiling
                found.append(form(cite(record), table))
    return [one for one in found if len(one)]


def _table(data: DataSet, pures: Sequence[Pure]) -> tuple[Floats, bool]:
    """Values and uncertainties, 2 × points × 4, and whether the set's property is a part of that state."""
    table, is_state = np.full((2, len(data.values), 4), np.nan), False
    for at, described in enumerate(data.columns):
        if described.quantity in ("Temperature", *_TEMPERATURES, "Pressure", *_PRESSURES):
            place = T if described.unit == "K" else P
            # A pressure that names a compound is its partial pressure.
            if not described.is_direct or (place == P and described.compound):
                continue
            table[:, :, place] = data.values[:, at], data.uncertainties[:, at]
        elif fractions := mole_fractions(data, at, pures):
            if described.phase.startswith("Liquid") or described.phase == "Gas":
                if described.phase == "Gas" and "Liquid mixture 1" in data.phase_names:
                    continue
                table[:, :, Y if described.phase in ("Gas", "Liquid mixture 2") else X] = fractions
        else:
            continue
        is_state |= described.role == "property"
    return table, is_state


def _equilibrium_of(data: DataSet) -> str | None:
    names = data.phase_names - {"Air at 1 atmosphere"}
    if names == {"Liquid", "Gas"}:
        return _AZEOTROPE if any(c.quantity.startswith("Azeotropic") for c in data.columns) else VLE
    crystals = [phase for phase in data.phases if phase.name.startswith("Crystal")]
    if len(crystals) == 1 and names - {crystals[0].name, "Gas"} == {"Liquid"}:
        return SLE if data.find(*_PRESSURES) is None else None
    liquids = {"Liquid", "Liquid mixture 1", "Liquid mixture 2"}
    return LLE if len(names & liquids) == 2 and names <= liquids | {"Gas"} else None


def _boiling(citation: Citation, table: Floats) -> Measurements:
    states = table[0]
    is_known = np.column_stack([states[:, :X] > 0, (states[:, X:] >= 0) & (states[:, X:] <= 1)])
    states[~is_known] = np.nan
    is_mixed_vapor = (states[:, Y] > 0) & (states[:, Y] < 1)
    is_whole = (is_known.sum(axis=1) >= 3) & (is_known[:, X] | is_mixed_vapor)
    return Measurements(citation, VLE, *table).where(is_whole)


def _azeotropes(citation: Citation, table: Floats) -> Measurements:
    table[:, :, X] = table[:, :, Y] = np.fmax(table[:, :, X], table[:, :, Y])
    return _boiling(citation, table)


def _two_liquids(citation: Citation, table: Floats) -> Measurements:
    """A point for each liquid that was analysed, with the other liquid's composition if that was too."""
    both = np.concatenate([table, table[:, :, [T, P, Y, X]]], axis=1)
    states = both[0]
    states[~((states[:, Y] > 0) & (states[:, Y] < 1)) | (states[:, X] == states[:, Y]), Y] = np.nan
    return Measurements(citation, LLE, *both).where(
        (states[:, T] > 0) & (states[:, X] > 0) & (states[:, X] < 1)
    )


def _solubilities(
    data: DataSet, table: Floats, citation: Citation, pures: Sequence[Pure]
) -> list[Measurements]:
    (crystal,) = (phase for phase in data.phases if phase.name.startswith("Crystal"))
    keys, states = [pure.compound.key for pure in pures], table[0]
    found = Measurements(citation, SLE, table[0], table[1], component=int(crystal.compound == keys[1]))
    if crystal.compound not in keys or crystal.name not in ("Crystal", "Crystal 1"):
        found = found.rejected("the solid is not the crystal in which a pure compound melts")
    return [found.where((states[:, T] > 0) & (states[:, X] > 0) & (states[:, X] < 1))]


def _properties(
    data: DataSet, state: Floats, citation: Citation, pures: Sequence[Pure]
) -> Iterator[Measurements]:
    keys, x = [pure.compound.key for pure in pures], state[0, :, X]
    for described in data.columns:
        kind = PROPERTIES.get(described.quantity)
        if not kind or described.role != "property" or not described.is_direct:
            continue
        at, table, component = data.columns.index(described), state.copy(), int(described.compound == keys[1])
        value, U = data.values[:, at], data.uncertainties[:, at]
        is_sound = (x >= 0) & (x <= 1) & (described.phase == "Liquid")
        if kind == ACTIVITY:
            own = 1 - x if component else x
            # Some papers name the standard state of infinite dilution where they mean the condition.
            is_raoult = "Pure" in described.details.get("eStandardState", "Pure")
            is_sound &= (is_raoult | (own == 0)) & (described.compound in keys) & (own < 1)
            if described.quantity == "(Relative) activity":
                value, U = value / own, U / own
        elif kind == "density":
            mass = x * pures[0].molar_mass + (1 - x) * pures[1].molar_mass
            density = value ** (-1 if "volume" in described.quantity else 1)
            density *= mass if described.quantity in ("Molar volume", "Amount density") else 1
            value, U = density, U / value * density
        elif kind.startswith("critical"):
            # These depend on composition alone, and any temperature will do.
            table[0, :, T], table[0, :, P] = (
                np.nan_to_num(column(data, "Critical temperature")[0], nan=1),
                np.nan,
            )
        table[:, :, VALUE] = value, U
        is_sound &= (table[0, :, T] > 0) & np.isfinite(value) & ((value > 0) | kind.startswith("excess"))
        yield Measurements(citation, kind, table[0], table[1], component=component).where(is_sound)
