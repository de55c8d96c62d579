"""The fate of each data set in a fit, and of each paper."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tde_core.constants import COVERAGE, Floats
from tde_core.evaluation.binary.boiling import VAPOR
from tde_core.evaluation.binary.measurements import ENTHALPY, LLE, SLE, VLE, Measurements, T, X
from tde_core.evaluation.binary.observations import Part
from tde_core.evaluation.binary.results import Fitted, SetReport
from tde_core.evaluation.evidence import OUTLIER
from tde_core.fitting.correlated import SetErrors, SetFit
from tde_core.models.model import Model, Source

RELATIVE = "ln"
# A set with less than this share of the greatest weight does not widen the model's range.
_HEARD = 0.02
_UNITS = {VAPOR: "mole fraction", ENTHALPY: "J/mol", "excessVolume": "m3/mol"}


def left_out(data: Sequence[Measurements]) -> tuple[SetReport, ...]:
    return tuple(_report(one.kind, one) for one in data if one.reason)


def fitted(
    model: Model, data: Sequence[Measurements], parts: Sequence[Part], errors: SetErrors, fit: SetFit
) -> Fitted:
    """The model with its basis, range and sources. `parts` are the sets of the fit, in its order."""
    reports, temperatures = [], []
    misfits: dict[str, list[float]] = defaultdict(list)
    ratios = fit.deviations / (COVERAGE * np.hypot(errors.random, np.hypot.reduce(errors.systematic, axis=1)))
    ends = np.cumsum(errors.sizes)
    for (name, one), end, weight in zip(parts, ends, fit.weights, strict=True):
        rows = slice(end - len(one), end)
        kept = fit.kept[rows]
        fate = {
            "used": int(kept.sum()),
            "rejected": int((~kept).sum()),
            "reason": "" if kept.all() else OUTLIER,
        }
        found = {"deviation": _rms(fit.deviations[rows]), "unit": _UNITS.get(name, RELATIVE)}
        reports.append(replace(_report(name, one), weight=float(weight), **fate, **found))  # type: ignore[arg-type]
        misfits[name] += ratios[rows][kept].tolist()
        if weight >= _HEARD * fit.weights.max():
            temperatures += one.states[kept & np.isfinite(one.states[:, T]), T].tolist()
    sets = (*reports, *left_out(data))
    if temperatures:
        model = replace(model, basis="experimental", T_range=(min(temperatures) - 1, max(temperatures) + 1))
    adequacy = {name: _rms(np.array(values)) for name, values in misfits.items() if values}
    return Fitted(replace(model, sources=_sources(sets)), sets, adequacy)


def _report(quantity: str, data: Measurements) -> SetReport:
    known = data.states[np.isfinite(data.states[:, T]), T]
    is_drawn = data.kind in (VLE, LLE, SLE) and quantity != VAPOR
    states = data.states if data.kind == VLE else data.states[:, : X + 1]
    return SetReport(
        data.citation.label,
        data.citation.doi,
        data.kind,
        quantity,
        (float(known.min()), float(known.max())) if len(known) and data.kind != "criticalPressure" else (),
        used=0,
        rejected=len(data),
        reason=data.reason,
        quality=data.quality,
        tests=data.tests,
        points=tuple(tuple(v if v == v else None for v in row) for row in states.tolist())
        if is_drawn
        else (),
    )


def _sources(sets: Sequence[SetReport]) -> tuple[Source, ...]:
    """A point counts once, though its vapor was analysed too. Deviations are the relative ones."""
    papers = defaultdict(list)
    for one in sets:
        papers[one.label, one.doi].append(one)
    sources = []
    for (label, doi), reports in papers.items():
        counted = [one for one in reports if one.quantity != VAPOR] or reports
        relative = [
            one.deviation for one in counted if one.unit == RELATIVE for _ in range(one.used + one.rejected)
        ]
        used, rejected = sum(one.used for one in counted), sum(one.rejected for one in counted)
        reason = "; ".join(sorted({one.reason for one in counted} - {""}))
        sources.append(
            Source(label, doi, used, rejected, _rms(np.array(relative)) if relative else None, reason)
        )
    return tuple(sorted(sources, key=lambda source: (-source.used, source.label)))


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
