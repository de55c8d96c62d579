import hashlib
import struct
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from core.archive.made_records import COLUMNS, WATER, paper
from tde_core.archive import digest
from tde_core.archive.content import Citation, Column, DataSet, Phase, Sample
from tde_core.archive.records import Record
from tde_core.compounds.identity import Compound
from tde_core.errors import ArchiveError

texts = st.text(max_size=8)
some_texts = st.lists(texts, max_size=3).map(tuple)
descriptions = st.one_of(
    st.builds(Citation, texts, some_texts, texts, st.none() | st.integers(0, 3000), doi=texts),
    st.builds(Sample, texts, st.dictionaries(texts, texts | st.lists(texts, max_size=2), max_size=2)),
    st.builds(Compound, st.text(min_size=1), some_texts, texts, cas=some_texts),
)
hashes = st.sets(st.binary(min_size=32, max_size=32).map(bytes.hex), max_size=8)


def data_set(values, uncertainties, columns=COLUMNS):
    return DataSet(
        "c", 0, "experimental", ("k",), (Phase("Liquid"), Phase("")), columns, values, uncertainties
    )


@given(descriptions)
def test_a_description_comes_back_from_its_payload(content):
    record = Record.of(content)
    again = Record.from_payload(record.payload)
    assert (again.content, again.hash) == (content, record.hash)


@given(arrays(float, st.tuples(st.just(2), st.integers(0, 4), st.just(2))))
def test_a_data_set_comes_back_with_every_number(table):
    record = Record.of(data_set(*table))
    again = Record.from_payload(record.payload).content
    np.testing.assert_array_equal([again.values, again.uncertainties], table)
    assert again.columns == COLUMNS
    assert Record.of(again).hash == record.hash
    assert record.value_count == np.isfinite(table[0, :, 0]).sum()


def test_the_encoding_is_that_of_format_1():
    """Written out by hand: if this fails, every digest that users have recorded has changed."""
    columns = (Column("property", "q", "K", details={"b": 1, "a": "é"}),)
    record = Record.of(data_set(np.array([[1.5]]), np.array([[-np.nan]]), columns))
    assert record.payload == (
        b'dataset\n{"basis":"experimental","citation":"c","columns":[{"details":{"a":"\\u00e9","b":1},'
        b'"quantity":"q","role":"property","unit":"K"}],"compounds":["k"],"number":0,'
        b'"phases":[{"name":"Liquid"},{}]}\n' + struct.pack("<dQ", 1.5, 0x7FF8 << 48)
    )
    assert record.hash == hashlib.sha256(record.payload).hexdigest()


def test_the_digest_is_that_of_format_1():
    members = [bytes([n]) * 32 for n in range(3)]
    lanes = [struct.unpack("<1024H", hashlib.shake_128(member).digest(2048)) for member in members]
    tally = struct.pack("<1024H", *(sum(lane) % 2**16 for lane in zip(*lanes, strict=True)))
    found = digest.advance(digest.EMPTY_TALLY, [member.hex() for member in members], [])
    assert digest.digest_of(found) == hashlib.sha256(tally).hexdigest()


@given(hashes, hashes)
def test_the_digest_depends_on_the_set_alone(first, second):
    detour = digest.advance(digest.advance(digest.EMPTY_TALLY, first, []), second - first, first - second)
    assert detour == digest.advance(digest.EMPTY_TALLY, sorted(second), [])
    assert (detour == digest.advance(digest.EMPTY_TALLY, first, [])) == (first == second)


def test_the_last_bit_of_a_value_changes_the_hash():
    record = paper(1)[-1]
    nudged = replace(record.content, values=np.nextafter(record.content.values, np.inf))
    assert Record.of(nudged).hash != record.hash


@pytest.mark.parametrize(
    "payload",
    [
        b"",
        b"spectrum\n{}\n",
        b"citation\n[]\n",
        b'citation\n{"a_later_field":1}\n',
        paper(1)[-1].payload[:-1],
        Record.of(WATER).payload[:20] + b"\n",
    ],
    ids=["empty", "unknown kind", "no object", "unknown field", "cut numbers", "cut JSON"],
)
def test_a_malformed_payload_is_refused(payload):
    with pytest.raises(ArchiveError, match="malformed or needs a newer opentde"):
        Record.from_payload(payload)
