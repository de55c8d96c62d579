"""The nine constraints of Diky et al., J. Chem. Inf. Model. 2013 (part 9), numbered as there.

To add one, write a function like those in `validity` or `identities`, and name it here.
"""

from tde_core.evaluation.pure.constraints import identities, validity
from tde_core.evaluation.pure.constraints.unit import Constraint

_P, _SUBLIMATION, _B = "vaporPressure", "sublimationPressure", "virialCoefficient"
_VAPOR, _LIQUID, _GAS_CP = "vaporNonideality", "liquidMassDensity", "idealGasHeatCapacity"

CONSTRAINTS = (
    Constraint(1, "the shape of Waring's function", (_P,), validity.waring, is_bound=True),
    Constraint(2, "a rising second virial coefficient", (_B,), validity.second_virial, is_bound=True),
    Constraint(3, "the shape of Z along isobars", (_B,), validity.compressibility, is_bound=True),
    Constraint(
        4, "the shape of Z at saturation", (_VAPOR, _P), validity.saturated_compressibility, is_bound=True
    ),
    Constraint(
        5, "the virial equation at saturation", (_P, _VAPOR, _B), identities.virial_to_saturation, _VAPOR
    ),
    Constraint(5, "one density at the critical point", (_VAPOR, _LIQUID, _P), identities.critical_density),
    Constraint(6, "one pressure at the triple point", (_P, _SUBLIMATION), identities.triple_point_pressure),
    Constraint(7, "the enthalpy of fusion", (_P, _SUBLIMATION), identities.transition_enthalpy),
    Constraint(
        8,
        "Clapeyron's equation",
        (_P, "heatOfVaporization"),
        identities.vaporization_enthalpy,
        "heatOfVaporization",
    ),
    Constraint(
        8,
        "Clapeyron's equation of the crystal",
        (_SUBLIMATION, "heatOfSublimation"),
        identities.sublimation_enthalpy,
        "heatOfSublimation",
    ),
    Constraint(
        9,
        "the liquid's heat capacity",
        (_P, "heatCapacityOfLiquid", _GAS_CP),
        identities.liquid_heat_capacity,
        guides=True,
    ),
    Constraint(
        9,
        "the crystal's heat capacity",
        (_SUBLIMATION, "heatCapacityOfSolid", _GAS_CP),
        identities.solid_heat_capacity,
    ),
)
