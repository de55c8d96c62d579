"""One property from its series and its prior: screening, choice of terms, tests and fall-backs.

This is the sequence of part 1 of the papers, Figure 3.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tde_core.constants import COVERAGE, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import shapes
from tde_core.evaluation.pure.priors import Candidate, Prior
from tde_core.fitting import laboratories
from tde_core.fitting.constrained import adjust
from tde_core.fitting.points import Fit
from tde_core.models.model import Model, as_rows, constant
from tde_core.prediction.groups import Estimate

FAR_FROM_PREDICTION = "far from the prediction"
NO_EVIDENCE = "it has no data, and no prediction applies"

# Evidence at one temperature still holds this far from it, in K.
_REACH = 1.0
# In expanded uncertainties of the prediction, for one point; a paper with several gets twice the room.
_SCREEN = 3.0
# More terms must raise ln(evidence) by this much.
_WORTH_MORE_TERMS = 3.0
# Q is a mean square: deviations of ten times the uncertainties.
_WORST_QUALITY = 100.0
_MOST_PAPERS_DROPPED = 4
# A paper whose variance must be multiplied by more than this disagrees with the curve.
_MISFIT, _FEW_PAPERS = 4.0, 6
# χ² that a valid shape may cost.
_WORST_COST_OF_SHAPE = 16.0
# The errors of predictions are not normal: 95 % of them need this much more room.
_HEAVY_TAILS = 1.2
# The share of the laboratories' errors that is common to all of them, and does not average out.
_COMMON = 0.7


def fit_curve(name: str, series: Sequence[Series], prior: Prior, unstated: float) -> Model:
    """Without usable data this is the prior alone. `name` selects the test of shape."""
    candidates = [candidate.given(prior.anchors) for candidate in prior.candidates]
    series, notes = within_range(series, prior), []
    screened = screened_by(series, candidates[0])
    if prior.anchors and _overrule(series, screened):
        candidates, screened = list(prior.candidates), screened_by(series, prior.candidates[0])
        notes.append("The prediction from the structure is set aside: several sources contradict it.")
    series = series if _overrule(series, screened) else screened
    series = _without_dissenter(series, candidates[min(1, len(candidates) - 1)], unstated)
    for attempt in _with_fewer_papers(series, candidates[0]):
        for candidate in _by_merit(attempt, candidates, unstated):
            model, quality = _fitted(attempt, candidate, unstated)
            model = _held_to_shape(name, model)
            fault = shapes.fault(name, model) or ("it misses the data" if quality > _WORST_QUALITY else "")
            if not fault:
                notes.append(f"Beyond the data it leans on {prior.method}.")
                if prior.basis == "reference" and prior.T_range:
                    # Data only refine a reference correlation, which is evidence over its whole range.
                    model = replace(model, basis="reference", T_range=tuple(map(float, prior.T_range)))
                return replace(
                    model, sources=prior.sources + model.sources, notes=(*dict.fromkeys(notes), *model.notes)
                )
            notes.append(f"A fit with {len(candidate.mean)} terms was refused: {fault}.")
    return _predicted(name, series, prior, candidates[0], list(dict.fromkeys(notes)))


def fit_constant(series: Sequence[Series], unstated: float, estimate: Estimate | None = None) -> Model:
    """The estimate screens the data, and stands in where none are left."""
    if estimate:
        room = _SCREEN * estimate.uncertainty / estimate.value
        screened = [
            part
            for one in series
            for part in one.without(
                np.abs(np.log(np.abs(one.values) / estimate.value)) > np.hypot(room, one.uncertainty),
                FAR_FROM_PREDICTION,
            )
        ]
        series = series if _overrule(series, screened) else screened
    points, values = evidence.joined(series)
    if not len(values):
        if estimate is None:
            raise NotAvailable(NO_EVIDENCE)
        doubt = estimate.uncertainty * (_SCREEN if series else 1)
        sources = evidence.account(series, _NO_FIT)[1]
        return constant(estimate.value, doubt, "predicted", sources, (f"Predicted by {estimate.method}.",))
    middle = np.median(np.log(values))
    fit = laboratories.Problem(np.ones((len(values), 1)), np.log(values) - middle, points).solve(unstated)
    value = float(np.exp(middle + fit.parameters[0]))
    # Handbooks copy from one another, so their agreement adds nothing to the best of them.
    relative = max(COVERAGE * np.sqrt(fit.covariance[0, 0]), points.uncertainty[fit.kept].min())
    return constant(value, value * relative, *evidence.account(series, fit))


_NO_FIT = Fit(np.zeros(0), np.zeros((0, 0)), np.zeros(0), np.zeros(0, bool))


def within_range(series: Sequence[Series], prior: Prior) -> Sequence[Series]:
    form = prior.candidates[0].form
    return evidence.excluding(
        series, form.T_low * (1 - 1e-9), form.T_high * (1 + 1e-9), "outside the equation's range"
    )


def _misses(series: Sequence[Series], expected: Candidate) -> list[Floats]:
    """For each usable series, its points' deviations from the prior, in their joint expanded uncertainty."""
    points, values = evidence.joined(series)
    centre, changes = expected.at(points.T)
    misses = np.abs(np.log(values) - centre) / np.sqrt(
        COVERAGE**2 * np.sum(changes**2, axis=1) + points.uncertainty**2
    )
    return np.split(misses, np.flatnonzero(np.diff(points.data_set)) + 1) if len(values) else []


def screened_by(series: Sequence[Series], expected: Candidate) -> list[Series]:
    parts = [one for one in series if one.reason]
    for one, misses in zip(evidence.usable(series), _misses(series, expected), strict=True):
        is_study = one.basis == "experimental" and len(one.T) > 2
        parts += one.without(misses > _SCREEN * (2 if is_study else 1), FAR_FROM_PREDICTION)
    return parts


