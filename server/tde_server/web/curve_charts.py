"""A pure property's curve over its points, and their deviations from it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from tde_core.constants import Floats
from tde_core.evaluation.point_fates import Run
from tde_core.evaluation.results import Pure
from tde_core.models.model import Model
from tde_core.streams.properties import UNITS, pure_property
from tde_server.web import charts, wording
from tde_server.web.charts import Band, Line, Panel
from tde_server.web.marks import SHAPES, Marks

_T_LABEL = "Temperature / K"
# These pass through zero, so their deviations are not relative.
_ABSOLUTE = ("virialCoefficient", "thirdVirialCoefficient", "meltingPressure")


class CurveChart:
    def __init__(
        self,
        pure: Pure,
        name: str,
        model: Model,
        runs: Sequence[Run],
        zoom: tuple[float, float] | None = None,
    ) -> None:
        """`zoom` has the lowest and the highest temperature to show."""
        self._pure, self._name, self._unit = pure, name, wording.unit(UNITS[name], name)
        self._runs = [run for run in runs if not run.is_of_another_state]
        self._runs = [_within(run, *zoom) for run in self._runs] if zoom else self._runs
        self._runs = [run for run in self._runs if run.T]
        used = [run for run in self._runs if not run.reason]
        low, high = min([model.T_range[0], *_all(used, "T")]), max([model.T_range[1], *_all(used, "T")])
        # Some way beyond the evidence, to show how the doubt grows.
        reach = max(0.08 * (high - low), 0.0 if name == "meltingPressure" else 10.0)
        start, end = zoom or (max(low - reach, 0.7 * low), high + reach)
        low, high = zoom or (low, high)
        T = np.unique([*np.linspace(start, end, 160), *(high - (high - low) * np.geomspace(1e-5, 1, 30))])
        found = pure_property(pure, name, T)
        self._T, self._is_beyond = T, found.extrapolated
        self._value, doubt = found.value * self._unit.factor, found.uncertainty * self._unit.factor
        self._high = self._value + doubt
        with np.errstate(all="ignore"):
            # The interval is symmetric in the logarithm, and the uncertainty is its longer side.
            self._low = self._value - doubt if name in _ABSOLUTE else self._value**2 / self._high
        self._x_limits = charts.padded(T[np.isfinite(found.value)], share=0.02)
        is_given = np.isfinite(found.value)
        self._is_evidence = (
            is_given & ~found.extrapolated if (is_given & ~found.extrapolated).any() else is_given
        )
        # Where nine points in ten lie, if they are crowded into a small part of the range.
        first, last = np.quantile(_all(used, "T"), [0.02, 0.92]) if used else (low, high)
        is_crowded = len(_all(used, "T")) > 30 and last - first < 0.5 * (high - low)
        self.crowd = (math.floor(first) - 2, math.ceil(last) + 2) if is_crowded and not zoom else None
        inside = self._value[self._is_evidence]
        self._is_log = name not in _ABSOLUTE and len(inside) > 0 and inside.max() > 30 * inside.min() > 0
        self._is_log &= not name.startswith(("heatOf", "surfaceTension", "heatCapacityOfSolid"))
        self.beyond_scale = 0

    def thumbnail(self) -> Markup:
        pooled = []
        for is_rejected, colour in ((True, charts.REJECTED), (False, charts.COLOURS[0])):
            runs = [run for run in self._runs if bool(run.reason) == is_rejected]
            T, value = _all(runs, "T"), _all(runs, "value") * self._unit.factor
            pooled.append(Marks(T, value, colour=colour, shape="x" if is_rejected else "o"))
        panel = self._values(pooled)
        parts = [replace(part, label="") for part in panel.parts]
        small = replace(panel, parts=parts, height=1.55, y_label=self._unit.name or "dimensionless")
        return charts.chart(_T_LABEL, [small], self._x_limits, width=3.3)

    def whole(self) -> Markup:
        marks = list(self._marks())
        panels = [self._values(marks), self._deviations(marks)] if marks else [self._values(marks)]
        return charts.chart(_T_LABEL, panels, self._x_limits)

    def _marks(self) -> Iterator[Marks]:
        """The sources with most points get a colour each, and are drawn last."""
        counts = Counter({run.label: len(run.T) for run in self._runs if not run.reason})
        chief = [label for label, _ in counts.most_common(len(charts.COLOURS))]
        for run in sorted(self._runs, key=lambda one: (not one.reason, one.label in chief)):
            T, value, error = np.array([run.T, run.value, run.uncertainty])
            marks = Marks(T, value * self._unit.factor, error * self._unit.factor, tip=run.label)
            if run.reason:
                tip = f"{run.label}: {run.reason}"
                yield replace(
                    marks, label=f"rejected: {run.reason}", tip=tip, colour=charts.REJECTED, shape="x"
                )
            elif run.label in chief:
                at = chief.index(run.label)
                label = wording.author(run.label)
                is_shared = sum(wording.author(other) == label for other in chief) > 1
                label = run.label if is_shared else label
                yield replace(marks, label=label, colour=charts.COLOURS[at], shape=list(SHAPES)[at])
            else:
                yield replace(marks, label=f"{len(counts) - len(chief)} more sources", is_hollow=True)

    def _values(self, marks: list[Marks]) -> Panel:
        value, low, high = self._value, self._low, self._high
        beside = np.convolve(self._is_beyond, [1, 1, 1], "same") > 0
        parts: list[Line | Band | Marks] = [
            Line(self._T, np.where(self._is_beyond, np.nan, value), "evaluated"),
            Line(
                self._T, np.where(beside, value, np.nan), "extrapolated" * bool(beside.any()), is_dashed=True
            ),
            Band(self._T, low, high, "its 95 % uncertainty"),
            *marks,
        ]
        seen = [value, low[self._is_evidence], high[self._is_evidence]]
        seen += [one.y for one in marks if one.colour != charts.REJECTED]
        limits = charts.padded(np.concatenate(seen), self._is_log)
        return Panel(self._unit.label(wording.title(self._name)), parts, self._is_log, limits, height=3.2)

    def _deviations(self, marks: list[Marks]) -> Panel:
        is_absolute, moved = self._name in _ABSOLUTE, []
        every = np.concatenate([one.x for one in marks])
        curve = pure_property(self._pure, self._name, every).value * self._unit.factor
        with np.errstate(all="ignore"):
            for one, at in zip(marks, np.split(curve, np.cumsum([len(m.x) for m in marks])), strict=False):
                assert one.error is not None
                scale = 1.0 if is_absolute else 100 / at
                moved.append(replace(one, y=(one.y - at) * scale, error=one.error * scale))
            low, high = (
                (end - self._value) * (1.0 if is_absolute else 100 / self._value)
                for end in (self._low, self._high)
            )
        used, rejected = (
            np.abs(np.concatenate([np.zeros(0), *(m.y for m in moved if (m.shape == "x") == is_rejected)]))
            for is_rejected in (False, True)
        )
        limit = 1.3 * max(_most(high[self._is_evidence], 0.8), _most(used, 0.95), 1e-9)
        # Rejected points widen the scale, but not so far that the others merge.
        limit = max(limit, min(1.15 * _most(rejected, 0.9), 3 * limit))
        left, right = self._x_limits or (0, np.inf)
        self.beyond_scale = sum(
            int(np.sum(~(np.abs(m.y) <= limit) | (m.x < left) | (m.x > right))) for m in moved
        )
        parts: list[Line | Band | Marks] = [
            Line(self._T, 0 * self._value),
            Band(self._T, low, high),
            *moved,
        ]
        label = self._unit.label("Deviation") if is_absolute else "Deviation / %"
        return Panel(label, parts, limits=(-limit, limit), height=2.0)


def _within(run: Run, low: float, high: float) -> Run:
    rows = np.array([run.T, run.value, run.uncertainty])
    T, value, uncertainty = map(tuple, rows[:, (rows[0] >= low) & (rows[0] <= high)].tolist())
    return replace(run, T=T, value=value, uncertainty=uncertainty)


def _all(runs: Sequence[Run], column: str) -> Floats:
    return np.array([value for run in runs for value in getattr(run, column)], float)


def _most(values: Floats, share: float) -> float:
    finite = values[np.isfinite(values)]
    return float(np.quantile(finite, share, method="higher")) if len(finite) else 0.0
