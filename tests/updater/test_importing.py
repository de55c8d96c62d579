import hashlib

import pytest

from core.archive.made_records import WATER, doi
from tde_core.errors import InvalidInput
from tde_updater import nist
from tde_updater.importing import import_path
from updater import loopback, sites
from updater.made_papers import document, write_folder, write_tar

YEARS = {
    "c.xml": document(1, 991, year=2005),
    "b.xml": document(2, 992, year=2003),
    "a.xml": document(3, 993, 994, year=2005),
    "d.xml": document(4, 995, year=None),
}


@pytest.fixture
def bring(archive, tmp_path_factory):
    def run(name, *papers, **options):
        named = {f"{position}.xml": content for position, content in enumerate(papers)}
        return import_path(archive, write_folder(tmp_path_factory.mktemp("papers"), named), name, **options)

    return run


def densities(archive, number):
    return sorted(
        r.content.values[0, 0] for r in archive.snapshot().paper(doi(number)) if r.kind == "dataset"
    )


def test_import_and_status(tde_update, home, tmp_path):
    before = tde_update(home, "status", "--json").json
    folder = write_folder(tmp_path / "in", {"good.xml": document(1, 997, "lots", 998), "bad.xml": b"<a"})
    outcome = tde_update(home, "import", folder, "--name", "mine")
    assert outcome.code == 0
    assert "skipped bad.xml: not well-formed XML" in outcome.err
    assert "skipped good.xml: PureOrMixtureData block 2" in outcome.err
    after = tde_update(home, "status", "--json").json
    assert after == {"version": "mine", "digest": after["digest"], "clean": True, "papers": 2, "values": 12}
    assert after["digest"] != before["digest"]
    assert "Version mine" in tde_update(home, "status").out


@pytest.mark.parametrize("name", ["mine", "other"])
def test_importing_again_changes_nothing(bring, home, name):
    bring("mine", document(1, 997, "lots"), document(2, 998))
    before = sites.dump(home)
    assert not bring(name, document(1, 997, "lots"), document(2, 998)).changed
    assert sites.dump(home) == before


def test_importing_again_changes_nothing_though_the_archive_now_knows_more(bring, home):
    by_name = "<sCommonName>oxidane</sCommonName><sFormulaMolec>H2O</sFormulaMolec>"
    with_structure = f"<sStandardInChI>{WATER.inchi}</sStandardInChI>"
    with_structure += f"<sStandardInChIKey>{WATER.key}</sStandardInChIKey>{by_name}"
    papers = document(1, 997, compound=by_name), document(2, 998, compound=with_structure)
    bring("mine", *papers)
    before = sites.dump(home)
    assert not bring("again", *papers).changed
    assert sites.dump(home) == before


def test_a_new_file_of_a_paper_replaces_the_old(bring, archive):
    bring("first", document(1, 997, 998, 999))
    assert bring("second", document(1, 997, 990)).withdrawn == 2
    assert (densities(archive, 1), archive.current().papers) == ([990, 997], 2)
    archive.set_version(archive.version("first"))
    assert densities(archive, 1) == [997, 998, 999]


def test_a_correction_with_a_bad_block_neither_doubles_nor_loses_a_table(bring, archive):
    bring("first", document(1, 997, 998))
    bring("second", document(1, 990, "lots", year=2011))
    assert densities(archive, 1) == [990, 998]
    snapshot = archive.snapshot()
    assert {snapshot.citation(data.citation).year for data in snapshot.data_sets(WATER.key)} >= {2010, 2011}


def test_two_files_of_one_paper_are_pointed_out(bring, archive):
    report = bring("mine", document(1, 997), document(1, 990), document(2, 998), document(2, 998))
    assert report.warnings == ["0.xml and 1.xml differ but share a DOI; both are kept"]
    assert densities(archive, 1) == [990, 997]


def test_by_year_ends_where_one_import_does(bring, archive):
    bring("all", *YEARS.values())
    archive.set_version(archive.version("starter"))
    assert bring("lab", *YEARS.values(), by_year=True).versions == ["lab-undated", "lab-2003", "lab-2005"]
    assert [version.papers for version in archive.lineage(archive.current())] == [5, 3, 2, 1, 0]
    assert archive.current().digest == archive.version("all").digest
    assert not bring("lab", *YEARS.values(), by_year=True).changed


