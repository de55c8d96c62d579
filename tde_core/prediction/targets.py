"""The quantities that are predicted from the structure, and the scale on which each is fitted.

Those of the liquid are at 298.15 K, and a slope is d ln(value)/d ln T there. Units are SI.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tde_core.constants import Floats
from tde_core.prediction import groups
from tde_core.prediction.fragments import Fragments

# The low end of the vapor pressure, in Pa.
LOW_PRESSURE = 100.0


@dataclass(frozen=True)
class Target:
    """`scale` says what is fitted: the value, ln(value), the value for each atom, or ln|value/Tb − 1|.

    `needs_boiling_point` makes Tb an input. `rivals` are the published methods, by name. The errors of a
    quantity that `changes_sign` are absolute; the others' are relative. However strange a molecule is, its
    relative uncertainty is at most `most_doubt`, which spans the values that molecules have at all.
    """

    scale: Literal["plain", "logarithm", "per atom", "above boiling", "below boiling"]
    needs_boiling_point: bool = True
    rivals: tuple[tuple[str, groups.Method], ...] = ()
    changes_sign: bool = False
    most_doubt: float = np.inf

    def fitted(self, value: float, molecule: Fragments, boiling: float) -> float:
        if self.scale in ("plain", "per atom"):
            return value / (molecule.atoms if self.scale == "per atom" else 1)
        return float(np.log(value if self.scale == "logarithm" else abs(value / boiling - 1)))

    def value(self, fitted: float, molecule: Fragments, boiling: float) -> float:
        inverses: dict[str, Callable[[], float]] = {
            "plain": lambda: fitted,
            "per atom": lambda: fitted * molecule.atoms,
            "logarithm": lambda: np.exp(fitted),
            "above boiling": lambda: boiling * (1 + np.exp(fitted)),
            "below boiling": lambda: boiling * (1 - np.exp(fitted)),
        }
        return float(inverses[self.scale]())

    def error(self, predicted: float, measured: float) -> float:
        if self.changes_sign:
            return predicted - measured
        return float(np.log(predicted / measured)) if predicted * measured > 0 else np.nan

    def inputs(self, molecule: Fragments, boiling: float) -> Floats:
        """Numbers that describe the whole molecule, each of about unit spread."""
        size = [
            np.log(molecule.grams / 130) / 0.45,
            np.log(molecule.heavy_atoms / 8) / 0.45,
            np.log(molecule.atoms / 20) / 0.5,
        ]
        return np.array([*size, np.log(boiling / 430) / 0.15] if self.needs_boiling_point else size)


TARGETS = {
    "boiling point": Target(
        "logarithm",
        False,
        (
            ("Joback", groups.joback_boiling_point),
            ("Joback, with Stein and Brown's correction", groups.corrected_boiling_point),
        ),
        most_doubt=0.2,
    ),
    "critical temperature": Target(
        "above boiling",
        True,
        (("Joback", groups.joback_temperature), ("Wilson-Jasperson", groups.wilson_temperature)),
        most_doubt=0.12,
    ),
    "critical pressure": Target(
        "logarithm",
        True,
        (("Joback", groups.joback_pressure), ("Wilson-Jasperson", groups.wilson_pressure)),
        most_doubt=0.6,
    ),
    "critical volume": Target(
        "per atom",
        False,
        (("Joback", groups.joback_volume), ("Fedors", groups.fedors_volume)),
        most_doubt=0.3,
    ),
    "low boiling point": Target("below boiling"),
    "liquid volume": Target("per atom"),
    "liquid volume slope": Target("plain", changes_sign=True),
    "liquid heat capacity": Target("per atom"),
    "gas heat capacity at 300 K": Target("per atom", False),
    "gas heat capacity at 800 K": Target("per atom", False),
    "liquid heat capacity slope": Target("plain", changes_sign=True),
    "speed of sound": Target("logarithm"),
    "viscosity": Target("logarithm"),
    "viscosity slope": Target("plain", changes_sign=True),
    "thermal conductivity": Target("logarithm"),
    "surface tension": Target("logarithm"),
    "surface tension slope": Target("plain", changes_sign=True),
    "refractive index": Target("logarithm"),
    "gas entropy": Target("plain", False),
    "gas formation enthalpy": Target("per atom", False, changes_sign=True),
}
