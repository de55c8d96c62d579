"""Evaluates binaries with phase-equilibrium data, drawn at random, as `tde evaluate A B` does.

    TDE_HOME=<folder with the ThermoML Archive> python benchmarks/binary_sweep.py [--count 2000]

The time is the processor's, for all the fits and diagrams of a pair whose pure compounds are done.
"""

import argparse
import random
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

import numpy as np
from folds import WithoutFold

from tde_api.v1.binary_evaluation_pb2 import BinaryOptions
from tde_core.archive.store import Archive
from tde_core.errors import TdeError
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.home import data_folder
from tde_server.services import binary_evaluation

EQUILIBRIA = (
    "Vapor or",
    "Boiling",
    "Liquid-liquid",
    "Solid-liquid",
    "Mole fraction",
    "Mass fraction",
    "Activity",
)


def drawn(archive, count):
    snapshot, systems = archive.snapshot(), WithoutFold(archive, 0).systems(2)
    random.Random(0).shuffle(systems)
    for keys in systems:
        measured = [
            c.quantity for data in snapshot.data_sets(*keys) for c in data.columns if c.role == "property"
        ]
        if count and any(quantity.startswith(EQUILIBRIA) for quantity in measured):
            count -= 1
            yield keys
        if not count:
            return


def outcome(evaluator, keys):
    found = binary_evaluation.evaluate(evaluator, keys, "auto", BinaryOptions())
    if not found.HasField("model"):
        return "no model, with the reason"
    numbers = [*found.model.parameters, *found.model.covariance]
    numbers += [point.temperature_uncertainty for one in found.diagrams for point in one.special_points]
    assert np.isfinite(numbers).all()
    return found.model.equation if any(source.used for source in found.model.sources) else "predicted"


def run(count):
    archive, outcomes, seconds = Archive(data_folder()), Counter(), []
    with tempfile.TemporaryDirectory() as folder:
        evaluator = Evaluator(archive.snapshot(), ModelCache(Path(folder)))
        for keys in drawn(archive, count):
            try:
                for key in keys:
                    evaluator.pure(key)
                start = time.process_time()
                result = outcome(evaluator, keys)
                if not result.startswith("no model"):
                    seconds.append(time.process_time() - start)
            except TdeError:
                result = "refused"
            except Exception:  # noqa: BLE001 - crashes are what is counted
                print(*keys, traceback.format_exc(-2), flush=True)
                result = "crash"
            outcomes[result] += 1
    print({"crash": 0} | dict(outcomes.most_common()))
    print(
        "Seconds for a pair with a model (median, p90, longest):",
        np.quantile(seconds, [0.5, 0.9, 1]).round(2),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=2000)
    run(parser.parse_args().count)
