"""Predicts the binary data of papers that were left out, beside thermo's Dortmund UNIFAC and ChemSep's NRTL.

    TDE_HOME=<folder with the ThermoML Archive> python benchmarks/binary_left_out.py [--folds N ...] [--most N]

A set is one paper, pair and property. Its deviation is the mean over its points: relative, but for excess
enthalpy a share of the set's peak, and for compositions that of ln(x₁/x₂). "Measured" means that another
paper has that property of that pair. A set that opentde refuses counts as infinitely wrong beside a peer.
"""

import argparse
import random
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from binary_peers import Peers
from folds import WithoutFold

from tde_core.archive.store import Archive
from tde_core.compounds import structure
from tde_core.errors import NotAvailable
from tde_core.evaluation.binary import binodal, crystals, on_demand, pure_values, reading
from tde_core.evaluation.binary.envelope import Envelope
from tde_core.evaluation.binary.measurements import ENTHALPY, LLE, SLE, VLE, P, T, X, Y, logit, stacked
from tde_core.evaluation.binary.phases import can_crystallise
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.home import data_folder
from tde_core.streams import pairs
from tde_core.streams.flashing import flash

# The constants were set on folds 0 to 2. One fold alone has too few enthalpies that two papers measured.
REPORTED_FOLDS = (3, 4, 5)
BUBBLE, HIGH = "bubble pressure", "bubble pressure above 1 MPa"
SERIES = "excess enthalpy, Redlich-Kister"
QUANTITIES = {
    "Excess molar enthalpy (molar enthalpy of mixing)": ENTHALPY,
    "Mass density": "density",
    "Viscosity": "viscosity",
}


@dataclass
class Score:
    quantity: str
    is_measured: bool
    name: str
    points: int
    deviation: float = np.inf
    answered: int = 0
    covered: int = 0
    peers: dict = field(default_factory=dict)

    def take(self, misses, combined):
        is_answered = np.isfinite(misses)
        self.answered, self.covered = int(is_answered.sum()), int((np.abs(misses) <= combined).sum())
        self.deviation = float(np.abs(misses[is_answered]).mean()) if self.answered else np.inf


def bubble_pressures(pair, states, U):
    if pair.package is None:
        raise NotAvailable("no flash")
    z, zeros = np.column_stack([states[:, X], 1 - states[:, X]]), np.zeros(len(states))
    found = flash(pair.package, z, {"T": states[:, T].copy(), "vapor_fraction": zeros}, with_uncertainty=True)
    warmer = flash(pair.package, z, {"T": states[:, T] + 0.01, "vapor_fraction": zeros})
    step = 1e-3 * z.min(axis=1)
    richer = flash(
        pair.package, z + np.outer(step, [1, -1]), {"T": states[:, T].copy(), "vapor_fraction": zeros}
    )
    carried = [U[:, P], U[:, T] * (warmer.p - found.p) / 0.01, U[:, X] * (richer.p - found.p) / step]
    stated = np.hypot.reduce(np.nan_to_num(carried))
    return found.p / states[:, P] - 1, np.hypot(found.uncertainty.p, stated) / states[:, P]


def enthalpies(pair, states, U):
    def calculate(phases):
        return phases.excess_enthalpy(states[:, T], states[:, X])[0]

    combined = np.hypot(pair.uncertainty(calculate, ()), np.nan_to_num(U[:, Y]))
    return np.array([calculate(pair.phases) - states[:, Y], combined]) / np.abs(states[:, Y]).max()


def compositions(pair, states, U, calculate):
    misses = calculate(pair.phases) - logit(states[:, X])
    stated = np.nan_to_num(U[:, X] / (states[:, X] * (1 - states[:, X])))
    warmer = calculate(pair.phases, 0.01) - calculate(pair.phases)
    return misses, np.hypot.reduce(
        [pair.uncertainty(calculate), stated, np.nan_to_num(U[:, T] * warmer / 0.01)]
    )


def two_liquids(pair, states, U):
    def calculate(phases, warming=0.0):
        lean, rich = binodal.binodal(phases, states[:, T] + warming, states[:, P].copy()).T
        return np.where(states[:, Y] > states[:, X], lean, rich)

    return compositions(pair, states, U, calculate)


def solubilities(pair, states, U, solid):
    if not can_crystallise(pair.pures[solid]):
        raise NotAvailable("no melting properties")
    return compositions(
        pair, states, U, lambda phases, dT=0.0: crystals.solubility(phases, solid, states[:, T] + dT)
    )


def single_property(evaluator, pures, kind, states, U):
    fit = on_demand.pair_properties(evaluator, *pures).get("excessVolume" if kind == "density" else kind)
    if fit is None or fit.model is None:
        raise NotAvailable("no model")
    value, doubt, _ = pure_values.mixture_values(kind, fit.model, pures, states[:, T], states[:, X])
    scale = np.abs(states[:, Y]).max() if kind == ENTHALPY else states[:, Y]
    return (value - states[:, Y]) / scale, np.hypot(doubt, np.nan_to_num(U[:, Y])) / scale


