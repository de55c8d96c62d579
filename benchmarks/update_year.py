"""How long a year's update takes to apply and to roll back, with real papers over loopback HTTP.

    TDE_HOME=years tde-update import archive.tar.xz --by-year
    python benchmarks/update_year.py years

Each time is that of a whole `tde-update` command, with Python's start. Exits with 1 if the year nearest to
150,000 values takes 5 s or more, or twice as long on the whole archive as on the starter alone.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing
from datetime import timedelta
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from pathlib import Path

from tde_core.archive import steps
from tde_core.archive.snapshot import Version
from tde_core.archive.store import FILE_NAME, Archive
from tde_updater import applying, publishing, subscription
from tde_updater.channel.keys import CHANNEL_KEY, TRUSTED_ROOT, Keys

YEAR_VALUES = 150_000
TARGET_SECONDS = 5.0
REPEATS = 3


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        pass


class Pair:
    """A publisher and a subscriber, between which versions of the source archive are sent."""

    def __init__(self, source: Archive, served: Path, url: str, name: str) -> None:
        self.source, self.channel, self.url = source, served / name, f"{url}/{name}"
        self.folder = served.parent / name
        self.publisher = Archive(self.folder / "publisher", starter=False)
        self.keys = Keys.create(self.folder / "keys")
        self.subscriber = self.folder / "subscriber"

    def publish(self, name: str, *versions: Version) -> None:
        with self.publisher.draft(name) as draft:
            for version in versions:
                for record in steps.added_records(self.source.database, version):
                    draft.add(record)
        publishing.publish(self.publisher, self.channel, self.keys, timedelta(days=1))

    def start_from(self, *versions: Version) -> None:
        self.publish("base", *versions)
        keys = self.keys.folder
        subscription.subscribe(self.subscriber, self.url, keys / TRUSTED_ROOT, keys / CHANNEL_KEY)
        with closing(Archive(self.subscriber, starter=False)) as archive:
            applying.apply(archive)

    def measure(self, version: Version) -> tuple[float, float]:
        """Print and return the median seconds to apply the version's step, and to roll it back."""
        before = self.publisher.current()
        self.publish(version.name, version)
        after, kept = self.publisher.current(), self.folder / "kept.sqlite"
        shutil.copy(self.subscriber / FILE_NAME, kept)
        forth, back = [], []
        for _ in range(REPEATS):
            shutil.copy(kept, self.subscriber / FILE_NAME)
            with (self.subscriber / FILE_NAME).open("r+b") as copied:
                os.fsync(copied.fileno())  # or the update would wait for the copy to reach the disk
            forth.append(self._timed(after, "apply"))
            back.append(self._timed(before, "set-version", before.name))
        seconds = statistics.median(forth), statistics.median(back)
        values = after.values - before.values
        print(
            f"{version.name:8} {values:9,} {before.values:11,} {seconds[0]:8.2f} {seconds[1]:8.2f}",
            flush=True,
        )
        return seconds

    def _timed(self, expected: Version, *arguments: str) -> float:
        command = [sys.executable, "-c", "from tde_updater.cli import main; main()", *arguments, "--json"]
        environment = os.environ | {"TDE_HOME": str(self.subscriber), "no_proxy": "127.0.0.1"}
        started = time.perf_counter()
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        seconds = time.perf_counter() - started
        if expected.digest not in done.stdout:
            sys.exit(f"{arguments[0]} did not reach {expected.name}: {done.stderr}")
        return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("years", type=Path, help="a data folder with a version for each year")
    source = Archive(parser.parse_args().years, starter=False)
    lineage = source.lineage(source.current())[-2::-1]
    sizes = {child: child.values - parent.values for parent, child in pairwise(lineage)}
    if len(sizes) < 3:
        parser.error("the folder needs at least three yearly versions: import with --by-year")
    typical = min(sizes, key=lambda version: abs(sizes[version] - YEAR_VALUES))
    smallest, *_, largest = sorted(set(sizes) - {typical}, key=sizes.__getitem__)
    measured = [typical, smallest, largest]

    with tempfile.TemporaryDirectory() as scratch:
        served = Path(scratch, "served")
        server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=str(served)))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        print(f"{'year':8} {'values':>9} {'onto':>11} {'apply/s':>8} {'back/s':>8}")
        typical_seconds = []
        for name, base in (("small", lineage[:1]), ("large", [v for v in lineage if v not in measured])):
            pair = Pair(source, served, f"http://127.0.0.1:{server.server_port}", name)
            pair.start_from(*base)
            for version in measured:
                seconds = pair.measure(version)
                if version == typical:
                    typical_seconds.append(max(seconds))
                with closing(Archive(pair.subscriber)) as archive:
                    applying.apply(archive)
            pair.publisher.close()
        server.shutdown()
    small, large = typical_seconds
    if max(small, large) >= TARGET_SECONDS or large >= 2 * small:
        sys.exit("the target is missed")


if __name__ == "__main__":
    main()
