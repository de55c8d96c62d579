"""A pair's phase diagrams and excess properties, with the measurements that lie on them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from tde_api.v1 import binary_evaluation_pb2 as api
from tde_core.constants import Floats
from tde_core.evaluation.binary.measurements import LLE, SLE, VLE, P, T, X, Y
from tde_core.evaluation.binary.pure_values import UNITS
from tde_core.models import curves, redlich_kister
from tde_core.models.model import Model
from tde_core.streams.pair_curves import ACROSS, ExcessSet
from tde_server.web import charts, wording
from tde_server.web.charts import Band, Line, Panel
from tde_server.web.marks import OTHERS, Marks
from tde_server.web.pages.subjects import TwoCompounds

_CURVES = {
    "bubble": ("bubble points", charts.COLOURS[0]),
    "dew": ("dew points", charts.COLOURS[1]),
    "binodal": ("two liquids", charts.COLOURS[2]),
    "liquidus": ("liquidus", charts.COLOURS[6]),
    "threePhase": ("three phases", charts.INK),
}
# The column that each diagram holds, how nearly a measurement must lie on it, and its two axes.
_HELD = {"isobar": (P, 0.01), "isotherm": (T, 0.0005), "isopleth": (X, 0.01)}
_AXES = {"isobar": (X, T), "isotherm": (X, P), "isopleth": (T, P), "condensed": (X, T)}
_SCALES = np.array([1, 1e-3, 1, 1])
_MOST_ISOTHERMS = 4


def tables(shown: TwoCompounds, kind: str) -> Iterator[tuple[str, str, Floats]]:
    """Each data set's source, the reason if it is rejected whole, and its rows of T, p, x and y."""
    for one in shown.pair.fitted.sets:
        if one.kind == kind and one.points:
            rows = np.array([(*row, None)[:4] for row in one.points], float)
            rows[:, X:] = shown.x(rows[:, X:])
            yield one.label, "" if one.used else one.reason, rows


def measured(shown: TwoCompounds, kind: str, fixed: float) -> Iterator[tuple[str, Marks]]:
    """By the name of the curve that they belong to."""
    across, up = _AXES[kind]
    wanted = (("binodal", LLE, X), ("liquidus", SLE, X))
    for name, of, phase in wanted if kind == "condensed" else (("bubble", VLE, X), ("dew", VLE, Y)):
        for label, reason, rows in tables(shown, of):
            rows[:, X] = rows[:, phase]
            if kind in _HELD:
                rows = rows[np.isclose(rows[:, _HELD[kind][0]], fixed, _HELD[kind][1], 0)]
            rows = _SCALES * rows[np.isfinite(rows[:, [across, up, X]]).all(axis=1)]
            words, colour = _CURVES[name]
            marks = Marks(rows[:, across], rows[:, up], None, f"{words}, measured", label, colour)
            if len(rows):
                yield name, _rejected(marks, reason) if reason else replace(marks, is_hollow=name == "dew")


def diagram(shown: TwoCompounds, drawn: api.Diagram, width: float, height: float) -> Markup | None:
    (across, up), lines = _AXES[drawn.kind], []
    for curve in drawn.curves:
        rows = np.column_stack([curve.temperature, curve.pressure, curve.mole_fraction]) * _SCALES[:3]
        if np.isfinite(rows[:, [across, up]]).all(axis=1).any():
            lines.append(Line(rows[:, across], rows[:, up], *_CURVES[curve.name], curve.name == "threePhase"))
    marks = sorted((m for _, m in measured(shown, drawn.kind, drawn.fixed)), key=lambda m: m.shape != "x")
    if not lines and not marks:
        return None
    for point in drawn.special_points:
        x, height_of = np.array(point.mole_fraction), point.temperature if up == T else point.pressure / 1000
        words = wording.title(point.kind)
        marks.append(Marks(x, height_of + 0 * x, label=words.lower(), colour=charts.INK, shape="*"))
    labels = {T: "Temperature / K", P: "Pressure / kPa", X: f"Mole fraction of {shown.names[0]}"}
    kept = [one.y for one in marks if one.shape != "x"] + [line.y for line in lines]
    is_log = drawn.kind == "isopleth"
    limits = charts.padded(np.concatenate(kept or [one.y for one in marks]), is_log)
    panel = Panel(labels[up], [*lines, *marks], is_log, limits, height)
    return charts.chart(labels[across], [panel], (-0.015, 1.015) if across == X else None, width)


