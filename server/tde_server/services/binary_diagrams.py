"""A pair's diagrams as messages, in the order of the request and with the measurements that lie on them."""

from collections.abc import Iterator

import numpy as np

from tde_api.v1 import binary_evaluation_pb2 as api
from tde_core.constants import ATMOSPHERE, Floats
from tde_core.errors import InvalidInput
from tde_core.evaluation.binary.measurements import LLE, SLE, VLE, P, T, X, Y
from tde_core.streams.boiling_curves import MAX_PRESSURE
from tde_core.streams.diagrams import Curve, Diagram, Diagrams
from tde_core.streams.pairs import Pair
from tde_core.streams.special_points import SpecialPoint

_LIMITS = {"isobar": (1e-6, MAX_PRESSURE, " Pa"), "isotherm": (1.0, 3000.0, " K"), "isopleth": (0.0, 1.0, "")}


def check(options: api.BinaryOptions) -> None:
    for name, (low, high, unit) in _LIMITS.items():
        if options.HasField(name) and not low <= getattr(options, name) <= high:  # type: ignore[arg-type]
            raise InvalidInput(
                f"{name}: it must lie from {low:g} to {high:g}{unit}, not {getattr(options, name):g}"
            )


def diagrams(pair: Pair, options: api.BinaryOptions) -> list[api.Diagram]:
    is_reversed = pair.order[0] != 0
    with np.errstate(all="ignore"):
        drawn, found = Diagrams(pair), []
        if pair.package:
            x = options.isopleth if options.HasField("isopleth") else 0.5
            found += [
                drawn.isobar(options.isobar or ATMOSPHERE),
                drawn.isotherm(options.isotherm or _usual_isotherm(pair)),
                drawn.isopleth(1 - x if is_reversed else x),
            ]
        found.append(drawn.condensed())
        return [_message(one, list(_measurements(pair, one)), is_reversed) for one in found]


def _states(pair: Pair, kind: str) -> Floats:
    rows = [row for one in pair.fitted.sets if one.kind == kind and one.used for row in one.points]
    return np.array(rows, dtype=float).reshape(len(rows), 4 if kind == VLE else 3)


def _usual_isotherm(pair: Pair) -> float:
    """The one with most measurements, or else one in the middle of the model's range."""
    measured = _states(pair, VLE)[:, T]
    temperatures, counts = np.unique(np.round(measured[np.isfinite(measured)], 2), return_counts=True)
    if counts.max(initial=0) >= 5:
        return float(temperatures[counts.argmax()])
    critical = [pure.model("criticalTemperature").value for pure in pair.pures]
    return float(round(np.mean(pair.model.T_range or [0.7 * value for value in critical])))


def _measurements(pair: Pair, diagram: Diagram) -> Iterator[Curve]:
    if diagram.fixed is None:
        for name, kind in (("binodal", LLE), ("liquidus", SLE)):
            yield Curve(name, *_states(pair, kind).T)
        return
    states = _states(pair, VLE)
    for name, phase in (("bubble", X), ("dew", Y)):
        variable, tolerance = {"isobar": (P, 0.01), "isotherm": (T, 0.0005), "isopleth": (phase, 0.01)}[
            diagram.kind
        ]
        is_on = np.isclose(states[:, variable], diagram.fixed, tolerance, 0) & np.isfinite(states[:, phase])
        yield Curve(name, *states[is_on][:, [T, P, phase]].T)


def _message(diagram: Diagram, measured: list[Curve], is_reversed: bool) -> api.Diagram:
    def curve(one: Curve) -> api.Curve:
        x = 1 - one.x if is_reversed else one.x
        return api.Curve(
            name=one.name, temperature=one.T.tolist(), pressure=one.p.tolist(), mole_fraction=x.tolist()
        )

    fixed = diagram.fixed
    return api.Diagram(
        kind=diagram.kind,
        fixed=1 - fixed if fixed is not None and is_reversed and diagram.kind == "isopleth" else fixed,
        curves=map(curve, diagram.curves),
        measurements=[curve(one) for one in measured if len(one.T)],
        special_points=[_point(point, is_reversed) for point in diagram.points],
    )


def _point(point: SpecialPoint, is_reversed: bool) -> api.SpecialPoint:
    places = list(range(len(point.x)))
    if is_reversed:
        places[:2] = places[:2][::-1]
    return api.SpecialPoint(
        kind=point.kind,
        temperature=point.T,
        temperature_uncertainty=point.T_uncertainty,
        pressure=point.p,
        pressure_uncertainty=point.p_uncertainty,
        mole_fraction=[1 - point.x[at] if is_reversed else point.x[at] for at in places],
        mole_fraction_uncertainty=[point.x_uncertainty[at] for at in places],
        extrapolated=point.extrapolated,
    )
