"""Small made-up records and histories, for the tests of the archive and the updater."""

import sqlite3
from contextlib import closing

import numpy as np

from tde_core.archive import digest
from tde_core.archive.content import Citation, Column, DataSet, Phase
from tde_core.archive.records import Record
from tde_core.archive.store import FILE_NAME
from tde_core.compounds.identity import Compound

WATER = Compound("XLYOFNOQVPJJNP-UHFFFAOYSA-N", ("water",), "H2O", "InChI=1S/H2O/h1H2", cas=("7732-18-5",))
COLUMNS = (Column("property", "Mass density", "kg/m3", "Liquid"), Column("variable", "Temperature", "K"))


def doi(number):
    return f"10.0000/made.{number}"


def paper(number, sets=2, points=5, edition=0):
    """The records of a paper on water. Another edition has other values."""
    citation = Record.of(Citation(f"Paper {number}", ("Doe, J.",), year=2000, doi=doi(number)))
    random = np.random.default_rng([number, edition])
    tables = [random.uniform(1, 999, (2, points, 2)) for _ in range(sets)]
    about = ("experimental", (WATER.key,), (Phase("Liquid"),), COLUMNS)
    data = [Record.of(DataSet(citation.hash, i, *about, *table)) for i, table in enumerate(tables, start=1)]
    return [Record.of(WATER), citation, *data]


def add_version(archive, name, add=(), withdraw=(), **shape):
    """Add and withdraw the papers with these numbers. One in both lists is corrected."""
    with archive.draft(name) as draft:
        for number in add:
            for record in paper(number, **shape):
                draft.add(record)
        for number in withdraw:
            for record in draft.parent.paper(doi(number)):
                draft.delete(record.hash)
    return archive.current()


def water_data(snapshot):
    """Every bit that an evaluation would get, in the order in which it would get them."""
    return [
        (snapshot.citation(data.citation), data.columns, data.values.tobytes(), data.uncertainties.tobytes())
        for data in snapshot.data_sets(WATER.key)
    ]


def digest_of_content(archive):
    """The digest of the records that a reader finds in the current version, computed afresh."""
    snapshot = archive.snapshot()
    stored = [row[0].hex() for row in archive.database.query("SELECT hash FROM records")]
    return digest.digest_of(digest.advance(digest.EMPTY_TALLY, filter(snapshot.holds, stored), []))


def sql(folder, statement, *parameters):
    """Run a statement behind the archive's back."""
    with closing(sqlite3.connect(folder / FILE_NAME)) as connection, connection:
        return connection.execute(statement, parameters).fetchall()


def leave_walk_unfinished(folder, reached):
    """The state that a program leaves if it dies on its way to the empty archive."""
    sql(folder, "UPDATE head SET walk_from = version, walk_to = 1, version = ?", reached.id)
