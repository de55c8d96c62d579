"""Antoine's, DIPPR's, PPDS's and Yaws's equations, for T in K and y in the unit that is served."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tde_core.constants import Floats, R

# The coefficients, T and τ = 1 − T/Tc.
Formula = Callable[[Floats, Floats, Floats], Floats]


@dataclass(frozen=True)
class Equation:
    """`start` gives first coefficients from T, τ and the values. `top` is the highest T/Tc of its use."""

    name: str
    text: str
    formula: Formula
    start: Callable[[Floats, Floats, Floats], Floats]
    top: float = 0.98
    # Coefficients that are held, at a number or, for None, at Tc.
    fixed: tuple[tuple[str, float | None], ...] = ()

    @property
    def needs_critical_point(self) -> bool:
        return "Tc" in self.text or any(value is None for _, value in self.fixed)


def _solved(columns: list[Floats], values: Floats, weights: Floats | float = 1.0) -> Floats:
    design = np.column_stack(columns) * np.reshape(weights, (-1, 1))
    scale = np.abs(design).max(axis=0)
    return np.asarray(np.linalg.lstsq(design / scale, values * weights)[0] / scale)


def _linear(
    name: str, text: str, terms: Callable[[Floats, Floats], list[Floats]], base: float = 0.0
) -> Equation:
    """A sum of terms, or with a base its power."""

    def formula(a: Floats, T: Floats, tau: Floats) -> Floats:
        total = np.einsum("k,kt->t", a, np.array(terms(T, tau)))
        return np.asarray(base**total if base else total)

    def start(T: Floats, tau: Floats, y: Floats) -> Floats:
        return _solved(terms(T, tau), np.log(y) / np.log(base)) if base else _solved(terms(T, tau), y, 1 / y)

    return Equation(name, text, formula, start)


def _polynomial(name: str, count: int) -> Equation:
    text = "y = " + " + ".join(["A", "B T", "C T^2", "D T^3", "E T^4"][:count])
    return _linear(name, text, lambda T, tau: [T**k for k in range(count)])


def _power_of_tau(name: str, text: str, count: int) -> Equation:
    def start(T: Floats, tau: Floats, y: Floats) -> Floats:
        ln_A, *rest = _solved([tau**0, *(np.log(tau) * (1 - tau) ** k for k in range(count))], np.log(y))
        return np.array([np.exp(ln_A), *rest])

    return Equation(
        name, text, lambda a, T, tau: a[0] * tau ** np.polynomial.polynomial.polyval(1 - tau, a[1:]), start
    )


def _antoine_start(T: Floats, tau: Floats, y: Floats) -> Floats:
    return np.append(_solved([T**0, -1 / (T - 0.1 * T[0])], np.log10(y)), -0.1 * T[0])


def _rackett_start(T: Floats, tau: Floats, y: Floats) -> Floats:
    return np.append(np.exp(_solved([T**0, -(tau ** (2 / 7))], np.log(y))), 2 / 7)


def _aly_lee(a: Floats, T: Floats, tau: Floats) -> Floats:
    return np.asarray(
        a[0] + a[1] * (a[2] / T / np.sinh(a[2] / T)) ** 2 + a[3] * (a[4] / T / np.cosh(a[4] / T)) ** 2
    )


def _ppds_viscosity(a: Floats, T: Floats, tau: Floats) -> Floats:
    ratio = (a[2] - T) / (T - a[3])
    return np.asarray(a[4] * np.exp(np.cbrt(ratio) * (a[0] + a[1] * ratio)))


def _ppds_viscosity_start(T: Floats, tau: Floats, y: Floats) -> Floats:
    C, D = 1.3 * T[-1], 0.3 * T[0]
    ratio = (C - T) / (T - D)
    A, B, ln_E = _solved([np.cbrt(ratio), ratio * np.cbrt(ratio), T**0], np.log(y))
    return np.array([A, B, C, D, np.exp(ln_E)])


def _gas_start(T: Floats, tau: Floats, y: Floats) -> Floats:
    ln_A, B = _solved([T**0, np.log(T)], np.log(y))
    return np.array([np.exp(ln_A), B, 1.0, 1.0])


_TAU = ", tau = 1 - T/Tc"
_ANTOINE = Equation(
    "Antoine",
    "log10 y = A - B/(T + C)",
    lambda a, T, tau: 10 ** (a[0] - a[1] / (T + a[2])),
    _antoine_start,
    0.8,
)
_DIPPR_100, _YAWS_QUADRATIC = _polynomial("DIPPR 100", 5), _polynomial("Yaws", 3)
_DIPPR_101 = replace(
    _linear(
        "DIPPR 101", "ln y = A + B/T + C ln T + D T^E", lambda T, tau: [T**0, 1 / T, np.log(T), T**2], np.e
    ),
    fixed=(("E", 2.0),),
)
_DIPPR_102 = Equation(
    "DIPPR 102",
    "y = A T^B/(1 + C/T + D/T^2)",
    lambda a, T, tau: a[0] * T ** a[1] / (1 + a[2] / T + a[3] / T**2),
    _gas_start,
)
_DIPPR_105 = Equation(
    "DIPPR 105",
    "y = A/B^(1 + (1 - T/C)^D)",
    lambda a, T, tau: a[0] / a[1] ** (1 + tau ** a[2]),
    lambda T, tau, y: (a := _rackett_start(T, tau, y)) * [a[1], 1, 1],
    fixed=(("C", None),),
)
_DIPPR_106 = _power_of_tau("DIPPR 106", "y = A tau^(B + C Tr + D Tr^2), Tr = T/Tc" + _TAU, 3)
_DIPPR_107 = Equation(
    "DIPPR 107",
    "y = A + B ((C/T)/sinh(C/T))^2 + D ((E/T)/cosh(E/T))^2",
    _aly_lee,
    lambda T, tau, y: np.array([0.9 * y[0], y[-1] - 0.8 * y[0], 1500, 0.7 * (y[-1] - 0.8 * y[0]), 700]),
)
_YAWS_POWER, _PPDS_QUARTIC = _power_of_tau("Yaws", "y = A tau^B" + _TAU, 1), _polynomial("PPDS", 5)
_OF_GASES = {"dippr": _DIPPR_102, "ppds": _PPDS_QUARTIC, "yaws": _YAWS_QUADRATIC}

EQUATIONS: dict[str, dict[str, Equation]] = {
    "vaporPressure": {
        "antoine": _ANTOINE,
        "dippr": _DIPPR_101,
        "ppds": _linear(
            "PPDS",
            "ln y = A + (B tau + C tau^1.5 + D tau^2.5 + E tau^5)/(1 - tau)" + _TAU,
            lambda T, tau: [T**0, *(tau**power / (1 - tau) for power in (1, 1.5, 2.5, 5))],
            np.e,
        ),
        "yaws": _linear(
            "Yaws",
            "log10 y = A + B/T + C log10 T + D T + E T^2",
            lambda T, tau: [T**0, 1 / T, np.log10(T), T, T**2],
            10,
        ),
    },
    "sublimationPressure": {"antoine": _ANTOINE, "dippr": _DIPPR_101},
    "liquidMassDensity": {
        "dippr": _DIPPR_105,
        "ppds": _linear(
            "PPDS",
            "y = A + B tau^0.35 + C tau^(2/3) + D tau + E tau^(4/3)" + _TAU,
            lambda T, tau: [tau**power for power in (0, 0.35, 2 / 3, 1, 4 / 3)],
        ),
        "yaws": Equation(
            "Yaws", "y = A B^(-tau^C)" + _TAU, lambda a, T, tau: a[0] * a[1] ** -(tau ** a[2]), _rackett_start
        ),
    },
    "heatOfVaporization": {
        "dippr": _DIPPR_106,
        "ppds": _linear(
            "PPDS",
            "y = R Tc (A tau^(1/3) + B tau^(2/3) + C tau + D tau^2 + E tau^6)" + _TAU,
            lambda T, tau: [R * T / (1 - tau) * tau**power for power in (1 / 3, 2 / 3, 1, 2, 6)],
        ),
        "yaws": _YAWS_POWER,
    },
    "idealGasHeatCapacity": {"dippr": _DIPPR_107, "yaws": _polynomial("Yaws", 5)},
    "heatCapacityOfLiquid": {
        "dippr": _DIPPR_100,
        "ppds": _linear(
            "PPDS",
            "y = R (A/tau + B + C tau + D tau^2 + E tau^3 + F tau^4)" + _TAU,
            lambda T, tau: [R * tau**power for power in range(-1, 5)],
        ),
        "yaws": _polynomial("Yaws", 4),
    },
    "heatCapacityOfSolid": {"dippr": _DIPPR_100, "yaws": _YAWS_QUADRATIC},
    "viscosityOfLiquid": {
        "dippr": _DIPPR_101,
        "ppds": Equation(
            "PPDS",
            "y = E exp(A x^(1/3) + B x^(4/3)), x = (C - T)/(T - D)",
            _ppds_viscosity,
            _ppds_viscosity_start,
        ),
        "yaws": _linear("Yaws", "log10 y = A + B/T + C T + D T^2", lambda T, tau: [T**0, 1 / T, T, T**2], 10),
    },
    "viscosityOfVapor": _OF_GASES,
    "thermalConductivityOfVapor": _OF_GASES,
    "thermalConductivityOfLiquid": {"dippr": _DIPPR_100, "ppds": _PPDS_QUARTIC, "yaws": _YAWS_QUADRATIC},
    "surfaceTensionSatLiquid": {
        "dippr": _DIPPR_106,
        "ppds": Equation(
            "PPDS",
            "y = A tau^B (1 + C tau)" + _TAU,
            lambda a, T, tau: a[0] * tau ** a[1] * (1 + a[2] * tau),
            lambda T, tau, y: np.append(_YAWS_POWER.start(T, tau, y), 0.01),
        ),
        "yaws": _YAWS_POWER,
    },
}
