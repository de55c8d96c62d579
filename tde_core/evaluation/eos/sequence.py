"""From a compound's evaluation to its equation of state: fitted, interrupted, or only compared with the data."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.eos import constraints, covariance, predicted, reference, search, weighting
from tde_core.evaluation.eos.case import Case, gather
from tde_core.evaluation.eos.options import MODELS, Options
from tde_core.evaluation.eos.results import Outcome, Progress
from tde_core.evaluation.eos.search import Search
from tde_core.evaluation.results import Pure
from tde_core.models.helmholtz import registry
from tde_core.models.helmholtz.surface import Surface
from tde_core.models.model import Model, as_rows, weakest

_DIMERS = "It forms dimers in the vapor, which the equation does not describe: distrust all but the liquid."


def evaluate(snapshot: Snapshot, pure: Pure, model: str, options: Options) -> Iterator[Progress | Outcome]:
    """The outcome comes last."""
    steps = _steps(snapshot, pure, model, options)
    while True:
        # States that an equation lacks come out as NaN. The setting must not reach the caller between steps.
        with np.errstate(all="ignore"):
            try:
                step: Progress | Outcome = next(steps)
            except StopIteration as end:
                step = end.value
        yield step
        if isinstance(step, Outcome):
            return


def _steps(
    snapshot: Snapshot, pure: Pure, model: str, options: Options
) -> Generator[Progress, None, Outcome]:
    if options.start and not options.fit:
        return _compared(snapshot, pure, options.start, options)
    if model == registry.REFERENCE:
        return _compared(snapshot, pure, reference.model_of(pure.compound), options)
    case = gather(snapshot, pure)
    if options.stopped_at:
        return _interrupted(case, model, options, *options.stopped_at)
    found = yield from search.fit(case, MODELS[model], options)
    return Outcome(_model(found, ()), found.progress("done"))


def _compared(snapshot: Snapshot, pure: Pure, model: Model, options: Options) -> Outcome:
    fluid = registry.fluid_of(model)
    case = gather(snapshot, pure, fluid if model.equation == registry.REFERENCE else None)
    found = Search.beginning(case, model.equation, options, fluid.surface)
    if not model.covariance:
        doubt = covariance.iterated(case, found.best, ~case.points.is_measured)
        model = replace(model, covariance=as_rows(doubt.covariance))
    found.reject()
    if model.equation == registry.REFERENCE:
        # Its predicted points are its own values, which say nothing of its adequacy.
        measured, kept = case.points.is_measured, found.kept
        found = replace(
            Search.beginning(case.where(measured), model.equation, options, fluid.surface),
            kept=kept[measured],
        )
    return Outcome(model, found.progress("read-only"))


def _interrupted(case: Case, model: str, options: Options, name: str, own: tuple[float, ...]) -> Outcome:
    if (
        name not in MODELS[model]
        or len(own) != len(registry.EQUATIONS[name].parameters)
        or not np.isfinite(own).all()
    ):
        raise InvalidInput(f"the parameters to stop at are not those of a fit of {model}")
    found = Search.beginning(case, name, options)
    found.best = found.goal.trial(name, case.fluid(Surface.of(registry.EQUATIONS[name], np.array(own))))
    if fault := constraints.unsound(case, found.best.fluid, found.lowest_temperature()):
        raise NotAvailable(f"the fit was stopped before it had an equation that can be used: {fault}")
    found.reject()
    notes = ("The fit was interrupted.", *(f"Not valid: {fault}." for fault in found.faults()))
    return Outcome(_model(found, notes), found.progress("interrupted"))


def _model(found: Search, notes: tuple[str, ...]) -> Model:
    case, best, points = found.case, found.best, found.case.points
    used = (found.goal.weights > 0) & weighting.is_in_range(points, found.options)
    evidence = points.where(used & points.is_measured if (used & points.is_measured).any() else used)
    saturated = np.nan_to_num(best.fluid.saturation(np.minimum(evidence.T, best.fluid.critical.T)).p)
    p_evidence = float(np.fmax(evidence.p, saturated).max())
    T_low = found.lowest_temperature()
    constants = {
        "Tc": case.Tc,
        "T_low": T_low,
        "T_high": max(predicted.HIGHEST_REDUCED_TEMPERATURE * case.Tc, float(evidence.T.max())),
        "p_high": constraints.highest_pressure(
            best.fluid, T_low, max(predicted.HIGHEST_PRESSURE, p_evidence)
        ),
        "p_evidence": max(p_evidence, 2e5),
    }
    if case.has_dimers:
        constants, notes = constants | {"has_dimers": 1.0}, (*notes, _DIMERS)
    if chosen := found.options.weights:
        notes = (*notes, f"Weights as asked: {', '.join(f'{k} {w:g}' for k, w in sorted(chosen.items()))}.")
    return Model(
        best.name,
        tuple(best.fluid.surface.parameters.tolist()),
        as_rows(covariance.iterated(case, best, found.kept).covariance),
        weakest(case.pure.model(name).basis for name in ("vaporPressure", "liquidMassDensity")),
        (float(evidence.T.min()), float(evidence.T.max())),
        constants,
        case.papers.sources(points, best.deviations, used, found.kept),
        (*notes, *case.prognosis.warnings),
    )
