import sys
import tarfile

import pytest

from tde_core.errors import InvalidInput
from tde_updater.sources import MAX_DOCUMENT_BYTES, documents
from updater.made_papers import document, write_folder, write_tar

PAPERS = {"a/1.xml": document(1, 997.05), "b/2.XML": document(2, 998.2)}
CLUTTER = {"a/1.json": b"{}", "a/._1.xml": b"\0", "README": b"text"}


def contents(path):
    return {found.name: found.problem or found.content for found in documents(path)}


def test_a_folder_gives_its_xml_files(tmp_path):
    assert contents(write_folder(tmp_path, PAPERS | CLUTTER)) == PAPERS


@pytest.mark.parametrize(
    ("name", "mode"),
    [("p.tar", "w"), ("p.tgz", "w:gz"), ("P.TAR.XZ", "w:xz"), ("p.tar.bz2", "w:bz2"), ("download", "w:gz")],
)
def test_a_tar_gives_its_xml_files(tmp_path, name, mode):
    assert contents(write_tar(tmp_path / name, PAPERS | CLUTTER, mode)) == PAPERS


def test_nothing_is_unpacked_and_no_link_followed(tmp_path):
    (tmp_path / "private.xml").write_bytes(b"private")
    (tmp_path / "inner").mkdir()
    path = write_tar(tmp_path / "inner" / "p.tar", {"../out.xml": b"x", f"{tmp_path}/abs.xml": b"y"}, "w")
    with tarfile.open(path, "a") as tar:
        link = tarfile.TarInfo("link.xml")
        link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path / "private.xml")
        tar.addfile(link)
    assert list(contents(path).values()) == [b"x", b"y", "it is a link or a special file"]
    assert {file.name for file in tmp_path.rglob("*")} == {"private.xml", "inner", "p.tar"}


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege on Windows")
def test_a_link_to_a_folder_or_to_nothing_is_reported(tmp_path):
    (tmp_path / "circle").symlink_to(tmp_path)
    (tmp_path / "gone.xml").symlink_to(tmp_path / "nowhere")
    assert contents(tmp_path) == dict.fromkeys(["circle", "gone.xml"], "it is a link or a special file")


def test_a_huge_member_is_reported_and_the_rest_kept(tmp_path):
    path = write_tar(
        tmp_path / "p.tgz", {"big.xml": bytes(MAX_DOCUMENT_BYTES + 1), **PAPERS}, compresslevel=1
    )
    assert contents(path) == {"big.xml": "it is larger than 64 MiB", **PAPERS}


@pytest.mark.parametrize("mode", ["w", "w:gz", "w:xz", "w:bz2"])
def test_a_tar_cut_anywhere_is_refused(tmp_path, mode):
    path = write_tar(tmp_path / "p.tar", PAPERS, mode)
    content = path.read_bytes()
    end = len(content.rstrip(b"\0")) + 512 if mode == "w" else len(content)
    for length in [*range(0, end, 128 if mode == "w" else 37), end - 1]:
        path.write_bytes(content[:length])
        with pytest.raises(InvalidInput, match="none of it is imported"):
            contents(path)


def test_a_changed_digit_that_only_the_checksum_shows_is_refused(tmp_path):
    path = write_tar(tmp_path / "p.tgz", PAPERS, compresslevel=0)
    path.write_bytes(path.read_bytes().replace(b"997.05", b"897.05"))
    with pytest.raises(InvalidInput, match="CRC check failed"):
        contents(path)


def test_a_garbled_header_is_not_taken_for_the_end(tmp_path):
    path = write_tar(tmp_path / "p.tar", PAPERS, "w")
    path.write_bytes(path.read_bytes().replace(b"b/2.XML", b"c/2.XML"))
    with pytest.raises(InvalidInput, match="end marker"):
        contents(path)
