import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from thermo import NRTL, PRMIX, RKMIX, UNIQUAC, Wilson

from tde_core.constants import R
from tde_core.evaluation import tables
from tde_core.evaluation.binary.on_demand import equipped
from tde_core.models import liquid, mixture, table
from tde_core.models.table import GAS_MODELS, LIQUID, LIQUID_MODELS, VAPOR
from tde_core.streams.flashing import flash
from tde_core.streams.package import assemble

SIZES = {"r1": 2.1, "q1": 1.97, "r2": 0.92, "q2": 1.4, "alpha": 0.3}


def parameters(equation, seed=0):
    random = np.random.default_rng(seed)
    return [SIZES.get(name, random.uniform(-0.6, 0.9)) for name in liquid.PARAMETER_NAMES[equation]]


def ln_gamma(equation, values, T, x1):
    models = liquid.binary_tables(equation, np.array([values]))
    return liquid.binary_ln_gammas(models, np.array([T]), np.array([[x1, 1 - x1]]))[0, 0]


def ternary(evaluator, equation="nrtl", gas="virial", names=("acetic acid", "water", "propanoic acid")):
    return tables.build(
        table.ACTIVITY, equipped(evaluator, list(map(evaluator.pure, names)), gas), equation, gas
    )


def ln_phi(models, T, p, x, state):
    return mixture.ln_phis(
        models, np.array([T], float), np.array([p], float), np.array([x]) / np.sum(x), state
    )[0]


def assert_gibbs_duhem(models, state):
    x, step = np.array([0.2, 0.5, 0.3]), 1e-6 * np.array([1.0, -3.0, 2.0])
    change = ln_phi(models, 400, 1e5, x + step, state) - ln_phi(models, 400, 1e5, x - step, state)
    assert abs(x @ change) < 1e-6 * np.abs(change).max() + 1e-15


@pytest.mark.parametrize("equation", ["nrtl", "wilson", "uniquac"])
def test_local_composition_models_agree_with_thermo(equation):
    values, T, t = parameters(equation), 362.0, 330 / 362
    named = dict(zip(liquid.PARAMETER_NAMES[equation], values, strict=True))
    terms = dict(zip("ABCDE", (1, t - 1, t - 1 - np.log(t), 1 / t - 1, t * t - 1), strict=True))
    first, second = (sum(named[name + pair] * term for name, term in terms.items()) for pair in ("12", "21"))
    theta, state = [[0, first], [second, 0]], {"T": T, "xs": [0.3, 0.7]}
    referee = {
        "nrtl": lambda: NRTL(**state, tau_as=theta, alpha_cs=[[0, 0.3], [0.3, 0]]),
        "wilson": lambda: Wilson(**state, lambda_as=theta),
        "uniquac": lambda: UNIQUAC(**state, rs=[2.1, 0.92], qs=[1.97, 1.4], tau_as=theta),
    }[equation]()
    assert ln_gamma(equation, values, T, 0.3) == pytest.approx(np.log(referee.gammas()), abs=1e-12)


def test_van_laar_and_margules_give_the_papers_gibbs_energies():
    x = np.array([0.3, 0.7])
    assert x @ ln_gamma("van-laar", [1.6, 0.9], 330, 0.3) == pytest.approx(
        1.6 * 0.9 * 0.21 / (x @ [1.6, 0.9])
    )
    series = np.polynomial.polynomial.polyval(-0.4, [1.0, 0.5, -0.3, 0.2])
    assert x @ ln_gamma("margules", [1.0, 0.5, -0.3, 0.2], 330, 0.3) == pytest.approx(0.21 * series)
    assert np.abs([ln_gamma("van-laar", [0.5, -0.5], 330, x1) for x1 in np.linspace(0, 1, 101)]).max() < 0.51


