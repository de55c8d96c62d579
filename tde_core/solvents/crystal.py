"""The activity of a pure crystal, against its supercooled liquid."""

import numpy as np

from tde_core.constants import R
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.binary.phases import MELTING
from tde_core.evaluation.results import Pure
from tde_core.models import curves

_HEAT_CAPACITIES = ("heatCapacityOfLiquid", "heatCapacityOfSolid")
_TRANSITION = ("solidTransitionTemperature", "heatOfSolidTransition")


def ln_activity(pure: Pure, T: float) -> tuple[float, float]:
    """ln(xγ) at saturation, and its expanded uncertainty; T in K, below the melting point Tm.

    R ln(xγ) = ΔH_fus (1/Tm − 1/T) + ΔH_tr (1/T_tr − 1/T) + ΔCp (Tm/T − 1 − ln(Tm/T)), where the transition counts
    only below it, and ΔCp is that of melting at Tm (Diky et al., J. Chem. Inf. Model. 2013, 53, 249, eqs 8, 9).
    """
    melting = pure.model(MELTING[0])
    if melting.value <= T:
        raise InvalidInput(
            f"{pure.compound.name} is not a solid at {T:g} K: it melts at {melting.value:.2f} K"
        )
    if MELTING[1] not in pure.models:
        raise NotAvailable(
            f"the solubility of {pure.compound.name} needs its enthalpy of fusion, which the archive lacks;"
            " add one with tde data add"
        )
    steps = [(melting, pure.model(MELTING[1]))]
    if pure.models.keys() >= set(_TRANSITION) and pure.model(_TRANSITION[0]).value > T:
        steps.append((pure.model(_TRANSITION[0]), pure.model(_TRANSITION[1])))
    value, doubts = 0.0, []
    for at, heat in steps:
        value += heat.value * (1 / at.value - 1 / T)
        doubts += [heat.uncertainty * (1 / at.value - 1 / T), heat.value * at.uncertainty / at.value**2]
    change, doubt = _change_of_heat_capacity(pure, melting.value)
    shape = melting.value / T - 1 - np.log(melting.value / T)
    return float(value + change * shape) / R, float(np.hypot.reduce([*doubts, doubt * shape])) / R


def _change_of_heat_capacity(pure: Pure, melting: float) -> tuple[float, float]:
    """Unless both are measured, it is between the two usual guesses: none, and the entropy of fusion."""
    models = [model for name in _HEAT_CAPACITIES if (model := pure.models.get(name))]
    if len(models) < 2 or any(model.basis == "predicted" for model in models):
        half = pure.model(MELTING[1]).value / melting / 2
        return half, 2 * half
    liquid, solid = (curves.values(model, [melting])[0] for model in models)
    return liquid - solid, float(np.hypot(*(curves.uncertainties(model, [melting])[0] for model in models)))
