"""Circuits in Cirq's JSON format.

Cirq builds whatever a file names. Here only the parts of circuits are built, their sizes are
checked first, and no text reaches SymPy, which would evaluate it.
"""

import json
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import cirq
import sympy

from lamq.circuit.flat import Circuit
from lamq.diagnostics import Source, Span
from lamq.errors import LamqError, LimitError, ParseError, UnsupportedCircuitError
from lamq.files import clean
from lamq.limits import OPERATIONS, WIRES
from lamq_cirq.reading import read
from lamq_cirq.writing import write

_PARTS = (
    cirq.AbstractCircuit,
    cirq.CliffordTableau,
    cirq.Duration,
    cirq.Gate,
    cirq.KeyCondition,
    cirq.BitMaskKeyCondition,
    cirq.MeasurementKey,
    cirq.Moment,
    cirq.Operation,
    cirq.ParamResolver,
    cirq.ProductOfSums,
    cirq.Qid,
    cirq.RoutingSwapTag,
    cirq.SumOfProducts,
    cirq.VirtualTag,
    complex,
)
# Names under which older versions of Cirq wrote gates and operations.
_FORMER_PARTS = frozenset(
    [
        "BooleanHamiltonian",
        "GlobalPhaseOperation",
        "IdentityOperation",
        "ParallelGateOperation",
        "SingleQubitMatrixGate",
        "TwoQubitMatrixGate",
    ]
)
_WIDTHS = ("num_qubits", "num_controls", "num_copies", "n")
_HINT = "write the file with `cirq.to_json(circuit)`"


def dumps(circuit: Circuit) -> str:
    written = write(circuit)
    try:
        return f"{cirq.to_json(written, indent=None, separators=(',', ':'))}\n"
    except TypeError as error:
        if not circuit.parameters:
            raise
        raise UnsupportedCircuitError(
            "Cirq's JSON holds only sums, products and powers of parameters",
            notes=[_summary(error)],
            hint="bind the parameters first, or export to QPY or OpenQASM 3",
        ) from None


def loads(text: str, name: str, defer: bool = False) -> Circuit:
    circuit = cirq_circuit(text, name)
    try:
        return read(circuit, defer=defer)
    except LamqError as error:
        raise error.noting(f"in {name}") from None


def cirq_circuit(text: str, name: str) -> cirq.AbstractCircuit:
    circuit = _decode(clean(text), name)
    if isinstance(circuit, list):
        if len(circuit) != 1:
            title = f"{name} holds a list of {len(circuit)} items, not one Cirq circuit"
            raise ParseError(title, hint=_HINT)
        (circuit,) = circuit
    if not isinstance(circuit, cirq.AbstractCircuit):
        kinds: dict[type, str] = {dict: "an object without a `cirq_type`", list: "a list"}
        found = kinds.get(type(circuit), f"a value of type `{type(circuit).__name__}`")
        raise ParseError(f"{name} holds {found}, not a Cirq circuit", hint=_HINT)
    return circuit


def _decode(text: str, name: str) -> object:
    try:
        return cirq.read_json(json_text=text, resolvers=[_Builder().factory])
    except json.JSONDecodeError as error:
        place = Span(Source(name, text), error.pos, error.pos + 1), error.msg.lower()
        raise ParseError(f"{name} is not valid JSON", place) from None
    except RecursionError:
        raise LimitError(f"{name} is nested too deeply to read") from None
    except LamqError as error:
        raise error.noting(f"in {name}") from None
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise ParseError(f"{name} is damaged: {_summary(error)}", hint=_HINT) from None


def _summary(error: Exception) -> str:
    text = " ".join(str(error).split())[:200] or type(error).__name__
    return f"{text} is missing" if isinstance(error, KeyError) else text


def _expression(value: object) -> Any:
    if not isinstance(value, int | float | complex | sympy.Expr):
        raise ValueError("an argument is no number or symbol")
    # With exact integers, a short file could ask for a number of any length.
    return sympy.Float(value) if isinstance(value, int | sympy.Rational) else value


