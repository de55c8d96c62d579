"""The fitted pairs that come with the package: what a newcomer gets, and when they give way."""

from contextlib import closing

import numpy as np
import pytest

import made_measurements as made
from tde_core.archive.content import PHASES, Citation, DataSet, PairModel
from tde_core.archive.records import Record
from tde_core.archive.starter import pairs as shipped
from tde_core.archive.store import STARTER, Archive
from tde_core.errors import NotAvailable
from tde_core.evaluation.binary import pre_evaluated
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.precomputing import shipping
from tde_core.streams import pairs
from tde_updater.withdrawing import withdraw

KEYS = made.METHANOL, made.WATER
BOILING = "flash", "water=0.5", "methanol=0.5", "--p", "1atm", "--vf", "0", "--json"


@pytest.fixture
def home(plant_home, tmp_path):
    """At the starter."""
    with closing(Archive(made.copy_of(plant_home, tmp_path))) as archive:
        archive.set_version(archive.version(STARTER))
    return tmp_path


def on_starter(plant_home):
    archive = Archive(plant_home)
    return Evaluator(archive.snapshot(archive.version(STARTER)), ModelCache(plant_home / "cache"))


def a_paper_behind(home):
    with closing(Archive(home)) as archive:
        models = [model for model in archive.snapshot().pair_models(*KEYS) if model.subject == PHASES]
    return min(set.intersection(*(model.dois for model in models)))


def test_the_file_is_small_and_holds_models_but_no_measurements():
    contents = [record.content for record in shipped.records()]
    models = [one for one in contents if isinstance(one, PairModel)]
    assert shipped.FILE.stat().st_size <= 5e6 and not any(isinstance(one, DataSet) for one in contents)
    assert len({model.compounds for model in models if model.subject == PHASES}) >= 5000
    for model in models:
        assert all(doi.startswith("10.") for doi in model.dois) and model.compounds[0] < model.compounds[1]
        assert sum(source["used"] for source in model.sources) >= shipping.LEAST_POINTS
        assert len(model.errors[0]) == len(model.parameters) and 0 < model.quality <= 1


def test_a_newcomer_gets_the_textbooks_azeotrope_with_its_papers(tde):
    found = tde("evaluate", "ethanol", "water", "--at", STARTER, "--json").json["binary"]
    (azeotrope,), model = found["azeotropes"], found["model"]
    assert model["basis"] == "pre-evaluated" and len(model["sources"]) > 10
    assert abs(azeotrope["temperature"] - 351.3) < azeotrope["temperature_uncertainty"] < 0.6
    assert abs(azeotrope["composition"][0] - 0.894) < azeotrope["composition_uncertainty"] < 0.08
    assert model["sources"][0]["doi"] in tde("evaluate", "ethanol", "water", "--at", STARTER).out


def test_a_stream_takes_their_nrtl_and_their_excess_volume(tde, plant_home):
    feed = "water=1", "methanol=1", "ethanol=1", "--T", "298.15", "--p", "1atm", "--at", STARTER, "--json"
    assert tde("flash", *feed).json["basis"] == "pre-evaluated"
    # 40 % of ethanol by mass has 931.5 kg/m³ at 25 °C; ideal mixing gives 900.
    spirit = tde("flash", "water=0.7932", "ethanol=0.2068", *feed[3:]).json
    assert (0.7932 * 18.015 + 0.2068 * 46.068) / 1000 / spirit["v"] == pytest.approx(931.5, abs=2)


def test_another_equation_is_predicted_and_says_which_would_do_better(tde):
    asked = "evaluate", "methanol", "water", "--at", STARTER, "--terms", "AB", "--json"
    model = tde(*asked).json["binary"]["model"]
    assert model["basis"] == "predicted" and "Measurements support the pre-evaluated" in model["notes"][-1]


def test_measurements_in_the_archive_take_their_place(tde):
    model = tde("evaluate", "methanol", "water", "--json").json["binary"]["model"]
    assert model["basis"] == "experimental" and "replaces a pre-evaluated model" in model["notes"][-1]
    assert all(source["doi"].startswith("10.0000/made") for source in model["sources"])


def test_whoever_adds_data_is_told_that_they_replace_it(tde, home):
    assert tde("data", "template", "vle", "-o", home / "vle.csv").code == 0
    assert "a fit to them alone replaces it" in tde("data", "add", home / "vle.csv", home=home).out


def test_they_do_not_outlive_the_rejection_or_withdrawal_of_a_paper(tde, home):
    doi = a_paper_behind(home)
    assert tde(*BOILING, home=home).json["basis"] == "pre-evaluated"
    assert tde("data", "reject", doi, home=home).code == 0
    assert tde("data", "list", "--json", home=home).json["entries"][0]["pre_evaluated_models"] > 0
    assert tde(*BOILING, home=home).json["basis"] == "predicted"
    with closing(Archive(home)) as archive:
        withdraw(archive, [doi.upper()], "without")
        assert not pre_evaluated.standing(archive.snapshot(), KEYS)


def test_a_paper_that_the_archive_has_is_left_to_its_evaluation(home):
    made.add_version(
        home, "corrected", [Record.of(Citation("Its tables are gone", doi=a_paper_behind(home)))]
    )
    with closing(Archive(home)) as archive:
        assert pre_evaluated.standing(archive.snapshot(archive.version(STARTER)), KEYS)
        assert not pre_evaluated.standing(archive.snapshot(), KEYS)


def test_a_record_gives_back_the_fit_and_its_uncertainty(evaluator, plant_home):
    pair = pairs.evaluate(evaluator, KEYS)
    record = Record.from_payload(
        Record.of(shipping.models(evaluator, on_starter(plant_home), KEYS)[0]).payload
    )
    model = pre_evaluated.model_of(record.content)
    again = pairs.Pair(pair.pures, pair.order, type(pair.fitted)(model), pair.gas, "", {})

    def ln_gamma(phases):
        return phases.ln_gamma(np.linspace(280, 400, 9), np.linspace(0, 1, 9)[::-1].copy())

    assert ln_gamma(again.phases) == pytest.approx(ln_gamma(pair.phases), abs=1e-4)
    assert again.uncertainty(ln_gamma) == pytest.approx(pair.uncertainty(ln_gamma), rel=0.02, abs=1e-6)
    assert record.content.dois == {f"10.0000/made.{number}" for number in (1, 2, 4)}


def test_the_gate_stops_a_pair_without_data_and_a_fit_that_other_pure_models_would_spoil(
    evaluator, plant_home
):
    starter = on_starter(plant_home)
    with pytest.raises(NotAvailable, match="too few points"):
        shipping.models(starter, starter, KEYS)
    pair = pairs.evaluate(evaluator, KEYS)
    wrong = pairs.Pair((starter.pure("ethanol"), pair.pures[1]), pair.order, pair.fitted, pair.gas, "", {})
    assert shipping.carries_over(pair, pair) and not shipping.carries_over(pair, wrong)
