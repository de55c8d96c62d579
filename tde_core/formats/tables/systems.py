"""What a table's columns measure together, as data sets of the form that ThermoML gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tde_core.archive.content import Column, DataSet, Phase
from tde_core.compounds.identity import Compound
from tde_core.constants import Floats
from tde_core.errors import InvalidInput
from tde_core.formats.tables import vocabulary as words
from tde_core.formats.tables.columns import Series

KINDS = ("vle", "lle", "sle")
PHASES = {"liquid": "Liquid", "gas": "Gas", "crystal": "Crystal", "ideal-gas": "Ideal gas"}

_LIQUIDS = {"": "Liquid", "gas": "Gas", "first": "Liquid mixture 1", "second": "Liquid mixture 2"}
# Below these, in SI units, a value is more likely a gas's than a liquid's.
_THINNEST_LIQUID = {
    "Mass density": 200.0,
    "Amount density": 1000.0,
    "Viscosity": 4e-5,
    "Thermal conductivity": 0.04,
}


@dataclass
class Table:
    """The components of the headings are keys. `meanings` gets what each column was taken for."""

    compounds: Sequence[Compound]
    columns: list[Series]
    kind: str
    phase: str
    solid: str
    meanings: dict[str, list[Column]] = field(default_factory=dict)

    def one(self, quantity: words.Quantity) -> Series | None:
        return next((series for series in self.columns if series.heading.quantity is quantity), None)

    def having(self, *roles: str) -> list[Series]:
        return [series for series in self.columns if series.heading.quantity.role in roles]

    def need(self, quantity: words.Quantity, why: str) -> Series:
        if series := self.one(quantity):
            return series
        option = "--T 25C" if quantity is words.TEMPERATURE else "--p 1atm"
        raise InvalidInput(
            f"has no {quantity.name.lower()}, which {why} needs: add a column, or give such as {option}"
        )

    def data_set(
        self,
        phases: Sequence[Phase],
        measured: Sequence[tuple[Series, str]],
        state: Sequence[tuple[Series | None, str]],
    ) -> DataSet:
        """From each column with its phase. A row without any measured value is left out."""
        given = [(series, phase) for series, phase in state if series]
        is_used = np.any([np.isfinite(series.values) for series, _ in measured], axis=0)
        for series, _ in given:
            series.place.refuse(
                is_used & np.isnan(series.values), "it is empty; fill it in, or start the row with #"
            )
        columns, cells = [], []
        for at, (series, phase) in enumerate([*measured, *given]):
            quantity, per_mole = series.heading.quantity, 1.0
            if quantity.molar:
                from tde_core.compounds import structure

                quantity, per_mole = quantity.molar, structure.molar_mass(self.compounds[0])
            role = "property" if at < len(measured) else "variable"
            columns.append(Column(role, quantity.name, quantity.unit, phase, series.heading.component))  # type: ignore[arg-type]
            cells.append([_tidy(part[is_used] * per_mole) for part in (series.values, series.uncertainties)])
            self.meanings.setdefault(series.place.letter, []).append(columns[-1])
        values, uncertainties = np.transpose(cells, (1, 2, 0))
        keys = tuple(sorted(compound.key for compound in self.compounds))
        return DataSet("", 0, "experimental", keys, tuple(phases), tuple(columns), values, uncertainties)


def data_sets(table: Table) -> list[DataSet]:
    """In an order, and with an order of columns, that the file's own does not affect. They cite nothing yet."""
    _require_distinct(table.columns)
    found = list(_of_compound(table) if len(table.compounds) == 1 else _of_pair(table))
    if not found:
        raise InvalidInput("has no measured property, only temperatures or pressures")
    return sorted(found, key=lambda data: repr(data.columns))


