"""TESPy's fluid properties from a package. TESPy's basis is the kilogram, and the package's the mole."""

import re
from functools import cache, lru_cache
from typing import Any, ClassVar

from CoolProp.CoolProp import get_fluid_param_string
from tespy.tools.fluid_properties.wrappers import FluidPropertyWrapper

from tde_client.adapters.components import boiling_range, place_of, pure_amounts, require_package
from tde_client.errors import InvalidInput, StateFailed
from tde_client.packages import Package
from tde_client.results import Flash, Stamp

__all__ = ["fluid_engine"]

# K and Pa. TESPy keeps its iterations below these.
_T_MAX, _P_MAX = 2000.0, 1e8


def fluid_engine(package: Package) -> type[Any]:
    """A class for a connection's `fluid_engines`, which serves each compound of `package` as a pure fluid.

    A fluid is named by its CAS number, or as CoolProp names it. The class has the package's `stamp`.
    """
    require_package(package)
    # TESPy makes a wrapper for each connection, and they can all share one fluid.
    fluid_at = staticmethod(cache(lambda place: _Fluid(package, place)))
    return type("OpenTDE", (_Wrapper,), {"stamp": package.stamp, "_package": package, "_fluid_at": fluid_at})


class _NoSuchState(StateFailed, ValueError):
    """TESPy probes for a fluid's limits, and takes a ValueError to mean that it has passed one."""


class _Fluid:
    """One compound of a package. `molar_mass` is in kg/mol."""

    def __init__(self, package: Package, place: int) -> None:
        self._package, self._z = package, pure_amounts(package)[place]
        self.name = package.compounds[place].name
        self.boiling = ends = boiling_range(package, place)
        gas = package.single_phase("molecularWeight", "Vapor", x=self._z, T=ends.T_high, p=1.0)
        self.molar_mass: float = gas.value / 1000
        # TESPy asks for several properties of one state, and for the same states again.
        self.state = lru_cache(maxsize=1024)(self._flash)

    def _flash(self, **given: Any) -> Flash:
        molar = {
            name: value * self.molar_mass if name in ("h", "s") else value for name, value in given.items()
        }
        try:
            return self._package.flash(self._z, **molar)
        except StateFailed as error:
            where = ", ".join(f"{name} = {value:.6g}" for name, value in given.items())
            raise _NoSuchState(f"{self.name} at {where}: {error}", error.status) from error


def _cas_number(fluid: str) -> str:
    if re.fullmatch(r"\d{2,7}-\d\d-\d", fluid):
        return fluid
    # CoolProp would answer for a mixture with the number of its first component.
    if re.search(r"[&\[|]|\.mix$", fluid, re.IGNORECASE):
        raise InvalidInput(f"{fluid!r} is a mixture, and this engine serves pure fluids")
    try:
        return str(get_fluid_param_string(fluid, "CAS"))
    except (RuntimeError, ValueError) as error:
        raise InvalidInput(f"CoolProp knows no fluid {fluid!r}; name it by its CAS number") from error


class _Wrapper(FluidPropertyWrapper):
    """The names of the methods and of the limits are TESPy's. `Q` is the vapor fraction."""

    stamp: ClassVar[Stamp]
    _package: ClassVar[Package]

    def __init__(self, fluid: str, back_end: str | None = None, **options: Any) -> None:
        if back_end or options:
            raise InvalidInput(f"{fluid} takes no back end and no options: the package sets the model")
        super().__init__(fluid)
        served: _Fluid = self._fluid_at(place_of(self._package, fluid, _cas_number(fluid)))
        self._state, self._molar_mass, ends = served.state, served.molar_mass, served.boiling
        self._T_min, self._T_crit, self._T_max = ends.T_low, ends.T_high, _T_MAX
        self._p_min, self._p_crit, self._p_max = ends.p_low, ends.p_high, _P_MAX

    def _h(self, **given: float) -> float:
        return float(self._state(**given).h / self._molar_mass)

    def _s(self, **given: float) -> float:
        return float(self._state(**given).s / self._molar_mass)

    def _d(self, **given: float) -> float:
        return float(self._molar_mass / self._state(**given).v)

    def _is_below_T_critical(self, T: float) -> bool:
        return self._T_crit > T

    def isentropic(self, p_1: float, h_1: float, p_2: float) -> float:
        return self.h_ps(p_2, self.s_ph(p_1, h_1))

    def T_ph(self, p: float, h: float) -> float:
        return float(self._state(p=p, h=h).T)

    def T_ps(self, p: float, s: float) -> float:
        return float(self._state(p=p, s=s).T)

    def T_sat(self, p: float) -> float:
        return float(self._state(p=p, vapor_fraction=0.0).T)

    def p_sat(self, T: float) -> float:
        return self.p_sat_TQ(T, 0.0)

    def p_sat_TQ(self, T: float, Q: float) -> float:
        return float(self._state(T=T, vapor_fraction=Q).p)

    def h_pT(self, p: float, T: float) -> float:
        return self._h(p=p, T=T)

    def h_ps(self, p: float, s: float) -> float:
        return self._h(p=p, s=s)

    def h_pQ(self, p: float, Q: float) -> float:
        return self._h(p=p, vapor_fraction=Q)

    def h_QT(self, Q: float, T: float) -> float:
        return self._h(T=T, vapor_fraction=Q)

    def s_ph(self, p: float, h: float) -> float:
        return self._s(p=p, h=h)

    def s_pT(self, p: float, T: float) -> float:
        return self._s(p=p, T=T)

    def s_QT(self, Q: float, T: float) -> float:
        return self._s(T=T, vapor_fraction=Q)

    def d_ph(self, p: float, h: float) -> float:
        return self._d(p=p, h=h)

    def d_pT(self, p: float, T: float) -> float:
        return self._d(p=p, T=T)

    def d_QT(self, Q: float, T: float) -> float:
        return self._d(T=T, vapor_fraction=Q)

    def Q_ph(self, p: float, h: float) -> float:
        """Above the critical pressure there is none, for which TESPy's own engine gives −1."""
        vapor_fraction = float(self._state(p=p, h=h).vapor_fraction)
        return vapor_fraction if p < self._p_crit else -1.0

    def phase_ph(self, p: float, h: float) -> str:
        state = self._state(p=p, h=h)
        if p >= self._p_crit:
            return "l" if self._is_below_T_critical(state.T) else "sc"
        return {0.0: "l", 1.0: "g"}.get(state.vapor_fraction, "tp")
