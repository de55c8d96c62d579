"""The updater. Its public surface is the tde-update command."""

__all__: list[str] = []
