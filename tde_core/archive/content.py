"""What the archive holds besides compounds: citations, samples, data sets and models of pairs."""

from dataclasses import dataclass, field
from typing import Any, Literal

from tde_core.constants import Floats

PHASES = "phases"


@dataclass(frozen=True)
class Citation:
    title: str
    authors: tuple[str, ...] = ()
    publication: str = ""
    year: int | None = None
    volume: str = ""
    pages: str = ""
    doi: str = ""

    @property
    def label(self) -> str:
        """A short reference: first author, year and DOI."""
        author = self.authors[0].split(",")[0] if self.authors else self.title[:60]
        parts = [author, str(self.year or ""), f"doi:{self.doi}" if self.doi else f"({self.publication})"]
        return " ".join(part for part in parts if part and part != "()")


@dataclass(frozen=True)
class Sample:
    """The material that was measured. `description` has ThermoML's elements: source, purity, and so on."""

    compound: str
    description: dict[str, Any]


@dataclass(frozen=True)
class Phase:
    """`compound` is the key of the substance of a pure phase, such as a crystal."""

    name: str
    compound: str = ""


@dataclass(frozen=True)
class Column:
    """One quantity of a data set, under its ThermoML name. A constraint has the same value in each row.

    `compound` is the key of the component that a composition or a partial property refers to. `details`
    has whatever else qualifies the numbers, such as a reference state or a solvent.
    """

    role: Literal["property", "variable", "constraint"]
    quantity: str
    unit: str
    phase: str = ""
    compound: str = ""
    method: str = ""
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def is_direct(self) -> bool:
        """False for a difference from, or a ratio to, a reference state."""
        return "ePresentation" not in self.details


@dataclass(frozen=True, eq=False)
class DataSet:
    """One table of one source.

    `citation` and `samples` are record hashes, and `number` is the table's number in the source. `values`
    and `uncertainties` (expanded, 95 %) are points × columns in SI units, NaN where the source is silent.
    `reaction` is empty unless the set describes one.
    """

    citation: str
    number: int
    basis: Literal["experimental", "handbook"]
    compounds: tuple[str, ...]
    phases: tuple[Phase, ...]
    columns: tuple[Column, ...]
    values: Floats
    uncertainties: Floats
    samples: tuple[str, ...] = ()
    reaction: dict[str, Any] = field(default_factory=dict)

    @property
    def phase_names(self) -> frozenset[str]:
        return frozenset(phase.name for phase in self.phases)

    def find(self, *quantities: str) -> int | None:
        """Index of the first column that holds direct values of one of the quantities."""
        return next((i for i, c in enumerate(self.columns) if c.quantity in quantities and c.is_direct), None)


@dataclass(frozen=True)
class PairModel:
    """A model that was fitted elsewhere, to measurements that the archive need not hold.

    `compounds` are two keys in order. `subject` is PHASES or the name of an excess property, and a pair's
    models of one subject are preferred by `rank`, 0 first. The covariance is Σ d dᵀ over the rows d of
    `errors`, which leave out their leading zeros. Each of `sources` has a paper's `label` and `doi`, its points
    `used` and `rejected`, and perhaps their `deviation`. `origin` names the engine and the data's digest.
    """

    compounds: tuple[str, ...]
    subject: str
    rank: int
    equation: str
    parameters: tuple[float, ...]
    errors: tuple[list[float], ...]
    sources: tuple[dict[str, Any], ...]
    adequacy: dict[str, float]
    quality: float
    origin: str
    T_range: tuple[float, ...] = ()
    constants: dict[str, float] = field(default_factory=dict)
    gas: str = ""
    notes: tuple[str, ...] = ()

    @property
    def dois(self) -> set[str]:
        return {source["doi"].lower() for source in self.sources}
