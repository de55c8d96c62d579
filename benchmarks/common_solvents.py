"""Writes the pool of common solvents, by the rule at the head of that file.

TDE_HOME=<folder with the ThermoML Archive> python benchmarks/common_solvents.py
"""

from collections import Counter

from tde_core.archive import listing
from tde_core.archive.store import STARTER, Archive
from tde_core.compounds import structure
from tde_core.constants import T_REFERENCE
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.precomputed import PrecomputedCache
from tde_core.home import data_folder
from tde_core.solvents import liquids, pools

SIZE = 600
RULE = f"""\
# The {SIZE} uncharged compounds of the starter tables that are liquids at 298.15 K and 1 atm, and are part of the most
# binary mixtures in the ThermoML Archive (doi:10.18434/mds2-2422). Written by benchmarks/common_solvents.py.
"""


def main():
    archive = Archive(data_folder())
    snapshot, starter = archive.snapshot(), archive.snapshot(archive.version(STARTER))
    evaluator = Evaluator(snapshot, PrecomputedCache(data_folder() / "cache"))
    mixtures, chosen = Counter(key for keys in listing.systems(snapshot, 2) for key in keys), []
    for key in sorted(mixtures, key=lambda key: (-mixtures[key], -snapshot.data_set_count(key), key)):
        compound = evaluator.resolve(key)
        if compound.inchi and starter.data_set_count(key) and structure.is_single_molecule(compound):
            coldest = pools.described(evaluator, compound).coldest
            if coldest and coldest < T_REFERENCE + 5 and not liquids.fault(evaluator.pure(key), T_REFERENCE):
                chosen.append(f"{key} {compound.name}\n")
                if len(chosen) == SIZE:
                    break
    if len(chosen) < SIZE:
        raise SystemExit(f"only {len(chosen)} compounds pass; import the ThermoML Archive first")
    pools.COMMON_FILE.write_text(RULE + "".join(chosen), encoding="utf-8")
    print(f"{SIZE} solvents; the last is part of {mixtures[key]} mixtures")


if __name__ == "__main__":
    main()
