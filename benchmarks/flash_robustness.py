"""Seeded random TP flashes of difficult mixtures, each answer checked, beside thermopack and thermo.

    TDE_HOME=<folder with the ThermoML Archive> python benchmarks/flash_robustness.py [--states N] [--seed N]

An answer is wrong if it misses the mass balance or equal fugacities, if a search of its own finds a phase under
the tangent plane, if a PH or PS flash gives another state back, or if a peer finds a lower Gibbs energy.
"""

import argparse
import sys
from collections import Counter

import flash_peers
import numpy as np
from flash_mixtures import MIXTURES

from tde_core.archive.store import Archive
from tde_core.equilibrium import flashes
from tde_core.equilibrium.workspace import Status
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.home import data_folder
from tde_core.models import mixture, table

BALANCE, FUGACITY, GIBBS, RETURN = 1e-9, 1e-6, 1e-7, 1e-6
STARTS, SUBSTITUTIONS = 8, 12
FAULTS = ("balance", "fugacities", "unstable", "PH", "PS", "beaten")


def potentials(models, T, p, x):
    """ln(xφ), in whichever state has the lower Gibbs energy."""
    liquid, vapor = (mixture.ln_phis(models, T, p, x, state) for state in (table.LIQUID, table.VAPOR))
    is_vapor = (x * vapor).sum(axis=1) < np.nan_to_num((x * liquid).sum(axis=1), nan=np.inf)
    return np.log(x) + np.where(is_vapor[:, None], vapor, liquid)


def least_distance(models, T, p, plane, random):
    """From the tangent plane, along successive substitution from nearly pure and from random phases."""
    count, least = plane.shape[1], np.zeros(len(T))
    for start in range(2 * STARTS):
        trial = random.dirichlet(np.ones(count), len(T))
        if start < min(count, STARTS):
            pure = random.integers(count, size=len(T)) if count > STARTS else start
            trial = 1e-3 * trial + 0.999 * np.eye(count)[pure]
        for _ in range(SUBSTITUTIONS):
            above = potentials(models, T, p, trial) - plane
            least = np.fmin(least, (trial * above).sum(axis=1))
            trial = trial * np.exp(above.min(axis=1, keepdims=True) - above)
            trial = np.maximum(trial / trial.sum(axis=1, keepdims=True), 1e-300)
    return least


def checked(models, T, p, z, found, random):
    """The states with each fault, the states that do not come back, and G/RT."""
    _, _, vapor, h, s, _, _, second = found.variables.T
    shares, phases = np.array([1 - vapor - second, vapor, second]), np.array([found.x, found.y, found.x2])
    each = np.array([potentials(models, T, p, x) for x in phases])
    plane = np.fmax.reduce(each)
    faults = {
        "balance": ~(np.abs(np.nansum(shares[..., None] * phases, axis=0) / z - 1) < BALANCE).all(axis=1)
        | (shares < -BALANCE).any(axis=0),
        "fugacities": ~(plane - np.fmin.reduce(each) < FUGACITY).all(axis=1),
        "unstable": least_distance(models, T, p, plane, random) < -FUGACITY,
    }
    lost = np.zeros(len(T), bool)
    for name, given in (("PH", {"h": h}), ("PS", {"s": s})):
        back = flashes.flash(models, z, {"p": p, **given})
        lost |= back.status != Status.OK
        faults[name] = np.abs(back.variables[:, 0] / T - 1) > RETURN
    return faults, lost, (z * plane).sum(axis=1)


def excess_over(gibbs, answers, models, T, p):
    """Of the Gibbs energy of a peer's answers; NaN where it has none."""
    rows = [(k, *phase) for k, answer in enumerate(answers) if answer for phase in zip(*answer, strict=True)]
    at, shares, x = map(np.array, zip(*rows, strict=True))
    x = np.maximum(x, 1e-300)
    found = np.bincount(at, shares * (x * potentials(models, T[at], p[at], x)).sum(axis=1), len(answers))
    return np.where([bool(answer) for answer in answers], found - gibbs[: len(answers)], np.nan)


