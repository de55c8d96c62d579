"""A pair's phase diagrams as curves, with their special points. x is the mole fraction of its compound 1."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tde_core.constants import Bools, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation.binary import binodal, crystals
from tde_core.evaluation.binary.measurements import fractions, from_logit, logit
from tde_core.evaluation.binary.phases import MELTING, can_crystallise
from tde_core.streams import boiling_curves, envelopes, special_points
from tde_core.streams.azeotropes import azeotropes
from tde_core.streams.flashing import flash
from tde_core.streams.pairs import Pair
from tde_core.streams.special_points import SpecialPoint

_EDGE = np.geomspace(1e-5, 0.01, 7)
_INSIDE = np.concatenate([_EDGE, np.linspace(0.02, 0.98, 49), 1 - _EDGE[::-1]])
_ACROSS = np.concatenate([[0.0], _INSIDE, [1.0]])


@dataclass(frozen=True)
class Curve:
    """Columns in K, Pa and mole fraction, NaN where the curve is broken; `p` is NaN without a vapor."""

    name: str
    T: Floats
    p: Floats
    x: Floats


@dataclass(frozen=True)
class Diagram:
    """`fixed` is the p of an isobar, the T of an isotherm, or the x of an isopleth."""

    kind: str
    curves: tuple[Curve, ...]
    points: tuple[SpecialPoint, ...] = ()
    fixed: float | None = None


class Diagrams:
    def __init__(self, pair: Pair) -> None:
        self._pair, self._phases = pair, pair.phases
        self._solids = [i for i, pure in enumerate(pair.pures) if can_crystallise(pure)]
        self._critical = [m.value for pure in pair.pures if (m := pure.models.get("criticalTemperature"))]
        self._melting = [pair.pures[i].model(MELTING[0]).value for i in self._solids]
        low, high = pair.model.T_range or (250.0, 400.0)
        # Two liquids are sought some way beyond the evidence, but below any critical point.
        hottest = min(max([high + 50, *self._melting]) + 5, 0.95 * min(self._critical, default=np.inf))
        coldest = max(
            min(low - 50, 0.6 * hottest), 0.7 * min(self._melting, default=0.6 * low), 0.25 * hottest
        )
        self._T = np.linspace(min(coldest, 0.9 * hottest), hottest, 61)
        self._gap = binodal.binodal(self._phases, self._T)

    def isobar(self, p: float) -> Diagram:
        return self._boiling("isobar", {"p": p})

    def isotherm(self, T: float) -> Diagram:
        return self._boiling("isotherm", {"T": T})

    def isopleth(self, x: float) -> Diagram:
        assert self._pair.package is not None
        if self._phases.is_cubic and (loop := self._loop(x)):
            return Diagram("isopleth", loop, fixed=x)
        hottest = max(self._critical) if self._phases.is_cubic else 0.9 * min(self._critical)
        coldest = max(0.45 * min(self._critical), min(self._melting, default=0))
        T = np.linspace(min(coldest, 0.8 * hottest), hottest, 120)
        found, z = [], fractions(np.full(len(T), x))
        for name, fraction in (("bubble", 0.0), ("dew", 1.0)):
            states = flash(self._pair.package, z, {"T": T, "vapor_fraction": np.full(len(T), fraction)})
            found.append(Curve(name, T, np.where(boiling_curves.is_drawn(states), states.p, np.nan), z[:, 0]))
        return Diagram("isopleth", tuple(found), fixed=x)

    def condensed(self) -> Diagram:
        """Liquids and crystals, at a pressure that keeps them from boiling."""
        found, points = list(self._two_liquids()), list(special_points.consolute_points(self._pair, self._T))
        for i in self._solids:
            points += special_points.monotectics(self._pair, i, self._T, self._gap)
        if len(self._solids) == 2:
            points += self._eutectics()
        # Just either side of each point where a liquidus ends.
        ends = logit(np.array([x for point in points if "tectic" in point.kind for x in point.x]))
        s = np.sort(np.concatenate([logit(_INSIDE), ends - 1e-3, ends + 1e-3]))
        x = from_logit(s)
        liquidus = np.array([crystals.liquidus(self._phases, i, s) for i in self._solids]).reshape(-1, len(s))
        first = np.fmax.reduce(liquidus, axis=0, initial=-np.inf)
        is_stable = first < 0.95 * min(self._critical, default=np.inf)
        is_stable &= ~self._is_split(np.where(first > 0, first, np.nan), x)
        found += [
            Curve("liquidus", np.where(is_stable & (first == T), T, np.nan), np.nan * s, x) for T in liquidus
        ]
        points = [
            point
            for point in points
            if not self._is_frozen(np.array([point.T + 0.01]), np.array(point.x[:1]))[0]
        ]
        found += [_line(point.T, np.nan, (0.0, 1.0)) for point in points if point.kind == "eutectic"]
        found += [_line(point.T, np.nan, point.x) for point in points if point.kind == "monotectic"]
        return Diagram("condensed", tuple(c for c in found if np.isfinite(c.T).any()), tuple(points))

    def _boiling(self, kind: str, given: dict[str, float]) -> Diagram:
        package = self._pair.package
        assert package is not None
        rows, points = boiling_curves.trace(package, given, _ACROSS)
        T, p, x, y = rows.T
        lines = [_line(point.T, point.p or np.nan, point.x) for point in points]
        points += azeotropes(package, given, x, y)
        (fixed,) = given.values()
        return Diagram(kind, (Curve("bubble", T, p, x), Curve("dew", T, p, y), *lines), tuple(points), fixed)

    def _loop(self, x: float) -> tuple[Curve, ...]:
        """The envelope, if it runs stably from the dew points through a critical point to the bubble points."""
        assert self._pair.package is not None
        try:
            found = envelopes.trace(self._pair.package, np.array([x, 1 - x]))
        except NotAvailable:
            return ()
        if (
            len(found.critical_points) != 1
            or not found.stable.all()
            or found.p.max() > boiling_curves.MAX_PRESSURE
        ):
            return ()
        states, is_dew = np.column_stack([found.T, found.p]), found.vapor_fraction == 1
        sides = {"bubble": states[~is_dew][::-1], "dew": states[is_dew]}
        closed = {name: np.vstack([side, found.critical_points]) for name, side in sides.items()}
        return tuple(
            Curve(name, side[:, 0], side[:, 1], np.full(len(side), x)) for name, side in closed.items()
        )

    def _two_liquids(self) -> Iterator[Curve]:
        splits = np.isfinite(self._gap[:, 0])
        # Closer steps where the gap opens or closes.
        tops = [
            np.linspace(self._T[at], self._T[at + 1], 16) for at in np.flatnonzero(splits[1:] != splits[:-1])
        ]
        T = np.unique(np.concatenate([self._T, *tops]))
        gap = from_logit(binodal.binodal(self._phases, T) if tops else self._gap)
        is_shown = np.isfinite(gap[:, 0]) & ~self._is_frozen(T, np.nan_to_num(gap[:, 0], nan=0.5))
        for x in gap.T:
            yield Curve("binodal", np.where(is_shown, T, np.nan), np.nan * T, x)

    def _eutectics(self) -> Iterator[SpecialPoint]:
        """Where the two crystals' stable saturated liquids cross."""
        T = min(self._melting) * (1 - np.geomspace(1e-9, 0.6, 40))
        first, second = (crystals.solubility(self._phases, i, T) for i in (0, 1))
        for at in np.flatnonzero((first[:-1] > second[:-1]) & (first[1:] <= second[1:]))[:1]:
            higher = first if self._melting[0] > self._melting[1] else second
            yield from special_points.eutectic(self._pair, T[at], higher[at])

    def _is_split(self, T: Floats, x: Floats) -> Bools:
        is_known, gap = np.isfinite(T) & (self._T[-1] >= T), np.full((len(T), 2), np.nan)
        if np.isfinite(self._gap).any() and is_known.any():
            gap[is_known] = from_logit(binodal.binodal(self._phases, T[is_known]))
        return np.asarray((x > gap[:, 0]) & (x < gap[:, 1]))

    def _is_frozen(self, T: Floats, x: Floats) -> Bools:
        over = [crystals.supersaturation(self._phases, i, T, logit(x)) for i in self._solids]
        return np.asarray(np.max([*over, -np.ones(len(T))], axis=0) > 0)


def _line(T: float, p: float, x: tuple[float, ...]) -> Curve:
    """Three phases coexist along it; `x` has the two liquids first."""
    return Curve("threePhase", np.full(len(x), T), np.full(len(x), p), np.array(x))