def _of_compound(table: Table) -> Iterator[DataSet]:
    for series in table.having("composition", "excess"):
        raise InvalidInput(f"{series.place} is of a mixture: give both compounds, each with --compound")
    if table.kind or table.solid:
        raise InvalidInput("--kind and --solid are for a pair: give both compounds, each with --compound")
    if table.one(words.PRESSURE) and not table.one(words.TEMPERATURE):
        _recast(table.one(words.BOILING_POINT), words.TEMPERATURE)
    p = table.one(words.PRESSURE)
    if p and p.place.header and table.one(words.TEMPERATURE) and not table.having("property", "constant"):
        _recast(p, words.SUBLIMATION_PRESSURE if table.phase == "Crystal" else words.VAPOR_PRESSURE)
    p = table.one(words.PRESSURE)
    for series in table.having("constant"):
        phases = series.heading.quantity.phases
        yield table.data_set([Phase(name) for name in phases], [(series, phases[0])], [])
    for series in table.having("property"):
        quantity, T = series.heading.quantity, table.need(words.TEMPERATURE, str(series.place))
        phases = quantity.phases or (_phase(table, series),)
        if table.phase == "Crystal" and phases == words.BOILING:
            phases = ("Crystal", "Gas")
        if (
            phases == ("Gas",)
            and quantity.unit in ("kg/m3", "mol/m3", "m3/kg", "m3/mol")
            and not quantity.phases
        ):
            table.need(words.PRESSURE, "a gas's density")
        # Without a pressure, a liquid is as good as saturated, below its boiling point too.
        phases = words.BOILING if phases == ("Liquid",) and not p else phases
        state = [(T, phases[0]), (None if quantity.phases else p, phases[0])]
        yield table.data_set([Phase(name) for name in phases], [(series, phases[0])], state)


def _of_pair(table: Table) -> Iterator[DataSet]:
    is_boiling = bool(table.one(words.VAPOR_PRESSURE) or table.one(words.BOILING_POINT))
    _recast(table.one(words.VAPOR_PRESSURE), words.PRESSURE)
    _recast(table.one(words.BOILING_POINT), words.TEMPERATURE)
    _require_distinct(table.columns)
    shares = {series.heading.phase: series for series in _compositions(table)}
    measured = table.having("property", "excess", "constant")
    kind = _kind(table, shares, is_boiling, bool(measured))
    if kind:
        yield _equilibrium(table, kind, shares)
    for series in measured:
        heading, x = series.heading, shares.get("")
        if heading.quantity.molar or heading.quantity.phases not in ((), words.BOILING):
            raise InvalidInput(
                f"{series.place} is read only for a pure compound: give {series.place.option('ignore')}"
            )
        if heading.phase == "dilute":
            zeros = replace(heading, quantity=words.MOLE_FRACTION), replace(series.place, letter="")
            x = Series(*zeros, np.zeros(len(series.values)), np.nan * series.values)
        if x is None:
            raise InvalidInput(
                f"has no composition of the liquid, such as x1 or w1, which {series.place} needs"
            )
        phases = heading.quantity.phases or (_phase(table, series),)
        T = None if heading.quantity.role == "constant" else table.need(words.TEMPERATURE, str(series.place))
        state = [(one, phases[0]) for one in (T, table.one(words.PRESSURE), x)]
        yield table.data_set([Phase(name) for name in phases], [(series, phases[0])], state)


def _kind(table: Table, shares: dict[str, Series], is_boiling: bool, has_properties: bool) -> str:
    shown = {
        "vle": "gas" in shares or is_boiling,
        "lle": shares.keys() & {"first", "second"},
        "sle": table.solid,
    }
    kinds = sorted({kind for kind, is_so in shown.items() if is_so} | ({table.kind} - {""}))
    if len(kinds) > 1:
        raise InvalidInput(
            f"is of two kinds at once, {' and '.join(kinds)}: skip columns with --column C=ignore"
        )
    if not shares and not has_properties:
        raise InvalidInput("is of two compounds, but has no composition, such as x1 or w1")
    if kinds or has_properties:
        return "".join(kinds)
    p = table.one(words.PRESSURE)
    if p and np.nanmax(p.values) > 1.1 * np.nanmin(p.values):
        return "vle"
    raise InvalidInput(
        f"{shares[''].place} may be that of a boiling liquid, of one of two liquids or of a saturated solution:"
        " give --kind vle, --kind lle or --solid COMPOUND"
    )


