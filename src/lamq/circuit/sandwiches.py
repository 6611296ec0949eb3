"""Finds the operations of a circuit that undo one another, as f and adj(f) do around g.

Two operations are paired when one is the other's inverse. If no two pairs cross on any wire, the
paired operations alone multiply to the identity, whatever stands between them. The searches here
only ever add such pairs, so their heuristics affect the size of a circuit and never its meaning.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise

from lamq.circuit.flat import Block, Operation
from lamq.gates import Gate, Matrix
from lamq.scalars import PI, rational

_PHASES = {
    Gate(name, adjoint=adjoint): Gate("P", (PI * rational(-1 if adjoint else 1, parts),))
    for name, parts in (("S", 2), ("T", 4))
    for adjoint in (False, True)
} | {Gate("P", (angle,)): Gate("Z") for angle in (PI, -PI)}
_SYMMETRIC = {"SWAP", "ISWAP", "RXX", "RYY", "RZZ"}
# The lengths of the mirrored runs that are looked for, each at most twice the one before.
_RUN_LENGTHS = (1, 2, 3, 4, 6, 8, 16, 32, 64)
_NONE = -1


def letters(operations: Iterable[Operation]) -> tuple[list[int], list[int]]:
    """Numbers for the operations and for their inverses, equal only where the maps are."""
    numbers: dict[Hashable, int] = {}
    kinds: dict[int, tuple[int, int, str]] = {}

    def number(key: Hashable) -> int:
        return numbers.setdefault(key, len(numbers))

    def canonical(gate: Gate | Matrix | Block) -> Hashable:
        if isinstance(gate, Block):
            return gate.body, gate.adjoint
        return _PHASES.get(gate, gate) if isinstance(gate, Gate) else gate

    forward, backward = [], []
    # Holding the operations keeps the identities of their gates apart.
    for gate, targets, controls in tuple(operations):
        if id(gate) not in kinds:
            own = canonical(gate)
            name = own.name if isinstance(own, Gate) else ""
            kinds[id(gate)] = number(own), number(canonical(gate.inverse())), name
        kind, inverse, name = kinds[id(gate)]
        if name in ("P", "Z"):
            targets, controls = (), (*controls, (targets[0], True))
        elif name in _SYMMETRIC:
            targets = tuple(sorted(targets))
        place = number((targets, tuple(sorted(controls))))
        forward.append(number((kind, place)))
        backward.append(number((inverse, place)))
    return forward, backward


def cancelled(operations: Sequence[Operation]) -> list[Operation]:
    """The same map, less the inverses that have nothing between them on their wires."""
    forward, backward = letters(operations)
    kept = [True] * len(operations)
    stacks: dict[int, list[int]] = defaultdict(lambda: [_NONE])
    for index, operation in enumerate(operations):
        own = [stacks[wire] for wire in operation.wires]
        last = own[0][-1]
        if last != _NONE and forward[last] == backward[index] and all(s[-1] == last for s in own):
            kept[last] = kept[index] = False
            for stack in own:
                stack.pop()
        else:
            for stack in own:
                stack.append(index)
    return [operation for operation, keep in zip(operations, kept, strict=True) if keep]


def frames(operations: Sequence[Operation]) -> Iterator[list[bool]]:
    """A few choices of operations, marked True, that multiply to the identity."""
    forward, backward = letters(operations)
    if set(forward).isdisjoint(backward):
        yield [False] * len(operations)
        return
    pairing = _Pairing(operations, forward, backward)
    pairing.peel()
    peeled = pairing.partner.copy()

    pairing.match(forward, backward, 1)
    yield [partner != _NONE for partner in pairing.partner]

    # Pairing nearest first can spend a gate of f on one of g, so long runs now get first pick.
    pairing.partner = peeled
    for length, starts, ends in reversed(list(_runs(forward, backward, peeled))):
        pairing.match(starts, ends, length)
    wide = [_NONE if len(w) == 1 else n for n, w in zip(forward, pairing.wires, strict=True)]
    pairing.match(wide, backward, 1)
    pairing.match(forward, backward, 1)
    yield [partner != _NONE for partner in pairing.partner]


def _runs(
    forward: list[int], backward: list[int], partner: list[int]
) -> Iterator[tuple[int, list[int], list[int]]]:
    """For each length, numbers for the run that starts at each unpaired operation, and for the
    inverse of the run that ends there. It stops once no run has its inverse anywhere."""
    starts = [n if other == _NONE else _NONE for n, other in zip(forward, partner, strict=True)]
    ends = backward
    for shorter, length in pairwise(_RUN_LENGTHS):
        step = length - shorter
        padding = [_NONE] * step
        numbers: dict[tuple[int, int], int] = {}
        starts = [
            _NONE if _NONE in halves else numbers.setdefault(halves, len(numbers))
            for halves in zip(starts, starts[step:] + padding, strict=False)
        ]
        ends = [numbers.get(halves, _NONE) for halves in zip(ends, padding + ends, strict=False)]
        if all(end == _NONE for end in ends):
            return
        yield length, starts, ends


class _Pairing:
    def __init__(
        self, operations: Sequence[Operation], forward: list[int], backward: list[int]
    ) -> None:
        self.forward, self.backward = forward, backward
        self.wires = [sorted(operation.wires) for operation in operations]
        self.partner = [_NONE] * len(operations)
        # The neighbours of each operation on each of its wires.
        self.before: list[list[int]] = []
        self.after = [[_NONE] * len(wires) for wires in self.wires]
        self.first: dict[int, int] = {}
        self.last: dict[int, int] = {}
        slots: dict[int, int] = {}
        for index, wires in enumerate(self.wires):
            self.before.append([self.last.get(wire, _NONE) for wire in wires])
            for slot, wire in enumerate(wires):
                if wire in self.last:
                    self.after[self.last[wire]][slots[wire]] = index
                else:
                    self.first[wire] = index
                self.last[wire], slots[wire] = index, slot

    def peel(self) -> None:
        """Pair from the two ends of the circuit inwards."""
        self._grow([(self.first[wire], self.last[wire]) for wire in self.first])

    def _grow(self, candidates: list[tuple[int, int]]) -> None:
        """Pair the candidates that lie directly inside pairs, and so on inwards."""
        partner = self.partner
        while candidates:
            left, right = candidates.pop()
            if (
                0 <= left < right
                and partner[left] == partner[right] == _NONE
                and self.forward[left] == self.backward[right]
                and all(
                    outer == other == _NONE
                    or (_NONE not in (outer, other) and partner[outer] == other)
                    for outer, other in zip(self.before[left], self.after[right], strict=True)
                )
            ):
                partner[left], partner[right] = right, left
                candidates += zip(self.after[left], self.before[right], strict=True)

    def match(self, starts: list[int], ends: list[int], length: int) -> None:
        """Pair each operation that ends a run with the nearest that starts its inverse."""
        partner = self.partner
        enclosing: dict[int, list[int]] = defaultdict(lambda: [_NONE])
        waiting: dict[int, list[int]] = defaultdict(list)
        offers: dict[tuple[int, ...], list[int]] = defaultdict(list)
        enclosed: set[int] = set()
        inner: list[tuple[int, int]] = []
        for index, wires in enumerate(self.wires):
            if partner[index] > index:
                for wire in wires:
                    enclosing[wire].append(index)
                continue
            if partner[index] != _NONE:
                for wire in wires:
                    enclosing[wire].pop()
                continue
            region = [enclosing[wire][-1] for wire in wires]
            left = _take(offers.get((ends[index], *region), []), index - 2 * length + 1, enclosed)
            if left != _NONE:
                partner[left], partner[index] = index, left
                inner += zip(self.after[left], self.before[index], strict=True)
                for stack in (waiting[wire] for wire in wires):
                    while stack and stack[-1] >= left:
                        enclosed.add(stack.pop())
            elif starts[index] != _NONE:
                offers[starts[index], *region].append(index)
                for wire in wires:
                    waiting[wire].append(index)
        self._grow(inner)


def _take(offers: list[int], latest: int, enclosed: set[int]) -> int:
    """Remove and return the last offer, up to `latest`, that no new pair has shut in."""
    for position in reversed(range(len(offers))):
        if offers[position] in enclosed:
            del offers[position]
        elif offers[position] <= latest:
            return offers.pop(position)
    return _NONE
