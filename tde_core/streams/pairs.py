"""A pair's evaluation as a whole: its model, how that was chosen, and its single-property models."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tde_core.constants import COVERAGE, Floats
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation import tables
from tde_core.evaluation.binary import on_demand
from tde_core.evaluation.binary.options import Options
from tde_core.evaluation.binary.phases import CUBIC, MELTING, Phases
from tde_core.evaluation.binary.results import Fitted
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure
from tde_core.models import curves, table
from tde_core.models.model import Model
from tde_core.streams import package as packages
from tde_core.streams.properties import identifier

_STEP = 0.01


@dataclass(frozen=True)
class Pair:
    """`pures` are in the order of their keys, as in every model; `order` has their places in the request."""

    pures: tuple[Pure, ...]
    order: tuple[int, ...]
    fitted: Fitted
    gas: str
    why: str
    properties: dict[str, Fitted]

    @property
    def model(self) -> Model:
        if self.fitted.model is None:
            raise NotAvailable(self.fitted.missing)
        return self.fitted.model

    @cached_property
    def phases(self) -> Phases:
        return Phases(self.model.equation, self.gas, self.pures).at(self.model.parameters)

    @cached_property
    def package(self) -> packages.Package | None:
        """None if a compound cannot be in a flash."""
        family = packages.FAMILIES[self.model.equation]
        if not all(tables.can_build(family, pure) for pure in self.pures):
            return None
        return packages.Package(self.model.equation, self.pures, {(0, 1): self.model}, self.why, self.gas)

    def uncertainty(
        self, calculate: Callable[[Phases], Floats], pure_models: Sequence[str] = MELTING
    ) -> Floats:
        """Expanded (95 %), from the pair's parameters and from the named models of its compounds."""
        centre = calculate(self.phases)
        changes = [calculate(moved) - centre for moved in self._moved(pure_models)]
        return np.asarray(COVERAGE * np.sqrt(np.sum(np.square(changes), axis=0)) / _STEP)

    def _moved(self, pure_models: Sequence[str]) -> Iterator[Phases]:
        for variant in curves.variants(self.model, _STEP):
            yield self.phases.at(variant.parameters)
        for i, pure in enumerate(self.pures):
            for name in pure_models:
                for variant in curves.variants(pure.models[name], _STEP) if name in pure.models else ():
                    pures = list(self.pures)
                    pures[i] = replace(pure, models=pure.models | {name: variant})
                    yield Phases(self.model.equation, self.gas, pures).at(self.model.parameters)


def evaluate(
    evaluator: Evaluator,
    identifiers: Sequence[str],
    model: str = "",
    gas: str = "",
    terms: str = "",
    symmetric: bool = False,
) -> Pair:
    """Raises NotAvailable only if there is nothing at all to show."""
    given, order = packages.distinct(evaluator, identifiers)
    first, second = pures = tuple(given[i] for i in order)
    model, why = packages.choice(evaluator, pures, model)
    gas = identifier(gas or "auto", ["auto", *table.GAS_MODELS], "gas_model")
    options = Options(on_demand.usual_gas(evaluator, pures) if gas == "auto" else gas, terms, symmetric)
    if model == CUBIC and (gas != "auto" or symmetric or terms not in ("", "A", "AB")):
        raise InvalidInput("peng-robinson has no gas model and no symmetric form, and its terms are A or AB")
    if model == "ideal" and (terms or symmetric):
        raise InvalidInput("the model ideal is not fitted, so it has neither terms nor a symmetric form")
    options = replace(options, terms="".join(sorted(terms)))
    fitted = (
        Fitted(packages.IDEAL)
        if model == "ideal"
        else on_demand.pair_fit(evaluator, model, first, second, options)
    )
    properties = on_demand.pair_properties(evaluator, first, second)
    if fitted.model is None and not fitted.sets and not properties:
        raise NotAvailable(f"{fitted.missing}. Try the model peng-robinson, or ask for ideal")
    gas = "" if model == CUBIC else options.gas
    return Pair(on_demand.equipped(evaluator, pures, gas), tuple(order), fitted, gas, why, properties)
