"""The readers of users' files: their time against a file's size, and a fuzz for crashes and hangs.

python benchmarks/user_files.py [CASES]
"""

import io
import random
import sys
import time
import traceback
import zipfile
from collections import Counter

import numpy as np
import openpyxl

from tde_core.archive.store import Archive
from tde_core.compounds.lookup import resolve
from tde_core.errors import TdeError
from tde_core.formats.tables.options import Options, Substance
from tde_core.formats.thermoml import writer
from tde_core.formats.user_files import read_file
from tde_core.home import data_folder

HEADER = ["t (°C)", "p/kPa", "u(p)", "x1", "y1", "10³ η/(Pa s)"]
PIECES = [
    *"\0\n\r\t \"',;.()[]/%-+±#=:<>&eE019xwuTp°³",
    "1e999",
    "1,234",
    "nan",
    "x1''",
    "10^",
    "T = 3 K\n",
    "9" * 400,
]
PAIR = (Substance("ethanol"), Substance("water"))


def files(count: int, snapshot) -> dict[str, bytes]:
    numbers = (
        np.random.default_rng(0).uniform([20, 5, 0.01, 0, 0, 1], [80, 90, 0.1, 1, 1, 2], (count, 6)).round(4)
    )
    rows, book, workbook = [HEADER, *numbers.tolist()], openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(workbook)
    state = [writer.Values("Temperature, K", "Liquid", numbers[:, 0] + 273.15)]
    measured = [writer.Values("Viscosity, Pa*s", "Liquid", numbers[:, 5], numbers[:, 2], "TransportProp")]
    block = writer.Block([resolve("ethanol", snapshot)], ["Liquid"], measured, state, "made up", False)
    return {
        "CSV": "\n".join(",".join(map(str, row)) for row in rows).encode(),
        "xlsx": workbook.getvalue(),
        "ThermoML": writer.document("Made up", "", "", [block]),
    }


def mutated(content: bytes, chance: random.Random) -> bytes:
    """A workbook is mostly changed inside, where its checksums cannot give the change away."""
    if content.startswith(b"PK") and chance.random() < 0.9:
        old, file = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
        victim = chance.choice([*old.namelist(), *["xl/worksheets/sheet1.xml"] * 8])
        with zipfile.ZipFile(file, "w") as new:
            for name in old.namelist():
                new.writestr(name, mutated(old.read(name), chance) if name == victim else old.read(name))
        return file.getvalue()
    for _ in range(chance.choice([1, 1, 2, 6])):
        at, other = chance.randrange(len(content) + 1), chance.randrange(len(content) + 1)
        piece = chance.choice(
            [chance.choice(PIECES).encode()] * 3 + [content[other : other + 12], chance.randbytes(1)]
        )
        content = (
            content[:at]
            + piece * chance.choice([0, 1, 1, 1, 1, 150])
            + content[at + chance.choice([0, 0, 1, 3, 30]) :]
        )
    return content


def main(cases: int) -> None:
    snapshot = Archive(data_folder()).snapshot()

    def timed(kind: str, content: bytes) -> tuple[str, float]:
        started, outcome = time.process_time(), "read"
        try:
            read_file("f", content, Options(() if kind == "ThermoML" else PAIR), snapshot)
        except TdeError:
            outcome = "refused"
        except Exception:  # noqa: BLE001 - finding these is the purpose
            traceback.print_exc(-2)
            outcome = "CRASHED"
        return outcome, time.process_time() - started

    for count in (10, 1000, 10_000):
        found = {kind: timed(kind, content) for kind, content in files(count, snapshot).items()}
        assert all(outcome == "read" for outcome, _ in found.values())
        if count > 10:
            print(
                f"{count} rows:", ", ".join(f"{kind} {seconds:.3f} s" for kind, (_, seconds) in found.items())
            )
    chance = random.Random(1)
    for kind, content in files(4, snapshot).items():
        outcomes, times = zip(*(timed(kind, mutated(content, chance)) for _ in range(cases)), strict=True)
        print(f"{kind}: {dict(Counter(outcomes))}, slowest {max(times):.2f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3000)
