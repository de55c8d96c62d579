"""Made-up papers on real compounds, where the truth is known."""

import shutil
from contextlib import closing

import numpy as np
from CoolProp.CoolProp import PropsSI

from tde_core.archive.content import Citation, Column, DataSet, Phase
from tde_core.archive.records import Record
from tde_core.archive.store import FILE_NAME, Archive

METHANOL, WATER = "OKKJLVBELUTLKV-UHFFFAOYSA-N", "XLYOFNOQVPJJNP-UHFFFAOYSA-N"
SATURATED = (Phase("Liquid"), Phase("Gas"))
PRESSURE = Column("property", "Vapor or sublimation pressure", "Pa", "Liquid")
TEMPERATURE = Column("variable", "Temperature", "K")


def paper(number, keys, *tables):
    """Each table is a list of (column, values, expanded uncertainties)."""
    citation = Record.of(
        Citation(f"Paper {number}", (f"Author{number}, A.",), year=2020, doi=f"10.0000/made.{number}")
    )
    records = [citation]
    for place, table in enumerate(tables, start=1):
        cells = np.array(np.broadcast_arrays(*(part for _, *pair in table for part in pair)), float)
        about = (citation.hash, place, "experimental", tuple(keys), SATURATED, tuple(row[0] for row in table))
        records.append(Record.of(DataSet(*about, cells[::2].T, cells[1::2].T)))
    return records


def true_bubble(T, x):
    """p and y of methanol in water, by Margules under an ideal gas. UNIFAC has ln γ∞ near 0.8 and 0.5."""
    ln_gamma = (1 - x) ** 2 * (1.0 + 2 * (0.7 - 1.0) * x), x**2 * (0.7 + 2 * (1.0 - 0.7) * (1 - x))
    parts = [
        share * np.exp(ln) * PropsSI("P", "T", T, "Q", 0, fluid)
        for share, ln, fluid in zip((x, 1 - x), ln_gamma, ("Methanol", "Water"), strict=True)
    ]
    return sum(parts), parts[0] / sum(parts)


def isotherm(number, T, *, swapped=False, spoiled=()):
    """A p-T-x-y table in two blocks, with 0.3 % noise. The pressures at `spoiled` are 15 % too high."""
    x, random = np.linspace(0, 1, 15), np.random.default_rng(number)
    p, y = true_bubble(T, x)
    p *= 1 + 0.003 * random.standard_normal(len(x))
    p[list(spoiled)] *= 1.15
    named = WATER if swapped else METHANOL
    state = [(TEMPERATURE, T, 0.02), (Column("variable", "Mole fraction", "", "Liquid", named), x, 0.0005)]
    vapor = Column("property", "Mole fraction", "", "Gas", named)
    return paper(number, (METHANOL, WATER), [(PRESSURE, p, 0.006 * p), *state], [(vapor, y, 0.005), *state])


def add_version(home, name, *papers, withdraw=()):
    with closing(Archive(home)) as archive, archive.draft(name) as draft:
        for records in papers:
            for record in records:
                draft.add(record)
        for number in withdraw:
            for record in draft.parent.paper(f"10.0000/made.{number}"):
                draft.delete(record.hash)


def copy_of(home, target):
    """The archive alone, without the models cached beside it."""
    target.mkdir(parents=True, exist_ok=True)
    shutil.copy(home / FILE_NAME, target)
    return target


def warm_copy_of(home, target):
    """With the models that earlier tests have evaluated."""
    for model in home.glob("cache/*/*.json"):
        copy = target / model.relative_to(home)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(model, copy)
    return copy_of(home, target)


def plant(starter_home, target):
    """The starter; q1 with two good papers and a swapped one; and q2, which adds one and withdraws one."""
    home = copy_of(starter_home, target)
    add_version(
        home, "q1", isotherm(1, 298.15), isotherm(2, 313.15, spoiled=[6]), isotherm(3, 308.15, swapped=True)
    )
    add_version(home, "q2", isotherm(4, 323.15), withdraw=[3])
    return home
