"""How alike molecules are: the distance of part 1 (eq 24), and the kernels of the fitted method."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tde_core.constants import Floats, Ints
from tde_core.prediction.fragments import FIRST_ORDER, Fragments

# More of one group than this makes no molecule more alike.
_MOST_OF_A_GROUP = 48


def group_weight(group: str) -> float:
    """Polar groups, and above all those that give hydrogen bonds, set molecules apart the most."""
    if not group.startswith(FIRST_ORDER):
        return {"ring": 1.0, "element": 0.1}.get(group.split()[0], 0.15)
    name = group.removeprefix(FIRST_ORDER).removeprefix("r")
    if name[0] in "NOno":
        return 2.0 if "H0" in name else 4.0
    return 0.5 if name.startswith(("CH2", "FH", "cH")) else 1.0


@dataclass(frozen=True)
class Molecules:
    """`counts` is molecules × groups. `unknown` is the weight of each one's groups that have no column."""

    groups: Sequence[str]
    counts: sparse.csr_array
    atoms: Floats
    unknown: Floats

    @classmethod
    def of(cls, molecules: Sequence[Fragments], groups: Sequence[str]) -> "Molecules":
        places = {group: i for i, group in enumerate(groups)}
        counts, unknown = sparse.dok_array((len(molecules), len(groups))), np.zeros(len(molecules))
        for i, molecule in enumerate(molecules):
            for group, count in molecule.counts.items():
                if group in places:
                    counts[i, places[group]] = count
                else:
                    unknown[i] += count * group_weight(group)
        return cls(groups, counts.tocsr(), np.array([float(m.atoms) for m in molecules]), unknown)

    def part(self, rows: Ints) -> "Molecules":
        return Molecules(self.groups, self.counts[rows], self.atoms[rows], self.unknown[rows])


class Relation(NamedTuple):
    """Of some molecules to others, each as a matrix.

    `distance` is D = Σ wᵢ|Nᵢ − Nᵢ′|, and `likeness` Σ wᵢ min(Nᵢ, Nᵢ′)/Σ wᵢ max(Nᵢ, Nᵢ′). `first` and `second` are
    Σ NᵢNᵢ′ over the groups of each order, and `per_atom` is one over the product of the numbers of atoms.
    """

    distance: Floats
    likeness: Floats
    first: Floats
    second: Floats
    per_atom: Floats

    def to(self, columns: Ints) -> "Relation":
        return Relation(*(matrix[:, columns] for matrix in self))

    def kernels(self, row_inputs: Floats, column_inputs: Floats) -> list[Floats]:
        """The first four are sums of group values. The rest correct them by what similar molecules show."""
        distance, likeness, first, second, per_atom = self
        apart = sum(np.subtract.outer(a, b) ** 2 for a, b in zip(row_inputs.T, column_inputs.T, strict=True))
        near, trend = np.exp(-apart / 8), np.einsum("ik,jk->ij", row_inputs, column_inputs)
        linear = [first / 300, second / 100, first * per_atom, second * per_atom, 1 + trend]
        local = [likeness, likeness**3, np.exp(-distance / 25), near, near * likeness]
        return [*linear, *local, trend * first * per_atom, trend * likeness]


class Comparison:
    """Some molecules, ready to have others compared with them."""

    def __init__(self, these: Molecules) -> None:
        self.these, self._weights = these, np.array([group_weight(group) for group in these.groups])
        self._is_first = np.array(
            [group.startswith((FIRST_ORDER, "ring", "element")) for group in these.groups]
        )
        self._tallies, self._counts = self._tallied(these).T.tocsr(), these.counts.T.tocsr()
        self._sizes = self._size(these)

    def relation(self, others: Molecules) -> Relation:
        shared = (self._tallied(others) @ self._tallies).toarray()
        either = self._size(others)[:, None] + self._sizes - shared
        first, second = (
            (others.counts.multiply(chosen) @ self._counts).toarray()
            for chosen in (self._is_first, ~self._is_first)
        )
        per_atom = 1 / np.outer(others.atoms, self.these.atoms)
        return Relation(np.maximum(either - shared, 0), shared / either, first, second, per_atom)

    def _size(self, molecules: Molecules) -> Floats:
        return np.asarray(molecules.counts.minimum(_MOST_OF_A_GROUP) @ self._weights + molecules.unknown)

    def _tallied(self, molecules: Molecules) -> sparse.csr_array:
        """A column for the first of each group, the second, and so on: products then give Σ w min(N, N′)."""
        found = molecules.counts.tocoo()
        counts = np.minimum(found.data, _MOST_OF_A_GROUP).astype(int)
        rows, groups = np.repeat(found.row, counts), np.repeat(found.col, counts)
        nth = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
        shape = (found.shape[0], found.shape[1] * _MOST_OF_A_GROUP)
        return sparse.csr_array(
            (np.sqrt(self._weights[groups]), (rows, groups * _MOST_OF_A_GROUP + nth)), shape
        )
