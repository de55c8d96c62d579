"""What every adapter needs to know about one compound of a package."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tde_client.errors import InvalidInput, NotAvailable
from tde_client.packages import Package

# Pa. No simulator has a use for a boiling point below this.
_LEAST_PRESSURE = 1e-10


@dataclass(frozen=True)
class BoilingRange:
    """The ends of a compound's saturation curve in a package, in K and Pa."""

    T_low: float
    p_low: float
    T_high: float
    p_high: float


def require_package(given: object) -> None:
    if not isinstance(given, Package):
        raise InvalidInput(f"package must come from a connection's package(...), and not be {given!r}")


def place_of(package: Package, name: str, cas: str) -> int:
    """The place in the package of what the simulator calls `name`."""
    places = [place for place, compound in enumerate(package.compounds) if cas in compound.cas]
    if len(places) != 1:
        held = ", ".join(f"{c.name} ({', '.join(c.cas) or 'no CAS number'})" for c in package.compounds)
        raise InvalidInput(f"{name} (CAS {cas}) is not one of the package's compounds: {held}")
    return places[0]


def pure_amounts(package: Package) -> NDArray[np.float64]:
    """A row for each compound: the composition in which it is alone."""
    return np.eye(len(package.compounds))


def boiling_range(package: Package, place: int) -> BoilingRange:
    """Found by flashing, so that it holds for this package's model and version, frozen ones included."""
    z, T = pure_amounts(package)[place], np.geomspace(2.0, 2000.0, 700)
    ends = []
    # Each round divides the last step below the upper end anew.
    for _ in range(3):
        boiling = package.flash(z, T=T, vapor_fraction=0.0)
        found = np.flatnonzero(boiling.ok & (boiling.p >= _LEAST_PRESSURE))
        if not found.size:
            raise NotAvailable(f"{package.model} has no boiling point of {package.compounds[place].name}")
        ends.append([(float(T[i]), float(boiling.p[i])) for i in (found[0], found[-1])])
        T = np.linspace(T[found[-1]], T[min(found[-1] + 1, len(T) - 1)], 50)
    return BoilingRange(*ends[0][0], *ends[-1][1])
