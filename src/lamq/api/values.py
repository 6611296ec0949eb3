"""Sorts the values that a caller hands to a text into terms and template data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lamq.angles import Angle, Parameter
from lamq.api.distribution import Distribution
from lamq.api.foreign import is_from
from lamq.api.imported import Imported
from lamq.api.term import Term, as_term
from lamq.compile.to_term import definition_of
from lamq.errors import LamqError
from lamq.syntax.context import Definition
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
        named = any(f"`{name}{end}" in str(error) for end in "`[")
        raise error if named else error.noting(f"in the value `{name}`") from None


def namespace_with(values: Values, parent: Namespace) -> Namespace:
    def meaning(name: str, value: Term | Data) -> Definition | Data:
        if not isinstance(value, Term):
            return value
        form = value._form
        return definition_of(form.circuit, name) if isinstance(form, Imported) else form

    named = {name: meaning(name, value) for name, value in values.items()}
    return with_values(parent, named) if named else parent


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
