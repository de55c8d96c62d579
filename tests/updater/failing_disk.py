"""Failing each write of a job in turn. Runs as a program, with failing_disk.c preloaded.

Arguments: a job's name, a folder to copy for each try, a scratch folder, and `once` or `full`.
"""

import ctypes
import json
import os
import sys
from itertools import count
from pathlib import Path

from core.archive.made_records import add_version
from tde_core.errors import TdeError
from tde_updater import subscription
from updater import sites


def first_use(folder):
    with sites.opened(folder / "new") as archive:
        add_version(archive, "first", [1])


def check_first_use(folder, failed):
    assert sites.whole_version(folder / "new").name in (("empty", "first") if failed else ("first",))
    first_use(folder)
    assert sites.whole_version(folder / "new").name == "first"


def update(folder):
    sites.apply(folder)


def check_update(folder, failed):
    assert sites.whole_version(folder).name in (("starter", "q2") if failed else ("q2",))
    update(folder)
    assert sites.whole_version(folder).name == "q2"


def publish_and_rotate(folder):
    publisher = sites.Publisher(folder)
    try:
        publisher.publish()
        publisher.rotate(channel_key=True)
    finally:
        publisher.archive.close()


def check_publish_and_rotate(folder, failed):
    """No key is lost: publishing works again, and a subscriber from before follows."""
    publisher = sites.Publisher(folder)
    publisher.publish()
    publisher.rotate()
    publisher.archive.close()
    assert subscription.available_updates(folder / "subscriber")[-1] == "q3"


def sweep(job, check, template, folder, stays_full):
    arm, failures = ctypes.CDLL(None).arm, 0
    for first in count(1):
        sites.copy(template, folder)
        arm(os.fsencode(folder), first, stays_full)
        try:
            job(folder)
            failed = False
        except TdeError as error:
            assert str(error).startswith("cannot ") and "\n" not in str(error), error
            failed = True
        tried = arm(b"", 0, 0)
        check(folder, failed)
        failures += failed
        if tried < first:
            return {"writes": tried, "failures": failures}
    return None


if __name__ == "__main__":
    name, template, scratch, kind = sys.argv[1:]
    job, check = globals()[name], globals()[f"check_{name}"]
    print(json.dumps(sweep(job, check, Path(template), Path(scratch).resolve(), kind == "full")))
