"""Imports run one way, and only adapters import an SDK."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import lamq

ROOT = Path(__file__).parent.parent
MODULES = {
    ".".join(path.relative_to(base).with_suffix("").parts).removesuffix(".__init__"): path
    for base in (ROOT / "src", ROOT / "adapters")
    for path in base.rglob("*.py")
}
SHARED = {
    "diagnostics",
    "errors",
    "files",
    "limits",
    "nodes",
    "notation",
    "process",
    "progress",
    "scalars",
    "gates",
    "angles",
}
LAYERS = [
    "logic",
    "core",
    "lambda_q",
    "syntax",
    "circuit",
    "engines",
    "compile",
    "importing",
    "verify",
    "api",
    "plot",
    "testing",
    "cli",
]
SDKS = {"cirq", "mqt", "openqasm3", "qiskit", "qiskit_aer", "qiskit_qasm3_import"}


def imports(node):
    """What a module imports when it runs, in functions too."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        for alias in node.names:
            yield full if (full := f"{node.module}.{alias.name}") in MODULES else node.module
    elif not (isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test)):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


GRAPH = {name: set(imports(ast.parse(path.read_bytes()))) for name, path in MODULES.items()}


def layer(module):
    part = module.split(".")[1]
    return -1 if part in SHARED else LAYERS.index(part)


def test_there_is_no_cycle():
    assert set(TopologicalSorter(GRAPH).static_order()) >= set(MODULES)


def test_a_package_imports_only_those_below_it():
    upward = [
        (name, other)
        for name, imported in GRAPH.items()
        for other in imported
        if name.startswith("lamq.") and name != "lamq.__main__" and other.startswith("lamq.")
        if layer(other) > layer(name)
    ]
    assert upward == []


def test_only_adapters_import_an_sdk():
    users = {name for name in GRAPH for other in GRAPH[name] if other.partition(".")[0] in SDKS}
    assert {name.partition(".")[0] for name in users} == {"lamq_cirq", "lamq_qasm", "lamq_qiskit"}


def test_adapters_see_no_terms():
    seen = {other for name in GRAPH if name.startswith("lamq_") for other in GRAPH[name]}
    packages = {other.split(".")[1] for other in seen if other.startswith("lamq.")}
    assert packages <= {*SHARED, "circuit", "engines", "importing"}


@pytest.mark.parametrize("name", lamq.__all__)
def test_every_public_name_exists_and_is_explained(name):
    assert getattr(lamq, name).__doc__
