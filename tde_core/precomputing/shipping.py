"""Which of a pair's fitted models are good enough to ship, and their form as records."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tde_core.archive import kinds
from tde_core.archive.content import PHASES, PairModel
from tde_core.constants import Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation import tables
from tde_core.evaluation.binary import crystals, on_demand
from tde_core.evaluation.binary.measurements import ENTHALPY, SLE, VLE, T, X, fractions
from tde_core.evaluation.binary.phases import CUBIC, Phases, can_crystallise
from tde_core.evaluation.binary.results import Fitted
from tde_core.evaluation.engine import engine_version
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure
from tde_core.models import table
from tde_core.streams import pairs
from tde_core.streams.flashing import flash
from tde_core.streams.package import FAMILIES

LEAST_POINTS = 5
# Beyond this, `tde evaluate` warns.
WORST_ADEQUACY = 2.0

_EQUILIBRIA = ("vle", "lle", "sle", "azeotrope", "activity-coefficient")
_STATES = 12


def models(papers: Evaluator, starter: Evaluator, keys: tuple[str, ...]) -> list[PairModel]:
    """The model that `auto` takes; NRTL and Peng-Robinson, which streams need; and the excess properties.

    Raises NotAvailable with the test that the first of these fails.
    """
    measured = [kinds.counts(data) for data in papers.snapshot.data_sets(*keys)]
    if sum(counts.get(kind, 0) for counts in measured for kind in _EQUILIBRIA) < LEAST_POINTS:
        raise NotAvailable("too few points")
    known = [starter.pure(key) for key in keys]
    if not any(_can_flash(family, known) for family in (table.ACTIVITY, table.CUBIC)):
        raise NotAvailable("a compound that no stream on the starter can hold")
    chosen = _fitted(papers, starter, known, "auto")
    phases, has_boiling_points = [chosen], bool(len(_states(chosen, VLE)))
    for equation in ("nrtl", CUBIC) if has_boiling_points else ("nrtl",):
        if equation != chosen.model.equation:
            # A stream then gets a prediction for this pair, labelled as one.
            with suppress(NotAvailable):
                phases.append(_fitted(papers, starter, known, equation))
    origin = f"{engine_version()} {papers.snapshot.version.digest[:12]}"
    return [
        *(_record(keys, PHASES, rank, pair.fitted, pair.gas, origin) for rank, pair in enumerate(phases)),
        *(
            _record(keys, name, 0, fit, "", origin)
            for name, fit in chosen.properties.items()
            if not fault(fit)
        ),
    ]


def fault(found: Fitted, worst_adequacy: float = WORST_ADEQUACY) -> str:
    """Why a fit is not good enough; empty if it is."""
    if found.model is None or found.model.basis != "experimental":
        return "no fit"
    sources = found.model.sources
    if sum(source.used for source in sources) < LEAST_POINTS:
        return "too few points"
    if not all(source.doi for source in sources if source.used):
        return "a source without a DOI"
    fitted = [one for one in found.sets if one.deviation is not None]
    if sum(one.used - one.rejected for one in fitted) <= 0:
        return "most points are outliers"
    # A phase model is judged by its equilibria, since the excess enthalpy has a series of its own.
    misfits = [
        value for name, value in found.adequacy.items() if name != ENTHALPY or len(found.adequacy) == 1
    ]
    return "inadequate" if max(misfits) > worst_adequacy else ""


def carries_over(pair: pairs.Pair, moved: pairs.Pair) -> bool:
    """Whether other pure models leave most bubble pressures and solubilities within the stated uncertainty.

    A fit takes up some errors of its compounds' models.
    """
    comparisons = [*_bubble_pressures(pair, moved), *_solubilities(pair, moved)]
    return all(np.mean(np.abs(change) <= stated) >= 0.5 for change, stated in comparisons if len(change))


def _fitted(papers: Evaluator, starter: Evaluator, known: Sequence[Pure], equation: str) -> pairs.Pair:
    try:
        pair = pairs.evaluate(papers, [pure.compound.key for pure in known], equation)
    except NotAvailable as error:
        raise NotAvailable("no fit") from error
    # Once the best equation has shown the data to be sound, even a poor NRTL beats a prediction.
    if reason := fault(pair.fitted, np.inf if equation == "nrtl" else WORST_ADEQUACY):
        raise NotAvailable(reason)
    moved = replace(pair, pures=on_demand.equipped(starter, known, pair.gas))
    if not (_can_flash(FAMILIES[pair.model.equation], known) and carries_over(pair, moved)):
        raise NotAvailable("other results with the starter's pure compounds")
    return pair


def _can_flash(family: int, pures: Sequence[Pure]) -> bool:
    return all(pure.compound.inchi and tables.can_build(family, pure) for pure in pures)


def _states(pair: pairs.Pair, kind: str) -> Floats:
    rows = [row[: X + 1] for one in pair.fitted.sets if one.kind == kind and one.used for row in one.points]
    states = np.array(rows, float).reshape(-1, X + 1)
    states = states[(states[:, X] > 0) & (states[:, X] < 1) & (states[:, T] > 0)]
    return states[:: 1 + len(states) // _STATES]


def _bubble_pressures(pair: pairs.Pair, moved: pairs.Pair) -> Iterator[tuple[Floats, Floats]]:
    if len(states := _states(pair, VLE)) and pair.package and moved.package:
        z, given = fractions(states[:, X]), {"T": states[:, T].copy(), "vapor_fraction": 0 * states[:, T]}
        before, after = flash(pair.package, z, given), flash(moved.package, z, given, True)
        assert after.uncertainty is not None
        both = before.ok & after.ok
        yield (after.p - before.p)[both], after.uncertainty.p[both]


def _solubilities(pair: pairs.Pair, moved: pairs.Pair) -> Iterator[tuple[Floats, Floats]]:
    temperatures = _states(pair, SLE)[:, T].copy()
    for solid in (0, 1) if len(temperatures) else ():
        if can_crystallise(pair.pures[solid]) and can_crystallise(moved.pures[solid]):

            def saturated(phases: Phases, solid: int = solid) -> Floats:
                return crystals.solubility(phases, solid, temperatures)

            change = saturated(moved.phases) - saturated(pair.phases)
            if (both := np.isfinite(change)).any():
                yield change[both], moved.uncertainty(saturated)[both]


def _record(
    keys: tuple[str, ...], subject: str, rank: int, found: Fitted, gas: str, origin: str
) -> PairModel:
    model, sets = found.model, [one for one in found.sets if one.used]
    assert model is not None
    # Rounding a factor of the covariance, unlike the covariance itself, leaves every variance positive.
    factor = np.linalg.qr(model.error_directions()).R
    factor *= np.where(factor.diagonal() < 0, -1, 1)[:, None]
    return PairModel(
        keys,
        subject,
        rank,
        model.equation,
        tuple(_rounded(value, 6) for value in model.parameters),
        tuple([_rounded(value, 4) for value in row[at:]] for at, row in enumerate(factor)),
        tuple(
            {"label": one.label, "doi": one.doi, "used": one.used, "rejected": one.rejected}
            | ({"deviation": _rounded(one.deviation, 2)} if one.deviation else {})
            for one in model.sources
            if one.used
        ),
        {name: _rounded(value, 2) for name, value in found.adequacy.items()},
        _rounded(np.average([one.quality for one in sets], weights=[one.used for one in sets]), 2),
        origin,
        tuple(round(end, 1) for end in model.T_range),
        {name: _rounded(value, 7) for name, value in model.constants.items()},
        gas,
        model.notes,
    )


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}") + 0.0
