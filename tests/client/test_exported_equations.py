"""Fitted equations of state, loaded by CoolProp, teqp and feos."""

import csv
import json
import os
from pathlib import Path

import numpy as np
import pytest
from CoolProp import CoolProp
from lxml import etree

import tde_client
from tde_core.evaluation.pure import reference
from tde_core.formats.thermoml.reader import read_paper

FLUID, R = "hexane", 8.31446261815324


@pytest.fixture
def connection(plant_home, monkeypatch):
    monkeypatch.setenv("TDE_HOME", str(plant_home))
    with tde_client.connect() as tde:
        yield tde


@pytest.fixture
def export(tde):
    def run(*arguments):
        found = tde("export", *arguments, "--json").json
        assert found["stamp"]["digest"] in found["content"]
        return found["content"]

    return run


def test_coolprop(export, connection):
    content = export("coolprop", FLUID)
    CoolProp.add_fluids_as_JSON("HEOS", content)
    name = json.loads(content)[0]["INFO"]["NAME"]
    assert name not in reference._fluids.__wrapped__().values()

    def ours(what, **state):
        return connection.pure(FLUID, what, model="span-wagner", **state).value

    T, p = np.array([250.0, 350.0, 480.0, 600.0]), np.array([1e5, 1e4, 2e7, 5e6])
    for theirs, what, tolerance in (
        ("Dmolar", "density", {"rel": 1e-8}),
        ("Cpmolar", "heatCapacityCp", {"rel": 0.003}),
        ("A", "speedOfSound", {"rel": 0.001}),
        ("Hmolar", "enthalpy", {"abs": 40}),
        ("Smolar", "entropy", {"abs": 0.1}),
    ):
        assert CoolProp.PropsSI(theirs, "T", T, "P", p, name) == pytest.approx(
            ours(what, T=T, p=p), **tolerance
        )
    boiling = ours("vaporPressure", T=T[:3])
    assert CoolProp.PropsSI("P", "T", T[:3], "Q", 0, name) == pytest.approx(boiling, rel=1e-7)
    assert CoolProp.PropsSI("T", "P", boiling, "Q", 1, name) == pytest.approx(T[:3], rel=1e-7)
    h = CoolProp.PropsSI("Hmolar", "T", T, "P", p, name)
    assert CoolProp.PropsSI("T", "Hmolar", h, "P", p, name) == pytest.approx(T, rel=1e-6)


@pytest.mark.parametrize("model", ["pc-saft", "span-wagner"])
def test_teqp(export, connection, model):
    peer = pytest.importorskip("teqp").make_model(json.loads(export("teqp", FLUID, "--model", model)))
    for T, p in ((300.0, 1e7), (550.0, 2e6)):
        density = connection.pure(FLUID, "density", model=model, T=T, p=p).value
        assert density * R * T * (1 + peer.get_Ar01(T, density, np.ones(1))) == pytest.approx(p, rel=1e-8)


def test_teqps_peng_robinson(export, connection):
    names, x = ["CO2", "1-hexanol", "propane"], np.array([0.2, 0.5, 0.3])
    peer = pytest.importorskip("teqp").make_model(json.loads(export("teqp", *names, "--T", 400)))
    package, state = connection.package(names, "peng-robinson"), {"x": x, "T": 400.0, "p": 1e5}
    density = 1e5 / (R * 400 * package.single_phase("compressibilityFactor", "Vapor", **state).value)
    phi = package.single_phase("fugacityCoefficient", "Vapor", **state).value
    assert peer.get_fugacity_coefficients(400.0, density * x) == pytest.approx(phi, rel=1e-9)


def test_feos(export, connection, tmp_path):
    feos, si = pytest.importorskip("feos"), pytest.importorskip("si_units")
    (tmp_path / "pure.json").write_text(export("feos", FLUID))
    parameters = feos.Parameters.from_json(
        ["110-54-3"], str(tmp_path / "pure.json"), identifier_option=feos.IdentifierOption.Cas
    )
    liquid = feos.PhaseEquilibrium.pure(feos.EquationOfState.pcsaft(parameters), 350 * si.KELVIN).liquid
    ours = [
        connection.pure(FLUID, name, model="pc-saft", T=350.0).value
        for name in ("vaporPressure", "liquidMassDensity")
    ]
    theirs = [liquid.pressure() / si.PASCAL, liquid.mass_density() / (si.KILOGRAM / si.METER**3)]
    assert theirs == pytest.approx(ours, rel=1e-6)


def test_thermoml_and_tables_of_an_equation(export, connection, evaluator):
    served = connection.pure(FLUID, "massDensity", model="pc-saft", T=400.0, p=5e6)
    state = (FLUID, "--model", "pc-saft", "--T", 400, "--p", "50bar")
    (row,) = csv.DictReader(export("csv", *state).splitlines())
    assert float(row["massDensity/(kg/m3)"]) == served.value
    document = export("thermoml", *state).encode()
    sets = [
        record.content
        for record in read_paper(document, evaluator.snapshot).records
        if record.kind == "dataset"
    ]
    (dense,) = (data for data in sets if data.find("Mass density") == 0 and data.find("Pressure"))
    assert (dense.values[0, 0], dense.uncertainties[0, 0]) == pytest.approx(
        (served.value, served.uncertainty)
    )
    root = etree.fromstring(document)
    assert [one.text for one in root.iter("{*}sEqParSymbol")][:3] == ["m", "sigma", "epsilon"]
    if (schema := Path(os.environ.get("TDE_TEST_PAPERS", ""), "ThermoML.xsd")).is_file():
        etree.XMLSchema(file=str(schema)).assertValid(root)
