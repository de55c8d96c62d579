"""A property package: the evaluated models of some compounds and of all their pairs."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import TypeVar, cast

import numpy as np

from tde_core.constants import Bools, Floats
from tde_core.equilibrium import flagging
from tde_core.errors import InvalidInput, NotAvailable, Unsupported
from tde_core.evaluation import tables
from tde_core.evaluation.binary.on_demand import (
    BEST,
    DIMERISING,
    equipped,
    pair_model,
    suits_activity_model,
    usual_gas,
)
from tde_core.evaluation.binary.options import Options
from tde_core.evaluation.eos.on_demand import with_equation
from tde_core.evaluation.eos.options import MODELS as EQUATIONS_OF_STATE
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure
from tde_core.models import redlich_kister, table
from tde_core.models.helmholtz.states import Substance
from tde_core.models.model import Basis, Model, as_rows, weakest
from tde_core.streams import flags, fluids
from tde_core.streams.properties import identifier

_Kept = TypeVar("_Kept")

FAMILIES = dict.fromkeys([*table.LIQUID_MODELS, "ideal"], table.ACTIVITY) | {"peng-robinson": table.CUBIC}
CRITERION = "it has the least score of the activity models"
MAX_COMPOUNDS = 100

# A stream with a compound whose critical temperature is below this is usually processed under pressure.
_LIGHT_GAS = 410.0
# Above this it is still a liquid at usual temperatures, as propane and ammonia are.
_CONDENSABLE = 360.0
# An ideal solution, as NRTL with the doubt of a moderately non-ideal one.
IDEAL = Model(
    "nrtl",
    (0, 0, 0, 0, 0, 0, 0.3),
    as_rows(np.diag([0.35, 0.35, 0.35, 0.35, 0, 0, 0]) ** 2),
    "predicted",
    notes=("Ideal mixing, as was asked.",),
)


@dataclass(frozen=True)
class Package:
    """`pairs` is keyed by the places of each model's first and second compound. `why` explains `model`.

    `gas` is the gas model over an activity model; if it is empty, `tables.build` chooses. `excess`
    has the pairs' Redlich-Kister models of each property. `substance` stands in for an equation of state
    while an uncertainty is calculated.
    """

    model: str
    pures: tuple[Pure, ...]
    pairs: dict[tuple[int, int], Model]
    why: str = ""
    gas: str = ""
    excess: dict[str, dict[tuple[int, int], Model]] = field(default_factory=dict)
    substance: Substance | None = None

    @property
    def is_fluid(self) -> bool:
        """Whether it is one compound on its own equation of state, which the kernels know nothing of."""
        return self.model in EQUATIONS_OF_STATE

    @property
    def family(self) -> int:
        return table.CUBIC if self.is_fluid else FAMILIES[self.model]

    @cached_property
    def table(self) -> Floats:
        """Shared between threads: copy it before a kernel reads it."""
        if self.is_fluid:
            raise Unsupported(f"{self.model} gives flashes and properties, but no envelopes or random draws")
        mixture = tables.build(
            self.family, self.pures, "nrtl" if self.model == "ideal" else self.model, self.gas
        )
        for (i, j), model in self.pairs.items():
            tables.set_pair(mixture, i, j, model.parameters)
        mixture.flags.writeable = False
        return mixture

    @cached_property
    def limits(self) -> Floats:
        return flags.limits(self.pures, self.pairs, is_activity=self.family == table.ACTIVITY)

    def part(self, places: Sequence[int]) -> "Package":
        """The package of some of its compounds, in the order given."""
        if len(set(places)) < len(places):
            raise InvalidInput("compounds: one is given twice")
        if list(places) == list(range(len(self.pures))):
            return self
        new = {old: place for place, old in enumerate(places)}

        def kept(pairs: dict[tuple[int, int], Model]) -> dict[tuple[int, int], Model]:
            return {(new[i], new[j]): model for (i, j), model in pairs.items() if i in new and j in new}

        pures, excess = tuple(self.pures[i] for i in places), {n: kept(p) for n, p in self.excess.items()}
        return Package(self.model, pures, kept(self.pairs), self.why, self.gas, excess)

    def basis(self, *, is_caloric: bool = False) -> Basis:
        """The weakest among the models that decide a phase equilibrium, or also an enthalpy."""
        return self.kept(("basis", is_caloric), lambda: self._weakest(is_caloric))

    def packed_excess(self, name: str) -> Floats:
        return self.kept(("excess", name), lambda: redlich_kister.packed(self.excess.get(name, {})))

    def kept(self, key: Hashable, make: Callable[[], _Kept]) -> _Kept:
        """Something that is made once, and lives as long as the package."""
        if key not in self._kept:
            self._kept[key] = make()
        return cast(_Kept, self._kept[key])

    @cached_property
    def _kept(self) -> dict[Hashable, object]:
        return {}

    def _weakest(self, is_caloric: bool) -> Basis:
        names = ["vaporPressure"] if self.family == table.ACTIVITY else list(tables.NEEDS[table.CUBIC])
        names = [EQUATION_OF_STATE] if self.is_fluid else names
        names += ["idealGasHeatCapacity"] * is_caloric
        models = [*self.pairs.values(), *(pure.model(name) for pure in self.pures for name in names)]
        return weakest(model.basis for model in models)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        if self.is_fluid:
            return tuple(
                f"{p.compound.name}: {n}" for p in self.pures for n in p.model(EQUATION_OF_STATE).notes
            )
        found, has_dimers = [], self.table[0, table.GAS_MODEL] == table.GAS_MODELS.index(DIMERISING)
        for pure in self.pures:
            if "idealGasHeatCapacity" not in pure.models:
                found.append(f"{pure.compound.name}: no ideal-gas heat capacity, so no enthalpy or entropy.")
            if (polar := pure.models.get("virialPolarTerm")) and not has_dimers:
                found += [f"{pure.compound.name}: {note}" for note in polar.notes]
        return tuple(found)

    def is_extrapolated(
        self, T: Floats, p: Floats, z: Floats, has_liquid: Bools, *, is_caloric: bool
    ) -> Bools:
        """Whether a model that matters at each state is used outside its evidence."""
        if self.is_fluid:
            return fluids.is_extrapolated(self.pures[0], T, p, has_liquid, is_caloric=is_caloric)
        return flagging.extrapolated(self.limits, T, p, z, has_liquid, is_caloric)


def assemble(evaluator: Evaluator, identifiers: Sequence[str], model: str, gas: str = "auto") -> Package:
    pures, places = distinct(evaluator, identifiers)
    model, why = choice(evaluator, [pures[i] for i in places], model)
    if model in EQUATIONS_OF_STATE:
        gas_choice(evaluator, pures, model, gas)
        return on_equation(model, with_equation(evaluator, identifiers[0], model))
    for pure in pures:
        _require_models(pure, FAMILIES.get(model, table.ACTIVITY))
    options = Options(gas=gas_choice(evaluator, pures, model, gas))
    pairs = {
        (i, j): IDEAL if model == "ideal" else pair_model(evaluator, model, pures[i], pures[j], options)
        for i, j in combinations(places, 2)
    }
    if model == BEST:
        (model,) = (only.equation for only in pairs.values())
    return Package(model, equipped(evaluator, pures, options.gas), pairs, why, options.gas)


def on_equation(model: str, pure: Pure) -> Package:
    """Of a compound that has its equation of state among its models."""
    return Package(model, (pure,), {}, "as asked", model)


def require_count(identifiers: Sequence[str]) -> None:
    if not 0 < len(identifiers) <= MAX_COMPOUNDS:
        raise InvalidInput(f"compounds: a package takes 1 to {MAX_COMPOUNDS}, not {len(identifiers)}")


def distinct(evaluator: Evaluator, identifiers: Sequence[str]) -> tuple[tuple[Pure, ...], list[int]]:
    """The compounds, and their places in the order of their keys."""
    require_count(identifiers)
    pures = tuple(map(evaluator.pure, identifiers))
    places = sorted(range(len(pures)), key=lambda i: pures[i].compound.key)
    for i, j in combinations(places, 2):
        if pures[i].compound.key == pures[j].compound.key:
            raise InvalidInput(
                f"compounds: {identifiers[i]!r} and {identifiers[j]!r} are both {pures[i].compound.name}"
            )
    return pures, places


def choice(evaluator: Evaluator, pures: Sequence[Pure], model: str) -> tuple[str, str]:
    """The model, or BEST for a pair whose data will choose among the activity models; and why.

    The compounds are in the order of their keys.
    """
    model = identifier(model or "auto", ["auto", *FAMILIES, *EQUATIONS_OF_STATE], "model")
    if model in EQUATIONS_OF_STATE and len(pures) > 1:
        raise InvalidInput(f"model: {model} is for one compound, and has no mixing rule")
    if model != "auto":
        return model, "as asked"
    critical = {p.compound.name: m.value for p in pures if (m := p.models.get("criticalTemperature"))}
    light = sorted((name for name, Tc in critical.items() if Tc < _LIGHT_GAS), key=critical.__getitem__)
    if light and all(tables.can_build(table.CUBIC, pure) for pure in pures):
        is_condensable = len(pures) == 2 and min(critical.values()) > _CONDENSABLE
        if is_condensable and suits_activity_model(evaluator, *pures):
            return BEST, f"{CRITERION}, and one k cannot describe hydrogen bonds"
        return "peng-robinson", f"{light[0]} is a light gas"
    return (BEST, CRITERION) if len(pures) == 2 else ("nrtl", "no compound is a light gas")


def gas_choice(evaluator: Evaluator, pures: Sequence[Pure], model: str, gas: str) -> str:
    own = [model] * (model in EQUATIONS_OF_STATE)
    gas = identifier(gas or "auto", ["auto", *table.GAS_MODELS, *own], "gas model")
    if model not in ("peng-robinson", *own):
        return usual_gas(evaluator, pures) if gas == "auto" else gas
    if gas not in ("auto", model):
        raise InvalidInput(f"gas: the model {model} describes the gas itself, and cannot take {gas}")
    return model


def _require_models(pure: Pure, family: int) -> None:
    for name in ("vaporPressure", *tables.NEEDS[table.CUBIC], *tables.NEEDS[family]):
        if name not in pure.models:
            raise NotAvailable(
                f"{pure.compound.name} cannot be in a flash: it has no {name} ({pure.missing[name]})"
            )
