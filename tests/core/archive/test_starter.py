"""The starter's tables against CoolProp's reference equations, `chemicals`' own readers, and physics."""

from collections import defaultdict

import numpy as np
import pytest
from CoolProp import CoolProp
from rdkit import Chem

from tde_core.archive.starter import geometry
from tde_core.archive.store import Archive
from tde_core.compounds import structure
from tde_core.compounds.lookup import resolve
from tde_core.errors import TdeError

PRESSURE = "Vapor or sublimation pressure"
HEAT_CAPACITY = "Molar heat capacity at constant pressure"
VAPORIZATION = "Molar enthalpy of vaporization or sublimation"
FORMATION = "Molar enthalpy of formation"
SURFACE_TENSION = "Surface tension liquid-gas"


@pytest.fixture(scope="module")
def starter(starter_home):
    archive = Archive(starter_home)
    yield archive.snapshot()
    archive.close()


def found(starter, identifier, quantity, phase=None, source=""):
    return [
        data
        for data in starter.data_sets(resolve(identifier, starter).key)
        if data.columns[0].quantity == quantity
        and phase in (None, data.columns[0].phase)
        and source in starter.citation(data.citation).label
    ]


def reference(fluid, column, T):
    """CoolProp's value in SI units; None outside its range, near the critical point, or where it has none."""
    constants = {
        "Critical temperature": fluid.T_critical,
        "Critical pressure": fluid.p_critical,
        "Critical molar volume": lambda: 1 / fluid.rhomolar_critical(),
        "Triple point temperature": fluid.Ttriple,
        "Normal melting temperature": fluid.Ttriple,
    }
    if column.quantity in constants:
        return constants[column.quantity]()
    if column.quantity == "Normal boiling temperature":
        fluid.update(CoolProp.PQ_INPUTS, 101325, 0)
        return fluid.T()
    if (column.quantity, column.phase) == (HEAT_CAPACITY, "Ideal gas") and fluid.Tmin() < T < fluid.Tmax():
        fluid.update(CoolProp.DmolarT_INPUTS, 1e-6, T)
        return fluid.cp0molar()
    if column.phase not in ("Liquid", "Gas") or not fluid.Ttriple() < T < 0.95 * fluid.T_critical():
        return None
    fluid.update(CoolProp.QT_INPUTS, int(column.phase == "Gas"), T)
    saturated = {
        PRESSURE: fluid.p,
        "Mass density": fluid.rhomass,
        VAPORIZATION: lambda: fluid.saturated_vapor_keyed_output(CoolProp.iHmolar) - fluid.hmolar(),
        HEAT_CAPACITY: fluid.cpmolar,
        "Molar heat capacity at saturation pressure": lambda: (
            T * fluid.first_saturation_deriv(CoolProp.iSmolar, CoolProp.iT)
        ),
        "Viscosity": fluid.viscosity,
        "Thermal conductivity": fluid.conductivity,
        SURFACE_TENSION: fluid.surface_tension,
    }
    try:
        return saturated[column.quantity]() if column.quantity in saturated else None
    except ValueError:  # many fluids have no transport or surface tension model
        return None


@pytest.fixture(scope="module")
def deviations(starter):
    """By source, quantity and phase, each point's deviation over the truth and over its uncertainty."""
    result = defaultdict(list)
    for name in CoolProp.get_global_param_string("FluidsList").split(","):
        fluid = CoolProp.AbstractState("HEOS", name)
        for data in starter.data_sets(CoolProp.get_fluid_param_string(name, "INCHI_Key")):
            column = data.columns[0]
            table = starter.citation(data.citation).label.split()[0], column.quantity, column.phase
            for row, uncertainty in zip(data.values, data.uncertainties[:, 0], strict=True):
                if (true := reference(fluid, column, row[-1])) is not None:
                    result[table].append((abs(row[0] / true - 1), abs(row[0] - true) / uncertainty))
    return {table: np.array(points) for table, points in result.items()}


def test_every_source_but_the_thermochemical_one_is_compared(deviations):
    assert {source for source, _, _ in deviations} == {
        *("Ambrose", "Mathews", "Haynes", "Staveley", "Poling", "McGarry", "Dykyj", "Frenkel"),
        *("Zábranský", "Jasper", "VDI"),
    }
    assert sum(map(len, deviations.values())) > 6000


def test_units_and_columns_agree_with_the_reference_equations(deviations):
    loose = {"Viscosity": 0.04, "Thermal conductivity": 0.04, SURFACE_TENSION: 0.02}
    medians = {table: np.median(points[:, 0]) for table, points in deviations.items()}
    assert {table: m for table, m in medians.items() if m > loose.get(table[1], 0.01)} == {}


def test_uncertainties_cover_most_of_the_reference_values(deviations):
    covered = {table: np.mean(points[:, 1] <= 1) for table, points in deviations.items()}
    assert {table: share for table, share in covered.items() if share < 0.7} == {}
    assert np.mean(np.concatenate(list(deviations.values()))[:, 1] <= 1) > 0.87


