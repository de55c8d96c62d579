"""Made-up papers: a reference equation plus noise, in a snapshot that lives in memory."""

from types import SimpleNamespace

import numpy as np
from CoolProp.CoolProp import PropsSI

from tde_core.archive.content import Citation, Column, DataSet, Phase
from tde_core.archive.records import system_term
from tde_core.compounds import structure
from tde_core.evaluation.pure import sequence
from tde_core.streams.properties import pure_property

TOLUENE, SALT = "Cc1ccccc1", "CCCCn1cc[n+](C)c1.F[B-](F)(F)F"
SATURATED, LIQUID = ("Liquid", "Gas"), ("Liquid",)
PRESSURE, DENSITY = "Vapor or sublimation pressure", "Mass density"
VAPORIZATION = "Molar enthalpy of vaporization or sublimation"
HEAT_CAPACITY = "Molar heat capacity at constant pressure"


def saturated(output, T, fluid="Toluene", quality=0):
    return PropsSI(output, "T", np.asarray(T, float), "Q", quality, fluid)


def vaporization_enthalpy(T):
    return saturated("Hmolar", T, quality=1) - saturated("Hmolar", T)


class Papers:
    def __init__(self, smiles=TOLUENE):
        self.compound = structure.from_smiles(smiles)
        self.sets, self.reactions = [], []
        self._random = np.random.default_rng(1)

    def add(self, author, quantity, phases, values, U, T=None, p=None, noise=0.0, **details):
        """`U` and `noise` are relative. The first phase is the quantity's."""
        values = np.atleast_1d(values).astype(float)
        values *= 1 + noise * self._random.standard_normal(len(values))
        given = {name: x for name, x in (("Temperature", T), ("Pressure", p)) if x is not None}
        columns = (
            Column("property", quantity, "", phases[0], details=details),
            *(Column("variable", n, "") for n in given),
        )
        table = np.column_stack(np.broadcast_arrays(values, *given.values()))
        uncertainties = np.full(table.shape, np.nan)
        uncertainties[:, 0] = U * np.abs(values)
        about = ("experimental", (self.compound.key,), tuple(map(Phase, phases)), columns)
        self.sets.append(DataSet(author, len(self.sets), *about, table, uncertainties))
        return self

    def add_reaction(self, author, quantity, value, U, parts):
        """`parts` maps SMILES to the coefficient and the phase."""
        keys = tuple(structure.from_smiles(smiles).key for smiles in parts)
        described = [{"nStoichiometricCoef": str(n), "ePhase": phase} for n, phase in parts.values()]
        columns = (Column("property", quantity, "", details={"nTemperature-K": "298.15"}),)
        tables = np.array([[value]]), np.array([[U]])
        self.reactions.append(
            DataSet(
                author, 0, "experimental", keys, (), columns, *tables, reaction={"participants": described}
            )
        )
        return self

    def data_sets(self, key):
        return self.sets

    def citation(self, author):
        return Citation(author, (author,))

    def records(self, term):
        return [
            SimpleNamespace(content=d) for d in self.reactions if system_term(d.compounds, "reaction") == term
        ]

    def evaluate(self):
        return sequence.evaluate(self, self.compound, data_only=True)


def toluene():
    """The critical point, and three good papers each on vapor pressure and density."""
    papers = Papers().add("Critical", "Critical temperature", SATURATED, 591.75, 5e-4)
    papers.add("Critical", "Critical pressure", SATURATED, 4.1263e6, 0.01)
    papers.add("Critical", "Critical density", SATURATED, 292.0, 0.02)
    for author, low, high in (("Cold", 270, 350), ("Warm", 320, 420), ("Hot", 400, 570)):
        T = np.linspace(low, high, 12)
        papers.add(author, PRESSURE, SATURATED, saturated("P", T), 0.005, T, noise=0.001)
        papers.add(author, DENSITY, SATURATED, saturated("D", T), 0.001, T, noise=1e-4)
    return papers


def fate(model, author):
    (source,) = [source for source in model.sources if source.label.split()[0] == author]
    return source


def assert_covers(pure, name, T, expected, widest, p=None):
    """The truth lies within the uncertainty, and that is no wider, relatively, than `widest`."""
    found = pure_property(
        pure, name, *(None if x is None else np.atleast_1d(x).astype(float) for x in (T, p))
    )
    assert np.all(np.abs(found.value - expected) <= found.uncertainty), (
        found.value / expected - 1,
        found.uncertainty / expected,
    )
    assert np.all(found.uncertainty <= widest * np.abs(expected)), found.uncertainty / expected
