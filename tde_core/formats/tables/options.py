"""What a user may say about a file, beyond what the file says itself."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Substance:
    """An identifier, or the bytes of a MOL file."""

    identifier: str = ""
    mol_file: bytes = b""


@dataclass(frozen=True)
class Options:
    """`columns` maps a header, or a column's letter or number, to the header to read in its place.

    `conditions` has T or p in SI units, for a table without that column. `coverage` is the factor by which
    the file's uncertainties exceed standard ones. `names` are for the compounds that have none yet.
    """

    compounds: tuple[Substance, ...] = ()
    names: tuple[str, ...] = ()
    kind: str = ""
    phase: str = ""
    solid: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    conditions: dict[str, float] = field(default_factory=dict)
    decimal: str = ""
    encoding: str = ""
    sheet: str = ""
    coverage: float | None = None
    source: str = ""
