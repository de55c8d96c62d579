"""The BioSTEAM column and its adapter, against BioSTEAM's own thermodynamics and the server's own flash."""

import sys

import biosteam
import numpy as np
import pytest
from biosteam_column import CHEMICALS, PRESSURE, design_column, duty, main, report
from pytest import approx

import tde_client
from tde_client import Connection, Package
from tde_client.adapters.biosteam import Thermo

Column = biosteam.BinaryDistillation


def designed(thermo: biosteam.Thermo) -> Column:
    biosteam.settings.set_thermo(thermo)
    return design_column(thermo)


def vapor_of(flash: tde_client.Flash) -> np.ndarray:
    return next(phase.composition for phase in flash.phases if phase.name == "Vapor")


@pytest.fixture(scope="module")
def package(tde: Connection) -> Package:
    return tde.package(CHEMICALS, model="nrtl")


@pytest.fixture(scope="module")
def thermo(package: Package) -> Thermo:
    return Thermo(package, CHEMICALS)


@pytest.fixture(scope="module")
def column(thermo: Thermo) -> Column:
    return designed(thermo)


def test_the_example_prints_its_stamp(address: str, package: Package, capsys: pytest.CaptureFixture) -> None:
    main(address)
    printed = capsys.readouterr().out
    print(printed)
    assert f"{package.stamp.version} ({package.stamp.digest[:12]})" in printed
    assert "tde_server" not in sys.modules


def test_the_column_is_near_that_of_biosteams_own_unifac(column: Column) -> None:
    own = designed(biosteam.Thermo(CHEMICALS))
    report(own)
    assert [s.T for s in column.outs] == approx([s.T for s in own.outs], abs=0.5)
    assert column.design_results["Theoretical stages"] == approx(
        own.design_results["Theoretical stages"], abs=2
    )
    assert column.design_results["Reflux"] == approx(own.design_results["Reflux"], rel=0.08)
    assert duty(column.reboiler) == approx(duty(own.reboiler), rel=0.03)


def test_the_balances_close(column: Column) -> None:
    assert sum(s.mol.to_array() for s in column.outs) == approx(column.ins[0].mol.to_array(), rel=1e-9)
    assert duty(column.reboiler) + duty(column.condenser) == approx(
        (column.H_out - column.H_in) / 3600, rel=1e-4
    )


def test_every_stage_lies_on_the_servers_curve(column: Column, package: Package) -> None:
    x, y, T = np.array(column._x_stages[:-1]), column._y_stages[1:], column._T_stages
    bubble = package.flash(np.column_stack([x, 1 - x]), p=PRESSURE, vapor_fraction=0.0)
    assert len(T) > 4
    assert approx(bubble.T, abs=1e-5) == T
    assert y == approx(vapor_of(bubble)[:, 0], abs=1e-7)


def test_other_thermos_keep_their_own_numbers(tde: Connection, package: Package, thermo: Thermo) -> None:
    ideal = tde.package(CHEMICALS, model="ideal")
    thermos = (thermo, Thermo(ideal, CHEMICALS), biosteam.Thermo(CHEMICALS))
    ours, of_ideal, own = (
        biosteam.Stream(None, Ethanol=1, Water=1, thermo=each).bubble_point_at_P(PRESSURE).T
        for each in thermos
    )
    assert ours == approx(package.flash([1, 1], p=PRESSURE, vapor_fraction=0.0).T, abs=1e-5)
    assert of_ideal == approx(ideal.flash([1, 1], p=PRESSURE, vapor_fraction=0.0).T, abs=1e-5)
    assert abs(own - ours) > 0.01
    assert thermo.stamp == package.stamp


@pytest.mark.parametrize("p", [PRESSURE, 1e6])
def test_compounds_are_matched_by_cas_number_and_flash_as_on_the_server(tde: Connection, p: float) -> None:
    package = tde.package(["H2O", "CC(C)=O", "methyl alcohol", "ethanol"], model="nrtl")
    thermo = Thermo(package, ["Methanol", biosteam.Chemical("N2", phase="g"), "Acetone", "Water"])
    stream = biosteam.Stream(None, Methanol=3, Acetone=2, Water=5, thermo=thermo)
    expected = package.flash([5, 2, 3, 0], p=p, vapor_fraction=0.4)
    stream.vle(T=expected.T, P=p)
    assert stream.vapor_fraction == approx(0.4, abs=1e-4)
    y = stream["g"].get_normalized_mol(("Water", "Acetone", "Methanol"))
    assert y == approx(vapor_of(expected)[:3], abs=1e-4)

    alone = biosteam.Stream(None, Acetone=1, thermo=thermo)
    alone.vle(P=p, V=0.5)
    assert approx(package.flash([0, 1, 0, 0], p=p, vapor_fraction=0.5).T, abs=1e-4) == alone.T


@pytest.mark.parametrize("V", [0, 0.5, 1])
@pytest.mark.parametrize("state", [{"T": 560.0}, {"T": 20.0}, {"P": 2e7}])
def test_a_state_beyond_the_model_gives_no_number(thermo: Thermo, state: dict[str, float], V: float) -> None:
    stream = biosteam.Stream(None, Ethanol=1, Water=1, thermo=thermo)
    with pytest.raises((tde_client.StateFailed, RuntimeError)) as caught:
        stream.vle(V=V, **state)
    # BioSTEAM wraps the failure of a vapor pressure.
    assert tde_client.StateFailed in (caught.type, type(caught.value.__context__))


def test_a_vapor_pressure_is_not_extrapolated(thermo: Thermo) -> None:
    with pytest.raises(RuntimeError, match="Failed to extrapolate"):
        thermo.chemicals.Ethanol.Psat(560.0)


def test_chemicals_that_form_two_liquids_need_the_users_word(tde: Connection) -> None:
    package = tde.package(["water", "1-butanol"], model="nrtl")
    with pytest.raises(tde_client.NotAvailable, match="two liquids"):
        Thermo(package, ["Water", "Butanol"])
    thermo = Thermo(package, ["Water", "Butanol"], assume_one_liquid=True)
    dilute = biosteam.Stream(None, Water=999, Butanol=1, thermo=thermo).bubble_point_at_P(PRESSURE)
    assert approx(package.flash([999, 1], p=PRESSURE, vapor_fraction=0.0).T, abs=1e-5) == dilute.T


def test_without_the_server_there_is_no_column(address: str) -> None:
    with tde_client.connect(address) as tde:
        thermo = Thermo(tde.package(CHEMICALS), CHEMICALS)
    with pytest.raises(RuntimeError) as caught:
        designed(thermo)
    assert isinstance(caught.value.__context__, tde_client.Error)


@pytest.mark.parametrize(
    ("model", "chemicals", "message"),
    [
        ("nrtl", ["Ethanol", "Dimethyl ether"], "CAS 115-10-6.* not one of the package's"),
        ("nrtl", ["Water", "H2O"], "each once"),
        ("nrtl", [], "one or more"),
        ("nrtl", "Water", "must be a list"),
        ("nrtl", ["Watter"], "knows no chemical"),
        ("nrtl", [biosteam.Chemical("Water")], "locked to one phase"),
        ("peng-robinson", CHEMICALS, "activity model"),
    ],
)
def test_bad_input_is_refused(tde: Connection, model: str, chemicals: list[str], message: str) -> None:
    with pytest.raises(tde_client.InvalidInput, match=message):
        Thermo(tde.package(CHEMICALS, model=model), chemicals)
