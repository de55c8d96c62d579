"""The server. Its public surface is the tde-server command and the protos."""

__all__: list[str] = []
