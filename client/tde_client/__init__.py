"""Client."""

__all__: list[str] = []