def run(case, evaluator, random, count, for_thermo):
    _, models = case.build(evaluator)
    T, p, z = case.states(random, count)
    found = flashes.flash(models, z, {"T": T, "p": p})
    is_ok = found.status == Status.OK
    faults, lost, gibbs = checked(models, T, p, z, found, random)
    phases = (~np.isnan([found.x[:, 0], found.y[:, 0], found.x2[:, 0]])).sum(axis=0)
    tally = Counter(
        states=count, two=(phases == 2).sum(), three=(phases == 3).sum(), failed=(lost | ~is_ok).sum()
    )
    faults["beaten"] = np.zeros(count, bool)
    if case.k is not None and len(models) > 1:
        given = models[:, [table.TC, table.PC, table.OMEGA]], case.interactions()
        for peer, solve, most in (
            ("thermopack", flash_peers.by_thermopack, count),
            ("thermo", flash_peers.by_thermo, min(for_thermo, count)),
        ):
            # thermo takes minutes over one state of fifty compounds.
            if not most or (peer == "thermo" and len(models) > 15):
                continue
            excess = excess_over(gibbs, solve(*given, T[:most], p[:most], z[:most]), models, T, p)
            faults["beaten"][:most] |= excess < -GIBBS
            tally[peer] += most
            tally[f"{peer} failed"] += (np.isnan(excess) & is_ok[:most]).sum()
            tally[f"{peer} worse"] += (excess > GIBBS).sum()
            tally[f"{peer} worse, of three"] += ((excess > GIBBS) & (phases[:most] == 3)).sum()
    tally.update({name: (faults[name] & is_ok).sum() for name in FAULTS})
    is_wrong = np.any(list(faults.values()), axis=0) & is_ok
    tally["wrong"] = is_wrong.sum()
    for k in np.flatnonzero(is_wrong | lost | ~is_ok)[:3]:
        what = [name for name in FAULTS if faults[name][k]] if is_ok[k] else Status(found.status[k]).name
        print(f"  {what or 'no way back'}: T={T[k]}, p={p[k]}, z={z[k].tolist()}", file=sys.stderr)
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--states", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--thermo", type=int, default=100, help="states of each mixture that thermo gets")
    parser.add_argument("--only", default="", help="mixtures whose name holds this")
    given = parser.parse_args()
    evaluator = Evaluator(Archive(data_folder()).snapshot(), ModelCache(data_folder() / "cache"))
    columns, total = ("states", "two", "three", "failed", "wrong"), Counter()
    print(f"{'':58}" + "".join(f"{name:>8}" for name in columns))
    for place, case in enumerate(MIXTURES):
        if given.only in case.name:
            random, count = np.random.default_rng([given.seed, place]), -(-given.states // len(MIXTURES))
            with np.errstate(all="ignore"):
                total.update(tally := run(case, evaluator, random, count, given.thermo))
            print(f"{case.kind:15}{case.name:43}" + "".join(f"{tally[n]:8}" for n in columns), flush=True)
    print(f"{'all':58}" + "".join(f"{total[name]:8}" for name in columns))
    print(f"Solved by TP, PH and PS: {100 * (1 - total['failed'] / total['states']):.4f} %")
    print("Wrong:", ", ".join(f"{name} {total[name]}" for name in FAULTS))
    for peer in ("thermopack", "thermo"):
        print(
            f"{peer}, on {total[peer]:,} Peng-Robinson states: {total[f'{peer} failed']} failures;"
            f" {total[f'{peer} worse']} answers of a higher Gibbs energy,"
            f" {total[f'{peer} worse, of three']} of them where three phases form"
        )
    if total["wrong"]:
        sys.exit("Some answers are wrong.")


if __name__ == "__main__":
    main()
