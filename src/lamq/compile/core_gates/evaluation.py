"""Runs a core term on symbolic qubits. Functions and known values are evaluated away."""

from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, assert_never

from lamq.circuit.flat import Block, Circuit, Operation
from lamq.compile.core_gates.arms import Simulation, gathered, spread
from lamq.compile.core_gates.merging import expense, merged
from lamq.compile.core_gates.paths import (
    Exclusion,
    Outcome,
    Path,
    Renewal,
    Scale,
    Test,
    Unstructured,
)
from lamq.compile.core_gates.values import (
    Closure,
    Environment,
    Injection,
    Leaf,
    Pair,
    Qubit,
    Subcircuit,
    Value,
    register,
    register_leaves,
    tuple_leaves,
)
from lamq.core import expressions as core
from lamq.core.basis import qubit_count
from lamq.core.types import PureArrow
from lamq.notation import valid_name

Embedded = Callable[[core.Definition], Circuit]
Outcomes = list[Outcome]

_MOST_PATHS = 2**13
_MOST_OPENED = 16
# Work is counted in terms evaluated. A path that fails to merge is worth this many.
_MOST_WORK = 1_000_000
_UNMERGED_PATH = 60
# A call on known bits is worked out at once if its circuit is no larger than this.
_MOST_FOLDED = 200


