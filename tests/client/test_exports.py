"""Each export is loaded by the program that it is for, and gives opentde's numbers there."""

import csv
import io
import os
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from lxml import etree

import made_measurements as made
import tde_client
from tde_core.archive.content import DataSet
from tde_core.evaluation.results import model_from_data
from tde_core.formats.exports import spreadsheets
from tde_core.formats.thermoml.reader import read_paper
from tde_core.models import curves

PAIR, CAS = ("methanol", "water"), ["67-56-1", "7732-18-5"]
R = 8.31446261815324


@pytest.fixture
def export(tde, tmp_path):
    def run(kind, *arguments):
        path = tmp_path / f"export.{'yaml' if kind == 'cantera' else kind}"
        stamp = tde("export", kind, *arguments, "-o", path, "--force", "--json").json["stamp"]
        assert kind == "xlsx" or stamp["digest"].encode() in path.read_bytes().replace(b"\n;   ", b"")
        return path

    return run


@pytest.fixture
def connection(plant_home, monkeypatch):
    monkeypatch.setenv("TDE_HOME", str(plant_home))
    with tde_client.connect() as tde:
        yield tde


def gammas(connection, model, T, x=0.3):
    package = connection.package(PAIR, model)
    return package.single_phase("activityCoefficient", "Liquid", x=[x, 1 - x], T=T, p=1e5).value


def blocks(path, evaluator):
    paper = read_paper(path.read_bytes(), evaluator.snapshot)
    assert not paper.problems
    return [record.content for record in paper.records if isinstance(record.content, DataSet)]


@pytest.mark.parametrize(
    "arguments",
    [("1-hexanol", "--equation", "dippr"), ("naphthalene",), PAIR, ("water", "1-butanol"), ("water", "CO2")],
    ids=" ".join,
)
def test_thermoml_validates(export, arguments):
    schema = Path(os.environ.get("TDE_TEST_PAPERS", ""), "ThermoML.xsd")
    if not schema.is_file():
        pytest.skip("needs ThermoML.xsd in the folder TDE_TEST_PAPERS")
    etree.XMLSchema(file=str(schema)).assertValid(etree.parse(export("thermoml", *arguments)))


def test_a_compounds_thermoml_reads_back(export, evaluator, connection):
    path, pure, seen = export("thermoml", "1-hexanol"), evaluator.pure("1-hexanol"), set()
    for data in blocks(path, evaluator):
        key = re.search(r"(\w+); basis", str(data.columns[0].details))[1]
        name = {"liquidCompression": "liquidMassDensity", "vaporNonideality": "vaporMassDensity"}.get(
            key, key
        )
        state = dict(zip("Tp", data.values.T[1:], strict=False)) if pure.models[key].T_range else {}
        served = connection.pure("1-hexanol", name, **state)
        assert data.compounds[-1] == pure.compound.key and len(data.values)
        assert data.values[:, 0] == pytest.approx(served.value, rel=1e-14)
        assert data.uncertainties[:, 0] == pytest.approx(served.uncertainty, rel=1e-14)
        seen.add(key)
    assert seen >= {
        "criticalPressure",
        "standardFormationEnthalpyGas",
        "liquidCompression",
        "viscosityOfVapor",
    }

    def numbers(element, name):
        return [float(one.text) for one in element.iter(f"{{*}}{name}")]

    block = next(
        b for b in etree.parse(path).iter("{*}PureOrMixtureData") if b"vaporPressure;" in etree.tostring(b)
    )
    parameters, covariance = numbers(block, "nEqParValue"), np.zeros((7, 7))
    i, j = (np.array(numbers(block, f"nEqParNumber{at}"), int) - 1 for at in (1, 2))
    covariance[i, j] = covariance[j, i] = numbers(block, "nCovarianceValue")
    symbols = [one.text for one in block.iter("{*}sEqConstantSymbol")]
    rebuilt = {
        "equation": block.findtext(".//{*}sEqName"),
        "parameters": parameters,
        "covariance": covariance.tolist(),
    }
    rebuilt |= {"constants": dict(zip(symbols, numbers(block, "nEqConstantValue"), strict=True))}
    rebuilt |= {"T_range": numbers(block, "nEqVarRangeMin") + numbers(block, "nEqVarRangeMax")}
    model, T = model_from_data(rebuilt | {"basis": "handbook", "sources": []}), numbers(block, "nVarValue")
    assert curves.values(model, T) / 1000 == pytest.approx(numbers(block, "nPropValue"), rel=1e-14)
    assert curves.uncertainties(model, T) / 1000 == pytest.approx(
        numbers(block, "nCombExpandUncertValue"), rel=1e-4
    )


