"""What a call costs: over gRPC, in process, and on a frozen package. Times are by the clock."""

import itertools
import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
from flash_mixtures import ALKANES
from racing import Runner, race
from speed_kernels import FIVE, FOR_SLOW_PEERS, cubic_states, thermo_cubic, thermo_splits

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

import made_measurements
import running
import tde_client
import tde_core
from tde_api.v1 import solvents_pb2, solvents_pb2_grpc, streams_pb2, streams_pb2_grpc
from tde_core.home import data_folder
from tde_core.streams.package import assemble

TEN = [
    "water",
    "methanol",
    "ethanol",
    "1-propanol",
    "1-butanol",
    "acetone",
    "ethyl acetate",
    "toluene",
    "hexane",
    "acetonitrile",
]
# The echo gets every setting of gRPC that makes our own calls quicker.
AS_OURS = [("grpc.enable_retries", 0), ("grpc.enable_channelz", 0)]


def _echo(pipe):
    server = grpc.server(ThreadPoolExecutor(4), options=AS_OURS)
    handler = grpc.unary_unary_rpc_method_handler(lambda request, context: request)
    server.add_registered_method_handlers("Echo", {"Echo": handler})
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    pipe.send(port)
    server.wait_for_termination()


def over_grpc(evaluator):
    (T, p), context = cubic_states(), multiprocessing.get_context("spawn")
    some, (ours, theirs) = list(zip(T.tolist(), p.tolist(), strict=True))[:100], context.Pipe()
    context.Process(target=_echo, args=(theirs,), daemon=True).start()
    channel = grpc.insecure_channel(f"127.0.0.1:{ours.recv()}", AS_OURS)
    echo = channel.unary_unary("/Echo/Echo", _registered_method=True)
    with (
        running.server(data_folder()) as server,
        tde_client.connect(server.address) as far,
        tde_client.connect() as near,
    ):
        remote, local = far.package(ALKANES[:5]), near.package(ALKANES[:5])
        stub = streams_pb2_grpc.StreamServiceStub(grpc.insecure_channel(server.address, AS_OURS))
        handle = stub.OpenPackage(streams_pb2.OpenPackageRequest(package={"compounds": ALKANES[:5]})).package
        requests = [
            streams_pb2.FlashRequest(package=handle, z=FIVE, temperature=[t], pressure=[P]) for t, P in some
        ]
        return race(
            "10,000 states in one call",
            Runner("in process", lambda: local.flash(FIVE, T=T, p=p).h),
            Runner("over gRPC", lambda: remote.flash(FIVE, T=T, p=p).h, 0.0),
            rounds=15,
            clock=time.perf_counter,
        ) & race(
            "One state in each call",
            Runner("an empty echo", lambda: np.array([len(echo(b"")) for _ in some])),
            Runner("by the stub", lambda: np.array([len(stub.Flash(one).failures) for one in requests])),
            Runner(
                "by the client",
                lambda: np.array([len(remote.flash(FIVE, T=t, p=P).failures) for t, P in some]),
            ),
            rounds=60,
            clock=time.perf_counter,
        )


def frozen(evaluator):
    (T, p), flasher = (
        cubic_states(FOR_SLOW_PEERS),
        thermo_cubic(assemble(evaluator, ALKANES[:5], "auto").table),
    )
    with tempfile.TemporaryDirectory() as scratch:
        running.run(data_folder(), "tde", "freeze", *ALKANES[:5], "-o", Path(scratch, "gas.json"))
        package = tde_core.load_package(Path(scratch, "gas.json"))

    def ours():
        return np.array(
            [package.flash(FIVE, T=t, p=P).vapor_fraction[0] % 1 for t, P in zip(T, p, strict=True)]
        )

    # thermo has no interaction parameters here, and the package its own.
    theirs = Runner("thermo", lambda: thermo_splits(flasher, FIVE, T, p), 0.1)
    return race("One state in each call, on a frozen package", Runner("opentde", ours), theirs)


def first_answer(evaluator):
    with tempfile.TemporaryDirectory() as scratch:
        home, answers = made_measurements.copy_of(data_folder(), Path(scratch)), []
        for when in ("new", "after a restart"):
            with running.server(home) as server, tde_client.connect(server.address) as tde:
                start = time.perf_counter()
                answers.append(tde.package(TEN).flash(np.ones(len(TEN)), p=1e5, vapor_fraction=0.0).T)
                print(f"First answer for 10 components, {when}: {time.perf_counter() - start:.1f} s")
    return answers[0] == answers[1]


def solvents(evaluator):
    """The first search evaluates what `tde precompute` would have. The timed ones start a new server."""
    asked = ["solid naphthalene", "selective naphthalene phenanthrene", "extract acetone water"]
    for is_timed in (False, True):
        with running.server(data_folder()) as server, grpc.insecure_channel(server.address) as channel:
            find = solvents_pb2_grpc.SolventServiceStub(channel).FindSolvents
            # It loads UNIFAC's tables.
            find(
                solvents_pb2.FindSolventsRequest(
                    task="solid", compounds=["biphenyl"], temperature=290, count=1
                )
            )
            for pool, (task, *compounds) in itertools.product(("common", "archive"), map(str.split, asked)):
                start = time.perf_counter()
                find(
                    solvents_pb2.FindSolventsRequest(
                        task=task, compounds=compounds, temperature=300, pool=pool
                    )
                )
                if is_timed:
                    print(f"Solvents, {task}, pool {pool}: {time.perf_counter() - start:.1f} s")
    return True
