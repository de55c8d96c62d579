from dataclasses import replace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from tde_core.constants import ATMOSPHERE
from tde_core.equilibrium.workspace import Status
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.streams import flashing
from tde_core.streams.package import assemble


def flash(package, z, uncertainty=False, variations=None, **given):
    columns = dict(zip(given, np.broadcast_arrays(*map(np.atleast_1d, given.values())), strict=True))
    count = len(next(iter(columns.values())))
    return flashing.flash(
        package, np.broadcast_to(np.array(z, float), (count, len(z))), columns, uncertainty, variations
    )


@pytest.mark.parametrize(
    ("name", "fluid"), [("water", "Water"), ("toluene", "Toluene"), ("ethane", "Ethane")]
)
def test_boiling_agrees_with_the_reference_equation_within_the_stated_uncertainty(evaluator, name, fluid):
    found = flash(assemble(evaluator, [name], "auto"), [1], True, p=ATMOSPHERE, vapor_fraction=[0.0, 1.0])
    T, liquid, vapor = (
        PropsSI(what, "P", ATMOSPHERE, "Q", Q, fluid) for what, Q in (("T", 0), ("Hmolar", 0), ("Hmolar", 1))
    )
    assert abs(found.T[0] - T) < found.uncertainty.T[0] < 1
    assert abs(np.ptp(found.h) - (vapor - liquid)) < found.uncertainty.h[0] < 0.05 * (vapor - liquid)


def test_ideal_gas_enthalpy_and_entropy_start_from_the_reference_state(evaluator):
    found = flash(assemble(evaluator, ["methane"], "auto"), [1], T=[298.15, 600.0], p=1e-3)
    h, s = (
        PropsSI(what, "T", np.array([298.15, 600]), "P", 1e-3, "Methane") for what in ("Hmolar", "Smolar")
    )
    assert found.h == pytest.approx(h - h[0], rel=1e-5, abs=1e-3)
    assert found.s == pytest.approx(s - s[0] - 8.314462618 * np.log(1e-3 / ATMOSPHERE), rel=1e-5)


@pytest.mark.parametrize("name", ["ethane", "water"])
def test_a_pure_fluid_half_way_through_boiling(evaluator, name):
    package = assemble(evaluator, [name], "auto")
    ends = flash(package, [1], p=ATMOSPHERE, vapor_fraction=[0.0, 1.0])
    middle = flash(package, [1], p=ATMOSPHERE, h=ends.h.mean())
    assert (middle.T[0], middle.vapor_fraction[0]) == pytest.approx((ends.T[0], 0.5), abs=1e-7)


@pytest.mark.parametrize("model", ["nrtl", "peng-robinson"])
@pytest.mark.parametrize("names", [["butane", "isopentane"], ["isopentane", "toluene"]])
def test_temperature_rises_with_enthalpy_across_both_boundaries(evaluator, names, model):
    package = assemble(evaluator, names, model)
    ends = flash(package, [1, 1], p=ATMOSPHERE, vapor_fraction=[0.0, 1.0])
    found = flash(package, [1, 1], p=ATMOSPHERE, h=np.linspace(ends.h[0] - 3000, ends.h[1] + 3000, 100))
    assert np.all(np.diff(found.T) > 0)
    is_boiling = (found.h > ends.h[0]) & (found.h < ends.h[1])
    assert np.array_equal(is_boiling, (found.vapor_fraction > 0) & (found.vapor_fraction < 1))


@given(
    z=st.lists(st.sampled_from([0, 1e-12, 0.01, 0.3, 1]), min_size=3, max_size=3).filter(any),
    T=st.floats(290, 420),
    p=st.floats(2e4, 4e5),
    order=st.permutations(range(3)),
)
def test_a_state_comes_back_by_every_route_and_in_any_order(evaluator, z, T, p, order):
    names = ["methanol", "water", "acetone"]
    package = assemble(evaluator, names, "nrtl")
    found = flash(package, z, T=T, p=p)
    assert found.ok.all()
    routes = [{"p": p, "h": found.h}, {"p": p, "s": found.s}]
    if 0 < found.vapor_fraction[0] < 1:
        routes += [
            {"p": p, "vapor_fraction": found.vapor_fraction},
            {"T": T, "vapor_fraction": found.vapor_fraction},
        ]
    shuffled = flash(assemble(evaluator, [names[i] for i in order], "nrtl"), [z[i] for i in order], T=T, p=p)
    for again in [shuffled, *(flash(package, z, **route) for route in routes)]:
        assert (again.T[0], again.p[0]) == pytest.approx((T, p), rel=1e-7)
        assert again.vapor_fraction == pytest.approx(found.vapor_fraction, abs=1e-6)


def test_the_uncertainty_matches_a_sampling_of_the_pairs_parameters(evaluator):
    package = assemble(evaluator, ["methanol", "water"], "nrtl")
    ((places, model),) = package.pairs.items()

    def bubble(pair, uncertainty=False):
        return flash(
            replace(package, pairs={places: pair}), [0.1, 0.9], uncertainty, T=310.0, vapor_fraction=0.0
        )

    # A tenth of the spread, to stay where the parameters act linearly.
    draws = np.random.default_rng(0).multivariate_normal(
        model.parameters, np.array(model.covariance) / 100, 300
    )
    sampled = 20 * np.std([bubble(replace(model, parameters=tuple(draw))).p[0] for draw in draws])
    certain = replace(model, covariance=np.zeros_like(model.covariance))
    with_pair, without = (bubble(pair, True).uncertainty.p[0] for pair in (model, certain))
    assert np.sqrt(with_pair**2 - without**2) == pytest.approx(sampled, rel=0.15)


def test_an_uncertain_enthalpy_makes_the_temperature_of_a_ph_flash_uncertain(evaluator):
    package = assemble(evaluator, ["water"], "nrtl")
    forward = flash(package, [1], True, T=330.0, p=1e5)
    back = flash(package, [1], True, h=forward.h, p=1e5)
    assert back.uncertainty.h[0] == 0
    assert back.uncertainty.T[0] == pytest.approx(forward.uncertainty.h[0] / 75.3, rel=0.1)


def test_a_liquid_below_its_melting_point_is_flagged(evaluator):
    found = flash(assemble(evaluator, ["water"], "auto"), [1], T=[260.0, 300.0], p=1e5)
    assert found.ok.all() and found.extrapolated.tolist() == [True, False]


def test_an_activity_model_refuses_a_supercritical_fluid_and_names_a_better_one(evaluator):
    package = assemble(evaluator, ["water"], "nrtl")
    assert flash(package, [1], T=700.0, p=[3e7, 6e7]).status.tolist() == [Status.OUT_OF_RANGE] * 2
    assert not flash(package, [1], T=700.0, vapor_fraction=0.0).ok[0]
    assert "peng-robinson" in flashing.explain(Status.OUT_OF_RANGE, package)


def test_a_pair_with_neither_data_nor_groups_is_refused_unless_ideal_is_asked_for(evaluator):
    with pytest.raises(NotAvailable, match=r"(?=.*hydrogen)(?=.*toluene).*peng-robinson"):
        assemble(evaluator, ["hydrogen", "toluene"], "nrtl")
    assert assemble(evaluator, ["hydrogen", "toluene"], "ideal").basis() == "predicted"
    assert assemble(evaluator, ["hydrogen", "toluene"], "auto").model == "peng-robinson"


def test_a_compound_given_twice_is_named(evaluator):
    with pytest.raises(InvalidInput, match="both water"):
        assemble(evaluator, ["water", "7732-18-5"], "auto")
