import numpy as np
import pytest

from core.streams.test_flashing import flash
from tde_core.errors import InvalidInput
from tde_core.streams import draws, envelopes
from tde_core.streams.opening import Recipe, open_package
from tde_core.streams.single_phase import single_phase_property

POLAR = Recipe(("methanol", "water", "acetone"), "nrtl")
GAS = Recipe(("methane", "propane"), "peng-robinson")


@pytest.mark.parametrize(
    ("recipe", "z", "T"),
    [pytest.param(POLAR, [0.3, 0.5, 0.2], 315.0, marks=pytest.mark.slow), (GAS, [0.2, 0.8], 270.0)],
)
def test_the_uncertainty_matches_monte_carlo(evaluator, recipe, z, T):
    package = open_package(evaluator, recipe)
    linear = flash(package, z, True, T=T, vapor_fraction=0.0)
    sampled = [flash(draws.drawn(package, 1, index), z, T=T, vapor_fraction=0.0) for index in range(150)]
    for name in ("p", "y"):
        values = np.array([getattr(found, name).flat[0] for found in sampled])
        centre, uncertainty = (getattr(states, name).flat[0] for states in (linear, linear.uncertainty))
        assert 2 * values.std() == pytest.approx(uncertainty, rel=0.2)
        assert abs(values.mean() - centre) < 0.25 * uncertainty


def test_a_draw_is_the_same_in_every_package(evaluator):
    whole, part = (
        draws.drawn(open_package(evaluator, recipe), 7, 3)
        for recipe in (POLAR, Recipe(("water", "methanol"), "nrtl"))
    )
    given = {"T": 320.0, "vapor_fraction": 0.0}
    assert flash(whole, [1, 3, 0], **given).p == pytest.approx(flash(part, [3, 1], **given).p, rel=1e-9)
    assert (
        flash(draws.drawn(open_package(evaluator, POLAR), 7, 4), [1, 3, 0], **given).p
        != flash(whole, [1, 3, 0], **given).p
    )


def test_the_budget_adds_up_and_points_to_the_unmeasured_pair(evaluator):
    found = flash(open_package(evaluator, POLAR), [0.3, 0.5, 0.2], True, T=315.0, vapor_fraction=0.0)
    parts = {source: part.p[0] for source, part in found.budget.items()}
    assert parts.keys() == {(0,), (1,), (2,), (0, 1), (0, 2), (1, 2)}
    assert np.hypot.reduce(list(parts.values())) == pytest.approx(found.uncertainty.p[0])
    assert max(parts, key=parts.get) == (1, 2)


def test_a_stated_variation_counts_as_the_change_that_it_makes(evaluator):
    package = open_package(evaluator, Recipe(("methanol", "water"), "nrtl"))
    found = flash(package, [3, 7], variations={"T": 0.5, "z": 0.01}, T=315.0, vapor_fraction=0.0)
    by_T = flash(package, [3, 7], T=[314.75, 315.25], vapor_fraction=0.0).p
    by_z = [flash(package, [x, 1 - x], T=315.0, vapor_fraction=0.0).p[0] for x in (0.295, 0.305)]
    assert [found.budget[name].p[0] for name in "Tz"] == pytest.approx([np.ptp(by_T), np.ptp(by_z)], rel=2e-3)
    with pytest.raises(InvalidInput, match="'p' is not among the inputs"):
        flash(package, [3, 7], variations={"p": 1.0}, T=315.0, vapor_fraction=0.0)


def test_the_density_of_a_cubic_liquid_owns_up_to_its_error(evaluator):
    package = open_package(evaluator, Recipe(("water",), "peng-robinson"))
    at = (np.array([300.0]), np.array([1e5]), np.ones((1, 1)))
    found = single_phase_property(package, "volume", "Liquid", *at, True, "Mass").values
    assert 1e-4 < abs(found.value[0, 0] - 1 / 996.56) < found.uncertainty[0, 0]


def test_an_envelopes_uncertainty_is_that_of_the_flashes_on_it(evaluator):
    package = open_package(evaluator, GAS)
    found = envelopes.trace(package, np.array([0.2, 0.8]), True)
    rows = found.p < 4e6
    points = flash(package, [0.2, 0.8], True, p=found.p[rows], vapor_fraction=found.vapor_fraction[rows])
    assert found.T[rows] == pytest.approx(points.T) and found.stable.all()
    assert found.T_uncertainty[rows] == pytest.approx(points.uncertainty.T, rel=0.02)
    assert found.critical_points.shape == (1, 2) and np.all(
        found.critical_uncertainties < 0.1 * found.critical_points
    )
