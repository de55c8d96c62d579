"""What an export is asked for, and what it gives."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property

import numpy as np

from tde_core.constants import Floats
from tde_core.errors import InvalidInput
from tde_core.evaluation.eos import on_demand
from tde_core.evaluation.eos.options import MODELS
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure
from tde_core.models.model import Model
from tde_core.streams import package
from tde_core.streams.frozen import Origin
from tde_core.streams.properties import identifier

MAX_STATES = 100_000


@dataclass(frozen=True)
class Job:
    """An empty option leaves the choice to the format. `notes` collects what the user should know."""

    evaluator: Evaluator
    origin: Origin
    compounds: tuple[str, ...]
    model: str = ""
    gas: str = ""
    T: tuple[float, ...] = ()
    p: tuple[float, ...] = ()
    x: tuple[float, ...] = ()
    properties: tuple[str, ...] = ()
    equations: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if not self.compounds:
            raise InvalidInput("compounds: give at least one")
        if not all(0 < value < np.inf for value in (*self.T, *self.p)) or not all(
            0 <= x <= 1 for x in self.x
        ):
            raise InvalidInput("T and p must be positive and finite, and x from 0 to 1")

    @cached_property
    def pures(self) -> tuple[Pure, ...]:
        if self.model == "data-only" and len(self.compounds) == 1:
            return (self.evaluator.pure(self.compounds[0], data_only=True),)
        return package.distinct(self.evaluator, self.compounds)[0]

    def with_equations(self, what: str, models: Sequence[str]) -> list[Pure]:
        """The compounds, each with its equation of state: that of `model`, or else the first of these."""
        name = identifier(self.model or models[0], models, f"model for {what}")
        found = [on_demand.with_equation(self.evaluator, pure.identifier, name) for pure in self.pures]
        for pure in found:
            model = pure.model(EQUATION_OF_STATE)
            self.notes.append(
                " ".join([f"{pure.compound.name}: {model.equation}, {described(model)}.", *model.notes])
            )
        return found

    @cached_property
    def alone(self) -> Pure:
        """The only compound, with its equation of state if `model` names one."""
        self.refuse("one compound", "x", "gas")
        model = identifier(self.model or "auto", ["auto", "data-only", *MODELS], "model for one compound")
        return self.with_equations("one compound", [model])[0] if model in MODELS else self.pures[0]

    @property
    def title(self) -> str:
        return " + ".join(pure.compound.name for pure in self.pures)

    @property
    def stamp(self) -> str:
        return "opentde " + ", ".join(
            f"{name} {value or 'none'}" for name, value in asdict(self.origin).items()
        )

    def refuse(self, what: str, *options: str) -> None:
        """An option that would be ignored is an error."""
        for option in options:
            if getattr(self, option):
                flag = {"properties": "property", "equations": "equation"}.get(option, option)
                raise InvalidInput(f"{what} takes no --{flag}")

    def as_json(self, content: object) -> bytes:
        return json.dumps(content, indent=1, allow_nan=False).encode() + b"\n"

    def commented(self, mark: str) -> list[str]:
        """The stamp and the notes, each on one line of ASCII whatever a name holds."""
        return [f"{mark} {one_line(text)}" for text in (self.title, self.stamp, *self.notes)]


def one_line(text: str) -> str:
    return "".join(letter if " " <= letter <= "~" else "?" for letter in text)


def grid(*axes: Sequence[float] | Floats) -> list[Floats]:
    """Every combination, the last axis running fastest."""
    if np.prod([len(axis) for axis in axes], dtype=float) > MAX_STATES:
        raise InvalidInput(f"an export has at most {MAX_STATES:,} states")
    return [column.reshape(-1).astype(float) for column in np.meshgrid(*map(np.asarray, axes), indexing="ij")]


def spread(low: float, high: float, count: int) -> Floats:
    """About so many round temperatures, in K, inside a range."""
    step = next(
        step for step in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 25, 50, 100, np.inf) if step * count >= high - low
    )
    found: Floats | list[float] = (
        np.round(step * np.arange(np.ceil(low / step), np.floor(high / step) + 1), 1) if step < np.inf else []
    )
    return np.asarray(found if len(found) else np.unique(np.linspace(low, high, count)))


def described(model: Model) -> str:
    rests = "for use" if model.basis == "predicted" else "from evidence"
    span = f", {rests} between {model.T_range[0]:.6g} and {model.T_range[1]:.6g} K" if model.T_range else ""
    return f"basis: {model.basis}{span}"
