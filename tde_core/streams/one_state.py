"""Flashes of one state after another, into arrays that are made once.

Making the arrays takes several times as long as the flash. The kernels are those of `flashing.flash`, so the
result is the same to the bit.
"""

import struct
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from tde_core.equilibrium import flagging, flashes
from tde_core.equilibrium.workspace import new_workspace
from tde_core.models import redlich_kister
from tde_core.streams import flashing
from tde_core.streams.package import Package

_Taken = TypeVar("_Taken")

_VARIABLES = struct.Struct(f"{len(flashes.VARIABLES)}d")
# A given volume may need several flashes.
_SUITED = {names for names in flashes.PLACES if "v" not in names}
_MOST_IDLE = 2


def flash(
    package: Package,
    z: Sequence[float],
    given: Mapping[str, float],
    take: Callable[[flashing.Flashes], _Taken],
) -> _Taken | None:
    """What `take` makes of the result, whose arrays it must not keep. None leaves it to `flashing.flash`."""
    names = frozenset(given)
    if names not in _SUITED or len(z) != len(package.pures) or package.is_fluid:
        return None
    idle: deque[_Flasher] = package.kept(names, lambda: deque(maxlen=_MOST_IDLE))
    try:
        flasher = idle.pop()
    except IndexError:
        flasher = _Flasher(package, names)
    taken = take(flasher.flash(z, given))
    idle.append(flasher)
    return taken


def copied(found: flashing.Flashes) -> flashing.Flashes:
    # A frozen dataclass is slow to initialise.
    copy = object.__new__(flashing.Flashes)
    vars(copy).update({n: a.copy() if type(a) in (np.ndarray, dict) else a for n, a in vars(found).items()})
    return copy


class _Flasher:
    """For one thread at a time, and one pair of given variables. Each flash overwrites the last result."""

    def __init__(self, package: Package, names: frozenset[str]) -> None:
        count, is_caloric = len(package.pures), flashing.is_caloric(names)
        basis, models = package.basis(is_caloric=is_caloric), package.table.copy()
        z, x, y, x2 = rows = np.empty((4, 1, count))
        variables, status = np.ones((1, len(flashes.VARIABLES))), np.zeros(1, np.int64)
        flags = np.zeros(1, bool), np.zeros((1, count), bool), np.zeros((1, count), bool)
        columns = flashing.fields_of(flashes.Equilibria(status, variables, x, y, x2))
        self._found = flashing.Flashes(*columns, status, *flags, basis, None, {})
        self._put_amounts = partial(struct.Struct(f"{2 * count}d").pack_into, rows.data, 0)
        self._put_variables = partial(_VARIABLES.pack_into, variables.data, 0)
        work, (first, second) = new_workspace(count), flashes.PLACES[names]
        self._solve = partial(flashes.flash_all, models, work, first, second, variables, x, y, x2, status)
        given = models, package.limits, np.zeros((3, count)), is_caloric, z
        self._flag = partial(flagging.flag_all, *given, status, variables, x, y, *flags)
        self._excess, self._extra = flashing.excess_volumes(package), np.empty(1)

    def flash(self, z: Sequence[float], given: Mapping[str, float]) -> flashing.Flashes:
        found = self._found
        # The solver takes the feed in `x`, which follows `z`.
        self._put_amounts(*z, *z)
        self._put_variables(*[given.get(name, 1.0) for name in flashes.VARIABLES])
        self._solve()
        self._flag()
        second = found.second_liquid_fraction.item()
        found.liquid_fraction[0] = first = max(1.0 - found.vapor_fraction.item() - second, 0.0)
        if len(self._excess):
            extra = 0.0
            for amounts, share in ((found.x, first), (found.x2, second)):
                if share > 0:
                    redlich_kister.fill_mixtures(self._excess, found.T, amounts, self._extra)
                    extra += share * self._extra.item()
            found.v[0] += extra
        return found
