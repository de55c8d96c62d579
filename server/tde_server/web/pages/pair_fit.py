"""The control centre of a pair's activity models: weights and terms, the adequacy as it is found, and stop."""

from dataclasses import dataclass, field, replace
from functools import partial

from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.binary import measurements, on_demand, pre_evaluated
from tde_core.evaluation.binary.options import Options
from tde_core.evaluation.binary.results import Fitted
from tde_core.evaluation.results import Pure
from tde_core.models import liquid, table
from tde_core.streams import frozen, opening, properties
from tde_core.streams.package import distinct
from tde_server.library import View
from tde_server.web import wording
from tde_server.web.jobs import Job
from tde_server.web.pages import pair as pair_pages
from tde_server.web.pages.subjects import TwoCompounds
from tde_server.web.visit import Download, Page, Redirect, Visit

_PATH = "/pair/fit"
_KINDS = (measurements.VLE, measurements.LLE, measurements.SLE, measurements.ACTIVITY, measurements.ENTHALPY)


@dataclass(frozen=True)
class _Run:
    """`fits` has each equation's best so far, and `finished` names those that ran to their end."""

    pures: tuple[Pure, ...]
    gas: str
    view: View
    is_unweighted: bool
    fits: dict[str, Fitted] = field(default_factory=dict)
    finished: tuple[str, ...] = ()


def page(visit: Visit) -> Page:
    shown, job = TwoCompounds(visit), visit.running(_PATH)
    is_live = bool(job and not job.done.is_set())
    run: _Run | None = job.state if job else None
    fits = run.fits if run else {}
    points: dict[str, dict[str, int]] = {}
    for equation, fit in fits.items():
        for one in fit.sets:
            points.setdefault(one.quantity, {}).setdefault(equation, 0)
            points[one.quantity][equation] += one.used
    keys = [compound.key for compound in shown.compounds]
    body = visit.render(
        "pair_fit.html",
        shown=shown,
        job=job,
        run=run,
        is_live=is_live,
        is_pre_evaluated=bool(pre_evaluated.standing(visit.evaluator.snapshot, keys)),
        points=points,
        equations={name: pair_pages.equation_of(fit.model) for name, fit in fits.items() if fit.model},
        kinds=_KINDS,
        models=table.LIQUID_MODELS,
        gases=["auto", *table.GAS_MODELS],
        letters=liquid.TERMS,
    )
    return Page(f"Control centre: {shown.name}", body, is_live)


def start(visit: Visit) -> Page | Redirect:
    # It loads the evaluations, which take seconds.
    from tde_core.evaluation.binary import steering

    shown, weights, equations = TwoCompounds(visit), {}, []
    with visit.reading("equation"):
        asked = dict.fromkeys(visit.args.getlist("equation"))
        equations = [properties.identifier(one, table.LIQUID_MODELS, "activity model") for one in asked]
        if not equations:
            raise InvalidInput("give at least one equation")
    with visit.reading("gas"):
        gas = properties.identifier(visit.text("gas", "auto"), ["auto", *table.GAS_MODELS], "gas model")
    with visit.reading("term"):
        options = Options("", "".join(sorted(visit.args.getlist("term"))), bool(visit.text("symmetric")))
    for kind in _KINDS:
        with visit.reading(kind):
            weights[kind] = visit.quantity(kind, "", "1") or 0.0
            steering.check_weight(kind, weights[kind])
    if visit.errors:
        return page(visit)

    def watch(job: Job, equation: str, stage: str, found: Fitted | None) -> None:
        best = job.state.fits.get(equation)
        if found and not (best and _score(best) <= _score(found)):
            job.state = replace(job.state, fits=job.state.fits | {equation: found})
        job.say(f"{wording.title(equation)}: {stage}", len(job.state.finished) / len(equations))

    def work(job: Job) -> _Run:
        job.say(f"Evaluating {' and '.join(shown.names)}")
        given, order = distinct(visit.evaluator, shown.asked)
        pures = tuple(given[i] for i in order)
        chosen = replace(options, gas=on_demand.usual_gas(visit.evaluator, pures) if gas == "auto" else gas)
        job.state = run = _Run(pures, chosen.gas, visit.view, set(weights.values()) == {1.0})
        for equation in equations:
            found = steering.fit(
                visit.evaluator, pures, equation, chosen, weights, partial(watch, job, equation)
            )
            job.state = run = replace(
                run, fits=run.fits | {equation: found}, finished=(*run.finished, equation)
            )
        return run

    return visit.start(_PATH, work)


def package(visit: Visit) -> Download:
    """One fit of a run as a frozen package, which `tde flash` and the server can use."""
    job, equation = visit.running(_PATH), visit.text("equation")
    run: _Run | None = job.state if job else None
    if not run or equation not in run.fits:
        raise NotAvailable("the server no longer remembers this fit: run it again")
    model = run.fits[equation].model
    if model is None:
        raise NotAvailable(run.fits[equation].missing)
    # All but the pair's own model is as in any package, the models of its excess properties too.
    recipe = opening.Recipe(tuple(pure.identifier for pure in run.pures), "ideal", run.gas)
    usual = opening.open_package(visit.library.evaluator(run.view), recipe)
    fitted = replace(usual, model=equation, pairs={(0, 1): model}, why="fitted in the control centre")
    stamp, names = visit.library.stamp(run.view), "+".join(pure.compound.name for pure in run.pures)
    origin = frozen.Origin(stamp.version, stamp.digest, stamp.user_data_digest, stamp.engine)
    return Download(f"{names} {equation}.json", "application/json", frozen.freeze(fitted, origin))


def _score(fit: Fitted) -> float:
    return fit.candidates[0].score or 0.0