@pytest.mark.parametrize(
    ("name", "quantity", "phase", "expected"),
    [
        # Textbook values.
        ("water", FORMATION, "Liquid", -285_830),
        ("water", FORMATION, "Ideal gas", -241_826),
        ("carbon dioxide", FORMATION, "Ideal gas", -393_510),
        ("ammonia", FORMATION, "Ideal gas", -45_940),
        ("silver chloride", FORMATION, "Crystal", -127_010),
        ("water", "Molar enthalpy of transition or fusion", "Crystal", 6_010),
        ("benzene", "Molar enthalpy of transition or fusion", "Crystal", 9_870),
    ],
)
def test_quantities_that_coolprop_lacks(starter, name, quantity, phase, expected):
    sets = found(starter, name, quantity, phase)
    assert sets
    for data in sets:
        assert data.columns[0].unit == "J/mol"
        assert data.values[0, 0] == pytest.approx(expected, rel=0.01)


def test_sublimation_pressure_of_naphthalene(starter):
    (data,) = found(starter, "naphthalene", PRESSURE, "Crystal")
    p, T = data.values.T
    # A calibration standard: 10.9 Pa at 298.15 K and about 995 Pa at the triple point.
    line = np.polyfit([1 / 298.15, 1 / 353.37], np.log([10.9, 995]), 1)
    assert np.log(p) == pytest.approx(np.polyval(line, 1 / T), abs=0.15)


def test_curves_are_read_as_thermo_reads_them(starter):
    from thermo import HeatCapacityGas, SurfaceTension, VaporPressure

    toluene = "108-88-3"
    for source, quantity, peer, method in (
        ("McGarry", PRESSURE, VaporPressure, "WAGNER_MCGARRY"),
        ("Dykyj", PRESSURE, VaporPressure, "LANDOLT"),
        ("Frenkel", HEAT_CAPACITY, HeatCapacityGas, "TRCIG"),
        ("Jasper", SURFACE_TENSION, SurfaceTension, "JASPER"),
    ):
        (data,) = [
            d for d in found(starter, toluene, quantity, source=source) if "Crystal" not in d.phase_names
        ]
        curve = peer(CASRN=toluene)
        values, temperatures = data.values.T
        assert values == pytest.approx([curve.calculate(T, method) for T in temperatures], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "quantity", "low", "high"),
    [
        # Tables file these under the CAS number of another compound, or misprint them.
        ("methylcyclopentane", "Critical temperature", 532, 534),
        ("cyclohexane", "Critical temperature", 552, 555),
        ("sulfur", "Triple point temperature", 380, 400),
        ("phenanthrene", "Critical temperature", 860, 900),
        ("ethylbenzene", HEAT_CAPACITY, 40, 450),
        ("R125", VAPORIZATION, 0, 26_000),
    ],
)
def test_faulty_rows_are_left_out(starter, name, quantity, low, high):
    assert [
        v for data in found(starter, name, quantity) for v in data.values[:, 0] if not low < v < high
    ] == []


def test_one_isomer_does_not_answer_for_another(starter):
    (boiling,) = found(starter, "cis-decalin", "Normal boiling temperature")
    assert boiling.values[0, 0] == pytest.approx(468.9, abs=1.5)
    assert starter.data_sets(structure.from_smiles("C1CCC2CCCCC2C1").key) == []
    with pytest.raises(TdeError):
        resolve("nerol", starter)  # the lists' name for geraniol, which they draw flat


@pytest.mark.parametrize(
    ("flat", "word", "isomer"),
    [
        ("CC=CC", "cis", r"C/C=C\C"),
        ("CC=CC", "e", "C/C=C/C"),
        ("CC=C(C)Br", "z", r"C/C=C(C)\Br"),
        ("CC1CCCCC1C", "cis", "C[C@H]1CCCC[C@H]1C"),
        ("CC1CCC(C)CC1", "trans", "C[C@H]1CC[C@H](C)CC1"),
        ("CC1CCC(C)CC1", "cis", "C[C@H]1CC[C@@H](C)CC1"),
        ("CC=C(C)Br", "cis", None),
        ("CC=CC=CCC", "trans", None),
    ],
)
def test_redrawing_flat_structures(flat, word, isomer):
    drawn = geometry.redrawn(structure.from_smiles(flat), {word})
    assert (drawn and drawn.key) == (isomer and Chem.MolToInchiKey(Chem.MolFromSmiles(isomer)))


def test_fixed_points_are_in_order_and_every_value_has_an_uncertainty(starter):
    keys = {c.key for name in sorted(starter.names())[::8] for c in starter.compounds("name", name)}
    assert len(keys) > 1000
    for key in keys:
        points = defaultdict(list)
        for data in starter.data_sets(key):
            assert data.basis == "handbook"
            assert np.isfinite(data.values).all() and (data.uncertainties[:, 0] > 0).all()
            points[data.columns[0].quantity].append(data.values[0, 0])
        melting, boiling = points["Normal melting temperature"], points["Normal boiling temperature"]
        rising = [*sorted(melting), *sorted(boiling), *sorted(points["Critical temperature"])]
        assert rising == sorted(rising), key


@pytest.mark.parametrize("name", ["carbon dioxide", "sulfur hexafluoride", "acetylene"])
def test_no_normal_boiling_point_for_a_compound_that_sublimes(starter, name):
    assert found(starter, name, "Triple point temperature")
    assert found(starter, name, "Normal boiling temperature") == []