def by_paper(sets, snapshot, pures):
    """The points of mixtures, by paper, quantity and crystal."""
    data, found = reading.read(sets, snapshot.citation, pures), defaultdict(list)
    envelope = Envelope(data, pures[0].molar_mass / pures[1].molar_mass)
    for one in data:
        one = one.where((one.states[:, X] > 0) & (one.states[:, X] < 1) & (one.states[:, T] > 0))
        p = one.states[:, P]
        if one.kind == VLE:
            parts = {BUBBLE: one.where(p <= 1e6), HIGH: one.where(p > 1e6)}
        elif one.kind in (LLE, SLE, *QUANTITIES.values()) and not one.reason:
            low = one.where(~(p > (2e5 if one.kind in ("density", "viscosity") else 1e6)))
            parts = {one.kind: envelope.labelled(low) if one.kind == LLE and len(low) else low}
        else:
            continue
        for quantity, part in parts.items():
            if len(part):
                found[one.citation.label, quantity, one.component].append(part)
    return found


def score_pair(evaluator, keys, wanted, whole=None):
    snapshot = evaluator.snapshot
    pures = [evaluator.pure(key) for key in keys]
    known = {quantity for _, quantity, _ in by_paper(snapshot.data_sets(*keys), snapshot, pures)}
    for (paper, quantity, solid), sets in by_paper(snapshot.left_out(*keys), snapshot, pures).items():
        states, U = stacked(sets)
        name = f"{' + '.join(pure.compound.name for pure in pures)}, {paper}"
        for label in {quantity, SERIES if quantity == ENTHALPY else quantity} & wanted:
            score = Score(label, quantity in known, name, len(states))
            is_single = label in (SERIES, "density", "viscosity")
            if is_single and not score.is_measured:
                continue
            try:
                if is_single:
                    score.take(*single_property(evaluator, pures, quantity, states, U))
                elif quantity == SLE:
                    score.take(*solubilities(pairs.evaluate(evaluator, keys), states, U, solid))
                else:
                    predict = {ENTHALPY: enthalpies, LLE: two_liquids}.get(quantity, bubble_pressures)
                    score.take(*predict(pairs.evaluate(evaluator, keys), states, U))
            except NotAvailable:
                score.deviation = np.inf
            if quantity in (BUBBLE, ENTHALPY):
                score.peers = Peers(pures).deviations(quantity == BUBBLE, states)
            if whole and quantity == BUBBLE and score.is_measured and "Dortmund" in score.peers:
                score.peers |= floor(whole, keys, states, U)
            yield score


def floor(whole, keys, states, U):
    """What is left when the paper is among those fitted: its scatter, and its disagreement with the others."""
    try:
        misses, _ = bubble_pressures(pairs.evaluate(whole, keys), states, U)
    except NotAvailable:
        return {}
    return {"opentde with the paper in the fit": float(np.nanmean(np.abs(misses)))}


def candidates(snapshot, most):
    """Pairs of molecules with left-out data; of those with no vapor-liquid data or enthalpies, a sample."""
    main, others = [], []
    for keys in snapshot.systems(2):
        sets = snapshot.left_out(*keys)
        if sets and all(structure.is_single_molecule(snapshot.compounds("key", key)[0]) for key in keys):
            quantities = {c.quantity for data in sets for c in data.columns if c.role == "property"}
            if any(q.startswith(("Vapor or", "Boiling", "Excess molar enth")) for q in quantities):
                main.append(keys)
            elif any(len(data.phases) > 1 for data in sets) or quantities & QUANTITIES.keys():
                others.append(keys)
    return main + random.Random(0).sample(others, min(most, len(others)))


def table(scores):
    yield "| Property | Group | Sets | Refused | Median | p90 | Points answered | Within uncertainty |"
    yield "|---|---|---|---|---|---|---|---|"
    groups = defaultdict(list)
    for score in scores:
        groups[score.quantity, "measured" if score.is_measured else "never measured"].append(score)
    for (quantity, group), found in sorted(groups.items()):
        if answered := [score for score in found if score.answered]:
            median, p90 = 100 * np.quantile([score.deviation for score in answered], [0.5, 0.9])
            points = sum(score.answered for score in answered)
            yield (
                f"| {quantity} | {group} | {len(found)} | {len(found) - len(answered)} | {median:.3g} %"
                f" | {p90:.3g} % | {points} of {sum(score.points for score in answered)}"
                f" | {100 * sum(score.covered for score in answered) / points:.1f} % |"
            )
    yield from (
        "",
        "| Property | Group | Peer | Its sets | Its median | opentde on those | Ratio |",
        "|---" * 7 + "|",
    )
    for (quantity, group), found in sorted(groups.items()):
        for peer in sorted({peer for score in found for peer in score.peers}):
            both = np.array([(s.peers[peer], s.deviation) for s in found if peer in s.peers])
            theirs, ours = 100 * np.median(both, axis=0)
            figures = f"{len(both)} | {theirs:.3g} % | {ours:.3g} % | {ours / theirs:.2f}"
            yield f"| {quantity} | {group} | {peer} | {figures} |"


def run(fold, most, wanted):
    snapshot = WithoutFold(Archive(data_folder()), fold)
    cache, scores = ModelCache(data_folder() / "cache"), []
    evaluator, whole = Evaluator(snapshot, cache), Evaluator(snapshot.whole, cache)
    with np.errstate(all="ignore"):
        for keys in candidates(snapshot, most):
            scores += score_pair(evaluator, keys, wanted, whole)
    return scores


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--folds", type=int, nargs="+", default=REPORTED_FOLDS, help="each left out in turn")
    parser.add_argument("--most", type=int, default=400, help="a fold's pairs without VLE or enthalpies")
    arguments = parser.parse_args()
    everything = {BUBBLE, HIGH, SERIES, LLE, SLE, *QUANTITIES.values()}
    found = [score for fold in arguments.folds for score in run(fold, arguments.most, everything)]
    print("\n".join(table(found)))
