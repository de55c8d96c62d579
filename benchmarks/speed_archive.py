"""How time grows with an archive ten times as large: python benchmarks/speed_archive.py

In a scratch folder, each paper gets nine copies, with values a little apart. So every system has ten times its data,
which is the worst case for an evaluation. It needs Linux and 2 GB of disk. Times are of one processor.
"""

import multiprocessing
import os
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

import made_measurements
import tde_client
from tde_api.v1 import data_pb2
from tde_client.transport import Transport
from tde_core.archive import steps
from tde_core.archive.content import Citation, DataSet
from tde_core.archive.records import Record
from tde_core.archive.store import Archive
from tde_core.home import data_folder

COPIES, SCATTER = 9, 2e-4
STREAM = ["water", "methanol", "ethanol", "acetone"]


def copies(records, random):
    citations = {}
    for record in records:
        if isinstance(paper := record.content, Citation):
            made = (
                replace(paper, doi=f"{paper.doi}.{k}", authors=tuple(f"{k}{name}" for name in paper.authors))
                for k in range(COPIES)
            )
            citations[record.hash] = list(map(Record.of, made))
            yield from citations[record.hash]
        elif isinstance(data := record.content, DataSet) and data.basis == "experimental":
            scatter = SCATTER * np.array([column.role == "property" for column in data.columns])
            for citation in citations[data.citation]:
                values = data.values * (1 - scatter * random.random(data.values.shape))
                yield Record.of(replace(data, citation=citation.hash, values=values))


def enlarge(home):
    with closing(Archive(data_folder())) as source, closing(Archive(home)) as archive:
        papers = source.lineage(source.current())[-3::-1]
        if not papers:
            sys.exit("The data folder has no papers: import the ThermoML Archive.")
        records = (record for version in papers for record in steps.added_records(source.database, version))
        with archive.draft("tenfold") as draft:
            for record in copies(records, np.random.default_rng(0)):
                draft.add(record)
        print(f"From {source.current().values:,} values to {archive.current().values:,}", flush=True)


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def measure(home, is_new):
    # On one processor, no other process helps to open a package.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    os.environ["TDE_HOME"] = str(home)
    T = np.linspace(330, 365, 10_000)
    with tde_client.connect() as tde, closing(Transport(None)) as transport:

        def flash(compounds, T):
            return tde.package(compounds).flash(np.ones(len(compounds)), T=T, p=1e5)

        def search(**asked):
            return transport.call(data_pb2.SearchRequest(**asked), data_pb2.SearchResponse)

        # This loads the libraries and the solvers.
        flash(["3-pentanone", "2-hexanol"], 300.0)
        if is_new:
            return {
                "The first answer for one compound": seconds(lambda: flash(["toluene"], 350.0)),
                "The first answer for 4 components": seconds(lambda: flash(STREAM, 350.0)),
            }
        return {
            "The same after a restart": seconds(lambda: flash(STREAM, 350.0)),
            "Then 10,000 flashes": seconds(lambda: flash(STREAM, T)),
            "A search for water + ethanol": seconds(lambda: search(texts=["water", "ethanol"])),
        }


def main():
    with tempfile.TemporaryDirectory() as scratch:
        homes = [made_measurements.copy_of(data_folder(), Path(scratch, name)) for name in ("one", "ten")]
        enlarge(homes[1])
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            for is_new in (True, False):
                one, ten = (pool.apply(measure, (home, is_new)) for home in homes)
                for name in one:
                    print(
                        f"{name:36}{one[name]:9.3f} s{ten[name]:9.3f} s{ten[name] / one[name]:6.1f} times",
                        flush=True,
                    )


if __name__ == "__main__":
    main()
