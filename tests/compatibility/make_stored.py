"""Makes one of everything that users store, from made-up data. Run it once for each new format:

    PYTHONPATH=tests python tests/compatibility/make_stored.py tests/compatibility/stored/format_2

The folders of earlier formats stand for what users hold, so they are never made again.
"""

import json
import shutil
import sys
import tempfile
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import made_measurements as made
from running import run
from tde_core.archive.content import PHASES, PairModel, Sample
from tde_core.archive.records import Record
from tde_core.archive.store import Archive
from tde_core.compounds import structure
from tde_core.compounds.identity import Compound
from tde_updater import publishing
from tde_updater.channel.keys import Keys

SMILES = {"water": "O", "methanol": "CO", "ethanol": "CCO"}
LABORATORY = "T/K,p/kPa,x methanol,y methanol\n"
FEED = ("water=0.5", "methanol=0.3", "ethanol=0.2", "--p", "1atm", "--vf", "0.4")
# As long as the root of trust lasts.
LIFE = timedelta(days=365 * 30)


def make_archive(home):
    drawn = {name: structure.from_smiles(smiles) for name, smiles in SMILES.items()}
    compounds = [Compound(**vars(one) | {"names": (name,)}) for name, one in drawn.items()]
    others = [*compounds, Sample(made.METHANOL, {"eSource": "Commercial source"}), pair_model(drawn)]
    with closing(Archive(home, starter=False)) as archive, archive.draft("q1") as draft:
        for record in [*map(Record.of, others), *made.isotherm(1, 298.15), *made.isotherm(2, 313.15)]:
            draft.add(record)
    made.add_version(home, "q2", made.isotherm(3, 323.15), made.isotherm(4, 333.15), withdraw=[2])


def pair_model(drawn):
    keys = tuple(sorted(drawn[name].key for name in ("water", "ethanol")))
    errors = tuple([0.03] + [0.0] * (6 - at) for at in range(7))
    source = {"label": "Author9 2020", "doi": "10.0000/made.9", "used": 30, "rejected": 0, "deviation": 0.01}
    fit = (0.0, 1.7, 0.0, 0.0, 0.0, 0.0, 0.3), errors, (source,), {"pressure": 0.5}, 0.9
    return PairModel(keys, PHASES, 0, "nrtl", *fit, "made up", (300.0, 375.0), gas="virial")


def make_user_data(home):
    rows = ((x, *made.true_bubble(343.15, x)) for x in (0.1, 0.3, 0.5, 0.7, 0.9))
    table = home / "laboratory.csv"
    table.write_text(LABORATORY + "".join(f"343.15,{p / 1000:.2f},{x},{y:.3f}\n" for x, p, y in rows))
    tde(home, "data", "add", table, "--compound", "methanol", "--compound", "water")
    listed = tde(home, "data", "list", "methanol", "water")["data_sets"]
    pressures = next(
        one["id"] for one in listed if "made.1" in one["label"] and "pressure" in json.dumps(one)
    )
    tde(home, "data", "reject", "10.0000/made.4")
    tde(home, "data", "reject", pressures, "--point", 3)
    tde(home, "data", "correct", pressures, "10.6kPa", "--point", 7)
    tde(home, "data", "uncertainty", pressures, "2%")
    tde(home, "data", "remove", 3)


def make_results(home, target):
    (target / "receipts").mkdir()
    tde(home, "freeze", *SMILES, "-o", target / "plant.json")
    calls = {
        "flash": ("flash", *FEED),
        "frozen": ("flash", *FEED, "--frozen", target / "plant.json"),
        "props": ("props", "methanol", "vaporPressure", "--T", "300,350"),
    }
    for name, arguments in calls.items():
        tde(home, *arguments, "--receipt", target / "receipts" / f"{name}.json")


def make_channel(home, target):
    Keys.create(target / "keys")
    with closing(Archive(home)) as archive:
        publishing.publish(archive, target / "channel", Keys(target / "keys"), LIFE)
    given = "--root", target / "keys/root.json", "--key", target / "keys/channel.key"
    assert run(home, "tde-update", "subscribe", target / "channel", *given).code == 0
    followed = json.loads((home / "subscription.json").read_text())
    (target / "home/subscription.json").write_text(json.dumps(followed | {"address": "CHANNEL"}, indent=1))


def listings(home):
    """What a later release must still list; it may list more."""
    return {
        "versions": run(home, "tde-update", "list", "--json").json,
        "user data": tde(home, "data", "list", "--history"),
        "data sets": tde(home, "data", "list", "methanol", "water"),
    }


def tde(home, *arguments):
    return run(home, "tde", *arguments, "--json").json


def make(target):
    (target / "home").mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        make_archive(home)
        make_user_data(home)
        make_results(home, target)
        make_channel(home, target)
        (target / "listings.json").write_text(json.dumps(listings(home), indent=1))
        for name in ("archive.sqlite", "user-data.sqlite"):
            shutil.copy(home / name, target / "home")


if __name__ == "__main__":
    make(Path(sys.argv[1]).resolve())