def _equilibrium(table: Table, kind: str, shares: dict[str, Series]) -> DataSet:
    T, p = table.need(words.TEMPERATURE, kind.upper()), table.one(words.PRESSURE)
    if not shares or (kind == "lle" and "" in shares and len(shares) > 1):
        raise InvalidInput(
            f"needs the composition of each phase for {kind.upper()}, as in x1 and y1, or x1' and x1''"
        )
    if kind == "vle":
        p = table.need(words.PRESSURE, "VLE")
        boiling = replace(p, heading=replace(p.heading, quantity=words.VAPOR_PRESSURE))
        vapor = [(shares["gas"], "Gas")] if "gas" in shares else []
        state = [(T, "Liquid"), (shares.get(""), "Liquid")]
        return table.data_set([Phase("Liquid"), Phase("Gas")], [(boiling, "Liquid"), *vapor], state)
    if kind == "lle":
        liquids = [(series, _LIQUIDS[phase or "first"]) for phase, series in sorted(shares.items())]
        first, second = _LIQUIDS["first"], _LIQUIDS["second"]
        return table.data_set([Phase(first), Phase(second)], liquids, [(T, first), (p, first)])
    if not table.solid:
        raise InvalidInput("does not say which compound crystallises: give --solid COMPOUND")
    phases = [Phase("Liquid"), Phase("Crystal", table.solid)]
    return table.data_set(phases, [(shares[""], "Liquid")], [(T, "Liquid"), (p, "Liquid")])


def _compositions(table: Table) -> list[Series]:
    """One for each phase. Of two that add up to 1, the smaller has more digits."""
    found = []
    for phase in dict.fromkeys(series.heading.phase for series in table.having("composition")):
        own = [series for series in table.having("composition") if series.heading.phase == phase]
        if phase not in _LIQUIDS:
            raise InvalidInput(f"{own[0].place}: a composition cannot be at infinite dilution")
        best = min(words.OF_A_COMPONENT.index(series.heading.quantity) for series in own)
        own = [series for series in own if series.heading.quantity is words.OF_A_COMPONENT[best]]
        if len(own) == 2 and not own[0].heading.quantity.unit:
            total = own[0].values + own[1].values
            own[1].place.refuse(np.abs(total - 1) > 0.011, f"it does not add up to 1 with {own[0].place}")
        found.append(min(own, key=lambda one: (np.isnan(one.values).sum(), np.nanmedian(one.values))))
    return found


def _require_distinct(columns: Sequence[Series]) -> None:
    seen: dict[object, Series] = {}
    for series in columns:
        heading = series.heading
        first = seen.setdefault((heading.quantity, heading.component, heading.phase), series)
        if first is not series:
            raise InvalidInput(
                f"{first.place} and {series.place} are alike: give {series.place.option('ignore')}"
            )


def _phase(table: Table, series: Series) -> str:
    stated = PHASES.get(series.heading.phase) or table.phase
    if not stated:
        is_thin = series.values < _THINNEST_LIQUID.get(series.heading.quantity.name, -np.inf)
        series.place.refuse(
            is_thin, "it is very low for a liquid: check its unit, and give --phase gas or --phase liquid"
        )
    return stated or "Liquid"


def _recast(series: Series | None, quantity: words.Quantity) -> None:
    if series:
        series.heading = replace(series.heading, quantity=quantity)


def _tidy(values: Floats) -> list[float]:
    """To twelve digits, so that the rounding in a change of unit does not change the record."""
    return [float(f"{value:.12g}") + 0.0 for value in values.tolist()]
