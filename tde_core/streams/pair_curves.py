"""A pair's measured excess properties, and its liquid by any model or UNIFAC. x is of its compound 1."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tde_core.constants import ATMOSPHERE, COVERAGE, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation.binary.measurements import T, X, fractions
from tde_core.evaluation.binary.phases import Phases
from tde_core.evaluation.evaluator import Evaluator
from tde_core.streams.pairs import Pair

ACROSS = np.concatenate([[0], (1 - np.cos(np.linspace(0.02, np.pi - 0.02, 79))) / 2, [1]])


@dataclass(frozen=True)
class ExcessSet:
    """Rows of T, x, the excess and its expanded uncertainty. A `reason` rejects the whole set."""

    name: str
    label: str
    reason: str
    rows: list[list[float]]


@dataclass(frozen=True)
class _ExcessSets:
    sets: list[ExcessSet]


@dataclass(frozen=True)
class _Predicted:
    ln_gamma: dict[str, list[list[float]]]
    missing: dict[str, str]


def excess_sets(evaluator: Evaluator, pair: Pair) -> list[ExcessSet]:
    """What the Redlich-Kister models were fitted to. T is 0 for a critical property."""

    def make() -> _ExcessSets:
        from tde_core.evaluation.binary import pair_data, properties

        found = []
        with np.errstate(all="ignore"):
            data = pair_data.PairData(evaluator.snapshot, pair.pures)
            for name, fit in pair.properties.items():
                kinds = (name, "density") if name == "excessVolume" else (name,)
                parts = [p for one in data.sets if one.kind in kinds for p in properties._mixtures(data, one)]
                # A fit reports its own sets first, in their order.
                for one, report in zip(sorted(parts, key=lambda p: bool(p.reason)), fit.sets, strict=True):
                    excess, held = (
                        data.excesses.of(one),
                        0 if name.startswith("critical") else one.states[:, T],
                    )
                    columns = np.broadcast_arrays(
                        held, one.states[:, X], excess.values, COVERAGE * excess.random
                    )
                    rows = [row for row in np.column_stack(columns).tolist() if np.isfinite(row).all()]
                    found.append(ExcessSet(name, report.label, "" if report.used else report.reason, rows))
        return _ExcessSets(found)

    def read(data: dict[str, Any]) -> _ExcessSets:
        return _ExcessSets([ExcessSet(**one) for one in data["sets"]])

    return evaluator.cache.get(_key(evaluator, pair, "excess points"), make, read).sets


def unifac(evaluator: Evaluator, pair: Pair, temperature: float) -> tuple[dict[str, Floats], dict[str, str]]:
    """ln γ at ACROSS by each method that applies, and the reason for each of the others."""

    def make() -> _Predicted:
        from tde_core.prediction.unifac import Unifac
        from tde_core.prediction.unifac_groups import METHODS

        found = _Predicted({}, {})
        for name in METHODS:
            try:
                with np.errstate(all="ignore"):
                    method = Unifac(name, *(pure.compound for pure in pair.pures))
                    values = method.ln_gamma(np.full(len(ACROSS), temperature), ACROSS)
                if not np.isfinite(values).all():
                    raise NotAvailable("it gives no finite value at this temperature")
                found.ln_gamma[name] = values.tolist()
            except NotAvailable as error:
                found.missing[name] = str(error)
        return found

    key = _key(evaluator, pair, f"unifac at {temperature!r}")
    found = evaluator.cache.get(key, make, lambda data: _Predicted(**data))
    return {name: np.array(rows) for name, rows in found.ln_gamma.items()}, found.missing


def ln_gamma(pair: Pair, temperature: float) -> Floats:
    """At ACROSS, by the pair's own model."""
    return np.asarray(pair.phases.ln_gamma(np.full(len(ACROSS), temperature), ACROSS)[0])


def splits(ln_gammas: Floats) -> bool:
    """Whether a liquid with these ln γ at ACROSS is unstable anywhere."""
    return bool((np.diff(np.log(ACROSS[1:]) + ln_gammas[1:, 0]) < 0).any())


def bubble_pressures(pair: Pair, temperature: float, ln_gammas: Floats) -> Floats:
    """Of one liquid with these ln γ at ACROSS, in Pa; NaN where the pressure does not settle."""
    phases, held = Phases("nrtl", pair.gas or "virial", pair.pures), np.full(len(ACROSS), temperature)
    p, y = np.full(len(ACROSS), ATMOSPHERE / 100), ACROSS
    for _ in range(40):
        shares = fractions(ACROSS) * np.exp(ln_gammas + phases.ideal_ln_k(held, p, y))
        total = shares.sum(axis=1)
        p, y = p * total, shares[:, 0] / total
    return np.where(np.abs(total - 1) < 1e-7, p, np.nan)


def _key(evaluator: Evaluator, pair: Pair, what: str) -> tuple[str, ...]:
    compounds = [pure.compound for pure in pair.pures]
    return evaluator.snapshot.version.digest, what, *(part for c in compounds for part in (c.key, c.name))
