import numpy as np
import pytest
from thermo.interaction_parameters import IPDB

from core.binary.made_pairs import ACROSS, fates
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.binary import binodal
from tde_core.evaluation.binary.consistency import SWAPPED, WRONG_ENDS
from tde_core.evaluation.binary.measurements import from_logit
from tde_core.models.liquid import PARAMETER_NAMES
from tde_core.models.table import LIQUID_MODELS
from tde_core.streams.flashing import flash
from tde_core.streams.package import Package, assemble

MIXING = [0.1, 1.5, -0.5, -0.8, 0, 0, 0.3]
SPLITTING = [1.5, 1.3, 3.0, 3.0, 0, 0, 0.3]


def miss(pair, truth, T, x=ACROSS):
    state = np.full(len(x), T), x
    return np.abs(pair.phases.ln_gamma(*state) - truth.ln_gamma(*state)).max()


@pytest.fixture
def measured(bench):
    made = bench("ethanol", "water")
    truth = made.truth("nrtl", MIXING)
    for paper, T in (("a", 320.0), ("b", 335.0), ("c", 350.0)):
        made.isotherm(paper, truth, T)
    return made, truth


@pytest.mark.parametrize("equation", LIQUID_MODELS)
def test_each_equation_recovers_a_liquid_from_pressures_and_enthalpies(measured, equation):
    made, truth = measured
    made.enthalpies("d", truth, 320.0)
    pair, state = made.evaluate(equation), (np.full(len(ACROSS), 320.0), ACROSS)
    assert (pair.model.equation, pair.model.basis) == (equation, "experimental")
    assert miss(pair, truth, 335.0) < 0.06
    assert pair.phases.excess_enthalpy(*state) == pytest.approx(truth.excess_enthalpy(*state), abs=30)
    assert max(pair.fitted.adequacy.values()) < 1


def test_the_uncertainty_covers_the_truth_and_grows_away_from_the_data(measured):
    made, truth = measured
    pair, state = made.evaluate("nrtl"), (np.array([335.0, 420.0]), np.full(2, 0.3))
    U = pair.uncertainty(lambda phases: phases.ln_gamma(*state)[0, :, 0])
    assert (np.abs(pair.phases.ln_gamma(*state) - truth.ln_gamma(*state))[0, :, 0] < U).all()
    assert U[0] < min(0.06, U[1] / 1.5)


def test_a_second_paper_narrows_the_uncertainty_only_if_it_agrees(bench):
    state, found = (np.array([330.0]), np.array([0.3])), {}
    for name, second in (("alone", None), ("agrees", MIXING), ("differs", [0.4, *MIXING[1:]])):
        made = bench("ethanol", "water")
        made.isotherm("a", made.truth("nrtl", MIXING), 330.0)
        if second:
            made.isotherm("b", made.truth("nrtl", second), 330.0)
        found[name] = made.evaluate("nrtl").uncertainty(lambda phases: phases.ln_gamma(*state)[0, 0, 0])
    assert found["agrees"] < 0.7 * min(found["alone"], found["differs"])


def test_the_least_score_wins_and_the_flash_uses_the_winner(bench):
    made = bench("ethanol", "water")
    truth = made.truth("margules", [1.0, -0.3, 0.5, 0.3, -1.0, 0, 2.0])
    made.isotherm("a", truth, 330.0)
    made.enthalpies("b", truth, 310.0)
    pair = made.evaluate()
    assert (
        min(pair.fitted.candidates, key=lambda one: one.score).equation == pair.model.equation == "margules"
    )
    assert made.evaluate("margules").model == pair.model
    assert list(assemble(made.evaluator(), made.keys[::-1], "auto").pairs.items()) == [((1, 0), pair.model)]


