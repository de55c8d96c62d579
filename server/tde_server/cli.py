"""The `tde-server` command."""

import logging
import os
import sys
from pathlib import Path
from typing import Any

import click

from tde_core.errors import TdeError
from tde_server import access
from tde_updater import terminal

_PORT, _FILE = click.IntRange(0, 65535), click.Path(path_type=Path)


class _System(click.types.StringParamType):
    # Names have spaces and commas.
    envvar_list_splitter = ";"


@click.command(context_settings={"auto_envvar_prefix": "TDE_SERVER", "show_default": True})
@click.option("--port", type=_PORT, default=50051, help="0 takes a free one.")
@click.option("--host", default="127.0.0.1", help="The address to listen on.")
@click.option("--web", type=_PORT, metavar="PORT", help="Also serve web pages.")
@click.option("--metrics", type=_PORT, metavar="PORT", help="Also serve Prometheus metrics.")
@click.option(
    "--frozen", type=_FILE, multiple=True, help="Also serve this frozen package, by its file's name."
)
@click.option(
    "--preload",
    type=_System(),
    multiple=True,
    metavar='"A + B"',
    help="Open this package before reporting healthy.",
)
@click.option(
    "--check-every",
    type=click.FloatRange(0, 1e6),
    default=3600.0,
    metavar="SECONDS",
    help="How often to look for updates on the archive's channel; 0 for never.",
)
@click.option(
    "--cache-megabytes", type=click.IntRange(16), default=1024, help="Memory for models and packages."
)
@click.option(
    "--drain",
    type=click.FloatRange(0, 1e6),
    default=30.0,
    metavar="SECONDS",
    help="For open calls, when stopped.",
)
@click.option("--tls-certificate", type=_FILE, help="The server's certificate chain, as PEM.")
@click.option("--tls-key", type=_FILE, help="Its private key, as PEM.")
@click.option(
    "--tls-client-ca", type=_FILE, help="Admit only clients with a certificate from this authority."
)
@click.option(
    "--token-file", type=_FILE, help=f"Holds the token that callers must give; or set {access.VARIABLE}."
)
@click.option(
    "--change-token-file",
    type=_FILE,
    help=f"Holds one that may also change user data; or set {access.CHANGE_VARIABLE}.",
)
@click.option("--allow-changes", is_flag=True, help="Let every caller change user data.")
@click.option("--insecure", is_flag=True, help="Listen beyond loopback without TLS or authentication.")
@click.option("--log-format", type=click.Choice(["text", "json"]), default="text")
@click.option(
    "--log-level",
    type=click.Choice(["warning", "info", "debug"]),
    default="info",
    help="debug logs each call.",
)
@terminal.json_option
@click.version_option(package_name="opentde")
def command(**given: Any) -> None:
    """Serve evaluated properties over gRPC until stopped. TDE_HOME names the data folder.

    Each option can also be set in the environment, as TDE_SERVER_PORT for --port.
    """
    # gRPC's own log would repeat the errors that are reported here.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    from tde_server import running

    try:
        running.serve(running.Settings(**given))
    except (TdeError, OSError) as error:
        if given["log_format"] != "json":
            raise
        logging.getLogger("tde_server").error("%s", error)
        sys.exit(1)
    logging.shutdown()
    sys.stdout.flush()
    # A thread may be deep in a fit or the compiler. None of them has anything to save.
    os._exit(0)


def main() -> None:
    terminal.run(command)