_SYMPY: dict[str, Callable[..., object]] = {
    "sympy.Symbol": lambda name: sympy.Symbol(name),
    "sympy.Integer": lambda i: sympy.Integer(int(i)),
    "sympy.Float": lambda approx: sympy.Float(float(approx)),
    "sympy.Rational": lambda p, q: sympy.Rational(int(p), int(q)),
    "sympy.pi": lambda: sympy.pi,
    "sympy.E": lambda: sympy.E,
    "sympy.EulerGamma": lambda: sympy.EulerGamma,
    "sympy.Add": lambda args: sympy.Add(*map(_expression, args)),
    "sympy.Mul": lambda args: sympy.Mul(*map(_expression, args)),
    "sympy.Pow": lambda args: _power(*map(_expression, args)),
}


def _power(base: Any, exponent: Any) -> object:
    if cirq.parameter_names(base) or cirq.parameter_names(exponent):
        return sympy.Pow(base, exponent, evaluate=False)
    return sympy.Float(math.pow(base, exponent))


class _Builder:
    def __init__(self) -> None:
        # The gates in each subcircuit, once unrolled. The circuit is kept for its identity's sake.
        self._sizes: dict[int, tuple[cirq.AbstractCircuit, int]] = {}

    def factory(self, cirq_type: str) -> Any:
        kind = str(cirq_type)
        if kind in _SYMPY:
            return partial(self._build, kind, _SYMPY[kind])
        if kind.startswith("sympy.") or kind == "SympyCondition":
            raise UnsupportedCircuitError(
                f"the circuit is classically controlled, by a {kind!r:.60}",
                hint="load it with `cirq.read_json`, and import it with `defer=True`",
            )
        found = next(filter(None, (resolve(kind) for resolve in cirq.DEFAULT_RESOLVERS)), None)
        if found is None:
            raise ParseError(
                f"{kind!r:.60} is not a type of cirq-core",
                hint="load the file with the package that defines it, then use `lamq.from_cirq`",
            )
        if kind not in _FORMER_PARTS and not (
            isinstance(found, type) and issubclass(found, _PARTS)
        ):
            raise ParseError(f"a {kind!r:.60} is not a circuit or a part of one", hint=_HINT)
        return partial(self._build, kind, found)

    def _build(self, kind: str, found: Any, /, **fields: Any) -> object:
        try:
            self._check_sizes(kind, fields)
            if hasattr(found, "_from_json_dict_"):
                return found._from_json_dict_(cirq_type=kind, **fields)
            return found(**fields)
        except (LamqError, RecursionError, MemoryError):
            raise
        except Exception as error:
            raise ValueError(f"a `{kind}` cannot be built: {_summary(error)}") from None

    def _check_sizes(self, kind: str, fields: dict[str, Any]) -> None:
        for field in _WIDTHS:
            if isinstance(width := fields.get(field), int):
                WIRES.enforce(width, f"a `{kind}`")
        if "n" in fields and sum(map(len, fields["xs"])) != 2 * fields["n"] ** 2:
            raise ValueError("its table does not have the size that it states")
        if kind == "CircuitOperation":
            size = self._unrolled(fields["circuit"], fields["repetitions"])
            OPERATIONS.enforce(size, "a repeated subcircuit")

    def _unrolled(self, circuit: cirq.AbstractCircuit, repetitions: Any) -> int:
        if id(circuit) not in self._sizes:
            self._sizes[id(circuit)] = circuit, 1 + sum(map(self._size, circuit.all_operations()))
        times = abs(int(repetitions)) if isinstance(repetitions, int | float) else 1
        return max(1, times) * self._sizes[id(circuit)][1]

    def _size(self, operation: cirq.Operation) -> int:
        while isinstance(operation, cirq.TaggedOperation | cirq.ControlledOperation):
            operation = operation.sub_operation
        operation = operation.without_classical_controls().untagged
        if isinstance(operation, cirq.CircuitOperation):
            return self._unrolled(operation.circuit, operation.repetitions)
        return 1
