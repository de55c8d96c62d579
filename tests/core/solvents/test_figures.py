import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq
from thermo import unifac

from tde_core.compounds.identity import Compound
from tde_core.constants import R
from tde_core.evaluation.binary.measurements import fractions, from_logit
from tde_core.evaluation.results import Pure
from tde_core.models.model import constant
from tde_core.solvents import crystal, figures, mixing, pools
from tde_core.solvents.classes import classes_of
from tde_core.solvents.mixing import GRID, Mixing


def margules(A, doubt=0.1):
    ln_gamma = A * fractions(from_logit(GRID))[:, ::-1] ** 2
    return Mixing(ln_gamma, np.full(ln_gamma.shape, doubt), "experimental", "margules", False)


@given(st.floats(-3, 1.6), st.floats(-40, -0.2))
def test_the_saturated_liquid_has_the_crystals_activity(A, ln_a):
    found = figures.saturation(margules(A), ln_a, 0.0).fraction()
    exact = brentq(lambda ln_x: ln_x + A * (1 - np.exp(ln_x)) ** 2 - ln_a, -60, 0)
    assert found.value == pytest.approx(np.exp(exact), rel=5e-3)
    assert 0 < found.low < found.value < found.high < 1


def test_of_two_saturated_liquids_the_stable_one_is_given():
    # With A = 3 the liquids have x = 0.0707 and 0.9293, where each activity is 0.9433.
    lean, rich = (figures.saturation(margules(3), np.log(a), 0.0).fraction().value for a in (0.93, 0.955))
    assert lean < 0.0707 and rich > 0.9293
    assert margules(2.1).splits and not margules(1.9).splits


def test_the_crystals_activity_follows_gibbs_helmholtz_through_a_transition():
    given = {
        "normalFreezingPoint": 400.0,
        "heatOfFusionAtNormalFreezingPoint": 20e3,
        "solidTransitionTemperature": 340.0,
        "heatOfSolidTransition": 3e3,
    }
    pure = Pure(
        Compound("", ("made",)),
        0.2,
        {name: constant(v, 1e-3 * v, "experimental") for name, v in given.items()},
    )

    def slope(T):
        return (20e3 + 25 * (T - 400) + 3e3 * (T < 340)) / (R * T**2)

    for T in (300.0, 360.0):
        assert crystal.ln_activity(pure, T)[0] == pytest.approx(
            quad(slope, 400, T, points=[340])[0], rel=1e-8
        )


def test_a_prediction_is_the_mean_of_thermos_two_modified_unifacs(evaluator):
    first, second = (
        pools.described(evaluator, evaluator.resolve(name)) for name in ("naphthalene", "ethanol")
    )
    found = mixing.predicted(first, second, 300.0)
    tables = {
        "unifac-dortmund": (unifac.DOUFSG, unifac.DOUFIP2016),
        "unifac-nist-modified": (unifac.NISTUFSG, unifac.NISTUFIP),
    }
    each = [
        unifac.UNIFAC.from_subgroups(
            300.0, [0.0, 1.0], [dict(one.groups[name]) for one in (first, second)], *known, version=1
        )
        for name, known in tables.items()
    ]
    assert found.dilute(0)[0] == pytest.approx(np.mean([np.log(one.gammas()[0]) for one in each]), rel=1e-8)


def test_a_fitted_pair_gives_its_true_coefficients_in_either_order(evaluator):
    keys = [evaluator.resolve(name).key for name in ("methanol", "water")]
    there, back = mixing.fitted(evaluator, *keys, 313.15), mixing.fitted(evaluator, *keys[::-1], 313.15)
    assert [there.dilute(0)[0], there.dilute(1)[0]] == pytest.approx([1.0, 0.7], abs=0.06)
    assert back.dilute(1) == pytest.approx(there.dilute(0))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ethyl acetate", {"ester"}),
        ("anisole", {"aromatic", "ether"}),
        ("acetic acid", {"acid"}),
        ("N,N-dimethylformamide", {"amide"}),
        ("nitrobenzene", {"aromatic", "nitro"}),
        ("pyridine", {"aromatic", "amine"}),
        ("toluene", {"aromatic", "hydrocarbon"}),
        ("2-chloroethanol", {"alcohol", "halogenated"}),
        ("water", {"inorganic"}),
    ],
)
def test_classes(evaluator, name, expected):
    assert set(classes_of(evaluator.resolve(name))) == expected
