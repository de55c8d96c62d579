"""Opening a package: its compounds and pairs one by one, with other processes helping if that takes long.

Evaluations hold the GIL, so threads would not help. The helpers only fill the cache on disk, from the far end
of the list, so the result cannot depend on them.
"""

import json
import logging
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import IO

from tde_core.archive.store import Archive
from tde_core.archive.user.overlay import reopened
from tde_core.errors import TdeError
from tde_core.evaluation.binary import on_demand
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.models.model import Model
from tde_core.streams import correlated_properties
from tde_core.streams.package import Package, assemble, choice, distinct, gas_choice, require_count

log = logging.getLogger(__name__)

# A helper takes about this long to start, in seconds.
_WORTH_HELPING = 8.0
_MAX_HELPERS = 7
# However many callers open packages, there is one set of helpers.
_HELPING = threading.Lock()


@dataclass(frozen=True)
class Recipe:
    compounds: tuple[str, ...]
    model: str = "auto"
    gas: str = "auto"


@dataclass(frozen=True)
class Progress:
    done: int
    total: int
    subject: str


def open_package(evaluator: Evaluator, recipe: Recipe) -> Package:
    package = assemble(evaluator, recipe.compounds, recipe.model, recipe.gas)
    excess: dict[str, dict[tuple[int, int], Model]] = {}
    for i, j in package.pairs:
        fits = on_demand.pair_properties(evaluator, package.pures[i], package.pures[j])
        models = {
            rule.excess: correlated_properties.unmeasured(rule, package.part([i, j]))
            for rule in correlated_properties.RULES
        }
        models |= {
            name: fit.model
            for name, fit in fits.items()
            if fit.model and name in correlated_properties.MODEL_NAMES
        }
        for name, model in models.items():
            excess.setdefault(name, {})[i, j] = model
    return replace(package, excess=excess)


def evaluate_all(evaluator: Evaluator, recipe: Recipe, folder: Path) -> Iterator[Progress]:
    """Bring all that `open_package` needs into the cache of a data folder, naming each step before it."""
    count, done = len(recipe.compounds), 0
    total = count * (count + 1) // 2
    with ExitStack() as helpers:
        started, has_help = time.monotonic(), False
        for subject, evaluate in _steps(evaluator, recipe):
            yield Progress(done, total, subject)
            evaluate()
            done += 1
            # The first step also loads the libraries.
            started = time.monotonic() if done == 1 else started
            if (
                not has_help
                and done > 2
                and (time.monotonic() - started) / (done - 1) * (total - done) > _WORTH_HELPING
            ):
                has_help = True
                _start_helpers(helpers, evaluator, recipe, folder)


def _steps(evaluator: Evaluator, recipe: Recipe) -> Iterator[tuple[str, Callable[[], object]]]:
    require_count(recipe.compounds)
    for identifier in recipe.compounds:
        yield evaluator.resolve(identifier).name, partial(evaluator.pure, identifier)
    pures, places = distinct(evaluator, recipe.compounds)
    model = choice(evaluator, [pures[i] for i in places], recipe.model)[0]
    gas = gas_choice(evaluator, pures, model, recipe.gas)
    for i, j in combinations(range(len(pures)), 2):
        pair = Recipe(
            (recipe.compounds[i], recipe.compounds[j]), recipe.model if pures[2:] == () else model, gas
        )
        yield f"{pures[i].compound.name} + {pures[j].compound.name}", partial(open_package, evaluator, pair)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_helpers(stack: ExitStack, evaluator: Evaluator, recipe: Recipe, folder: Path) -> None:
    if not _HELPING.acquire(blocking=False):
        return
    stack.callback(_HELPING.release)
    count = min(usable_cores() - 1, _MAX_HELPERS)
    for place in range(count):
        job = {
            "folder": str(folder),
            "digest": evaluator.snapshot.version.digest,
            "place": place,
            "count": count,
        }
        errors = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115 - the stack closes it
        stack.callback(_pass_on, errors)
        # Not multiprocessing, which would run the user's own script again in each helper.
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__], stdin=subprocess.PIPE, stderr=errors, text=True
        )
        stack.callback(helper.wait)
        stack.callback(helper.kill)
        assert helper.stdin is not None
        with helper.stdin as pipe:
            json.dump(job | {"recipe": asdict(recipe)}, pipe)


def _pass_on(errors: IO[bytes]) -> None:
    """Through this process's log, so that it keeps its format."""
    errors.seek(0)
    if said := errors.read().decode(errors="replace").strip():
        log.warning("A helping process wrote: %s", said)


def _help(folder: str, digest: str, place: int, count: int, recipe: dict[str, Sequence[str]]) -> None:
    archive = Archive(Path(folder), starter=False)
    evaluator = Evaluator(reopened(archive, digest), ModelCache(Path(folder, "cache")))
    wanted = Recipe(tuple(recipe["compounds"]), str(recipe["model"]), str(recipe["gas"]))
    for identifier in wanted.compounds[::-1][place::count]:
        evaluator.pure(identifier)
    for _, evaluate in list(_steps(evaluator, wanted))[::-1][place::count]:
        evaluate()


if __name__ == "__main__":
    try:
        _help(**json.load(sys.stdin))
    except (TdeError, KeyboardInterrupt):
        # The process that asked meets the same failure, and reports it.
        sys.exit(1)
