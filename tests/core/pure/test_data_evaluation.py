"""One property at a time: normalisation, phases, rejection and fall-backs."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from core.pure.made_data import (
    DENSITY,
    LIQUID,
    PRESSURE,
    SALT,
    SATURATED,
    Papers,
    assert_covers,
    fate,
    saturated,
    toluene,
)
from tde_core.equilibrium.workspace import Status
from tde_core.errors import NotAvailable
from tde_core.evaluation.pure import shapes
from tde_core.streams.properties import pure_property

T = np.linspace(290, 350, 7)
FLUID = ("Fluid (supercritical or subcritical phases)",)
MASS = 0.09213842


@pytest.fixture(scope="module")
def messy():
    papers, rho = toluene(), saturated("D", T)
    papers.add("Molar", "Molar volume", LIQUID, MASS / rho, 0.001, T, 1e5)
    papers.add("Boiling", "Boiling temperature at pressure P", SATURATED, T, 3e-4, p=saturated("P", T))
    papers.add("Kinematic", "Kinematic viscosity", LIQUID, saturated("V", T) / rho, 0.02, T, 1e5)
    papers.add("Misprint", DENSITY, LIQUID, rho * np.where(T == 320, 1.02, 1), 0.001, T, 1e5)
    papers.add("Units", PRESSURE, SATURATED, 1000 * saturated("P", T), 0.01, T)
    papers.add("Negative", DENSITY, LIQUID, -5.0, 0.001, 300.0, 1e5)
    papers.add("Beyond", PRESSURE, SATURATED, 5e6, 0.01, 610.0)
    papers.add("Mislabelled", DENSITY, LIQUID, 2.3, 0.01, 500.0, 1e5)
    papers.add(
        "Prolific",
        DENSITY,
        LIQUID,
        1.003 * saturated("D", many := np.linspace(280, 380, 1000)),
        5e-4,
        many,
        1e5,
    )
    hot, p = (grid.ravel() for grid in np.meshgrid([300.0, 350, 400, 450], [5e6, 2e7, 4e7, 6e7]))
    hot, p = np.append(hot, [520.0, 540, 560, 580]), np.append(p, [6e5] * 4)
    papers.add("Fluid", DENSITY, FLUID, PropsSI("D", "T", hot, "P", p, "Toluene"), 0.001, hot, p)
    melting = 178.15 + np.array([10.0, 20, 30, 40])
    papers.add("Melting", "Triple point temperature", ("Crystal", "Liquid", "Gas"), 178.15, 2e-4)
    papers.add(
        "Melting",
        "Solid-liquid equilibrium temperature",
        ("Crystal", "Liquid"),
        melting,
        0.001,
        p=simon(melting),
    )
    return papers.evaluate()


def simon(T):
    return 4e8 * ((T / 178.15) ** 2.2 - 1) + 101325


def test_the_truth_is_recovered_despite_bad_papers(messy):
    grid = np.linspace(280, 560, 8)
    assert_covers(messy, "vaporPressure", grid, saturated("P", grid), 0.02)
    assert_covers(messy, "liquidMassDensity", grid, saturated("D", grid), 0.006)
    assert_covers(messy, "viscosityOfLiquid", T, saturated("V", T), 0.06)


@pytest.mark.parametrize(
    ("name", "author"),
    [("liquidMassDensity", "Molar"), ("vaporPressure", "Boiling"), ("viscosityOfLiquid", "Kinematic")],
)
def test_other_forms_of_a_property_are_converted(messy, name, author):
    source = fate(messy.models[name], author)
    assert (source.used, source.rejected) == (len(T), 0)
    assert source.deviation < 0.005


@pytest.mark.parametrize(
    ("name", "author", "rejected", "reason"),
    [
        ("liquidMassDensity", "Misprint", 1, "far from the other data"),
        ("liquidMassDensity", "Negative", 1, "not a possible value"),
        ("liquidMassDensity", "Mislabelled", 1, "given as a liquid where the compound is a gas"),
        ("vaporPressure", "Units", len(T), "far from the prediction"),
        ("vaporPressure", "Beyond", 1, "above the critical temperature"),
    ],
)
def test_each_rejection_has_its_reason(messy, name, author, rejected, reason):
    source = fate(messy.models[name], author)
    assert (source.rejected, source.reason) == (rejected, reason)


def test_a_thousand_biased_points_do_not_move_the_curve(messy):
    assert pure_property(messy, "liquidMassDensity", T).value == pytest.approx(saturated("D", T), rel=4e-4)


def test_a_fluid_is_divided_between_compressed_liquid_and_gas(messy):
    assert fate(messy.models["liquidCompression"], "Fluid").used == 16
    assert fate(messy.models["virialCoefficient"], "Fluid").used == 4
    assert_covers(messy, "liquidMassDensity", 375, PropsSI("D", "T", 375, "P", 3e7, "Toluene"), 0.004, p=3e7)
    assert_covers(messy, "vaporMassDensity", 550, PropsSI("D", "T", 550, "P", 4e5, "Toluene"), 0.01, p=4e5)


def test_a_density_is_refused_on_the_wrong_side_of_saturation(messy):
    hot, p = np.array([450.0]), np.array([1e5, 2e6])
    assert list(pure_property(messy, "liquidMassDensity", hot, p).status) == [Status.OUT_OF_RANGE, Status.OK]
    assert list(pure_property(messy, "vaporMassDensity", hot, p).status) == [Status.OK, Status.OUT_OF_RANGE]


def test_the_melting_line_starts_at_the_melting_point(messy):
    assert_covers(messy, "meltingPressure", [195, 210], simon(np.array([195, 210])), 0.05)
    at_melting = pure_property(
        messy, "meltingPressure", np.array([messy.models["normalFreezingPoint"].value])
    )
    assert at_melting.value == pytest.approx(101325, rel=1e-3)


def test_uncertainty_grows_and_is_flagged_beyond_the_data(messy):
    found = pure_property(messy, "viscosityOfLiquid", np.array([320.0, 220.0]))
    assert list(found.extrapolated) == [False, True]
    inside, outside = found.uncertainty / found.value
    assert outside > 3 * inside


def test_data_of_an_impossible_shape_give_way_to_the_prediction():
    rising = toluene().add(
        "Upside", "Surface tension liquid-gas", SATURATED, np.linspace(0.022, 0.03, 7), 0.005, T
    )
    model = rising.evaluate().models["surfaceTensionSatLiquid"]
    assert model.basis == "predicted"
    assert not shapes.fault("surfaceTensionSatLiquid", model)
    assert fate(model, "Upside").used == 0
    assert "no valid curve" in fate(model, "Upside").reason


def test_a_salt_gets_fits_to_its_data_and_no_critical_point():
    viscosity = 1.5e-4 * np.exp(900 / (T - 160))
    papers = Papers(SALT).add("Salt", DENSITY, LIQUID, 1410 - 0.7 * T, 0.001, T, 1e5)
    pure = papers.add("Salt", "Viscosity", LIQUID, viscosity, 0.02, T, 1e5).evaluate()
    assert pure.models.keys() == {"liquidMassDensity", "viscosityOfLiquid"}
    assert pure_property(pure, "viscosityOfLiquid", T).value == pytest.approx(viscosity, rel=0.005)
    assert_covers(pure, "liquidMassDensity", 370, 1410 - 0.7 * 370, 0.015)
    with pytest.raises(NotAvailable, match=r"no criticalTemperature .* no data"):
        pure.model("criticalTemperature")


def test_two_papers_that_agree_prevail_over_one_with_a_false_slope():
    papers, wide = Papers(), np.linspace(280, 360, 20)
    papers.add("Good", PRESSURE, SATURATED, saturated("P", T), 0.07, T)
    papers.add("Boiling", PRESSURE, SATURATED, 101325.0, 0.05, 383.75)
    papers.add("Flat", PRESSURE, SATURATED, saturated("P", wide) * (290 / wide) ** 4, 0.02, wide)
    pure = papers.evaluate()
    assert pure_property(pure, "vaporPressure", T).value == pytest.approx(saturated("P", T), rel=0.03)
    assert fate(pure.models["vaporPressure"], "Flat").used == 0
