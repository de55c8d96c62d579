"""Fits to handbook values, to made-up measurements and to real papers, judged by CoolProp."""

from dataclasses import replace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from tde_core.archive.store import Archive
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.eos import constraints, on_demand, points, search
from tde_core.evaluation.eos.case import gather
from tde_core.evaluation.eos.options import CONSTRAINTS, Options
from tde_core.evaluation.eos.results import Progress
from tde_core.evaluation.evaluator import Evaluator
from tde_core.models.helmholtz import registry
from tde_core.streams.fluid_properties import fluid_property

T_LIQUID = np.linspace(290, 520, 12)


def fit(evaluator, name, model="span-wagner", **options):
    *_, outcome = on_demand.fitting(evaluator, name, model, Options(**options))
    return outcome


def scores(outcome):
    return {score.name: score for score in outcome.last.scores}


def served(evaluator, outcome, name, T, p=None, compound="benzene"):
    return fluid_property(outcome.within(evaluator.pure(compound, data_only=True)), name, T, p)


@pytest.mark.parametrize(
    ("model", "pressure", "density"),
    [
        ("span-wagner", 0.005, 0.002),
        ("pc-saft", 0.015, 0.01),
        ("translated-peng-robinson", 0.03, 0.03),
        ("sanchez-lacombe", 0.03, 0.08),
    ],
)
def test_each_equation_is_near_the_truth_and_within_its_uncertainty(evaluator, model, pressure, density):
    outcome = fit(evaluator, "benzene", model)
    for name, key, p, most in (
        ("vaporPressure", "P", None, pressure),
        ("liquidMassDensity", "D", None, density),
        ("massDensity", "D", np.full(12, 3e7), 4 * density),
        ("heatCapacityOfLiquid", "Cpmolar", None, 0.2),
        ("speedOfSoundInLiquid", "A", None, 0.3),
    ):
        found = served(evaluator, outcome, name, T_LIQUID, p)
        exact = PropsSI(key, "T", T_LIQUID, *(("Q", 0) if p is None else ("P", p)), "Benzene")
        assert np.mean(np.abs(found.value / exact - 1)) < most, name
        assert np.mean(np.abs(found.value - exact) < found.uncertainty) > 0.8, name
        assert np.median(found.uncertainty / exact) < 6 * most, name


def test_a_span_wagner_equation_has_the_five_valid_shapes(evaluator):
    outcome, pure = fit(evaluator, "benzene"), evaluator.pure("benzene", data_only=True)
    fluid = registry.fluid_of(outcome.model)
    assert [scores(outcome)[name].current_error for name in CONSTRAINTS] == [0] * 5
    Tc, volume = pure.model("criticalTemperature"), pure.model("criticalVolume")
    assert pytest.approx(Tc.value, abs=max(Tc.uncertainty, 0.001 * Tc.value)) == fluid.critical.T
    assert 1 / fluid.critical.density == pytest.approx(
        volume.value, abs=max(volume.uncertainty, 0.02 * volume.value)
    )
    density = fluid.critical.density * np.linspace(0.03, 3, 300)
    bends = np.sign(np.diff(fluid.pressure(np.full(300, fluid.critical.T), density), 2))
    assert np.count_nonzero(np.diff(bends)) == 1
    assert (
        np.diff(served(evaluator, outcome, "virialCoefficient", np.linspace(280, 1100, 90)).value) > 0
    ).all()
    case = gather(evaluator.snapshot, pure)
    along = case.substance(fluid).saturated(np.linspace(280, 550, 20)).saturation_heat_capacity()
    assert (np.diff(along, 2) > 0).all()


@pytest.mark.parametrize(
    ("place", "factor", "broken"),
    [
        (12, 1.01, "criticalTemperature"),
        (13, 1.1, "criticalDensity"),
        (10, 3, "criticalIsotherm"),
        (8, -1, "virialSlope"),
    ],
)
def test_a_constraint_sees_a_broken_equation(evaluator, quiet, place, factor, broken):
    case = gather(evaluator.snapshot, evaluator.pure("benzene", data_only=True))
    fluid = registry.fluid_of(fit(evaluator, "benzene", "span-wagner-nonpolar").model).remembering()
    assert constraints.ALL[broken].excess(case, fluid).max() <= 1
    parameters = fluid.surface.parameters.copy()
    parameters[place] *= factor
    fluid.surface = replace(fluid.surface, parameters=parameters)
    assert constraints.ALL[broken].excess(case, fluid).max() > 1


def test_wrong_points_are_rejected_across_properties_and_move_nothing(evaluator, quiet):
    case = gather(evaluator.snapshot, evaluator.pure("benzene", data_only=True))
    T, p = (a.ravel() for a in np.meshgrid(np.linspace(320, 650, 8), np.linspace(1e7, 6e7, 5)))
    noise, is_wrong = np.random.default_rng(0).standard_normal(40), np.arange(40) % 13 == 5
    made = []
    for kind, quantity, key, doubt, error in (
        ("singlePhaseDensity", "density", "Dmolar", 0.001, 0.03),
        ("speedOfSound", "sound", "A", 0.004, 0.15),
    ):
        value = PropsSI(key, "T", T, "P", p, "Benzene") * (1 + doubt / 2 * noise + error * is_wrong)
        made.append(points.made(kind, quantity, T, value, doubt, p, case.Tc > T, paper=0))
    fitting = search.fit(
        replace(case, points=points.joined([*made, case.points])), ("span-wagner-nonpolar",), Options()
    )
    with pytest.raises(StopIteration) as end:
        while True:
            next(fitting)
    found = end.value.value
    assert (~found.kept[:80] == np.tile(is_wrong, 2)).all()
    density = found.best.fluid.density(T, p, T > 0)
    assert np.mean(np.abs(density / PropsSI("Dmolar", "T", T, "P", p, "Benzene") - 1)) < 0.002


