"""Tables of single values. Where a table states no uncertainty, the default stands beside its column."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from tde_core.archive.content import Citation
from tde_core.archive.starter.tables import (
    CRC,
    GAS_HEAT_CAPACITY,
    LIQUID_DENSITY,
    SATURATED,
    VAPORIZATION_ENTHALPY,
    Entry,
    Kind,
    rows,
)
from tde_core.constants import COVERAGE, T_REFERENCE

_IUPAC = Citation(
    "Vapor-liquid critical properties of elements and compounds, parts 1 to 12",
    ("Ambrose, D.", "Tsonopoulos, C.", "et al."),
    "IUPAC critical properties series, J. Chem. Eng. Data",
    2015,
)
_MATHEWS = Citation(
    "Critical constants of inorganic substances", ("Mathews, J. F.",), "Chem. Rev.", 1972, "72"
)
_STAVELEY = Citation(
    "Triple-points of low melting substances and their use in cryogenic work",
    ("Staveley, L. A. K.", "Lobo, L. Q.", "Calado, J. C. G."),
    "Cryogenics",
    1981,
    "21",
)
_ATCT = Citation(
    "Active Thermochemical Tables, version 1.112", ("Ruscic, B.",), "Active Thermochemical Tables"
)

_TC = Kind("Critical temperature", "K", SATURATED)
_PC = Kind("Critical pressure", "Pa", SATURATED)
_VC = Kind("Critical molar volume", "m3/mol", SATURATED)
_BOILING = Kind("Normal boiling temperature", "K", SATURATED)
_MELTING_PHASES = ("Crystal", "Liquid", "Air at 1 atmosphere")
_MELTING = Kind("Normal melting temperature", "K", _MELTING_PHASES)
_FUSION = Kind("Molar enthalpy of transition or fusion", "J/mol", _MELTING_PHASES)
_TRIPLE = Kind("Triple point temperature", "K", ("Crystal", "Liquid", "Gas"))


def _formation(phase: str) -> Kind:
    return Kind("Molar enthalpy of formation", "J/mol", (phase,))


@dataclass(frozen=True)
class _Value:
    """A column. Its uncertainty is `coverage` × column `stated`, or else `absolute` + `relative` × value."""

    column: str
    kind: Kind
    absolute: float = 0.0
    relative: float = 0.0
    stated: str = ""
    coverage: float = 1.0
    temperature: float | str | None = None


_CRITICAL = (
    _Value("Tc", _TC, relative=0.004),
    _Value("Pc", _PC, relative=0.04),
    _Value("Vc", _VC, relative=0.05),
)
_FIXED_POINTS = (_Value("Tm", _MELTING, 2.0), _Value("Tb", _BOILING, relative=0.005))
_ORGANIC = "Misc/Physical Constants of Organic Compounds.csv"

_TABLES: tuple[tuple[str, Citation, tuple[_Value, ...]], ...] = (
    ("Critical Properties/IUPACOrganicCriticalProps.tsv", _IUPAC, _CRITICAL),
    ("Critical Properties/Mathews1972InorganicCriticalProps.tsv", _MATHEWS, _CRITICAL),
    (
        "Critical Properties/CRCCriticalOrganics.tsv",
        CRC,
        # Taken as they stand, its uncertainties cover only two thirds of the reference equations' values.
        tuple(replace(v, stated=f"{v.column}_error", coverage=COVERAGE) for v in _CRITICAL),
    ),
    (_ORGANIC, CRC, _FIXED_POINTS),
    ("Misc/Physical Constants of Inorganic Compounds.csv", CRC, _FIXED_POINTS),
    ("Triple Properties/Staveley 1981.tsv", _STAVELEY, (_Value("Tt", _TRIPLE, 0.2),)),
    ("Phase Change/CRC Handbook Heat of Fusion.tsv", CRC, (_Value("Hfus", _FUSION, relative=0.04),)),
    (
        "Phase Change/CRC Handbook Heat of Vaporization.tsv",
        CRC,
        (
            _Value("HvapTb", VAPORIZATION_ENTHALPY, relative=0.02, temperature="Tb"),
            _Value("Hvap298", VAPORIZATION_ENTHALPY, relative=0.015, temperature=T_REFERENCE),
        ),
    ),
    (
        "Heat Capacity/CRC Standard Thermodynamic Properties of Chemical Substances.tsv",
        CRC,
        (
            _Value("Hfs", _formation("Crystal"), 4000.0, temperature=T_REFERENCE),
            _Value("Hfl", _formation("Liquid"), 3000.0, temperature=T_REFERENCE),
            _Value("Hfg", _formation("Ideal gas"), 4000.0, temperature=T_REFERENCE),
            _Value("Cpg", GAS_HEAT_CAPACITY, relative=0.02, temperature=T_REFERENCE),
        ),
    ),
    *(
        (
            f"Reactions/ATcT 1.112 ({letter}).tsv",
            _ATCT,
            (_Value(f"Hf{letter}", _formation(phase), 100.0, stated="uncertainty", temperature=T_REFERENCE),),
        )
        for letter, phase in (("g", "Ideal gas"), ("l", "Liquid"))
    ),
)


def entries() -> Iterator[Entry]:
    for table, source, wanted in _TABLES:
        for row in rows(table):
            for spec in wanted:
                value = row.get(spec.column)
                T = row.get(spec.temperature) if isinstance(spec.temperature, str) else spec.temperature
                if value is None or (T is None and spec.temperature is not None):
                    continue
                stated = row.get(spec.stated) if spec.stated else None
                uncertainty = spec.coverage * stated if stated else spec.absolute + spec.relative * abs(value)
                formula = row.cells.get("Formula", "") if source is CRC else ""
                temperatures = [T] if T else []
                yield Entry(
                    source, row.cas, row.name, spec.kind, [value], [uncertainty], temperatures, formula
                )
    yield from _room_temperature_densities()


def _room_temperature_densities() -> Iterator[Entry]:
    """The table gives neither temperature nor phase: take only sure liquids, at 20 °C within 1.5 %."""
    for row in rows(_ORGANIC):
        density, melting, boiling = row.get("rho"), row.get("Tm"), row.get("Tb")
        if density and boiling and boiling > 305 and (melting < 288 if melting else boiling < 480):
            yield Entry(CRC, row.cas, row.name, LIQUID_DENSITY, [density], [0.015 * density], [293.15])