def test_a_pairs_thermoml_reads_back_and_is_not_taken_for_measurements(export, evaluator, connection, tde):
    path = export("thermoml", *PAIR[::-1], "--T", 310, "--x", 0.7)
    activity, isotherm, isobar, *_ = (
        data for data in blocks(path, evaluator) if len(data.compounds) == 2 and not data.reaction
    )
    package = connection.package(PAIR)
    assert activity.columns[-1].compound == made.METHANOL
    assert activity.values[0] == pytest.approx([*gammas(connection, "auto", 310.0), 310, 0.3], rel=1e-12)
    for data, given, name in ((isotherm, {"T": 310.0}, "p"), (isobar, {"p": 101325.0}, "T")):
        found = package.flash([0.3, 0.7], vapor_fraction=0.0, uncertainty=True, **given)
        assert data.values[0, :2] == pytest.approx(
            [getattr(found, name), found.phases[0].composition[0]], rel=1e-9
        )
        assert data.uncertainties[0, 0] == pytest.approx(getattr(found.uncertainty, name), rel=1e-4)
    assert "are no measurements" in tde("data", "check", path).out


def test_tables(export, connection):
    arguments = (
        "water",
        "--T",
        "250,300,700",
        "--property",
        "vaporpressure",
        "--property",
        "criticalPressure",
    )
    rows = list(csv.DictReader(export("csv", *arguments).read_text(encoding="utf-8-sig").splitlines()))
    served = connection.pure("water", "vaporPressure", T=[250.0, 300.0])
    assert [row["vaporPressure/Pa"] for row in rows] == [*map(str, served.value), ""]
    assert float(rows[1]["U(vaporPressure)/Pa"]) == served.uncertainty[1]
    assert [row["basis(vaporPressure)"] for row in rows] == [
        "reference, extrapolated",
        "reference",
        "out of range",
    ]
    book = openpyxl.load_workbook(export("xlsx", *arguments))
    assert book["Properties"]["C3"].value == pytest.approx(served.value[1], rel=1e-15)
    assert dict(book["Stamp"].values)["digest"] == served.stamp.digest
    (row,) = csv.DictReader(
        export("csv", *PAIR[::-1], "--x", 0.7).read_text(encoding="utf-8-sig").splitlines()
    )
    bubble = connection.package(PAIR).flash([0.3, 0.7], p=101325.0, vapor_fraction=0.0)
    assert (float(row["T/K"]), float(row["y(water)"])) == pytest.approx(
        (bubble.T, bubble.phases[0].composition[1])
    )
    assert float(row["activityCoefficient(methanol)"]) == pytest.approx(
        gammas(connection, "auto", bubble.T)[0]
    )
    assert 800 < float(row["density/(kg/m3)"]) < 950
    assert (
        openpyxl.load_workbook(export("xlsx", *PAIR, "--T", 300, "--p", "1atm"))["Properties"].max_row == 22
    )


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " \t=1", "a;=1", 'a";=1', "\r=1"])
def test_text_never_becomes_a_formula(text):
    written = spreadsheets.as_csv([[-1.5, text]]).decode("utf-8-sig")
    assert written.startswith("-1.5,")
    for separator in ",;\t":
        (cells,) = csv.reader([written.removeprefix("-")], delimiter=separator)
        assert not any(cell.strip(' "').startswith(("=", "+", "-", "@")) for cell in cells)
    cell = openpyxl.load_workbook(io.BytesIO(spreadsheets.as_workbook({"A": [[text]]}))).active["A1"]
    assert (cell.data_type, cell.value.strip()) == ("s", text.strip())


def test_a_report_has_the_pair_and_both_compounds(export):
    text = export("report", *PAIR).read_text(encoding="utf-8")
    assert "Author1 2020" in text and text.count("criticalTemperature:") == 2


def test_cantera(export, connection):
    cantera = pytest.importorskip("cantera")
    names, x = ["CO2", "1-hexanol", "propane"], [0.2, 0.5, 0.3]
    path = export("cantera", *names, "--T", 400)
    gas = cantera.Solution(path, "gas")
    for at, name in enumerate(names):
        thermo = gas.species(at).thermo
        T = np.array([220.0, 298.15, 549.0, 551.0, 1400.0])
        assert [thermo.cp(t) / 1e3 for t in T] == pytest.approx(
            connection.pure(name, "idealGasHeatCapacity", T=T).value, rel=0.005
        )
        assert thermo.h(298.15) / 1e3 == pytest.approx(
            connection.pure(name, "standardFormationEnthalpyGas").value
        )
        below, above = ((thermo.h(t), thermo.s(t)) for t in thermo.coeffs[0] + np.array([-1e-9, 1e-9]))
        assert below == pytest.approx(above)
    gas.TPX = 298.15, 1e5, [1, 0, 0]
    assert gas.entropy_mole / 1e3 == pytest.approx(connection.pure("CO2", "standardEntropyGas").value)
    dense, package = cantera.Solution(path, "peng-robinson"), connection.package(names, "peng-robinson")
    volume = package.single_phase("compressibilityFactor", "Vapor", x=x, T=400.0, p=1e5).value * R * 400 / 1e5
    dense.TDX = 400, np.dot(x, dense.molecular_weights) / 1e3 / volume, x
    assert pytest.approx(1e5, rel=1e-8) == dense.P
    phi = package.single_phase("fugacityCoefficient", "Vapor", x=x, T=400.0, p=1e5).value
    assert dense.activities / x == pytest.approx(phi, rel=1e-7)


