"""Swapped components in an excess property, which has no end points to show them.

Papers measure series: one compound with several others. A table is taken for swapped if it alone gives the mole
fraction of the other side of its pair, and its curve then leans the opposite way to all the others'.
"""

import numpy as np

from tde_core.archive.content import DataSet
from tde_core.archive.snapshot import Snapshot
from tde_core.evaluation.binary.reading import PROPERTIES

MIRRORED = "its mole fractions seem to belong to the other component: it mirrors the paper's like tables"

_FEWEST_TABLES, _FEWEST_POINTS = 3, 7
# A₁ of the Redlich-Kister series, over four times the table's largest value.
_CLEAR_LEAN = 0.08


def paper_to_compare(snapshot: Snapshot, data: DataSet) -> str:
    """The DOI of the paper whose other tables `is_mirrored` reads, if it reads any."""
    return snapshot.citation(data.citation).doi if abs(_lean(data)) >= _CLEAR_LEAN else ""


def is_mirrored(snapshot: Snapshot, data: DataSet) -> bool:
    if not (doi := paper_to_compare(snapshot, data)):
        return False
    paper = [record.content for record in snapshot.paper(doi) if isinstance(record.content, DataSet)]
    # A table of densities with the same mole fractions has end points, which decide for both.
    densities = [
        one for one in paper if set(one.compounds) == set(data.compounds) and _kind(one) == "density"
    ]
    if any(_subject(one) == _subject(data) for one in densities):
        return False
    like = [
        other
        for other in paper
        if _kind(other) == _kind(data)
        and len(set(other.compounds) & set(data.compounds)) == 1
        and _lean(other)
    ]
    for shared in data.compounds:
        series = [other for other in like if shared in other.compounds]
        is_odd = all((_subject(other) == shared) != (_subject(data) == shared) for other in series)
        if len({frozenset(other.compounds) for other in series}) >= _FEWEST_TABLES and is_odd:
            # The numbers as typed lean the same way, so what they stand for leans the other.
            leans = np.array([_lean(other) for other in series]) * np.sign(_lean(data))
            if leans.min() > 0 and np.median(leans) > _CLEAR_LEAN:
                return True
    return False


def _subject(data: DataSet) -> str:
    return next((c.compound for c in data.columns if c.quantity == "Mole fraction"), "")


def _kind(data: DataSet) -> str:
    return PROPERTIES.get(data.columns[0].quantity, "")


def _lean(data: DataSet) -> float:
    """Towards the compound whose mole fraction is given; zero unless the table is a whole excess curve."""
    at = data.find("Mole fraction")
    if at is None or not _kind(data).startswith("excess") or len(data.compounds) != 2:
        return 0.0
    x, value = data.values[np.isfinite(data.values[:, [at, 0]]).all(axis=1)][:, [at, 0]].T
    if len(np.unique(x)) < _FEWEST_POINTS or np.ptp(x) < 0.6 or not value.any():
        return 0.0
    terms = np.column_stack([x * (1 - x) * (2 * x - 1) ** power for power in (0, 1)])
    return float(np.linalg.lstsq(terms, value)[0][1] / (4 * np.abs(value).max()))
