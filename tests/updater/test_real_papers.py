import hashlib
import shutil

from hypothesis import given, settings
from hypothesis import strategies as st

import running
from core.archive.made_records import WATER, digest_of_content
from tde_core.archive.records import Record
from tde_updater import applying
from tde_updater.importing import import_path
from tde_updater.sources import documents
from updater import loopback, sites
from updater.made_papers import write_folder

ETHANOL = "LFQSCWFLJHTTHZ-UHFFFAOYSA-N"
YEARS = [str(year) for year in range(2003, 2020)]


def what_an_evaluation_reads(snapshot):
    seen = hashlib.sha256()
    for system in ([ETHANOL], [WATER.key, ETHANOL]):
        for data in snapshot.data_sets(*system):
            seen.update(Record.of(data).payload + repr(snapshot.citation(data.citation)).encode())
    return seen.hexdigest(), snapshot.compounds("name", "ethanol")


def fresh_result(home):
    """A flash at the current version, evaluated anew. JSON keeps every bit."""
    shutil.rmtree(home / "cache", ignore_errors=True)
    return running.run(home, "tde", "flash", "water=1", "ethanol=1", "--p", 1e5, "--vf", 0.5, "--json").json


def test_the_whole_archive_goes_in_by_year_and_through_a_channel(papers_folder, starter_home, tmp_path):
    """One test, because each stage needs the minutes of work of the one before."""
    office = shutil.copytree(starter_home, tmp_path / "publisher" / "home")
    arguments = ["import", papers_folder / "archive.tar.xz", "--by-year", "--json"]
    imported = running.run(office, "tde-update", *arguments).json["imported"]
    assert (imported["problems"], imported["versions"]) == ([], YEARS)
    assert (imported["files"], imported["reactions"]) == (10_567, 821)
    assert (imported["data_sets"], imported["values"]) == (109_126 + 821, 2_425_285 + 1_371)

    publisher = sites.Publisher(office.parent)
    origin = publisher.archive
    assert origin.current().values - origin.version("starter").values == imported["values"]
    expected = {year: what_an_evaluation_reads(origin.snapshot(origin.version(year))) for year in YEARS}
    assert len({seen for seen, _ in expected.values()}) == len(YEARS)

    def walk_at_random(archive, years):
        @settings(max_examples=5)
        @given(st.lists(st.sampled_from(years), min_size=2, max_size=3))
        def walk(stops):
            for year in stops:
                archive.set_version(archive.version(year))
                assert (archive.is_clean(), archive.current().digest) == (True, origin.version(year).digest)
                assert what_an_evaluation_reads(archive.snapshot()) == expected[year]

        walk()
        assert digest_of_content(archive) == archive.current().digest

    origin.set_version(origin.version("2010"))
    before = fresh_result(office)
    assert before["basis"] == "experimental"
    walk_at_random(origin, YEARS)
    plant = shutil.copytree(starter_home, tmp_path / "subscriber")
    with loopback.Server(publisher.channel) as server, sites.opened(plant) as archive:
        for years in (YEARS[:7], YEARS[7:8]):
            origin.set_version(origin.version(years[-1]))
            publisher.publish()
            publisher.enrol(plant, server.url)
            assert applying.apply(archive).merged == years
        walk_at_random(archive, YEARS[:8])
        archive.set_version(archive.version("2010"))
    assert fresh_result(plant) == fresh_result(office) == before
    origin.close()


def test_importing_real_papers_again_changes_nothing(papers_folder, papers_home, tmp_path):
    """Takes every paper that leaves a compound for the archive to identify, and a sample of the others."""
    sample = {
        found.name: found.content
        for position, found in enumerate(documents(papers_folder / "archive.tar.xz"))
        if position % 50 == 0
        or found.content.count(b"<Compound>") > found.content.count(b"<sStandardInChIKey>")
    }
    with sites.opened(shutil.copytree(papers_home, tmp_path / "home")) as archive:
        report = import_path(archive, write_folder(tmp_path / "sample", sample), "again")
        assert (report.files, report.changed) == (len(sample), False)
        older = papers_folder / "older-format.tar.xz"
        assert import_path(archive, older, "older").changed
        assert not import_path(archive, older, "again").changed
