"""The compound or the pair that a page is about, and the tree of its pages."""

from functools import cached_property
from typing import Any

from tde_core.compounds.identity import Compound
from tde_core.errors import InvalidInput
from tde_core.evaluation import point_fates
from tde_core.evaluation.point_fates import Run
from tde_core.models.model import Model
from tde_core.streams import pairs, properties
from tde_server.web import wording
from tde_server.web.visit import Visit

# Each curve that has a page, and the model that it is read from.
_MODELS = {name: name for name in properties.CURVES} | {"vaporMassDensity": "vaporNonideality"}
_ORDER = [*list(properties.CURVES)[:4], "vaporMassDensity", *list(properties.CURVES)[4:]]


def address(compound: Compound) -> str:
    """An identifier that leads back to this compound in any version."""
    return compound.inchi if compound.inchi and not compound.cas else compound.key


class OneCompound:
    def __init__(self, visit: Visit) -> None:
        if len(visit.args.getlist("c")) != 1:
            raise InvalidInput("this page is about one compound: search for it")
        self.visit, self.data_only = visit, bool(visit.text("data_only"))
        self.compound = visit.evaluator.resolve(visit.text("c"))
        visit.job.say(f"Evaluating {self.compound.name}")
        self.pure = visit.evaluator.pure(visit.text("c"), data_only=self.data_only)
        self.identifier = address(self.compound)
        self.curves = [name for name in _ORDER if _MODELS[name] in self.pure.models]
        self.missing = {
            name: self.pure.missing.get(_MODELS[name], "") for name in _ORDER if name not in self.curves
        }

    def model(self, name: str) -> Model:
        return self.pure.model(_MODELS[name])

    def runs(self, name: str) -> tuple[Run, ...]:
        """Against a reference equation stand the points of the evaluation that ignores it."""
        return self._fates(self.data_only or not self.is_fitted(name)).runs.get(_MODELS[name], ())

    def is_fitted(self, name: str) -> bool:
        return self.model(name).basis != "reference" or _MODELS[name] in self._fates(self.data_only).runs

    def is_untold(self, name: str) -> bool:
        return _MODELS[name] in self._fates(self.data_only or not self.is_fitted(name)).untold

    def link(self, path: str, **args: Any) -> str:
        if self.visit.is_file:
            return f"#{args.get('property') or path.rpartition('/')[2]}"
        return self.visit.link(path, **{"c": self.identifier, "data_only": "1" * self.data_only} | args)

    @property
    def tree(self) -> list[tuple[str, str]]:
        live = {"Equation of state": "/compound/fit", "Data sets": "/data/sets"}
        return [
            ("Overview", self.link("/compound")),
            *((wording.title(name), self.link("/compound/property", property=name)) for name in self.curves),
            ("Consistency", self.link("/compound/consistency")),
            *((title, self.link(path)) for title, path in live.items() if not self.visit.is_file),
        ]

    def _fates(self, data_only: bool) -> point_fates.Fates:
        self.visit.job.say(f"Tracing the fate of each point of {self.compound.name}")
        return point_fates.of_compound(self.visit.evaluator, self.visit.text("c"), data_only=data_only)


class TwoCompounds:
    """The pages number the compounds as they were asked for. The core's order is that of their keys."""

    def __init__(self, visit: Visit) -> None:
        self.visit, self.asked = visit, visit.args.getlist("c")
        if len(self.asked) != 2:
            raise InvalidInput("this page is about two compounds: choose them on the first page")
        self.compounds = [visit.evaluator.resolve(one) for one in self.asked]
        self.names = [compound.name for compound in self.compounds]
        self.name, self.identifiers = " + ".join(self.names), [address(one) for one in self.compounds]
        self.is_reversed = self.compounds[0].key > self.compounds[1].key
        self.choices = {name: visit.text(name) for name in ("model", "gas", "terms", "symmetric")}

    @cached_property
    def pair(self) -> pairs.Pair:
        for done, (identifier, name) in enumerate(zip(self.asked, self.names, strict=True)):
            self.visit.job.say(f"Evaluating {name}", done / 4)
            self.visit.evaluator.pure(identifier)
        self.visit.job.say(f"Fitting the models of {self.name}", 0.5)
        model, gas, terms, symmetric = self.choices.values()
        return pairs.evaluate(self.visit.evaluator, self.asked, model, gas, terms, bool(symmetric))

    def x(self, of_core: Any) -> Any:
        """The mole fraction of the first compound asked for, from that of the core's first; and back."""
        return 1 - of_core if self.is_reversed else of_core

    def link(self, path: str, **args: Any) -> str:
        if self.visit.is_file:
            return f"#{path.rpartition('/')[2]}"
        return self.visit.link(path, **{"c": self.identifiers} | self.choices | args)

    @property
    def tree(self) -> list[tuple[str, str]]:
        pages = {
            "Phase diagrams": "/pair",
            "Model and evidence": "/pair/evidence",
            "Excess properties": "/pair/excess",
            "Models side by side": "/pair/models",
        }
        pages |= {} if self.visit.is_file else {"Control centre": "/pair/fit", "Data sets": "/data/sets"}
        return [(title, self.link(path)) for title, path in pages.items()]