@pytest.mark.parametrize("model", ["nrtl", "uniquac", "wilson"])
def test_thermo(export, connection, model):
    import thermo
    from thermo.interaction_parameters import InteractionParameterDB

    database = InteractionParameterDB()
    database.load_json(export("thermo", *PAIR, "--model", model), "ours")
    database.validate_table("ours")

    def matrices(prefix, letters):
        return {f"{prefix}_{c}s": database.get_ip_asymmetric_matrix("ours", CAS, f"{c}ij") for c in letters}

    for T in (280.0, 380.0):
        if model == "nrtl":
            alphas = database.get_ip_asymmetric_matrix("ours", CAS, "alphaij")
            theirs = thermo.NRTL(T=T, xs=[0.3, 0.7], alpha_cs=alphas, **matrices("tau", "abefg"))
        elif model == "wilson":
            theirs = thermo.Wilson(T=T, xs=[0.3, 0.7], **matrices("lambda", "abcde"))
        else:
            rs, qs = zip(*(database.metadata["ours"]["r and q"][cas] for cas in CAS), strict=True)
            theirs = thermo.UNIQUAC(T=T, xs=[0.3, 0.7], rs=list(rs), qs=list(qs), **matrices("tau", "abcde"))
        assert theirs.gammas() == pytest.approx(gammas(connection, model, T), rel=1e-10)


def test_thermos_peng_robinson(export, connection):
    import thermo
    from thermo.interaction_parameters import InteractionParameterDB

    database, names = InteractionParameterDB(), ["water", "CO2"]
    database.load_json(export("thermo", *names, "--T", 350), "ours")
    Tcs, Pcs, omegas = (
        [connection.pure(name, one).value for name in names]
        for one in ("criticalTemperature", "criticalPressure", "acentricFactor")
    )
    kijs = database.get_ip_symmetric_matrix("ours", ["7732-18-5", "124-38-9"], "kij")
    theirs = thermo.PRMIX(Tcs=Tcs, Pcs=Pcs, omegas=omegas, zs=[0.02, 0.98], kijs=kijs, T=350, P=3e6)
    ours = connection.package(names).single_phase(
        "fugacityCoefficient", "Vapor", x=[0.02, 0.98], T=350.0, p=3e6
    )
    assert theirs.phis_g == pytest.approx(ours.value, rel=1e-9)


def test_aspen_and_chemsep_by_their_published_equations(export, connection):
    from thermo.nrtl import NRTL_gammas_binaries
    from thermo.uniquac import UNIQUAC_gammas_binary

    T, text = 310.0, export("aspen", *PAIR, "--model", "nrtl").read_text()
    assert max(map(len, text.splitlines())) <= 80
    rows = [line.split()[3:] for line in text.replace("&\n", "").splitlines() if "BPVAL" in line]
    taus = [a + b / T + e * np.log(T) + f * T for a, b, _, _, e, f, _, _ in np.array(rows, float)]
    alphas = [float(row[2]) for row in rows]
    assert NRTL_gammas_binaries([0.3, 0.7], *taus, *alphas) == pytest.approx(
        gammas(connection, "nrtl", T), rel=1e-8
    )
    *_, row = export("chemsep", *PAIR, "--model", "nrtl", "--T", T).read_text().splitlines()
    A12, A21, alpha = map(float, row.split()[2:5])
    found = NRTL_gammas_binaries([0.3, 0.7], *(4.184 * A / (R * T) for A in (A12, A21)), alpha, alpha)
    assert row.split()[:2] == CAS and found == pytest.approx(gammas(connection, "nrtl", T), rel=1e-7)
    text = export("chemsep", *PAIR, "--model", "uniquac", "--T", "300,320").read_text()
    (r1, q1), (r2, q2) = (map(float, size) for size in re.findall(r"r = (\S+) and q = (\S+)", text))
    taus = [np.exp(-4.184 * float(A) / (R * T)) for A in text.split()[-3:-1]]
    miss = np.log(UNIQUAC_gammas_binary(0.3, r1, r2, q1, q2, *taus) / gammas(connection, "uniquac", T))
    assert np.abs(miss).max() < float(re.search(r"off by up to ([\d.]+\d)", text)[1]) < 0.1


def test_refusals(tde, tmp_path):
    (tmp_path / "mine.csv").write_text("precious")
    for arguments, words in (
        (("csv", "water", "-o", tmp_path / "mine.csv"), "--force"),
        (("xlsx", "water"), "-o"),
        (("csv", "water", "--x", 0.5), "takes no --x"),
        (("csv", "water", "--T", "-5"), "positive"),
        (("csv", "water", "--p", "1bar", "--property", "viscosityOfLiquid"), "under pressure"),
        (("csv", "water", "--T", "1:1000:1", "--p", "1:1000:1"), "at most"),
        (("thermo", "water"), "two compounds"),
        (("chemsep", *PAIR, "--model", "margules"), "unknown model"),
    ):
        assert words in tde("export", *arguments).error
    assert (tmp_path / "mine.csv").read_text() == "precious"
