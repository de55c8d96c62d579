"""Who evaluates: this machine's cores, or a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol

from tde_core.errors import InvalidInput
from tde_core.precomputing import jobs

_CONNECT_SECONDS = 20


class Workers(Protocol):
    """`deaths` are the errors of a job whose worker died."""

    deaths: tuple[type[BaseException], ...]

    def submit(self, job: jobs.Job) -> Future[Any]: ...

    def capacity(self) -> int: ...


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def started(scheduler: str = "", count: int = 0) -> Iterator[Workers]:
    workers = _Cluster(scheduler) if scheduler else _Cores(count or usable_cores())
    try:
        yield workers
    finally:
        workers.close()


class _Cores:
    deaths: tuple[type[BaseException], ...] = (BrokenExecutor,)

    def __init__(self, count: int) -> None:
        self._count, self._others = count, set(multiprocessing.active_children())
        self._pool = self._new_pool()

    def submit(self, job: jobs.Job) -> Future[Any]:
        try:
            return self._pool.submit(jobs.run, job)
        except BrokenExecutor:
            self._pool = self._new_pool()
            return self._pool.submit(jobs.run, job)

    def capacity(self) -> int:
        return self._count

    def close(self) -> None:
        # Workers have nothing to save, and a fit may take many seconds.
        for worker in set(multiprocessing.active_children()) - self._others:
            worker.kill()
        self._pool.shutdown(cancel_futures=True)

    def _new_pool(self) -> Executor:
        return ProcessPoolExecutor(self._count, multiprocessing.get_context("spawn"), _serve_parent)


def _serve_parent() -> None:
    """The parent answers Ctrl-C, and takes its workers along even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def leave_with_parent() -> None:
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


class _Cluster:
    """Dask itself gives a dead worker's jobs to the others."""

    def __init__(self, scheduler: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InvalidInput('a scheduler needs Dask: pip install "opentde[cluster]"') from error
        try:
            self._client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InvalidInput(f"no Dask scheduler answers at {scheduler}: {error}") from error
        self.deaths: tuple[type[BaseException], ...] = (distributed.KilledWorker,)
        self._executor = self._client.get_executor(pure=False)

    def submit(self, job: jobs.Job) -> Future[Any]:
        future: Future[Any] = self._executor.submit(_run_alone, job)
        return future

    def capacity(self) -> int:
        return max(sum(self._client.nthreads().values()), 1)

    def close(self) -> None:
        self._executor.shutdown(wait=False)
        self._client.close()


def _run_alone(job: jobs.Job) -> tuple[jobs.Summary, dict[str, bytes]]:
    with _ALONE:
        return jobs.run(job)


# A Dask worker may have several threads, and not all the evaluations' libraries are safe in them.
_ALONE = threading.Lock()
