from dataclasses import replace

import numpy as np
import pytest

from core.binary.made_pairs import ACROSS, fates
from tde_core.evaluation.binary import pure_values
from tde_core.evaluation.binary.consistency import SWAPPED, WRONG_ENDS
from tde_core.models import redlich_kister
from tde_core.models.model import constant

QUANTITIES = {
    "density": ("Mass density", -4e-6),
    "viscosity": ("Viscosity", 2.5),
    "thermalConductivity": ("Thermal conductivity", -0.5),
    "surfaceTension": ("Surface tension liquid-gas", -0.04),
    "refractiveIndex": ("Refractive index (Na D-line)", 0.06),
    "criticalTemperature": ("Critical temperature", -60.0),
    "criticalPressure": ("Critical pressure", -8e6),
}


@pytest.fixture
def bench(bench):
    """With plain values for the properties that the starter lacks."""

    def make(*names):
        made = bench(*names)
        for i, given in enumerate([(1.1e-3, 0.17, 0.022, 1.36), (0.9e-3, 0.6, 0.072, 1.333)]):
            names = [pure_values.PURE_MODELS[kind] for kind in list(QUANTITIES)[1:5]]
            models = {name: constant(v, 0.002 * v, "handbook") for name, v in zip(names, given, strict=True)}
            made.pures[i] = replace(made.pures[i], models=made.pures[i].models | models)
        return made

    return make


def values(made, kind, T, x=ACROSS, skew=0.0):
    T = np.full(len(x), T)
    first, second = (pure_values.evaluated(kind, pure, T)[0] for pure in made.pures)
    shape = x * (1 - x) * (1 + 0.3 * (2 * x - 1)) / (1 - skew * (2 * x - 1))
    total = (
        x * first + (1 - x) * second + QUANTITIES[kind][1] * shape * (1 if "critical" in kind else 300 / T)
    )
    mass = x * made.pures[0].molar_mass + (1 - x) * made.pures[1].molar_mass
    return mass / total if kind == "density" else np.exp(total) if kind == "viscosity" else total


def served(made, kind, T, x):
    model = made.evaluate("ideal").properties["excessVolume" if kind == "density" else kind].model
    return pure_values.mixture_values(kind, model, made.pures, np.full(len(x), T), x)


@pytest.mark.parametrize("kind", QUANTITIES)
def test_each_property_is_recovered_between_its_temperatures(bench, kind):
    made, x = bench("ethanol", "water"), np.array([0.25, 0.6])
    for paper, T in (("a", 290.0), ("b", 315.0)):
        made.liquid(paper, QUANTITIES[kind][0], values(made, kind, T), T)
    value, U, is_outside = served(made, kind, 302.0, x)
    assert (np.abs(value - values(made, kind, 302.0, x)) < U / 2).all()
    assert (0.1 * value > U).all()
    assert not is_outside.any()


def test_beyond_the_data_a_value_is_flagged_and_less_sure(bench):
    made, x = bench("ethanol", "water"), np.array([0.5])
    made.liquid("a", "Mass density", values(made, "density", 300.0), 300.0)
    (_, near, _), (_, far, is_outside) = (served(made, "density", T, x) for T in (300.0, 345.0))
    assert is_outside
    assert far > 3 * near


def test_a_papers_own_pure_values_cancel_its_calibration(bench):
    made, x = bench("ethanol", "water"), np.array([0.5])
    made.liquid("a", "Mass density", 1.003 * values(made, "density", 300.0), 300.0)
    for key, end in zip(made.keys, 1.003 * values(made, "density", 300.0, np.array([1.0, 0.0])), strict=True):
        made.publish("a", ["Liquid"], ("Mass density", end), ("Temperature", 300.0), compounds=(key,))
    model = made.evaluate("ideal").properties["excessVolume"].model
    assert redlich_kister.excess(model, np.array([300.0]), x)[0] == pytest.approx(-1e-6, rel=0.01)


def test_ends_show_a_swap_and_another_compound_and_the_swap_condemns_the_enthalpies(bench):
    made = bench("ethanol", "water")
    density = values(made, "density", 300.0)
    made.liquid("swapped", "Mass density", density, 300.0, 1 - ACROSS)
    made.enthalpies("swapped", made.truth("margules", [1, 0, 0, 0, 1]), 300.0)
    made.liquid("isomer", "Mass density", density * (1 + 0.03 * ACROSS), 300.0)
    pair = made.evaluate("nrtl")
    assert {one.doi: one.reason for one in pair.properties["excessVolume"].sets} == {
        "swapped": SWAPPED,
        "isomer": WRONG_ENDS,
    }
    assert fates(pair.fitted, "swapped")[0].reason.startswith(SWAPPED)


def test_a_steep_end_gets_a_skewed_series(bench):
    made, x = bench("ethanol", "water"), np.geomspace(0.003, 0.9, 25)
    made.liquid(
        "a",
        "Surface tension liquid-gas",
        values(made, "surfaceTension", 300.0, x, -0.95) / 2 + values(made, "surfaceTension", 300.0, x) / 2,
        300.0,
        x,
    )
    fit = made.evaluate("ideal").properties["surfaceTension"]
    assert fit.model.constants["skew"] < -0.5
    assert fit.adequacy["surfaceTension"] < 1
