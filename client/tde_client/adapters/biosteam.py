"""BioSTEAM's vapor-liquid equilibrium from a package. Its other properties stay BioSTEAM's own.

BioSTEAM takes Kᵢ = γᵢ pᵢˢ Fᵢ / (φᵢ p). With Fᵢ = φᵢ(pure liquid) p / pᵢˢ, that is the package's own K.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from itertools import combinations
from typing import Any, ClassVar, cast

import numpy as np
import thermosteam
from numpy.typing import ArrayLike, NDArray
from thermosteam import equilibrium

from tde_client.adapters.components import boiling_range, place_of, pure_amounts, require_package
from tde_client.errors import InvalidInput, NotAvailable, StateFailed
from tde_client.packages import Package
from tde_client.results import Flash, Property, Stamp

__all__ = ["Thermo"]

Floats = NDArray[np.float64]

_ATMOSPHERE = 101325.0
# K. BioSTEAM silently moves a temperature that is out of range to 0.01 K inside it, so that rim is refused.
_RIM = 0.02


class Thermo(thermosteam.Thermo):
    """A `thermosteam.Thermo` whose vapor-liquid equilibrium is that of `package`.

    `chemicals` are BioSTEAM's names, in any order; each must have the CAS number of one of the package's
    compounds. A `Chemical` that is locked to one phase takes no part in equilibria, and is kept as it is.

    BioSTEAM's flash never asks whether a liquid would split. So chemicals that form two liquids near their
    boiling point are refused, unless `assume_one_liquid` says that the streams stay clear of that.
    """

    __slots__ = ()

    def __init__(
        self, package: Package, chemicals: Iterable[Any], *, assume_one_liquid: bool = False
    ) -> None:
        require_package(package)
        if isinstance(chemicals, str):
            raise InvalidInput(f"chemicals must be a list, such as [{chemicals!r}]")
        members = [_chemical(given) for given in chemicals]
        volatile = [chemical for chemical in members if not chemical.locked_state]
        source = _Source(package, volatile)
        for chemical in volatile:
            source.give_vapor_pressure(chemical)
        if not assume_one_liquid:
            for pair in combinations(volatile, 2):
                _require_miscible(package, pair)
        # BioSTEAM makes the instances itself and caches by class, so each package needs classes of its own.
        gamma, phi, pcf = (type(c.__name__, (c,), {"source": source}) for c in (_Gamma, _Phi, _Correction))
        super().__init__(members, Gamma=gamma, Phi=phi, PCF=pcf)

    @property
    def stamp(self) -> Stamp:
        """The stamp of every number that the server gave."""
        return cast(_Source, self.Gamma.source).package.stamp


def _chemical(given: Any) -> Any:
    if isinstance(given, str):
        try:
            return thermosteam.Chemical(given, cache=False)
        except LookupError as error:
            raise InvalidInput(f"BioSTEAM knows no chemical {given!r}") from error
    if isinstance(given, thermosteam.Chemical) and given.locked_state:
        return given
    # Replacing the vapor pressure of the caller's object would change every other Thermo that holds it.
    raise InvalidInput(f"chemicals takes names, and Chemicals that are locked to one phase; not {given!r}")


def _require_miscible(package: Package, pair: Sequence[Any]) -> None:
    """In a stable liquid of two compounds, the activity of each rises with its share."""
    first, second = (place_of(package, chemical.ID, chemical.CAS) for chemical in pair)
    # Two liquids together boil below either alone.
    T = 0.95 * min(chemical.Tb for chemical in pair)
    x = np.zeros((99, len(package.compounds)))
    x[:, first] = np.linspace(0.01, 0.99, len(x))
    x[:, second] = 1 - x[:, first]
    gamma = package.single_phase("activityCoefficient", "Liquid", x=x, T=T, p=_ATMOSPHERE)
    _require_ok(gamma, range(len(x)))
    if (np.diff((x * gamma.value)[:, first]) <= 0).any():
        raise NotAvailable(
            f"{pair[0].ID} and {pair[1].ID} form two liquids at {T:.0f} K, which BioSTEAM's flash would "
            "take for one; pass assume_one_liquid=True if no stream can split"
        )


class _Source:
    """The calls to the server, for the temperatures at which all of some chemicals can boil."""

    def __init__(self, package: Package, chemicals: Sequence[Any]) -> None:
        self.package = package
        self._places = self.places(chemicals)
        if not self._places or len(set(self._places)) < len(self._places):
            raise InvalidInput("chemicals must name one or more of the package's compounds, each once")
        self._alone = pure_amounts(package)
        ranges = [boiling_range(package, place) for place in self._places]
        self._T_low, self._T_high = max(r.T_low for r in ranges), min(r.T_high for r in ranges)
        if self._T_low >= self._T_high:
            raise NotAvailable("these chemicals are liquid at no common temperature; lock gases to phase 'g'")
        self._require_activity_model()
        # BioSTEAM asks chemical by chemical, and one call answers for all.
        self._boiling = lru_cache(maxsize=256)(self._flash_each_alone)

    def places(self, chemicals: Iterable[Any]) -> list[int]:
        return [place_of(self.package, chemical.ID, chemical.CAS) for chemical in chemicals]

    def give_vapor_pressure(self, chemical: Any) -> None:
        (place,) = self.places([chemical])
        # BioSTEAM brackets its searches with these limits. Beyond them it must still ask, not extrapolate.
        chemical.Psat.add_method(
            partial(self._vapor_pressure, place), Tmin=self._T_low, Tmax=self._T_high, name="OPENTDE"
        )
        chemical.Psat.extrapolation = "nolimit"
        # At exactly one atmosphere, BioSTEAM returns this without looking at the vapor pressure.
        chemical.Tb = self.package.flash(self._alone[place], p=_ATMOSPHERE, vapor_fraction=0.0).T

    def of_mixture(
        self, name: str, phase: str, places: list[int], x: ArrayLike, T: float, p: float
    ) -> Floats:
        if not self._T_low + _RIM < T < self._T_high - _RIM:
            limits = f"{self._T_low:.1f} to {self._T_high:.1f} K"
            raise StateFailed(f"these chemicals have an equilibrium only from {limits}", "out_of_range")
        amounts = np.zeros(len(self._alone))
        amounts[places] = x
        return cast(Floats, self.package.single_phase(name, phase, x=amounts, T=T, p=p).value[places])

    def liquid_fugacities(self, places: list[int], T: float, p: float) -> Floats:
        found = self.package.single_phase("fugacityCoefficient", "Liquid", x=self._alone[places], T=T, p=p)
        _require_ok(found, range(len(places)))
        return cast(Floats, found.value[:, places].diagonal() * p)

    def _flash_each_alone(self, T: float) -> Flash:
        return self.package.flash(self._alone, T=T, vapor_fraction=0.0)

    def _vapor_pressure(self, place: int, T: float) -> float:
        boiling = self._boiling(float(T))
        _require_ok(boiling, [place])
        return float(boiling.p[place])

    def _require_activity_model(self) -> None:
        """BioSTEAM gives no pressure with its call for γ, and an equation of state would need one."""
        x, T = self._alone[self._places].sum(axis=0), (self._T_low + self._T_high) / 2
        found = self.package.single_phase("activityCoefficient", "Liquid", x=x, T=T, p=[_ATMOSPHERE, 2e6])
        if not (found.ok.all() and np.allclose(found.value[0], found.value[1], rtol=1e-9, atol=0)):
            raise InvalidInput(
                f"BioSTEAM needs a package with an activity model, such as nrtl, not {self.package.model}"
            )


def _require_ok(batch: Flash | Property, states: Iterable[int]) -> None:
    for state in states:
        if not batch.ok[state]:
            raise StateFailed(batch.failures[batch.status[state]], batch.status[state])


class _Coefficients:
    """BioSTEAM makes one for each subset of chemicals, and calls it directly or as `f(..., *args)`."""

    source: ClassVar[_Source]
    args = ()

    def __init__(self, chemicals: Iterable[Any]) -> None:
        self._chemicals = tuple(chemicals)
        self._places = self.source.places(self._chemicals)

    @property
    def chemicals(self) -> tuple[Any, ...]:
        return self._chemicals


class _Gamma(_Coefficients, equilibrium.ActivityCoefficients):
    def __call__(self, x: ArrayLike, T: float) -> Floats:
        return self.source.of_mixture("activityCoefficient", "Liquid", self._places, x, T, _ATMOSPHERE)

    f = __call__


class _Phi(_Coefficients, equilibrium.FugacityCoefficients):
    def __call__(self, y: ArrayLike, T: float, P: float) -> Floats:
        return self.source.of_mixture("fugacityCoefficient", "Vapor", self._places, y, T, P)

    f = __call__


class _Correction(_Coefficients, equilibrium.PoyintingCorrectionFactors):
    """The Poynting factor times the fugacity coefficient of the saturated vapor."""

    def __call__(self, T: float, P: float, Psats: Floats | None = None) -> Floats:
        if Psats is None:
            Psats = np.array([chemical.Psat(T) for chemical in self._chemicals])
        return self.source.liquid_fugacities(self._places, T, P) / Psats
