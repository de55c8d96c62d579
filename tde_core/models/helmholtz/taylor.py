"""Truncated Taylor series in two variables, over arrays: exact derivatives of a function written once."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from tde_core.constants import Bools, Floats

Number = Floats | float
Orders = tuple[int, int]


class Taylor:
    """Σ terms[i, j] εⁱηʲ, for i and j up to `orders` and i + j up to the greater. An absent term is zero."""

    # Or NumPy would take a series for one element of an array.
    __array_ufunc__ = None

    def __init__(self, terms: dict[Orders, Floats], orders: Orders) -> None:
        self.terms, self.orders = terms, orders

    @classmethod
    def variables(cls, x: Floats, y: Floats, orders: Orders) -> tuple["Taylor", "Taylor"]:
        """x(1 + ε) and y(1 + η), so that the derivatives come multiplied by xⁱyʲ."""
        first = {(0, 0): x, (1, 0): x} if orders[0] else {(0, 0): x}
        return cls(first, orders), cls({(0, 0): y, (0, 1): y}, orders)

    @property
    def value(self) -> Floats:
        return self.terms[0, 0]

    def derivative(self, i: int, j: int) -> Floats:
        return self.terms.get((i, j), 0 * self.value) * (math.factorial(i) * math.factorial(j))

    def map(self, linear: Callable[[Floats], Floats]) -> "Taylor":
        return Taylor({key: linear(term) for key, term in self.terms.items()}, self.orders)

    def total(self) -> "Taylor":
        """The sum along the first axis."""
        return self.map(lambda term: term.sum(axis=0))

    def where(self, wanted: Bools, other: "Taylor") -> "Taylor":
        terms = {key: np.where(wanted, term, other.terms[key]) for key, term in self.terms.items()}
        return Taylor(terms, self.orders)

    def __add__(self, other: "Taylor | Number") -> "Taylor":
        terms = dict(self.terms)
        if not isinstance(other, Taylor):
            return Taylor(terms | {(0, 0): self.value + other}, self.orders)
        for key, term in other.terms.items():
            terms[key] = terms[key] + term if key in terms else term
        return Taylor(terms, self.orders)

    def __mul__(self, other: "Taylor | Number") -> "Taylor":
        if not isinstance(other, Taylor):
            return self.map(lambda term: term * other)
        terms: dict[Orders, Floats] = {}
        (most_i, most_j), most = self.orders, max(self.orders)
        for (i, j), first in self.terms.items():
            for (k, m), second in other.terms.items():
                if i + k <= most_i and j + m <= most_j and i + k + j + m <= most:
                    key = (i + k, j + m)
                    terms[key] = terms[key] + first * second if key in terms else first * second
        return Taylor(terms, self.orders)

    def __radd__(self, other: Number) -> "Taylor":
        return self + other

    def __rmul__(self, other: Number) -> "Taylor":
        return self * other

    def __neg__(self) -> "Taylor":
        return self.map(np.negative)

    def __sub__(self, other: "Taylor | Number") -> "Taylor":
        return self + -other

    def __rsub__(self, other: Number) -> "Taylor":
        return -self + other

    def __truediv__(self, other: "Taylor | Number") -> "Taylor":
        return self * (other**-1 if isinstance(other, Taylor) else 1 / other)

    def __rtruediv__(self, other: Number) -> "Taylor":
        return self**-1 * other

    def __pow__(self, power: Number) -> "Taylor":
        """Of a series whose value is not zero."""
        binomials = [power]
        for k in range(1, max(self.orders)):
            binomials.append(binomials[-1] * (power - k) / (k + 1))
        return self._composed(1.0, binomials, 1 / self.value) * self.value**power

    def exp(self) -> "Taylor":
        series = [1 / math.factorial(k + 1) for k in range(max(self.orders))]
        return self._composed(1.0, series, 1.0) * np.exp(self.value)

    def log1p(self) -> "Taylor":
        series = [(-1) ** k / (k + 1) for k in range(max(self.orders))]
        return self._composed(np.log1p(self.value), series, 1 / (1 + self.value))

    def polynomial(self, coefficients: Sequence[Number]) -> "Taylor":
        """Σ cₖxᵏ. Each round of Horner's scheme leaves one more of its Taylor coefficients."""
        shifted, most = list(coefficients), max(self.orders)
        for done in range(most + 1):
            for k in range(len(shifted) - 2, done - 1, -1):
                shifted[k] = shifted[k] + self.value * shifted[k + 1]
        return self._composed(shifted[0], shifted[1 : most + 1], 1.0)

    def _composed(self, first: Number, series: Sequence[Number], scale: Number) -> "Taylor":
        """first + Σ series[k − 1] uᵏ, where u is `scale` times this series less its value."""
        change = Taylor({key: term * scale for key, term in self.terms.items() if any(key)}, self.orders)
        found, power = Taylor({(0, 0): np.asarray(first)}, self.orders), change
        for coefficient in series:
            found, power = found + power * coefficient, power * change
        return found
