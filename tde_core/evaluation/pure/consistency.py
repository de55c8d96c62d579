"""Enforcing the constraints together, at the three stages of part 9 of the papers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tde_core.evaluation.pure import shapes
from tde_core.evaluation.pure.constraints import CONSTRAINTS
from tde_core.evaluation.pure.constraints.unit import Constraint
from tde_core.evaluation.pure.subject import Subject
from tde_core.fitting.constrained import Adjustment, Violations, adjust
from tde_core.models.model import Model, as_rows

# What constraints read where it is known, besides the curves that they cannot do without.
_AUXILIARY = ("virialCoefficient", "vaporNonideality", "liquidMassDensity")
# A curve that must move by more standard deviations than this claimed too small an uncertainty.
_FARTHEST_MOVE = 4.0
_MOST_WIDENING, _MOST_WIDENINGS = 4.0, 2
# χ² beyond which the constraints are not met.
_WORST_COST = 120.0
_GUIDED_DRIFT = 0.08


@dataclass(frozen=True)
class Stage:
    """The numbers of its constraints, and the curves that it revises; None for all."""

    numbers: frozenset[int]
    revises: tuple[str, ...] | None


PHASE_DIAGRAM = Stage(frozenset({1, 6, 7, 9}), ("vaporPressure", "sublimationPressure"))
VOLUMETRIC = Stage(frozenset({2, 3, 4, 5}), ("virialCoefficient", "vaporNonideality"))
ALL_BLOCKS = Stage(frozenset(constraint.number for constraint in CONSTRAINTS), None)


def enforce(subject: Subject, stage: Stage) -> None:
    """A stage starts from the curves' own fits, so that no constraint counts twice.

    In a conflict, the curve that yields most has its uncertainty widened. If that leaves the constraints
    unmet or a shape invalid, the constraint to blame is given up. Both are noted on the curves.
    """
    active = _applicable(subject, stage)
    names = {name for constraint in active for name in constraint.curves} | subject.models.keys() & set(
        _AUXILIARY
    )
    own = {name: _own_fit(subject, name) for name in sorted(names)}
    notes: dict[str, list[str]] = {name: [] for name in own}
    while active:
        found, widened = _reconciled(own, active)
        if _is_acceptable(found):
            break
        costs = {c: _cost_without(own, active, c) for c in active}
        blamed = min(costs, key=costs.__getitem__)
        del active[blamed]
        for name in blamed.curves:
            notes[name].append(f"Not consistent with {blamed.name}: the evidence conflicts.")
    else:
        found, widened = Adjustment(own, {}, 0.0), set()
    for name, model in found.models.items():
        if model.basis != "reference" and name in (stage.revises or own):
            met = sorted({constraint.number for constraint in active if name in constraint.curves})
            said = [
                f"Fitted together with other properties, under constraints {', '.join(map(str, met))}."
            ] * bool(met)
            said += ["Its uncertainty is widened: its data conflict with other properties."] * (
                name in widened
            )
            subject.unconstrained.setdefault(name, subject.models[name])
            subject.models[name] = replace(model, notes=(*model.notes, *said, *notes[name]))
    for constraint in active:
        if constraint.extends:
            _extend_range(subject, constraint.extends, constraint.curves[0])
        if constraint.guides and stage.revises is None:
            _lessen_drift(subject, constraint.curves[0], constraint.curves[1:])


def _lessen_drift(subject: Subject, name: str, guides: tuple[str, ...]) -> None:
    """Measured curves guide one whose only stretch without data, down to the melting point, they span."""
    model, melting = subject.models[name], subject.models.get("normalFreezingPoint")
    if model.basis == "reference" or not melting or model.T_range[1] < model.constants["T_high"]:
        return
    others = [subject.models[guide] for guide in guides]
    if all(one.basis != "predicted" and one.T_range[0] < 1.1 * melting.value for one in others):
        subject.models[name] = replace(model, constants={**model.constants, "drift": _GUIDED_DRIFT})


def _extend_range(subject: Subject, name: str, informant: str) -> None:
    """A curve that follows from another has that one's evidence too."""
    model, (low, high) = subject.models[name], subject.models[informant].T_range
    if model.basis != "reference":
        low = min(model.T_range[0], max(low, model.constants["T_low"]))
        high = max(model.T_range[1], min(high, 0.98 * model.constants["T_high"]))
        subject.models[name] = replace(model, T_range=(low, high))


def _own_fit(subject: Subject, name: str) -> Model:
    model = subject.unconstrained.get(name, subject.models[name])
    # A reference equation does not yield.
    return _widened(model, 0.0) if model.basis == "reference" else model


def _applicable(subject: Subject, stage: Stage) -> dict[Constraint, Violations]:
    found = {}
    for constraint in CONSTRAINTS:
        if constraint.number in stage.numbers and subject.models.keys() >= set(constraint.curves):
            is_free = any(subject.models[name].basis != "reference" for name in constraint.curves)
            if is_free and (violations := constraint.prepare(subject)):
                found[constraint] = violations
    return found


def _widened(model: Model, factor: float) -> Model:
    return replace(model, covariance=as_rows(np.array(model.covariance) * factor**2))


def _adjusted(models: Mapping[str, Model], active: Mapping[Constraint, Violations]) -> Adjustment:
    free = {name: model for name, model in models.items() if model.basis != "reference"}
    bounds = [rule for name, model in free.items() for rule in shapes.as_constraints(name, model)]
    bounds += [violations for constraint, violations in active.items() if constraint.is_bound]
    return adjust(
        models, [violations for constraint, violations in active.items() if not constraint.is_bound], bounds
    )


def _reconciled(
    own: Mapping[str, Model], active: Mapping[Constraint, Violations]
) -> tuple[Adjustment, set[str]]:
    models, widened = dict(own), set()
    found = _adjusted(models, active)
    for _ in range(_MOST_WIDENINGS):
        farthest = max(found.moves, key=found.moves.__getitem__)
        if found.moves[farthest] < _FARTHEST_MOVE:
            break
        models[farthest] = _widened(models[farthest], min(found.moves[farthest] / 2, _MOST_WIDENING))
        widened.add(farthest)
        found = _adjusted(models, active)
    return found, widened


def _is_acceptable(found: Adjustment) -> bool:
    revised = {name: model for name, model in found.models.items() if model.basis != "reference"}
    return found.cost < _WORST_COST and not any(shapes.fault(name, model) for name, model in revised.items())


def _cost_without(
    own: Mapping[str, Model], active: Mapping[Constraint, Violations], left_out: Constraint
) -> tuple[bool, float]:
    others = {constraint: violations for constraint, violations in active.items() if constraint != left_out}
    found = _adjusted(own, others) if others else Adjustment(dict(own), {}, 0.0)
    return not _is_acceptable(found), found.cost