def _overrule(series: Sequence[Series], screened: Sequence[Series]) -> bool:
    """Whether most of several sources lose their points to the prediction, which is then the one at fault."""
    doubted = {one.citation for one in screened if one.reason == FAR_FROM_PREDICTION}
    return len(doubted) > max(1, len({one.citation for one in evidence.usable(series)}) / 2)


def _without_dissenter(series: Sequence[Series], expected: Candidate, unstated: float) -> Sequence[Series]:
    """Among a few papers, reweighting can settle on a compromise that suits none of them.

    If the others agree once one is left out, that one is at fault.
    """
    papers = list(dict.fromkeys(one.citation for one in evidence.usable(series)))
    if not 2 < len(papers) <= _FEW_PAPERS:
        return series

    def misfits(some: Sequence[Series]) -> Floats:
        return problem_of(some, expected).solve(unstated).weights.factor

    if np.mean(misfits(series) > _MISFIT) <= 0.5:
        return series
    trials = [
        [
            replace(one, reason=one.reason or evidence.OUTLIER) if one.citation == paper else one
            for one in series
        ]
        for paper in papers
    ]
    worst = [misfits(trial).max() for trial in trials]
    return trials[int(np.argmin(worst))] if min(worst) < _MISFIT else series


def _with_fewer_papers(series: Sequence[Series], expected: Candidate) -> Iterator[Sequence[Series]]:
    """All the data, then without one paper after another, beginning with the farthest from the prior."""
    for _ in range(_MOST_PAPERS_DROPPED + 1):
        if not (usable := evidence.usable(series)):
            return
        yield series
        # What bends a curve is a set's own trend, so its spread about the prior counts beside its distance.
        strain = [np.ptp(misses) + 0.3 * misses.mean() for misses in _misses(series, expected)]
        worst = usable[int(np.argmax(strain))].citation
        reason = "no valid curve fits it together with the other data"
        series = [
            replace(one, reason=one.reason or reason) if one.citation == worst else one for one in series
        ]


def problem_of(series: Sequence[Series], candidate: Candidate) -> laboratories.Problem:
    points, values = evidence.joined(series)
    centre, changes = candidate.at(points.T)
    is_smoothed = np.array([one.basis != "experimental" for one in evidence.usable(series)])[points.data_set]
    return laboratories.Problem(changes, np.log(values) - centre, points, is_smoothed)


def _by_merit(series: Sequence[Series], candidates: list[Candidate], unstated: float) -> list[Candidate]:
    """The one that the data support best, and after it those with fewer terms."""
    if len(candidates) == 1 or len(np.unique(evidence.joined(series)[0].T.round())) < 6:
        return candidates[:1]
    problems = [problem_of(series, candidate) for candidate in candidates]
    weights = problems[1].solve(unstated).weights
    merits = [problem.ln_evidence(weights) - _WORTH_MORE_TERMS * i for i, problem in enumerate(problems)]
    return candidates[int(np.argmax(merits)) :: -1]


def _fitted(series: Sequence[Series], candidate: Candidate, unstated: float) -> tuple[Model, float]:
    form, directions = candidate.form, candidate.directions
    fit = problem_of(series, candidate).solve(unstated)
    T = evidence.joined(series)[0].T[fit.kept]
    common = form.through(len(candidate.mean), form.nodes(), np.ones(len(form.nodes())))
    common *= _COMMON * np.hypot(unstated, fit.disagreement)
    covariance = directions.T @ fit.covariance @ directions + np.outer(common, common)
    basis, sources = evidence.account(series, fit)
    model = replace(
        form.model(candidate.mean + fit.parameters @ directions),
        covariance=as_rows((covariance + covariance.T) / 2),
        basis=basis,
        T_range=(float(max(T.min() - _REACH, form.T_low)), float(min(T.max() + _REACH, form.T_high))),
        sources=sources,
    )
    return model, fit.quality


def _held_to_shape(name: str, model: Model) -> Model:
    """The nearest valid curve, if the data allow one. Most faults lie where there are no data."""
    if not (fault := shapes.fault(name, model)) or not (rules := shapes.as_constraints(name, model)):
        return model
    found = adjust({name: model}, [], rules)
    if found.cost > _WORST_COST_OF_SHAPE:
        return model
    return replace(
        model, parameters=found.models[name].parameters, notes=(*model.notes, f"Held to its shape: {fault}.")
    )


def _predicted(
    name: str, series: Sequence[Series], prior: Prior, expected: Candidate, notes: list[str]
) -> Model:
    if prior.T_range is None:
        raise NotAvailable("no valid curve fits its data" if evidence.usable(series) else NO_EVIDENCE)
    unused = [replace(one, reason=one.reason or "no valid curve fits these data") for one in series]
    # Data that had to be set aside may be right after all.
    is_contested = bool(evidence.usable(series)) or any(one.reason == FAR_FROM_PREDICTION for one in series)
    directions = expected.directions * (
        1 if prior.basis != "predicted" else _SCREEN if is_contested else _HEAVY_TAILS
    )
    model = replace(
        expected.form.model(expected.mean),
        covariance=as_rows(directions.T @ directions),
        basis=prior.basis,
        T_range=(float(prior.T_range[0]), float(prior.T_range[1])),
        sources=prior.sources + evidence.account(unused, _NO_FIT)[1],
        notes=(*notes, f"{'Predicted by' if prior.basis == 'predicted' else 'From'} {prior.method}."),
    )
    if fault := shapes.fault(name, model := _held_to_shape(name, model)):
        raise NotAvailable(f"its prediction is not valid: {fault}")
    return model
