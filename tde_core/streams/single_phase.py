"""Properties of one phase at a given T, p and composition, with no flash."""

from collections.abc import Callable

import numpy as np

from tde_core.constants import Floats, R
from tde_core.equilibrium.workspace import P_MAX, T_MAX, T_MIN, Status
from tde_core.errors import InvalidInput
from tde_core.models import mixture, table
from tde_core.streams import uncertainty as doubt
from tde_core.streams.package import Package
from tde_core.streams.properties import Values, identifier

_PHASES = {"Liquid": table.LIQUID, "Vapor": table.VAPOR}


class _Phase:
    """Each method gives states × 1 or states × components, infinite where the model has no such phase."""

    def __init__(self, models: Floats, state: int, T: Floats, p: Floats, x: Floats) -> None:
        self._models, self._state, self._T, self._p, self._x = models.copy(), state, T, p, x
        self._residual = models.copy()
        self._residual[:, table.IDEAL_GAS : table.IDEAL_GAS + 3 * table.IDEAL_GAS_NODES] = 0

    def enthalpy(self) -> Floats:
        return mixture.caloric_properties(self._models, self._T, self._p, self._x, self._state)[:, :1]

    def entropy(self) -> Floats:
        return mixture.caloric_properties(self._models, self._T, self._p, self._x, self._state)[:, 1:]

    def fugacity_coefficient(self) -> Floats:
        return np.exp(self._ln_phi(self._x))

    def activity_coefficient(self) -> Floats:
        pure = np.column_stack([self._ln_phi(alone)[:, i] for i, alone in enumerate(self._alone())])
        return np.exp(np.where(np.isinf(pure), np.inf, self._ln_phi(self._x) - pure))

    def excess_gibbs_energy(self) -> Floats:
        return R * self._T[:, None] * self._mean(np.log(self.activity_coefficient()))

    def excess_enthalpy(self) -> Floats:
        return self._residual_enthalpy(self._x) - self._mean(
            np.hstack([*map(self._residual_enthalpy, self._alone())])
        )

    def _alone(self) -> list[Floats]:
        return [np.broadcast_to(row, self._x.shape) for row in np.eye(len(self._models))]

    def _mean(self, values: Floats) -> Floats:
        return np.asarray(np.where(self._x > 0, self._x * values, 0).sum(axis=1, keepdims=True))

    def _residual_enthalpy(self, x: Floats) -> Floats:
        return mixture.caloric_properties(self._residual, self._T, self._p, x, self._state)[:, :1]

    def _ln_phi(self, x: Floats) -> Floats:
        ln_phi = mixture.ln_phis(self._models, self._T, self._p, x, self._state)
        return np.where(np.isinf(self._residual_enthalpy(x)), np.inf, ln_phi)


_PROPERTIES: dict[str, tuple[str, Callable[[_Phase], Floats]]] = {
    "enthalpy": ("J/mol", _Phase.enthalpy),
    "entropy": ("J/(mol K)", _Phase.entropy),
    "excessEnthalpy": ("J/mol", _Phase.excess_enthalpy),
    "excessGibbsEnergy": ("J/mol", _Phase.excess_gibbs_energy),
    "activityCoefficient": ("", _Phase.activity_coefficient),
    "fugacityCoefficient": ("", _Phase.fugacity_coefficient),
}
PER_COMPONENT = ("activityCoefficient", "fugacityCoefficient")


def single_phase_property(
    package: Package, name: str, phase: str, T: Floats, p: Floats, x: Floats, with_uncertainty: bool = False
) -> Values:
    """Values are states × 1, or states × components. Without `with_uncertainty`, that column is empty."""
    name, state = identifier(name, _PROPERTIES, "property"), _PHASES[identifier(phase, _PHASES, "phase")]
    if x.shape[1] != len(package.pures):
        raise InvalidInput(
            f"x has {x.shape[1]} amounts for each state, and the package {len(package.pures)} compounds"
        )
    (unit, method), is_caloric = _PROPERTIES[name], name in ("enthalpy", "entropy")
    basis = package.basis(is_caloric=is_caloric)
    with np.errstate(all="ignore"):
        is_valid = (
            (T > 0)
            & (p > 0)
            & np.isfinite(T + p + x.sum(axis=1))
            & (x >= 0).all(axis=1)
            & (x > 0).any(axis=1)
        )
        is_sane = is_valid & (T >= T_MIN) & (T <= T_MAX) & (p <= P_MAX)
        T, p = np.where(is_sane, T, 300.0), np.where(is_sane, p, 1e5)
        x = np.where(is_sane[:, None], x / x.sum(axis=1, keepdims=True), 1 / x.shape[1])

        def calculate(models: Floats) -> Floats:
            return method(_Phase(models, state, T, p, x))

        value = calculate(package.table)
        is_ok = is_sane & np.isfinite(value).all(axis=1)
        value[~is_ok] = np.nan
        uncertainty = doubt.propagate(package, calculate, value) if with_uncertainty else np.zeros((0, 1))
    if with_uncertainty and is_caloric and state == table.LIQUID:
        of_equations = (x * doubt.liquid_enthalpy_doubts(package)).sum(axis=1) / (
            T if name == "entropy" else 1
        )
        uncertainty = np.hypot(uncertainty, of_equations[:, None])
    status = np.select([~is_valid, ~is_ok], [Status.INVALID_STATE, Status.OUT_OF_RANGE])
    is_liquid = np.full(len(T), state == table.LIQUID)
    extrapolated = is_ok & package.is_extrapolated(T, p, x, is_liquid, is_caloric=is_caloric)
    reach = (
        f"{package.model} has no such phase at this state, or none of a pure component that {name} refers to"
    )
    return Values(name, unit, value, uncertainty, status, extrapolated, basis, out_of_range=reach)
