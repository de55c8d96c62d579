"""How far to believe the handbooks' vapor pressures, as their comparison with the archive's papers shows."""

from dataclasses import replace

import numpy as np

from tde_core.archive.starter.tables import CRC, LANDOLT
from tde_core.constants import ATMOSPHERE, Floats
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.prediction.groups import Estimate

# Landolt-Börnstein's equations of compounds that no other table has are this many times worse than the rest,
# by log₁₀(p/Pa).
_UNCONFIRMED = ((3.0, 4.5), (5.5, 3.5))
# Factors on a boiling point's uncertainty, by whether it is given to better than a whole degree Celsius.
_WITH_DECIMALS, _IN_WHOLE_DEGREES = 0.45, 2.0
# Above this boiling point, in K, many compounds decompose and are distilled under reduced pressure.
_HIGH_BOILING = 500.0


def reweighted(series: list[Series]) -> list[Series]:
    """Of the liquid's or the crystal's pressures."""
    tables = {one.citation for one in series if one.basis == "handbook" and len(one.T) > 1}

    def factor(one: Series) -> Floats | float:
        if _is_boiling_point(one):
            usual = _IN_WHOLE_DEGREES if _is_in_whole_degrees(one) else _WITH_DECIMALS
            return float(usual * max(1, one.T[0] / _HIGH_BOILING) ** 3)
        if tables == {one.citation} == {LANDOLT}:
            return np.asarray(np.interp(np.log10(one.values), *_UNCONFIRMED))
        return 1.0

    return [replace(one, uncertainty=np.minimum(one.uncertainty * factor(one), 3.0)) for one in series]


def without_false_boiling_point(
    series: list[Series], predicted: Estimate | None
) -> tuple[list[Series], Estimate | None]:
    """A lone one far below the prediction is set aside, and the prediction widened to reach it."""
    usable = evidence.usable(series)
    if not (predicted and predicted.value > _HIGH_BOILING and len(usable) == 1):
        return series, predicted
    gap = float(predicted.value - usable[0].T[0])
    is_rough = _is_boiling_point(usable[0]) and _is_in_whole_degrees(usable[0])
    if not is_rough or gap < max(predicted.uncertainty, 0.1 * predicted.value):
        return series, predicted
    reason = "far below the prediction, as if measured under reduced pressure"
    return [replace(one, reason=one.reason or reason) for one in series], predicted._replace(uncertainty=gap)


def _is_boiling_point(one: Series) -> bool:
    return one.citation == CRC and len(one.T) == 1 and one.values[0] == ATMOSPHERE


def _is_in_whole_degrees(one: Series) -> bool:
    celsius = one.T[0] - 273.15
    return bool(abs(celsius - round(celsius)) < 1e-3)
