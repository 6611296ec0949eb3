"""Commands on a small file in a new process, against the import of lamq's two basic libraries."""

import os
import statistics
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measuring import print_table, seconds, timed

SOURCE = "def bell : qbit^2 -o qbit^2 = circ (a, b). ctl(X) @ (H(a), b)\n"
BASELINE = 'python -c "import numpy, lark"'
RUNS = 9


def first_matrices(script: Path, folder: Path) -> Iterator[tuple[str, str, str]]:
    """Each command runs once, in turn, starting from an empty cache of kernels."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    run = partial(subprocess.run, check=True, capture_output=True, env=environment)
    for width, cache in (10, "empty"), (11, "empty"), (11, "filled"):
        command = [script, "unitary", folder / "bell.lq", f"fourier[{width}]"]
        elapsed, _ = timed(run, [*command, "-o", folder / "matrix.npy"])
        yield f"`fourier[{width}]`", cache, seconds(elapsed)


def main() -> None:
    script = Path(sysconfig.get_path("scripts")) / "lamq"
    run = partial(subprocess.run, check=True, capture_output=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "bell.lq"
        path.write_text(SOURCE)
        commands = {BASELINE: [sys.executable, "-c", "import numpy, lark"]}
        commands |= {f"lamq {name} bell.lq": [script, name, path] for name in ("check", "unitary")}
        # The commands take turns, so that a change in the machine's load meets them all.
        rounds = [[timed(run, command)[0] for command in commands.values()] for _ in range(RUNS)]
        first = list(first_matrices(script, Path(folder)))
    medians = dict(zip(commands, map(statistics.median, zip(*rounds, strict=True)), strict=True))
    print_table(
        ("Command", "Time", "Ratio"),
        (
            (f"`{name}`", seconds(median), f"{median / medians[BASELINE]:.1f}×")
            for name, median in medians.items()
        ),
    )
    print_table(("Matrix", "Cache of kernels", "Time"), first)
