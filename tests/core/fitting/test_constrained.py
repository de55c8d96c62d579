import numpy as np
import pytest

from tde_core.fitting.constrained import adjust
from tde_core.models.model import Model


def flat(ln_value, spread):
    constants = {"T_scale": 300.0, "T_low": 200.0, "T_high": 400.0}
    return Model("log-polynomial", (ln_value,), ((spread**2,),), "experimental", (200.0, 400.0), constants)


def equal(trial):
    return (trial.ln("a", 300) - trial.ln("b", 300)) / 1e-6


def test_an_identity_gives_the_weighted_mean_and_its_variance():
    found = adjust({"a": flat(0.0, 0.1), "b": flat(1.0, 0.2)}, [equal], [])
    for model in found.models.values():
        assert model.value == pytest.approx(0.2, abs=1e-5)
        assert model.covariance[0][0] == pytest.approx(0.008, rel=1e-3)
    assert found.moves == pytest.approx({"a": 2.0, "b": 4.0}, rel=1e-3)
    assert found.cost == pytest.approx(20, rel=1e-3)


def test_a_curve_without_uncertainty_does_not_yield():
    found = adjust({"a": flat(0.0, 0.0), "b": flat(1.0, 0.2)}, [equal], [])
    assert found.models["a"].value == 0
    assert found.models["b"].value == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(("least", "expected"), [(0.15, 0.15), (-1.0, 0.0)])
def test_a_bound_moves_only_a_curve_that_breaks_it_and_leaves_its_covariance(least, expected):
    def above(trial):
        return np.maximum(least - trial.ln("a", 300), 0) / 1e-4

    found = adjust({"a": flat(0.0, 0.1)}, [], [above]).models["a"]
    assert found.value == pytest.approx(expected, abs=1e-4)
    assert found.covariance[0][0] == pytest.approx(0.01)
