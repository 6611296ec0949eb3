"""The package as users install it. Its dependencies come from the tests' own environment."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAIN_JOB = """
import sys, lamq, lamq_cirq, lamq_qasm, lamq_qiskit, lamq_reversible
packages = lamq, lamq_cirq, lamq_qasm, lamq_qiskit, lamq_reversible
assert all(m.__file__.startswith(sys.argv[1]) for m in packages)
term = lamq.loads(lamq.from_qasm(lamq.to_qasm(lamq.parse("fourier[3]"))).source())["main"]
assert lamq.crosscheck(term).ok
"""


def run(*command, **options):
    finished = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


def as_wheel(source):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", source.parent, source)
    return next(source.parent.glob("*.whl"))


def as_git_url(source):
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for arguments in ["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "Test"]:
        run("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("packaged", [as_wheel, as_git_url])
def test_the_installed_package_does_the_main_job_outside_the_checkout(packaged, tmp_path):
    source, target = tmp_path / "source", tmp_path / "installed"
    for folder in "src", "adapters":
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for file in "pyproject.toml", "README.md":
        shutil.copy(ROOT / file, source)
    offline = "--no-deps", "--no-index", "--no-build-isolation"
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, packaged(source))
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    run(sys.executable, "-c", MAIN_JOB, target, **options)
    program = "def flip : qbit -o qbit = X"
    assert (
        run(target / "bin" / "lamq", "check", "-", input=program, **options)
        == "flip : qbit -o qbit\n"
    )
