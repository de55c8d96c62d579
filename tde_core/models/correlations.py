"""Properties of a pure compound as functions of temperature. Each equation gives ln(value), in SI units.

"Part 1" is Frenkel et al., J. Chem. Inf. Model. 2005, 45, 816. Throughout, τ = 1 − T/T_scale, where T_scale
is the critical temperature for the equations that end there. A series is a sum of Chebyshev's polynomials Tₖ
over the domain, in ln T unless it says otherwise.
"""

import math

from tde_core.compiling import (
    REAL,
    VECTOR,
    entry_point,
    kernel,
    linked_kernel,
)
from tde_core.constants import Floats

# A curve, as the kernels read it. The equation is used inside the domain and continued smoothly beyond.
# DRIFT is zero; moving it by its uncertainty shows how doubt grows outside the range of the evidence.
EQUATION, COUNT, T_SCALE, DOMAIN_LOW, DOMAIN_HIGH, RANGE_LOW, RANGE_HIGH, DRIFT, PARAMETERS = range(9)
MAX_PARAMETERS = 32
CURVE_WIDTH = PARAMETERS + MAX_PARAMETERS

EQUATIONS = (
    "wagner-2.5-5",
    "kirchhoff",
    "density-expansion",
    "log-polynomial",
    "watson-expansion",
    "saturation-series",
    "vaporization-series",
    "heat-capacity-series",
    "log-temperature-series",
    "coexistence-series",
    "critical-power-series",
    "melting-polynomial",
    "wagner-extended",
)
_WAGNER, _KIRCHHOFF, _DENSITY, _POLYNOMIAL, _WATSON, _SATURATION, _VAPORIZATION, _HEAT_CAPACITY = range(8)
_LOG_TEMPERATURE, _COEXISTENCE, _CRITICAL_POWER, _MELTING, _EXTENDED_WAGNER = range(8, 13)


@kernel
def _wagner(a: Floats, tau: float) -> float:
    """ln(p/Pa) = a₀ + (a₁τ + a₂τ^1.5 + a₃τ^2.5 + a₄τ⁵)/(1 − τ), up to Tc (part 1; Ambrose's form)."""
    root = math.sqrt(tau)
    return float(a[0] + tau * (a[1] + root * (a[2] + a[3] * tau) + a[4] * (tau * tau) ** 2) / (1 - tau))


@kernel
def _extended_wagner(a: Floats, tau: float) -> float:
    """Wagner's ln(p/Pa), plus (a₅τ² + a₆τ^3.5)/(1 − τ). Five terms miss an alcohol's slope by over 1 %."""
    return float(_wagner(a, tau) + tau * tau * (a[5] + a[6] * tau * math.sqrt(tau)) / (1 - tau))


@kernel
def _kirchhoff(a: Floats, tau: float) -> float:
    """ln(p/Pa) = a₀ + a₁τ/(1 − τ) + a₂[τ/(1 − τ) + ln(1 − τ)]: a constant ΔCp, well below Tc."""
    return float(a[0] + (a[1] + a[2]) * tau / (1 - tau) + a[2] * math.log(1 - tau))


@kernel
def _density(a: Floats, tau: float) -> float:
    """ρ/(kg/m³) = a₀ + a₁τ^0.35 + a₂τ + a₃τ² + a₄τ³, saturated liquid up to Tc (part 1)."""
    return math.log(max(a[0] + a[1] * tau**0.35 + tau * (a[2] + tau * (a[3] + tau * a[4])), 1e-3))


@kernel
def _polynomial(a: Floats, count: int, x: float) -> float:
    """Σ aₖxᵏ."""
    total = 0.0
    for k in range(count - 1, -1, -1):
        total = total * x + a[k]
    return total


@kernel
def _watson(a: Floats, count: int, tau: float) -> float:
    """ln(ΔH/(J/mol)) = a₀ + ln τ Σ aₖ₊₁(1 − τ)ᵏ, up to Tc (part 1, eq 21)."""
    return float(a[0] + math.log(max(tau, 1e-300)) * _polynomial(a[1:], count - 1, 1 - tau))