@pytest.mark.parametrize("equation", LIQUID_MODELS)
def test_a_ternary_obeys_gibbs_duhem_and_holds_its_binaries_in_either_order(evaluator, equation):
    models, ideal = ternary(evaluator, equation), ternary(evaluator)
    for seed, (i, j) in enumerate([(0, 1), (1, 2), (2, 0)]):
        tables.set_pair(models, i, j, parameters(equation, seed))
    assert_gibbs_duhem(models, LIQUID)
    found = ln_phi(models, 350, 1e5, [0.6, 0, 0.4], LIQUID) - ln_phi(ideal, 350, 1e5, [0.6, 0, 0.4], LIQUID)
    assert found[[2, 0]] == pytest.approx(ln_gamma(equation, parameters(equation, 2), 350, 0.4), abs=1e-12)


@pytest.mark.parametrize("equation", LIQUID_MODELS)
def test_a_compound_alone_is_an_ideal_liquid(evaluator, equation):
    alone, ideal = (ternary(evaluator, name, names=["water"]) for name in (equation, "nrtl"))
    assert ln_phi(alone, 350, 1e5, [1], LIQUID) == pytest.approx(ln_phi(ideal, 350, 1e5, [1], LIQUID))


@pytest.mark.parametrize("gas", GAS_MODELS)
def test_a_gas_obeys_gibbs_duhem_and_boils_each_pure_liquid_at_its_vapor_pressure(evaluator, gas):
    models = ternary(evaluator, gas=gas)
    assert_gibbs_duhem(models, VAPOR)
    boiling = evaluator.pure("acetic acid").model("normalBoilingPoint").value
    liquid_, vapor = (ln_phi(models, boiling, 101325, [1, 0, 0], state)[0] for state in (LIQUID, VAPOR))
    assert liquid_ == pytest.approx(vapor, abs=1e-5)
    for p in (1e6, 1e7, 5e7):
        assert ln_phi(models, 300, p, [0, 1, 0], LIQUID)[1] < ln_phi(models, 300, p, [0, 1, 0], VAPOR)[1]


@pytest.mark.parametrize(("gas", "referee"), [("redlich-kwong", RKMIX), ("peng-robinson", PRMIX)])
def test_cubic_gases_agree_with_thermo(evaluator, gas, referee):
    models, y = ternary(evaluator, gas=gas, names=("hexane", "benzene", "water")), [0.3, 0.5, 0.2]
    constants = {"Tcs": table.TC, "Pcs": table.PC, "omegas": table.OMEGA}
    expected = referee(T=450, P=6e5, zs=y, **{name: models[:, at].tolist() for name, at in constants.items()})
    assert ln_phi(models, 450, 6e5, y, VAPOR) == pytest.approx(expected.lnphis_g, abs=1e-10)


@pytest.mark.parametrize("name", ["water", "benzene", "acetone", "toluene"])
def test_hayden_oconnell_gives_the_second_virial_coefficients_of_reference_equations(evaluator, name):
    models = ternary(evaluator, gas="hayden-oconnell", names=[name])
    B = ln_phi(models, 420, 100, [1], VAPOR)[0] * R * 420 / 100
    assert pytest.approx(PropsSI("Bvirial", "T", 420, "P", 100, name), rel=0.15) == B


def test_the_liquids_fugacity_rises_with_pressure_by_its_volume(evaluator):
    models = ternary(evaluator, gas="ideal", names=["water"])
    low, high = (ln_phi(models, 300, p, [1], LIQUID)[0] + np.log(p) for p in (1e5, 1.01e7))
    assert high - low == pytest.approx(18.07e-6 * 1e7 / (R * 300), rel=0.002)


def test_acetic_acid_boils_as_dimers(evaluator):
    package = assemble(evaluator, ["acetic acid"], "auto")
    ends = flash(
        package, np.ones((2, 1)), {"p": np.full(2, 101325.0), "vapor_fraction": np.array([0.0, 1.0])}
    )
    # The calorimetric 23.7 kJ/mol; without dimers the slope of the vapor pressure gives 38.
    assert ends.h[1] - ends.h[0] == pytest.approx(23700, rel=0.06)
    assert not package.warnings
