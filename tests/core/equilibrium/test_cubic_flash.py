import numpy as np
import pytest

from core.equilibrium.cubics import FLUIDS, cubic, flash, peer
from tde_core.equilibrium.workspace import Status
from tde_core.errors import Unsupported
from tde_core.models import mixture, table

T, P, VF, H, S = range(5)
NATURAL_GAS = ["methane", "ethane", "propane", "butane", "pentane"], [0.5, 0.2, 0.15, 0.1, 0.05]


def test_agrees_with_thermo_in_split_composition_and_residual_enthalpy():
    names, z = NATURAL_GAS
    random, theirs = np.random.default_rng(0), peer(names, 0.03)
    states = {"T": random.uniform(200, 350, 40), "p": random.uniform(5e5, 9e6, 40)}
    found = flash(cubic(names, 0.03), z, **states)
    assert 10 < np.sum((found.variables[:, VF] > 0) & (found.variables[:, VF] < 1)) < 40
    for k, state in enumerate(found.variables):
        expected = theirs.flash(zs=z, T=state[T], P=state[P])
        residual = sum(
            beta * phase.H_dep() for beta, phase in zip(expected.betas, expected.phases, strict=True)
        )
        assert state[H] == pytest.approx(residual, rel=1e-5)
        if expected.phase_count == 2:
            vapor = max(range(2), key=lambda i: expected.phases[i].V())
            assert state[VF] == pytest.approx(expected.betas[vapor], abs=1e-5)
            assert found.y[k] == pytest.approx(expected.phases[vapor].zs, abs=1e-5)


def test_a_nearly_pure_fluid_has_its_narrow_two_phase_band():
    mix, z = cubic(["butane", "pentane", "hexane", "heptane"], 0.0174), [0.998332, 0.001668, 8e-11, 1e-15]
    edges = flash(mix, z, p=1.98555e6, vapor_fraction=[0, 1])
    assert edges.variables[:, T] == pytest.approx([386.7710, 386.8042], abs=2e-4)
    hot = flash(mix, z, p=1.98555e6, T=416.66)
    assert hot.variables[0, VF] == 1 and np.isnan(hot.x).all()


def test_saturation_just_under_the_critical_pressure_has_two_distinct_phases():
    Tc, pc, _ = FLUIDS["propane"]
    found = flash(cubic(["propane"]), [1], p=[pc - 1000, pc - 1000, pc + 1000], vapor_fraction=[0, 1, 0])
    assert found.status.tolist() == [Status.OK, Status.OK, Status.NO_SOLUTION]
    assert Tc - 0.05 < found.variables[0, T] < Tc
    assert found.variables[1, H] - found.variables[0, H] > 50


@pytest.mark.parametrize("p", [4e6, 8e6, 12e6])
def test_a_bubble_point_is_never_two_identical_phases(p):
    found = flash(cubic(["nitrogen", "hydrogen", "ammonia"]), [1, 1, 1], p=p, vapor_fraction=0)
    assert found.status[0] != Status.OK or np.abs(found.y - found.x).max() > 0.01
    assert (found.status[0] == Status.OK) == np.isfinite(found.variables[0, T])


def test_an_absent_component_changes_nothing_and_stays_absent():
    given = {"T": 250.0, "vapor_fraction": [0, 1]}
    three = flash(cubic(["propane", "butane", "hexane"]), [0.5, 0.5, 0], **given)
    two = flash(cubic(["propane", "butane"]), [0.5, 0.5], **given)
    assert three.variables == pytest.approx(two.variables, rel=1e-9)
    assert not three.x[:, 2].any() and not three.y[:, 2].any()


def test_carbon_dioxide_with_some_propane_is_vapor_at_room_temperature():
    assert flash(cubic(["carbon dioxide", "propane"]), [0.9, 0.1], T=295.0, p=3e6).variables[0, VF] == 1


@pytest.mark.parametrize(
    ("names", "temperatures", "pressures"),
    [
        (NATURAL_GAS[0], (150, 400), (1e5, 1.4e7)),
        (["methane", "decane"], (250, 620), (1e5, 4e7)),
        (["carbon dioxide", "ethane"], (220, 305), (5e5, 7e6)),
        (["butane", "pentane"], (420, 470), (3e6, 4e6)),
    ],
)
def test_random_states_balance_and_are_stable(names, temperatures, pressures):
    random, mix = np.random.default_rng(1), cubic(names, 0.1 * ("carbon dioxide" in names))
    z = random.dirichlet(np.ones(len(names)), 300)
    found = flash(
        mix, z, T=random.uniform(*temperatures, 300), p=np.exp(random.uniform(*np.log(pressures), 300))
    )
    assert not found.status.any()
    beta = found.variables[:, [VF]]
    assert beta * np.nan_to_num(found.y) + (1 - beta) * np.nan_to_num(found.x) == pytest.approx(z, abs=1e-10)
    for state, x, y in zip(found.variables, found.x, found.y, strict=True):
        trials = np.vstack(
            [[phase for phase in (x, y) if phase[0] > 0], random.dirichlet(np.ones(len(x)), 200)]
        )
        at = (np.full(len(trials), state[T]), np.full(len(trials), state[P]))
        potentials = np.log(trials) + mixture.ln_phis(mix, *at, trials, table.STABLE)
        assert (trials * (potentials - potentials[0])).sum(axis=1).min() > -1e-8
        if 0 < state[VF] < 1:
            assert potentials[1] == pytest.approx(potentials[0], abs=1e-8)


def test_one_bad_state_does_not_spoil_its_batch():
    z = [[1, 1], [1, -1], [0, 0], [np.nan, 1], [1, 1], [1, 1], [2, 2]]
    found = flash(cubic(["propane", "butane"]), z, T=[280, 280, 280, 280, -5, 1e6, 280], p=3e5)
    assert found.status.tolist() == [0, *[Status.INVALID_STATE] * 4, Status.OUT_OF_RANGE, 0]
    assert np.isnan(found.variables[1:6, VF]).all()
    assert found.variables[0].tolist() == found.variables[6].tolist()


def test_an_unsupported_pair_of_variables_is_named():
    with pytest.raises(Unsupported, match="It was given h, s"):
        flash(cubic(["propane"]), [1], h=0.0, s=0.0)
