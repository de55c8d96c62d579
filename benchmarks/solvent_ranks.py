"""How well solvents are ranked for the solids that the archive has in five or more of them, and how fast.

    TDE_HOME=<folder with the ThermoML Archive> python benchmarks/solvent_ranks.py [--most N] [--tuning]

The measured solubility is the median of the points within 1 K of 298.15 K. Solutes are split by their key: a
quarter is for tuning, and the rest is reported. The fitted models have seen these measurements; UNIFAC has not.
"""

import argparse
import random
import zlib
from collections import defaultdict

import numpy as np
from scipy.stats import spearmanr

from tde_core.archive import listing
from tde_core.archive.store import Archive
from tde_core.constants import T_REFERENCE
from tde_core.errors import TdeError
from tde_core.evaluation.binary import reading
from tde_core.evaluation.binary.measurements import SLE, T, X
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.precomputed import PrecomputedCache
from tde_core.home import data_folder
from tde_core.solvents import pools, tasks

LEAST = 5


def partners(snapshot, solvents):
    """For each crystal, the common solvents that it was measured in."""
    found = defaultdict(set)
    for keys in listing.systems(snapshot, 2):
        if len(inside := solvents.keys() & set(keys)) == 1:
            (solute,) = set(keys) - inside
            if any(
                p.name.startswith("Crystal") and p.compound == solute
                for d in snapshot.data_sets(*keys)
                for p in d.phases
            ):
                found[solute] |= inside
    return {solute: sorted(keys) for solute, keys in found.items() if len(keys) >= LEAST}


def measured(evaluator, solute, solvent):
    pures, snapshot = [evaluator.pure(key) for key in (solute, solvent)], evaluator.snapshot
    tables = reading.read(snapshot.data_sets(solute, solvent), snapshot.citation, pures)
    rows = np.vstack(
        [np.zeros((0, 4)), *(one.states for one in tables if one.kind == SLE and one.component == 0)]
    )
    x = rows[(np.abs(rows[:, T] - T_REFERENCE) <= 1) & (rows[:, X] > 0), X]
    return np.median(x) if len(x) else None


def compared(evaluator, solute, solvents, basis):
    """Rows of the measured solubility, ours, and our interval."""
    task, rows = tasks.Solid(evaluator, [evaluator.pure(solute)], T_REFERENCE, basis), []
    for solvent in solvents:
        if (x := measured(evaluator, solute, solvent.key)) and (found := task.rank(solvent)):
            rows.append([x, *vars(found.figures["solubility"]).values()])
    return np.array(rows)


def report(title, tables):
    x, value, low, high = np.vstack(tables).T
    ranks = [spearmanr(rows[:, 0], rows[:, 1]).statistic for rows in tables]
    quartiles = ", ".join(f"{rank:.2f}" for rank in np.nanpercentile(ranks, [25, 50, 75]))
    print(
        f"{title}: {len(tables)} solutes, {len(x)} pairs; quartiles of Spearman's correlation {quartiles};"
        f" off by a median factor of {np.exp(np.median(np.abs(np.log(value / x)))):.2f};"
        f" {100 * np.mean((low <= x) & (x <= high)):.0f} % within the interval"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--most", type=int, default=40, help="solutes whose pairs are fitted, drawn at random"
    )
    parser.add_argument("--tuning", action="store_true")
    given = parser.parse_args()
    evaluator = Evaluator(Archive(data_folder()).snapshot(), PrecomputedCache(data_folder() / "cache"))
    solvents = {one.key: one for one in pools.pool(evaluator, pools.COMMON)}
    solutes = sorted(partners(evaluator.snapshot, solvents).items())
    solutes = [one for one in solutes if (zlib.crc32(one[0].encode()) % 4 == 0) == given.tuning]
    random.Random(0).shuffle(solutes)
    found, refused = defaultdict(list), 0
    for place, (solute, keys) in enumerate(solutes):
        try:
            for basis in (tasks.PREDICTED, *[tasks.BOTH] * (place < given.most)):
                with np.errstate(all="ignore"):
                    rows = compared(evaluator, solute, [solvents[key] for key in keys], basis)
                if len(rows) >= LEAST:
                    found[basis].append(rows)
        except TdeError:
            refused += 1
    print(f"{len(solutes)} solutes; {refused} refused, for want of melting properties")
    for basis, tables in sorted(found.items(), reverse=True):
        report("Predictions alone" if basis == tasks.PREDICTED else "With fitted models", tables)


if __name__ == "__main__":
    main()
