"""What a fit tells while it runs, and what it ends with."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from tde_core.evaluation.results import Pure, model_from_data
from tde_core.models.model import Model

# The name under which a compound's models hold its equation of state.
EQUATION_OF_STATE = "equationOfState"


@dataclass(frozen=True)
class Prognosis:
    """Of a Span-Wagner equation. The warnings say what stands against it."""

    verdict: Literal["good", "doubtful", "negative"]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Score:
    """One line of the control centre, for a property or a constraint.

    With d a point's relative deviation and U its relative uncertainty: `relative_weight` is Σ w/U², an error is
    Σ w (d/U)², and `adequacy` is the mean of (d/U)². w is `weight` times the point's share of its votes.
    A constraint's error is zero where it is met, and it has no adequacy.
    """

    name: str
    weight: float
    starting_error: float
    current_error: float
    measured: int = 0
    predicted: int = 0
    rejected: int = 0
    relative_weight: float = 0.0
    adequacy: float | None = None


@dataclass(frozen=True)
class Progress:
    """The best equation so far."""

    stage: str
    equation: str
    parameters: tuple[float, ...]
    scores: tuple[Score, ...]
    prognosis: Prognosis


@dataclass(frozen=True)
class Outcome:
    model: Model
    last: Progress

    def within(self, pure: Pure) -> Pure:
        return replace(pure, models=pure.models | {EQUATION_OF_STATE: self.model})


def outcome_from_data(data: dict[str, Any]) -> Outcome:
    last = data["last"]
    prognosis = Prognosis(last["prognosis"]["verdict"], tuple(last["prognosis"]["warnings"]))
    scores = tuple(Score(**score) for score in last["scores"])
    progress = Progress(last["stage"], last["equation"], tuple(last["parameters"]), scores, prognosis)
    return Outcome(model_from_data(data["model"]), progress)
