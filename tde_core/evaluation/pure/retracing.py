"""Which points each fit kept. A model only counts them, so the evaluation is run again and watched.

The last step of each fit is repeated, and believed only if it gives the model's own account of every source.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.compounds.identity import Compound
from tde_core.constants import R
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.point_fates import Fates, Run
from tde_core.evaluation.pure import fits, sequence
from tde_core.evaluation.pure.priors import Prior
from tde_core.evaluation.pure.quantities import Quantity
from tde_core.evaluation.pure.subject import Subject
from tde_core.models import curves, pure_gas
from tde_core.models.model import Model, Source

_VAPOR = "vaporNonideality"


@dataclass(frozen=True)
class _Call:
    """One fit, with the models that were known then."""

    series: Sequence[Series]
    prior: Prior
    unstated: float
    model: Model
    known: dict[str, Model]


@dataclass
class _Watched(Subject):
    calls: list[tuple[str, _Call]] = field(default_factory=list)

    def fit(self, name: str, series: Sequence[Series], prior: Prior, quantity: Quantity) -> Model:
        model = super().fit(name, series, prior, quantity)
        self.calls.append((name, _Call(series, prior, self.unstated(quantity), model, dict(self.models))))
        return model


def fates(snapshot: Snapshot, compound: Compound, *, data_only: bool) -> Fates:
    subject = sequence.evaluated(_Watched, snapshot, compound, data_only=data_only)
    known, runs, untold = subject.known, {}, []
    with np.errstate(divide="ignore", invalid="ignore"):
        # A curve may be fitted several times, and not always is the last fit kept.
        for name, call in reversed(subject.calls):
            if name not in runs and name in known.models and call.model.sources == known.models[name].sources:
                series = _retraced(call)
                if series is None:
                    series = _by_source(call.series, call.model.sources)
                    untold.append(name)
                if name == _VAPOR:
                    series = [_as_density(one, call.known, known.molar_mass) for one in series]
                runs[name] = tuple(_runs(series, call.model.constants.get("ceiling")))
        untold += sorted({name for name, _ in subject.calls} & (known.models.keys() - runs.keys()))
        if melting := known.models.get("meltingPressure"):
            line = [
                replace(one, values=one.p, uncertainty=0 * one.p)
                for one in subject.data.melting_line()
                if one.p is not None
            ]
            runs["meltingPressure"] = tuple(_runs(_by_source(line, melting.sources), None))
            untold += ["meltingPressure"] * any(one.used and one.rejected for one in melting.sources)
    return Fates(runs, tuple(untold))


def _retraced(call: _Call) -> list[Series] | None:
    inside = fits.within_range(call.series, call.prior)
    sources = call.model.sources[len(call.prior.sources) :]
    was_screened = any(fits.FAR_FROM_PREDICTION in source.reason for source in sources)
    anchored = [candidate.given(call.prior.anchors) for candidate in call.prior.candidates]
    for candidates in (anchored, call.prior.candidates):
        series = _by_source(fits.screened_by(inside, candidates[0]) if was_screened else inside, sources)
        if not evidence.usable(series):
            return series
        for candidate in candidates:
            if len(candidate.mean) == len(call.model.parameters):
                fit = fits.problem_of(series, candidate).solve(call.unstated)
                if _agree(evidence.account(series, fit)[1], sources):
                    usable = evidence.usable(series)
                    kept = np.split(fit.kept, np.cumsum([len(one.T) for one in usable]))
                    parts = (one.without(~k, evidence.OUTLIER) for one, k in zip(usable, kept, strict=False))
                    return [*(one for one in series if one.reason), *(one for part in parts for one in part)]
    return None


def _by_source(series: Sequence[Series], sources: Sequence[Source]) -> list[Series]:
    """With the reasons of the sources that were set aside whole, before the last fit."""
    aside = {source.label: set(source.reason.split("; ")) for source in sources if source.deviation is None}
    for one in series:
        if len(reasons := aside.get(one.citation.label, set())) > 1:
            reasons.discard(one.reason)
    return [
        replace(one, reason=one.reason or "; ".join(sorted(aside.get(one.citation.label, ()))))
        for one in series
    ]


def _agree(found: Sequence[Source], stated: Sequence[Source]) -> bool:
    def figures(sources: Sequence[Source]) -> list[tuple[float, ...]]:
        ordered = sorted(sources, key=lambda one: (one.label, one.used, one.rejected))
        return [(one.used, one.rejected, one.deviation or 0.0) for one in ordered]

    return len(found) == len(stated) and np.allclose(figures(found), figures(stated), 1e-4, 1e-9)


def _as_density(one: Series, known: dict[str, Model], molar_mass: float) -> Series:
    """Undoes the reduction of `gas_phase.nonideality`."""
    T = np.minimum(one.T, known["criticalTemperature"].value)
    p, of_p = (read(known["vaporPressure"], T) for read in (curves.values, curves.relative_uncertainties))
    Z = pure_gas.saturated_compressibility(one.values, p / known["criticalPressure"].value)
    relative = np.sqrt(np.maximum((one.uncertainty * (1 - Z) / Z) ** 2 - of_p**2, 0))
    return replace(one, values=p * molar_mass / (Z * R * T), uncertainty=relative)


def _runs(series: Sequence[Series], ceiling: float | None) -> Iterator[Run]:
    """What is not a finite number cannot be drawn, and is left to the model's count."""
    rows: dict[tuple[str, str, str], list[list[float]]] = {}
    for one in series:
        value = one.values if ceiling is None else ceiling - one.values
        table = np.column_stack([one.T, value, np.abs(one.values * one.uncertainty)])
        key = one.citation.label, one.citation.doi, one.reason
        rows.setdefault(key, []).extend(table[np.isfinite(table).all(axis=1)].tolist())
    return (Run(*key, *zip(*points, strict=True)) for key, points in rows.items() if points)
