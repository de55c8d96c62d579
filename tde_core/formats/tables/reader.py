"""One table as archive records, with an account of how it was understood."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tde_core.archive.content import Citation, Column
from tde_core.archive.records import Record
from tde_core.compounds.identity import Compound
from tde_core.compounds.lookup import Directory
from tde_core.errors import InvalidInput
from tde_core.formats.tables import columns, layout, substances, systems, vocabulary
from tde_core.formats.tables.columns import Place, Series
from tde_core.formats.tables.grids import Grid
from tde_core.formats.tables.headers import Heading
from tde_core.formats.tables.options import Options, Substance

_STATES = {"T": vocabulary.TEMPERATURE, "p": vocabulary.PRESSURE}
_PHASE_SYNONYMS = {"vapor": "gas", "vapour": "gas", "solid": "crystal", "ideal gas": "ideal-gas"}


def read_table(
    grids: Sequence[Grid], options: Options, directory: Directory
) -> tuple[list[Record], list[str]]:
    """The records depend on the measurements alone, not on the file's name or form."""
    if options.coverage is not None and not 0.5 <= options.coverage <= 10:
        raise InvalidInput(
            f"--coverage is a factor from 0.5 to 10, such as 2 for 95 %, not {options.coverage:g}"
        )
    found = layout.find(grids, options.sheet, options.decimal)
    series, ignored = columns.read(found, options)
    series += _conditions(found, options, series)
    said = {
        name: getattr(options, name) or found.settings.get(name, [""])[-1]
        for name in ("kind", "phase", "solid")
    }
    given = options.compounds or tuple(map(Substance, found.settings.get("compound", ())))
    known = substances.named(
        [substances.identified(one, directory) for one in given[:3]], options.names, directory
    )
    compounds = substances.with_components(known, series, directory)
    solid = substances.among(said["solid"], compounds, directory) if said["solid"] else None
    if solid and solid not in compounds:
        raise InvalidInput(f"--solid: {solid.name} is not a compound of the table")
    kind = _choice("kind", said["kind"].lower(), systems.KINDS)
    phase = _choice(
        "phase", _PHASE_SYNONYMS.get(said["phase"].lower(), said["phase"].lower()), [*systems.PHASES]
    )
    table = systems.Table(compounds, series, kind, systems.PHASES.get(phase, ""), solid.key if solid else "")
    sets = [replace(data, number=at) for at, data in enumerate(systems.data_sets(table), start=1)]
    content = hashlib.sha256("".join(Record.of(data).hash for data in sets).encode()).hexdigest()
    # Tables with one source are one laboratory's, and share its bias in a fit.
    citation = Record.of(Citation(" ".join(options.source.split()) or f"User data {content[:8]}"))
    records = [citation, *(Record.of(_essential(compound)) for compound in compounds)]
    records += [Record.of(replace(data, citation=citation.hash)) for data in sets]
    return records, list(_account(found, table, ignored))


def _choice(name: str, given: str, known: Sequence[str]) -> str:
    if given and given not in known:
        raise InvalidInput(f"--{name} is one of {', '.join(known)}, not {given[:40]!r}")
    return given


def _essential(compound: Compound) -> Compound:
    """Enough to find it again at a version that lacks it."""
    return replace(compound, names=compound.names[:1], synonyms=())


def _conditions(found: layout.Layout, options: Options, series: Sequence[Series]) -> Iterator[Series]:
    """T and p from the options, or else from the file's own lines, where no column has them."""
    rows = tuple(row.number for row in found.rows)
    for name, quantity in _STATES.items():
        stated = np.array([options.conditions.get(name, own.get(name, math.nan)) for own in found.conditions])
        if column := next((one for one in series if one.heading.quantity is quantity), None):
            if name in options.conditions or len(set(map(str, stated))) > 1:
                raise InvalidInput(f"has {name} in {column.place}, so neither --{name} nor a line can set it")
        elif name in options.conditions or not np.isnan(stated).all():
            place = Place(f"--{name}" if name in options.conditions else f"{name} = ...", "", rows)
            if ((stated <= 0) | (stated > 1e100)).any() or np.isnan(stated).all():
                raise InvalidInput(f"{name} must be above 0 {quantity.unit}, and finite")
            yield Series(Heading(quantity), place, stated, np.nan * stated)


def _account(found: layout.Layout, table: systems.Table, ignored: Sequence[Place]) -> Iterator[str]:
    yield f"{found.grid.form}; header in row {found.header.number}, {len(found.rows)} rows of numbers"
    if found.skipped:
        yield f"skipped as text: row {', '.join(map(str, found.skipped[:20]))}{' ...' * bool(found.skipped[20:])}"
    for at, compound in enumerate(table.compounds, start=1):
        yield f"compound {at}: {compound.name} ({compound.cas[0] if compound.cas else compound.key})"
    names = {compound.key: compound.name for compound in table.compounds}
    for series in table.columns:
        place, meant = series.place, table.meanings.get(series.place.letter)
        where = str(place) if place.letter.isalpha() else place.letter
        if not meant:
            yield f"{where}: not needed"
            continue
        quantity = series.heading.quantity
        ends = " to ".join(dict.fromkeys(f"{end(series.values):.6g}" for end in (np.nanmin, np.nanmax)))
        doubts = f"; uncertainty {series.doubts}" if series.doubts else ""
        yield f"{where}: {_meaning(meant[0], names)}, {f'{ends} {quantity.unit}'.strip()}{doubts}"
    yield from (f"{place}: ignored" for place in ignored)
    if not any(series.doubts for series in table.columns):
        yield "no uncertainty is stated, so the evaluation assumes a usual one"


def _meaning(column: Column, names: dict[str, str]) -> str:
    of = f" of {names[column.compound]}" if column.compound else ""
    is_state = column.quantity in ("Temperature", "Pressure")
    return (
        column.quantity[0].lower() + column.quantity[1:] + of + f" ({column.phase.lower()})" * (not is_state)
    )
