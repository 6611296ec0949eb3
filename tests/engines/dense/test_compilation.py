"""The cache of compiled code, tried on a function that compiles in a moment."""

import errno
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from lamq.engines.dense import compilation

SOURCE = """
from lamq.engines.dense.compilation import EntryPoint

def shifted(number):
    return number + 0x1122334455667788

ENTRY = EntryPoint(shifted, "int64(int64)")
"""
CONSTANT = 0x1122334455667788


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "sample.py").write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path


def compiles(folder):
    """Load the function as a new process would, check it, and tell whether it was compiled."""
    spec = importlib.util.spec_from_file_location("sample", folder / "sample.py")
    module = importlib.util.module_from_spec(spec)
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "sample", module)
        spec.loader.exec_module(module)
        function = module.ENTRY.load()
    assert function(1) == CONSTANT + 1
    return not function.stats.cache_hits


def change_the_constant(path):
    data, constant = path.read_bytes(), CONSTANT.to_bytes(8, sys.byteorder)
    # Where the constant is not stored whole, any byte will do.
    at = data.find(constant) if constant in data else len(data) // 2
    path.write_bytes(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])


DAMAGE = {
    "emptied": lambda path: os.truncate(path, 0),
    "truncated": lambda path: os.truncate(path, path.stat().st_size // 2),
    "overwritten": lambda path: path.write_bytes(b"\x80\x05garbage" * 50),
    "one bit changed": change_the_constant,
    "deleted": Path.unlink,
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_file_is_written_anew_once(folder, damage, ending):
    assert compiles(folder)
    [path] = folder.rglob(f"*.{ending}")
    DAMAGE[damage](path)
    assert compiles(folder)
    assert not compiles(folder)
    assert len(list(path.parent.iterdir())) == 3


def test_a_change_in_any_source_of_the_engine_is_noticed(folder, monkeypatch):
    monkeypatch.setattr(compilation, "__file__", str(folder / "compilation.py"))
    assert [compiles(folder), compiles(folder)] == [True, False]
    (folder / "helpers.py").write_text("LANES = 4")
    assert [compiles(folder), compiles(folder)] == [True, False]


def test_machines_that_share_a_folder_keep_their_own_files(folder, monkeypatch):
    for expected in True, False:
        for machine in "one", "other":
            monkeypatch.setattr(compilation, "_machine", lambda name=machine: name)
            assert compiles(folder) == expected


def test_a_file_that_cannot_be_removed_is_not_read(folder):
    compiles(folder)
    [path] = folder.rglob("*.nbc")
    path.unlink()
    path.mkdir()
    assert compiles(folder)


@pytest.mark.parametrize("call", ["os.replace", "os.makedirs"])
def test_a_folder_that_cannot_be_written_only_costs_time(folder, monkeypatch, call):
    def refuse(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(call, refuse)
        assert compiles(folder)
    assert [compiles(folder), compiles(folder)] == [True, False]


def test_processes_may_mend_the_cache_at_the_same_time(folder):
    compiles(folder)
    DAMAGE["truncated"](*folder.rglob("*.nbc"))
    script = (
        f"import sample; print(flush=True); input(); assert sample.ENTRY.load()(0) == {CONSTANT}"
    )
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": folder}
    environment = os.environ | {"NUMBA_CACHE_DIR": numba.config.CACHE_DIR}
    racing = [
        subprocess.Popen([sys.executable, "-c", script], env=environment, **options)
        for _ in range(2)
    ]
    for process in racing:
        process.stdout.readline()
    for process in racing:
        process.stdin.write(b"\n")
        process.stdin.flush()
    for process in racing:
        process.communicate()
    assert [process.returncode for process in racing] == [0, 0]
    compiles(folder)
    assert not compiles(folder)