def test_a_bad_point_a_bad_paper_and_a_swapped_one_are_rejected(measured):
    made, truth = measured
    made.isotherm("typo", truth, 325.0, spoil=lambda p, x, y: (p * np.where(x == x[5], 1.2, 1), x, y))
    made.isotherm("bad", made.truth("margules", [2.0]), 330.0)
    made.isotherm("swapped", truth, 340.0, spoil=lambda p, x, y: (p, 1 - x, 1 - y))
    made.isotherm("leak", truth, 345.0, np.linspace(0, 1, 9), lambda p, x, y: (1.2 * p, x, y))
    pair = made.evaluate("nrtl")
    assert [fates(pair.fitted, paper)[0].rejected for paper in ("a", "typo", "bad")] == [0, 1, len(ACROSS)]
    assert [fates(pair.fitted, paper)[0].reason for paper in ("swapped", "leak")] == [SWAPPED, WRONG_ENDS]
    assert miss(pair, truth, 335.0) < 0.03


def test_swapped_enthalpies_lose_to_the_others(measured):
    made, _ = measured
    truth = made.truth("margules", [1.2, -0.3, 0, 0, 1.5, 1.0])
    made.sets.clear()
    for paper, x in (("a", ACROSS), ("b", ACROSS), ("swapped", 1 - ACROSS)):
        made.enthalpies(paper, truth, 300.0, x)
    pair = made.evaluate()
    for fit in (pair.fitted, pair.properties["excessEnthalpy"]):
        assert fates(fit, "swapped")[0].weight < 0.1 * fates(fit, "a")[0].weight
    assert pair.model.basis == "predicted"


def test_inconsistent_vapor_compositions_fail_the_tests_and_lose_weight(measured):
    made, truth = measured
    made.isotherm("bad", truth, 330.0, spoil=lambda p, x, y: (p, x, y + 0.35 * y * (1 - y)))
    good, bad = (fates(made.evaluate("nrtl").fitted, paper)[0] for paper in ("a", "bad"))
    assert good.tests == dict.fromkeys(["herington", "vanNess", "point", "infiniteDilution", "endPoint"], 1.0)
    assert max(bad.tests[name] for name in ("herington", "vanNess", "point")) < 0.6
    assert bad.weight <= bad.quality < 0.6 * good.quality


def test_one_misprint_costs_a_table_none_of_its_quality(measured):
    made, truth = measured
    made.isotherm("typo", truth, 325.0, spoil=lambda p, x, y: (p * np.where(x == x[5], 1.2, 1), x, y))
    typo = fates(made.evaluate("nrtl").fitted, "typo")[0]
    assert (typo.quality, typo.rejected) == (1.0, 1)


def test_wilson_is_not_chosen_where_two_liquids_are_predicted(bench):
    made = bench("methanol", "heptane")
    (wilson,) = (one for one in made.evaluate().fitted.candidates if one.equation == "wilson")
    assert "two liquids" in wilson.reason
    assert made.evaluate("wilson").model.equation == "wilson"


def test_tie_lines_are_fitted_with_one_gap_and_never_by_wilson(bench):
    made, T = bench("methanol", "hexane"), np.linspace(280, 320, 6)
    truth = made.truth("nrtl", SPLITTING)
    made.tie_lines("a", truth, T)
    pair = made.evaluate()
    assert from_logit(binodal.binodal(pair.phases, T)) == pytest.approx(
        from_logit(binodal.binodal(truth, T)), abs=0.015
    )
    assert binodal.gap_counts(pair.phases, np.linspace(270, 380, 23)).max() == 1
    with pytest.raises(NotAvailable, match="two liquids"):
        assemble(made.evaluator(), made.keys, "wilson")


@pytest.mark.parametrize("parameters", [[3.2, 3.2, 0, 0, 0, 0, 0.47], [1.5, 1.4, 0, 0, 0, 0, 0.3]])
def test_a_liquid_measured_throughout_does_not_split_though_its_best_fit_would(bench, parameters):
    made = bench("methanol", "hexane")
    truth, T = made.truth("nrtl", parameters), np.array([330.0])
    assert binodal.gap_counts(truth, T) > 0
    made.isotherm("a", truth, 330.0)
    assert binodal.gap_counts(made.evaluate("nrtl").phases, T) == 0


