"""The server's stated limits, under a cap on its memory: python benchmarks/limits.py [--gigabytes 4]

It needs Linux. The cap is RLIMIT_DATA, which also counts the stacks of threads, and so is stricter than a container's.
"""

import argparse
import queue
import re
import resource
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import grpc
import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

import made_measurements
import running
from tde_api import columns
from tde_api.v1 import pure_pb2, pure_pb2_grpc, streams_pb2, streams_pb2_grpc
from tde_core.evaluation.cache import MAX_WAITING
from tde_core.home import data_folder
from tde_server.serving import MAX_CALLS

GASES = ["methane", "ethane", "propane"]
OK, INVALID, EXHAUSTED = "OK", "INVALID_ARGUMENT", "RESOURCE_EXHAUSTED"


def flash(states, **more):
    request = streams_pb2.FlashRequest(package={"compounds": GASES}, z=[1, 1, 1], pressure=[1e5], **more)
    columns.put(request, temperature=np.full(states, 400.0))
    return request


def pure(states, compound="propane"):
    request = pure_pb2.GetPurePropertyRequest(compound=compound, property="vaporPressure")
    columns.put(request, temperature=np.full(states, 300.0))
    return request


def alcohols(count):
    """That no cache holds."""
    return [f"{'C' * (2 + k // 12)}C(F)(Cl){'C' * (1 + k % 12)}O" for k in range(count)]


def at_once(call, requests):
    calls = [call.future(request) for request in requests]
    return Counter(calls.pop().code().name for _ in range(len(calls)))


def beyond_the_open_streams(streams):
    inboxes, one = (
        [queue.SimpleQueue() for _ in range(MAX_CALLS)],
        streams_pb2.CalculateRequest(flash=flash(1)),
    )
    opened = [streams.Calculate(iter(inbox.get, None)) for inbox in inboxes]
    for inbox, replies in zip(inboxes, opened, strict=True):
        inbox.put(one)
        next(replies)
    refused = at_once(streams.Flash, [flash(1)])
    for inbox, replies in zip(inboxes, opened, strict=True):
        inbox.put(None)
        list(replies)
    return refused


def beyond_the_queue(get):
    """Those that got a place are cancelled."""
    ended = queue.SimpleQueue()
    calls = [get.future(pure(1, compound)) for compound in alcohols(2 * MAX_WAITING)]
    for call in calls:
        call.add_done_callback(ended.put)
    found = Counter(ended.get().code().name for _ in range(MAX_WAITING // 2))
    for call in calls:
        call.cancel()
    return found - Counter({OK: found[OK]})


def cases(channel):
    streams, get = (
        streams_pb2_grpc.StreamServiceStub(channel),
        pure_pb2_grpc.PureServiceStub(channel).GetPureProperty,
    )
    most, crowd = (
        columns.MAX_MESSAGE_BYTES // 8,
        streams_pb2.OpenPackageRequest(package={"compounds": alcohols(101)}),
    )
    return [
        ("One state, to open the package", OK, lambda: at_once(streams.Flash, [flash(1)])),
        ("A message beyond 256 MiB", EXHAUSTED, lambda: at_once(streams.Flash, [flash(most)])),
        ("The largest message, of flashes", INVALID, lambda: at_once(streams.Flash, [flash(most - 100)])),
        ("The same, of a pure property", INVALID, lambda: at_once(get, [pure(most - 100)])),
        ("101 compounds", INVALID, lambda: at_once(streams.OpenPackage, [crowd])),
        ("A million and one states", INVALID, lambda: at_once(streams.Flash, [flash(1_000_001)])),
        (
            "100,000 states with budgets",
            INVALID,
            lambda: at_once(streams.Flash, [flash(100_000, budget=True)]),
        ),
        ("A million flashes", OK, lambda: at_once(streams.Flash, [flash(1_000_000)])),
        ("Eight such calls at once", OK, lambda: at_once(streams.Flash, 8 * [flash(1_000_000)])),
        ("Eight of a million pure values", OK, lambda: at_once(get, 8 * [pure(1_000_000)])),
        (f"A call beside {MAX_CALLS} open streams", EXHAUSTED, lambda: beyond_the_open_streams(streams)),
        (f"{2 * MAX_WAITING} new compounds at once", EXHAUSTED, lambda: beyond_the_queue(get)),
        ("One state, after all that", OK, lambda: at_once(streams.Flash, [flash(1)])),
    ]


def peak_megabytes(pid):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=4)
    cap, is_right = int(parser.parse_args().gigabytes * 2**30), True
    options = [("grpc.max_receive_message_length", columns.MAX_MESSAGE_BYTES)]
    with (
        tempfile.TemporaryDirectory() as scratch,
        running.server(made_measurements.copy_of(data_folder(), Path(scratch))) as server,
        grpc.insecure_channel(server.address, options) as channel,
    ):
        resource.prlimit(server.pid, resource.RLIMIT_DATA, (cap, cap))
        for name, expected, run in cases(channel):
            start, found = time.perf_counter(), run()
            seconds = time.perf_counter() - start
            if server.poll() is not None:
                sys.exit(f"{name}: the server died.\n{server.log()[-500:]}")
            is_right &= set(found) == {expected}
            print(
                f"{name:36}{seconds:6.1f} s{peak_megabytes(server.pid):6.0f} MB at most so far  {dict(found)}",
                flush=True,
            )
    if not is_right:
        sys.exit("Some calls did not end as stated.")


if __name__ == "__main__":
    main()
