"""Many clients on one server while versions come and go: python benchmarks/soak.py [--clients 32] [--minutes 10]

In a scratch folder, made-up papers on methanol + water give three versions. Every answer must be that of the version
in its stamp, to the last bit.
"""

import argparse
import itertools
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

import made_measurements
import running
import tde_client
from tde_core.archive.store import Archive

VERSIONS = ("q2", "q1", "starter", "q1")
T = np.linspace(300, 350, 50)


def answer(tde):
    found = tde.package(["methanol", "water"]).flash([1, 2], T=T, vapor_fraction=0.0)
    return found.stamp.version, found.p.tobytes()


def ask(address, expected, stop):
    tally = Counter()
    with tde_client.connect(address) as tde:
        while not stop.is_set():
            try:
                version, numbers = answer(tde)
                tally[version if numbers == expected[version] else "WRONG"] += 1
            except tde_client.Error as error:
                tally[f"FAILED: {error}"] += 1
    return tally


def soak(home, server, clients, seconds):
    expected, stop, memory = {}, threading.Event(), []
    for version in set(VERSIONS):
        with tde_client.connect(server.address, at=version) as tde:
            expected.update([answer(tde)])
    if len(set(expected.values())) < len(expected):
        sys.exit("The versions give the same numbers, so a mix-up could not be seen.")
    with ThreadPoolExecutor(clients) as pool:
        callers, end = (
            [pool.submit(ask, server.address, expected, stop) for _ in range(clients)],
            time.time() + seconds,
        )
        try:
            for version in itertools.takewhile(lambda _: time.time() < end, itertools.cycle(VERSIONS)):
                if (moved := running.run(home, "tde-update", "set-version", version)).code:
                    sys.exit(moved.err)
                time.sleep(2)
                memory.append(psutil.Process(server.pid).memory_info().rss / 2**20)
        finally:
            stop.set()
    return sum((caller.result() for caller in callers), Counter()), memory


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--minutes", type=float, default=10)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        Archive(Path(scratch, "starter")).close()
        home = made_measurements.plant(Path(scratch, "starter"), Path(scratch, "plant"))
        with running.server(home) as server:
            tally, memory = soak(home, server, given.clients, 60 * given.minutes)
    print(f"{len(memory)} changes of version; answers: {dict(tally)}")
    print(
        "The server's memory in each fifth of the run, MB:",
        [round(max(part)) for part in np.array_split(memory, 5)],
    )
    if not tally.keys() <= set(VERSIONS):
        sys.exit("Some calls failed, or gave another version's numbers.")


if __name__ == "__main__":
    main()
