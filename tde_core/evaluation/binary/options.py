"""What a user may choose about a pair's fit."""

from dataclasses import dataclass

from tde_core.errors import InvalidInput
from tde_core.models.liquid import TERMS


@dataclass(frozen=True)
class Options:
    """`terms` has the letters of the terms in temperature; if it is empty, the data choose."""

    gas: str = "virial"
    terms: str = ""
    symmetric: bool = False

    def __post_init__(self) -> None:
        if not set(self.terms) <= set(TERMS) or len(set(self.terms)) < len(self.terms):
            raise InvalidInput(f"terms: give some of the letters {TERMS}, each once, not {self.terms!r}")
