"""`tde eos`."""

import click


@click.command()
def eos() -> None:
    raise NotImplementedError
