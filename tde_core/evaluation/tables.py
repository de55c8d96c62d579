"""Evaluated models, written into the table that the kernels read."""

from collections.abc import Sequence

import numpy as np

from tde_core.constants import Floats
from tde_core.evaluation.results import Pure
from tde_core.models import curves, gas, ideal_gas, liquid, peng_robinson, table
from tde_core.models.correlations import CURVE_WIDTH
from tde_core.models.model import Model

_CONSTANTS = {"criticalTemperature": table.TC, "criticalPressure": table.PC, "acentricFactor": table.OMEGA}
_CURVES = {"vaporPressure": table.VAPOR_PRESSURE, "liquidMassDensity": table.LIQUID_DENSITY}
# What `binary.molecules` adds to a compound, for Hayden-O'Connell.
_MOLECULAR = {"dipoleMoment": table.DIPOLE, "radiusOfGyration": table.GYRATION, "bondingClass": table.BONDING}
_COLUMNS = {**_CONSTANTS, **_MOLECULAR, "virialPolarTerm": table.POLAR}

# The pure models that each family cannot do without.
NEEDS = {table.CUBIC: tuple(_CONSTANTS), table.ACTIVITY: (*_CURVES, "virialPolarTerm")}


def can_build(family: int, pure: Pure) -> bool:
    return all(name in pure.models for name in ("vaporPressure", *_CONSTANTS, *NEEDS[family]))


def build(family: int, pures: Sequence[Pure], liquid_model: str = "nrtl", gas_model: str = "") -> Floats:
    """With no interactions yet. Enthalpies are NaN wherever a compound without a heat capacity is present.

    The gas is by default virial, or Hayden-O'Connell's if the compounds were equipped for that.
    """
    mixture = table.empty_table(family, len(pures))
    is_equipped = all(pure.models.keys() >= _MOLECULAR.keys() for pure in pures)
    gas_model = gas_model or ("hayden-oconnell" if is_equipped else "virial")
    if family == table.ACTIVITY:
        mixture[:, table.LIQUID_MODEL] = table.LIQUID_MODELS.index(liquid_model)
        mixture[:, table.GAS_MODEL] = table.GAS_MODELS.index(gas_model)
    molecular = _MOLECULAR if gas_model == "hayden-oconnell" else {}
    mixture[:, table.IDEAL_GAS : table.IDEAL_GAS + 3 * table.IDEAL_GAS_NODES] = np.nan
    for i, pure in enumerate(pures):
        mixture[i, table.MOLAR_MASS] = pure.molar_mass
        for name in dict.fromkeys([*NEEDS[family], *_CONSTANTS, *molecular]):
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
        mixture[i, _COLUMNS[name]] = model.value


def finish(mixture: Floats) -> None:
    if mixture[0, table.FAMILY] == table.ACTIVITY:
        gas.set_pairs(mixture)


def set_pair(mixture: Floats, i: int, j: int, parameters: Sequence[float] | Floats) -> None:
    model = liquid if mixture[0, table.FAMILY] == table.ACTIVITY else peng_robinson
    model.set_pair(mixture, i, j, parameters)
    mixture[0, table.PREPARED_AT] = 0
