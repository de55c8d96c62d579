"""Made-up papers on a pair of real compounds, from a known model."""

import uuid
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from tde_core.archive.content import Citation, Column, DataSet, Phase
from tde_core.evaluation.binary import binodal, crystals, on_demand
from tde_core.evaluation.binary.measurements import fractions, from_logit
from tde_core.evaluation.binary.phases import Phases
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.streams import pairs

ACROSS = np.linspace(0.04, 0.96, 14)
UNITS = {"temperature": "K", "pressure": "Pa"}


def vapor_over(phases, T, x):
    """The bubble pressure and y of liquids well below their critical points."""
    K = np.exp(phases.ideal_ln_k(T, np.full(len(T), 1e3), x)) * fractions(x)
    pressure, y = 1e3 * K.sum(axis=1), K[:, 0] / K.sum(axis=1)
    for _ in range(25):
        amounts = np.exp(phases.ln_k(T, pressure, x, y)[0]) * fractions(x)
        pressure, y = pressure * amounts.sum(axis=1), amounts[:, 0] / amounts.sum(axis=1)
    return pressure, y


class Bench:
    """Stands in for a snapshot. Compound 1 is the one whose key comes first."""

    def __init__(self, evaluator, folder, names):
        self.pures = sorted(map(evaluator.pure, names), key=lambda pure: pure.compound.key)
        self.keys = tuple(pure.compound.key for pure in self.pures)
        self.sets, self.random = [], np.random.default_rng(5)
        self._starter, self._folder = evaluator, folder

    def data_sets(self, *keys):
        return [data for data in self.sets if set(data.compounds) == set(keys)]

    def pair_models(self, *keys):
        return []

    def citation(self, paper):
        return Citation(paper, (paper,), doi=paper)

    def paper(self, doi):
        return [SimpleNamespace(content=data) for data in self.sets if data.citation == doi]

    def evaluator(self):
        self.version = replace(self._starter.snapshot.version, digest=uuid.uuid4().hex)
        made = Evaluator(self, ModelCache(self._folder))
        made.pure = dict(zip(self.keys, self.pures, strict=True)).__getitem__
        return made

    def evaluate(self, *arguments, **options):
        return pairs.evaluate(self.evaluator(), self.keys, *arguments, **options)

    def truth(self, equation, parameters, gas="virial"):
        return Phases(equation, gas, on_demand.equipped(self._starter, self.pures, gas)).at(parameters)

    def publish(self, paper, phases, *columns, compounds=None):
        """Each column is (quantity, values[, phase[, place of its compound]]); the first is the property."""
        described, values = [], np.broadcast_arrays(*(column[1] for column in columns))
        for at, (quantity, _, *more) in enumerate(columns):
            unit = next((unit for word, unit in UNITS.items() if word in quantity.lower()), "")
            phase, compound = more[0] if more else "Liquid", self.keys[more[1]] if more[1:] else ""
            described.append(Column("variable" if at else "property", quantity, unit, phase, compound))
        table = np.column_stack(values).astype(float)
        phases = tuple(phase if isinstance(phase, Phase) else Phase(phase) for phase in phases)
        about = ("experimental", compounds or self.keys, phases, tuple(described))
        self.sets.append(DataSet(paper, len(self.sets), *about, table, np.nan * table))

    def noise(self, size, count):
        return self.random.normal(0, size, count)

    def isotherm(self, paper, truth, T, x=ACROSS, spoil=lambda p, x, y: (p, x, y)):
        p, y = vapor_over(truth, np.full(len(x), T), x)
        p, x, y = spoil(p * np.exp(self.noise(0.002, len(x))), x, y + self.noise(0.002, len(x)) * y * (1 - y))
        state = ("Temperature", T), ("Mole fraction", x, "Liquid", 0)
        self.publish(paper, ("Liquid", "Gas"), ("Vapor or sublimation pressure", p), *state)
        self.publish(paper, ("Liquid", "Gas"), ("Mole fraction", y, "Gas", 0), *state)

    def liquid(self, paper, quantity, values, T, x=ACROSS):
        state = ("Temperature", T), ("Mole fraction", x, "Liquid", 0), ("Pressure", 1e5)
        self.publish(paper, ("Liquid",), (quantity, values), *state)

    def enthalpies(self, paper, truth, T, x=ACROSS):
        values = truth.excess_enthalpy(np.full(len(ACROSS), T), ACROSS)[0] + self.noise(3, len(ACROSS))
        self.liquid(paper, "Excess molar enthalpy (molar enthalpy of mixing)", values, T, x)

    def tie_lines(self, paper, truth, T, labels=(1, 2)):
        phases = "Liquid mixture 1", "Liquid mixture 2"
        for label, s in zip(labels, binodal.binodal(truth, T).T, strict=False):
            x = from_logit(s + self.noise(0.01, len(T)))
            self.publish(
                paper, phases, ("Mole fraction", x, f"Liquid mixture {label}", 0), ("Temperature", T)
            )

    def solubilities(self, paper, truth, solid, T):
        x = from_logit(crystals.solubility(truth, solid, T) + self.noise(0.01, len(T)))
        phases = "Liquid", Phase("Crystal", self.keys[solid])
        self.publish(paper, phases, ("Mole fraction", x, "Liquid", 0), ("Temperature", T))


def fates(fitted, paper):
    return [one for one in fitted.sets if one.doi == paper]
