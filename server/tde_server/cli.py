"""The `tde-server` command."""

import logging
import os
import signal
import sys
import threading
from pathlib import Path

import click

from tde_core.home import data_folder
from tde_server import access
from tde_updater import terminal


@click.command()
@click.option(
    "--port", type=click.IntRange(0, 65535), default=50051, show_default=True, help="0 takes a free one."
)
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. Nothing is encrypted, and gRPC calls are not authenticated.",
)
@click.option(
    "--web", type=click.IntRange(0, 65535), metavar="PORT", help="Also serve web pages. 0 takes a free port."
)
@click.option(
    "--token-file",
    type=click.Path(path_type=Path),
    help=f"Holds the token that the pages ask for; or set {access.VARIABLE}. Needed beyond loopback.",
)
@click.option(
    "--frozen",
    type=click.Path(path_type=Path),
    multiple=True,
    help="Also serve this frozen package, under its file's name without .json. May be repeated.",
)
@click.option(
    "--check-every",
    type=click.FloatRange(0, 1e6),
    default=3600.0,
    show_default=True,
    metavar="SECONDS",
    help="How often to look for updates on the archive's channel; 0 for never.",
)
@terminal.json_option
@click.version_option(package_name="opentde")
def command(
    port: int,
    host: str,
    web: int | None,
    token_file: Path | None,
    frozen: tuple[Path, ...],
    check_every: float,
    as_json: bool,
) -> None:
    """Serve evaluated properties over gRPC until stopped. TDE_HOME names the data folder."""
    # gRPC's own log would repeat the errors that are reported here.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    from tde_core.streams import warm_up
    from tde_server.library import Library
    from tde_server.serving import Server
    from tde_server.update_watch import watch

    library = Library(data_folder(), frozen)
    for file in frozen:
        library.frozen.get(file.stem)
    version = library.version("")
    pages = None
    if web is not None:
        from tde_server.web import serving

        pages = serving.serve(library, host, web, access.read_token(token_file))
    elif token_file:
        raise click.UsageError("--token-file guards only the web pages, so it needs --web")
    server, stopping = Server(library, host, port), threading.Event()
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: stopping.set())
    summary = {"address": server.address, "version": version.name, "digest": version.digest}
    words = f"Serving version {version.name} on {server.address}"
    if pages:
        summary["web"], words = pages, f"{words}\nWeb pages at {pages}"
    terminal.show(summary, as_json, words)
    threading.Thread(target=warm_up.load_kernels, daemon=True).start()
    if check_every:
        threading.Thread(target=watch, args=(library, check_every, stopping), daemon=True).start()
    # A wait without end cannot be interrupted on Windows.
    while not stopping.wait(0.5):
        pass
    server.stop()
    logging.shutdown()
    sys.stdout.flush()
    # A thread may be deep in a fit or the compiler. None of them has anything to save.
    os._exit(0)


def main() -> None:
    terminal.run(command)
