"""`tde evaluate` for a pair."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from tde_api.v1 import binary_evaluation_pb2 as api
from tde_api.v1 import common_pb2, evaluation_pb2
from tde_client.commands import binary_plot, options
from tde_client.commands.models import described, source_lines
from tde_client.commands.output import aligned, measured

OPTIONS: list[click.Option] = [
    click.Option(
        ["--gas", "--gas-model", "gas_model"],
        default="",
        metavar="NAME",
        help="Pair: auto, ideal, virial, redlich-kwong, peng-robinson or hayden-oconnell.",
    ),
    click.Option(["--terms"], default="", metavar="ABCDE", help="Pair: the terms in temperature to fit."),
    click.Option(["--symmetric"], is_flag=True, help="Pair: fit the model's symmetric form."),
    click.Option(
        ["--isobar"], callback=options.one("p"), metavar="P", help="Pair: the pressure of the T-x-y diagram."
    ),
    click.Option(
        ["--isotherm"],
        callback=options.one("T"),
        metavar="T",
        help="Pair: the temperature of the p-x-y diagram.",
    ),
    click.Option(
        ["--isopleth"], type=float, metavar="X", help="Pair: the first compound's share in the p-T diagram."
    ),
    click.Option(
        ["--plot"],
        type=click.Path(path_type=Path, dir_okay=False),
        callback=binary_plot.checked,
        help="Pair: draw the phase diagrams into a .png, .svg or .pdf file.",
    ),
]

_TESTS = {"herington": "H", "vanNess": "V", "point": "P", "infiniteDilution": "I", "endPoint": "E"}


def request_options(given: dict[str, Any]) -> api.BinaryOptions:
    """From the values of OPTIONS."""
    chosen = {field.name: given[field.name] for field in api.BinaryOptions.DESCRIPTOR.fields}
    if len(click.get_current_context().params["compounds"]) == 1:
        for name, value in (chosen | {"plot": given["plot"]}).items():
            if value not in (None, "") and value is not False:
                flag = next(option.opts[0] for option in OPTIONS if option.name == name)
                raise click.UsageError(f"{flag} is for a pair of compounds")
    return api.BinaryOptions(**chosen)


def lines(response: evaluation_pb2.EvaluateResponse, given: dict[str, Any]) -> Iterator[str]:
    binary, names = response.binary, [one.compound.name for one in response.compounds]
    if given["plot"]:
        binary_plot.save(given["plot"], binary, names)
    title = f"{names[binary.order[0]]} (1) + {names[binary.order[1]]} (2)"
    if binary.HasField("model"):
        yield f"{title}: {described(binary.model)}{f', {binary.gas_model} gas' if binary.gas_model else ''}"
        scores = [f"{c.equation} {c.score:.1f}" for c in binary.candidates if c.HasField("score")]
        compared = f" ({', '.join(scores)})" if scores[1:] else ""
        yield f"  Why this model: {binary.why}{compared}."
        yield from (f"  Not {c.equation}: {c.reason}." for c in binary.candidates if c.reason)
        yield from (f"  {note}" for note in binary.model.notes)
        yield from _parameters(binary.model, binary.parameter_names, with_correlations=True)
    else:
        yield title
    yield from (f"Warning: {warning}" for warning in binary.warnings)
    yield from _special_points(binary, names)
    yield from _predictions(binary.predictions, names)
    if binary.data_sets:
        yield from ("", "Phase equilibria and excess enthalpy:")
        yield from _data_sets(binary.data_sets, binary.adequacy)
    if _is_pre_evaluated(binary.model):
        yield from ("", "The papers behind the model:", *source_lines(binary.model.sources))
        yield _adequacy(binary.adequacy)
    for excess in binary.excess_properties:
        state = described(excess.model) if excess.HasField("model") else "no usable data"
        yield from ("", f"{excess.property}{f' ({excess.unit})' if excess.unit else ''}: {state}")
        yield from _parameters(excess.model, excess.parameter_names, with_correlations=False)
        yield from (f"  {note}" for note in excess.model.notes)
        yield from _data_sets(excess.data_sets, excess.adequacy) if excess.data_sets else ()
        if _is_pre_evaluated(excess.model):
            yield from (*source_lines(excess.model.sources), _adequacy(excess.adequacy))


def _is_pre_evaluated(model: common_pb2.Model) -> bool:
    return model.basis == common_pb2.BASIS_PRE_EVALUATED


def _parameters(model: common_pb2.Model, names: Sequence[str], *, with_correlations: bool) -> list[str]:
    count = len(names)
    errors = [math.sqrt(variance) for variance in model.covariance[:: count + 1]]
    rows = [
        [name, measured(value, 2 * error)]
        for name, value, error in zip(names, model.parameters, errors, strict=True)
    ]
    if not with_correlations:
        powers = int(model.constants.get("powers", 1))
        held = [
            f"  {n} {model.constants[n]:g}"
            for n in ("T_centre", "skew")
            if model.constants.get(n, 0) not in (0, 1)
        ]
        return (
            aligned([[" ".join(row) for row in rows[at : at + powers]] for at in range(0, count, powers)])
            + held
        )
    free = [i for i in range(count) if errors[i] > 0]
    for i, row in enumerate(rows):
        shown = [j for j in free if j < i and i in free]
        row += [f"{model.covariance[i * count + j] / (errors[i] * errors[j]):5.2f}" for j in shown]
        row += [""] * (len(free) - len(shown))
    return ["  Parameters, and their correlations with those above:", *aligned(rows)]


def _special_points(binary: api.BinaryEvaluation, names: Sequence[str]) -> Iterator[str]:
    if binary.diagrams:
        yield ""
    for diagram in binary.diagrams:
        for point in diagram.special_points:
            T = measured(point.temperature, point.temperature_uncertainty, "K")
            state = f": {T}"
            if diagram.kind == "isobar":
                state = f" at {point.pressure:g} Pa: {T}"
            elif diagram.kind == "isotherm":
                p = measured(point.pressure, point.pressure_uncertainty, "Pa")
                state = f" at {point.temperature:g} K: {p}"
            x, U = point.mole_fraction, point.mole_fraction_uncertainty
            parts = f"{measured(x[0], U[0])} {names[0]} and {measured(1 - x[0], U[0])} {names[1]}"
            if x[1:]:
                parts = f"of {names[0]} {measured(x[0], U[0])} and {measured(x[1], U[1])} in the liquids"
                parts += f", {measured(x[2], U[2])} in the vapor" if x[2:] else ""
            flag = ", extrapolated" * point.extrapolated
            yield f"{binary_plot.POINTS[point.kind]}{state}, mole fractions {parts}{flag}"
        if diagram.kind == "isobar" and not binary.azeotropes:
            yield f"No azeotrope with one liquid at {diagram.fixed:g} Pa."


def _predictions(predictions: Sequence[api.UnifacPrediction], names: Sequence[str]) -> Iterator[str]:
    if any(not one.reason for one in predictions):
        yield from (
            "",
            f"Predicted ln γ∞ of {names[0]} and of {names[1]} at {predictions[0].temperature:.0f} K:",
        )
        for one in predictions:
            values = ", ".join(map(measured, one.ln_activity_coefficient, one.uncertainty))
            yield f"  {one.method:<21} {one.reason or values}"


def _data_sets(sets: Sequence[api.DataSetReport], adequacy: Mapping[str, float]) -> Iterator[str]:
    rows = [["quantity", "T/K", "used", "rejected", "deviation", "quality", "weight", "source"]]
    for one in sets:
        span = "-".join(dict.fromkeys(f"{T:.0f}" for T in one.temperature_range))
        deviation = f"{100 * one.deviation:.2g} %" if one.unit == "ln" else f"{one.deviation:.3g} {one.unit}"
        tests = " ".join(
            f"{letter}{one.tests[name]:.1f}" for name, letter in _TESTS.items() if name in one.tests
        )
        was_fitted = one.HasField("deviation")
        fit = [deviation.removesuffix(" mole fraction"), f"{one.quality:.2f} {tests}", f"{one.weight:.2f}"]
        source = one.label + (f" - rejected: {one.reason}" if one.reason else "")
        rows.append(
            [one.quantity, span, str(one.used), str(one.rejected), *(fit if was_fitted else [""] * 3), source]
        )
    yield from aligned(rows)
    if any(one.tests for one in sets):
        yield "  Factors of the tests: Herington, Van Ness, Point, Infinite dilution, End points."
    if any(one.used for one in sets):
        yield _adequacy(adequacy)


def _adequacy(adequacy: Mapping[str, float]) -> str:
    figures = ", ".join(f"{name} {adequacy[name]:.2f}" for name in sorted(adequacy))
    return f"  Adequacy (good up to 1): {figures}."
