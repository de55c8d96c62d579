"""Looks at the archive's channel from time to time and reports what is new. It never applies anything."""

import logging
import threading
from datetime import UTC, datetime

from tde_api.v1 import archive_pb2
from tde_core.errors import TdeError
from tde_server.library import Library
from tde_updater.subscription import available_updates
from tde_updater.terminal import printable

log = logging.getLogger(__name__)


def watch(library: Library, seconds: float, stopping: threading.Event) -> None:
    while not stopping.is_set():
        before, check = library.last_update_check, _look(library)
        library.last_update_check = check
        if check and check.error and not (before and before.error == check.error):
            log.warning("Cannot check for updates: %s", printable(check.error))
        if check and check.available and not (before and before.available == check.available):
            log.info("Updates are available: %s. `tde-update apply` takes them.", ", ".join(check.available))
        stopping.wait(seconds)


def _look(library: Library) -> archive_pb2.UpdateCheck | None:
    now = datetime.now(UTC).isoformat(timespec="seconds")
    try:
        available = available_updates(library.folder)
    except (TdeError, OSError) as error:
        return archive_pb2.UpdateCheck(error=str(error), checked_at=now)
    return None if available is None else archive_pb2.UpdateCheck(available=available, checked_at=now)
