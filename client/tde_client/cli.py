"""The `tde` command."""

import atexit
import gc
import io
import logging
import os
import sys

import click

from tde_client.commands import (
    data,
    eos,
    evaluate,
    export,
    precompute,
    props,
    reproduce,
    search,
    solvents,
    streams,
    versions,
)
from tde_client.commands.output import printable
from tde_client.errors import Error

_SUBCOMMANDS = [
    streams.flash,
    streams.envelope,
    props.props,
    evaluate.evaluate,
    search.search,
    eos.eos,
    data.data,
    export.export,
    reproduce.freeze,
    reproduce.replay,
    versions.diff,
    versions.status,
    solvents.solvents,
    precompute.precompute,
]


@click.group(commands=_SUBCOMMANDS)
@click.version_option(package_name="opentde")
def commands() -> None:
    """Thermophysical properties, evaluated from published measurements. Units are SI, per mole.

    Compounds are given by name, CAS number, InChI, InChIKey or SMILES. TDE_HOME names the data folder.
    """


def main() -> None:
    # Collecting among the libraries' own objects, while they load and at exit, is a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    # Authors' names must not stop a console with a narrow code page.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    logging.basicConfig(format="%(message)s", stream=sys.stderr)
    logging.getLogger("tde_core").setLevel(logging.INFO)
    try:
        sys.exit(commands.main(standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(error.exit_code)
    except click.ClickException as error:
        failure, code = error.format_message(), error.exit_code
    except click.Abort:
        failure, code = "interrupted", 130
    except (Error, OSError, UnicodeError) as error:
        failure, code = str(error), 1
    click.echo(f"error: {printable(failure)}", err=True)
    sys.exit(code)
