"""The `tde-update` command."""

import click

from tde_updater import terminal
from tde_updater.commands import editing, publishing, subscribing, versions


@click.group(commands=[*versions.COMMANDS, *editing.COMMANDS, *subscribing.COMMANDS, *publishing.COMMANDS])
@click.version_option(package_name="opentde")
def commands() -> None:
    """Keep the local archive of measurements. TDE_HOME names its folder."""


def main() -> None:
    terminal.run(commands)
