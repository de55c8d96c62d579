"""How far to believe the handbooks' vapor pressures, as their comparison with the archive's papers shows."""

from dataclasses import replace

import numpy as np

from tde_core.archive.starter.tables import CRC, LANDOLT
from tde_core.constants import ATMOSPHERE
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure.fits import FAR_FROM_PREDICTION
from tde_core.prediction.groups import Estimate

# Landolt-Börnstein's equations of compounds that no other table has are this many times worse than the rest.
_UNCONFIRMED = 3.5
# Factors on a boiling point's uncertainty, by whether it is given to better than a whole degree Celsius.
_WITH_DECIMALS, _IN_WHOLE_DEGREES = 0.45, 2.0
# Above this boiling point, in K, many compounds decompose and are distilled under reduced pressure.
_HIGH_BOILING = 500.0


def reweighted(series: list[Series]) -> list[Series]:
    """Of the liquid's or the crystal's pressures."""
    tables = {one.citation for one in series if one.basis == "handbook" and len(one.T) > 1}

    def factor(one: Series) -> float:
        if _is_boiling_point(one):
            usual = _IN_WHOLE_DEGREES if _is_in_whole_degrees(one) else _WITH_DECIMALS
            return float(usual * max(1, one.T[0] / _HIGH_BOILING) ** 3)
        return _UNCONFIRMED if tables == {one.citation} == {LANDOLT} else 1.0

    return [replace(one, uncertainty=np.minimum(one.uncertainty * factor(one), 3.0)) for one in series]


def without_false_boiling_point(series: list[Series], predicted: Estimate | None) -> list[Series]:
    """A lone one far below the prediction was most likely measured under reduced pressure."""
    usable = evidence.usable(series)
    if not (predicted and predicted.value > _HIGH_BOILING and len(usable) == 1):
        return series
    (lone,), least = usable, predicted.value - max(1.5 * predicted.uncertainty, 0.1 * predicted.value)
    if _is_boiling_point(lone) and _is_in_whole_degrees(lone) and lone.T[0] < least:
        return [replace(one, reason=one.reason or FAR_FROM_PREDICTION) for one in series]
    return series


def _is_boiling_point(one: Series) -> bool:
    return one.citation == CRC and len(one.T) == 1 and one.values[0] == ATMOSPHERE


def _is_in_whole_degrees(one: Series) -> bool:
    celsius = one.T[0] - 273.15
    return bool(abs(celsius - round(celsius)) < 1e-3)
