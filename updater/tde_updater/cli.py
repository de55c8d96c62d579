"""The `tde-update` command."""

from dataclasses import asdict
from pathlib import Path

import click

from tde_core.archive.store import Archive
from tde_core.home import data_folder
from tde_updater import terminal
from tde_updater.importing import import_path


@click.group()
@click.version_option(package_name="opentde")
def commands() -> None:
    """Keep the local archive of measurements. TDE_HOME names its folder."""


@commands.command()
@terminal.json_option
def status(as_json: bool) -> None:
    """Show the current version."""
    archive = Archive(data_folder())
    terminal.show(_status(archive), as_json, _status_in_words(archive))


@commands.command("import")
@click.argument("path", type=click.Path(path_type=Path))
@click.option("--name", required=True, help="Name of the new version.")
@terminal.json_option
def import_(path: Path, name: str, as_json: bool) -> None:
    """Add a ThermoML file, a folder or a tar, as a new version on top of the current one."""
    archive = Archive(data_folder())
    with terminal.progress("Importing") as on_progress:
        report = import_path(archive, path, name, on_progress)
    for problem in report.problems:
        click.echo(f"skipped {terminal.printable(problem)}", err=True)
    lines = [f"Read {report.files:,} files: {report.data_sets:,} data sets with {report.values:,} values."]
    if report.problems:
        lines.append(f"Skipped {len(report.problems):,} files or blocks.")
    if report.withdrawn:
        lines.append(f"Withdrew {report.withdrawn:,} data sets that newer files of the same papers replace.")
    if not report.changed:
        lines.append("The current version has all of it already, so no version was made.")
    lines.append(_status_in_words(archive))
    terminal.show({**_status(archive), "imported": asdict(report)}, as_json, "\n".join(lines))


def _status(archive: Archive) -> dict[str, object]:
    version = archive.current()
    return {
        "version": version.name,
        "digest": version.digest,
        "clean": archive.is_clean(),
        "papers": version.papers,
        "values": version.values,
    }


def _status_in_words(archive: Archive) -> str:
    version = archive.current()
    return (
        f"Version {version.name} ({version.digest[:12]}): {version.papers:,} papers and handbooks,"
        f" {version.values:,} values, {'clean' if archive.is_clean() else 'being changed'}."
    )


def main() -> None:
    terminal.run(commands)
