"""Every figure on pure compounds in docs/figures.md, from the current version in TDE_HOME.

python benchmarks/pure_compounds.py [--tuning] [held-out] [references] [critical] [sweep]
"""

import argparse

import numpy as np
import pure_checks
import pure_held_out
from folds import REPORTED_FOLD, TUNING_FOLD, WithoutFold

from tde_core import home
from tde_core.archive.store import Archive

_CHECKS = {
    "references": pure_checks.against_references,
    "critical": pure_checks.critical_temperatures,
    "sweep": pure_checks.sweep,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all four")
    parser.add_argument("--tuning", action="store_true", help="score the fold that is for tuning")
    given = parser.parse_args()
    parts = given.parts or ["held-out", *_CHECKS]
    if unknown := set(parts) - {"held-out", *_CHECKS}:
        parser.error(f"unknown part {unknown.pop()!r}")
    snapshot = WithoutFold(Archive(home.data_folder()), TUNING_FOLD if given.tuning else REPORTED_FOLD)
    if not snapshot.version.papers:
        parser.error("the current version has no papers: import the ThermoML Archive first")
    if "held-out" in parts:
        print(*pure_held_out.report(list(pure_held_out.scores(snapshot))), "", sep="\n", flush=True)
    if checks := [check for name, check in _CHECKS.items() if name in parts]:
        ranked = pure_checks.by_number_of_data_sets(snapshot.whole, [key for (key,) in snapshot.systems(1)])
        for check in checks:
            with np.errstate(divide="ignore", invalid="ignore"):
                for line in (*check(snapshot.whole, ranked), ""):
                    print(line, flush=True)


if __name__ == "__main__":
    main()
