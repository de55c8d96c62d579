"""Evaluated models, written into the table that the kernels read."""

from collections.abc import Sequence

import numpy as np

from tde_core.constants import Floats
from tde_core.evaluation.results import Pure
from tde_core.models import curves, ideal_gas, nrtl, peng_robinson, table, virial
from tde_core.models.correlations import CURVE_WIDTH
from tde_core.models.model import Model

_CONSTANTS = {"criticalTemperature": table.TC, "criticalPressure": table.PC, "acentricFactor": table.OMEGA}
_CURVES = {"vaporPressure": table.VAPOR_PRESSURE, "liquidMassDensity": table.LIQUID_DENSITY}

# The pure models that each family cannot do without.
NEEDS = {table.CUBIC: tuple(_CONSTANTS), table.ACTIVITY: (*_CURVES, "virialPolarTerm")}


def build(family: int, pures: Sequence[Pure]) -> Floats:
    """With no interactions yet. Enthalpies are NaN wherever a compound without a heat capacity is present."""
    mixture = table.empty_table(family, len(pures))
    mixture[:, table.IDEAL_GAS : table.IDEAL_GAS + 3 * table.IDEAL_GAS_NODES] = np.nan
    for i, pure in enumerate(pures):
        mixture[i, table.MOLAR_MASS] = pure.molar_mass
        for name in dict.fromkeys([*NEEDS[family], *_CONSTANTS]):
            set_pure(mixture, i, name, pure.model(name))
        if heat_capacity := pure.models.get("idealGasHeatCapacity"):
            set_pure(mixture, i, "idealGasHeatCapacity", heat_capacity)
    finish(mixture)
    return mixture


def set_pure(mixture: Floats, i: int, name: str, model: Model) -> None:
    """To be followed by `finish`."""
    if name in _CURVES:
        mixture[i, _CURVES[name] : _CURVES[name] + CURVE_WIDTH] = curves.packed(model)
    elif name == "idealGasHeatCapacity":
        nodes = ideal_gas.tabulated(curves.packed(model))
        mixture[i, table.IDEAL_GAS : table.IDEAL_GAS + len(nodes)] = nodes
    else:
        mixture[i, table.POLAR if name == "virialPolarTerm" else _CONSTANTS[name]] = model.value


def finish(mixture: Floats) -> None:
    if mixture[0, table.FAMILY] == table.ACTIVITY:
        virial.set_pairs(mixture)


def set_pair(mixture: Floats, i: int, j: int, parameters: Sequence[float] | Floats) -> None:
    model = nrtl if mixture[0, table.FAMILY] == table.ACTIVITY else peng_robinson
    model.set_pair(mixture, i, j, parameters)
    mixture[0, table.PREPARED_AT] = 0
