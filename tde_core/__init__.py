"""The science and the archive."""

__all__: list[str] = []
