"""The engine's identity: the code and the libraries that a result depends on."""

import functools
import hashlib
from importlib import metadata
from pathlib import Path

_LIBRARIES = ("chemicals", "CoolProp", "numba", "numpy", "rdkit", "scipy", "thermo")


@functools.cache
def engine_version() -> str:
    """The release, and a hash of the core's source, its fitted tables and its libraries' versions."""
    root, fingerprint = Path(__file__).parent.parent, hashlib.sha256()
    files = (file for pattern in ("*.py", "*.npz", "*.txt") for file in root.rglob(pattern))
    for name in sorted(file.relative_to(root).as_posix() for file in files):
        fingerprint.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    fingerprint.update(" ".join(map(metadata.version, _LIBRARIES)).encode())
    return f"{metadata.version('opentde')}+{fingerprint.hexdigest()[:12]}"
