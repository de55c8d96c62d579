"""How often two liquids that UNIFAC predicts at 298.15 K are real.

    TDE_HOME=<folder with the ThermoML Archive> python benchmarks/solvent_splits.py

A pair splits if two liquids were measured within 8 K. It mixes if properties of one liquid were measured there,
with no step in mole fraction of 0.25. Pairs with both kinds of evidence, or neither, are not counted.
"""

from collections import defaultdict

import numpy as np

from tde_core.archive.store import Archive
from tde_core.constants import T_REFERENCE
from tde_core.evaluation.binary.measurements import ACTIVITY, LLE, SLE, VLE, T, X, usable
from tde_core.evaluation.binary.pair_data import PairData
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.home import data_folder
from tde_core.solvents import mixing, pools

NEAR, WIDEST_STEP, WARMEST_MELTING = 8.0, 0.25, 320.0


def is_measured_to_split(evaluator, keys):
    """None if the measurements do not tell."""
    splits, compositions = False, [0.0, 1.0]
    for one in usable(PairData(evaluator.snapshot, [evaluator.pure(key) for key in keys]).sets):
        near = one.states[np.abs(one.states[:, T] - T_REFERENCE) <= NEAR]
        splits |= one.kind == LLE and len(near) > 0
        if one.kind not in (LLE, SLE, VLE, ACTIVITY):
            compositions += list(near[np.isfinite(near[:, X]), X])
    mixes = np.diff(np.unique(compositions)).max() < WIDEST_STEP
    return None if splits == mixes else splits


def main():
    evaluator = Evaluator(Archive(data_folder()).snapshot(), ModelCache(data_folder() / "cache"))
    liquids = {one.key: one for one in pools.pool(evaluator, pools.ARCHIVE) if one.coldest < WARMEST_MELTING}
    verdicts = defaultdict(list)
    for keys in evaluator.snapshot.systems(2):
        pair = set(keys) <= liquids.keys() and mixing.predicted(*map(liquids.get, keys), T_REFERENCE)
        if pair and pair.splits and (verdict := is_measured_to_split(evaluator, keys)) is not None:
            verdicts["doubtful" if pair.has_doubtful_split else "predicted"].append(verdict)
    for name, found in sorted(verdicts.items()):
        print(f"{name}: {sum(found)} of {len(found)} splits are real, or {np.mean(found):.0%}")


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main()
