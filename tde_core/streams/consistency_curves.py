"""The curves whose shapes show whether a compound's properties agree (part 9 of the papers, Figures 2 to 6)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tde_core.constants import Floats, R
from tde_core.errors import NotAvailable
from tde_core.evaluation.results import Pure
from tde_core.models import curves
from tde_core.streams.properties import pure_property

_STEPS = 120


@dataclass(frozen=True)
class Check:
    """Curves by name, each of T and values in SI units, with NaN where it is not given."""

    name: str
    curves: dict[str, tuple[Floats, Floats]]


def checks(pure: Pure) -> tuple[list[Check], dict[str, str]]:
    """Those that can be drawn, and the reason for each of the others."""
    found, missing = [], {}
    for name, trace in _CHECKS.items():
        try:
            with np.errstate(all="ignore"):
                found.append(Check(name, {label: (T, values) for label, T, values in trace(pure)}))
        except NotAvailable as error:
            missing[name] = str(error)
    return found, missing


_Traced = Iterator[tuple[str, Floats, Floats]]


def _value(pure: Pure, name: str, T: Floats, p: Floats | None = None) -> Floats:
    return pure_property(pure, name, T, p).value


def _liquid_range(pure: Pure, key: str) -> Floats:
    """Closer steps towards the top, where the curves bend."""
    domain, critical = pure.model(key).constants, pure.models.get("criticalTemperature")
    melting = pure.models.get("normalFreezingPoint")
    high = min(domain["T_high"], critical.value if critical else np.inf)
    low = max(domain["T_low"], 0.3 * high, min(melting.value, 0.8 * high) if melting else 0)
    return np.asarray(high - (high - low) * np.linspace(1, 0, _STEPS) ** 2)


def _waring_function(pure: Pure, T: Floats) -> Floats:
    """W = RT² d ln p/dT, in J/mol (Waring, Ind. Eng. Chem. 1954, 46, 762)."""
    return np.asarray(R * T * curves.slopes(pure.model("vaporPressure"), T))


def _waring(pure: Pure) -> _Traced:
    T = _liquid_range(pure, "vaporPressure")
    yield "Waring's function", T, _waring_function(pure, T)


def _virial(pure: Pure) -> _Traced:
    domain = pure.model("virialCoefficient").constants
    Tc = pure.model("criticalTemperature").value
    T = np.linspace(max(domain["T_low"], 0.5 * Tc), min(domain["T_high"], 2 * Tc), _STEPS)
    yield "second virial coefficient", T, _value(pure, "virialCoefficient", T)


def _compressibility(pure: Pure, T: Floats, p: Floats, density: Floats) -> Floats:
    return np.asarray(p * pure.molar_mass / (density * R * T))


def _isobars(pure: Pure) -> _Traced:
    _, T, _ = next(_virial(pure))
    for share in (0.003, 0.02, 0.1):
        p = np.full(len(T), float(f"{share * pure.model('criticalPressure').value:.1g}"))
        yield f"{p[0] / 1000:g} kPa", T, _compressibility(pure, T, p, _value(pure, "vaporMassDensity", T, p))


def _saturated(pure: Pure) -> _Traced:
    T = _liquid_range(pure, "vaporNonideality")
    p = _value(pure, "vaporPressure", T)
    yield "saturated vapor", T, _compressibility(pure, T, p, _value(pure, "vaporMassDensity", T))
    yield "by the virial equation", T, _compressibility(pure, T, p, _value(pure, "vaporMassDensity", T, p))


def _densities(pure: Pure) -> _Traced:
    T = _liquid_range(pure, "vaporNonideality")
    liquid, vapor = (_value(pure, name, T) for name in ("liquidMassDensity", "vaporMassDensity"))
    yield from (("liquid", T, liquid), ("vapor", T, vapor), ("their mean", T, (liquid + vapor) / 2))


def _triple_point(pure: Pure) -> _Traced:
    triple = pure.model("triplePointTemperature").value
    for label, name, end in (("crystal", "sublimationPressure", 0.92), ("liquid", "vaporPressure", 1.08)):
        T = triple * np.linspace(1, end, 30)
        yield label, T, _value(pure, name, T)


def _clapeyron(pure: Pure) -> _Traced:
    """ΔH = W (Z_vapor − Z_liquid)."""
    T = _liquid_range(pure, "vaporNonideality")
    p = _value(pure, "vaporPressure", T)
    liquid, vapor = (
        _compressibility(pure, T, p, _value(pure, name, T))
        for name in ("liquidMassDensity", "vaporMassDensity")
    )
    yield "evaluated", T, _value(pure, "heatOfVaporization", T)
    yield "by Clapeyron's equation", T, _waring_function(pure, T) * (vapor - liquid)


_CHECKS: dict[str, Callable[[Pure], _Traced]] = {
    "waring": _waring,
    "virial": _virial,
    "isobars": _isobars,
    "saturated": _saturated,
    "densities": _densities,
    "triplePoint": _triple_point,
    "clapeyron": _clapeyron,
}
