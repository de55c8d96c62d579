"""Tables as laboratories save them give the records of the clean file, or a message that helps."""

import io
import random
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from made_measurements import WATER
from tde_core.archive.store import Archive
from tde_core.errors import InvalidInput, TdeError
from tde_core.formats.tables import grids
from tde_core.formats.tables.headers import understood
from tde_core.formats.tables.numbers import Numbers
from tde_core.formats.tables.options import Options, Substance
from tde_core.formats.user_files import read_file

ETHANOL = "LFQSCWFLJHTTHZ-UHFFFAOYSA-N"
PAIR, PURE = ("ethanol", "water"), ("1-hexanol",)
CLEAN = "T/K,p/kPa,u(p)/kPa,x1,y1\n298.15,5.52,0.04,0.1,0.46\n313.15,15.7,0.1,0.5,0.66\n"


@pytest.fixture(scope="module")
def read(starter_home):
    snapshot = Archive(starter_home).snapshot()

    def read(content, compounds=PAIR, **options):
        content = content.encode() if isinstance(content, str) else content
        return read_file("f.csv", content, Options(tuple(map(Substance, compounds)), **options), snapshot)

    return read


def hashes(found):
    return sorted(record.hash for record in found.records)


def workbook(*sheets, formats=()):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for at, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Run {at + 1}")
        for row in rows:
            sheet.append(row)
    for cell, shown in formats:
        sheet[cell].number_format = shown
    book.save(file)
    return file.getvalue()


ROWS = [
    ["T/K", "p/kPa", "u(p)/kPa", "x1", "y1"],
    [298.15, 5.52, 0.04, 0.1, 0.46],
    [313.15, 15.7, 0.1, 0.5, 0.66],
]
CELSIUS = (
    "t (°C);p [bar];x(ethanol);y(ethanol)\r\n25;0,0552 ± 0,0004;0,1;0,46\r\n40;0,157 ± 0,001;0,5;0,66\r\n"
)
SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": CELSIUS.encode("cp1252"),
    "cyrillic title": ("Опыт 3\n" + CELSIUS).encode("cp1251"),
    "old mac": CLEAN.replace("\n", "\r"),
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "title and gaps": "VLE, run 3\nSample,12\n,,,\n\n"
    + CLEAN.replace("\n", ",,\n,,,,,\n")
    + "Measured twice.\n",
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "stated separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted commas": 'T/K,p/kPa,x1,y1\n"298,15","5,52(4)","0,1","0,46"\n"313,15","15,7(1)","0,5","0,66"\n',
    "blanks": CLEAN.replace(",", "   "),
    "units in a row": "T,p,u(p),x1,y1\nK,kPa,kPa,-,-\n" + CLEAN.partition("\n")[2],
    "other order": "no.,y1,x1/%,P_Pa,Temperature in K,Notes\n"
    "1,0.46,10,5.52(4)e3,298.15,ok\n2,0.66,50,1.57(1)×10⁴,313.15\n",
    "expanded": "T/K,p/kPa,U(p)/Pa,x1,y1\n298.15,5.52,80,0.1,0.46\n313.15,15.7,200,0.5,0.66\n",
    "sections": "p/kPa,u(p),x1,y1\nT = 25 °C\n5.52,0.04,0.1,0.46\nT/K = 313.15\n15.7,0.1,0.5,0.66\n",
    "header again": CLEAN.replace("313.15", CLEAN.partition("\n")[0] + "\n313.15"),
    "xlsx": workbook([["Run 3"], [], *ROWS], [["Notes"]]),
    "xlsx in percent": workbook(
        [["T/K", "p/kPa", "u(p)", "x1/%", "y1"], *ROWS[1:]], formats=[("D2", "0%"), ("D3", "0%")]
    ),
}


