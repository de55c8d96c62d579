"""The form for solvent design, and its ranked results."""

from tde_api.v1 import solvents_pb2 as api
from tde_core.errors import InvalidInput
from tde_core.streams import properties
from tde_server.services import solvents
from tde_server.web import wording
from tde_server.web.pages.subjects import address
from tde_server.web.visit import Page, Visit

TASKS = {
    "solid": "Dissolve a solid",
    "selective": "Dissolve one solid and not another",
    "extract": "Extract from a liquid",
}
_OF_SOLVENTS = ("normalBoilingPoint", "normalFreezingPoint", "viscosityOfLiquid", "liquidMassDensity")


def page(visit: Visit) -> Page:
    # They load RDKit and UNIFAC's tables.
    from tde_core.solvents import classes, pools, tasks

    task = properties.identifier(visit.text("task", "solid"), TASKS, "task")
    roles, figures = tasks.TASKS[task].ROLES, tasks.TASKS[task].FIGURES
    limits = {name: wording.Unit("") for name in figures}
    limits |= {name: wording.unit(properties.UNITS[name]) for name in _OF_SOLVENTS}
    found, request = None, api.FindSolventsRequest(task=task, at=visit.pinned)
    if "T" in visit.args:
        _fill(visit, request, roles, limits)
        with visit.reading("solute", "count"):
            if not visit.errors:
                visit.job.say("Ranking the solvents")
                found = solvents.find_solvents(visit.library, request)
    body = visit.render(
        "solvents.html",
        task=task,
        tasks=TASKS,
        roles=roles,
        limits=limits,
        classes=classes.CLASSES,
        pools=pools.POOLS,
        bases=tasks.BASES,
        found=found,
        request=request,
    )
    return Page("Solvents", body)


def _fill(
    visit: Visit, request: api.FindSolventsRequest, roles: tuple[str, ...], limits: dict[str, wording.Unit]
) -> None:
    for role in roles:
        with visit.reading(role):
            request.compounds.append(address(visit.evaluator.resolve(visit.text(role))))
    with visit.reading("T"):
        request.temperature = visit.quantity("T", "K") or 0.0
        if request.temperature <= 0:
            raise InvalidInput("give a temperature above 0 K")
    with visit.reading("count"):
        count = visit.quantity("count", "", "25") or 0.0
        if not (count.is_integer() and 0 < count < 2**31):
            raise InvalidInput("give a whole number, from 1")
        request.count = int(count)
    for name, unit in limits.items():
        for side in ("least", "greatest"):
            with visit.reading(f"{side}.{name}"):
                if (value := visit.quantity(f"{side}.{name}", "K" * (unit.name == "K"))) is not None:
                    setattr(request.limits.add(name=name), side, value / unit.factor)
    request.include.extend(visit.args.getlist("include"))
    request.exclude.extend(visit.args.getlist("exclude"))
    request.models, request.pool = visit.text("models"), visit.text("pool")
