"""A server's life: it listens, loads, reports healthy, and at a signal drains."""

import signal
import sys
import threading
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from tde_api.v1 import streams_pb2
from tde_core.home import data_folder
from tde_core.streams import warm_up
from tde_server import access
from tde_server.library import Library
from tde_server.monitoring import Monitor, set_up_logs
from tde_server.security import Security
from tde_server.serving import Server
from tde_server.update_watch import watch
from tde_updater import terminal

# A warm call passes the GIL back and forth some ten times, and each time waits so long for an evaluation.
_SWITCH_SECONDS = 0.0005


@dataclass(frozen=True)
class Settings:
    """The options of `tde-server`."""

    port: int
    host: str
    web: int | None
    metrics: int | None
    frozen: tuple[Path, ...]
    preload: tuple[str, ...]
    check_every: float
    cache_megabytes: int
    drain: float
    tls_certificate: Path | None
    tls_key: Path | None
    tls_client_ca: Path | None
    token_file: Path | None
    change_token_file: Path | None
    allow_changes: bool
    insecure: bool
    log_format: str
    log_level: str
    as_json: bool

    def security(self) -> Security:
        tokens = (
            access.read_token(self.token_file),
            access.read_token(self.change_token_file, access.CHANGE_VARIABLE),
        )
        return Security(
            self.tls_certificate, self.tls_key, self.tls_client_ca, *tokens, self.allow_changes, self.insecure
        )


def serve(settings: Settings) -> None:
    set_up_logs(settings.log_level, is_json=settings.log_format == "json")
    sys.setswitchinterval(_SWITCH_SECONDS)
    host, security = settings.host, settings.security()
    token_of_pages = None if settings.web is None else security.token_of_pages(host)
    security.require_safe(host)
    library = Library(data_folder(), settings.frozen, settings.cache_megabytes)
    for file in settings.frozen:
        library.frozen.get(file.stem)
    version, monitor, others = library.version(""), Monitor(library), {}
    if settings.web is not None:
        from tde_server.web import serving

        others["web"] = serving.serve(library, host, settings.web, token_of_pages)
    if settings.metrics is not None:
        others["metrics"] = monitor.serve(host, settings.metrics)
    server, stopping = Server(library, host, settings.port, security, monitor), threading.Event()
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: stopping.set())
    if not settings.preload:
        server.report_healthy()
    lines = [f"Serving version {version.name} on {server.address}"]
    lines += [
        f"{'Web pages' if name == 'web' else 'Metrics'} at {address}" for name, address in others.items()
    ]
    summary = {"address": server.address, "version": version.name, "digest": version.digest}
    terminal.show(summary | others, settings.as_json, "\n".join(lines))
    loaded: Future[None] = Future()
    threading.Thread(target=_load, args=(library, settings.preload, server, loaded), daemon=True).start()
    if settings.check_every:
        threading.Thread(target=watch, args=(library, settings.check_every, stopping), daemon=True).start()
    try:
        # A wait without end cannot be interrupted on Windows.
        while not stopping.wait(0.5):
            if loaded.done():
                loaded.result()
    finally:
        server.stop(settings.drain)


def _load(library: Library, packages: tuple[str, ...], server: Server, loaded: Future[None]) -> None:
    try:
        warm_up.load_kernels()
        for package in packages:
            library.open(streams_pb2.PackageHandle(compounds=[name.strip() for name in package.split(" + ")]))
        server.report_healthy()
    except Exception as error:  # noqa: BLE001 - the main thread raises it
        loaded.set_exception(error)
