"""Sorts the values that a caller hands to a text into terms and template data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lamq.angles import Angle, Parameter
from lamq.api.distribution import Distribution
from lamq.api.foreign import is_from
from lamq.api.term import Term, as_term
from lamq.errors import LamqError, TypeCheckError
from lamq.syntax.data import Data
from lamq.syntax.namespace import Namespace
from lamq.syntax.values import data_of, with_values

# Nothing in them changes with the caller's objects.
Values = Mapping[str, Term | Data]


def read_values(given: Mapping[str, object]) -> Values:
    return {name: _read(name, value) for name, value in given.items()}


def _read(name: str, value: object) -> Term | Data:
    try:
        if _is_term(value):
            return as_term(value, f"`{name}`", kept=True)
        return data_of(name, value, _symbolic)
    except LamqError as error:
        if isinstance(error, TypeCheckError) and (way := _as_data(name, value)):
            error.noting(way)
        named = any(f"`{name}{end}" in str(error) for end in "`[")
        raise error if named else error.noting(f"in the value `{name}`") from None


def namespace_with(values: Values, parent: Namespace) -> Namespace:
    named = {n: v._as_value(n) if isinstance(v, Term) else v for n, v in values.items()}
    return with_values(parent, named) if named else parent


def _as_data(name: str, value: object) -> str | None:
    """For a table or a Hamiltonian that was taken for a gate."""
    if isinstance(value, np.ndarray):
        return f"a square array is a gate; as data, give `{name}.tolist()`"
    if hasattr(value, "to_list"):
        return f"as data, give `{name}.to_list()`, whose Pauli strings have Qiskit's qubit 0 last"
    return None


def _is_term(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 2 and value.shape[0] == value.shape[1] and value.dtype.kind in "biufc"
    if is_from("qiskit", value):
        return _symbolic(value) is None
    return isinstance(value, Term | Distribution) or is_from("cirq", value)


def _symbolic(value: Any) -> Angle | list[Any] | None:
    """An SDK's parameter or expression as an angle, and a vector of parameters as a list."""
    if is_from("qiskit", value):
        from lamq_qiskit.operands import symbolic

        return symbolic(value)
    if is_from("sympy", value) and getattr(value, "is_scalar", False):
        from lamq.importing.expressions import from_sympy

        return from_sympy(value, lambda symbol: Parameter(symbol.name, symbol))
    return None
