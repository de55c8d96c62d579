"""Makes the file of fitted pairs that comes with the package, from the papers of the current version.

    TDE_HOME=<folder with the ThermoML Archive> python scripts/ship_pairs.py

It uses the folder's model cache, so a run that was stopped resumes.
"""

import functools
import multiprocessing
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from tde_core.archive.content import PHASES, PairModel
from tde_core.archive.records import Record
from tde_core.archive.snapshot import Snapshot
from tde_core.archive.starter import pairs
from tde_core.archive.store import STARTER, Archive
from tde_core.compounds.identity import Compound, fold_name
from tde_core.errors import NotAvailable
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.home import data_folder
from tde_core.precomputing import shipping

MAX_BYTES = 5_000_000
PASSED = "passed"
_NAMES = 3


@functools.cache
def evaluators() -> tuple[Evaluator, Evaluator]:
    """On the papers, and on the starter with the papers' names for the compounds that it lacks."""
    archive, cache = Archive(data_folder()), ModelCache(data_folder() / "cache")
    papers = Evaluator(archive.snapshot(), cache)
    starter = Evaluator(archive.snapshot(archive.version(STARTER)), cache)
    starter.resolve = functools.lru_cache(None)(
        lambda key: next(iter(starter.snapshot.compounds("key", key)), None) or papers.resolve(key)
    )
    return papers, starter


def judged(keys: tuple[str, ...]) -> tuple[str, list[PairModel]]:
    try:
        with np.errstate(all="ignore"):
            return PASSED, shipping.models(*evaluators(), keys)
    except NotAvailable as error:
        return str(error), []


def described(compound: Compound, starter: Snapshot) -> Compound:
    """With a few of its names: those that mean nothing else in the published tables."""

    def is_free(name: str) -> bool:
        folded = fold_name(name)
        holders = [*starter.compounds("name", folded), *starter.compounds("synonym", folded)]
        return all(holder.key == compound.key for holder in holders)

    return replace(compound, names=tuple(filter(is_free, compound.names))[:_NAMES], synonyms=())


@click.command(help=__doc__)
@click.option("--output", "-o", type=click.Path(path_type=Path, dir_okay=False), default=pairs.FILE)
@click.option("--workers", type=click.IntRange(1), help="Processes.  [default: one a core]")
def main(output: Path, workers: int | None) -> None:
    papers, starter = evaluators()
    systems, fates, models = papers.snapshot.systems(2), Counter[str](), list[PairModel]()
    with (
        multiprocessing.get_context("spawn").Pool(workers) as pool,
        click.progressbar(pool.imap(judged, systems, 20), len(systems), file=sys.stderr) as results,
    ):
        for fate, found in results:
            fates[fate] += 1
            models += found
    if not models:
        raise click.ClickException(f"version {papers.snapshot.version.name} has no pair that passes")
    # Every compound of the published tables has a data set.
    lacking = {key for model in models for key in model.compounds if not starter.snapshot.data_set_count(key)}
    compounds = [described(papers.resolve(key), starter.snapshot) for key in sorted(lacking)]
    pairs.write([*map(Record.of, compounds), *map(Record.of, models)], output)
    for fate, count in fates.most_common():
        click.echo(f"{count:>7,} pairs: {fate}")
    for what, count in Counter(
        m.equation if m.subject == PHASES else m.subject for m in models
    ).most_common():
        click.echo(f"{count:>7,} models: {what}")
    tabulated = {model.compounds for model in models if lacking.isdisjoint(model.compounds)}
    click.echo(
        f"{len(tabulated):,} pairs have both compounds in the published tables; the rest add {len(lacking):,}."
    )
    click.echo(f"{output} has {output.stat().st_size:,} bytes.")
    if output.stat().st_size > MAX_BYTES:
        raise click.ClickException(f"that is more than the {MAX_BYTES:,} which the package may carry")


if __name__ == "__main__":
    main()
