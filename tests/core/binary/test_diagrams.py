import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.optimize import brentq

from tde_api.v1 import binary_evaluation_pb2 as api
from tde_client.cli import commands
from tde_client.commands import binary_plot
from tde_core.errors import InvalidInput
from tde_core.evaluation.binary import binodal
from tde_core.evaluation.binary.measurements import from_logit
from tde_core.evaluation.binary.phases import ln_crystal_activity
from tde_core.evaluation.binary.results import Fitted
from tde_core.models.model import Model, as_rows
from tde_core.streams.diagrams import Diagrams
from tde_server.services import binary_evaluation


def drawn(made, equation, parameters):
    model = Model(
        equation, parameters, as_rows(1e-4 * np.eye(len(parameters))), "experimental", (280.0, 380.0)
    )
    return Diagrams(replace(made.evaluate("ideal"), fitted=Fitted(model)))


def points(diagram):
    return {point.kind: point for point in diagram.points}


def test_a_regular_solution_has_its_analytic_binodal(bench):
    made, A = bench("methanol", "hexane"), np.array([2.01, 2.05, 3.0, 12.0])
    for a in A:
        lean, rich = binodal.binodal(made.truth("margules", [a]), np.array([300.0]))[0]
        assert rich == pytest.approx(-lean, abs=1e-4)
        assert rich == pytest.approx(a * (2 * from_logit(rich) - 1), abs=1e-6)
        assert rich > 0.01
    assert np.isnan(binodal.binodal(made.truth("margules", [1.99]), np.array([300.0]))).all()


@pytest.mark.parametrize(("slope", "kind"), [(4.0, "upperConsolute"), (-4.0, "lowerConsolute")])
def test_a_consolute_point_lies_where_the_coefficient_is_two(bench, slope, kind):
    point = points(drawn(bench("methanol", "hexane"), "margules", (2.2, 0, 0, 0, slope)).condensed())[kind]
    assert (point.T, *point.x) == pytest.approx((330 / (1 - 0.2 / slope), 0.5), abs=0.01)
    assert point.T_uncertainty > 1


def test_the_ideal_eutectic_of_benzene_and_naphthalene(bench):
    made = bench("benzene", "naphthalene")
    diagram = drawn(made, "margules", (0.0,)).condensed()
    point = points(diagram)["eutectic"]
    T = brentq(lambda T: sum(np.exp(ln_crystal_activity(pure, T)) for pure in made.pures) - 1, 200, 278)
    assert (point.T, *point.x) == pytest.approx((T, np.exp(ln_crystal_activity(made.pures[0], T))), abs=1e-4)
    assert pytest.approx(269.7, abs=1) == T
    assert [np.nanmin(curve.T) for curve in diagram.curves] == pytest.approx([T] * 3, abs=0.1)


def test_water_and_benzene_boil_on_a_flat_line_and_freeze_at_monotectics(bench):
    diagrams = Diagrams(bench("water", "benzene").evaluate())
    with np.errstate(all="ignore"):
        isobar, condensed = diagrams.isobar(101325.0), diagrams.condensed()
    point = points(isobar)["heteroazeotrope"]
    assert (point.T, point.x[2]) == (pytest.approx(342.4, abs=0.5), pytest.approx(0.70, abs=0.01))
    bubble, dew, line = isobar.curves
    assert (line.T == point.T).all()
    assert np.nanmin(bubble.T) > point.T - 1e-3
    assert np.isnan(bubble.T[(bubble.x > point.x[0]) & (bubble.x < point.x[1])]).all()
    assert np.nanmax(np.abs(np.diff(dew.x[np.isfinite(dew.x)]))) < 0.04
    (at_its_T,) = diagrams.isotherm(point.T).points
    assert (at_its_T.kind, at_its_T.p) == ("heteroazeotrope", pytest.approx(101325))
    assert at_its_T.x == pytest.approx(point.x)
    assert pytest.approx(278.5, abs=0.5) == points(condensed)["monotectic"].T


