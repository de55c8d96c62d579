"""Killing a real updater process at random moments of each stage of its work."""

import multiprocessing
import random
import time
from collections import Counter
from contextlib import contextmanager
from itertools import cycle

from core.archive.made_records import leave_walk_unfinished
from tde_core.archive.store import Archive
from tde_updater import applying
from updater import sites

STAGES = ["Repairing", "Downloading", "Merging", "Walking"]

_OUTSIDE = -1
_PATIENCE_SECONDS = 300


def campaign(template, home, latest, kills_per_stage, seed):
    """Update copies of a subscribed data folder, and return how many kills fell in each stage.

    After each kill the archive must be whole, at the old version or at `latest` (a digest). Every other
    time, the update must then succeed from what the kill left behind.
    """
    context, draws = _context(), random.Random(seed)
    with sites.opened(template) as archive:
        origin, known = archive.current(), len(archive.versions())
        halfway = archive.lineage(origin)[1]

    def run(stage, delay):
        leave_walk_unfinished(sites.copy(template, home), halfway)
        return _run(context, home, stage, delay)

    _, seconds = run(0, _PATIENCE_SECONDS)
    assert sites.whole_version(home).digest == latest
    with sites.opened(home) as archive:
        version_counts = known, len(archive.versions())
    landed = Counter()
    for attempt, stage in enumerate(cycle(range(len(STAGES)))):
        assert attempt < 100 * kills_per_stage, f"too few kills fell inside the stages: {landed}"
        if all(landed[name] >= kills_per_stage for name in STAGES):
            break
        if landed[STAGES[stage]] >= kills_per_stage:
            continue
        killed_in, _ = run(stage, draws.uniform(0, seconds[stage]))
        if killed_in != _OUTSIDE:
            landed[STAGES[killed_in]] += 1
        if killed_in != stage:
            seconds[stage] *= 0.9  # the stage ran faster than when it was timed
        assert sites.whole_version(home).digest in (origin.digest, latest)
        with sites.opened(home) as archive:
            assert len(archive.versions()) in version_counts
            if draws.random() < 0.5:
                applying.apply(archive)
                assert archive.current().digest == latest
    return landed


def _context():
    """A fork server, where there is one, saves each process half a second of imports."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    preloaded = ["pytest", "filelock", "tde_updater.applying", "tde_updater.publishing"]
    context.set_forkserver_preload([*preloaded, "tde_updater.channel.trust"])
    return context


def _run(context, home, stage, delay):
    """Kill an updater `delay` seconds into a stage. Returns where it died, and each stage's duration."""
    inside, seconds = context.RawValue("i", _OUTSIDE), context.RawArray("d", len(STAGES))
    listener, herald = context.Pipe(duplex=False)
    process = context.Process(target=_update, args=(home, stage, herald, inside, seconds))
    process.start()
    herald.close()
    with listener:
        listener.recv()
    # Joining waits in whole milliseconds, which is longer than a small repair takes.
    if delay < 0.1:
        time.sleep(delay)
    else:
        process.join(delay)
    process.kill()
    process.join()
    assert process.exitcode != 1, "the updater failed by itself"
    return inside.value, list(seconds)


def _update(home, announced, herald, inside, seconds):
    @contextmanager
    def stage(label):
        inside.value = position = STAGES.index(label)
        if position == announced:
            herald.send(None)
        started = time.perf_counter()
        yield lambda share: None
        seconds[position], inside.value = time.perf_counter() - started, _OUTSIDE

    with stage("Repairing"):
        archive = Archive(home)
    applying.apply(archive, stage)
    archive.close()
