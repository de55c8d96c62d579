"""Bubble pressures of the archive's ternary VLE sets, which no fit reads, beside thermo's Dortmund UNIFAC.

    TDE_HOME=<folder with the ThermoML Archive> python benchmarks/ternary_vle.py [--most N]

A set is one paper and ternary, up to 1 MPa and under each critical temperature, for which Dortmund has groups and
parameters. Its deviation is the mean over its points; a set that opentde refuses counts as infinitely wrong.
"""

import argparse
import random
from collections import defaultdict
from itertools import islice

import numpy as np
from binary_peers import dortmund, thermo_vapor_pressure
from folds import REPORTED_FOLD, WithoutFold

from tde_core.archive.store import Archive
from tde_core.compounds import structure
from tde_core.errors import NotAvailable
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.evidence import column
from tde_core.home import data_folder
from tde_core.models import curves
from tde_core.streams.flashing import flash
from tde_core.streams.package import assemble

PEERS = ("Dortmund", "Dortmund on opentde's vapor pressures")


def liquid(data, keys, masses):
    """Mole fractions, from two fractions of the liquid or from one and the make-up of its solvent."""
    given = [
        (described.quantity, keys.index(described.compound), values)
        for described, values in zip(data.columns, data.values.T, strict=True)
        if described.phase == "Liquid"
        and described.quantity.removeprefix("Solvent: ") in ("Mole fraction", "Mass fraction")
        and described.compound in keys
    ]
    solutes = [place for quantity, place, _ in given if not quantity.startswith("Solvent")]
    if len({place for _, place, _ in given}) != 2 or len(given) != 2 or not solutes:
        return None
    # Each fraction is one equation that is linear in the amounts, and a cross product solves two of them.
    rows = []
    for quantity, place, values in given:
        weights = masses.copy() if "Mass" in quantity else np.ones(3)
        weights[solutes[0]] *= not quantity.startswith("Solvent")
        rows.append(weights * (np.eye(3)[place] - values[:, None]))
    amounts = np.cross(*rows)
    return amounts / amounts.sum(axis=1, keepdims=True)


def points_by_paper(snapshot, keys, masses):
    """Rows of T, p, their uncertainties, and x."""
    found = defaultdict(list)
    for data in snapshot.data_sets(*keys):
        if data.phase_names == {"Gas", "Liquid"} and (x := liquid(data, keys, masses)) is not None:
            T, U_T = column(data, "Temperature", "Boiling temperature at pressure P")
            p, U_p = column(data, "Pressure", "Vapor or sublimation pressure")
            rows = np.column_stack([T, p, np.nan_to_num(U_T), np.nan_to_num(U_p), x])
            found[data.citation] += rows[(T > 0) & (p > 0) & (p <= 1e6) & (x > 1e-9).all(axis=1)].tolist()
    return {citation: np.unique(rows, axis=0) for citation, rows in found.items() if rows}


def score(evaluator, keys, peer, pressures, rows):
    T, p, U_T, U_p, x = *rows.T[:4].copy(), rows[:, 4:].copy()
    activities = x * [peer.to_T_xs(*state).gammas() for state in zip(T.tolist(), x.tolist(), strict=True)]
    found = {"points": len(T), "answered": 0, "covered": 0, "opentde": np.inf, "basis": "refused"}
    theirs = np.array([[of(t) for of in pressures] for t in T.tolist()], float)
    found |= dict.fromkeys(PEERS, np.abs((activities * theirs).sum(axis=1) / p - 1).mean())
    try:
        package = assemble(evaluator, keys, "auto")
    except NotAvailable:
        return found
    ours = np.array([curves.values(pure.model("vaporPressure"), T) for pure in package.pures]).T
    found[PEERS[1]] = np.abs((activities * ours).sum(axis=1) / p - 1).mean()
    bubbles = flash(package, x, {"T": T, "vapor_fraction": 0 * T}, with_uncertainty=True)
    warmer = flash(package, x, {"T": T + 0.01, "vapor_fraction": 0 * T})
    combined = np.hypot.reduce([bubbles.uncertainty.p, U_p, U_T * (warmer.p - bubbles.p) / 0.01])
    if bubbles.ok.any():
        found["opentde"] = np.abs(bubbles.p / p - 1)[bubbles.ok].mean()
    is_measured = all(model.basis == "experimental" for model in package.pairs.values())
    return found | {
        "answered": bubbles.ok.sum(),
        "covered": (np.abs(bubbles.p - p) <= combined).sum(),
        "basis": "three measured pairs" if is_measured else "some predicted pair",
    }


def scores(evaluator, systems):
    for keys in systems:
        compounds = list(map(evaluator.resolve, keys))
        if not all(compound.cas and compound.inchi for compound in compounds):
            continue
        masses = np.array([structure.molar_mass(compound) for compound in compounds])
        papers = points_by_paper(evaluator.snapshot, keys, masses)
        if (
            not papers
            or not all(map(structure.is_single_molecule, compounds))
            or not (peer := dortmund(compounds))
        ):
            continue
        pressures = [thermo_vapor_pressure(compound.cas[0]) for compound in compounds]
        if all(of.method and of.Tc for of in pressures):
            for citation, rows in papers.items():
                if len(rows := rows[rows[:, 0] < min(of.Tc for of in pressures)]):
                    name = " + ".join(compound.name for compound in compounds)
                    doi = evaluator.snapshot.citation(citation).doi
                    yield score(evaluator, keys, peer, pressures, rows) | {"name": f"{name} ({doi})"}


def report(title, found):
    points, answered, covered = (
        sum(one[name] for one in found) for name in ("points", "answered", "covered")
    )
    print(f"{title}: {len(found)} sets, {points} points, {answered} answered")
    for name in ("opentde", *PEERS):
        median, high = np.percentile([100 * one[name] for one in found], [50, 90], method="nearest")
        print(f"  {name:40} median {median:5.2f} %, 90th percentile {high:5.1f} %")
    print(f"  within the combined 95 % uncertainty: {100 * covered / max(answered, 1):.1f} %")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most", type=int, help="stop after so many sets, in a seeded random order")
    most = parser.parse_args().most
    snapshot = WithoutFold(Archive(data_folder()), REPORTED_FOLD)
    evaluator, systems = Evaluator(snapshot.whole, ModelCache(data_folder() / "cache")), snapshot.systems(3)
    random.Random(0).shuffle(systems)
    with np.errstate(all="ignore"):
        found = list(islice(scores(evaluator, systems), most))
    report("All", found)
    for basis in sorted({one["basis"] for one in found}):
        report(basis.capitalize(), [one for one in found if one["basis"] == basis])
    for one in sorted(found, key=lambda one: one[PEERS[0]] - one["opentde"])[:8]:
        print(f"{100 * one['opentde']:7.1f} % against {100 * one[PEERS[0]]:5.1f} %: {one['name']}")


if __name__ == "__main__":
    main()
