"""The ThermoML reader on NIST's files, against counts and numbers taken from them by other means."""

import re
import tarfile
from collections import Counter
from itertools import islice

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from lxml import etree

from tde_core.archive.store import Archive
from tde_core.compounds.lookup import resolve
from tde_core.formats.thermoml.elements import quantity_in_si
from tde_core.formats.thermoml.reader import read_paper


def documents(path):
    with tarfile.open(path, "r|xz") as tar:
        yield from (tar.extractfile(member).read() for member in tar if member.name.endswith(".xml"))


@pytest.fixture
def starter(starter_home):
    archive = Archive(starter_home)
    yield archive.snapshot()
    archive.close()


@pytest.fixture
def archive(papers_home):
    archive = Archive(papers_home)
    yield archive
    archive.close()


@pytest.mark.parametrize(("name", "count"), [("older-format.tar.xz", 76), ("archive.tar.xz", 150)])
def test_every_block_and_number_is_read(papers_folder, starter, name, count):
    files = list(islice(documents(papers_folder / name), count))
    assert len(files) == count
    for content in files:
        paper = read_paper(content, starter)
        sets = [record.content for record in paper.records if record.kind == "dataset"]
        assert paper.problems == []
        assert len(sets) == len(re.findall(rb"<(?:PureOrMixtureData|ReactionData)>", content))
        # Units differ by powers of ten, so the digits must survive.
        written = map(float, re.findall(rb"<nPropValue>([^<]+)", content))
        kept = (
            x
            for d in sets
            for c, xs in zip(d.columns, d.values.T, strict=True)
            if c.role == "property"
            for x in xs
        )
        assert digits(kept) == digits(written)


def digits(numbers):
    return Counter(f"{x:.11e}".partition("e")[0] for x in numbers if np.isfinite(x))


def test_older_files_without_inchi_meet_the_starters_compounds(papers_folder, starter):
    papers = [read_paper(content, starter) for content in documents(papers_folder / "older-format.tar.xz")]
    compounds = [record.content for paper in papers for record in paper.records if record.kind == "compound"]
    for name in ("water", "oxygen", "carbon dioxide"):
        assert {c.key for c in compounds if name in c.names} == {resolve(name, starter).key}


def test_every_quantity_of_the_schema_is_accepted_and_brought_to_si(papers_folder):
    holders = "ePropName eTemperature ePressure eComponentComposition eSolventComposition eMiscellaneous"
    schema = etree.parse(papers_folder / "ThermoML.xsd")
    path = "//*[@name=$holder]//*[local-name()='enumeration']/@value"
    labels = [label for holder in holders.split() for label in schema.xpath(path, holder=holder)]
    assert len(labels) > 200
    units = {quantity_in_si(label)[1] for label in labels}
    assert {unit for unit in units if re.search(r"kPa|kJ|dm3|/g|nm|MHz", unit) and "^n" not in unit} == set()


def test_the_whole_archive_goes_in(archive):
    before, after = archive.version("starter"), archive.version("papers")
    assert after.papers - before.papers == 10_567
    assert after.values - before.values == 2_425_285 + 1_371


def test_imported_densities_of_water_agree_with_its_reference_equation(archive):
    version, ratios = archive.snapshot(), []
    for data in version.data_sets(resolve("water", version).key):
        columns = [data.find(quantity) for quantity in ("Mass density", "Temperature", "Pressure")]
        if None not in columns and data.phase_names == {"Liquid"}:
            density, T, p = data.values[0, columns]
            if 275 < T < 360 and p > 9e4:
                ratios.append(density / PropsSI("D", "T", T, "P", p, "Water"))
    assert len(ratios) > 100
    assert np.median(np.abs(np.array(ratios) - 1)) < 1e-4
