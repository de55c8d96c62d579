"""The files split a p-T-x-y or a mutual-solubility table into blocks. Here they are joined again.

A table is 2 × points × 4: values and uncertainties of the columns of `measurements`, NaN where it has none.
"""

from collections import Counter
from itertools import combinations

import numpy as np

from tde_core.constants import Floats
from tde_core.evaluation.binary.measurements import Y


def joined(tables: list[Floats], shared: int = 2) -> list[Floats]:
    """Joins the rows that alone share so many values. A row that was given away is left blank."""
    tables = sorted(tables, key=lambda table: -int(np.isfinite(table[0, 0, :Y]).sum()))
    for target, source in combinations(tables, 2):
        if (np.isnan(target[0]).any(axis=0) & np.isfinite(source[0]).any(axis=0)).any():
            for columns in combinations(range(4), shared):
                _take_rows(target, source, list(columns))
    return tables


def _take_rows(target: Floats, source: Floats, shared: list[int]) -> None:
    mine, theirs = (_unique_rows(table[0][:, shared]) for table in (target, source))
    for key in sorted(mine.keys() & theirs.keys()):
        row, other = target[:, mine[key]], source[:, theirs[key]]
        gaps = np.isnan(row[0]) & np.isfinite(other[0])
        if gaps.any() and not (np.abs(row[0] - other[0]) > 1e-7).any():
            row[:, gaps] = other[:, gaps]
            other[:] = np.nan


def _unique_rows(values: Floats) -> dict[tuple[float, ...], int]:
    places = np.flatnonzero(np.isfinite(values).all(axis=1))
    keys = list(map(tuple, np.round(values[places], 7).tolist()))
    counts = Counter(keys)
    return {key: int(at) for key, at in zip(keys, places, strict=True) if counts[key] == 1}
