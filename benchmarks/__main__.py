"""Run the named benchmarks, or all of them. Each is a module whose `main` prints its tables."""

import argparse
import os
import platform
import subprocess
import sys
from importlib.metadata import version

NAMES = (
    "unitary",
    "state",
    "qsim",
    "overhead",
    "binding",
    "memory",
    "growth",
    "sparse",
    "startup",
    "scale",
    "reloading",
    "gate_counts",
    "equivalence",
)
PACKAGES = "lamq", "numpy", "numba", "qiskit", "qiskit-aer", "cirq-core"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    names = parser.parse_args().names or NAMES
    if unknown := [name for name in names if name not in NAMES]:
        parser.error(f"there is no benchmark `{unknown[0]}`; choose from {', '.join(NAMES)}")
    versions = ", ".join(f"{package} {version(package)}" for package in PACKAGES)
    machine = f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}"
    print(f"{machine}, Python {platform.python_version()}, {versions}")
    failed = []
    for name in names:
        print(f"\n## {name}\n", flush=True)
        # A process each keeps one benchmark's memory and threads out of the next one's figures.
        if subprocess.call([sys.executable, "-c", f"from benchmarks.{name} import main; main()"]):
            failed.append(name)
    if failed:
        sys.exit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
