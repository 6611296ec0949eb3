"""A λ-calculus whose types guarantee unitarity, and its circuit language λ_Q.

The public API is `__all__`, `lamq.plot` and `lamq.testing`. Every other module is internal.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from lamq.errors import (
    EvaluationError,
    LamqError,
    LamqWarning,
    LimitError,
    ParseError,
    TypeCheckError,
    UnsupportedCircuitError,
)

if _TYPE_CHECKING:
    from lamq.api.conversion import from_cirq, from_qasm, from_qiskit, to_cirq, to_qasm, to_qiskit
    from lamq.api.distribution import Distribution
    from lamq.api.equivalence import Verdict, equivalent
    from lamq.api.evaluation import normal_form, statevector, unitary
    from lamq.api.loading import load, loads, parse
    from lamq.api.module import Module
    from lamq.api.simulation import Report, crosscheck, run
    from lamq.api.term import Term
    from lamq.api.transforms import adj, ctl, par, translate

__all__ = [
    "Distribution",
    "EvaluationError",
    "LamqError",
    "LamqWarning",
    "LimitError",
    "Module",
    "ParseError",
    "Report",
    "Term",
    "TypeCheckError",
    "UnsupportedCircuitError",
    "Verdict",
    "adj",
    "crosscheck",
    "ctl",
    "equivalent",
    "from_cirq",
    "from_qasm",
    "from_qiskit",
    "load",
    "loads",
    "normal_form",
    "par",
    "parse",
    "run",
    "statevector",
    "to_cirq",
    "to_qasm",
    "to_qiskit",
    "translate",
    "unitary",
]

# Imported on first use, so that a short command pays only for what it needs.
_HOMES = {
    "conversion": ("from_cirq", "from_qasm", "from_qiskit", "to_cirq", "to_qasm", "to_qiskit"),
    "distribution": ("Distribution",),
    "equivalence": ("Verdict", "equivalent"),
    "evaluation": ("normal_form", "statevector", "unitary"),
    "loading": ("load", "loads", "parse"),
    "module": ("Module",),
    "simulation": ("Report", "crosscheck", "run"),
    "term": ("Term",),
    "transforms": ("adj", "ctl", "par", "translate"),
}


def load_ipython_extension(shell: object) -> None:
    """Called by `%load_ext lamq`."""
    _import_module("lamq.api.magic").register(shell)


if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in ("plot", "testing"):
            return _import_module(f"lamq.{name}")
        for home, names in _HOMES.items():
            if name in names:
                found = getattr(_import_module(f"lamq.api.{home}"), name)
                if not isinstance(found, type):
                    found = _import_module("lamq.api.entry").entry(found)
                    # `pickle` looks for a function under this name.
                    found.__module__ = __name__
                return globals().setdefault(name, found)
        raise AttributeError(f"module 'lamq' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