@kernel
def _chebyshev(a: Floats, count: int, share: float) -> float:
    """Σ aₖTₖ(2·share − 1), for a share of the domain from 0 to 1."""
    x = 2 * share - 1
    last, before = 0.0, 0.0
    for k in range(count - 1, 0, -1):
        last, before = a[k] - before + 2 * x * last, last
    return float(a[0] + x * last - before)


@kernel
def _coexistence(a: Floats, count: int, tau: float, share: float) -> float:
    """ln y = a₀τ^0.35 + a₁τ^0.7 + Σ aₖ₊₂Tₖ, up to Tc, where the slope is infinite as a density's is."""
    root = tau**0.35
    return float(root * (a[0] + a[1] * root) + _chebyshev(a[2:], count - 2, share))


@kernel
def _critical_power(a: Floats, count: int, tau: float, share: float) -> float:
    """ln y = a₀ ln τ + Σ aₖ₊₁Tₖ, for what vanishes or diverges at Tc."""
    return float(a[0] * math.log(max(tau, 1e-300)) + _chebyshev(a[1:], count - 1, share))


@kernel
def _inside(curve: Floats, T: float) -> float:
    equation, count, a = int(curve[EQUATION]), int(curve[COUNT]), curve[PARAMETERS:]
    low, tau = curve[DOMAIN_LOW], 1 - T / curve[T_SCALE]
    if equation == _WAGNER:
        return _wagner(a, tau)
    if equation == _EXTENDED_WAGNER:
        return _extended_wagner(a, tau)
    if equation == _KIRCHHOFF:
        return _kirchhoff(a, tau)
    if equation == _DENSITY:
        return _density(a, tau)
    if equation == _POLYNOMIAL:
        return _polynomial(a, count, tau)
    if equation == _WATSON:
        return _watson(a, count, tau)
    if equation == _MELTING:
        # p/Pa = Σ aₖτᵏ, where T_scale is the triple point (part 1, eq 12).
        return math.log(max(_polynomial(a, count, tau), 1e-300))
    if equation != _SATURATION and equation != _VAPORIZATION:
        share = math.log(T / low) / math.log(curve[DOMAIN_HIGH] / low)
        if equation == _COEXISTENCE:
            return _coexistence(a, count, tau, share)
        if equation == _CRITICAL_POWER:
            return _critical_power(a, count, tau, share)
        return _chebyshev(a, count, share)
    # The two series in √τ reproduce a reference equation; the enthalpy of vaporization has a factor √τ.
    series = _chebyshev(a, count, math.sqrt(tau / (1 - low / curve[T_SCALE])))
    return series + 0.5 * math.log(max(tau, 1e-300)) if equation == _VAPORIZATION else series


@linked_kernel(REAL, VECTOR, REAL)
def ln_value(curve: Floats, T: float) -> float:
    """Above the domain A + B/T; below it A + B/T + C ln T, or for a heat capacity a constant."""
    edge = min(max(T, curve[DOMAIN_LOW]), curve[DOMAIN_HIGH])
    value = _inside(curve, edge)
    if edge < T:
        value += (value - _inside(curve, edge / 1.0001)) * (1 - edge / T) / 0.0001
    elif edge > T and curve[EQUATION] != _HEAT_CAPACITY:
        step, distance = 0.002, math.log(T / edge)
        near, far = _inside(curve, edge * math.exp(step)), _inside(curve, edge * math.exp(2 * step))
        B = (far - 2 * near + value) / math.expm1(-step) ** 2
        C = (near - value - B * math.expm1(-step)) / step
        value += B * math.expm1(-distance) + C * distance
    return float(value + curve[DRIFT] * max(curve[RANGE_LOW] / T - 1, 1 - curve[RANGE_HIGH] / T, 0.0))


@entry_point(VECTOR, VECTOR, VECTOR)
def fill_ln_values(curve: Floats, T: Floats, out: Floats) -> None:
    for i in range(len(T)):
        out[i] = ln_value(curve, T[i])