def test_solubilities_and_limiting_activity_coefficients_are_fitted(bench):
    made, T = bench("naphthalene", "ethanol"), np.linspace(285, 335, 8)
    truth = made.truth("margules", [2.2, -0.3, 0, 0, 1.5])
    made.solubilities("a", truth, 1, T)
    limiting = np.exp(truth.ln_gamma(T + 40, 0 * T)[0, :, 0])
    made.publish(
        "b",
        ["Liquid"],
        ("Activity coefficient", limiting, "Liquid", 0),
        ("Temperature", T + 40),
        ("Mole fraction", 0, "Liquid", 0),
    )
    pair = made.evaluate()
    assert pair.fitted.adequacy.keys() == {"solidLiquidEquilibrium", "activityCoefficient"}
    assert pair.phases.ln_gamma(T + 40, 0 * T)[0, :, 0] == pytest.approx(np.log(limiting), abs=0.05)
    assert miss(pair, truth, 310.0, np.array([0.96])) < 0.15


def test_one_point_moves_the_prediction_without_running_wild(bench):
    made = bench("acetone", "hexane")
    predicted = made.evaluate("nrtl")
    assert predicted.model.basis == "predicted"
    made.isotherm("a", predicted.phases, 320.0, np.array([0.5]), lambda p, x, y: (1.03 * p, x, y))
    assert 0.005 < miss(made.evaluate("nrtl"), predicted.phases, 320.0) < 0.2


def test_the_user_chooses_terms_and_symmetry(measured):
    model = measured[0].evaluate("nrtl", terms="DA", symmetric=True).model
    named = dict(zip(PARAMETER_NAMES["nrtl"], model.parameters, strict=False))
    assert {name for name, value in named.items() if value} == {"A12", "A21", "D12", "D21", "alpha"}
    assert (named["A12"], named["D12"]) == (named["A21"], named["D21"])


@pytest.mark.parametrize(
    "options",
    [{"terms": "AX"}, {"terms": "AA"}, {"gas": "steam"}, {"model": "peng-robinson", "symmetric": True}],
)
def test_bad_options_are_refused(bench, options):
    with pytest.raises(InvalidInput):
        bench("ethanol", "water").evaluate(**options)


def test_a_pair_with_neither_data_nor_groups_is_refused_by_name(bench):
    with pytest.raises(NotAvailable, match=r"ammonia \+ water"):
        bench("ammonia", "water").evaluate("nrtl")


@pytest.mark.parametrize(("temperatures", "slope"), [((300.0,), 0.0), ((290.0, 330.0, 380.0), -0.15)])
def test_k_is_fitted_with_a_slope_only_over_a_range_of_temperature(bench, temperatures, slope):
    made = bench("carbon dioxide", "acetone")
    zero = made.evaluate().model
    assert (zero.parameters, zero.basis) == ((0, 0), "predicted")
    truth = Package(
        "peng-robinson", tuple(made.pures), {(0, 1): type(zero)(**vars(zero) | {"parameters": (0.12, slope)})}
    )
    x = np.linspace(0.05, 0.6, 8)
    for T in temperatures:
        found = flash(truth, np.column_stack([x, 1 - x]), {"T": 0 * x + T, "vapor_fraction": 0 * x})
        made.publish(
            f"{T}",
            ["Liquid", "Gas"],
            ("Mole fraction", x, "Liquid", 0),
            ("Temperature", T),
            ("Pressure", found.p),
        )
    k = made.evaluate().model.parameters
    assert k[0] == pytest.approx(0.12, abs=0.003)
    assert k[1] == (pytest.approx(slope, abs=0.03) if slope else 0)


@pytest.mark.parametrize(
    "names", [("carbon dioxide", "hexane"), ("methane", "decane"), ("nitrogen", "decane")]
)
def test_without_data_k_of_a_gas_comes_from_groups_and_covers_chemseps(bench, names):
    made = bench(*names)
    model = made.evaluate().model
    k = IPDB.get_ip_specific("ChemSep PR", [pure.compound.cas[0] for pure in made.pures], "kij")
    assert abs(model.value - k) < min(0.3 * k, model.uncertainty)
    assert model.basis == "predicted"
    assert "E-PPR78" in model.notes[0]


def test_without_data_k_of_two_liquids_is_a_labelled_estimate(bench):
    model = bench("acetone", "hexane").evaluate("peng-robinson").model
    assert 0.05 < model.parameters[0] < 0.15
    assert model.basis == "predicted"
    assert "UNIFAC" in model.notes[0]
