"""The three tasks: what each asks of a solvent. The numbers are those of the paper's equations."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.binary.phases import ln_crystal_activity
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure
from tde_core.solvents import crystal, figures, liquids, mixing, pools
from tde_core.solvents.figures import Figure, Saturation, ratio
from tde_core.solvents.mixing import Mixing
from tde_core.solvents.pools import Candidate

BASES = BOTH, EXPERIMENTAL, PREDICTED = "both", "experimental", "predicted"


@dataclass(frozen=True)
class Assessment:
    """`pairs` has the model of each pair, by its name. `fault` says why the solvent cannot do the task.

    `split` is the model that gives it a second liquid with the carrier.
    """

    figures: dict[str, Figure]
    pairs: dict[str, Mixing] = field(default_factory=dict)
    fault: str = ""
    split: Mixing | None = None


class Task(ABC):
    """`FIGURES` starts with the one that ranks."""

    ROLES: tuple[str, ...]
    FIGURES: tuple[str, ...]

    def __init__(self, evaluator: Evaluator, pures: Sequence[Pure], T: float, basis: str) -> None:
        self.pures, self._evaluator, self._T, self._basis = pures, evaluator, T, basis
        self._given = [pools.described(evaluator, pure.compound) for pure in pures]

    @abstractmethod
    def rank(self, solvent: Candidate) -> Assessment | None:
        """The first figure at least, with the fewest evaluations. None if a pair has no model."""

    @abstractmethod
    def completed(self, solvent: Candidate, ranked: Assessment, molar_mass: float) -> Assessment | None:
        """All the figures."""

    def _pair(self, first: Candidate, second: Candidate, doubt: Callable[[Mixing], float]) -> Mixing | None:
        """A fitted model is preferred, unless the uncertainty of the γ that is wanted exceeds γ."""
        if self._basis != PREDICTED:
            found = mixing.fitted(self._evaluator, first.key, second.key, self._T)
            if found and doubt(found) <= 1:
                return found
        return None if self._basis == EXPERIMENTAL else mixing.predicted(first, second, self._T)


class Solid(Task):
    """The solubility of a crystal (eq 8)."""

    ROLES: tuple[str, ...] = ("solute",)
    FIGURES: tuple[str, ...] = ("solubility", "solubility_by_mass")

    def __init__(self, evaluator: Evaluator, pures: Sequence[Pure], T: float, basis: str) -> None:
        super().__init__(evaluator, pures, T, basis)
        self._crystals = [crystal.ln_activity(pure, T) for pure in pures]

    def rank(self, solvent: Candidate) -> Assessment | None:
        pairs, saturations = {}, []
        for place, given in enumerate(self._given):

            def doubt(pair: Mixing, place: int = place) -> float:
                found = self._saturation(pair, place)
                return found.doubt_of_gamma if found else np.inf

            pair = self._pair(given, solvent, doubt)
            if not pair or not (found := self._saturation(pair, place)):
                return None
            pairs[f"{given.name} + {solvent.name}"] = pair
            saturations.append(found)
        return Assessment(self._figures(saturations), pairs)

    def completed(self, solvent: Candidate, ranked: Assessment, molar_mass: float) -> Assessment:
        found = self._saturation(next(iter(ranked.pairs.values())), 0)
        assert found is not None
        by_mass = found.fraction(self.pures[0].molar_mass / molar_mass)
        return Assessment(ranked.figures | {"solubility_by_mass": by_mass}, ranked.pairs)

    def _figures(self, saturations: Sequence[Saturation]) -> dict[str, Figure]:
        return {"solubility": saturations[0].fraction()}

    def _saturation(self, pair: Mixing, place: int) -> Saturation | None:
        if pair.saw_crystals:
            return figures.saturation(
                pair, ln_crystal_activity(self.pures[place], np.array([self._T]))[0], 0.0
            )
        return figures.saturation(pair, *self._crystals[place])


class Selective(Solid):
    """The solubility of one crystal over that of another, each as if it were alone (eq 10)."""

    ROLES = ("solute", "contaminant")
    FIGURES = ("selectivity", *Solid.FIGURES, "contaminant_solubility")

    def _figures(self, saturations: Sequence[Saturation]) -> dict[str, Figure]:
        solute, contaminant = saturations
        return {
            "selectivity": ratio(solute.ln_x, contaminant.ln_x),
            "solubility": solute.fraction(),
            "contaminant_solubility": contaminant.fraction(),
        }


class Extract(Task):
    """A dilute solute out of a liquid carrier, from activity coefficients at infinite dilution (eqs 11 to 15)."""

    ROLES = ("solute", "carrier")
    FIGURES = ("distribution", "selectivity", "solvent_power", "solvent_loss", "carrier_loss")

    def __init__(self, evaluator: Evaluator, pures: Sequence[Pure], T: float, basis: str) -> None:
        super().__init__(evaluator, pures, T, basis)
        if fault := liquids.fault(pures[1], T):
            raise InvalidInput(f"the carrier {pures[1].compound.name} is no liquid at {T:g} K: {fault}")

    @cached_property
    def _in_carrier(self) -> Mixing:
        solute, carrier = self._given
        if found := self._pair(solute, carrier, lambda pair: pair.dilute(0)[1]):
            return found
        kind = "" if self._basis == BOTH else f" {self._basis}"
        raise NotAvailable(f"there is no{kind} activity coefficient of {solute.name} in {carrier.name}")

    def rank(self, solvent: Candidate) -> Assessment | None:
        (solute, carrier), in_carrier = self._given, self._in_carrier
        if not (pair := self._pair(solute, solvent, lambda pair: pair.dilute(0)[1])):
            return None
        pairs = {f"{solute.name} + {solvent.name}": pair, f"{solute.name} + {carrier.name}": in_carrier}
        return Assessment({"distribution": ratio(in_carrier.dilute(0), pair.dilute(0))}, pairs)

    def completed(self, solvent: Candidate, ranked: Assessment, molar_mass: float) -> Assessment | None:
        carrier, solute = self._given[1], next(iter(ranked.pairs.values())).dilute(0)
        pair = self._pair(carrier, solvent, lambda pair: max(pair.dilute(0)[1], pair.dilute(1)[1]))
        if not pair:
            return None
        found = ranked.figures | {
            "selectivity": ratio(pair.dilute(0), solute),
            "solvent_power": ratio(None, solute),
            "solvent_loss": ratio(None, pair.dilute(1)),
            "carrier_loss": ratio(None, pair.dilute(0)),
        }
        fault = "it takes up the carrier more readily than the solute" * (found["selectivity"].value <= 1)
        pairs = ranked.pairs | {f"{carrier.name} + {solvent.name}": pair}
        # Measurements may be too thin for γ∞, and still show whether the two mix.
        if pair.basis == "predicted" and self._basis == BOTH:
            pair = mixing.informed(self._evaluator, carrier.key, solvent.key, self._T) or pair
        return Assessment(found, pairs, fault if pair.splits else "it mixes with the carrier", pair)


TASKS: dict[str, type[Task]] = {"solid": Solid, "selective": Selective, "extract": Extract}
