"""A reference equation of any number of terms, from a model's constants.

A smooth term is n δ^d τ^t exp[−g δ^l − w τ^m − η(δ − ε)² − β(τ − γ)² + q/(b + κ(τ − γ)²)], and its constants are
named as in `smooth.3.n`; one that is absent is zero. The `singular` terms are those of Span and Wagner's carbon
dioxide (J. Phys. Chem. Ref. Data 1996, 25, 1509): n Δ^b δ exp[−C(δ − 1)² − D(τ − 1)²], with Δ = θ² + B|δ − 1|^2a
and θ = 1 − τ + A|δ − 1|^(1/β). τ = T_reducing/T and δ = ρ/rho_reducing.
"""

from collections.abc import Mapping

import numpy as np

from tde_core.constants import Floats
from tde_core.models.helmholtz.equation import Equation, Landmarks
from tde_core.models.helmholtz.taylor import Taylor

_Terms = dict[str, Floats]


def equation(constants: Mapping[str, float]) -> Equation:
    smooth, singular = _terms(constants, "smooth"), _terms(constants, "singular")
    landmarks = Landmarks(constants["T_scale"], constants["rho_scale"], constants["rho_high"])

    def alpha(_: Floats, T: Taylor, density: Taylor) -> Taylor:
        tau, delta = constants["T_reducing"] / T, density / constants["rho_reducing"]
        return _smooth(smooth, tau, delta) + (_singular(singular, tau, delta) if singular else 0.0)

    return Equation((), alpha, lambda _: landmarks, constants["R"], knows_critical_point=True)


def _terms(constants: Mapping[str, float], kind: str) -> _Terms:
    keys = [key.split(".") for key in constants if key.startswith(f"{kind}.")]
    count = 1 + max((int(key[1]) for key in keys), default=0)
    return {
        name: np.array([[[constants.get(f"{kind}.{k}.{name}", 0.0)]] for k in range(count)])
        for name in {key[2] for key in keys}
    }


def _smooth(terms: _Terms, tau: Taylor, delta: Taylor) -> Taylor:
    def given(name: str) -> Floats | float:
        return terms.get(name, 0.0)

    x, y = delta - given("epsilon"), tau - given("gamma")
    of_delta = delta ** given("l") * -given("g") - x * x * given("eta")
    of_tau = tau ** given("m") * -given("w") - y * y * given("beta")
    if "q" in terms:
        of_tau += terms["q"] / (y * y * terms["kappa"] + np.where(terms["q"], terms["b"], 1.0))
    return ((delta ** terms["d"] * of_delta.exp()) * (tau ** terms["t"] * of_tau.exp() * terms["n"])).total()


def _singular(terms: _Terms, tau: Taylor, delta: Taylor) -> Taylor:
    x, y = delta - 1.0, tau - 1.0
    # The powers have no series at δ = 1 itself.
    x += 1e-14 * (x.value == 0)
    square = x * x
    theta = square ** (0.5 / terms["beta"]) * terms["A"] - y
    distance = theta * theta + square ** terms["a"] * terms["B"]
    bell = (square * -terms["C"] - y * y * terms["D"]).exp()
    each: Taylor = distance ** terms["b"] * delta * bell * terms["n"]
    return each.total()