def test_the_clean_file_in_si_units_with_expanded_uncertainties(read):
    ((_, data),) = read(CLEAN).data_sets
    assert [(c.role, c.quantity, c.phase, c.compound) for c in data.columns] == [
        ("property", "Vapor or sublimation pressure", "Liquid", ""),
        ("property", "Mole fraction", "Gas", ETHANOL),
        ("variable", "Temperature", "Liquid", ""),
        ("variable", "Mole fraction", "Liquid", ETHANOL),
    ]
    assert data.values.tolist() == [[5520, 0.46, 298.15, 0.1], [15700, 0.66, 313.15, 0.5]]
    assert data.uncertainties[:, 0].tolist() == [80, 200] and np.isnan(data.uncertainties[:, 1:]).all()
    assert read(CLEAN, coverage=2).data_sets[0][1].uncertainties[:, 0].tolist() == [40, 100]


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_records_of_the_clean_file(read, form):
    assert hashes(read(SAME[form])) == hashes(read(CLEAN))


@pytest.mark.parametrize(
    ("header", "quantity", "one_in_si"),
    [
        ("t/°F", "Temperature", constants.convert_temperature(1, "F", "K")),
        ("Temp (deg C)", "Temperature", 274.15),
        ("p (mm Hg)", "Pressure", constants.mmHg),
        ("P [PSIA]", "Pressure", constants.psi),
        ("p/mPa", "Pressure", 1e-3),
        ("P/MPA", "Pressure", 1e6),
        ("p/(10^5 Pa)", "Pressure", 1e5),
        ("Vapour pressure, Torr", "Vapor or sublimation pressure", constants.torr),
        ("density/(kg/m3)", "Mass density", 1),
        ("ρ/g·cm⁻³", "Mass density", 1e3),
        ("10⁻³ρ/(kg m-3)", "Mass density", 1e3),
        ("rho_kg_m3", "Mass density", 1),
        ("Liquid density (lb/ft^3)", "Mass density", constants.lb / constants.foot**3),
        ("DENSITY/(MOL/L)", "Amount density", 1e3),
        ("VISCOSITY/(MPA S)", "Viscosity", 1e-3),
        ("10^3 η/(Pa·s)", "Viscosity", 1e-3),
        ("µ [µPa.s]", "Viscosity", 1e-6),
        ("viscosity (cSt)", "Kinematic viscosity", 1e-6),
        ("k (W/mK)", "Thermal conductivity", 1),
        ("γ/(dyn/cm)", "Surface tension liquid-gas", 1e-3),
        ("γ₂∞", "Activity coefficient", 1),
        ("w/(m/s)", "Speed of sound", 1),
        ("u/(m s-1)", "Speed of sound", 1),
        ("w(ethanol)", "Mass fraction", 1),
        ("100 w1", "Mass fraction", 0.01),
        ("w1 (wt%)", "Mass fraction", 0.01),
        ("10^4 x2", "Mole fraction", 1e-4),
        ("Mole fraction of water", "Mole fraction", 1),
        ("Cp (cal/mol K)", "Molar heat capacity at constant pressure", constants.calorie),
        ("cp/(J g-1 K-1)", "Specific heat capacity", 1e3),
        ("Hᴱ/(kJ mol⁻¹)", "Excess molar enthalpy (molar enthalpy of mixing)", 1e3),
        ("V^E/(cm³/mol)", "Excess molar volume", 1e-6),
        ("ΔvapH/(kJ/mol)", "Molar enthalpy of vaporization or sublimation", 1e3),
        ("n_D", "Refractive index (Na D-line)", 1),
    ],
)
def test_headers(header, quantity, one_in_si):
    found = understood(header)
    assert found.quantity.name == quantity
    assert found.to_si.factor + found.to_si.offset == pytest.approx(one_in_si, rel=2e-7)


