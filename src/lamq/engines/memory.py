"""Refuse a job that is too large for memory before any of it is allocated."""

import math
import sys
from collections.abc import Iterator
from pathlib import Path

from lamq.errors import LimitError

AMPLITUDE_BYTES = 16
# Jobs under this size are not worth the time that it takes to ask the system.
_ALWAYS_FITS = 2**27
_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")
_CGROUP_ROOT = Path("/sys/fs/cgroup")
_CGROUP_LIST = Path("/proc/self/cgroup")
# By controller: its folder, the files of its limit and its use, and the statistic of the cached
# files that the kernel would give back.
_CGROUP_FILES = {
    "": ("", "memory.max", "memory.current", "inactive_file"),
    "memory": ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def fits(size: int) -> bool:
    return size <= _ALWAYS_FITS or (size < sys.maxsize and size <= available())


def require(size: int, what: str) -> None:
    """Refuse `what`, a noun phrase, unless `size` more bytes can be had."""
    if not fits(size):
        raise LimitError(
            f"{what} needs {show_size(size)} of memory, and {show_size(available())} is available"
        )


def require_vector(width: int) -> None:
    require(AMPLITUDE_BYTES << width, f"a state vector of {width:,} qubits")


def require_matrix(inputs: int, width: int) -> None:
    require(AMPLITUDE_BYTES << width + inputs, f"the matrix of {width:,} qubits")


def show_size(size: int) -> str:
    step = max(size.bit_length() - 1, 0) // 10
    if step >= len(_UNITS):
        return f"2^{round(math.log2(size))} bytes"
    return f"{size / 1024**step:.1f}".removesuffix(".0") + f" {_UNITS[step]}"


def available() -> int:
    """The bytes that the machine, the control group and the process's limits all still allow."""
    import psutil

    rooms = [psutil.virtual_memory().available, *_cgroup_rooms()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        used = process.memory_info()
        for resource, amount in (psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data):
            limit = process.rlimit(resource)[0]
            if limit != psutil.RLIM_INFINITY:
                rooms.append(limit - amount)
    return max(0, int(min(rooms)))


def _cgroup_rooms() -> Iterator[int]:
    """What is left under the limit of this process's control group and of each one above it."""
    for line in _read(_CGROUP_LIST).splitlines():
        _, controller, group = line.split(":", 2)
        if controller not in _CGROUP_FILES:
            continue
        mount, limit_file, usage_file, reclaimable = _CGROUP_FILES[controller]
        path = Path(group.lstrip("/"))
        for level in (path, *path.parents):
            folder = _CGROUP_ROOT / mount / level
            limit, usage = _read(folder / limit_file), _read(folder / usage_file)
            if limit.isdigit() and usage.isdigit():
                words = _read(folder / "memory.stat").split()
                statistics = dict(zip(words[::2], words[1::2], strict=False))
                yield int(limit) - int(usage) + int(statistics.get(reclaimable, 0))


def _read(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""
