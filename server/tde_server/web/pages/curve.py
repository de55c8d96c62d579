"""One property of a compound: its curve and points, their sources, its equation, and a table."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from tde_core.constants import Floats
from tde_core.errors import InvalidInput
from tde_core.evaluation.point_fates import BY_THE_USER
from tde_core.evaluation.results import ALTERNATIVE_FAMILIES
from tde_core.formats.exports import spreadsheets
from tde_core.streams import properties
from tde_server.web import equations, wording
from tde_server.web.curve_charts import CurveChart
from tde_server.web.pages.subjects import OneCompound
from tde_server.web.visit import Download, Page, Visit, parsed

_MOST_ROWS = 2000
_TAKE_PRESSURE = ("liquidMassDensity", "vaporMassDensity")


def page(visit: Visit) -> Page:
    shown = OneCompound(visit)
    return section(shown, _name(shown))


def section(shown: OneCompound, name: str) -> Page:
    visit, model, runs = shown.visit, shown.model(name), shown.runs(name)
    drawn, table, alternatives = CurveChart(shown.pure, name, model, runs, _zoom(visit)), None, []
    visit.job.say(f"Drawing {shown.compound.name}")
    T, p = _conditions(shown, name)
    if not visit.errors:
        with visit.reading("p"):
            table = properties.pure_property(shown.pure, name, T, p)
    with visit.reading("family"):
        for asked in filter(None, visit.args.getlist("family")):
            family = properties.identifier(asked, ALTERNATIVE_FAMILIES, "family of equations")
            refits = visit.evaluator.alternatives(visit.text("c"), family, data_only=shown.data_only)
            alternatives.append((family, refits.by_property.get(name)))
    is_fitted = shown.is_fitted(name)
    unfitted = None if is_fitted else visit.evaluator.pure(visit.text("c"), data_only=True)
    own = (
        unfitted.models.get("vaporNonideality" if name == "vaporMassDensity" else name) if unfitted else model
    )
    meaning = f"y is the property{f' in {properties.UNITS[name]}' if properties.UNITS[name] else ''}"
    if "ceiling" in model.constants:
        meaning = f"The property in {properties.UNITS[name]} is ceiling − y"
    elif name == "vaporMassDensity":
        meaning = "The saturated vapor has Z = 1 − y p/pc, where p is the vapor pressure"
    body = visit.render(
        "curve.html",
        shown=shown,
        name=name,
        model=model,
        unit=wording.unit(properties.UNITS[name], name),
        picture=drawn.whole(),
        beyond_scale=drawn.beyond_scale,
        crowd=drawn.crowd,
        other_states=sum(len(run.T) for run in runs if run.is_of_another_state),
        by_user=[run for run in runs if run.reason == BY_THE_USER],
        has_points=bool(runs),
        is_fitted=is_fitted,
        sources=own.sources if own else (),
        equation=equations.described(model, meaning=f"{meaning}, and T is in K."),
        alternatives=alternatives,
        families=ALTERNATIVE_FAMILIES,
        T=T,
        table=table,
        takes_pressure=name in _TAKE_PRESSURE,
        points=list(_points(shown, name)) if visit.is_file else [],
    )
    return Page(f"{wording.title(name)} of {shown.compound.name}", body)


def points(visit: Visit) -> Page:
    shown = OneCompound(visit)
    name = _name(shown)
    unit = wording.unit(properties.UNITS[name], name)
    body = visit.render("points.html", shown=shown, name=name, unit=unit, points=list(_points(shown, name)))
    return Page(f"Points: {wording.title(name)} of {shown.compound.name}", body)


def points_file(visit: Visit) -> Download:
    shown = OneCompound(visit)
    name = _name(shown)
    unit = properties.UNITS[name] or "1"
    head = [
        "T (K)",
        *(f"{what} ({unit})" for what in (name, "U95", "evaluated")),
        "source",
        "DOI",
        "rejected",
    ]
    return _sheet(shown, f"{name} points", head, _points(shown, name))


def table_file(visit: Visit) -> Download:
    shown = OneCompound(visit)
    name = _name(shown)
    T, p = _conditions(shown, name)
    for field, message in visit.errors.items():
        raise InvalidInput(f"{field}: {message}")
    found, unit = properties.pure_property(shown.pure, name, T, p), properties.UNITS[name] or "1"
    head = ["T (K)", "p (Pa)", f"{name} ({unit})", f"U95 ({unit})", "basis", "remark"]
    remarks = np.select([found.status != 0, found.extrapolated], ["out of range", "extrapolated"], "")
    rows = [
        (float(T[i]), "" if p is None else float(p[0]), float(value), float(U), found.basis, str(remarks[i]))
        for i, (value, U) in enumerate(zip(found.value, found.uncertainty, strict=True))
    ]
    return _sheet(shown, name, head, rows)


def _name(shown: OneCompound) -> str:
    name = properties.identifier(shown.visit.text("property"), [*shown.curves, *shown.missing], "property")
    shown.model(name)
    return name


def _zoom(visit: Visit) -> tuple[float, float] | None:
    with visit.reading("zoom"):
        ends = [parsed(end.strip(), "K") for end in visit.text("zoom").split(":") if visit.text("zoom")]
        if ends and not (len(ends) == 2 and 0 < ends[0] < ends[1] - 0.001 < 1e5):
            raise InvalidInput("give FROM:TO, such as 280:350")
        return (ends[0], ends[1]) if ends else None
    return None


def _conditions(shown: OneCompound, name: str) -> tuple[Floats, Floats | None]:
    """By default, round temperatures across the evidence."""
    visit, (low, high), p = shown.visit, shown.model(name).T_range, None
    step = next(one for one in (0.1, 0.5, 1, 2, 5, 10, 20, 25, 50, 100, 200, 1e4) if high - low < 12 * one)
    T = np.round(step * np.arange(math.ceil(low / step), math.floor(high / step) + 1), 6).astype(float)
    T = T if len(T) else np.array([low])
    if not visit.is_file:
        with visit.reading("T"):
            T = _temperatures(visit.text("T")) if visit.text("T") else T
        with visit.reading("p"):
            p = visit.quantity("p", "kPa")
    return T, None if p is None else np.array([p])


def _temperatures(text: str) -> Floats:
    """Values and ranges FROM:TO:STEP, between semicolons or after a comma and a space."""
    found: list[float] = []
    for part in text.replace(", ", ";").strip("; ").split(";"):
        pieces = [piece.strip() for piece in part.split(":")]
        if len(pieces) not in (1, 3):
            raise InvalidInput("a range is FROM:TO:STEP, such as 300:400:10")
        ends = [parsed(piece, "K") for piece in pieces[:2]]
        if min(ends) <= 0:
            raise InvalidInput("a temperature must be above 0 K")
        if pieces[2:]:
            step = parsed(pieces[2], "")
            if not (step > 0 and 0 <= (ends[1] - ends[0]) / step < _MOST_ROWS):
                raise InvalidInput(f"the step, in K, must lead up to the end in under {_MOST_ROWS} steps")
            ends = np.round(np.arange(ends[0], ends[1] + 1e-6 * step, step), 9).tolist()
        found += ends
        if len(found) > _MOST_ROWS:
            raise InvalidInput(f"a table has up to {_MOST_ROWS} rows")
    return np.array(found)


def _points(shown: OneCompound, name: str) -> Iterator[tuple[float, float, float, float, str, str, str]]:
    """T, the value and its uncertainty, the curve's value, the source, its DOI, and any reason to reject."""
    runs = sorted(shown.runs(name), key=lambda run: (run.label, run.reason))
    T = np.array([t for run in runs for t in run.T])
    curve = iter(properties.pure_property(shown.pure, name, T).value.tolist() if runs else ())
    for run in runs:
        for point in zip(run.T, run.value, run.uncertainty, strict=True):
            yield *point, next(curve), wording.author(run.label), run.doi, run.reason


def _sheet(shown: OneCompound, what: str, head: list[str], rows: Iterable[Sequence[float | str]]) -> Download:
    stamp = [shown.compound.name, shown.visit.view.name, shown.visit.pinned]
    content = spreadsheets.as_csv([[*head, "compound", "version", "at"], *([*row, *stamp] for row in rows)])
    return Download(f"{shown.compound.name} {what}.csv", "text/csv", content)
