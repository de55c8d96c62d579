"""A pair's phase diagrams, its model with the evidence for it, and its excess properties."""

from collections import Counter

import numpy as np

from tde_api.v1 import binary_evaluation_pb2 as api
from tde_core.evaluation.binary.measurements import VLE, P, T
from tde_core.models import liquid, peng_robinson, redlich_kister, table
from tde_core.models.model import Model
from tde_core.streams import package, pair_curves
from tde_server.services import binary_diagrams, binary_evaluation
from tde_server.web import equations, pair_charts
from tde_server.web.pages.subjects import TwoCompounds
from tde_server.web.visit import Page, Visit

TESTS = ("herington", "vanNess", "point", "infiniteDilution", "endPoint")
_FIELDS = {"p": ("isobar", "kPa"), "T": ("isotherm", "K"), "x": ("isopleth", "")}


def diagrams(visit: Visit) -> Page:
    shown = TwoCompounds(visit)
    pair = shown.pair
    visit.job.say(f"Tracing the phase diagrams of {shown.name}", 0.75)
    found = evaluated(shown)
    by_kind = {one.kind: one for one in found.diagrams}
    held = (
        "isotherm" if visit.text("hold") == "T" or (visit.text("T") and not visit.text("hold")) else "isobar"
    )
    if "isobar" in by_kind and not visit.text("hold") and not visit.text("p"):
        # Where there are measurements to see.
        held = held if by_kind[held].measurements or not by_kind["isotherm"].measurements else "isotherm"
    kinds = [kind for kind in by_kind if visit.is_file or kind in (held, "isopleth", "condensed")]
    wide = {"isobar", "isotherm"} if "isobar" in by_kind else {"condensed"}
    pictures = {
        kind: pair_charts.diagram(shown, by_kind[kind], *((9.6, 4.0) if kind in wide else (4.9, 3.1)))
        for kind in kinds
    }
    body = visit.render(
        "pair.html",
        shown=shown,
        pair=pair,
        found=found,
        by_kind=by_kind,
        held=held,
        pictures=pictures,
        xy=pair_charts.vapor_against_liquid(shown, by_kind[held]) if held in by_kind else None,
        beyond={kind for kind in kinds if pair_charts.is_extrapolated(pair.model, by_kind[kind])},
        isobars=_states(shown, P),
        isotherms=_states(shown, T),
        models=["auto", *package.FAMILIES],
        gases=["auto", *table.GAS_MODELS],
    )
    return Page(shown.name, body)


def evaluated(shown: TwoCompounds) -> api.BinaryEvaluation:
    """A field that is wrong gets its message, and its diagram the usual state."""
    visit, (model, gas, terms, symmetric) = shown.visit, shown.choices.values()
    options = api.BinaryOptions(gas_model=gas, terms=terms, symmetric=bool(symmetric))
    for field, (name, unit) in _FIELDS.items():
        with visit.reading(field):
            if (value := visit.quantity(field, unit)) is not None:
                alone = api.BinaryOptions()
                setattr(alone, name, value)
                binary_diagrams.check(alone)
                options.MergeFrom(alone)
    return binary_evaluation.evaluate(visit.evaluator, shown.asked, model, options)


def evidence(visit: Visit) -> Page:
    shown = TwoCompounds(visit)
    pair = shown.pair
    equation = equation_of(pair.fitted.model) if pair.fitted.model else None
    body = visit.render("evidence.html", shown=shown, pair=pair, equation=equation, tests=TESTS)
    return Page(f"Evidence for {shown.name}", body)


def excess(visit: Visit) -> Page:
    shown = TwoCompounds(visit)
    sets, sections = pair_curves.excess_sets(visit.evaluator, shown.pair), []
    for name, fit in shown.pair.properties.items():
        visit.job.say(f"Drawing the excess properties of {shown.name}", 0.75)
        picture = pair_charts.excess(shown, name, fit.model, [one for one in sets if one.name == name])
        equation = fit.model and equations.described(fit.model, redlich_kister.parameter_names(fit.model))
        sections.append((name, fit, picture, equation))
    body = visit.render("excess.html", shown=shown, pair=shown.pair, sections=sections)
    return Page(f"Excess properties of {shown.name}", body)


def equation_of(model: Model) -> equations.Equation:
    names = liquid.PARAMETER_NAMES.get(model.equation, peng_robinson.PARAMETER_NAMES)
    return equations.described(model, names)


def _states(shown: TwoCompounds, column: int) -> list[float]:
    """The pressures in kPa, or the temperatures, at which most boiling points were measured."""
    counts: Counter[float] = Counter()
    for _, reason, rows in pair_charts.tables(shown, VLE):
        values = rows[np.isfinite(rows[:, column]), column].tolist()
        own = Counter(float(f"{one / 1000:.4g}") if column == P else round(one, 2) for one in values)
        counts.update(
            {value: count for value, count in own.items() if count >= max(4, len(values) / 12) and not reason}
        )
    chosen: list[float] = []
    for value, _ in counts.most_common():
        if not np.isclose(chosen, value, 0.01 if column == P else 0.0005, 0).any():
            chosen.append(value)
    return sorted(chosen[:10])
