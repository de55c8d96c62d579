"""Thermodynamic identities, for every model. A new model is one more row."""

import numpy as np
import pytest
from thermo import NRTL

from tde_core.constants import R
from tde_core.models import nrtl
from tde_core.streams.package import assemble
from tde_core.streams.single_phase import single_phase_property

PHASES = [
    ("nrtl", ["methanol", "water", "acetone"], "Liquid", 320.0, 2e5),
    ("nrtl", ["methanol", "water", "acetone"], "Vapor", 400.0, 2e5),
    ("ideal", ["methanol", "water", "acetone"], "Liquid", 320.0, 2e5),
    ("peng-robinson", ["ethane", "butane", "toluene"], "Liquid", 290.0, 6e6),
    ("peng-robinson", ["ethane", "butane", "toluene"], "Vapor", 560.0, 2e6),
]
X = np.array([0.2, 0.5, 0.3])


@pytest.fixture(params=PHASES, ids=lambda row: f"{row[0]}-{row[2]}")
def phase(request, evaluator):
    model, names, state, T0, p0 = request.param
    package = assemble(evaluator, names, model)

    def value(name, T=T0, p=p0, x=X):
        found = single_phase_property(package, name, state, np.array([T]), np.array([p]), np.array([x]))
        assert not found.status.any()
        return np.squeeze(found.value)

    return value, T0, p0


def test_gibbs_duhem(phase):
    value, _, _ = phase
    step = 1e-5 * np.array([1, -3, 2])
    change = np.log(value("fugacityCoefficient", x=X + step) / value("fugacityCoefficient", x=X - step))
    assert abs(X @ change) < 1e-12 + 1e-6 * np.abs(change).max()


def test_heat_enters_enthalpy_and_entropy_alike(phase):
    value, T, _ = phase
    dh, ds = (value(name, T=T + 0.1) - value(name, T=T - 0.1) for name in ("enthalpy", "entropy"))
    assert dh > 0 and dh == pytest.approx(T * ds, rel=1e-4)


def test_gibbs_energy_follows_the_fugacities(phase):
    value, T, p = phase
    g, ln_f = (
        np.array(column)
        for column in zip(
            *(
                (
                    value("enthalpy", p=at) - T * value("entropy", p=at),
                    X @ np.log(at * value("fugacityCoefficient", p=at)),
                )
                for at in (p, 1.3 * p)
            ),
            strict=True,
        )
    )
    assert np.diff(g) == pytest.approx(R * T * np.diff(ln_f), rel=1e-5, abs=1e-4)


def test_gibbs_helmholtz(phase):
    value, T, _ = phase
    slope = np.diff([value("excessGibbsEnergy", T=t) / t for t in (T - 0.01, T + 0.01)])[0] / 0.02
    assert value("excessEnthalpy") == pytest.approx(-(T**2) * slope, rel=1e-5, abs=1e-3)


def test_the_pure_limit(phase):
    value, _, _ = phase
    assert value("activityCoefficient", x=[0, 1, 0])[1] == pytest.approx(1, abs=1e-12)
    assert value("excessEnthalpy", x=[0, 1, 0]) == pytest.approx(0, abs=1e-9)


def test_nrtl_agrees_with_thermo():
    A, B, C, T = np.array([0.3, 1.4]), np.array([0.8, -1.1]), np.array([-2.0, 3.0]), 361.0

    def matrix(pair):
        return [[0, pair[0]], [pair[1], 0]]

    T0 = nrtl.T_CENTRE
    terms = {
        "tau_as": A - B - C - C * np.log(T0),
        "tau_bs": (B + C) * T0,
        "tau_es": C,
        "alpha_cs": [0.35, 0.35],
    }
    theirs = NRTL(T=T, xs=[0.2, 0.8], **{name: matrix(pair) for name, pair in terms.items()})
    ours = nrtl.binary_ln_gamma([*A, *B, *C, 0.35], np.array([T]), np.array([0.2]))
    assert np.exp(ours[0]) == pytest.approx(theirs.gammas(), rel=1e-12)
