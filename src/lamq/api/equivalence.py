"""`equivalent`: whether two circuits are the same operator, with a witness if they are not."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from functools import cached_property
from importlib import import_module
from numbers import Real

from lamq.api.foreign import circuit_or_state, is_from
from lamq.api.imported import Imported
from lamq.api.loading import load
from lamq.api.operands import term_of_circuit
from lamq.api.pickling import Picklable, Recipe
from lamq.api.term import Term, as_term, circuit_of_term
from lamq.circuit.flat import Circuit
from lamq.engines.deadlines import clock
from lamq.errors import InputError, warn
from lamq.notation import Notation
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.comparison import compared
from lamq.verify.equivalence.report import Report, Status, as_data, as_html, as_text

# The least and the most time that a scheduler is given to answer.
_CONNECTION_SECONDS = 1.0, 10.0


class Verdict(Picklable):
    """The outcome of `equivalent`. `str` gives its grounds. It is true only if it is "equal"."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._recipe = Recipe(Verdict, (report,))

    @property
    def status(self) -> Status:
        """One of "equal", "equal_up_to_phase", "different" and "undecided"."""
        return self._report.status

    @property
    def method(self) -> str:
        """The method that decided, or "none"."""
        return self._report.method

    @property
    def exact(self) -> bool:
        """Whether the verdict was reached, or confirmed, without floats."""
        return self._report.exact

    @cached_property
    def witness(self) -> str | Term | None:
        """If the circuits are different, an input on which their outputs differ by more than a
        phase: a string over `0 1 + -`, or a state term. It leaves out the fresh wires."""
        state = self._report.example.witness.state if self._report.example else None
        return term_of_circuit(state) if isinstance(state, Circuit) else state

    @property
    def values(self) -> dict[str, float] | None:
        """If circuits with parameters are different, the values for which `witness` shows it."""
        return dict(self._report.values) if self._report.values else None

    def _holds(self, up_to_phase: bool) -> bool:
        return self.status == "equal" or (up_to_phase and self.status == "equal_up_to_phase")

    def _refuted(self) -> bool:
        """Whether plain equality was shown to be false, rather than left open."""
        return self._report.refuted

    def _show(self, notation: Notation) -> str:
        return as_text(self._report, notation)

    def _json(self) -> dict[str, object]:
        """A witness that is a term comes as `{"source": …}`, a whole `.lq` file."""
        witness = self.witness
        shown = {"source": witness.source()} if isinstance(witness, Term) else witness
        return {**as_data(self._report), "witness": shown}

    def __bool__(self) -> bool:
        return self._holds(up_to_phase=False)

    def __str__(self) -> str:
        return self._show("unicode")

    def __repr__(self) -> str:
        return f"<Verdict {str(self).splitlines()[0]}>"

    def _repr_html_(self) -> str:
        return as_html(self._report)


def equivalent(
    a: object,
    b: object,
    *,
    atol: float = 1e-8,
    timeout: float = 60,
    executor: Executor | None = None,
    exhaustive: bool = False,
    measured: bool = False,
) -> Verdict:
    """Compare two circuits: terms, Qiskit or Cirq circuits, or paths to files.

    `atol` bounds the operator norm of the difference. Wires that either circuit makes with `new`
    start in |0⟩ in both. After `timeout` seconds the verdict is "undecided". `executor` computes
    the blocks of columns of the whole matrix, and `exhaustive` forces that method. With
    `measured=True`, it is the distributions of the two programs' classical bits that are compared.
    """
    return compare(
        a,
        b,
        atol=atol,
        timeout=timeout,
        executor=executor,
        exhaustive=exhaustive,
        measured=measured,
    )


def compare(
    a: object,
    b: object,
    *,
    atol: float,
    timeout: float,
    exhaustive: bool,
    measured: bool = False,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Verdict:
    """`equivalent`, with the address of a Dask scheduler as another way to give an executor."""
    if not (isinstance(atol, Real) and 0 <= float(atol) < math.inf):
        raise InputError(f"`atol` is a finite number, 0 or more, not {atol!r}")
    if not (isinstance(timeout, Real) and float(timeout) >= 0):
        raise InputError(f"`timeout` is a number of seconds, 0 or more, not {timeout!r}")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"`executor` is a `concurrent.futures.Executor`, not a `{type(executor).__name__}`",
            hint="for a Dask cluster, pass `client.get_executor()`",
        )
    first, second = _circuit(a, measured), _circuit(b, measured)
    _warn_of_pairing(first, second, both_cirq=is_from("cirq", a) and is_from("cirq", b))
    with nullcontext(executor) if scheduler is None else _dask(scheduler, timeout) as workers:
        budget = Budget(clock() + timeout)
        report = compared(
            first,
            second,
            measured=measured,
            atol=float(atol),
            budget=budget,
            executor=workers,
            exhaustive=exhaustive,
        )
        return Verdict(report)


def _circuit(operand: object, measured: bool) -> Circuit:
    if isinstance(operand, str) and not os.path.exists(operand):
        hint = "a string is a path; `lamq.parse` reads an expression, `lamq.from_qasm` OpenQASM"
        raise InputError(f"there is no file {operand!r:.200}", hint=hint)
    if isinstance(operand, str | os.PathLike):
        return circuit_of_term(load(operand, defer=defers(os.fspath(operand), measured))._default())
    if measured and not isinstance(operand, Term):
        found = circuit_or_state(operand, "the argument", kept=False, defer=True)
        operand = Term(found) if isinstance(found, Imported) else operand
    return circuit_of_term(as_term(operand))


def defers(file: str, measured: bool) -> bool:
    """Deferring the circuits that a `.lq` program imports would change their types."""
    return measured and not file.lower().endswith(".lq")


def _warn_of_pairing(first: Circuit, second: Circuit, *, both_cirq: bool) -> None:
    """Wires are paired by position. Say so where their names suggest another pairing."""
    reordered = set(first.labels[: first.inputs]) == set(second.labels[: second.inputs])
    if first.inputs != second.inputs or not (reordered or both_cirq):
        return
    for mine, theirs in zip(first.labels[: first.inputs], second.labels, strict=False):
        if mine != theirs:
            remedy = "declare them in one order"
            if both_cirq:
                remedy = "give both the same qubits, with `lamq.from_cirq(…, qubit_order=…)`"
            warn(
                f"qubits are paired by position, so the first circuit's `{mine}` stands for the "
                f"second's `{theirs}`; to pair them by name, {remedy}"
            )
            return


@contextmanager
def _dask(address: str, timeout: float) -> Iterator[Executor]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        hint = 'run `pip install ".[dask]"` in a clone of lamq'
        raise InputError("a scheduler needs Dask, which is not installed", hint=hint) from None
    if not address.strip():
        raise InputError("the scheduler's address is empty")
    try:
        _, seconds, _ = sorted((timeout, *_CONNECTION_SECONDS))
        client = distributed.Client(address, timeout=seconds, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address}",
            notes=[str(error)],
            hint="`dask scheduler` prints its address, which looks like tcp://HOST:8786",
        ) from None
    with client:
        yield client.get_executor(pure=False)
