"""Long work on threads of its own, so that a page can show its progress; and the memory of finished pages."""

import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any

from tde_core.errors import Busy, TdeError

log = logging.getLogger(__name__)

_REMEMBERED, _MOST_RUNNING = 96, 12
_own = threading.local()


class Stopped(Exception):
    """Raised inside a job whose user asked it to stop."""


class Job:
    """`state` is whatever the work has to show so far, and at its end what it returned."""

    def __init__(self) -> None:
        self.note = "Starting"
        self.share: float | None = None
        self.state: Any = None
        self.error: TdeError | None = None
        self.done, self.stopping = threading.Event(), threading.Event()
        self._started = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def say(self, note: str, share: float | None = None) -> None:
        self.note, self.share = note, share
        if self.stopping.is_set():
            raise Stopped

    def run(self, work: Callable[["Job"], object]) -> None:
        _own.job = self
        try:
            self.state = work(self)
        except Stopped:
            pass
        except TdeError as error:
            self.error = error
        except Exception as error:
            log.exception("A page failed")
            self.error = TdeError(f"a fault in opentde: {type(error).__name__}: {error}")
        finally:
            self.done.set()


class _Notes(logging.Handler):
    """The core logs each evaluation that it begins, which is the progress of the job on that thread."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.INFO and hasattr(_own, "job"):
            _own.job.note = record.getMessage()


def follow_the_core() -> None:
    logging.getLogger("tde_core").addHandler(_Notes())


class Jobs:
    def __init__(self) -> None:
        self._jobs: OrderedDict[Hashable, Job] = OrderedDict()
        self._turn = threading.Lock()

    def find(self, key: Hashable) -> Job | None:
        with self._turn:
            return self._jobs.get(key)

    def forget(self, key: Hashable) -> None:
        with self._turn:
            self._jobs.pop(key, None)

    def start(self, key: Hashable, work: Callable[[Job], object]) -> Job:
        """The job that has this key already, or a new one."""
        with self._turn:
            if key not in self._jobs:
                finished = [known for known, job in self._jobs.items() if job.done.is_set()]
                if len(self._jobs) - len(finished) >= _MOST_RUNNING:
                    raise Busy(f"the server is working on {_MOST_RUNNING} other pages; try again shortly")
                for known in finished[:-_REMEMBERED]:
                    del self._jobs[known]
                self._jobs[key] = Job()
                threading.Thread(target=self._jobs[key].run, args=(work,), daemon=True).start()
            self._jobs.move_to_end(key)
            return self._jobs[key]
