"""The tests' campaign of kills, on real papers: a subscriber that has one year takes the next two.

    TDE_HOME=years tde-update import archive.tar.xz --by-year
    python benchmarks/update_kills.py years

Fails at the first kill that does not end in a whole version of a sound archive.
"""

import argparse
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from tde_core.archive import steps
from tde_core.archive.store import Archive
from updater import killing, loopback, sites


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("years", type=Path, help="a data folder with a version for each year")
    parser.add_argument("--kills-per-stage", type=int, default=50)
    arguments = parser.parse_args()
    source = Archive(arguments.years, starter=False)
    years = source.lineage(source.current())[::-1][2:5]
    if len(years) < 3:
        parser.error("the folder needs at least three yearly versions: import with --by-year")

    with tempfile.TemporaryDirectory() as scratch:
        publisher, template = sites.Publisher(Path(scratch)), Path(scratch, "subscriber")
        with loopback.Server(publisher.channel) as server:
            for year in years:
                with publisher.archive.draft(year.name) as draft:
                    for record in steps.added_records(source.database, year):
                        draft.add(record)
                publisher.publish()
                print(f"{year.name}: {publisher.archive.current().values:,} values in all", flush=True)
                if year == years[0]:
                    publisher.enrol(template, server.url)
                    sites.apply(template)
            latest, victim = publisher.archive.current().digest, Path(scratch, "victim")
            landed = killing.campaign(template, victim, latest, arguments.kills_per_stage, seed=2)
        publisher.archive.close()
    print(f"{landed.total()} kills, each of which ended in a whole version: {dict(landed)}")


if __name__ == "__main__":
    main()
