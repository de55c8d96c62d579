"""The ThermoML reader, on files written here."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from tde_core.archive.store import Archive
from tde_core.errors import InvalidInput
from tde_core.formats.thermoml.reader import read_paper

WATER, ETHANOL = "XLYOFNOQVPJJNP-UHFFFAOYSA-N", "LFQSCWFLJHTTHZ-UHFFFAOYSA-N"
WATER_INCHI, ETHANOL_INCHI = "InChI=1S/H2O/h1H2", "InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3"


def xml(tag, *parts, **children):
    inner = "".join(map(str, parts)) + "".join(xml(name, value) for name, value in children.items())
    return f"<{tag}>{inner}</{tag}>"


def ref(number):
    return xml("RegNum", nOrgNum=number)


def compound(number, **fields):
    sample = xml("Sample", nSampleNm=1, eSource="Commercial source")
    return xml("Compound", ref(number), *(xml(name, value) for name, value in fields.items()), sample)


WATER_XML = compound(1, sStandardInChI=WATER_INCHI, sStandardInChIKey=WATER, sCommonName="water")
ETHANOL_XML = compound(2, sStandardInChI=ETHANOL_INCHI, sStandardInChIKey=ETHANOL, sCommonName="éthanol")


def assessment(**stated):
    return xml("CombinedUncertainty", nCombUncertAssessNum=1, eCombUncertEvalMethod=PROPAGATED, **stated)


PROPAGATED = "Propagation of evaluated standard uncertainties"
AT_95 = assessment(nCombUncertLevOfConfid=95)


def measured(value, **uncertainty):
    stated = xml("CombinedUncertainty", nCombUncertAssessNum=1, **uncertainty) if uncertainty else ""
    return xml("nPropValue", value) + xml("nPropDigits", 4) + stated


def point(T, value):
    variable = xml("VariableValue", nVarNumber=1, nVarValue=T, nVarDigits=5)
    return xml("NumValues", variable, xml("PropertyValue", xml("nPropNumber", 1), value))


POINTS = point(300, measured(3.54, nCombExpandUncertValue=0.02)) + point(350, measured(41.7))


def block(components=(1,), points=POINTS, *, label="Vapor or sublimation pressure, kPa", **parts):
    group = xml("VaporPBoilingTAzeotropTandP", ePropName=label, sMethodName="static cell")
    return xml(
        "PureOrMixtureData",
        *(xml("Component", ref(number), nSampleNm=1) for number in components),
        parts.get("auxiliary", ""),
        xml(
            "Property",
            xml("nPropNumber", 1),
            xml("Property-MethodID", PropertyGroup=group),
            xml("PropPhaseID", ePropPhase="Liquid"),
            xml("ePresentation", parts.get("presentation", "Direct value, X")),
            parts.get("assessed", AT_95),
        ),
        xml("PhaseID", ePhase="Liquid"),
        xml("PhaseID", ePhase="Gas"),
        parts.get("constraint", ""),
        xml("Variable", nVarNumber=1, VariableID=xml("VariableType", eTemperature="Temperature, K")),
        points,
    )


ETHANOL_FRACTION = xml(
    "Constraint",
    ConstraintID=xml("ConstraintType", eComponentComposition="Mole fraction") + ref(2),
    ConstraintPhaseID=xml("eConstraintPhase", "Liquid"),
    nConstraintValue=0.25,
    nConstrDigits=2,
)
CITATION = xml(
    "Citation",
    sAuthor="Doe, J.",
    sPubName="J. Invented Data",
    yrPubYr=2021,
    sTitle="Made-up pressures",
    sAbstract="The publisher's own words.",
    sDOI="https://doi.org/10.0000/made.up",
)


def document(*blocks, compounds=WATER_XML + ETHANOL_XML, citation=CITATION, prolog=""):
    version = xml("Version", nVersionMajor=4, nVersionMinor=0)
    body = f"{version}{citation}{compounds}{''.join(blocks)}"
    return (
        f'{prolog}<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">{body}</DataReport>'.encode()
    )


@pytest.fixture(scope="module")
def read(starter_home):
    archive = Archive(starter_home)
    yield lambda content: read_paper(content, archive.snapshot())
    archive.close()


def contents(paper, kind="dataset"):
    return [record.content for record in paper.records if record.kind == kind]


def test_the_files_written_here_are_valid_thermoml(papers_folder):
    schema = etree.XMLSchema(file=str(papers_folder / "ThermoML.xsd"))
    schema.assertValid(etree.fromstring(document(block(), block((1, 2), constraint=ETHANOL_FRACTION))))


def test_a_block_keeps_its_meaning_in_si_units(read):
    paper = read(document(block((1, 2), constraint=ETHANOL_FRACTION)))
    (data,) = contents(paper)
    assert (data.compounds, data.phase_names, data.basis) == (
        (WATER, ETHANOL),
        {"Liquid", "Gas"},
        "experimental",
    )
    assert [(c.role, c.quantity, c.unit, c.phase, c.compound, c.method) for c in data.columns] == [
        ("property", "Vapor or sublimation pressure", "Pa", "Liquid", "", "static cell"),
        ("variable", "Temperature", "K", "", "", ""),
        ("constraint", "Mole fraction", "", "Liquid", ETHANOL, ""),
    ]
    np.testing.assert_allclose(data.values, [[3540, 300, 0.25], [41700, 350, 0.25]])
    np.testing.assert_allclose(data.uncertainties, [[20, np.nan, np.nan], [np.nan] * 3])
    by_hash = {record.hash: record.content for record in paper.records}
    assert by_hash[data.citation].label == "Doe 2021 doi:10.0000/made.up"
    assert [by_hash[sample].compound for sample in data.samples] == [WATER, ETHANOL]
    assert not any(b"own words" in record.payload for record in paper.records)


@pytest.mark.parametrize(
    ("assessed", "stated", "pascals"),
    [
        (AT_95, {"nCombStdUncertValue": 0.01}, 20),
        (assessment(nCombCoverageFactor=3), {"nCombExpandUncertValue": 0.03}, 20),
        (assessment(nCombUncertLevOfConfid=68.27), {"nCombExpandUncertValue": 0.01}, 20),
        (AT_95, {"AsymCombExpandUncert": xml("nPositiveValue", 0.01) + xml("nNegativeValue", -0.03)}, 30),
    ],
)
def test_uncertainties_are_brought_to_95_percent(read, assessed, stated, pascals):
    (data,) = contents(read(document(block(points=point(300, measured(3.54, **stated)), assessed=assessed))))
    assert data.uncertainties[0, 0] == pytest.approx(pascals, rel=1e-3)


@pytest.mark.parametrize(
    ("presentation", "value", "unit"),
    [
        ("Difference with the reference state, X-X(REF)", 3540, "Pa"),
        ("Ratio with the reference state, X/X(REF)", 3.54, ""),
        ("Ratio of difference with the reference state to the reference state, [X-X(REF)]/X(REF)", 3.54, ""),
    ],
)
def test_differences_and_ratios_do_not_pass_for_direct_values(read, presentation, value, unit):
    (data,) = contents(read(document(block(presentation=presentation))))
    assert data.find("Vapor or sublimation pressure") is None
    assert (data.values[0, 0], data.columns[0].unit) == (pytest.approx(value), unit)


def test_a_number_too_large_for_si_units_is_refused(read):
    with pytest.raises(InvalidInput, match="too large"):
        read(document(block(points=point(300, measured("1e308")))))


def test_a_limit_is_kept_but_is_no_value(read):
    limit = xml("PropLimit", nPropUpperLimitValue=0.1, nPropLimitDigits=1)
    (data,) = contents(read(document(block(points=point(200, limit) + POINTS))))
    assert np.isnan(data.values[0, 0])
    assert data.columns[0].details["points"] == {"0": {"PropLimit": {"nPropUpperLimitValue": "0.1"}}}


def test_an_auxiliary_substance_is_kept(read):
    (data,) = contents(read(document(block(auxiliary=xml("AuxiliarySubstance", ref(2), eFunction="Inert")))))
    assert data.columns[0].details["AuxiliarySubstance"] == [{"compound": ETHANOL, "eFunction": "Inert"}]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (block(points=point(300, measured("3,54"))), "nPropValue is '3,54', not a number"),
        (block(points=point(300, measured("NaN"))), "not a number"),
        (block(points=point("3_0", measured(1))), "not a number"),
        (block(points=point(300, measured(1) + measured(2))), "two values"),
        (block(points=POINTS.replace("<nVarNumber>1", "<nVarNumber>7")), "refers to nothing"),
        (block(points=""), "no property values"),
        (block(components=(9,)), "compound 9 is not declared"),
        (block(components=()), "which compounds"),
        (block(components=(1, 1)), "same compound"),
        (block(label="Vapor or sublimation pressure, bar"), "unit of the ThermoML schema"),
        (block(label="Vapor or sublimation pressure"), "unit of the ThermoML schema"),
        (block(label=""), "does not name its quantity"),
        (block((1, 2), constraint=ETHANOL_FRACTION.replace(xml("nConstraintValue", 0.25), "")), "no value"),
    ],
    ids=lambda value: "" if value.startswith("<") else value,
)
def test_a_bad_block_is_reported_and_the_others_are_kept(read, bad, cause):
    paper = read(document(block(), bad, block((2,))))
    assert [data.compounds for data in contents(paper)] == [(WATER,), (ETHANOL,)]
    (problem,) = paper.problems
    assert problem.startswith("PureOrMixtureData block 2: ") and cause in problem


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not well-formed"),
        (document(block())[:-40], "not well-formed"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not well-formed"),
        (document(block()).replace("é".encode(), b"\xe9"), "not well-formed"),
        (b"<html><body>Not found</body></html>", "not ThermoML"),
        (document(block(), citation=""), "no Citation"),
        (document(block(points="")), "none of its 1 blocks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_one_line(read, content, cause):
    with pytest.raises(InvalidInput, match=cause) as raised:
        read(content)
    assert "\n" not in str(raised.value)


def test_entities_are_never_resolved(read, tmp_path):
    private = tmp_path / "private.txt"
    private.write_text("not for the archive")
    nested = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
    for declaration in (
        f'[<!ENTITY e9 SYSTEM "{private.as_uri()}">]',
        f'SYSTEM "{private.as_uri()}"',
        f'[<!ENTITY e0 "ha">{nested}]',
    ):
        prolog, citation = f"<!DOCTYPE DataReport {declaration}>", CITATION.replace("Made-up", "&e9;")
        with pytest.raises(InvalidInput, match=r"DOCTYPE|not well-formed") as raised:
            read(document(block(), citation=citation, prolog=prolog))
        assert "not for the archive" not in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_encoding_and_layout_do_not_change_the_records(read, encoding):
    plain = document(block((2,)))
    text = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>\r\n{plain.decode()}'
    saved = text.replace("><", ">\r\n  <!-- note --><").encode(encoding)
    assert [record.hash for record in read(saved).records] == [record.hash for record in read(plain).records]


def test_a_decomposed_accent_is_the_same_letter(read):
    decomposed = document(block((2,))).replace("é".encode(), "e\u0301".encode())
    assert [c.names for c in contents(read(decomposed), "compound")] == [("éthanol",)]


@pytest.mark.parametrize(
    "fields",
    [
        {"sStandardInChI": ETHANOL_INCHI},
        {"sStandardInChIKey": ETHANOL},
        {"sCommonName": "sample B", "sSmiles": "OCC"},
        {"sCommonName": "Ethyl alcohol", "sFormulaMolec": "C2H6O"},
        {"RegNum": xml("nCASRNum", 64175)},
    ],
    ids=str,
)
def test_ways_to_identify_a_compound(read, fields):
    (data,) = contents(read(document(block((2,)), compounds=compound(2, **fields))))
    assert data.compounds == (ETHANOL,)


@pytest.mark.parametrize(
    "fields",
    [
        {"sCommonName": "ethanol", "sFormulaMolec": "C3H8O"},
        {"sCommonName": "xylene", "sFormulaMolec": "C8H10"},
        {"sCommonName": "oddity", "sStandardInChI": "InChI=1S/garbled", "sSmiles": "C(("},
        {"sCommonName": "PEG 400", "sStandardInChIKey": ETHANOL, "polymer": xml("nNumberAvgMolMass", 400)},
    ],
    ids=["formula contradicts name", "isomer not named", "unreadable structure", "polymer"],
)
def test_a_doubtful_compound_keeps_its_data_to_itself(read, fields):
    paper = read(document(block(), block((2,)), compounds=WATER_XML + compound(2, **fields)))
    water, doubtful = contents(paper, "compound")
    assert (water.key, paper.problems) == (WATER, [])
    assert doubtful.key.startswith("unstructured/") and not doubtful.inchi
    assert [data.compounds for data in contents(paper)] == [(WATER,), (doubtful.key,)]


def test_a_mixture_of_compounds_with_one_key_does_not_pass_for_a_pure_one(read):
    twins = "".join(compound(n, sStandardInChIKey=ETHANOL, sCommonName=f"form {n}") for n in (1, 2))
    (data,) = contents(read(document(block((1, 2)), compounds=twins)))
    assert data.compounds == ("unstructured//form 1", "unstructured//form 2")


def test_an_inchi_that_contradicts_its_key_costs_only_that_compounds_blocks(read):
    confused = compound(2, sStandardInChI=ETHANOL_INCHI, sStandardInChIKey=WATER, sCommonName="ethanol")
    paper = read(document(block(), block((2,)), compounds=WATER_XML + confused))
    assert len(contents(paper)) == len(paper.problems) == 1
    assert "InChIKey of ethanol disagree" in paper.problems[0]


@given(st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, data):
    root = etree.fromstring(document(block((1, 2), constraint=ETHANOL_FRACTION)))
    for element in data.draw(
        st.lists(st.sampled_from(list(root.iterdescendants())), unique=True, max_size=6)
    ):
        text = data.draw(st.sampled_from([None, "", "-1", "0", "1e308", "²", "x, y"]))
        if text is None:
            element.getparent().remove(element)
        else:
            element[:], element.text = [], text
    try:
        sets = contents(read(etree.tostring(root)))
    except InvalidInput as error:
        assert "\n" not in str(error)
    else:
        assert not any(np.isinf([one.values, one.uncertainties]).any() for one in sets)
