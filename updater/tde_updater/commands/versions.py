"""Showing, changing and checking the archive's versions."""

from collections.abc import Mapping, Sequence
from contextlib import closing

import click

from tde_core.archive import audit
from tde_core.archive.store import Archive
from tde_core.errors import ArchiveError
from tde_core.home import data_folder
from tde_updater import terminal

_FAULTS_SHOWN = 3


def open_archive() -> Archive:
    """The user's archive, closed when the command ends."""
    return click.get_current_context().with_resource(closing(Archive(data_folder())))


def show_status(
    archive: Archive, as_json: bool, extra: Mapping[str, object] = {}, lines: Sequence[str] = ()
) -> None:
    """A command's own result, followed by where the archive stands."""
    version, clean = archive.current(), archive.is_clean()
    result = {
        "version": version.name,
        "digest": version.digest,
        "clean": clean,
        "papers": version.papers,
        "values": version.values,
    }
    words = (
        f"Version {version.name} ({version.digest[:12]}): {version.papers:,} papers and handbooks,"
        f" {version.values:,} values, {'clean' if clean else 'being changed'}."
    )
    terminal.show({**result, **extra}, as_json, "\n".join([*lines, words]))


@click.command()
@terminal.json_option
def status(as_json: bool) -> None:
    """Show the current version."""
    show_status(open_archive(), as_json)


@click.command("list")
@terminal.json_option
def list_(as_json: bool) -> None:
    """List the local versions, oldest first."""
    archive = open_archive()
    current, versions = archive.current(), archive.versions()
    names = {version.id: version.name for version in versions}
    width = max(len(name) for name in ["version", *names.values()])
    rows, lines = (
        [],
        [f"  {'version':{width}}  {'parent':{width}}  {'digest':12}  {'papers':>7}  {'values':>11}"],
    )
    for version in versions[1:]:
        name, parent = version.name, names[version.parent or 0]
        counts = {"papers": version.papers, "values": version.values}
        rows.append({"name": name, "parent": parent, "digest": version.digest, **counts})
        lines.append(
            f"{'*' if version == current else ' '} {name:{width}}  {parent:{width}}  {version.digest[:12]}"
            f"  {version.papers:7,}  {version.values:11,}"
        )
    terminal.show({"version": current.name, "versions": rows}, as_json, "\n".join(lines))


@click.command("set-version")
@click.argument("name")
@terminal.json_option
def set_version(name: str, as_json: bool) -> None:
    """Go to any local version, by name or digest. Needs no network."""
    archive = open_archive()
    with terminal.progress("Walking") as on_progress:
        archive.set_version(archive.version(name), on_progress)
    show_status(archive, as_json)


@click.command()
@terminal.json_option
def verify(as_json: bool) -> None:
    """Check the file, every record and every version's digest."""
    archive = open_archive()
    with terminal.progress("Verifying") as on_progress:
        faults = audit.faults(archive, on_progress)
    if faults:
        more = f"; and {len(faults) - _FAULTS_SHOWN:,} more faults" if len(faults) > _FAULTS_SHOWN else ""
        raise ArchiveError(f"{archive.database.path} is damaged: {'; '.join(faults[:_FAULTS_SHOWN])}{more}")
    count = len(archive.versions()) - 1
    show_status(
        archive, as_json, {"verified": count}, [f"Verified {count:,} versions and all their records."]
    )


COMMANDS = [status, list_, set_version, verify]