class SymbolicExecutor:
    """`shared` are the qubits whose wires must not change, since the term reads them again.
    `widening` allows fresh wires, which an isometry needs and a gate must do without."""

    def __init__(self, embedded: Embedded, widening: bool) -> None:
        self.embedded, self.widening = embedded, widening
        self.shared: set[Qubit] = set()
        self.work = 0
        # By identity, each outcome that a merge made, with the outcomes that it stands for.
        self.arms: dict[int, tuple[Outcome, Outcomes]] = {}
        self.unmerged: tuple[Outcomes, Path] | None = None

    def evaluate(self, term: core.Expression, names: Environment, path: Path) -> Outcomes:
        """The paths on from `path`, with their values. The term is their sum."""
        self._spend(1)
        outcomes = self._cases(term, names, path)
        if len(outcomes) == 1:
            return outcomes
        if self.unmerged and self.unmerged[0] is outcomes and self.unmerged[1] is path:
            return outcomes
        if outcome := self._merged(outcomes, path):
            return [outcome]
        self.unmerged = outcomes, path
        self._spend(_UNMERGED_PATH * len(outcomes))
        return outcomes

    def _merged(self, outcomes: Outcomes, path: Path) -> Outcome | None:
        """Arms of different inner matches may do the same, so nested matches also count as one."""
        opened = [arm for own in outcomes for arm in self.arms.get(id(own), (own, [own]))[1]]
        forms = [outcomes, opened] if len(outcomes) < len(opened) <= _MOST_OPENED else [outcomes]
        widening = self.widening and not path.forked
        found = [own for form in forms if (own := merged(path, form, self.shared, widening))]
        if not found:
            return None
        best = min(found, key=lambda own: expense(own.path, path)) if found[1:] else found[0]
        self.arms[id(best)] = best, forms[-1]
        return best

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > _MOST_WORK:
            raise Unstructured

    def _cases(self, term: core.Expression, names: Environment, path: Path) -> Outcomes:
        def given(part: core.Expression, rest: Callable[[Path, Value], Outcomes]) -> Outcomes:
            return each(self.evaluate(part, names, path), rest)

        match term:
            case core.Variable(name):
                return [Outcome(path, names[name])]
            case core.Void():
                return [Outcome(path, None)]
            case core.Lambda():
                return [Outcome(path, Closure(term, names))]
            case core.Constant(definition):
                return self._constant(definition, path)
            case core.Ascription(inner):
                return self._cases(inner, names, path)
            case core.Injection(side, inner):
                return [
                    Outcome(after, bool(side) if value is None else Injection(side, value))
                    for after, value in self.evaluate(inner, names, path)
                ]
            case core.Pair(left, right):
                return given(
                    left,
                    lambda p, first: [
                        Outcome(after, Pair(first, second))
                        for after, second in self.evaluate(right, names, p)
                    ],
                )
            case core.Application(function, argument):
                return given(
                    argument,
                    lambda p, value: each(
                        self.evaluate(function, names, p), lambda q, f: self.apply(f, value, q)
                    ),
                )
            case core.Sequence(first, rest):
                return given(
                    first, lambda p, v: self.evaluate(rest, names, p) if v is None else _stuck()
                )
            case core.LetPair(value=value):
                return given(value, lambda p, v: self._let(term, v, names, p))
            case core.Match(scrutinee):
                return given(scrutinee, lambda p, v: self._match(term, v, names, p))
            case core.KetMatch(scrutinee):
                return given(scrutinee, lambda p, v: self._ket_match(term, v, names, p))
            case core.Scaling(scalar, inner):
                outcomes = self.evaluate(inner, names, path)
                return [Outcome(after.then(Scale(scalar)), value) for after, value in outcomes]
            case core.Addition(summands):
                parts = [part for part in summands if not _is_empty(part)] or _stuck()
                if len(parts) == 1:
                    return self.evaluate(parts[0], names, path)
                fork = path.fork()
                return [found for part in parts for found in self.evaluate(part, names, fork)]
        assert_never(term)

    def _constant(self, definition: core.Definition, path: Path) -> Outcomes:
        # A member of `⇒` may be a sum of functions, and so no single gate.
        match definition.type:
            case PureArrow(domain, codomain) if qubit_count(domain) and qubit_count(codomain):
                return [Outcome(path, Subcircuit(definition, domain, codomain))]
        if definition.origin and definition.type and qubit_count(definition.type):
            path, leaves = self._run(definition, [], path)
            return [Outcome(path, register(definition.type, iter(leaves)))]
        return self.evaluate(definition.body, {}, path)

    def _let(self, term: core.LetPair, value: Value, names: Environment, path: Path) -> Outcomes:
        if not isinstance(value, Pair):
            _stuck()
        parts = {term.left_name: value.left, term.right_name: value.right}
        return self.evaluate(term.body, names | parts, path)

    def _match(self, term: core.Match, value: Value, names: Environment, path: Path) -> Outcomes:
        match path.read(value) if isinstance(value, Qubit) else value:
            case Qubit(wire):
                return each(_tested(wire, path), lambda p, v: self._match(term, v, names, p))
            case bool(side):
                inner = None
            case Injection(number, inner):
                side = bool(number)
            case _:
                _stuck()
        name, arm = (term.right_name, term.right) if side else (term.left_name, term.left)
        return self.evaluate(arm, names | {name: inner}, path)

    def _ket_match(
        self, term: core.KetMatch, value: Value, names: Environment, path: Path
    ) -> Outcomes:
        found = tuple_leaves(value, len(term.arms[0][0])) or _stuck()
        leaves = [path.read(leaf) for leaf in found]
        wires = tuple(dict.fromkeys(leaf.wire for leaf in leaves if isinstance(leaf, Qubit)))
        outcomes, kets = [], set()
        for bits, arm in term.arms:
            ones = {
                q.wire
                for q, b in zip(leaves, bits, strict=True)
                if isinstance(q, Qubit) and b == "1"
            }
            setting = sum(1 << wire for wire in ones)
            if gathered(setting, leaves) == int(bits, 2):
                kets.add(gathered(setting, wires))
                tests = [Test(wire, wire in ones) for wire in wires]
                outcomes += self.evaluate(arm, names, path.fork(*tests) if wires else path)
        if len(kets) < 1 << len(wires):
            name, arm = term.default or _stuck()
            rest = path.fork(Exclusion(wires, frozenset(kets))) if kets else path
            outcomes += self.evaluate(arm, names | {name: value}, rest)
        return outcomes

    def apply(self, function: Value, argument: Value, path: Path) -> Outcomes:
        match function:
            case Closure(abstraction, names):
                return self.evaluate(abstraction.body, names | {abstraction.name: argument}, path)
            case Subcircuit(definition, domain):
                if leaves := register_leaves(domain, argument):
                    return self._call(function, leaves, path)
                bodies = self.evaluate(definition.body, {}, path)
                return each(bodies, lambda p, body: self.apply(body, argument, p))
        _stuck()

    def _call(self, gate: Subcircuit, leaves: list[Leaf], path: Path) -> Outcomes:
        leaves = [path.read(leaf) for leaf in leaves]
        if path.forked or not self.widening:
            # With no wire to copy it to, a shared qubit is taken one value at a time.
            changed, seen = _changed(self.embedded(gate.definition)), set()
            for place, leaf in enumerate(leaves):
                if not isinstance(leaf, Qubit):
                    continue
                if leaf in seen or (leaf in self.shared and place in changed):
                    return each(_tested(leaf.wire, path), lambda p, _: self._call(gate, leaves, p))
                seen.add(leaf)
        path, results = self._run(gate.definition, leaves, path)
        return [Outcome(path, register(gate.codomain, iter(results)))]

    def _run(
        self, definition: core.Definition, leaves: list[Leaf], path: Path
    ) -> tuple[Path, list[Leaf]]:
        circuit = self.embedded(definition)
        if all(isinstance(leaf, bool) for leaf in leaves) and circuit.size <= _MOST_FOLDED:
            with suppress(Unstructured):
                return _folded(circuit, leaves, path)
        changed = _changed(circuit)
        kept = [
            leaf.wire
            for place, leaf in enumerate(leaves)
            if isinstance(leaf, Qubit) and leaf in self.shared and place in changed
        ]
        path, wires = path.on_wires([*leaves, *[False] * circuit.fresh], kept)
        renewal = Renewal(tuple(wires[place] for place in changed))
        if circuit.fresh or circuit.order or len(circuit.operations) <= 1:
            operations = [operation.moved(wires) for operation in circuit.operations]
            path = path.then(*operations, Scale(circuit.phase.factor), renewal)
        else:
            block = Block(valid_name(definition.name), circuit)
            path = path.then(Operation(block, tuple(wires)), renewal)
        return path, [path.qubit(wires[place]) for place in circuit.outputs]


