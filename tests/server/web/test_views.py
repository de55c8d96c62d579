"""What the pages show is what the evaluations did."""

from collections import Counter
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from werkzeug.datastructures import MultiDict

import made_measurements
from tde_core.archive.store import Archive
from tde_core.errors import Busy, InvalidInput
from tde_core.evaluation import point_fates
from tde_core.evaluation.binary import steering
from tde_core.evaluation.binary.measurements import VLE
from tde_core.evaluation.binary.options import Options
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.models import correlations, liquid, redlich_kister, table
from tde_core.streams import consistency_curves, pair_curves, pairs
from tde_server.library import Library
from tde_server.web import equations, report, wording
from tde_server.web.jobs import Jobs
from tde_server.web.visit import Visit, parsed


@pytest.fixture(scope="module")
def real(papers_home):
    with closing(Archive(papers_home)) as archive:
        yield Evaluator(archive.snapshot(), ModelCache(papers_home / "cache"))


@pytest.mark.parametrize("compound", ["water", "aniline", "CCCCn1cc[n+](C)c1.F[B-](F)(F)F"])
def test_each_source_has_the_points_that_its_model_counts(real, compound):
    pure, fates = real.pure(compound, data_only=True), point_fates.of_compound(real, compound, data_only=True)
    assert fates.untold == () and len(fates.runs) > 6
    for name, runs in fates.runs.items():
        drawn, counted = Counter(), Counter()
        for run in runs:
            drawn[run.label, bool(run.reason)] += len(run.T)
        for source in pure.models[name].sources:
            counted.update({(source.label, False): source.used, (source.label, True): source.rejected})
        assert drawn == +counted, name


def test_reduced_points_are_given_back_as_the_property(evaluator):
    runs = point_fates.of_compound(evaluator, "methanol", data_only=True).runs["vaporNonideality"]
    points = [(T, value) for run in runs if not run.reason for T, value in zip(run.T, run.value, strict=True)]
    T, density = np.array([point for point in points if point[0] < 500]).T
    assert len(T) > 2 and density == pytest.approx(PropsSI("D", "T", T, "Q", 1, "Methanol"), rel=0.03)


def test_excess_points_lie_on_their_model(real):
    pair = pairs.evaluate(real, ["water", "ethanol"])
    sets = [
        one for one in pair_curves.excess_sets(real, pair) if one.name == "excessVolume" and not one.reason
    ]
    T, x, value, _ = np.vstack([one.rows for one in sets]).T
    assert (
        np.median(np.abs(value - redlich_kister.excess(pair.properties["excessVolume"].model, T, x)[0]))
        < 3e-8
    )
    # Handbooks give −1.07 cm³/mol for the equimolar mixture at 25 °C.
    assert np.median(value[(np.abs(T - 298.15) < 0.1) & (np.abs(x - 0.5) < 0.05)]) == pytest.approx(
        -1.07e-6, 0.04
    )


def test_a_pair_with_excess_properties_alone_has_all_its_pages(papers_home):
    with closing(Library(papers_home)) as library:
        asked = MultiDict({"c": ["methanol", "N-ethylpiperazinium propionate"]})
        text = report.document(Visit(library, library.version(""), asked))
    assert "no usable phase-equilibrium data" in text and "Excess volume / (cm³/mol)" in text


def test_the_plots_of_consistency_hold_for_a_reference_equation(evaluator):
    found = {check.name: check.curves for check in consistency_curves.checks(evaluator.pure("water"))[0]}
    T, enthalpy = found["clapeyron"]["by Clapeyron's equation"]
    T, enthalpy = T[T < 640], enthalpy[T < 640]
    true = PropsSI("Hmolar", "T", T, "Q", 1, "Water") - PropsSI("Hmolar", "T", T, "Q", 0, "Water")
    assert enthalpy == pytest.approx(true, rel=0.003)
    T, Z = found["isobars"]["400 kPa"]
    assert Z[Z > 0] == pytest.approx(PropsSI("Z", "T", T[Z > 0], "P", 4e5, "Water"), abs=0.003)


def test_bubble_pressures_of_given_activity_coefficients(evaluator):
    x = pair_curves.ACROSS
    ln_gamma = np.column_stack([(1 - x) ** 2 * (1 - 0.6 * x), x**2 * (0.7 + 0.6 * (1 - x))])
    found = pair_curves.bubble_pressures(pairs.evaluate(evaluator, ["water", "methanol"]), 313.15, ln_gamma)
    assert found == pytest.approx(made_measurements.true_bubble(313.15, x)[0], rel=0.008)
    # A regular solution splits beyond ln γ∞ = 2.
    assert [pair_curves.splits(size * np.column_stack([(1 - x) ** 2, x**2])) for size in (1.98, 2.02)] == [
        False,
        True,
    ]


def test_a_steered_fit_is_the_usual_one_until_weights_change(evaluator):
    pair = pairs.evaluate(evaluator, ["methanol", "water"], "nrtl")

    def fit(weight):
        return steering.fit(evaluator, pair.pures, "nrtl", Options(), {VLE: weight}, lambda *_: None)

    assert replace(fit(1.0).model, notes=()) == replace(pair.model, notes=())
    assert fit(0.001).adequacy["pressure"] > 2 * pair.fitted.adequacy["pressure"]
    assert fit(0.0).model.basis == "predicted"


def test_a_stopped_job_keeps_what_it_had_and_makes_room():
    def work(job):
        job.state = "the best so far"
        job.stopping.wait()
        job.say("going on")
        return "the end"

    jobs, started = Jobs(), []
    with pytest.raises(Busy):
        while True:
            started.append(jobs.start(len(started), work))
    for job in started:
        job.stopping.set()
        assert job.done.wait(60) and (job.state, job.error) == ("the best so far", None)
    assert jobs.start("another", lambda job: 1).done.wait(60)


def test_every_equation_has_its_formula():
    assert equations.FORMULAS.keys() >= {*correlations.EQUATIONS, *table.LIQUID_MODELS}
    assert f"T₀ = {liquid.T_CENTRE:g} K" in equations.FORMULAS["nrtl"]


@given(st.floats(1, 10), st.integers(-20, 20), st.floats(-8, 1), st.sampled_from([1, -1]))
def test_a_rounded_value_reads_back_within_a_twentieth_of_its_uncertainty(digits, power, doubt, sign):
    value = sign * digits * 10.0**power
    text = wording.measured(value, uncertainty := abs(value) * 10**doubt)
    body, _, exponent = text.translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", "()")).partition("×10")
    read = [float(part) * 10.0 ** int(exponent or 0) for part in body.split(" ± ")]
    assert read == pytest.approx([value, uncertainty], rel=0, abs=0.051 * uncertainty)


@pytest.mark.parametrize(
    ("text", "unit", "si"),
    [("25 °C", "K", 298.15), ("−40F", "K", 233.15), ("101.325", "kPa", 101325), ("1atm", "kPa", 101325),
     ("2 kJ/mol", "J/mol", 2000), ("1 cal/(mol K)", "J/(mol K)", 4.184), ("1e-3", "", 0.001)],
)  # fmt: skip
def test_numbers_with_units(text, unit, si):
    assert parsed(text, unit) == pytest.approx(si, rel=1e-12)


@pytest.mark.parametrize(
    "text", ["1,5", "1 000", "1 100 Pa", "1.2.3", "nan", "5 K", "2 barg", "1-2", "3 e5", ""]
)
def test_what_is_not_plainly_a_pressure_is_refused(text):
    with pytest.raises(InvalidInput):
        parsed(text, "kPa")
