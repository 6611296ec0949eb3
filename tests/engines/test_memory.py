import subprocess
import sys

import pytest

from lamq.circuit.flat import Circuit
from lamq.engines import evaluation, memory
from lamq.errors import LimitError


@pytest.mark.parametrize(
    ("job", "size"),
    [
        (lambda: evaluation.matrix(Circuit(22)), "256 TiB"),
        (lambda: evaluation.state(Circuit(50), "0" * 50), "16 PiB"),
        (lambda: evaluation.columns(Circuit(50), 0, 24), "384 PiB"),
        (lambda: evaluation.state(Circuit(100_000), "0" * 100_000), r"2\^100004 bytes"),
    ],
)
def test_a_job_too_large_is_refused_with_its_size(job, size):
    with pytest.raises(LimitError, match=f"needs {size} of memory"):
        job()


@pytest.mark.parametrize(
    ("listing", "folder", "limit", "usage", "cached"),
    [
        ("0::/outer/inner", "outer", "memory.max", "memory.current", "inactive_file"),
        (
            "5:cpu:/\n4:memory:/not/mounted",
            "memory",
            "memory.limit_in_bytes",
            "memory.usage_in_bytes",
            "total_inactive_file",
        ),
    ],
)
def test_a_control_group_limits_memory(
    tmp_path, monkeypatch, listing, folder, limit, usage, cached
):
    (tmp_path / folder).mkdir()
    (tmp_path / "list").write_text(listing)
    (tmp_path / folder / limit).write_text(f"{300 << 20}\n")
    (tmp_path / folder / usage).write_text(f"{200 << 20}\n")
    (tmp_path / folder / "memory.stat").write_text(f"anon 1\n{cached} {50 << 20}\n")
    monkeypatch.setattr(memory, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(memory, "_CGROUP_LIST", tmp_path / "list")
    with pytest.raises(LimitError, match="needs 256 MiB of memory, and 150 MiB is available"):
        memory.require(256 << 20, "a job")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_the_limit_on_address_space_is_respected():
    script = """
import psutil, resource
from lamq.engines import memory
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 2**28, -1))
assert not memory.fits(2**29) and memory.fits(2**27 + 1)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
