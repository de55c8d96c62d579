"""What a pair's evaluation yields, and its form as plain JSON data."""

from dataclasses import dataclass, field
from typing import Any

from tde_core.evaluation.results import model_from_data
from tde_core.models.model import Model


@dataclass(frozen=True)
class SetReport:
    """One quantity of one table. `deviation` is the rms of all its points, in `unit`; "ln" is a relative one.

    `quality` is what the tests gave, and `weight` what was left of that after the fit. `points` has the
    T, p, x₁ and y₁ of a phase equilibrium, with None for what was not measured.
    """

    label: str
    doi: str
    kind: str
    quantity: str
    T_range: tuple[float, ...]
    used: int
    rejected: int
    reason: str = ""
    deviation: float | None = None
    unit: str = ""
    quality: float = 1.0
    weight: float = 0.0
    tests: dict[str, float] = field(default_factory=dict)
    points: tuple[tuple[float | None, ...], ...] = ()


@dataclass(frozen=True)
class Candidate:
    """An equation that was tried, with its score (less is better) or the reason why it cannot serve."""

    equation: str
    score: float | None = None
    reason: str = ""


@dataclass(frozen=True)
class Prediction:
    """ln γ∞ of both compounds by one UNIFAC with expanded uncertainties, or the reason why there is none."""

    method: str
    T: float
    ln_gamma: tuple[float, ...] = ()
    uncertainty: tuple[float, ...] = ()
    reason: str = ""


@dataclass(frozen=True)
class Fitted:
    """A model with its evidence, or without one, the reason in `missing`.

    `adequacy` is for each quantity the rms of deviation over expanded uncertainty: up to 1 is adequate.
    """

    model: Model | None
    sets: tuple[SetReport, ...] = ()
    adequacy: dict[str, float] = field(default_factory=dict)
    candidates: tuple[Candidate, ...] = ()
    predictions: tuple[Prediction, ...] = ()
    missing: str = ""


@dataclass(frozen=True)
class Properties:
    """The Redlich-Kister models of the properties that were measured."""

    fits: dict[str, Fitted]


def fitted_from_data(data: dict[str, Any]) -> Fitted:
    return Fitted(
        data["model"] and model_from_data(data["model"]),
        tuple(SetReport(**_frozen(one)) for one in data["sets"]),
        data["adequacy"],
        tuple(Candidate(**one) for one in data["candidates"]),
        tuple(Prediction(**_frozen(one)) for one in data["predictions"]),
        data["missing"],
    )


def properties_from_data(data: dict[str, Any]) -> Properties:
    return Properties({name: fitted_from_data(one) for name, one in data["fits"].items()})


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _frozen(part) for name, part in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
