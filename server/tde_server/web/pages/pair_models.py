"""A pair's models side by side, with UNIFAC."""

from dataclasses import dataclass, replace

import numpy as np
from markupsafe import Markup

from tde_core.constants import Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation import tables
from tde_core.evaluation.binary.results import Fitted
from tde_core.models import table
from tde_core.streams import pair_curves, pairs
from tde_core.streams.pair_curves import ACROSS
from tde_server.web import charts, pair_charts, wording
from tde_server.web.charts import Line, Panel
from tde_server.web.pages import pair as pair_pages
from tde_server.web.pages.subjects import TwoCompounds
from tde_server.web.visit import Page, Visit


@dataclass(frozen=True)
class _Rival:
    """`ln_gamma` is at ACROSS, in the core's order. Without it, `reason` says why."""

    name: str
    ln_gamma: Floats | None = None
    fitted: Fitted | None = None
    reason: str = ""

    @property
    def at_dilution(self) -> Floats:
        assert self.ln_gamma is not None
        return np.exp([self.ln_gamma[0, 0], self.ln_gamma[-1, 1]])

    @property
    def splits(self) -> bool:
        return self.ln_gamma is not None and pair_curves.splits(self.ln_gamma)


def page(visit: Visit) -> Page:
    shown = TwoCompounds(visit)
    pair = shown.pair
    usual = float(round(np.mean(pair.fitted.model.T_range or 298))) if pair.fitted.model else 298.15
    T = next((one.fixed for one in pair_pages.evaluated(shown).diagrams if one.kind == "isotherm"), usual)
    if "T" not in visit.errors:
        T = visit.quantity("T", "K") or T
    critical = [m.value for pure in pair.pures if (m := pure.models.get("criticalTemperature"))]
    is_liquid, rivals = min(critical, default=np.inf) > T, []
    with np.errstate(all="ignore"):
        for done, equation in enumerate(table.LIQUID_MODELS if is_liquid else ()):
            visit.job.say(
                f"Fitting {wording.title(equation)} to {shown.name}", done / len(table.LIQUID_MODELS)
            )
            rivals.append(_fitted(shown, equation, T))
        predicted, missing = pair_curves.unifac(visit.evaluator, pair, T) if is_liquid else ({}, {})
        rivals += [_Rival(name, values) for name, values in predicted.items()]
        rivals += [_Rival(name, reason=reason) for name, reason in missing.items()]
        pictures = _pictures(shown, T, [one for one in rivals if one.ln_gamma is not None])
    quantities = list(dict.fromkeys(name for one in rivals if one.fitted for name in one.fitted.adequacy))
    body = visit.render(
        "models.html", shown=shown, T=T, rivals=rivals, quantities=quantities, pictures=pictures
    )
    return Page(f"Models of {shown.name}", body)


def _fitted(shown: TwoCompounds, equation: str, T: float) -> _Rival:
    _, gas, terms, symmetric = shown.choices.values()
    try:
        pair = pairs.evaluate(shown.visit.evaluator, shown.asked, equation, gas, terms, bool(symmetric))
        return _Rival(equation, pair_curves.ln_gamma(pair, T), pair.fitted)
    except NotAvailable as error:
        return _Rival(equation, reason=str(error))


def _pictures(shown: TwoCompounds, T: float, rivals: list[_Rival]) -> dict[str, Markup]:
    """Fitted models are solid, and predictions dashed."""
    activities, pressures = (
        Panel("ln γ of each compound", height=3.4),
        Panel("Bubble pressure / kPa", height=3.4),
    )
    can_boil = all(tables.can_build(table.ACTIVITY, pure) for pure in shown.pair.pures)
    for at, one in enumerate(rivals):
        assert one.ln_gamma is not None
        colour = charts.COLOURS[at % len(charts.COLOURS)]
        line = Line(shown.x(ACROSS), one.ln_gamma[:, 0], wording.title(one.name), colour, not one.fitted)
        activities.parts += [line, replace(line, y=one.ln_gamma[:, 1])]
        if can_boil and not one.splits:
            p = pair_curves.bubble_pressures(shown.pair, T, one.ln_gamma)
            pressures.parts.append(replace(line, y=p / 1000))
    if pressures.parts:
        for name, marks in pair_charts.measured(shown, "isotherm", T):
            if name == "bubble" and marks.shape != "x":
                pressures.parts.append(replace(marks, colour=charts.INK))
    label = f"Mole fraction of {shown.names[0]}"
    panels = {"Activity coefficients": activities, "Bubble pressures": pressures}
    return {
        title: charts.chart(label, [panel], (0, 1), 4.9) for title, panel in panels.items() if panel.parts
    }
