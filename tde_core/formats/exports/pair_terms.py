"""A package's binary parameters in the terms of temperature that other programs use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from tde_core.constants import T_REFERENCE, Floats
from tde_core.errors import InvalidInput
from tde_core.evaluation.binary.measurements import fractions
from tde_core.formats.exports.job import Job, described, grid
from tde_core.models import liquid
from tde_core.models.model import Model
from tde_core.streams import properties
from tde_core.streams.package import Package, assemble

CUBIC = "peng-robinson"
# Θ = a + b/T + c ln T + d T + e/T², with T in K.
TERMS = ("1", "1/T", "ln T", "T", "1/T2")

_T0 = liquid.T_CENTRE
# Those coefficients, from the package's A to E.
_FROM_OWN = np.array(
    [
        [1, -1, -1 - np.log(_T0), -1, -1],
        [0, _T0, _T0, 0, 0],
        [0, 0, 1, 0, 0],
        [0, 0, 0, 1 / _T0, 0],
        [0, 0, 0, 0, _T0**2],
    ]
)
_NOTHING_MEASURED = (290.0, 360.0)


@dataclass(frozen=True)
class Pair:
    """`forward` has the coefficients of Θᵢⱼ, or of kᵢⱼ, by term; `others` has such as alpha, r1 and q1."""

    i: int
    j: int
    forward: dict[str, float]
    backward: dict[str, float]
    others: dict[str, float]
    T_range: tuple[float, float]


def package_for(job: Job, what: str, models: Sequence[str]) -> Package:
    """Of one of these models. Where the data would choose another, the first of them."""
    job.refuse(what, "p", "x", "properties", "equations")
    if len(job.compounds) < 2:
        raise InvalidInput(f"{what} holds binary parameters: give two compounds or more")
    model = properties.identifier(job.model or "auto", ["auto", *models], f"model for {what}")
    package = assemble(job.evaluator, job.compounds, model, job.gas)
    if package.model not in models:
        package = assemble(job.evaluator, job.compounds, models[0], job.gas)
    if package.model != CUBIC:
        job.notes.append(
            f"{package.model}, fitted with the gas model {package.gas} and opentde's vapor pressures."
        )
    return package


def pairs(job: Job, package: Package, terms: Sequence[str] = TERMS) -> list[Pair]:
    """A pair that has other terms is refitted to these, over the range of `job.T` or of its evidence."""
    found = []
    for (i, j), model in sorted(package.pairs.items()):
        evidence = model.T_range or _NOTHING_MEASURED
        span = job.T or evidence
        boiling = [one.value for at in (i, j) if (one := package.pures[at].models.get("normalBoilingPoint"))]
        if not job.T and list(terms) == ["1/T"] and boiling:
            # One term holds over a short range only: take that of distillation.
            span = tuple(np.clip(boiling, evidence[0], evidence[1]).tolist())
        low, high = min(span), max(span)
        forward, backward, others, loss = (_of_cubic if package.model == CUBIC else _of_liquid)(
            model, terms, low, high
        )
        names = " + ".join(package.pures[at].compound.name for at in (i, j))
        job.notes.append(f"{names}: {described(model)}{loss}.")
        found.append(
            Pair(i, j, forward, backward, others, (low, high) if loss else (evidence[0], evidence[1]))
        )
    return found


_Converted = tuple[dict[str, float], dict[str, float], dict[str, float], str]


def _of_cubic(model: Model, terms: Sequence[str], low: float, high: float) -> _Converted:
    k0, k1 = model.parameters
    k, loss = {"1": k0 - k1, "1/T": k1 * T_REFERENCE}, ""
    if "1/T" not in terms:
        middle = (low + high) / 2
        k, worst = {"1": k["1"] + k["1/T"] / middle}, abs(k["1/T"]) * (1 / low - 1 / middle)
        loss = (
            f"; k is that at {middle:.6g} K"
            + f", and off by up to {worst:.2g} from {low:.0f} to {high:.0f} K" * (high > low)
        )
    return k, k, {}, loss if k1 else ""


def _of_liquid(model: Model, terms: Sequence[str], low: float, high: float) -> _Converted:
    names = liquid.PARAMETER_NAMES[model.equation]
    own = dict.fromkeys(names, 0.0) | dict(zip(names, model.parameters, strict=False))
    places = np.array([[names.index(f"{term}{way}") for way in ("12", "21")] for term in liquid.TERMS])
    parameters = np.array(list(own.values()))
    both, is_kept, loss = _FROM_OWN @ parameters[places], np.isin(TERMS, terms), ""
    if both[~is_kept].any():
        T, x = grid(np.linspace(low, high, 7), np.linspace(0, 1, 21))
        columns = np.column_stack([T**0, 1 / T, np.log(T), T, T**-2.0])
        scale = np.abs(columns[:, is_kept]).max(axis=0)[:, None]

        def ln_gamma(coefficients: Floats) -> Floats:
            trial = parameters.copy()
            trial[places] = np.linalg.solve(_FROM_OWN, coefficients)
            return np.asarray(
                liquid.binary_ln_gammas(liquid.binary_tables(model.equation, trial[None]), T, fractions(x))[0]
            )

        def whole(free: Floats) -> Floats:
            coefficients = np.zeros((len(TERMS), 2))
            coefficients[is_kept] = free.reshape(-1, 2) / scale
            return coefficients

        wanted, start = ln_gamma(both), np.linalg.lstsq(columns[:, is_kept] / scale.T, columns @ both)[0]
        fit = least_squares(lambda free: (ln_gamma(whole(free)) - wanted).reshape(-1), start.reshape(-1))
        both = whole(fit.x)
        loss = f"; refitted to fewer terms from {low:.0f} to {high:.0f} K,"
        loss += f" with ln(gamma) off by up to {np.abs(fit.fun).max():.2g}"
    forward, backward = (
        {term: float(c) for term, c in zip(TERMS, way, strict=True) if term in terms} for way in both.T
    )
    return (
        forward,
        backward,
        {name: value for name, value in own.items() if name[0] not in liquid.TERMS},
        loss,
    )