def test_weights_and_ranges_pull_the_fit(evaluator):
    plain = scores(fit(evaluator, "benzene", "pc-saft"))
    pulled = fit(evaluator, "benzene", "pc-saft", weights={"speedOfSound": 100.0, "vaporPressure": 0.0})
    assert scores(pulled)["speedOfSound"].adequacy < plain["speedOfSound"].adequacy / 2
    assert scores(pulled)["vaporPressure"].adequacy > 2 * plain["vaporPressure"].adequacy
    T = np.array([500.0, 545.0])
    exact = PropsSI("D", "T", T[0], "Q", 0, "Benzene")
    for model, most in (("sanchez-lacombe", 0.01), ("span-wagner", 0.005)):
        narrow = fit(evaluator, "benzene", model, T_range=(470.0, 530.0))
        found = served(evaluator, narrow, "liquidMassDensity", T)
        assert found.value[0] == pytest.approx(exact, rel=most) and found.extrapolated.tolist() == [
            False,
            True,
        ]
    with pytest.raises(InvalidInput, match="too few points"):
        fit(evaluator, "benzene", T_range=(10.0, 20.0))
    with pytest.raises(InvalidInput, match="criticalIsotherm does not apply to pc-saft"):
        fit(evaluator, "benzene", "pc-saft", weights={"criticalIsotherm": 2.0})


@pytest.mark.parametrize("model", ["span-wagner", "pc-saft", "sanchez-lacombe"])
def test_a_start_from_another_compound_ends_at_the_same_equation(evaluator, model):
    plain = fit(evaluator, "benzene", model)
    scaled = fit(evaluator, "benzene", model, start=fit(evaluator, "propane", model).model)
    first = [scores(outcome)["saturatedLiquidDensity"].starting_error for outcome in (plain, scaled)]
    assert first[0] != pytest.approx(first[1], rel=0.01)
    densities = [
        served(evaluator, outcome, "liquidMassDensity", T_LIQUID).value for outcome in (plain, scaled)
    ]
    assert densities[0] == pytest.approx(densities[1], rel=1e-3)


def test_a_fit_is_the_same_in_another_cache_and_is_not_repeated(evaluator, tmp_path):
    other = Evaluator(evaluator.snapshot, ModelCache(tmp_path))
    *steps, outcome = on_demand.fitting(other, "benzene", "pc-saft", Options())
    assert outcome == fit(evaluator, "benzene", "pc-saft") and all(
        isinstance(step, Progress) for step in steps
    )
    assert steps and list(on_demand.fitting(other, "benzene", "pc-saft", Options())) == [outcome]


@pytest.mark.parametrize(
    ("name", "verdict", "warning"),
    [
        ("benzene", "good", "above 200 kPa"),
        ("methanol", "doubtful", "associate"),
        ("CCC(C)C(C)C(CC)C(C)C(C)(C)F", "negative", "no measured vapor pressures"),
        ("hexatriacontane", "negative", "boils above 700 K"),
    ],
)
def test_the_prognosis(evaluator, quiet, name, verdict, warning):
    found = gather(evaluator.snapshot, evaluator.pure(name, data_only=True)).prognosis
    assert found.verdict == verdict and any(warning in text for text in found.warnings)


def test_a_compound_with_no_data_gets_a_doubtful_prediction_and_a_salt_gets_none(evaluator):
    name, T = "CCC(C)C(C)C(CC)C(C)C(C)(C)F", np.array([350.0, 450.0])
    found = served(evaluator, fit(evaluator, name), "vaporPressure", T, compound=name)
    assert found.basis == "predicted" and (found.uncertainty > 0.15 * found.value).all()
    with pytest.raises(NotAvailable, match="no equation of state for sodium chloride: it has no critical"):
        fit(evaluator, "sodium chloride", "pc-saft")


@pytest.mark.parametrize(("name", "fluid"), [("cyclohexane", "CycloHexane"), ("R1234yf", "R1234yf")])
def test_a_fit_to_real_papers_is_near_the_reference_equation(papers_home, tmp_path, name, fluid):
    archive = Archive(papers_home)
    evaluator = Evaluator(archive.snapshot(), ModelCache(tmp_path))
    outcome = fit(evaluator, name)
    archive.close()
    T, p = PropsSI("Tcrit", fluid) * np.linspace(0.6, 0.9, 10), np.linspace(5e6, 2e7, 10)
    for wanted, key, at, most in (
        ("vaporPressure", "P", None, 0.005),
        ("massDensity", "D", p, 0.002),
        ("speedOfSound", "A", p, 0.02),
    ):
        exact = PropsSI(key, "T", T, *(("Q", 0) if at is None else ("P", p)), fluid)
        assert np.mean(np.abs(served(evaluator, outcome, wanted, T, at, name).value / exact - 1)) < most
    assert sum(source.used for source in outcome.model.sources) > 500
