"""One phase of a package on an equation of state, and the uncertainty of such a package's results."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from tde_core.constants import COVERAGE, Floats
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.models import curves, table
from tde_core.models.helmholtz import registry
from tde_core.streams import correlated_properties as correlated
from tde_core.streams import fluids
from tde_core.streams.package import Package
from tde_core.streams.phase import Phase
from tde_core.streams.uncertainty import Budget


class FluidPhase(Phase):
    """The derivatives are exact. A metastable phase is given as far as the equation has one."""

    def __init__(self, package: Package, state: int, T: Floats, p: Floats, x: Floats) -> None:
        self.package, self.state, self.T, self.p, self.x, self._anchor = package, state, T, p, x, None
        self._T, self._p, (pure,) = T[:, None], p[:, None], package.pures
        # With room for the differences that are taken at the edge of the range.
        held = np.where(registry.is_served(pure.model(EQUATION_OF_STATE), T, p, slack=0.002), T, np.nan)
        substance = package.substance or fluids.substance(pure)
        self._states = substance.at(held, p, np.full(len(T), state == table.LIQUID))

    def at(self, T: Floats | None = None, p: Floats | None = None, x: Floats | None = None) -> Phase:
        return FluidPhase(
            self.package, self.state, self.T if T is None else T, self.p if p is None else p, self.x
        )

    def nearby(self, x: Floats) -> Phase:
        return self

    def enthalpy(self) -> Floats:
        return self._states.enthalpy()[:, None]

    def entropy(self) -> Floats:
        return self._states.entropy()[:, None]

    def volume(self) -> Floats:
        return 1 / self._states.density[:, None]

    def heat_capacity(self) -> Floats:
        return self._states.cp()[:, None]

    def isochoric_heat_capacity(self) -> Floats:
        return self._states.cv()[:, None]

    def compressibility(self) -> Floats:
        return self._states.compressibility()[:, None]

    def joule_thomson(self) -> Floats:
        return self._states.joule_thomson()[:, None]

    def speed_of_sound(self) -> Floats:
        return self._states.speed_of_sound()[:, None]

    def ln_phi(self) -> Floats:
        return self._states.ln_phi(self.p)[:, None]

    def transport(self, of_liquid: correlated.Rule, of_gas: str) -> Floats:
        if self.state == table.LIQUID:
            return self.by_rule(of_liquid)
        is_dilute = self._states.density < 0.1 * self._states.substance.fluid.critical.density
        return np.where(is_dilute, correlated.of_gas(self.package, of_gas, self.T, self.x), np.nan)[:, None]

    @cached_property
    def _residual_enthalpy(self) -> Floats:
        return self._states.residual_enthalpy()[:, None]

    @cached_property
    def _alone(self) -> list[Phase]:
        return [self]


def phase_of(package: Package, state: int, T: Floats, p: Floats, x: Floats) -> Phase:
    return (FluidPhase if package.is_fluid else Phase)(package, state, T, p, x)


def budget_of(
    package: Package,
    calculate: Callable[[Package], Floats],
    names: Collection[str],
    *,
    of_equation: bool = True,
) -> Budget:
    """From the compound's curves with these names, and from its equation of state."""
    (pure,) = package.pures
    centre = fluids.substance(pure)
    package = replace(package, substance=centre)
    value = calculate(package)
    total = 0 * value
    with np.errstate(all="ignore"):
        if of_equation:
            total = fluids.uncertainty(
                pure,
                centre,
                lambda moved: calculate(replace(package, substance=moved)),
                is_caloric=fluids.HEAT_CAPACITY in names,
            )
        for name in sorted(pure.models.keys() & set(names) - {fluids.HEAT_CAPACITY}):
            for model in curves.variants(pure.models[name], fluids.STEP):
                moved = replace(package, pures=(replace(pure, models=pure.models | {name: model}),))
                total = np.hypot(total, COVERAGE * (calculate(moved) - value) / fluids.STEP)
    return {(0,): total}
