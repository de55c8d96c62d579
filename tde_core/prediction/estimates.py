"""Estimates from the structure, by the method that does best on similar molecules (part 1, section 6).

The project's own method is a Gaussian process over the groups of `fragments`. Its weights, and each method's
errors on the molecules that it was fitted to, are in `fitted.npz`, which `benchmarks/pure_refit.py` writes.
"""

import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse

from tde_core.compounds import structure
from tde_core.compounds.identity import Compound
from tde_core.constants import Floats, Ints
from tde_core.prediction import groups
from tde_core.prediction.fragments import FIRST_ORDER, fragments_of
from tde_core.prediction.groups import Estimate
from tde_core.prediction.similarity import Comparison, Molecules, Relation
from tde_core.prediction.targets import TARGETS

FILE = Path(__file__).with_name("fitted.npz")
OWN_METHOD = "fitted groups and similar molecules"

_NEIGHBOURS = 5
# A method's error over all molecules counts as much as its errors on so many of the neighbours.
_OVERALL_VOTES = 5.0
# A first-order group must occur in so many of the fitted molecules.
_FEWEST_EXAMPLES = 3


@dataclass(frozen=True)
class Fitted:
    """One target. `rows` are its molecules; `errors` is molecules × methods, the own one first and left out.

    `doubts` are the coefficients of the expanded uncertainty, for the terms of `Choice.symptoms`.
    """

    rows: Ints
    inputs: Floats
    weights: Floats
    kernel_shares: Floats
    mean: Floats
    errors: Floats
    doubts: Floats

    def totals(self, relation: Relation, inputs: Floats) -> Floats:
        """The own method's predictions, on the target's scale."""
        kernels = relation.kernels(inputs, self.inputs)
        sums = [np.einsum("ij,j->i", kernel, self.weights) for kernel in kernels]
        return np.asarray(self.mean + np.einsum("k,ki->i", self.kernel_shares, np.array(sums)))


@dataclass(frozen=True)
class Choice:
    """`symptoms` are the method's mean error on the neighbours, √complexity, and the neighbours' distance."""

    method: int
    symptoms: Floats


def choose(errors: Floats, distances: Floats, applies: list[bool], complexity: float) -> Choice:
    """`distances` are to the molecules of `errors`; infinite for one that is to be left out."""
    nearest = np.argsort(distances, kind="stable")[:_NEIGHBOURS]
    sizes = np.abs(errors)
    overall = np.nanmean(sizes[np.isfinite(distances)], axis=0)
    local = np.where(np.isnan(sizes[nearest]), 2 * overall, sizes[nearest]).mean(axis=0)
    method = int(np.argmin(np.where(applies, _NEIGHBOURS * local + _OVERALL_VOTES * overall, np.inf)))
    return Choice(method, np.array([local[method], np.sqrt(complexity), distances[nearest].mean()]))


class Estimator:
    """For one compound. Salts, ions and inorganic compounds get no estimates."""

    def __init__(self, compound: Compound) -> None:
        self._molecule = structure.molecule_of(compound) if groups.is_organic_molecule(compound) else None
        self._fragments = fragments_of(self._molecule) if self._molecule else None
        self._relation: Relation | None = None

    def estimate(self, name: str, boiling: Estimate | None = None) -> Estimate | None:
        """None if no method gives this of this molecule, or one needs a boiling point and has none."""
        target, molecule = TARGETS.get(name), self._fragments
        if target is None or molecule is None or (target.needs_boiling_point and boiling is None):
            return None
        (fitted, common_groups), everyone = _loaded(name), _comparison()
        self._relation = self._relation or everyone.relation(Molecules.of([molecule], everyone.these.groups))
        relation, Tb = self._relation.to(fitted.rows), boiling.value if boiling else np.nan

        def by_own_method(Tb: float) -> float:
            return target.value(fitted.totals(relation, target.inputs(molecule, Tb)[None])[0], molecule, Tb)

        is_covered = all(group in common_groups for group in molecule.counts if group.startswith(FIRST_ORDER))
        values = [
            by_own_method(Tb) if is_covered else None,
            *(f(self._molecule, Tb) for _, f in target.rivals),
        ]
        least = -np.inf if target.changes_sign else 1.05 * Tb if target.scale == "above boiling" else 0
        applies = [value is not None and least < value < np.inf for value in values]
        if not any(applies):
            return None
        choice = choose(fitted.errors, relation.distance[0], applies, molecule.complexity)
        value, doubt = float(values[choice.method] or 0), float(fitted.doubts @ choice.symptoms)
        if not applies[0]:
            # The uncertainties were calibrated on molecules with common groups.
            doubt *= 2
        doubt = min(doubt, target.most_doubt)
        if boiling and target.needs_boiling_point and target.scale != "below boiling":
            moved = target.error(by_own_method(Tb + boiling.uncertainty), by_own_method(Tb))
            doubt = float(np.hypot(doubt, moved))
        method = [OWN_METHOD, *(name for name, _ in target.rivals)][choice.method]
        return Estimate(value, doubt if target.changes_sign else doubt * value, method)


def stored(name: str) -> tuple[Fitted, Molecules]:
    """A target's part of the file, and its molecules."""
    with np.load(FILE, allow_pickle=False) as file:
        parts = {field: file[f"{name}/{field}"] for field in Fitted.__annotations__}
    fitted = Fitted(parts.pop("rows"), **{field: part.astype(float) for field, part in parts.items()})
    return fitted, _molecules().part(fitted.rows)


@functools.cache
def _molecules() -> Molecules:
    with np.load(FILE, allow_pickle=False) as file:
        names, atoms = file["groups"].tolist(), file["atoms"].astype(float)
        counts = sparse.csr_array(
            (file["counts"].astype(float), file["columns"], file["starts"]), (len(atoms), len(names))
        )
    return Molecules(names, counts, atoms, np.zeros(len(atoms)))


@functools.cache
def _comparison() -> Comparison:
    return Comparison(_molecules())


@functools.cache
def _loaded(name: str) -> tuple[Fitted, frozenset[str]]:
    fitted, molecules = stored(name)
    examples = np.bincount(molecules.counts.indices, minlength=len(molecules.groups))
    common = frozenset(
        g for g, count in zip(molecules.groups, examples, strict=True) if count >= _FEWEST_EXAMPLES
    )
    return fitted, common
