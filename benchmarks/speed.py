"""Every figure of speed, beside the peers in the same run: python benchmarks/speed.py [PART...]"""

import sys

import speed_calls
import speed_kernels

from tde_core.archive.store import Archive
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.home import data_folder

PARTS = {
    "five": lambda evaluator: speed_kernels.peng_robinson(evaluator, 5),
    "fifteen": lambda evaluator: speed_kernels.peng_robinson(evaluator, 15),
    "nrtl": speed_kernels.nrtl,
    "threads": speed_kernels.threads,
    "components": speed_kernels.components,
    "grpc": speed_calls.over_grpc,
    "frozen": speed_calls.frozen,
    "first": speed_calls.first_answer,
    "solvents": speed_calls.solvents,
}


def main(names):
    if not set(names) <= set(PARTS):
        sys.exit(f"{__doc__}\nThe parts are {', '.join(PARTS)}.")
    evaluator = Evaluator(Archive(data_folder()).snapshot(), ModelCache(data_folder() / "cache"))
    if not all([PARTS[name](evaluator) for name in names]):  # noqa: C419 - every part is to run
        sys.exit("Some answers disagree.")


if __name__ == "__main__":
    main(sys.argv[1:] or PARTS)
