"""Time and memory of an import into a new data folder: python benchmarks/import_archive.py ARCHIVE.tar.xz

Needs Linux, which reports the peak memory of a child in kibibytes.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time


def main(path):
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"TDE_HOME": home}
        subprocess.run(["tde-update", "status"], env=environment, check=True)
        start = time.perf_counter()
        subprocess.run(["tde-update", "import", path, "--name", "papers"], env=environment, check=True)
        seconds = time.perf_counter() - start
    print(f"{seconds:.0f} s, {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB at most")


if __name__ == "__main__":
    main(*sys.argv[1:])