@pytest.mark.parametrize("header", ["T", "p/barg", "p/K", "x1 (wt%)", "w1/mol%", "x1 calc", "p/9**9**9", "n"])
def test_a_header_is_not_guessed(header):
    assert understood(header) is None


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (CLEAN.replace("T/K", "T"), {}, ["row 1", "column A (T)", "no unit", "--column A=T/K"]),
        ('T/K,p/Pa,x1,y1\n300.1,"1,234",0.1,0.4', {}, ["row 2", "column B", "1.234 or 1234", "--decimal"]),
        ("T/K;p/Pa;x1;y1\n300,1;1.234;0,1;0,4", {}, ["row 2", "column B", "--decimal"]),
        ("T/K,p/kPa,x1,y1\n300,5,5,0.1,0.4", {}, ["row 2", "column E", "decimal comma"]),
        (CLEAN.replace("15.7", "15.7?"), {}, ["row 3", "column B", "not a number"]),
        (CLEAN.replace("15.7", "1.5 ± 0.1e1"), {}, ["row 3", "power of ten"]),
        (CLEAN.replace("0.5,", "50,"), {}, ["row 3", "column D", "D=x1/%"]),
        (CLEAN.replace("313.15", ""), {}, ["row 3", "column A", "empty"]),
        (CLEAN.replace("313.15", "#DIV/0!"), {}, ["row 3", "column A", "not a number"]),
        (CLEAN.replace("15.7", "-15.7"), {}, ["row 3", "above 0"]),
        (CLEAN.replace("313.15", "Now with methanol\n313.15"), {}, ["row 3", "among the numbers"]),
        (CLEAN.replace("313.15", '"313.15'), {}, ["quote"]),
        (CLEAN.replace("y1", "colour"), {}, ["column E", "E=ignore"]),
        (CLEAN.replace("y1", "x2"), {}, ["row 2", "add up"]),
        (CLEAN.replace("u(p)/kPa", "p/bar"), {}, ["alike"]),
        (CLEAN.replace("x1", "x1(water)"), {}, ["disagree"]),
        (CLEAN, {"compounds": ()}, ["--compound"]),
        (CLEAN, {"compounds": ("water",)}, ["both compounds"]),
        (CLEAN, {"conditions": {"T": 300.0}}, ["column A", "--T"]),
        (CLEAN, {"kind": "lle"}, ["two kinds"]),
        (CLEAN, {"encoding": "zlib"}, ["--encoding"]),
        ("T/K,x1\n300,0.1", {}, ["--kind vle", "--solid"]),
        ("T/K,x1,y1\n300,0.1,0.4", {}, ["--p"]),
        ("T/K,density/(kg/m3)\n300,0.81", {"compounds": PURE}, ["row 2", "--phase"]),
        (workbook(ROWS, ROWS), {}, ["'Run 1', 'Run 2'", "--sheet"]),
        (workbook([*ROWS, [320, "=B3*2", 0.1, 0.6, 0.7]]), {}, ["row 4", "=B3*2"]),
        (workbook(ROWS)[:-40], {}, ["damaged"]),
        (bytes.fromhex("d0cf11e0a1b11ae1"), {}, [".xls"]),
        (b"", {}, ["empty"]),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, list) else "",
)
def test_what_is_unclear_is_refused_with_its_place_and_remedy(read, content, options, words):
    with pytest.raises(InvalidInput) as refusal:
        read(content, **options)
    assert all(word in str(refusal.value) for word in ["f.csv", *words]), refusal.value


def test_the_option_that_a_message_names_settles_it(read):
    clean = hashes(read(CLEAN))
    assert hashes(read(CLEAN.replace("T/K", "T"), columns={"A": "T/K"})) == clean
    assert hashes(read(CLEAN.partition("\n")[2], columns=dict(zip("12345", ROWS[0], strict=True)))) == clean
    assert hashes(read(workbook(ROWS[:2], ROWS), sheet="run 2")) == clean
    for decimal, value in (("comma", 1.234), ("point", 1234)):
        assert read("T/K;p/Pa\n300;1,234", PURE, decimal=decimal).data_sets[0][1].values[0, 0] == value