def test_peng_robinson_gives_acetone_and_octane_a_gap_a_monotectic_and_a_eutectic(bench):
    with np.errstate(all="ignore"):
        found = points(Diagrams(bench("acetone", "octane").evaluate("peng-robinson")).condensed())
    assert found["eutectic"].T < 178.6 < found["monotectic"].T < 216.4 < found["upperConsolute"].T


def test_the_loops_of_methane_and_propane_close_at_their_critical_points(bench):
    with np.errstate(all="ignore"):
        diagrams = Diagrams(bench("methane", "propane").evaluate())
        (bubble, dew), loop = diagrams.isotherm(280.0).curves, diagrams.isopleth(0.5).curves
    top = np.nanargmax(bubble.p)
    assert bubble.x[top] == pytest.approx(dew.x[top], abs=0.015)
    assert (loop[0].T[-1], loop[0].p[-1]) == (loop[1].T[-1], loop[1].p[-1])
    assert loop[1].T.max() > loop[1].T[-1] + 5


def test_no_boiling_curve_runs_into_ice_or_to_absurd_pressures(bench):
    with np.errstate(all="ignore"):
        diagrams = Diagrams(bench("carbon dioxide", "water").evaluate())
        assert 270 < np.nanmin(diagrams.isobar(101325.0).curves[0].T) < 280
        assert 1e8 < np.nanmax(diagrams.isotherm(353.0).curves[0].p) <= 2e8


def test_the_other_order_gives_the_same_physics(evaluator):
    forward, backward = (
        binary_evaluation.evaluate(evaluator, names, "", api.BinaryOptions(isopleth=x))
        for names, x in ((["acetone", "hexane"], 0.25), (["hexane", "acetone"], 0.75))
    )
    assert forward.model == backward.model
    assert list(forward.azeotropes[0].composition) == pytest.approx(backward.azeotropes[0].composition[::-1])
    assert [one.kind for one in forward.diagrams] == ["isobar", "isotherm", "isopleth", "condensed"]
    for one, other in zip(forward.diagrams, backward.diagrams, strict=True):
        for curve, mirrored in zip(one.curves, other.curves, strict=True):
            np.testing.assert_allclose(curve.temperature, mirrored.temperature)
            np.testing.assert_allclose(curve.pressure, mirrored.pressure)
            np.testing.assert_allclose(curve.mole_fraction, 1 - np.array(mirrored.mole_fraction), atol=1e-12)


@pytest.mark.parametrize("options", [{"isobar": 0.0}, {"isotherm": np.nan}, {"isopleth": 1.5}])
def test_an_impossible_diagram_is_refused_by_name(evaluator, options):
    with pytest.raises(InvalidInput, match=next(iter(options))):
        binary_evaluation.evaluate(evaluator, ["acetone", "hexane"], "", api.BinaryOptions(**options))


def test_names_stay_text_in_a_picture(evaluator, tmp_path):
    binary = binary_evaluation.evaluate(evaluator, ["acetone", "hexane"], "", api.BinaryOptions())
    binary_plot.save(tmp_path / "a.svg", binary, [r"$\frac{$<script>", "b"])
    assert r"mole fraction of $\frac{$&lt;script&gt;" in (tmp_path / "a.svg").read_text()


def test_the_command_draws_and_its_cached_answer_needs_no_slow_library(starter_home, tmp_path, monkeypatch):
    monkeypatch.setenv("TDE_HOME", str(starter_home))
    shown = CliRunner().invoke(
        commands, ["evaluate", "water", "acetic acid", "--plot", str(tmp_path / "a.png")]
    )
    assert "hayden-oconnell gas" in shown.output
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    script = (
        "import sys; from tde_client.cli import commands;"
        "commands(['evaluate', 'water', 'acetic acid', '--json'], standalone_mode=False);"
        "assert not {'rdkit', 'CoolProp', 'thermo', 'scipy.optimize', 'matplotlib'} & set(sys.modules)"
    )
    again = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert len(json.loads(again.stdout)["binary"]["predictions"]) == 4


@pytest.mark.parametrize("arguments", [["water", "ethanol", "--plot", "a.txt"], ["water", "--symmetric"]])
def test_options_that_cannot_be_met_are_refused(arguments):
    assert CliRunner().invoke(commands, ["evaluate", *arguments]).exit_code == 2
