"""The uncertainty of any result of a package, by moving each model along each of its directions of error.

This is linear propagation, which takes the models as independent of one another.
"""

from collections.abc import Callable, Iterator

import numpy as np

from tde_core.constants import COVERAGE, Floats
from tde_core.equilibrium import flashes
from tde_core.evaluation import tables
from tde_core.evaluation.results import Pure
from tde_core.models import curves, table
from tde_core.models.model import Model, constant
from tde_core.streams.package import Package

# In standard deviations: small enough to be linear, and large enough to stand above the solvers' tolerance.
STEP = 0.01

_REDUCED_TEMPERATURES = np.array([0.55, 0.62, 0.7, 0.8])


def propagate(package: Package, calculate: Callable[[Floats], Floats], centre: Floats) -> Floats:
    """Expanded (95 %) uncertainty of `centre`, which `calculate` gives for the package's own table."""
    variance = np.zeros(centre.shape)
    for moved in _moved_tables(package):
        change = calculate(moved) - centre
        # At the edge of what can be solved, the step the other way may succeed.
        if (np.isnan(change) & ~np.isnan(centre)).any():
            change = np.where(np.isnan(change), calculate(2 * package.table - moved) - centre, change)
        variance += change**2
    return np.asarray(COVERAGE * np.sqrt(variance) / STEP)


def liquid_enthalpy_doubts(package: Package) -> Floats:
    """For each compound, how far the package misses the evaluated enthalpy of vaporization, in J/mol."""
    doubts = []
    for pure in package.pures:
        T, _, enthalpy = _saturation(pure, package.family)
        doubts.append(
            np.sqrt(np.nanmean((enthalpy - curves.values(pure.model("heatOfVaporization"), T)) ** 2))
        )
    return np.array(doubts)


def _moved_tables(package: Package) -> Iterator[Floats]:
    for i, pure in enumerate(package.pures):
        for name, model in _uncertain_models(pure, package.family).items():
            for variant in curves.variants(model, STEP):
                moved = package.table.copy()
                tables.set_pure(moved, i, name, variant)
                tables.finish(moved)
                yield moved
    for (i, j), model in package.pairs.items():
        for variant in curves.variants(model, STEP):
            moved = package.table.copy()
            tables.set_pair(moved, i, j, variant.parameters)
            yield moved


def _uncertain_models(pure: Pure, family: int) -> dict[str, Model]:
    models = {
        name: pure.models[name]
        for name in (*tables.NEEDS[family], "idealGasHeatCapacity")
        if name in pure.models
    }
    if family == table.CUBIC:
        # What the equation misses of the vapor pressure counts as doubt of ω: d ln p/dω ≈ −5.37 (Tc/T − 1).
        T, p, _ = _saturation(pure, family)
        misses = np.abs(np.log(p / curves.values(pure.model("vaporPressure"), T))) / (
            5.37 * (1 / _REDUCED_TEMPERATURES - 1)
        )
        omega = models["acentricFactor"]
        models["acentricFactor"] = constant(
            omega.value, np.hypot(omega.uncertainty, np.nanmax(misses)), omega.basis
        )
    return models


def _saturation(pure: Pure, family: int) -> tuple[Floats, Floats, Floats]:
    """T, p and the enthalpy of vaporization that the family of models gives for one compound."""
    alone = tables.build(family, [pure])
    alone[:, table.IDEAL_GAS : table.IDEAL_GAS + 3 * table.IDEAL_GAS_NODES] = 0
    T = _REDUCED_TEMPERATURES * pure.model("criticalTemperature").value
    given = {"T": np.tile(T, 2), "vapor_fraction": np.repeat([0.0, 1.0], len(T))}
    liquid, vapor = flashes.flash(alone, np.ones((2 * len(T), 1)), given).variables.reshape(2, len(T), -1)
    return T, liquid[:, 1], vapor[:, 3] - liquid[:, 3]
