"""The science and the archive. Only the names in `__all__` are public; the rest may change in any release."""

import os
from typing import TYPE_CHECKING

from tde_core.errors import TdeError

if TYPE_CHECKING:
    from tde_core.streams.frozen import FrozenPackage

__all__ = ["TdeError", "load_package"]


def load_package(path: str | os.PathLike[str]) -> "FrozenPackage":
    """Open a file that `tde freeze` wrote. It needs no archive and no server."""
    # Imported here so that the updater, which uses this package too, does not load numba.
    from tde_core.streams import frozen

    return frozen.load(path)