def vapor_against_liquid(shown: TwoCompounds, drawn: api.Diagram) -> Markup | None:
    found = {curve.name: np.array(curve.mole_fraction) for curve in drawn.curves}
    if "bubble" not in found or not np.isfinite(found["dew"]).any():
        return None
    ends, (held, nearness) = np.array([0.0, 1.0]), _HELD[drawn.kind]
    parts: list[Line | Band | Marks] = [
        Line(found["bubble"], found["dew"], "model"),
        Line(ends, ends, "y = x", charts.REJECTED, is_dashed=True),
    ]
    for point in drawn.special_points:
        if point.mole_fraction[2:]:
            liquids, vapor = np.array(point.mole_fraction[:2]), point.mole_fraction[2]
            parts.append(Line(liquids, np.full(2, vapor), "three phases", is_dashed=True))
    for label, reason, rows in tables(shown, VLE):
        rows = rows[
            np.isclose(rows[:, held], drawn.fixed, nearness, 0) & np.isfinite(rows[:, X] + rows[:, Y])
        ]
        marks = Marks(rows[:, X], rows[:, Y], None, "measured", label, charts.COLOURS[0])
        parts.append(_rejected(marks, reason) if reason else marks)
    panel = Panel("y, in the vapor", parts, limits=(0, 1), height=3.1)
    return charts.chart(f"x, mole fraction of {shown.names[0]} in the liquid", [panel], (0, 1), 4.9)


def excess(shown: TwoCompounds, name: str, model: Model | None, sets: Sequence[ExcessSet]) -> Markup:
    """Curves at the temperatures with most points; below them, the deviations of all the points."""
    unit = wording.unit(UNITS[name].replace("ln", ""), name)
    rows = [np.array(one.rows).reshape(-1, 4) * [1, 1, unit.factor, unit.factor] for one in sets]
    used = np.vstack([np.zeros((0, 4)), *(r for r, one in zip(rows, sets, strict=True) if not one.reason)])
    chosen = _isotherms(used[:, 0], used[:, 1])
    if model and not len(used):
        chosen = [float(round(np.mean(model.T_range or 0)))]
    above, below = Panel(unit.label(_quantity(name)), height=2.8), Panel(unit.label("Deviation"), height=1.5)
    heights: list[Floats] = []
    misses: list[float] = []
    for temperature, colour in zip(chosen if model else (), charts.COLOURS, strict=False):
        assert model is not None
        value, U = _excess(model, temperature + 0 * ACROSS, ACROSS, unit)
        label = f"{temperature:g} K" if temperature else "model"
        above.parts += [Band(shown.x(ACROSS), value - U, value + U, "", colour)]
        above.parts += [Line(shown.x(ACROSS), value, label, colour)]
        heights += [value, value + np.clip(np.sign(value) * U, -np.abs(value), np.abs(value))]
    for one, (temperatures, x, value, U) in zip(sets, (r.T for r in rows), strict=True):
        places = np.array(
            [next((i for i, t in enumerate(chosen) if abs(t - own) < 0.3), -1) for own in temperatures]
        )
        for at in np.unique(places).tolist():
            on = places == at
            marks = Marks(shown.x(x[on]), value[on], U[on], tip=one.label, colour=charts.COLOURS[at])
            if one.reason:
                marks = _rejected(marks, one.reason)
            elif at < 0:
                marks = replace(marks, label="other temperatures", colour=OTHERS, is_hollow=True)
            if at >= 0 or not model:
                above.parts.append(marks)
                heights += [] if one.reason and model else [marks.y]
            if model:
                miss = marks.y - _excess(model, temperatures[on], x[on], unit)[0]
                below.parts.append(replace(marks, y=miss, error=None))
                misses += [] if one.reason else np.abs(miss).tolist()
    above.limits = charts.padded(np.concatenate([np.zeros(1), *heights]))
    if misses:
        limit = 1.5 * float(np.quantile(misses, 0.97)) or 1.0
        below.parts.append(Line(np.array([0.0, 1.0]), np.zeros(2)))
        below.limits = (-limit, limit)
    return charts.chart(f"Mole fraction of {shown.names[0]}", [above, below] if misses else [above], (0, 1))


def is_extrapolated(model: Model, drawn: api.Diagram) -> bool:
    temperatures = np.array([t for curve in drawn.curves for t in curve.temperature])
    return bool(model.T_range) and bool(curves.is_outside(model, temperatures).any())


def _excess(model: Model, temperatures: Floats, x: Floats, unit: wording.Unit) -> Floats:
    """The T of a critical property is 0, and its model has no terms in T."""
    return unit.factor * np.array(redlich_kister.excess(model, np.maximum(temperatures, 1.0), x))


def _quantity(name: str) -> str:
    if name.startswith("excess"):
        return wording.title(name)
    return "Excess of ln viscosity" if name == "viscosity" else "Excess"


def _isotherms(temperatures: Floats, x: Floats) -> list[float]:
    """Those with most compositions, far enough apart for their curves to be told apart."""
    states = np.unique(np.round(np.column_stack([temperatures, x]), 2), axis=0)
    values, counts = np.unique(states[:, 0], return_counts=True)
    is_rich = counts >= min(5, counts.max(initial=0))
    values, counts = values[is_rich], counts[is_rich]
    chosen: list[float] = []
    for value in values[np.argsort(-counts, kind="stable")].tolist():
        if all(abs(value - other) > max(0.6, 0.13 * np.ptp(values)) for other in chosen):
            chosen.append(value)
    return sorted(chosen[:_MOST_ISOTHERMS])


def _rejected(marks: Marks, reason: str) -> Marks:
    return replace(marks, label="rejected", tip=f"{marks.tip}: {reason}", colour=charts.REJECTED, shape="x")
