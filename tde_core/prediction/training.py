"""Fitting the project's own method to evaluated values, and scoring every method on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize

from tde_core.compounds.structure import Molecule
from tde_core.constants import COVERAGE, Floats, Ints
from tde_core.prediction.estimates import Fitted, choose
from tde_core.prediction.fragments import Fragments
from tde_core.prediction.similarity import Comparison, Molecules
from tde_core.prediction.targets import Target

# The kernels' shares are found on at most so many molecules.
_SAMPLE = 800
_REWEIGHTINGS = 2
_COVERED = 0.95


@dataclass(frozen=True)
class Example:
    """An evaluated value with its expanded uncertainty. `boiling` may be NaN if it is not needed."""

    molecule: Molecule
    fragments: Fragments
    value: float
    uncertainty: float
    boiling: float


def train(target: Target, examples: Sequence[Example], rows: Ints, everyone: Molecules) -> Fitted:
    """`rows` are the examples' places among `everyone`."""
    molecules = everyone.part(rows)
    inputs = np.array([target.inputs(e.fragments, e.boiling) for e in examples]).round(3)
    values, moved = (
        np.array([target.fitted(e.value + k * e.uncertainty, e.fragments, e.boiling) for e in examples])
        for k in (0, 0.01)
    )
    mean, unit = values.mean(), values.std()
    scaled, stated = (values - mean) / unit, ((moved - values) / (0.01 * COVERAGE * unit)) ** 2

    sample = np.arange(len(rows))[:: -(-len(rows) // _SAMPLE)]
    few = molecules.part(sample)
    kernels = Comparison(few).relation(few).kernels(inputs[sample], inputs[sample])
    shares, noise = np.full(len(kernels) + 1, 0.03), stated[sample]
    for _ in range(_REWEIGHTINGS):
        shares = _most_likely([*kernels, np.eye(len(sample))], scaled[sample], noise, shares)
        covariance = np.tensordot(shares[:-1], kernels, 1)
        noise = _solved(covariance, scaled[sample], stated[sample] + shares[-1])[2] - shares[-1]

    comparison = Comparison(molecules)
    blocks = np.array_split(np.arange(len(rows)), -(-len(rows) // 200))
    covariance = np.vstack(
        [
            np.tensordot(shares[:-1], comparison.relation(molecules.part(b)).kernels(inputs[b], inputs), 1)
            for b in blocks
        ]
    )
    solution, left_out, _ = _solved(covariance, scaled, stated + shares[-1])
    errors = np.array(
        [_errors(target, e, mean + unit * own) for e, own in zip(examples, left_out, strict=True)]
    )
    distances = np.vstack([comparison.relation(molecules.part(b)).distance for b in blocks])
    chosen, symptoms = left_out_choices(errors, distances, [e.fragments.complexity for e in examples])
    own_doubts = np.array([e.uncertainty / (1 if target.changes_sign else abs(e.value)) for e in examples])
    doubts = _covering(symptoms, chosen, own_doubts)
    return Fitted(rows, inputs, solution * unit, shares[:-1], np.array(mean), errors, doubts)


def predicted(
    target: Target, fitted: Fitted, everyone: Molecules, rows: Ints, fragments: Sequence[Fragments]
) -> Floats:
    """By the own method, of a target that needs no boiling point, for some of `everyone`."""
    comparison, found = Comparison(everyone.part(fitted.rows)), []
    for block in np.array_split(rows, -(-len(rows) // 200)):
        inputs = np.array([target.inputs(fragments[i], np.nan) for i in block])
        totals = fitted.totals(comparison.relation(everyone.part(block)), inputs)
        found += [target.value(total, fragments[i], np.nan) for total, i in zip(totals, block, strict=True)]
    return np.array(found)


def left_out_choices(
    errors: Floats, distances: Floats, complexities: Sequence[float]
) -> tuple[Floats, Floats]:
    """Each molecule's error by the method that the others choose for it, and that choice's symptoms."""
    choices = [
        choose(
            errors, np.where(np.arange(len(errors)) == i, np.inf, distances[i]), list(~np.isnan(errors[i])), c
        )
        for i, c in enumerate(complexities)
    ]
    chosen = errors[np.arange(len(errors)), [choice.method for choice in choices]]
    return chosen, np.array([choice.symptoms for choice in choices])


def _errors(target: Target, example: Example, own: float) -> list[float]:
    rivals = [method(example.molecule, example.boiling) for _, method in target.rivals]
    values = [target.value(own, example.fragments, example.boiling), *rivals]
    return [np.nan if value is None else target.error(value, example.value) for value in values]


def _inverse(covariance: Floats) -> tuple[Floats, float]:
    """With the logarithm of the determinant."""
    root = linalg.cholesky(covariance, lower=True)
    lower = linalg.lapack.dpotri(root, lower=True)[0]
    return lower + np.tril(lower, -1).T, 2 * float(np.log(np.diag(root)).sum())


def _most_likely(kernels: list[Floats], values: Floats, noise: Floats, start: Floats) -> Floats:
    """The shares that maximise the marginal likelihood (Rasmussen and Williams, 2006, eq 5.9)."""
    stack = np.array(kernels)

    def cost(ln_shares: Floats) -> tuple[float, Floats]:
        inverse, ln_determinant = _inverse(np.tensordot(np.exp(ln_shares), stack, 1) + np.diag(noise))
        pull = inverse @ values
        slopes = np.tensordot(stack, inverse - np.outer(pull, pull), 2) * np.exp(ln_shares)
        return float(pull @ values + ln_determinant), slopes

    bounds = [(-11, 5)] * len(start)
    found = optimize.minimize(
        cost, np.log(start), jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": 25}
    )
    return np.asarray(np.exp(found.x))


def _solved(covariance: Floats, values: Floats, noise: Floats) -> tuple[Floats, Floats, Floats]:
    """The weights, each value as predicted without itself (their eq 5.12), and the noise that was used.

    A value over 2.5 standard deviations from that prediction is likely a misprint, and counts for less.
    """
    for round_ in range(_REWEIGHTINGS):
        inverse = _inverse(covariance + np.diag(noise))[0]
        weights, precision = inverse @ values, np.diag(inverse)
        if round_ < _REWEIGHTINGS - 1:
            noise = noise + np.maximum(weights**2 / precision - 2.5**2, 0) / precision
    return weights, values - weights / precision, noise


def _covering(symptoms: Floats, errors: Floats, own_doubts: Floats) -> Floats:
    """Coefficients of an uncertainty that, with the value's, covers 95 % of the errors (part 1, eq 26)."""
    known = np.isfinite(errors)
    symptoms, sizes, own_doubts = symptoms[known], np.abs(errors[known]), own_doubts[known]
    typical = np.quantile(sizes, _COVERED) / symptoms.mean(axis=0)

    def quantile_loss(ln_factors: Floats) -> float:
        excess = sizes - np.hypot(symptoms @ (typical * np.exp(ln_factors)), own_doubts / 2)
        return float(np.mean(np.maximum(_COVERED * excess, (_COVERED - 1) * excess)) / sizes.mean())

    # No term may vanish: each is all that warns of some kind of unusual molecule.
    found = optimize.minimize(quantile_loss, np.full(3, -1.0), method="Nelder-Mead", bounds=[(-2.5, 1)] * 3)
    return np.asarray(typical * np.exp(found.x))
