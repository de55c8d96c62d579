"""The stream calculator: a flash, the properties of its phases, and where each uncertainty comes from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from tde_api.v1 import common_pb2
from tde_api.v1 import streams_pb2 as api
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.models import table
from tde_core.streams.package import FAMILIES, MAX_COMPOUNDS
from tde_server.services import packages, streams
from tde_server.web import wording
from tde_server.web.pages.subjects import address
from tde_server.web.visit import Page, Visit, parsed
from tde_server.web.wording import Unit

# By the name of its field: what the service calls it, and its unit.
STATE = {
    "T": ("temperature", Unit("K")),
    "p": ("pressure", Unit("kPa", 1e-3)),
    "vf": ("vapor_fraction", Unit("")),
    "h": ("enthalpy", Unit("J/mol")),
    "s": ("entropy", Unit("J/(mol K)")),
}
_PROPERTIES = {
    "density": "Mass",
    "heatCapacityCp": "Mole",
    "viscosity": "Mole",
    "thermalConductivity": "Mole",
}


@dataclass(frozen=True)
class _Result:
    """One number. `parts` are those of its uncertainty, whose squares add up to that of the whole."""

    key: str
    title: str
    unit: Unit
    value: float = float("nan")
    uncertainty: float = 0.0
    parts: Sequence[tuple[common_pb2.Origin, float]] = ()
    remark: str = ""

    @property
    def shares(self) -> list[tuple[common_pb2.Origin, float, float]]:
        found = [(origin, part, (part / self.uncertainty) ** 2) for origin, part in self.parts if part > 0]
        return sorted(found, key=lambda one: -one[2])


def page(visit: Visit) -> Page:
    rows = list(zip_longest(visit.args.getlist("c"), visit.args.getlist("z"), fillvalue=""))[:MAX_COMPOUNDS]
    rows = [(name.strip(), amount.strip()) for name, amount in rows if name.strip() or amount.strip()]
    shown: dict[str, Any] = {}
    if "T" in visit.args or "p" in visit.args:
        request = _request(visit, rows)
        if not visit.errors:
            with visit.reading("state"):
                shown = _calculated(visit, request)
    body = visit.render(
        "stream.html",
        rows=[*rows, *[("", "")] * max(1, 3 - len(rows))],
        state=STATE,
        models=["auto", *FAMILIES],
        gases=["auto", *table.GAS_MODELS],
        shown=shown,
    )
    return Page("Stream", body)


def _request(visit: Visit, rows: list[tuple[str, str]]) -> api.FlashRequest:
    request = api.FlashRequest(budget=True)
    handle = request.package
    handle.at, handle.model, handle.gas = visit.pinned, visit.text("model"), visit.text("gas")
    for at, (name, amount) in enumerate(rows or [("", "")]):
        with visit.reading(f"c{at}"):
            if not name:
                raise InvalidInput("give a compound")
            handle.compounds.append(address(visit.evaluator.resolve(name)))
            request.z.append(parsed(amount, "") if amount else -1.0 if rows[1:] else 1.0)
            if request.z[-1] < 0:
                raise InvalidInput("give an amount, of zero or more")
    given = [name for name in STATE if visit.text(name)]
    for name in given:
        with visit.reading(name):
            value = parsed(visit.text(name), STATE[name][1].name)
            if (name in ("T", "p") and value <= 0) or (name == "vf" and not 0 <= value <= 1):
                raise InvalidInput("it must be from 0 to 1" if name == "vf" else "it must be above zero")
            getattr(request, STATE[name][0]).append(value)
    if len(given) != 2:
        visit.errors["state"] = f"Give two of these five, not {len(given)}."
    for name, unit in (("T", STATE["T"][1]), ("p", STATE["p"][1])):
        with visit.reading(f"U{name}"):
            if doubt := visit.quantity(f"U{name}", ""):
                if doubt < 0 or name not in given:
                    raise InvalidInput("it must be positive, and of a variable that is given")
                request.variations[name] = doubt / unit.factor
    return request


def _calculated(visit: Visit, request: api.FlashRequest) -> dict[str, Any]:
    asked = api.OpenPackageWithProgressRequest(package=request.package)
    for step in packages.open_package_with_progress(visit.library, asked):
        if step.HasField("progress"):
            visit.job.say(f"Evaluating {step.progress.subject}", step.progress.done / step.progress.total)
    visit.job.say("Flashing, and finding the uncertainties")
    opened, pures = step.opened, visit.library.open(request.package).package.pures
    if visit.text("basis") == "mass":
        request.z[:] = [mass / pure.molar_mass for mass, pure in zip(request.z, pures, strict=True)]
    found = streams.flash(visit.library, request)
    if found.failures:
        raise NotAvailable(found.failures[0].message)

    def result(key: str, title: str, unit: Unit, read: Callable[[api.States], float]) -> _Result:
        parts = [(part.origin, read(part.uncertainty)) for part in found.budget]
        return _Result(key, title, unit, read(found.states), read(found.uncertainty), parts)

    def of_state(field: str) -> Callable[[api.States], float]:
        return lambda states: float(getattr(states, field)[0])

    def of_phase(at: int, field: str, place: int) -> Callable[[api.States], float]:
        return lambda states: float(getattr(states.phases[at], field)[place])

    state = [
        result(name, wording.title(field), unit, of_state(field)) for name, (field, unit) in STATE.items()
    ]
    phases = {}
    for at, phase in enumerate(found.states.phases):
        if phase.composition[0] == phase.composition[0]:
            column = [result(phase.name, "Share of the moles", Unit(""), of_phase(at, "fraction", 0))]
            column += [
                result(
                    f"{phase.name}.{i}",
                    f"Mole fraction of {one.name}",
                    Unit(""),
                    of_phase(at, "composition", i),
                )
                for i, one in enumerate(opened.compounds)
            ]
            phases[phase.name] = [*column, *_properties(visit, request, found.states, phase)]
    results = {one.key: (name, one) for name, column in {"": state, **phases}.items() for one in column}
    usual = max(state[:3], key=lambda one: not visit.text(one.key) and one.uncertainty > 0)
    usual = usual if usual.uncertainty > 0 else state[3]
    return {
        "opened": opened,
        "found": found,
        "state": state,
        "phases": phases,
        "chosen": results.get(visit.text("of"), ("", usual)),
        "addresses": list(request.package.compounds),
    }


def _properties(visit: Visit, flash: api.FlashRequest, at: api.States, phase: api.Phase) -> Iterator[_Result]:
    for name, basis in _PROPERTIES.items():
        request = api.GetSinglePhasePropertyRequest(
            package=flash.package,
            property=name,
            phase=phase.name,
            x=phase.composition,
            temperature=at.temperature,
            pressure=at.pressure,
            basis=basis,
            budget=True,
        )
        key, title = f"{phase.name}.{name}", wording.title(name)
        try:
            found = streams.get_single_phase_property(visit.library, request)
        except NotAvailable as error:
            yield _Result(key, title, Unit(""), remark=str(error))
            continue
        values, parts = found.values, [(part.origin, part.uncertainty[0]) for part in found.budget]
        remarks = [wording.basis(values.basis), *["extrapolated"] * values.extrapolated[0]]
        remark = values.failures[0].message if values.failures else ", ".join(remarks)
        yield _Result(
            key, title, wording.unit(values.unit), values.value[0], values.uncertainty[0], parts, remark
        )
