import numpy as np
import pytest

from tde_core.archive.content import Phase
from tde_core.evaluation.binary.measurements import LLE, VLE, P, T, X, Y
from tde_core.evaluation.binary.pair_data import TWO_LIQUIDS, PairData
from tde_core.evaluation.binary.phase_rule import MANY_COMPOSITIONS
from tde_core.models import curves

SPLITTING = [1.5, 1.3, 3.0, 3.0, 0, 0, 0.3]


def read(made):
    with np.errstate(all="ignore"):
        return PairData(made, made.pures)


@pytest.mark.parametrize("place", [0, 1])
def test_every_basis_gives_the_same_mole_fraction(bench, place):
    made, x = bench("ethanol", "water"), np.array([0.001, 0.2, 0.7])
    own, other = made.pures[place], made.pures[1 - place]
    mass, rest = x * own.molar_mass, (1 - x) * other.molar_mass
    volumes = [
        m / curves.values(p.model("liquidMassDensity"), [300.0]) for m, p in ((mass, own), (rest, other))
    ]
    bases = {
        "Mole fraction": x,
        "Mass fraction": mass / (mass + rest),
        "Molality": x / rest,
        "Amount ratio of solute to solvent": x / (1 - x),
        "Mass ratio of solute to solvent": mass / rest,
        "Ratio of amount of solute to mass of solution": x / (mass + rest),
        "Amount concentration (molarity)": x / sum(volumes),
        "Mass concentration": mass / sum(volumes),
        "Volume fraction": volumes[0] / sum(volumes),
    }
    for name, values in bases.items():
        made.publish(
            name, ["Liquid"], ("Viscosity", 1e-3), ("Temperature", 300), (name, values, "Liquid", place)
        )
    found = {one.citation.doi: one.states[:, X] for one in read(made).sets}
    assert found == {name: pytest.approx(1 - x if place else x, rel=1e-9) for name in bases}


def test_a_molarity_is_converted_with_the_density_beside_it(bench):
    made = bench("ethanol", "water")
    made.publish(
        "a",
        ["Liquid"],
        ("Mass density", 960),
        ("Temperature", 300),
        ("Amount concentration (molarity)", 5000, "Liquid", 0),
    )
    water = (960 - 5000 * made.pures[0].molar_mass) / made.pures[1].molar_mass
    assert read(made).sets[0].states[0, X] == pytest.approx(5000 / (5000 + water))


def test_the_blocks_of_a_p_T_x_y_table_are_joined(bench):
    made = bench("ethanol", "water")
    made.isotherm("a", made.truth("margules", [1.2]), 330.0)
    (table,) = read(made).sets
    assert table.kind == VLE
    assert table.states[:, P] == pytest.approx(made.sets[0].values[:, 0])
    assert table.states[:, Y] == pytest.approx(made.sets[1].values[:, 0])


def test_an_azeotrope_is_a_point_with_equal_phases(bench):
    made = bench("ethanol", "water")
    made.publish("a", ["Liquid", "Gas"], ("Azeotropic temperature", 351.3), ("Pressure", 101325))
    made.publish(
        "a",
        ["Liquid", "Gas"],
        ("Azeotropic composition: mole fraction", 0.89, "Liquid", 0),
        ("Pressure", 101325),
    )
    assert [one.states.tolist() for one in read(made).sets] == [[[351.3, 101325, 0.89, 0.89]]]


def test_the_two_liquids_are_told_apart_whatever_the_papers_call_them(bench):
    made = bench("methanol", "hexane")
    truth, temperatures = made.truth("nrtl", SPLITTING), np.linspace(280, 320, 5)
    made.tie_lines("a", truth, temperatures)
    made.tie_lines("b", truth, temperatures, labels=(2, 1))
    made.tie_lines("lean alone", truth, temperatures, labels=(2,))
    for one in read(made).sets:
        assert one.kind == LLE
        assert ((one.states[:, X] - 0.5) * (one.states[:, Y] - 0.5) < 0).all()


def test_a_table_with_many_tie_lines_at_one_state_is_no_miscibility_gap(bench):
    made, phases = bench("toluene", "hexane"), ("Liquid mixture 1", "Liquid mixture 2")
    made.publish("a", phases, ("Mole fraction", np.linspace(0.1, 0.9, 8), phases[0], 0), ("Temperature", 298))
    found = read(made)
    assert [one.reason for one in found.sets] == [MANY_COMPOSITIONS]
    assert not found.envelope.exists


def test_a_three_phase_line_is_left_out_of_a_liquidus(bench):
    made, x = bench("methanol", "hexane"), np.array([0.99, 0.97, 0.95, 0.8, 0.6, 0.4, 0.2])
    melting, phases = [175, 174, 173, 172, 172, 172, 172], ("Liquid", Phase("Crystal", made.keys[0]))
    made.publish("a", phases, ("Mole fraction", x, "Liquid", 0), ("Temperature", melting))
    assert {one.reason: len(one) for one in read(made).sets} == {"": 3, MANY_COMPOSITIONS: 4}


def test_the_envelope_keeps_a_single_phase_property_out_of_the_gap(bench):
    made, x = bench("methanol", "hexane"), np.linspace(0.1, 0.9, 17)
    cloud = 320 - 60 * (2 * x - 1) ** 2
    phases = "Liquid mixture 1", "Liquid mixture 2"
    made.publish(
        "a",
        phases,
        ("Liquid-liquid equilibrium temperature", cloud, phases[0]),
        ("Mole fraction", x, phases[0], 0),
    )
    made.liquid("b", "Viscosity", 4e-4, np.array([300, 300, 300, 330]), np.array([0.12, 0.5, 0.88, 0.5]))
    found = read(made).sets
    assert [one.states[:, [T, X]].tolist() for one in found if one.reason == TWO_LIQUIDS] == [[[300, 0.5]]]
    assert next(one for one in found if one.kind == LLE).states[:3, Y] == pytest.approx(1 - x[:3], abs=0.01)
