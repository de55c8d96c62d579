"""Set up .venv in this checkout, then run the demo or the tests. Needs only Python 3.11 or later and pip.

python3 scripts/run.py demo
python3 scripts/run.py test [pytest's arguments]
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# What each job installs, and what it then gives to Python.
JOBS = {
    "demo": (".", ["examples/demo.py"]),
    "test": (".[test]", ["-m", "pytest", "-n", "auto", "--dist", "loadfile", "--no-loadscope-reorder"]),
}
SOURCES = ["client", "protos", "server", "tde_core", "updater"]


def install(requirement: str) -> None:
    """Skipped if it was done for this pyproject.toml in this place, so that later runs need no index."""
    state = (ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{requirement}".encode()
    done = VENV / f"installed-{hashlib.sha256(state).hexdigest()[:16]}"
    if done.exists() and PYTHON.exists():
        return
    print(f"Installing opentde and its dependencies into {VENV} (first run only)", flush=True)
    has_pip = (
        PYTHON.exists() and not subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode
    )
    if not has_pip and subprocess.run([sys.executable, "-m", "venv", "--clear", VENV]).returncode:
        sys.exit(f"could not create {VENV}; on Debian and Ubuntu, install the package python3-venv")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*pip, "--editable", requirement], cwd=ROOT).returncode:
        sys.exit("pip could not install opentde; its messages are above")
    done.touch()


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script runs before pip can check
        sys.exit(f"opentde needs Python 3.11 or later, and this is {sys.version.split()[0]}")
    job = sys.argv[1] if len(sys.argv) > 1 else ""
    if job in ("-h", "--help"):
        print(__doc__)
        return 0
    if job not in JOBS:
        sys.exit("usage: python3 scripts/run.py demo|test [arguments]")
    requirement, arguments = JOBS[job]
    install(requirement)
    # Under PYTHONDONTWRITEBYTECODE, each process that the tests start would compile the sources again.
    subprocess.run([PYTHON, "-m", "compileall", "-q", *SOURCES], cwd=ROOT)
    # As if .venv were activated, so that `tde` and its companions are found.
    path = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", "")])
    command = [str(PYTHON), *arguments, *sys.argv[2:]]
    return subprocess.run(command, cwd=ROOT, env={**os.environ, "PATH": path}).returncode


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
