"""Making versions: importing papers and withdrawing them."""

from dataclasses import asdict
from pathlib import Path

import click

from tde_updater import terminal, withdrawing
from tde_updater.commands.versions import open_archive, show_status

_NIST = "nist"


@click.command("import")
@click.argument("path")
@click.option("--name", help="Name of the new version; with --by-year, the start of the names.")
@click.option("--by-year", is_flag=True, help="Make a version for each publication year.")
@terminal.json_option
def import_(path: str, name: str | None, by_year: bool, as_json: bool) -> None:
    """Add a ThermoML file, a folder or a tar on top of the current version.

    The word nist as PATH downloads NIST's ThermoML Archive (189 MB). A paper that the archive has already
    is replaced by its new file.
    """
    from tde_updater.importing import import_path

    if not path:
        raise click.UsageError("PATH is empty")
    if name is None and path != _NIST and not by_year:
        raise click.UsageError("give the new version a name with --name")
    archive = open_archive()
    if path == _NIST:
        from tde_updater import nist

        report = nist.import_release(archive, nist.RELEASE, name or _NIST, terminal.progress, by_year=by_year)
    else:
        with terminal.progress("Importing") as on_progress:
            report = import_path(archive, Path(path).expanduser(), name or "", on_progress, by_year=by_year)
    for problem in report.problems:
        terminal.note(f"skipped {problem}")
    for warning in report.warnings:
        terminal.note(f"warning: {warning}")
    lines = [f"Read {report.files:,} files: {report.data_sets:,} data sets with {report.values:,} values."]
    if report.problems:
        lines.append(f"Skipped {len(report.problems):,} files or blocks.")
    if report.withdrawn:
        lines.append(f"Withdrew {report.withdrawn:,} data sets that newer files of the same papers replace.")
    if len(report.versions) > 1:
        lines.append(f"Made {len(report.versions)} versions, {report.versions[0]} to {report.versions[-1]}.")
    if not report.changed:
        lines.append("The current version has all of it already, so no version was made.")
    show_status(archive, as_json, {"imported": asdict(report)}, lines)


@click.command()
@click.argument("dois", metavar="DOI...", nargs=-1, required=True)
@click.option("--name", required=True, help="Name of the new version.")
@click.option(
    "--data-set", "numbers", type=int, multiple=True, help="Only this table of the paper, by its number."
)
@terminal.json_option
def withdraw(dois: tuple[str, ...], name: str, numbers: tuple[int, ...], as_json: bool) -> None:
    """Make a version without these papers. Earlier versions keep them."""
    archive = open_archive()
    count = withdrawing.withdraw(archive, dois, name, numbers)
    show_status(archive, as_json, {"withdrawn": count}, [f"Withdrew {count:,} data sets."])


COMMANDS = [import_, withdraw]
