import numpy as np
import pytest

from core.streams.test_flashing import flash
from tde_core.constants import ATMOSPHERE
from tde_core.equilibrium import flashes
from tde_core.streams import flashing
from tde_core.streams.package import assemble


@pytest.mark.parametrize(("organic", "measured"), [("toluene", 357.3), ("benzene", 342.4)])
def test_a_heteroazeotrope_has_a_flat_line_and_keeps_its_labels(evaluator, organic, measured):
    package, x = assemble(evaluator, ["water", organic], "nrtl"), np.linspace(0.05, 0.95, 19)
    bubble, dew = (
        flashing.flash(
            package, np.column_stack([x, 1 - x]), {"p": ATMOSPHERE + 0 * x, "vapor_fraction": end + 0 * x}
        )
        for end in (0, 1)
    )
    assert np.all(dew.T >= bubble.T - 1e-7) and np.ptp(bubble.T) < 1e-6
    assert bubble.T[0] == pytest.approx(measured, abs=0.7)
    assert np.all(bubble.x2[:, 0] > 0.99) and np.all(bubble.x[:, 0] < 0.05)


def test_boiling_starts_from_the_two_liquids_of_just_below(evaluator):
    package = assemble(evaluator, ["water", "aniline"], "nrtl")
    bubble = flash(package, [1, 1], p=ATMOSPHERE, vapor_fraction=0.0)
    below = flash(package, [1, 1], p=ATMOSPHERE, T=bubble.T - 1e-4)
    assert below.vapor_fraction[0] == 0 and 0 < below.second_liquid_fraction[0] < 1
    assert np.hstack([bubble.x, bubble.x2]) == pytest.approx(np.hstack([below.x, below.x2]), abs=1e-5)


def test_heating_two_liquids_stays_on_the_three_phase_line_until_one_is_gone(evaluator):
    package = assemble(evaluator, ["water", "toluene"], "nrtl")
    ends = flash(package, [1, 3], p=ATMOSPHERE, vapor_fraction=[0.0, 1.0])
    found = flash(package, [1, 3], p=ATMOSPHERE, h=np.linspace(*ends.h, 40)[1:-1])
    has_water = found.second_liquid_fraction > 0
    assert found.ok.all() and 5 < has_water.sum() < 30 and np.all(np.diff(found.vapor_fraction) > 0)
    assert found.T[has_water] == pytest.approx(ends.T[0], abs=1e-6)


def test_solids_and_supercritical_components_are_flagged(evaluator):
    cold = flash(assemble(evaluator, ["ethanol", "benzene"], "nrtl"), [1, 1], T=[150.0, 300.0], p=2.2e6)
    assert cold.solid[0, 1] and not cold.solid[1].any()
    gas = assemble(evaluator, ["methane", "carbon dioxide"], "auto")
    # At 180 K the sublimation pressure of carbon dioxide is 27.6 kPa.
    frost = [flash(gas, [1 - y, y], T=180.0, p=1e5) for y in (0.15, 0.45)]
    assert [found.solid[0, 1] for found in frost] == [False, True]
    assert flash(gas, [1, 1], T=250.0, p=1e5).supercritical.tolist() == [[True, False]]


def test_a_feed_on_the_spinodal_splits_like_any_other(evaluator):
    package = assemble(evaluator, ["water", "toluene"], "nrtl")
    x = np.linspace(0.02, 0.98, 20_001)
    found = flashes.flash(package.table, np.column_stack([x, 1 - x]), {"T": 0 * x + 320, "p": 0 * x + 2e5})
    assert not found.status.any()
    assert np.ptp(found.x[:, 0]) < 1e-8


def test_every_feed_has_its_bubble_point(evaluator):
    random = np.random.default_rng(0)
    x, T = 1 / (1 + np.exp(random.uniform(4, 8, 1500))), random.uniform(300, 400, 1500)
    models = assemble(evaluator, ["benzene", "water"], "nrtl").table
    assert not flashes.flash(
        models, np.column_stack([x, 1 - x]), {"T": T, "vapor_fraction": 0 * T}
    ).status.any()
