"""How the updater's commands talk: results on standard output, all else on standard error."""

import json
import logging
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext

import click

from tde_core.errors import TdeError

_QUIET_SECONDS = 1.0

# Opens a stage of work under a label, and yields the function that takes the share done.
Progress = Callable[[str], AbstractContextManager[Callable[[float], None]]]

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


def run(command: click.Command) -> None:
    """Run a command so that any expected failure is one line and a non-zero exit."""
    logging.basicConfig(format="%(message)s", stream=sys.stderr)
    for package in ("tde_core", "tde_updater", "tde_server"):
        logging.getLogger(package).setLevel(logging.INFO)
    try:
        sys.exit(command.main(standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(error.exit_code)
    except click.ClickException as error:
        message, code = error.format_message(), error.exit_code
    except (TdeError, OSError) as error:
        message, code = str(error), 1
    except click.Abort:
        message, code = "interrupted", 130
    click.echo(f"error: {printable(message)}", err=True)
    sys.exit(code)


def printable(text: str) -> str:
    """One line without control characters, whatever a file or its name held."""
    return "".join(character if character.isprintable() else " " for character in text)


def show(result: Mapping[str, object], as_json: bool, words: str) -> None:
    click.echo(json.dumps(result, indent=2) if as_json else words)


def note(text: str) -> None:
    click.echo(printable(text), err=True)


def no_progress(label: str) -> AbstractContextManager[Callable[[float], None]]:
    return nullcontext(lambda share: None)


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done: a bar on a terminal, a line for each tenth in a log."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(escape(label), total=1.0)
            yield lambda share: bar.update(task, completed=share)
        return
    tenths, started = 0, time.monotonic()

    def report(share: float) -> None:
        nonlocal tenths
        if tenths < int(10 * share) < 10 and time.monotonic() - started > _QUIET_SECONDS:
            tenths = int(10 * share)
            click.echo(f"{label}: {10 * tenths} %", err=True)

    yield report
