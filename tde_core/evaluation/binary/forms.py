"""Which parameters of an activity model a fit may move, and what is believed of them before any data."""

import numpy as np

from tde_core.constants import Floats
from tde_core.models.liquid import PARAMETER_NAMES

_ALPHA, _ALPHA_SPREAD = 0.3, 0.12
_SPREADS = {"A": 6.0, "B": 10.0, "C": 20.0, "D": 40.0, "E": 40.0}
# By the power of x₁ − x₂: the higher terms of Margules are small in real liquids.
_MARGULES_SHARES = (1.0, 0.3, 0.08, 0.04)
# ln γ∞ = 1 at both ends is near these values of Θ.
_SIGNS = {"nrtl": 0.5, "uniquac": -0.2, "wilson": -0.5, "van-laar": 1.0, "margules": 1.0}


class Form:
    """All parameters = fixed + free × matrix. `sizes` are UNIQUAC's r₁, q₁, r₂ and q₂."""

    def __init__(self, equation: str, terms: str, symmetric: bool, sizes: tuple[float, ...] = ()) -> None:
        self.equation, self.terms = equation, terms
        names = PARAMETER_NAMES[equation]
        count = max(at for at, name in enumerate(names) if name[0] in f"{terms}ABCarq") + 1
        self.names = names[:count]
        given = dict(zip(("r1", "q1", "r2", "q2"), sizes, strict=False)) | {"alpha": _ALPHA}
        self._fixed = np.array([given.get(name, 0.0) for name in self.names])
        groups: list[tuple[str, ...]] = (
            [("0",), ("1",), ("2",), ("3",)] if equation == "margules" else [("12",), ("21",)]
        )
        if symmetric:
            groups = [("0",)] if equation == "margules" else [("12", "21")]
        self.free = [(term, group) for term in terms for group in groups]
        if equation == "nrtl" and not symmetric:
            self.free.append(("alpha", ("",)))
        self._matrix = np.zeros((len(self.free), count))
        for row, (term, group) in zip(self._matrix, self.free, strict=True):
            for suffix in group:
                row[self.names.index(term + suffix)] = 1
                # The term C holds a part in 1/T, which must go if only the logarithm was asked for.
                if term == "C" and "B" not in terms:
                    row[self.names.index(f"B{suffix}")] = -1
        shares = [_MARGULES_SHARES[int(group[0])] if equation == "margules" else 1 for _, group in self.free]
        self._spreads = np.array([_SPREADS.get(term, _ALPHA_SPREAD) for term, _ in self.free]) * shares

    def parameters(self, free: Floats) -> Floats:
        return np.asarray(self._fixed + np.einsum("...f,fp->...p", free, self._matrix))

    def covariance(self, of_free: Floats) -> Floats:
        return np.asarray(np.einsum("fp,fg,gq->pq", self._matrix, of_free, self._matrix))

    def prior(self, free: Floats) -> Floats:
        return np.asarray(free / self._spreads)

    def starts(self, first: float, second: float) -> list[Floats]:
        """From ln γ₁∞ and ln γ₂∞. Only NRTL has several minima that matter."""
        ends = (first, second) if self.equation in ("van-laar", "wilson") else (second, first)
        size = np.clip(ends, -4, 8) * _SIGNS[self.equation]
        values = {"A12": size[0], "A21": size[1], "A0": (first + second) / 2}
        start = np.array([values.get(term + group[0], 0.0) for term, group in self.free])
        if self.free[-1][0] != "alpha":
            return [start]
        return [np.append(start[:-1] * share, change) for share, change in ((1.0, -0.1), (1.4, 0.15))]

    def widened(self, narrower: "Form", free: Floats) -> Floats:
        known = dict(zip(narrower.free, free, strict=True))
        return np.array([known.get(key, 0.0) for key in self.free])
