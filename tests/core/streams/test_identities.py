"""Thermodynamic identities, for every model. A new model is one more row."""

import numpy as np
import pytest

from tde_core.constants import R
from tde_core.errors import NotAvailable
from tde_core.streams import catalogue
from tde_core.streams.opening import Recipe, open_package
from tde_core.streams.single_phase import single_phase_property

POLAR, ACIDIC, OILY = (
    ("methanol", "water", "acetone"),
    ("acetic acid", "water", "acetone"),
    ("ethane", "butane", "toluene"),
)
MODELS = [
    # model, gas, compounds, phase, T, p
    ("nrtl", "virial", POLAR, "Liquid", 320.0, 2e5),
    ("uniquac", "virial", POLAR, "Liquid", 320.0, 2e5),
    ("wilson", "virial", POLAR, "Liquid", 320.0, 2e5),
    ("van-laar", "virial", POLAR, "Liquid", 320.0, 2e5),
    ("margules", "virial", POLAR, "Liquid", 320.0, 2e5),
    ("ideal", "virial", POLAR, "Liquid", 320.0, 2e5),
    ("ideal", "ideal", POLAR, "Vapor", 400.0, 2e5),
    ("ideal", "virial", POLAR, "Vapor", 400.0, 2e5),
    ("ideal", "redlich-kwong", POLAR, "Vapor", 400.0, 2e5),
    ("ideal", "peng-robinson", POLAR, "Vapor", 400.0, 2e5),
    ("ideal", "hayden-oconnell", ACIDIC, "Vapor", 400.0, 1e5),
    ("peng-robinson", "auto", OILY, "Liquid", 290.0, 6e6),
    ("peng-robinson", "auto", OILY, "Vapor", 560.0, 1e6),
]
X = np.array([0.2, 0.5, 0.3])


class State:
    def __init__(self, package, phase, T, p):
        self.package, self.phase, self.T, self.p = package, phase, T, p

    def __call__(self, name, T=None, p=None, x=X, **options):
        at = (np.array([T or self.T]), np.array([p or self.p]), np.array([x]))
        found = single_phase_property(self.package, name, self.phase, *at, **options)
        assert not found.values.status.any(), name
        return found.values.value.reshape(found.shape)


@pytest.fixture(params=MODELS, ids=lambda row: f"{row[0]}-{row[1]}-{row[3]}")
def state(request, evaluator):
    model, gas, names, *where = request.param
    return State(open_package(evaluator, Recipe(names, model, gas)), *where)


def test_gibbs_duhem(state):
    slopes = state("logFugacityCoefficient.Dmoles")
    assert slopes @ X == pytest.approx(0, abs=1e-7)
    assert slopes == pytest.approx(slopes.T, abs=1e-7)


def test_gibbs_energy_is_h_minus_ts_and_follows_the_fugacities(state):
    assert state("gibbsEnergy") == pytest.approx(state("enthalpy") - state.T * state("entropy"))
    other = np.array([0.6, 0.1, 0.3])
    change = state("gibbsEnergy.Dmoles", x=other) - state("gibbsEnergy.Dmoles")
    assert change == pytest.approx(
        R * state.T * (state("logFugacity", x=other) - state("logFugacity")), abs=0.01
    )


def test_heat_capacity_is_the_slope_of_enthalpy_and_of_entropy(state):
    dh, ds = (state(name, T=state.T + 0.1) - state(name, T=state.T - 0.1) for name in ("enthalpy", "entropy"))
    assert dh / 0.2 == pytest.approx(state("heatCapacityCp"), rel=1e-4)
    assert state.T * ds / 0.2 == pytest.approx(state("heatCapacityCp"), rel=1e-4)


def test_maxwell_relations(state):
    # An activity model's Poynting term has the pure volumes alone.
    has_excess = state.phase == "Liquid" and state.package.model != "peng-robinson"
    v, slope = (
        state(f"volume{of}") - has_excess * state(f"excessVolume{of}") for of in ("", ".Dtemperature")
    )
    assert state("gibbsEnergy.Dpressure") == pytest.approx(v, rel=1e-4)
    assert state("entropy.Dpressure") == pytest.approx(-slope, rel=3e-3)
    # Entropy has an arbitrary zero; the slope of the ideal gas's tabulated enthalpy is good to 1e-5 of cp.
    assert state("gibbsEnergy.Dtemperature") == pytest.approx(
        -state("entropy"), abs=2e-5 * state("heatCapacityCp")
    )


def test_gibbs_helmholtz(state):
    assert state("excessGibbsEnergy.Dtemperature") == pytest.approx(
        -state("excessEntropy"), rel=1e-4, abs=1e-6
    )


def test_the_pure_limit(state):
    alone = State(state.package.part([1]), state.phase, state.T, state.p)
    assert state("activityCoefficient", x=[0, 1, 0])[1] == pytest.approx(1, abs=1e-12)
    for name in ("enthalpy", "entropy", "volume"):
        assert state(name, x=[1e-12, 1, 0]) == pytest.approx(alone(name, x=[1]), rel=1e-8)


def test_the_order_of_components_is_immaterial(state, evaluator):
    order, package = [2, 0, 1], state.package
    names = tuple(package.pures[i].identifier for i in order)
    other = State(
        open_package(evaluator, Recipe(names, package.model, package.gas)), state.phase, state.T, state.p
    )
    assert other("fugacity", x=X[order]) == pytest.approx(state("fugacity")[order], rel=1e-12)
    assert other("enthalpy", x=X[order]) == pytest.approx(state("enthalpy"), rel=1e-9)


def test_each_derivative_against_wider_differences(state):
    checked = 0
    for name, described in catalogue.SINGLE_PHASE.items():
        try:
            value = state(name)
        except NotAvailable:
            continue
        checked += 1
        # Heat capacities and their kin are differences themselves, and so rougher.
        noise = 1e-3 * (np.abs(value).max() + 1e-3 * R * state.T * ("J/mol" in described.unit)) + 1e-9
        noise += 1e-6 * R * (described.unit == "J/(mol K)")
        noise *= 2 if name.startswith("heatCapacity") else 1
        for suffix, variable in (("Dtemperature", "T"), ("Dpressure", "p")):
            at = getattr(state, variable)
            wide = (state(name, **{variable: 1.002 * at}) - state(name, **{variable: 0.998 * at})) / 0.004
            assert at * state(f"{name}.{suffix}") == pytest.approx(wide, rel=0.01, abs=noise), (name, suffix)
        total = 1 if described.per_mole > 0 else 0
        for j, step in enumerate(0.002 * np.eye(3)):
            wide = (state(name, x=X + step) * 1.002**total - state(name, x=X - step) * 0.998**total) / 0.004
            assert state(f"{name}.Dmoles")[j] == pytest.approx(wide, rel=0.01, abs=noise), name
            assert state(f"{name}.DmolFraction")[j] == pytest.approx(
                wide - total * value, rel=0.01, abs=noise
            ), name
    assert checked > 20


def test_a_mass_basis(state):
    kilograms = state("molecularWeight") / 1000
    assert state("enthalpy", basis="Mass") == pytest.approx(state("enthalpy") / kilograms)
    assert state("density", basis="MASS") == pytest.approx(kilograms / state("volume"))
