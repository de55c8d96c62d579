"""What is expected of a pair's liquid before its data are seen: UNIFAC's prediction, or a usual shape."""

from collections.abc import Sequence

import numpy as np

from tde_core.compounds.identity import atom_counts
from tde_core.constants import Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation.binary.measurements import fractions
from tde_core.evaluation.binary.phases import Phases
from tde_core.evaluation.results import Pure
from tde_core.prediction import unifac_groups
from tde_core.prediction.unifac import Unifac
from tde_core.prediction.unifac_groups import DORTMUND, NIST_KT, NIST_MODIFIED, ORIGINAL

_X = np.array([0, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 1])
_T_STEP = 0.08
_BOTH = fractions(_X)
# Each profile is scaled so that an error of 1 in ln γ∞ of a symmetric mixture has a length of 1.
_OF_VALUES = 1 / np.sqrt(np.sum(_BOTH**4))
_OF_ENERGIES = 1 / np.sqrt(np.sum(_BOTH.prod(axis=1)))

# The mean of the methods in the first group that applies, and how much wider its errors are.
_GROUPS = (((DORTMUND, NIST_MODIFIED), 1.0), ((NIST_KT, ORIGINAL), 1.6))
# Standard errors in ln γ∞, and in its slope and curvature against T₀/T: a constant, and a share of its size.
_CONSTANT, _SHARE = np.array([0.08, 0.16, 0.7]), np.array([0.09, 0.14, 0.25])
# Further errors: for each polar group beyond so many, and for each heavy atom beyond so many.
_OF_POLAR_GROUPS, _OF_ATOMS = (0.35, 1.5), (0.04, 14)
_UNGUIDED = np.array([3.0, 3.0, 6.0])
_ASYMMETRY = 0.8
# The usual slope of an unforeseen Gᴱ/RT against T₀/T, as a share of its size.
_ENTHALPIC = 0.6
# How much more closely than ln γ an anchored Gᴱ follows the prediction, and its degrees of freedom.
_ANCHORING, _ANCHOR_FREEDOM = 6.0, 30.0


class Expectation:
    """A profile is ln γ across compositions, and the slope and curvature of Gᴱ/RT against T₀/T."""

    def __init__(self, pures: Sequence[Pure], T_middle: float) -> None:
        self._T = np.repeat(T_middle / (1 + _T_STEP * np.array([-1, 0, 1])), len(_X))
        self._x = np.tile(_X, 3)
        self.methods: list[Unifac] = []
        self.lack, widening = "", 1.0
        for names, widening in _GROUPS:  # noqa: B007 - the last one is wanted
            for name in names:
                try:
                    self.methods.append(Unifac(name, pures[0].compound, pures[1].compound))
                except NotAvailable as error:
                    self.lack = self.lack or str(error)
            if self.methods:
                break
        self.profile, self.spreads = self._profile(np.zeros((1, len(self._T), 2))), _UNGUIDED
        if self.methods:
            each = self._profile(np.array([method.ln_gamma(self._T, self._x) for method in self.methods]))
            self.profile = [part.mean(axis=0, keepdims=True) for part in each]
            sizes = np.array([np.sqrt(np.sum(part**2)) for part in self.profile])
            discord = np.array([np.sqrt(np.sum(np.ptp(part, axis=0) ** 2)) for part in each])
            widening *= 1.0 if len(self.methods) > 1 else 1.4
            usual = np.hypot(widening * (_CONSTANT + _SHARE * sizes), 0.6 * discord)
            self.spreads = np.hypot(usual, max(_intricacy(pure, self.methods[0].method) for pure in pures))

    def ln_gamma(self, T: Floats, x1: Floats) -> Floats:
        return np.asarray(np.mean([method.ln_gamma(T, x1) for method in self.methods], axis=0))

    def profile_of(self, phases: Phases) -> list[Floats]:
        return self._profile(phases.ln_gamma(self._T, self._x))

    def distances(self, phases: Phases, profile: list[Floats] | None = None) -> Floats:
        """Trials × entries, in standard deviations, from the expected profile or from another."""
        found = self.profile_of(phases)
        if profile is None and not self.methods:
            # Nothing is predicted: expect a roughly symmetric, roughly regular solution.
            values, slopes, curvatures = found
            lopsided = (values - values[:, ::-1]) / (2 * _ASYMMETRY)
            parts = (values, slopes - _ENTHALPIC * self._gibbs(values), curvatures)
            return np.hstack([lopsided, *(part / s for part, s in zip(parts, self.spreads, strict=True))])
        values, slopes, curvatures = (a - b for a, b in zip(found, profile or self.profile, strict=True))
        parts = (values, slopes - _ENTHALPIC * self._gibbs(values), curvatures)
        return np.hstack([part / s for part, s in zip(parts, self.spreads, strict=True)])

    def anchor(self, phases: Phases) -> Floats:
        """Trials × entries that hold Gᴱ to the prediction, and give way as in Student's distribution."""
        moved = self._gibbs(self.profile_of(phases)[0] - self.profile[0]) * _ANCHORING / self.spreads[0]
        squares = np.sum(moved**2, axis=1, keepdims=True) / _ANCHOR_FREEDOM + 1e-12
        return np.asarray(moved * np.sqrt(np.log1p(squares) / squares))

    @staticmethod
    def ends(profile: list[Floats]) -> tuple[float, float]:
        """ln γ₁∞ and ln γ₂∞."""
        return float(profile[0][0, 0] / _OF_VALUES), float(profile[0][0, -1] / _OF_VALUES)

    def _profile(self, ln_gamma: Floats) -> list[Floats]:
        layers = ln_gamma.reshape(len(ln_gamma), 3, len(_X), 2)
        energies = self._energies(layers)
        warm, middle, cold = energies[:, 0], energies[:, 1], energies[:, 2]
        values = layers[:, 1].reshape(len(layers), -1) * _OF_VALUES
        return [values, (cold - warm) / (2 * _T_STEP), (cold - 2 * middle + warm) / _T_STEP**2]

    def _gibbs(self, values: Floats) -> Floats:
        return self._energies(values.reshape(len(values), -1, 2) / _OF_VALUES)

    @staticmethod
    def _energies(ln_gamma: Floats) -> Floats:
        gibbs = (ln_gamma * _BOTH).sum(axis=-1)[..., 1:-1]
        return np.asarray(gibbs * _OF_ENERGIES / np.sqrt(_BOTH[1:-1].prod(axis=1)))


def _intricacy(pure: Pure, method: str) -> float:
    """A standard error in ln γ∞. UNIFAC was fitted to small molecules, whose groups do not feel each other."""
    polar = unifac_groups.polar_count(pure.compound, method)
    heavy = sum(count for atom, count in atom_counts(pure.compound.formula).items() if atom != "H")
    parts = ((_OF_POLAR_GROUPS, polar), (_OF_ATOMS, heavy))
    return float(np.hypot.reduce([error * max(count - free, 0) for (error, free), count in parts]))
