"""One thing that the user has added, rejected or amended, and what it does to a data set."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Literal

import numpy as np

from tde_core.archive.content import DataSet
from tde_core.constants import Bools

Kind = Literal["addition", "rejection", "correction", "uncertainty"]


@dataclass(frozen=True)
class Target:
    """A paper, by its DOI or else its citation's hash; or one of its data sets; or one row of that.

    An update may replace the data set. `likeness` then finds its successor, and `cells` the row in that.
    """

    paper: str
    data_set: str = ""
    likeness: str = ""
    row: int | None = None
    cells: tuple[float | None, ...] = ()

    def contains(self, other: "Target") -> bool:
        return (
            self.paper == other.paper
            and self.data_set in ("", other.data_set)
            and self.row in (None, other.row)
        )

    def rows_in(self, record_hash: str, data: DataSet) -> Bools:
        if self.row is None:
            return np.ones(len(data.values), bool)
        if record_hash == self.data_set:
            return np.asarray(np.arange(len(data.values)) == self.row)
        cells = np.array(self.cells, float)
        return np.asarray(((data.values == cells) | (np.isnan(data.values) & np.isnan(cells))).all(axis=1))


@dataclass(frozen=True)
class Entry:
    """`about` and `reason` are for people, and have no part in a digest. `value` is in SI units."""

    kind: Kind
    about: str
    reason: str = ""
    records: tuple[str, ...] = ()
    target: Target | None = None
    column: int = 0
    value: float = 0.0
    is_relative: bool = False

    @property
    def is_amendment(self) -> bool:
        return self.kind in ("correction", "uncertainty")

    @property
    def effect(self) -> str:
        return replace(self, about="", reason="").to_json()

    def to_json(self) -> str:
        """Empty fields are left out, so that a field added later leaves existing digests alone."""
        return json.dumps({name: v for name, v in asdict(self).items() if v}, sort_keys=True, allow_nan=False)

    @classmethod
    def from_json(cls, text: str) -> "Entry":
        fields = {"about": "", **json.loads(text)}
        if target := fields.get("target"):
            fields["target"] = Target(**{**target, "cells": tuple(target["cells"])})
        return cls(**{**fields, "records": tuple(fields.get("records", ()))})


def digest_of(entries: Sequence[Entry]) -> str:
    """Empty for none. Only the order of amendments counts, since the later of two wins."""
    unordered = sorted({entry.effect for entry in entries if not entry.is_amendment})
    effects = [*unordered, *(entry.effect for entry in entries if entry.is_amendment)]
    return hashlib.sha256("\n".join(effects).encode()).hexdigest() if effects else ""


def likeness_of(data: DataSet) -> str:
    """What a data set keeps when its paper's numbers are corrected."""
    columns = [(column.quantity, column.phase, column.compound) for column in data.columns]
    return hashlib.sha256(json.dumps([data.number, sorted(data.compounds), columns]).encode()).hexdigest()


def amended(record_hash: str, data: DataSet, entries: Sequence[Entry]) -> tuple[DataSet, Bools]:
    """The data set with all its rows, and which of them are rejected. The entries must be aimed at it."""
    values, uncertainties = data.values.copy(), data.uncertainties.copy()
    is_rejected = np.zeros(len(values), bool)
    # A relative uncertainty is that of the corrected value.
    for entry in sorted(entries, key=lambda entry: entry.kind == "uncertainty"):
        assert entry.target is not None
        rows = entry.target.rows_in(record_hash, data)
        if entry.kind == "rejection":
            is_rejected |= rows
        elif entry.kind == "correction":
            values[rows, entry.column] = entry.value
        else:
            scale = np.abs(values[rows, entry.column]) if entry.is_relative else 1.0
            uncertainties[rows, entry.column] = entry.value * scale
    return replace(data, values=values, uncertainties=uncertainties), is_rejected
