"""Finds the operations of a circuit that undo one another, as f and adj(f) do around g.

Two operations are paired when one is the other's inverse. If no two pairs cross on any wire, the
paired operations alone multiply to the identity, whatever stands between them. The searches here
only ever add such pairs, so their heuristics affect the size of a circuit and never its meaning.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Sequence
from itertools import pairwise

from lamq.angles import HALF_TURN
from lamq.circuit.flat import Block, Operation
from lamq.gates import Gate, Matrix

_PHASES = {
    Gate(name, adjoint=adjoint): Gate("P", ((-HALF_TURN if adjoint else HALF_TURN) / parts,))
    for name, parts in (("S", 2), ("T", 4))
    for adjoint in (False, True)
} | {Gate("P", (angle,)): Gate("Z") for angle in (HALF_TURN, -HALF_TURN)}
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
            controls += tuple((wire, True) for wire in targets)
            targets = ()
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
    pairing = _Pairing([sorted(operation.wires) for operation in operations], forward, backward)
    for left, right in outer_pairs(pairing.wires, lambda a, b: forward[a] == backward[b]):
        pairing.partner[left], pairing.partner[right] = right, left
    peeled = pairing.partner.copy()

    pairing.match(forward, backward)
    yield [partner != _NONE for partner in pairing.partner]

    # Pairing nearest first can spend a gate of f on one of g, so long runs now get first pick.
    pairing.partner = peeled
    for openings, closings in reversed(list(_runs(forward, backward, peeled))):
        pairing.match(openings, closings)
    wide = [_NONE if len(w) == 1 else n for n, w in zip(forward, pairing.wires, strict=True)]
    pairing.match(wide, backward)
    pairing.match(forward, backward)
    yield [partner != _NONE for partner in pairing.partner]


def outer_pairs(
    wires: Sequence[Sequence[int]], match: Callable[[int, int], bool]
) -> Iterator[tuple[int, int]]:
    """Pair the operations that come first on all their wires with those that come last, if they
    match, from the outside in. Each operation is given by its wires, and named by its index."""
    lines: dict[int, deque[int]] = defaultdict(deque)
    for index, own_wires in enumerate(wires):
        for wire in own_wires:
            lines[wire].append(index)
    pending = list(lines.values())
    while pending:
        if len(line := pending.pop()) < 2 or not match(left := line[0], right := line[-1]):
            continue
        own = [lines[wire] for wire in wires[left]]
        if all(other[0] == left and other[-1] == right for other in own):
            yield left, right
            for other in own:
                other.popleft()
                other.pop()
            pending += own


def _runs(
    forward: list[int], backward: list[int], partner: list[int]
) -> Iterator[tuple[list[int], list[int]]]:
    """For each length, numbers for the unpaired run that ends at each operation, and for the
    inverse of the run that starts there. It stops once no run has its inverse anywhere."""
    openings = [n if other == _NONE else _NONE for n, other in zip(forward, partner, strict=True)]
    closings = backward
    for shorter, length in pairwise(_RUN_LENGTHS):
        padding = [_NONE] * (length - shorter)
        numbers: dict[tuple[int, int], int] = {}
        openings = [
            _NONE if _NONE in halves else numbers.setdefault(halves, len(numbers))
            for halves in zip(openings, padding + openings, strict=False)
        ]
        later = closings[len(padding) :] + padding
        closings = [numbers.get(halves, _NONE) for halves in zip(closings, later, strict=False)]
        if all(closing == _NONE for closing in closings):
            return
        yield openings, closings


class _Pairing:
    def __init__(self, wires: list[list[int]], forward: list[int], backward: list[int]) -> None:
        self.wires, self.forward, self.backward = wires, forward, backward
        self.partner = [_NONE] * len(wires)

    def match(self, openings: list[int], closings: list[int]) -> None:
        """Pair each closing with the nearest like opening, and go on outwards from there."""
        partner = self.partner
        enclosing: dict[int, list[int]] = defaultdict(lambda: [_NONE])
        waiting: dict[int, list[int]] = defaultdict(list)
        # The operations that no new pair has shut in, each with the old pairs directly around it.
        regions: dict[int, tuple[int, ...]] = {}
        offers: dict[tuple[int, tuple[int, ...]], list[int]] = defaultdict(list)
        left = _NONE
        for index, wires in enumerate(self.wires):
            if partner[index] != _NONE:
                for wire in wires:
                    if partner[index] > index:
                        enclosing[wire].append(index)
                    else:
                        enclosing[wire].pop()
                left = _NONE
                continue
            region = tuple([enclosing[wire][-1] for wire in wires])
            left -= 1
            if regions.get(left) != region or self.forward[left] != self.backward[index]:
                left = _nearest(offers.get((closings[index], region), []), regions)
            if left == _NONE:
                regions[index] = region
                if openings[index] != _NONE:
                    offers[openings[index], region].append(index)
                for wire in wires:
                    waiting[wire].append(index)
                continue
            partner[left], partner[index] = index, left
            for stack in (waiting[wire] for wire in wires):
                while stack and stack[-1] >= left:
                    regions.pop(stack.pop(), None)


def _nearest(offers: list[int], available: Container[int]) -> int:
    while offers:
        if (offer := offers.pop()) in available:
            return offer
    return _NONE
