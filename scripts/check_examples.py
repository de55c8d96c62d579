"""Start a server on a new starter archive, and check the simulators and the Node client against it.

python scripts/check_examples.py [biosteam] [tespy] [node]

Run it with a Python that has opentde. Each simulator gets a .venv-NAME, with no more than a client needs.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]

# Besides numpy, whose version is the simulator's choice.
CLIENT_NEEDS = ("googleapis-common-protos", "grpcio", "grpcio-status", "protobuf")
SIMULATORS = {
    "biosteam": ["biosteam==2.51.19", "thermosteam==0.51.17"],
    "tespy": PROJECT["optional-dependencies"]["tespy"],
}
CLIENTS = (*SIMULATORS, "node")


def run(command: Sequence[str | Path], folder: Path = ROOT, **variables: str) -> None:
    # Without PYTHONPATH, a simulator sees only what was installed for it.
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run(command, cwd=folder, env=inherited | variables, check=True, timeout=900)


def check_simulator(name: str, address: str) -> None:
    venv = ROOT / f".venv-{name}"
    python = venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    client = [need for need in PROJECT["dependencies"] if re.split("[<>=]", need)[0] in CLIENT_NEEDS]
    install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    run([sys.executable, "-m", "venv", venv])
    run([*install, *SIMULATORS[name], *client, "pytest"])
    run([*install, "--no-deps", "--force-reinstall", ROOT])
    checks = EXAMPLES / "checks" / f"check_{name}.py"
    options = ["-q", "-o", "pythonpath=examples", "-raP", "--show-capture=stdout", "--disable-warnings"]
    run([python, "-m", "pytest", *options, checks], TDE_TEST_SERVER=address)


def check_node(address: str) -> None:
    npm, folder = shutil.which("npm"), EXAMPLES / "node"
    if not npm:
        raise FileNotFoundError("npm is not installed; the Node client needs Node.js 18 or later")
    run([npm, "install", "--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund"], folder)
    run([npm, "test"], folder, TDE_TEST_SERVER=address)


@contextmanager
def served() -> Iterator[str]:
    """The address of a server that has the starter archive and nothing else."""
    command = shutil.which("tde-server", path=sysconfig.get_path("scripts"))
    if not command:
        sys.exit(f"opentde is not installed for {sys.executable}")
    with (
        tempfile.TemporaryDirectory() as home,
        subprocess.Popen(
            [command, "--port", "0"], env=os.environ | {"TDE_HOME": home}, stdout=subprocess.PIPE, text=True
        ) as server,
    ):
        try:
            greeting = server.stdout.readline().split() if server.stdout else []
            if not greeting:
                sys.exit("The server did not start; its message is above.")
            yield greeting[-1]
        finally:
            server.terminate()


def main(names: Sequence[str]) -> int:
    if not set(names) <= set(CLIENTS):
        sys.exit(__doc__)
    failed = []
    with served() as address:
        for name in names:
            print(f"== {name}, against {address}", flush=True)
            start = time.monotonic()
            try:
                if name in SIMULATORS:
                    check_simulator(name, address)
                else:
                    check_node(address)
            except (subprocess.SubprocessError, OSError) as error:
                print(error, file=sys.stderr)
                failed.append(name)
            print(f"== {name} took {time.monotonic() - start:.0f} s", flush=True)
    print(f"examples: {len(names) - len(failed)} passed, {len(failed)} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or CLIENTS))
