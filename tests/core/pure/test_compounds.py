"""Real compounds, from the starter tables and from the papers."""

import subprocess
import sys

import numpy as np
import pytest
from chemicals import dippr, vapor_pressure
from CoolProp.CoolProp import PropsSI

from core.pure.made_data import assert_covers, saturated
from tde_core.constants import R
from tde_core.equilibrium.workspace import Status
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.pure import sequence
from tde_core.evaluation.results import ALTERNATIVE_FAMILIES
from tde_core.models import curves
from tde_core.streams.properties import pure_property

FIXED_POINTS = ("normalFreezingPoint", "normalBoilingPoint", "criticalTemperature")


def assert_alkanes_are_smooth(evaluator):
    pures = [evaluator.pure("C" * count) for count in range(6, 34)]
    found = [pure_property(pure, "liquidMassDensity", np.array([288.7])) for pure in pures]
    density, doubt = np.array([[one.value[0], one.uncertainty[0]] for one in found]).T
    volume = np.array([pure.molar_mass for pure in pures]) / density
    # Each CH2 adds the same volume, and the ends of a short chain a little more.
    terms = np.arange(6.0, 34)[:, None] ** [1, 0, -1] / volume[:, None]
    misses = np.abs(terms @ np.linalg.lstsq(terms, np.ones(28))[0] - 1)
    assert misses.max() < 0.01
    assert np.all(misses < doubt / density + 0.003)
    for pure, one in zip(pures, found, strict=True):
        if pure.models["normalFreezingPoint"].value > 292:
            assert one.extrapolated[0]


def test_the_alkanes_densities_are_smooth_and_flagged_when_frozen(from_starter):
    assert_alkanes_are_smooth(from_starter)


def test_and_so_they_are_with_the_papers(from_papers):
    assert_alkanes_are_smooth(from_papers)


@pytest.mark.parametrize(
    "name", ["water", "helium", "acetic acid", "glycerol", "anthracene", "mercury", "caffeine", "iodine"]
)
def test_melting_is_below_boiling_is_below_critical(from_starter, name):
    models = from_starter.pure(name).models
    points = [models[point].value for point in FIXED_POINTS if point in models]
    assert len(points) > 1
    assert points == sorted(set(points))


@pytest.mark.parametrize("name", ["carbon dioxide", "sulfur hexafluoride", "acetylene"])
def test_what_sublimes_has_no_normal_boiling_point(from_starter, name):
    with pytest.raises(NotAvailable, match=r"sublimes|101325 Pa"):
        from_starter.pure(name).model("normalBoilingPoint")


def test_a_boiling_point_measured_under_reduced_pressure_is_set_aside(from_starter):
    """The handbook has 584 K. Its isomer benzo[a]pyrene boils at 768 K."""
    pure = from_starter.pure("benzo[e]pyrene")
    assert_covers(pure, "normalBoilingPoint", None, 765, 0.25)
    assert "reduced pressure" in pure.model("vaporPressure").sources[0].reason


def test_a_single_atom_is_evaluated(from_starter):
    assert_covers(from_starter.pure("12385-13-6"), "idealGasHeatCapacity", 500, 20.786, 0.04)


def test_data_that_refine_a_reference_correlation_leave_its_range(from_starter):
    found = pure_property(from_starter.pure("butane"), "surfaceTensionSatLiquid", np.array([140.0, 415.0]))
    assert (found.basis, found.extrapolated.any()) == ("reference", False)


def test_dry_ice_sublimes_where_it_should(from_starter):
    assert_covers(from_starter.pure("carbon dioxide"), "sublimationPressure", 194.69, 101325, 0.2)


def test_the_same_evaluation_twice_gives_the_same_parameters(from_starter):
    first, _, again = (
        sequence.evaluate(from_starter.snapshot, from_starter.resolve(n))
        for n in ("aniline", "phenol", "aniline")
    )
    assert first == again


@pytest.mark.parametrize(
    ("name", "output", "quality", "tolerance"),
    [
        ("vaporMassDensity", "D", 1, 1e-3),
        ("heatCapacityOfLiquid", "Cpmolar", 0, 1e-3),
        ("speedOfSoundInLiquid", "A", 0, 1e-3),
        ("virialCoefficient", "Bvirial", 1, 1e-3),
        ("viscosityOfLiquid", "V", 0, 0.01),
        ("thermalConductivityOfLiquid", "L", 0, 0.01),
        ("surfaceTensionSatLiquid", "I", 0, 0.01),
    ],
)
def test_a_reference_equation_is_reproduced(from_starter, name, output, quality, tolerance):
    T = np.linspace(280, 580, 9)
    found = pure_property(from_starter.pure("water"), name, T).value
    assert found == pytest.approx(saturated(output, T, "Water", quality), rel=tolerance)


def test_and_its_compressed_liquid_is_followed(from_starter):
    T = np.array([280.0, 400.0, 550.0])
    assert_covers(
        from_starter.pure("water"),
        "liquidMassDensity",
        T,
        PropsSI("D", "T", T, "P", 3e7, "Water"),
        0.01,
        p=3e7,
    )


