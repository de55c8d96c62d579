"""The control centre of a compound's equation of state: weights and ranges, the adequacy as it moves, and stop."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from markupsafe import Markup

from tde_api.v1 import eos_pb2 as api
from tde_core.errors import NotAvailable
from tde_core.evaluation import point_fates
from tde_core.evaluation.eos.options import CONSTRAINTS, MODELS, PROPERTIES, Options
from tde_core.streams import fluid_properties, frozen, properties
from tde_server.services import eos
from tde_server.web import charts, wording
from tde_server.web.charts import Line, Panel
from tde_server.web.jobs import Job
from tde_server.web.marks import Marks
from tde_server.web.pages.subjects import OneCompound
from tde_server.web.visit import Download, Page, Redirect, Visit

_PATH = "/compound/fit"
_DRAWN = ("vaporPressure", "liquidMassDensity", "heatCapacityOfLiquid", "speedOfSoundInLiquid")

# The latest reply, and at the end the plots of the deviations by property.
_State = tuple[api.FitEquationResponse, dict[str, Markup]]


def page(visit: Visit) -> Page:
    shown, job = OneCompound(visit), visit.running(_PATH)
    is_live = bool(job and not job.done.is_set())
    reply, pictures = job.state if job and job.state else (None, {})
    body = visit.render(
        "eos_fit.html",
        shown=shown,
        job=job,
        is_live=is_live,
        reply=reply,
        pictures=pictures,
        scores={score.name: score for score in reply.scores} if reply else {},
        models=list(MODELS),
        groups={"Property": PROPERTIES, "Constraint": CONSTRAINTS},
    )
    return Page(f"Equation of state of {shown.compound.name}", body, is_live)


def start(visit: Visit) -> Page | Redirect:
    request = _request(visit)
    if visit.errors:
        return page(visit)

    def work(job: Job) -> _State:
        job.note = "Evaluating the compound, and gathering its points"
        for reply in eos.fit_equation(visit.library, request):
            job.state, job.note = (reply, {}), reply.stage.capitalize()
            if job.stopping.is_set() and reply.best.values and not reply.HasField("result"):
                job.note = "Stopping: finding the uncertainty of the best equation so far"
                request.stop_at.CopyFrom(reply.best)
                *_, reply = eos.fit_equation(visit.library, request)
                break
        with np.errstate(all="ignore"):
            return reply, dict(_deviations(visit, reply))

    return visit.start(_PATH, work)


def package(visit: Visit) -> Download:
    job = visit.running(_PATH)
    if not (job and job.state and job.state[0].result.document):
        raise NotAvailable("the server no longer remembers this fit: run it again")
    reply = job.state[0]
    return Download(
        f"{reply.compound.name} {reply.best.equation}.json", "application/json", reply.result.document
    )


def _request(visit: Visit) -> api.FitEquationRequest:
    """`Options` checks each field as it is read, so that its message lands beside the right one."""
    request = api.FitEquationRequest(
        compound=visit.text("c"), at=visit.pinned, global_search=bool(visit.text("global_search"))
    )
    with visit.reading("model"):
        request.model = properties.identifier(visit.text("model", "span-wagner"), MODELS, "equation of state")
    for name in (*PROPERTIES, *CONSTRAINTS):
        with visit.reading(name):
            if (weight := visit.quantity(name, "")) is not None:
                request.weights.update(Options(weights={name: weight}).weights)
    ends = [0.0, np.inf]
    for at, name in enumerate(("T_low", "T_high")):
        with visit.reading(name):
            if (value := visit.quantity(name, "K")) is not None:
                ends[at] = value
                request.temperature_range[:] = Options(T_range=(ends[0], ends[1])).T_range
    with visit.reading("p_high"):
        if (value := visit.quantity("p_high", "kPa")) is not None:
            request.highest_pressure = Options(p_high=value).p_high
    if visit.text("like"):
        with visit.reading("like"):
            visit.evaluator.resolve(visit.text("like"))
            request.start_compound = visit.text("like")
    return request


def _deviations(visit: Visit, reply: api.FitEquationResponse) -> Iterator[tuple[str, Markup]]:
    """Of the points on the saturation curve that the evaluation from the data alone kept."""
    pure = frozen.parse(reply.result.document.encode(), "the fitted equation")[0].pures[0]
    runs = point_fates.of_compound(visit.evaluator, visit.text("c"), data_only=True).runs
    for name in _DRAWN:
        used = [run for run in runs.get(name, ()) if not run.reason]
        if not used:
            continue
        T = np.concatenate([run.T for run in used])
        with suppress(NotAvailable):
            found = fluid_properties.fluid_property(pure, name, T, None).value
            misses = 100 * (np.concatenate([run.value for run in used]) / found - 1)
            if np.isfinite(misses).any():
                parts = np.split(misses, np.cumsum([len(run.T) for run in used]))
                marks = [
                    Marks(np.array(r.T), part, tip=r.label) for r, part in zip(used, parts, strict=False)
                ]
                limit = 1.5 * float(np.nanquantile(np.abs(misses), 0.97)) or 1.0
                zero = Line(np.array([T.min(), T.max()]), np.zeros(2))
                panel = Panel("Deviation / %", [zero, *marks], limits=(-limit, limit), height=1.9)
                yield wording.title(name), charts.chart("Temperature / K", [panel], width=4.9)