def test_kinds_of_table(read):
    def shape(*arguments, **options):
        return [
            (sorted(data.phase_names), data.columns[0].quantity, data.values.tolist())
            for _, data in read(*arguments, **options).data_sets
        ]

    liquids = ["Liquid mixture 1", "Liquid mixture 2"]
    assert shape("T/K,x1',x1''\n300,0.1,0.9") == [(liquids, "Mole fraction", [[0.1, 0.9, 300]])]
    assert shape("T/K,w2\n260,0.9", solid="water") == [(["Crystal", "Liquid"], "Mass fraction", [[0.9, 260]])]
    assert read("T/K,w2\n260,0.9", solid="water").data_sets[0][1].phases[1].compound == WATER
    assert shape("T/K,gamma1 inf\n300,4") == [(["Liquid"], "Activity coefficient", [[4, 300, 0]])]
    assert shape("T/K,p/Pa\n200,1", PURE, phase="solid")[0][0] == ["Crystal", "Gas"]
    assert shape("Tb/K,p/kPa\n400,38", PURE) == shape("T/K,psat/kPa\n400,38", PURE)
    assert shape("T/K,p/MPa,rho/(kg/m3),eta/cP\n300,5,818,\n310,5,,3", PURE) == [
        (["Liquid"], "Mass density", [[818, 300, 5e6]]),
        (["Liquid"], "Viscosity", [[0.003, 310, 5e6]]),
    ]
    ((_, _, [[molar, _]]),) = shape("T/K,cp/(J/(g K))\n300,2", PURE)
    assert molar == pytest.approx(2 * 102.177, rel=1e-4)
    relative = read("T/K,p/kPa,u(p)/%\n400,38,1", PURE).data_sets[0][1]
    assert relative.uncertainties[0, 0] == 760


@given(st.integers(-(10**9), 10**9), st.integers(1, 99), st.integers(0, 8), st.integers(-9, 9), st.booleans())
def test_every_spelling_of_a_number_with_its_uncertainty(digits, doubt, decimals, power, has_comma):
    value, u = (f"{number / 10**decimals:.{decimals}f}" for number in (digits, doubt))
    for text in (
        f"{value}({doubt})e{power}",
        f"({value} ± {u})E{power:+03}",
        f"{value}e{power} +/- {u}e{power}",
    ):
        text = text.replace(".", ",") if has_comma else text
        found = Numbers([text, "0,5" if has_comma else "0.5"]).read(text)
        assert (found.value, found.uncertainty) == (float(f"{value}e{power}"), float(f"{u}e{power}"))


@given(
    st.lists(st.tuples(st.integers(20000, 60000), st.integers(1, 10**8)), min_size=1, max_size=8),
    st.sampled_from([",.", ";,", ";.", "\t,", "\t.", "|."]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from([str, str.upper, str.lower, str.title]),
)
def test_any_table_comes_back_from_any_dialect(read, rows, marks, encoding, ending, case):
    lines = [f"{T / 100 - 273.15:.2f}{marks[0]}{p / 1e4:.4f}".replace(".", marks[1]) for T, p in rows]
    text = ending.join(["Vapor pressures", case(f"t (°C){marks[0]}p/kPa"), *lines])
    found = read(text.encode(encoding), PURE).data_sets[0][1]
    assert found.values == pytest.approx(np.array([(p / 10, T / 100) for T, p in rows]), rel=1e-11)


def test_damaged_files_are_read_or_refused_in_words(read):
    chance, outcomes = random.Random(1), set()
    for content in [one.encode() if isinstance(one, str) else one for one in SAME.values()] * 8:
        at = chance.randrange(len(content))
        try:
            read(
                content[:at]
                + bytes([chance.choice(b'\0\n ",;.()/%-1eE\xb1')])
                + content[at + chance.randrange(3) :]
            )
            outcomes.add("read")
        except TdeError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_limits(read, monkeypatch):
    monkeypatch.setattr(grids, "MAX_UNPACKED_BYTES", 2**20)
    file = io.BytesIO(workbook(ROWS))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/padding.xml", bytes(2**20))
    for content in (
        CLEAN + "#\n" * grids.MAX_ROWS,
        CLEAN + "1," * grids.MAX_COLUMNS + "1",
        CLEAN + "1" * (grids.MAX_CELL + 1),
        bytes(64 * 2**20 + 1),
        file.getvalue(),
    ):
        with pytest.raises(InvalidInput, match="which is the limit"):
            read(content)
    with pytest.raises(InvalidInput, match="depth"):
        read("<DataReport>" + "<a>" * 300 + "</a>" * 300 + "</DataReport>", ())