def test_data_only_ignores_the_reference_equation_and_agrees_with_it(from_papers):
    usual, alone = (from_papers.pure("toluene", data_only=flag) for flag in (False, True))
    assert (usual.models["vaporPressure"].basis, alone.models["vaporPressure"].basis) == (
        "reference",
        "experimental",
    )
    assert not [name for name, model in alone.models.items() if model.basis == "reference"]
    T = np.linspace(280, 540, 6)
    assert_covers(alone, "vaporPressure", T, saturated("P", T), 0.02)
    assert_covers(alone, "liquidMassDensity", T, saturated("D", T), 0.01)


def test_real_calorimetry_gives_formation_enthalpy_and_entropy(from_papers):
    models = from_papers.pure("tert-butylbenzene").models
    assert models["calorimetricEntropyGas"].value == pytest.approx(401, abs=6)
    assert from_papers.pure("9-fluorenone").models["standardFormationEnthalpySolid"].basis == "experimental"


@pytest.mark.parametrize(
    ("name", "enthalpy", "gibbs_energy"),
    [
        # Of formation of the gas, in kJ/mol, from the JANAF tables and the CRC Handbook.
        ("water", -241.826, -228.582),
        ("ethanol", -234.8, -167.9),
        ("hydrogen bromide", -36.443, -53.513),
        ("sulfur dioxide", -296.842, -300.125),
        ("heavy water", -249.199, -234.527),
        ("nitrogen", 0, 0),
    ],
)
def test_the_entropy_of_formation_agrees_with_tabulated_gibbs_energies(
    from_starter, name, enthalpy, gibbs_energy
):
    found = from_starter.pure(name).model("standardFormationEntropyGas")
    assert found.value == pytest.approx((enthalpy - gibbs_energy) / 0.29815, abs=0.8)
    assert found.uncertainty < 4


def test_states_without_an_answer_have_a_status(from_starter):
    found = pure_property(from_starter.pure("aniline"), "viscosityOfLiquid", np.array([300, 900, -1, np.nan]))
    assert list(found.status) == [Status.OK, Status.OUT_OF_RANGE, Status.INVALID_STATE, Status.INVALID_STATE]
    assert np.isnan(found.value[1:]).all()
    with pytest.raises(InvalidInput, match="takes no p"):
        pure_property(from_starter.pure("aniline"), "viscosityOfLiquid", np.array([300.0]), np.array([1e5]))


@pytest.mark.parametrize("family", ALTERNATIVE_FAMILIES)
def test_alternative_equations_follow_the_curves(from_starter, family):
    found = from_starter.alternatives("aniline", family).by_property
    assert "vaporPressure" in found
    assert {name: one.worst_deviation for name, one in found.items() if one.worst_deviation > 0.1} == {}


@pytest.mark.parametrize(
    ("family", "name", "theirs"),
    [
        ("antoine", "vaporPressure", lambda T, c: vapor_pressure.Antoine(T, **c)),
        ("yaws", "vaporPressure", lambda T, c: vapor_pressure.Yaws_Psat(T, **c)),
        ("dippr", "vaporPressure", lambda T, c: dippr.EQ101(T, **c)),
        ("dippr", "liquidMassDensity", lambda T, c: dippr.EQ105(T, **c)),
        ("dippr", "heatOfVaporization", lambda T, c: dippr.EQ106(T, **c)),
        ("dippr", "idealGasHeatCapacity", lambda T, c: dippr.EQ107(T, **c)),
        ("dippr", "viscosityOfVapor", lambda T, c: dippr.EQ102(T, **c)),
    ],
)
def test_another_library_gets_the_stated_worst_deviation(from_starter, family, name, theirs):
    found = from_starter.alternatives("aniline", family).by_property[name]
    T = np.linspace(*found.T_range, 201)
    ours = pure_property(from_starter.pure("aniline"), name, T).value
    misses = np.array([theirs(t, found.coefficients) for t in T]) / ours - 1
    assert np.abs(misses).max() == pytest.approx(found.worst_deviation, rel=1e-3)


def test_the_command_reports_and_a_cached_answer_loads_no_slow_library(starter_home, tmp_path):
    (tmp_path / "archive.sqlite").write_bytes((starter_home / "archive.sqlite").read_bytes())
    script = (
        "import os, sys; os.environ['TDE_HOME'] = sys.argv.pop(); from tde_client import cli\n"
        "try: cli.main()\n"
        "finally: print('loaded', sorted({'rdkit', 'CoolProp', 'thermo', 'scipy.optimize'} & {*sys.modules}))"
    )
    command = [
        sys.executable,
        "-c",
        script,
        "evaluate",
        "toluene",
        "--data-only",
        "--equation",
        "Antoine",
        str(tmp_path),
    ]
    first, second = (
        subprocess.run(command, capture_output=True, text=True, check=True).stdout for _ in range(2)
    )
    assert "Antoine: log10 y = A - B/(T + C)" in first
    assert "reference equation" not in first
    assert first.partition("loaded")[0] == second.partition("loaded")[0]
    assert second.endswith("loaded []\n")


@pytest.mark.parametrize(
    ("name", "T"), [("propylene glycol", 273.0), ("propylene glycol", 240.0), ("water", 280.0)]
)
def test_a_reference_vapor_pressure_keeps_to_clapeyron_when_it_is_faint(evaluator, name, T):
    pure = evaluator.pure(name)
    slope = curves.slopes(pure.model("vaporPressure"), [T])
    assert R * T * slope == pytest.approx(curves.values(pure.model("heatOfVaporization"), [T]), rel=5e-3)
