"""The project's commands, as real processes."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_PACKAGES = {"tde": "tde_client", "tde-server": "tde_server", "tde-update": "tde_updater"}


def _start(home, command, arguments, **streams):
    program = [
        sys.executable,
        "-c",
        f"from {_PACKAGES[command]}.cli import main; main()",
        *map(str, arguments),
    ]
    environment = os.environ | {"TDE_HOME": str(home), "no_proxy": "*", "PYTHONUTF8": "1"}
    return subprocess.Popen(program, env=environment, stdout=subprocess.PIPE, encoding="utf-8", **streams)


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    @property
    def error(self):
        """The one line of a failure, after any notes of progress."""
        *notes, line = self.err.splitlines()
        assert self.code != 0 and line.startswith("error: ")
        assert all(note.startswith(("Evaluating", "Compiling")) for note in notes)
        return line


def run(home, command, *arguments):
    process = _start(home, command, arguments, stderr=subprocess.PIPE)
    out, err = process.communicate(timeout=600)
    return Outcome(process.returncode, out, err)


@contextmanager
def started(home, command, *arguments):
    with _start(home, command, arguments) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def server(home, *arguments, port=0):
    """Yields the process, with its `address` and a function `log`."""
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log:

        def read_log():
            """Through a handle of its own: moving the shared one would make the server overwrite its lines."""
            return Path(log.name).read_text(encoding="utf-8")

        with _start(home, "tde-server", ["--port", port, *arguments], stderr=log) as process:
            try:
                line = process.stdout.readline()
                assert line.startswith("Serving"), read_log()
                process.address, process.log = line.split()[-1], read_log
                yield process
            finally:
                process.terminate()