def each(outcomes: Outcomes, rest: Callable[[Path, Value], Outcomes]) -> Outcomes:
    """Go on from every outcome."""
    if len(outcomes) == 1:
        return rest(outcomes[0].path, outcomes[0].value)
    results: Outcomes = []
    for path, value in outcomes:
        results += rest(path, value)
        if len(results) > _MOST_PATHS:
            raise Unstructured
    return results


def _tested(wire: int, path: Path) -> Outcomes:
    return [Outcome(path.fork(Test(wire, value)), value) for value in (False, True)]


def _changed(circuit: Circuit) -> set[int]:
    return {wire for operation in circuit.operations for wire in operation.targets}


def _folded(circuit: Circuit, bits: list[Leaf], path: Path) -> tuple[Path, list[Leaf]]:
    """The circuit's result on known bits, if that is a basis state too."""
    simulation = Simulation()
    start = spread(gathered(0, bits), range(len(bits)))
    state = simulation.run(simulation.grouped(circuit.operations), {start: circuit.phase.factor})
    if len(state) != 1:
        raise Unstructured
    [(setting, factor)] = state.items()
    return path.then(Scale(factor)), [bool(setting >> wire & 1) for wire in circuit.outputs]


def _is_empty(term: core.Expression) -> bool:
    return isinstance(term, core.Addition) and not term.summands


def _stuck() -> NoReturn:
    raise Unstructured
