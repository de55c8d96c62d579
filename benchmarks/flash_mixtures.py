"""The mixtures on which the flash is tried, and their seeded random states."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from tde_core.evaluation import tables
from tde_core.models import table
from tde_core.streams.package import assemble

ALKANES = [
    "methane", "ethane", "propane", "butane", "pentane", "hexane", "heptane", "octane", "nonane", "decane",
    "undecane", "dodecane", "tridecane", "tetradecane", "pentadecane", "hexadecane", "heptadecane",
    "octadecane", "nonadecane", "eicosane",
]  # fmt: skip
REFINERY = [
    *ALKANES, "nitrogen", "carbon dioxide", "hydrogen sulfide", "argon", "carbon monoxide", "ethylene",
    "propylene", "isobutane", "1-butene", "isobutene", "isopentane", "neopentane", "cyclopentane", "1-pentene",
    "2-methylpentane", "3-methylpentane", "cyclohexane", "1-hexene", "benzene", "toluene", "methylcyclohexane",
    "methylcyclopentane", "isooctane", "ethylbenzene", "o-xylene", "m-xylene", "p-xylene", "cumene", "styrene",
    "naphthalene",
]  # fmt: skip


@dataclass(frozen=True)
class Mixture:
    """`k` is Peng-Robinson's between a compound and all others; without it, the model is the evaluated NRTL.

    Without a `feed`, each state has a random one. With `traces`, each amount may be cut by up to 1e-15.
    """

    kind: str
    compounds: list[str]
    T: tuple[float, float]
    p: tuple[float, float]
    k: dict[str, float] | None = field(default_factory=dict)
    feed: tuple[float, ...] = ()
    traces: bool = False

    @property
    def name(self):
        listed = ", ".join(self.compounds)
        return listed if len(self.compounds) < 5 else f"{len(self.compounds)} compounds"

    def interactions(self):
        found = np.array([self.k.get(name, 0.0) for name in self.compounds])
        return np.maximum.outer(found, found) * (1 - np.eye(len(found)))

    def build(self, evaluator):
        """The pure compounds, and the table."""
        if self.k is None:
            package = assemble(evaluator, self.compounds, "nrtl")
            return package.pures, package.table.copy()
        pures, k = [evaluator.pure(name) for name in self.compounds], self.interactions()
        mixture = tables.build(table.CUBIC, pures)
        for i, j in combinations(range(len(pures)), 2):
            tables.set_pair(mixture, i, j, [k[i, j], 0.0])
        return pures, mixture

    def states(self, random, count):
        T, p = random.uniform(*self.T, count), np.exp(random.uniform(*np.log(self.p), count))
        z = random.dirichlet(np.ones(len(self.compounds)), count)
        if self.feed:
            z[:] = self.feed
        if self.traces:
            z *= np.where(random.random(z.shape) < 0.5, 10 ** random.uniform(-15, 0, z.shape), 1)
        return T, p, z / z.sum(axis=1, keepdims=True)


def _liquid(kind, compounds, T=(300, 400), **more):
    return Mixture(kind, compounds, T, (3e4, 3e5), None, **more)


CO2, WATER = {"carbon dioxide": 0.13}, {"water": 0.5}
MIXTURES = [
    Mixture("pure", ["propane"], (200, 450), (1e4, 1e7)),
    Mixture("near-critical", ALKANES[:5], (320, 350), (9e6, 1.15e7), feed=(0.5, 0.2, 0.15, 0.1, 0.05)),
    Mixture("near-critical", ["methane", "propane"], (270, 330), (7e6, 1.05e7), feed=(0.6, 0.4)),
    Mixture("near-critical", ["ethane", "propane"], (300, 372), (3.8e6, 5.2e6)),
    Mixture("near-critical", ["nitrogen", "argon", "oxygen"], (115, 156), (2e6, 5.2e6)),
    Mixture("azeotropic", ["carbon dioxide", "ethane"], (220, 305), (5e5, 7.5e6), CO2),
    Mixture("close-boiling", ["propylene", "propane"], (290, 310), (7e5, 1.6e6)),
    Mixture("wide-boiling", ["hydrogen", "methane", "decane"], (230, 620), (1e4, 3e7)),
    Mixture("wide-boiling", ["methane", "hexadecane"], (290, 720), (1e3, 6e7)),
    Mixture("wide-boiling", ["nitrogen", "hydrogen", "ammonia"], (220, 420), (1e5, 3e7)),
    Mixture("wide-boiling", ALKANES[:15], (250, 650), (1e4, 2e7)),
    Mixture("wide-boiling", REFINERY, (280, 620), (1e4, 1e7)),
    Mixture("traces", ALKANES[3:7], (300, 540), (1e4, 4e6), traces=True),
    Mixture("traces", ["nitrogen", *ALKANES[:10]], (200, 600), (1e4, 2e7), traces=True),
    Mixture("two liquids", ["water", "methane", *ALKANES[2:4], "decane"], (280, 560), (1e5, 2e7), WATER),
    Mixture("two liquids", ["carbon dioxide", "methane", "hexadecane"], (270, 330), (2e6, 2e7), CO2),
    Mixture("two liquids", ["methane", "hydrogen sulfide"], (170, 260), (1e6, 1.5e7), {"methane": 0.08}),
    _liquid("azeotropic", ["water", "ethanol"], (330, 400)),
    _liquid("azeotropic", ["acetone", "chloroform", "methanol"], (300, 370)),
    _liquid("associating", ["water", "acetic acid"], (340, 420)),
    _liquid("two liquids", ["water", "1-butanol"]),
    _liquid("two liquids", ["water", "ethanol", "toluene"]),
    _liquid("two liquids", ["methanol", "hexane"], (270, 370)),
    _liquid("traces", ["water", "methanol", "ethanol", "ethyl acetate"], traces=True),
]
