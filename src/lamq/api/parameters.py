"""Reads the values that a caller gives to a term's parameters."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from numbers import Number
from typing import Any

import numpy as np

from lamq.errors import InputError, suggestion

_MOST_LISTED = 8


def read_settings(values: Any, names: Sequence[str]) -> dict[str, float]:
    """A mapping from names, `Parameter`s or symbols, or a sequence for all the names in turn."""
    # Cirq's `ParamResolver` is no mapping, but holds one.
    values = getattr(values, "param_dict", values)
    # Nor is a pandas `Series`, whose labels must not be ignored.
    labels: Iterable[object] = getattr(values, "keys", list)()
    labelled = not all(isinstance(label, Number) for label in labels)
    if labelled or isinstance(values, Mapping):
        return read_pairs(values.items(), names)
    given = _entries(values, "the values are a mapping or a sequence")
    if len(given) != len(names):
        count = f"{len(names):,} parameter{'s' * (len(names) != 1)}"
        title = f"the term has {count}, but the sequence of values has the length {len(given):,}"
        raise InputError(title, notes=_listed(names), hint="a mapping may leave some out")
    if set(map(type, given)) <= {float} and math.isfinite(sum(given)):
        return dict(zip(names, given, strict=True))
    return {name: _real(name, value) for name, value in zip(names, given, strict=True)}


def read_pairs(pairs: Iterable[tuple[Any, Any]], names: Sequence[str]) -> dict[str, float]:
    known, result = frozenset(names), dict[str, float]()
    for key, given in pairs:
        for name, value in _named(key, given, known):
            if name not in known:
                title = f"the term has no parameter `{name}`"
                raise InputError(title, notes=_listed(names), hint=suggestion(name, names))
            if name in result:
                raise InputError(f"the parameter `{name}` is given two values")
            result[name] = _real(name, value)
    return result


def _named(key: Any, value: Any, known: Set[str]) -> Iterator[tuple[str, Any]]:
    """A vector's name, or Qiskit's `ParameterVector`, takes a sequence for its elements."""
    name = key if isinstance(key, str) else getattr(key, "name", None)
    if not isinstance(name, str):
        title = f"a key is a name, a `Parameter` or a symbol, but this is `{key!s:.60}`"
        raise InputError(title)
    if name not in known and name.removeprefix("$") in known:
        name = name[1:]
    is_vector = not isinstance(key, str) and isinstance(key, Iterable)
    if (name in known and not is_vector) or not isinstance(value, Iterable):
        yield name, value
        return
    entries = _entries(value, f"the value of `{name}` is a sequence")
    if is_vector and len(entries) != len(key):
        title = f"`{name}` has {len(key):,} elements, but is given {len(entries):,} values"
        raise InputError(title)
    # A circuit need not use all the elements of a vector.
    used = [(f"{name}[{k}]", entry) for k, entry in enumerate(entries) if f"{name}[{k}]" in known]
    yield from used or [(name, value)]


def _entries(values: Any, wanted: str) -> list[Any]:
    if isinstance(values, np.ndarray):
        if values.ndim != 1:
            raise InputError(f"{wanted}, but this array has the shape {values.shape}")
        return list(values.tolist())
    if isinstance(values, str | bytes | set | frozenset) or not isinstance(values, Iterable):
        raise InputError(f"{wanted}, not a `{type(values).__name__}`")
    return list(values)


def _real(name: str, value: Any) -> float:
    try:
        numeric = isinstance(value, Number) or hasattr(value, "__float__")
        number = complex(value) if numeric and not np.ndim(value) else None
    except (TypeError, ValueError, ArithmeticError, RuntimeError):
        number = None
    if number is None or number.imag or not math.isfinite(number.real):
        shown = repr(value) if isinstance(value, str) else str(value)
        raise InputError(f"the value of `{name}` is a finite real number, not {shown:.60}")
    return number.real


def _listed(names: Sequence[str]) -> list[str]:
    shown = ", ".join(f"`{name}`" for name in names[:_MOST_LISTED])
    more = f" and {len(names) - _MOST_LISTED:,} more" if names[_MOST_LISTED:] else ""
    return [f"its parameters are {shown}{more}" if names else "it has no parameters"]
