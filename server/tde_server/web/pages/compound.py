"""A compound's overview, and its plots of consistency."""

import base64

import numpy as np

from tde_core.compounds.identity import Compound
from tde_core.errors import NotAvailable
from tde_core.streams import consistency_curves, properties
from tde_server.web import charts, wording
from tde_server.web.charts import Line, Panel
from tde_server.web.curve_charts import CurveChart
from tde_server.web.pages.subjects import OneCompound
from tde_server.web.visit import Page, Visit

# The title, the quantity and its SI unit, and what a sound evaluation shows.
_CHECKS = {
    "waring": ("Waring's function", "RT² d ln p/dT", "J/mol", "It falls to one minimum, near 0.8 to 0.9 Tc."),
    "virial": ("Second virial coefficient", "B", "m3/mol", "It rises ever more slowly."),
    "isobars": ("The gas along isobars", "Z", "", "Z stays below 1 up to Tc, and rises ever more slowly."),
    "saturated": ("The saturated vapor", "Z", "", "Z falls ever faster, and starts on the virial equation."),
    "densities": (
        "Saturated densities",
        "Density",
        "kg/m3",
        "They meet at Tc; their mean is nearly straight.",
    ),
    "triplePoint": ("The triple point", "Pressure", "Pa", "The curves meet, and the crystal's is steeper."),
    "clapeyron": ("Enthalpy of vaporization", "ΔH", "J/mol", "It agrees with the vapor pressure's slope."),
}


def overview(visit: Visit) -> Page:
    shown = OneCompound(visit)
    pure, cards = shown.pure, []
    for done, name in enumerate(shown.curves):
        runs = shown.runs(name)
        visit.job.say(f"Drawing {shown.compound.name}", done / len(shown.curves))
        picture = "" if visit.is_file else CurveChart(pure, name, shown.model(name), runs).thumbnail()
        cards.append((name, shown.model(name), sum(len(run.T) for run in runs if not run.reason), picture))
    constants = [
        (properties.pure_property(pure, name), pure.models.get(name))
        for name in properties.CONSTANTS
        if name in pure.models or name == "molecularWeight"
    ]
    missing = {
        name: why for name, why in pure.missing.items() if name in properties.CONSTANTS
    } | shown.missing
    by_reason: dict[str, list[str]] = {}
    for name, why in missing.items():
        by_reason.setdefault(why, []).append(wording.title(name))
    body = visit.render(
        "compound.html",
        shown=shown,
        drawing=_drawing(shown.compound),
        constants=constants,
        cards=cards,
        missing=by_reason,
        data_sets=visit.evaluator.snapshot.data_set_count(shown.compound.key),
        has_reference=any(model.basis == "reference" for model in pure.models.values()),
    )
    return Page(shown.compound.name, body)


def consistency(visit: Visit) -> Page:
    shown = OneCompound(visit)
    checks, missing = consistency_curves.checks(shown.pure)
    plots = []
    for check in checks:
        title, quantity, si, rule = _CHECKS[check.name]
        unit = wording.unit(si)
        lines = [
            Line(T, unit.factor * values, label, charts.COLOURS[at], label.startswith(("by ", "their ")))
            for at, (label, (T, values)) in enumerate(check.curves.items())
            if np.isfinite(values).any()
        ]
        if lines:
            panel = Panel(unit.label(quantity), list(lines), is_log=check.name == "triplePoint", height=2.6)
            plots.append((title, rule, charts.chart("Temperature / K", [panel], width=4.9)))
        else:
            missing[check.name] = "its equations do not reach these states"
    models = shown.pure.models
    notes = [
        (name, note)
        for name in shown.curves
        for note in shown.model(name).notes
        if "conflict" in note or "constraints" in note
    ]
    body = visit.render(
        "consistency.html",
        shown=shown,
        plots=plots,
        missing={_CHECKS[name][0]: why for name, why in missing.items()},
        entropies={n: models[n] for n in ("standardEntropyGas", "calorimetricEntropyGas") if n in models},
        notes=notes,
    )
    return Page(f"Consistency of {shown.compound.name}", body)


def _drawing(compound: Compound) -> str:
    """As the address of an image; empty without a structure."""
    from rdkit import Chem
    from rdkit.Chem.Draw import rdMolDraw2D

    from tde_core.compounds import structure

    try:
        molecule = structure.molecule_of(compound)
    except NotAvailable:
        return ""
    canvas = rdMolDraw2D.MolDraw2DSVG(300, 170)
    canvas.drawOptions().fixedBondLength = 36
    rdMolDraw2D.PrepareAndDrawMolecule(
        canvas, Chem.AddHs(molecule) if molecule.GetNumAtoms() < 3 else molecule
    )
    canvas.FinishDrawing()
    return f"data:image/svg+xml;base64,{base64.b64encode(canvas.GetDrawingText().encode()).decode()}"
