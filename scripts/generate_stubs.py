"""Write the typed Python stubs of protos/tde_api/v1/*.proto. With --check, only compare them."""

import argparse
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

PROTOS = Path(__file__).resolve().parent.parent / "protos"
PACKAGE = Path("tde_api", "v1")


def stubs_in(root: Path) -> dict[str, str]:
    return {file.name: file.read_text(encoding="utf-8") for file in (root / PACKAGE).glob("*_pb2*.py*")}


def generate() -> dict[str, str]:
    sources = sorted((PACKAGE / file.name).as_posix() for file in (PROTOS / PACKAGE).glob("*.proto"))
    if not sources:
        sys.exit(f"no .proto file in {PROTOS / PACKAGE}")
    # protoc finds mypy-protobuf's plugins on the PATH, also where the environment is not activated.
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    with tempfile.TemporaryDirectory() as folder:
        outputs = [f"--{kind}_out={folder}" for kind in ("python", "grpc_python")]
        outputs += [f"--{kind}_out=quiet:{folder}" for kind in ("mypy", "mypy_grpc")]
        command = [sys.executable, "-m", "grpc_tools.protoc", "-I.", *outputs, *sources]
        if subprocess.run(command, cwd=PROTOS, env={**os.environ, "PATH": path}).returncode:
            sys.exit('protoc failed; if it is missing, run: pip install -e ".[dev]"')
        return stubs_in(Path(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if the stubs differ from the protos")
    check = parser.parse_args().check
    wanted, present = generate(), stubs_in(PROTOS)
    stale = sorted(name for name in wanted | present if wanted.get(name) != present.get(name))
    if check and stale:
        sys.exit(f"out of date: {', '.join(stale)}; run: python scripts/generate_stubs.py")
    for name in stale:
        if name in wanted:
            (PROTOS / PACKAGE / name).write_text(wanted[name], encoding="utf-8", newline="\n")
        else:
            (PROTOS / PACKAGE / name).unlink()
    print(f"{len(wanted)} stubs match the protos" + (f" ({len(stale)} changed)" if stale else ""))


if __name__ == "__main__":
    main()
