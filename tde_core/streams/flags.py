"""The limits of a package's models, from which `equilibrium.flagging` sets the flags of a result."""

from collections.abc import Mapping, Sequence

import numpy as np

from tde_core.constants import Floats
from tde_core.equilibrium import flagging
from tde_core.evaluation.results import Pure
from tde_core.models.model import Model

# Walden's entropy of fusion, J/(mol K). Most compounds have less, so it errs towards a flag.
_USUAL_FUSION_ENTROPY = 56.5
_MAX_VIRIAL_PRESSURE = 2.5e6
_EVERYWHERE = (-np.inf, np.inf)


def limits(pures: Sequence[Pure], pairs: Mapping[tuple[int, int], Model], *, is_activity: bool) -> Floats:
    """A row for each component, with the columns that `flagging` names."""
    rows, highest_pressure = [], _MAX_VIRIAL_PRESSURE if is_activity else np.inf
    for i, pure in enumerate(pures):
        melting, fusion, caloric = map(
            pure.models.get,
            ("normalFreezingPoint", "heatOfFusionAtNormalFreezingPoint", "idealGasHeatCapacity"),
        )
        Tm, doubt = (melting.value, melting.uncertainty) if melting else (0.0, 0.0)
        low, high = _range(pure.model("vaporPressure") if is_activity else None)
        row = np.empty(flagging.PAIR_RANGES + 2 * len(pures))
        row[flagging.MELTING], row[flagging.HIGHEST_PRESSURE] = Tm, highest_pressure
        row[flagging.FUSION_HEAT] = fusion.value if fusion else _USUAL_FUSION_ENTROPY * Tm
        row[flagging.LIQUID_RANGE :][:2] = max(low, Tm - doubt), high
        row[flagging.CALORIC_RANGE :][:2] = _range(caloric)
        row[flagging.PAIR_RANGES :] = [T for j in range(len(pures)) for T in _range(pairs.get((i, j)))]
        rows.append(row)
    return np.array(rows)


def _range(model: Model | None) -> tuple[float, ...]:
    return model.T_range if model and model.T_range else _EVERYWHERE
