"""Where a fit starts, and in which directions its parameters may move."""

import numpy as np

from tde_core.constants import Floats, R
from tde_core.errors import InvalidInput
from tde_core.evaluation.results import Pure
from tde_core.models import curves
from tde_core.models.helmholtz import pc_saft, registry, translated
from tde_core.models.helmholtz.fluid import Fluid
from tde_core.models.helmholtz.span_wagner import FORMS, NONPOLAR, TERMS, Form
from tde_core.models.helmholtz.surface import CORRECTION_COUNT, Derivatives, Surface
from tde_core.models.helmholtz.taylor import Taylor
from tde_core.models.model import Model

# The non-polar coefficients of Lemmon and Span, J. Chem. Eng. Data 2006, 51, 785, and the acentric factors.
# fmt: off
_KRYPTON = np.array([0.83561, -2.3725, 0.54567, 0.014361, 0.066502, 0.0001931,
                     0.16818, -0.033133, -0.15008, -0.022897, -0.021454, 0.0069397])
_DECANE = np.array([1.0461, -2.4807, 0.74372, -0.52579, 0.15315, 0.00032865,
                    0.84178, 0.055424, -0.73555, -0.18507, -0.020775, 0.012335])
# fmt: on
_KRYPTON_OMEGA, _DECANE_OMEGA = -0.0009, 0.4884
OMEGA_RANGE = (-0.05, 0.8)


def generalised(pure: Pure, T_low: float) -> Fluid:
    """Pitzer's corresponding states: α is linear in ω between two fluids, and scaled to the liquid's density."""
    Tc, omega = pure.model("criticalTemperature").value, pure.model("acentricFactor").value
    share = (np.clip(omega, *OMEGA_RANGE) - _KRYPTON_OMEGA) / (_DECANE_OMEGA - _KRYPTON_OMEGA)
    n, equation = _pinned(NONPOLAR, _KRYPTON + share * (_DECANE - _KRYPTON)), NONPOLAR.equation()
    reduced = Fluid(Surface.of(equation, np.array([*n, 1, 1])), 0.6).saturation(np.array([0.7])).liquid[0]
    return Fluid(Surface.of(equation, np.array([*n, Tc, _liquid_density(pure) / reduced])), T_low)


def parameters(name: str, pure: Pure, like: Fluid, start: Model | None) -> Floats:
    """Of one of the registry's equations: from `start`, scaled to this compound, or else from `like`."""
    Tc, pc, omega = (
        pure.model(n).value for n in ("criticalTemperature", "criticalPressure", "acentricFactor")
    )
    if name in FORMS:
        source = registry.fluid_of(start) if start else like
        return np.array([*_projected(FORMS[name], source), Tc, like.critical.density])
    if start and start.equation != name:
        raise InvalidInput(f"a fit of {name} cannot start from an equation of the kind {start.equation}")
    if name == "pc-saft":
        if not start:
            return pc_saft.estimate(Tc, omega, _liquid_density(pure))
        other = registry.fluid_of(start)
        size = other.saturation(np.array([0.7 * start.constants["Tc"]])).liquid[0] / _liquid_density(pure)
        return np.asarray(other.surface.own * [1, size ** (1 / 3), Tc / start.constants["Tc"]])
    if start:
        return np.array(
            [Tc, pc, omega, start.parameters[3] * start.parameters[1] / start.parameters[0] * Tc / pc]
        )
    return np.array([Tc, pc, omega, translated.usual_shift(Tc, pc, omega) * (name != "sanchez-lacombe")])


def directions(name: str, own: Floats) -> Floats:
    """Small changes of a surface's parameters, in rows. Span-Wagner's keep the critical point at Tr and ρr."""
    if name in FORMS:
        free = np.zeros((TERMS, TERMS + 2))
        free[:-2, :TERMS], free[-2:, TERMS:] = _keeping_critical_point(FORMS[name]), np.diag(own[TERMS:])
    else:
        free = np.diag(own) if name == "pc-saft" else np.array([[0, 0, 0, R * own[0] / own[1]]])
    return 1e-5 * np.hstack([free, np.zeros((len(free), CORRECTION_COUNT))])


def _liquid_density(pure: Pure) -> float:
    T = 0.7 * pure.model("criticalTemperature").value
    return float(curves.values(pure.model("liquidMassDensity"), [T])[0] / pure.molar_mass)


def _terms(form: Form, reduced_T: Floats, delta: Floats, orders: tuple[int, int]) -> Derivatives:
    T, density = Taylor.variables(reduced_T[None], delta[None], orders)
    return Derivatives(form.terms(1 / T, density).map(lambda term: term[:, 0]))


def _critical_conditions(form: Form) -> Floats:
    """With δ = τ = 1 the critical point, these rows times the coefficients are −1 and 0."""
    d = _terms(form, np.ones(1), np.ones(1), (0, 3))
    return np.hstack([d.stiffness - 1, d.bend]).T


def _pinned(form: Form, n: Floats) -> Floats:
    conditions = _critical_conditions(form)
    return np.asarray(n + np.linalg.lstsq(conditions, [-1, 0] - conditions @ n)[0])


def _keeping_critical_point(form: Form) -> Floats:
    return np.asarray(np.linalg.svd(_critical_conditions(form))[2][2:])


def _projected(form: Form, source: Fluid) -> Floats:
    """The coefficients that best reproduce any fluid in reduced terms. The form is linear in them."""
    (Tc, middle, _), dome = source.critical, source.dome
    warm, dense = (a.ravel() for a in np.meshgrid([1, 1.1, 1.4, 2], np.linspace(0.2, 2.6, 9)))
    T = np.concatenate([np.tile(dome.T / Tc, 3), warm])
    delta = np.concatenate([dome.vapor / middle, dome.liquid / middle, dome.liquid / middle * 1.06, dense])
    wanted, terms = source.surface.at(T * Tc, delta * middle, (2, 2)), _terms(form, T, delta, (2, 2))
    stiff = np.maximum(wanted.stiffness, 0.2)
    tolerances: dict[tuple[int, int], Floats | float] = {
        (0, 0): 0.01,
        (0, 1): 0.003 * stiff,
        (0, 2): 0.05 * stiff,
        (1, 0): 0.05,
        (2, 0): 0.5,
    }
    design = np.hstack([terms[orders] / size for orders, size in tolerances.items()]).T
    target = np.concatenate([wanted[orders] / size for orders, size in tolerances.items()])
    n, free = _pinned(form, np.zeros(TERMS)), _keeping_critical_point(form)
    return np.asarray(n + np.linalg.lstsq(design @ free.T, target - design @ n)[0] @ free)
