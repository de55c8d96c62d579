"""The TESPy heat pump and its adapter, against CoolProp and the server's own flash."""

import sys

import pytest
from pytest import approx
from tespy.networks import Network
from tespy.tools.fluid_properties.wrappers import CoolPropWrapper
from tespy_heat_pump import coefficient_of_performance, main, report, solve_heat_pump

import tde_client
from tde_client import Connection, Package
from tde_client.adapters.tespy import fluid_engine

CYCLE = ("suction", "discharge", "condensate", "expanded")


@pytest.fixture(scope="module")
def propane(tde: Connection) -> Package:
    return tde.package(["propane"])


@pytest.fixture(scope="module")
def engine(propane: Package) -> type:
    return fluid_engine(propane)


@pytest.fixture(scope="module")
def network(tde: Connection, engine: type) -> Network:
    return solve_heat_pump(engine, fluid_engine(tde.package(["water"])))


def test_the_example_prints_its_stamp(address: str, propane: Package, capsys: pytest.CaptureFixture) -> None:
    main(address)
    printed = capsys.readouterr().out
    print(printed)
    assert f"{propane.stamp.version} ({propane.stamp.digest[:12]})" in printed
    assert "tde_server" not in sys.modules


def test_the_cycle_is_near_that_of_coolprop(network: Network) -> None:
    reference = solve_heat_pump(CoolPropWrapper, CoolPropWrapper)
    report(reference)
    assert coefficient_of_performance(network) == approx(coefficient_of_performance(reference), rel=0.02)
    for label in (*CYCLE, "warm water"):
        ours, theirs = network.get_conn(label), reference.get_conn(label)
        assert ours.T.val_SI == approx(theirs.T.val_SI, abs=1.5)
        assert ours.p.val_SI == approx(theirs.p.val_SI, rel=0.015)
        assert ours.m.val_SI == approx(theirs.m.val_SI, rel=0.02)
        assert ours.vol.val_SI == approx(theirs.vol.val_SI, rel=0.05)


def test_the_balances_close(network: Network) -> None:
    cold, warm = network.get_conn("cold water"), network.get_conn("warm water")
    taken_up = network.get_comp("evaporator").Q.val_SI + network.get_comp("compressor").P.val_SI
    assert cold.m.val_SI * (warm.h.val_SI - cold.h.val_SI) == approx(taken_up, rel=1e-6)
    suction, discharge, condensate, expanded = (network.get_conn(label).s.val_SI for label in CYCLE)
    assert discharge > suction > expanded > condensate


def test_every_state_is_the_servers(tde: Connection, propane: Package, network: Network) -> None:
    molar_mass = tde.pure("propane", "molecularWeight").value / 1000
    for label in CYCLE:
        c = network.get_conn(label)
        state = propane.flash([1], p=c.p.val_SI, h=c.h.val_SI * molar_mass)
        found = (c.T.val_SI, c.s.val_SI * molar_mass, c.vol.val_SI * molar_mass, c.x.val_SI)
        assert found == approx((state.T, state.s, state.v, state.vapor_fraction), rel=1e-8, abs=1e-12)


def test_without_the_server_there_is_no_cycle(address: str) -> None:
    with tde_client.connect(address) as tde:
        engine = fluid_engine(tde.package(["propane"]))
        engine("propane")
    with pytest.raises(tde_client.Error, match="closed"):
        solve_heat_pump(engine, CoolPropWrapper)


@pytest.mark.parametrize(("p", "T"), [(2e5, 300.0), (2e6, 280.0), (6e6, 300.0), (6e6, 450.0)])
def test_one_phase_agrees_with_coolprop(engine: type, p: float, T: float) -> None:
    """The two count h and s from different states, so their changes are compared."""

    def described(fluid: CoolPropWrapper) -> tuple[list[float], tuple[str, float]]:
        h, s = fluid.h_pT(p, T), fluid.s_pT(p, T)
        changes = [
            h - fluid.h_pT(1e5, 500.0),
            s - fluid.s_pT(1e5, 500.0),
            fluid.isentropic(p, h, 1.1 * p) - h,
        ]
        inverses = [fluid.T_ph(p, h), fluid.T_ps(p, s), fluid.h_ps(p, s) / h, fluid.s_ph(p, h) / s]
        assert inverses == approx([T, T, 1, 1], rel=1e-6)
        return [*changes, fluid.d_pT(p, T), fluid.d_ph(p, h)], (fluid.phase_ph(p, h), fluid.Q_ph(p, h))

    (numbers, phase), (expected, expected_phase) = map(described, (engine("R290"), CoolPropWrapper("R290")))
    assert numbers == approx(expected, rel=0.08)
    assert phase == expected_phase


def test_saturation_agrees_with_coolprop(engine: type) -> None:
    def described(fluid: CoolPropWrapper) -> list[float]:
        T, p = 290.0, 8e5
        wet = fluid.h_pQ(p, 0.3)
        assert (fluid.phase_ph(p, wet), fluid.Q_ph(p, wet)) == ("tp", approx(0.3))
        latent = [fluid.h_QT(1, T) - fluid.h_QT(0, T), fluid.s_QT(1, T) - fluid.s_QT(0, T)]
        limits = [fluid._T_crit, fluid._p_crit, fluid._molar_mass]
        return [*latent, *limits, fluid.T_sat(p), fluid.p_sat(T), fluid.d_QT(0.5, T), fluid.d_ph(p, wet)]

    assert described(engine("R290")) == approx(described(CoolPropWrapper("R290")), rel=0.02)


def test_fluids_are_matched_by_cas_number(tde: Connection) -> None:
    package = tde.package(["isobutane", "CCCC"])
    engine = fluid_engine(package)
    isobutane, butane = package.flash([[1, 0], [0, 1]], p=1e5, vapor_fraction=0.0).T
    found = [engine(name).T_sat(1e5) for name in ("R600a", "75-28-5", "n-Butane")]
    assert found == approx([isobutane, isobutane, butane], rel=1e-10)
    assert engine.stamp == package.stamp


@pytest.mark.parametrize(
    ("method", "arguments"),
    [("T_sat", [6e6]), ("p_sat", [400.0]), ("h_pT", [-1.0, 300.0]), ("T_ph", [1e5, -1e9])],
)
def test_a_failed_state_gives_no_number(engine: type, method: str, arguments: list[float]) -> None:
    with pytest.raises(tde_client.StateFailed, match="propane at") as caught:
        getattr(engine("propane"), method)(*arguments)
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["Propylene"], "CAS 115-07-1.* not one of the package's"),
        (["coolant"], "knows no fluid"),
        (["Propane[0.5]&Ethane[0.5]|molar"], "is a mixture"),
        (["propane", "REFPROP"], "no back end"),
    ],
)
def test_bad_input_is_refused(engine: type, arguments: list[str], message: str) -> None:
    with pytest.raises(tde_client.InvalidInput, match=message):
        engine(*arguments)
