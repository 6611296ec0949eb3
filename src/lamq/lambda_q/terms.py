"""The terms of λ_Q, before and after checking.

Checking fills in the `type` of every binder and circuit combinator, tells `CircuitApplication`
from `Application`, inserts `Regroup` so that types agree exactly, and removes `Ascription`, `Box`
and `Ket`. Tuples and their patterns have two or more parts and nest to the right, so `(a, b, c)`
and `(a, (b, c))` are the same. Names may shadow one another.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from lamq.angles import Angle, Parameter
from lamq.core import expressions as core
from lamq.diagnostics import Span
from lamq.gates import Gate, Matrix
from lamq.lambda_q.types import Circ, Qbit, QuantumType, Type
from lamq.nodes import lazy_property, node


class Flat(Protocol):
    """What λ_Q knows of a flat circuit."""

    @property
    def parameters(self) -> frozenset[Parameter]: ...


@dataclass(eq=False, repr=False)
class Definition:
    """A closed, named term: `written` as its author gave it, and `body` as checked.

    Both are built on demand, since an imported circuit seldom needs either. `circuit` is the flat
    circuit that the definition was made from, if any; λ_Q never looks inside it, and asks
    `find_error` for the error of its matrices.
    """

    name: str
    type: Type
    write: Callable[[], "Term"]
    check: Callable[["Term", Type], "Term"]
    in_prelude: bool = False
    circuit: Flat | None = None
    find_error: Callable[[], float] | None = None

    @staticmethod
    def checked(
        name: str, type: Type, written: "Term", body: "Term", in_prelude: bool = False
    ) -> "Definition":
        """A definition whose two forms are both at hand."""
        return Definition(name, type, lambda: written, lambda *_: body, in_prelude)

    @lazy_property
    def written(self) -> "Term":
        return self.write()

    @lazy_property
    def body(self) -> "Term":
        return self.check(self.written, self.type)


@node
class _Placed:
    span: Span | None = field(default=None, kw_only=True, repr=False)


@node
class Binder(_Placed):
    name: str
    type: Type | None = None


@node
class TuplePattern(_Placed):
    parts: tuple["Pattern", ...]


Pattern = Binder | TuplePattern


@node
class Variable(_Placed):
    name: str


@node
class Reference(_Placed):
    """A definition. One of a quantum type prepares a fresh state wherever it is mentioned."""

    definition: Definition


@node
class CoreTerm(_Placed):
    """A checked core term as a circuit or, at a quantum type, as a fresh state."""

    definition: core.Definition
    type: Circ | QuantumType


@node
class Void(_Placed):
    pass


@node
class Boolean(_Placed):
    """`tt` for 0 and `ff` for 1."""

    side: int


@node
class Tuple(_Placed):
    """A classical tuple or a tensor."""

    parts: tuple["Term", ...]


@node
class Projection(_Placed):
    """`fst` for side 0 and `snd` for side 1."""

    side: int
    pair: "Term"


@node
class Lambda(_Placed):
    pattern: Pattern
    body: "Term"


@node
class Application(_Placed):
    function: "Term"
    argument: "Term"


@node
class If(_Placed):
    """The branches are classical, or quantum and use the same qubits."""

    test: "Term"
    on_tt: "Term"
    on_ff: "Term"


@node
class InPlace(_Placed):
    """The binding `(a, b) = gate @ (a, b)` of single qubits, of which long circuits are made.

    It abbreviates `binding` and saves building it. `type` is `qbit` once it is checked.
    """

    gate: "Term"
    names: tuple[str, ...]
    type: Qbit | None = None

    def places(self, *, bound: bool) -> Sequence[Span | None]:
        """Where the names stand: in the pattern if `bound`, and else in the argument."""
        if self.span is None:
            return [None] * len(self.names)
        source, start, _ = self.span
        end, places = start if bound else source.text.index("@", start), []
        for name in self.names:
            end = source.text.index(name, end) + len(name)
            places.append(Span(source, end - len(name), end))
        return places

    @property
    def binding(self) -> "Binding":
        left = right = applied = None
        if self.span:
            source, start, end = self.span
            left = Span(source, start, source.text.index(" =", start))
            right = Span(source, end - (left.end - start), end)
            applied = Span(source, left.end + len(" = "), end)
        placed = list(
            zip(self.names, self.places(bound=True), self.places(bound=False), strict=True)
        )
        binders = [Binder(name, self.type, span=place) for name, place, _ in placed]
        qubits = [Variable(name, span=place) for name, _, place in placed]
        pattern = TuplePattern(tuple(binders), span=left) if binders[1:] else binders[0]
        argument = Tuple(tuple(qubits), span=right) if qubits[1:] else qubits[0]
        return pattern, CircuitApplication(self.gate, argument, span=applied)


@node
class Let(_Placed):
    """A flat chain of bindings, classical or quantum, each in the scope of those before it."""

    __match_args__ = ("bindings", "body")

    links: "tuple[Binding | InPlace, ...]"
    body: "Term"
    _bindings: "list[Binding]" = field(default_factory=list, init=False)

    @property
    def bindings(self) -> "Sequence[Binding]":
        """The links, none of them abbreviated."""
        if not self._bindings:
            self._bindings[:] = [x.binding if isinstance(x, InPlace) else x for x in self.links]
        return self._bindings


@node
class New(_Placed):
    bit: "Term"


@node
class Closure(_Placed):
    """λ^Q"""

    pattern: Pattern
    body: "Term"


@node
class CircuitApplication(_Placed):
    """f @ t"""

    circuit: "Term"
    argument: "Term"


@node
class Regroup(_Placed):
    """The same qubits in the same order, grouped as `target` instead of `source`."""

    inner: "Term"
    source: QuantumType
    target: QuantumType


@node
class Primitive(_Placed):
    """A gate on n qubits, of type qbit^n ⊸ qbit^n."""

    gate: Gate | Matrix


@node
class Control(_Placed):
    """From A ⊸ A to qbit ⊗ A ⊸ qbit ⊗ A: `ctl` fires on |1⟩, `nctl` on |0⟩."""

    circuit: "Term"
    on_one: bool = True
    type: Circ | None = None


@node
class Adjoint(_Placed):
    """From A ⊸ B to B ⊸ A, for equal widths."""

    circuit: "Term"
    type: Circ | None = None


@node
class Repeat(_Placed):
    """A circuit of type A ⊸ A, `count` times."""

    count: int
    circuit: "Term"
    type: Circ | None = None


@node
class Phase(_Placed):
    angle: Angle
    circuit: "Term"
    type: Circ | None = None


@node
class Chain(_Placed):
    """f >> g >> …; with no parts, the identity."""

    parts: tuple["Term", ...]
    type: Circ | None = None


@node
class Parallel(_Placed):
    """From Aₖ ⊸ Bₖ, two or more, to A₁ ⊗ A₂ ⊗ … ⊸ B₁ ⊗ B₂ ⊗ …"""

    parts: tuple["Term", ...]
    type: Circ | None = None


@node
class On(_Placed):
    """A circuit of type qbit^k ⊸ qbit^k on k distinct leaves of A, as an A ⊸ A."""

    circuit: "Term"
    wires: tuple[int, ...]
    type: Circ | None = None


@node
class Oracle(_Placed):
    """(x, y) ↦ (x, y ⊕ f x) on qbit^(n+m), or x ↦ (−1)^(f x)·x on qbit^n.

    `ff` counts as 1. Once checked, `function` takes bit^n, where n is `inputs`, to bit^m.
    """

    function: "Term"
    as_phase: bool
    inputs: int = 0
    type: Circ | None = None


@node
class Box(_Placed):
    """`box` or `unbox`. As in the paper, Circ(A, B) is A ⊸ B and both are the identity."""

    circuit: "Term"
    keyword: str


@node
class Ket(_Placed):
    symbols: str


@node
class Ascription(_Placed):
    inner: "Term"
    type: Type


Combinator = Control | Adjoint | Repeat | Phase | Chain | Parallel | On | Oracle
Atom = Variable | Reference | CoreTerm | Void | Boolean | Primitive
Scoping = Lambda | Closure | Let
# The constructs that take a step once their parts are values.
Redex = Application | CircuitApplication | Projection | If | New | Regroup
# The constructs that checking removes.
Unchecked = Box | Ket | Ascription
# The constructs that bind nothing.
NonBinding = Atom | Tuple | Redex | Combinator | Unchecked
Term = NonBinding | Scoping
Binding = tuple[Pattern, Term]


def binders(pattern: Pattern) -> list[Binder]:
    """The pattern's variables, from left to right."""
    if isinstance(pattern, Binder):
        return [pattern]
    return [binder for part in pattern.parts for binder in binders(part)]
