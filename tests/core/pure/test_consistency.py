"""The constraints between properties, formation enthalpies and entropies."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from core.pure.made_data import (
    HEAT_CAPACITY,
    PRESSURE,
    SATURATED,
    VAPORIZATION,
    assert_covers,
    saturated,
    toluene,
    vaporization_enthalpy,
)
from tde_core.constants import R
from tde_core.evaluation.pure import consistency
from tde_core.evaluation.pure.constraints import CONSTRAINTS
from tde_core.evaluation.pure.constraints.unit import Constraint
from tde_core.streams.properties import pure_property

TRIPLE, T_TRIPLE, FUSION = ("Crystal", "Liquid", "Gas"), 178.15, 6636.0
# Of toluene, in J/mol and J/(mol K) at 298.15 K.
FORMATION_LIQUID, FORMATION_GAS, ENTROPY_LIQUID, ENTROPY_GAS = 12400.0, 50450.0, 221.0, 321.0


def value(pure, name, T):
    return pure_property(pure, name, np.asarray(T, float)).value


def slope(pure, name, T):
    """d ln(value)/dT, from below."""
    return np.log(value(pure, name, T) / value(pure, name, np.subtract(T, 1e-3))) / 1e-3


@pytest.fixture(scope="module")
def whole():
    papers, T = toluene(), np.linspace(185, 400, 12)
    papers.add("Melting", "Triple point temperature", TRIPLE, T_TRIPLE, 2e-4)
    papers.add("Melting", "Molar enthalpy of transition or fusion", TRIPLE, FUSION, 0.005)
    papers.add("Adiabatic", HEAT_CAPACITY, SATURATED, saturated("Cpmolar", T), 0.004, T)
    papers.add("Adiabatic", "Molar entropy", ("Liquid",), ENTROPY_LIQUID, 0.003, 298.15, 1e5)
    T = np.geomspace(180, 700, 12)
    papers.add(
        "Spectra", HEAT_CAPACITY, ("Ideal gas",), PropsSI("Cp0molar", "T", T, "P", 1e-3, "Toluene"), 0.005, T
    )
    burning = 7 * -393510 + 4 * -285830 - FORMATION_LIQUID
    parts = {
        "Cc1ccccc1": (-1, "Liquid"),
        "O=O": (-9, "Ideal gas"),
        "O=C=O": (7, "Ideal gas"),
        "O": (4, "Liquid"),
    }
    energy = (burning + 2 * R * 298.15) / 0.092141
    papers.add_reaction(
        "Bomb", "Specific internal energy of reaction at constant volume", energy, 8000.0, parts
    )
    papers.compound = type(papers.compound)(**{**vars(papers.compound), "cas": ("108-88-3",)})
    return papers.evaluate()


def test_all_nine_constraints_are_enforced(whole):
    said = [note for model in whole.models.values() for note in model.notes]
    met = {
        int(n)
        for note in said
        if "under constraints" in note
        for n in note.split("constraints")[1].strip(" .").split(",")
    }
    assert met == {constraint.number for constraint in CONSTRAINTS} == set(range(1, 10))
    assert not [note for note in said if "conflict" in note]


def test_clapeyrons_equation_holds_among_the_served_values(whole):
    T = np.linspace(220, 570, 15)
    gap = whole.molar_mass * (
        1 / value(whole, "vaporMassDensity", T) - 1 / value(whole, "liquidMassDensity", T)
    )
    derived = T * gap * value(whole, "vaporPressure", T) * slope(whole, "vaporPressure", T)
    assert value(whole, "heatOfVaporization", T) == pytest.approx(derived, rel=0.005)


def test_what_was_never_measured_follows_from_the_rest(whole):
    T = np.array([250.0, 350, 450, 550])
    assert_covers(whole, "heatOfVaporization", T, vaporization_enthalpy(T), 0.05)
    assert_covers(whole, "vaporMassDensity", T, saturated("D", T, quality=1), 0.05)


def test_heat_capacities_carry_the_vapor_pressure_down_to_the_triple_point(whole):
    assert_covers(whole, "vaporPressure", 180, saturated("P", 180), 0.2)
    with_them, without = (
        pure_property(p, "vaporPressure", np.array([180.0])) for p in (whole, toluene().evaluate())
    )
    assert with_them.uncertainty < 0.8 * without.uncertainty


def test_the_curves_meet_at_the_triple_point(whole):
    T = [whole.models["triplePointTemperature"].value]
    assert value(whole, "sublimationPressure", T) == pytest.approx(value(whole, "vaporPressure", T), rel=1e-3)
    assert value(whole, "heatOfSublimation", T) - value(whole, "heatOfVaporization", T) == pytest.approx(
        FUSION, rel=0.03
    )


def test_the_densities_meet_at_the_critical_point(whole):
    Tc, volume = ([whole.models[name].value] for name in ("criticalTemperature", "criticalVolume"))
    assert value(whole, "vaporMassDensity", Tc) == pytest.approx(
        value(whole, "liquidMassDensity", Tc), rel=1e-3
    )
    assert value(whole, "volumeOfLiquid", Tc) == pytest.approx(volume, rel=1e-9)


def test_the_shapes_of_the_gas_are_valid(whole):
    T = np.linspace(300, 590, 30)
    Z = value(whole, "vaporPressure", T) * whole.molar_mass / (value(whole, "vaporMassDensity", T) * R * T)
    assert np.all(Z < 1)
    assert np.all(np.diff(Z, 2) < 0)
    assert np.all(np.diff(value(whole, "virialCoefficient", T)) > 0)
    waring = T**2 * slope(whole, "vaporPressure", T)
    assert 0.8 < T[np.argmin(waring)] / 591.75 < 0.9


def test_combustion_gives_the_enthalpy_of_formation_of_both_phases(whole):
    assert whole.models["standardFormationEnthalpyLiquid"].value == pytest.approx(FORMATION_LIQUID, abs=100)
    assert_covers(whole, "idealGasEnthalpyOfFormationAt25C", None, FORMATION_GAS, 0.05)


def test_the_two_entropies_are_compared(whole):
    assert_covers(whole, "calorimetricEntropyGas", None, ENTROPY_GAS, 0.01)
    assert whole.models["calorimetricEntropyGas"].notes[0].endswith("the two agree.")


def test_a_wrong_enthalpy_yields_to_many_vapor_pressures_and_says_so():
    T = np.array([298.15, 320.0])
    pure = (
        toluene().add("Wrong", VAPORIZATION, SATURATED, 1.1 * vaporization_enthalpy(T), 0.005, T).evaluate()
    )
    assert value(pure, "heatOfVaporization", T) == pytest.approx(vaporization_enthalpy(T), rel=0.02)
    assert value(pure, "vaporPressure", T) == pytest.approx(saturated("P", T), rel=0.01)
    assert any("conflict" in note for note in pure.models["heatOfVaporization"].notes)


def test_wrong_sublimation_pressures_leave_the_liquids_alone():
    papers, T = (
        toluene().add("Melting", "Triple point temperature", TRIPLE, 280.0, 2e-4),
        np.linspace(250, 275, 6),
    )
    pure = papers.add("Wrong", PRESSURE, ("Crystal", "Gas"), 30 * saturated("P", T), 0.01, T).evaluate()
    assert value(pure, "vaporPressure", [300]) == pytest.approx(saturated("P", [300]), rel=0.01)
    assert any("conflict" in note for note in pure.models["sublimationPressure"].notes)


def test_a_new_constraint_needs_only_its_function(monkeypatch):
    def prepare(subject):
        return lambda trial: (trial.value("heatCapacityOfLiquid", 300.0) - 158.5) / 0.001

    added = Constraint(9, "a made-up value", ("heatCapacityOfLiquid",), prepare)
    monkeypatch.setattr(consistency, "CONSTRAINTS", (*CONSTRAINTS, added))
    assert value(toluene().evaluate(), "heatCapacityOfLiquid", [300]) == pytest.approx(158.5, abs=0.01)