def test_by_year_makes_all_its_versions_or_none(bring, home):
    bring("2005", document(9, 999))
    before = sites.dump(home)
    with pytest.raises(InvalidInput, match="'2005' exists already"):
        bring("", *reversed(YEARS.values()), by_year=True)
    assert sites.dump(home) == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing", "--name", "x"], "no such file or folder"),
        (["", "--name", "x"], "PATH is empty"),
        (["void", "--name", "x"], "holds no .xml file"),
        (["bad.xml", "--name", "x"], "not well-formed XML"),
        (["cut.tgz", "--name", "x"], "none of it is imported"),
        (["bad.tgz", "--name", "x"], "it is no tar"),
        (["good.xml"], "--name"),
        (["good.xml", "--name", ""], "cannot name a version"),
        (["good.xml", "--name", "starter"], "exists already"),
    ],
)
def test_a_bad_import_is_one_line_and_changes_nothing(
    tde_update, home, tmp_path, monkeypatch, arguments, cause
):
    cut = write_tar(tmp_path / "whole.tgz", YEARS).read_bytes()[:-5]
    write_folder(tmp_path, {"good.xml": document(1, 997), "bad.xml": b"<a", "bad.tgz": b"<a", "cut.tgz": cut})
    (tmp_path / "void").mkdir()
    monkeypatch.chdir(tmp_path)
    before = sites.dump(home)
    assert cause in tde_update(home, "import", *arguments).error
    assert sites.dump(home) == before


def test_withdrawing_papers_and_tables(tde_update, home, bring, archive):
    bring("first", document(1, 991, 992, 993), document(2, 994), document(3, 995))
    outcome = tde_update(home, "withdraw", doi(1), "--data-set", 2, "--name", "second", "--json").json
    assert (outcome["withdrawn"], outcome["papers"], densities(archive, 1)) == (1, 4, [991, 993])
    outcome = tde_update(
        home, "withdraw", f"https://doi.org/{doi(1).upper()}", doi(2), "--name", "third", "--json"
    )
    assert (outcome.json["withdrawn"], outcome.json["papers"]) == (3, 2)
    assert "has no paper with the DOI" in tde_update(home, "withdraw", doi(3), doi(2), "--name", "x").error
    assert (
        "no data set 5; it has 1"
        in tde_update(home, "withdraw", doi(3), "--data-set", 5, "--name", "x").error
    )
    assert archive.current().name == "third"


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A loopback server stands in for NIST's, with a release in the same layout."""
    (tmp_path / "mirror").mkdir()
    members = {f"10.0000/{name}": content for name, content in (YEARS | {"a.json": b"{}"}).items()}
    content = write_tar(tmp_path / "mirror" / "release.tgz", members).read_bytes()
    with loopback.Server(tmp_path / "mirror") as server:
        release = nist.Release(f"{server.url}/release.tgz", len(content), hashlib.sha256(content).hexdigest())
        monkeypatch.setattr(nist, "RELEASE", release)
        yield server


@pytest.mark.parametrize(
    ("options", "made"), [([], ["nist"]), (["--by-year"], ["nist-undated", "nist-2003", "nist-2005"])]
)
def test_import_nist(tde_update, home, mirror, impatient, options, made):
    mirror.misbehave["release"] = loopback.in_turn(loopback.status(503), loopback.whole)
    outcome = tde_update(home, "import", "nist", *options, "--json").json
    assert (outcome["imported"]["versions"], outcome["papers"]) == (made, 5)
    assert not (home / nist.DOWNLOAD).exists()


def test_import_nist_resumes_after_a_refusal(tde_update, home, mirror, impatient):
    mirror.misbehave["release"] = loopback.in_turn(loopback.hangs_up_after(300), loopback.status(403))
    assert "403 Forbidden; try again later" in tde_update(home, "import", "nist").error
    mirror.misbehave.clear()
    assert tde_update(home, "import", "nist", "--json").json["version"] == "nist"
    assert mirror.ranges_asked("release")[-1] == "bytes=300-"


def test_import_nist_refuses_another_file(tde_update, home, mirror):
    mirror.misbehave["release"] = lambda request, content: loopback.whole(request, content[::-1])
    before = sites.dump(home)
    assert "does not have the expected hash" in tde_update(home, "import", "nist").error
    assert sites.dump(home) == before
    assert not (home / nist.DOWNLOAD).exists()
