"""Circuits for permutations of the basis states, given as the list of their images."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from lamq.circuit.flat import Operation
from lamq.circuit.passes.cost import cost
from lamq.circuit.passes.inverse_pairs import cancelled
from lamq.circuit.synthesis.one_qubit import cnot, flip
from lamq.circuit.synthesis.oracles import flip_where
from lamq.circuit.synthesis.tables import Phased, bit, cheapest, cube_of, mask


def permutation(images: Sequence[int], width: int) -> Phased:
    return cheapest(Phased(cancelled(found)) for found in _candidates(list(images), width))


def flips(index: int, width: int) -> list[Operation]:
    """X on the wires where the basis state has a 1."""
    return [flip(wire) for wire in range(width) if bit(index, wire, width)]


def transposition(first: int, second: int, width: int) -> Phased:
    """One multi-controlled X, between the CX gates that bring the two states one bit apart."""
    pivot, *others = (wire for wire in range(width) if bit(first ^ second, wire, width))
    unmoved = second if bit(first, pivot, width) else first
    controls = cube_of(unmoved, (wire for wire in range(width) if wire != pivot), width)
    return Phased([flip(pivot, controls)]).within([cnot(pivot, other) for other in others])


def transpositions(images: Mapping[int, int], width: int) -> Phased:
    """The permutation of just these basis states, a pair at a time."""
    operations, remaining = [], dict(images)
    while remaining:
        start, current = remaining.popitem()
        while current != start:
            operations += transposition(start, current, width).operations
            current = remaining.pop(current)
    return Phased(operations)


def _candidates(images: list[int], width: int) -> Iterator[list[Operation]]:
    columns = [images[mask([wire], width)] ^ images[0] for wire in range(width)]
    if all(images[x] == images[x & x - 1] ^ images[x & -x] ^ images[0] for x in range(len(images))):
        yield _linear(columns, width) + flips(images[0], width)
    [(usual, _)] = Counter(x ^ y for x, y in enumerate(images)).most_common(1)
    exceptions = transpositions({x: y ^ usual for x, y in enumerate(images)}, width)
    yield exceptions.operations + flips(usual, width)
    yield _wire_by_wire(images, list(range(width)), width)
    yield _wire_by_wire(images, list(reversed(range(width))), width)


def _linear(columns: list[int], width: int) -> list[Operation]:
    """CX gates for an invertible matrix over bits, by Gaussian elimination."""
    steps = []

    def add(source: int, target: int) -> None:
        steps.append(cnot(source, target))
        columns[:] = [c ^ mask([target], width) * bit(c, source, width) for c in columns]

    for wire in range(width):
        if not bit(columns[wire], wire, width):
            add(next(w for w in range(wire, width) if bit(columns[wire], w, width)), wire)
        for other in range(width):
            if other != wire and bit(columns[wire], other, width):
                add(wire, other)
    return steps[::-1]


def _wire_by_wire(images: list[int], wires: list[int], width: int) -> list[Operation]:
    """Settle one wire after another, by flipping it as a function of the rest, before and after.

    Where one of the two flips is enough, as in arithmetic, the cheapest such goes first.
    """
    before: list[Operation] = []
    after: list[Operation] = []
    while wires:
        sources = _inverse(images)
        unchanged = [0] * len(images)
        options = []
        for wire in wires:
            if (changes := _one_sided(images, wire, width)) is not None:
                options.append((wire, changes, unchanged))
            elif (changes := _one_sided(sources, wire, width)) is not None:
                options.append((wire, unchanged, changes))
        options = options or [(wires[0], *_two_sided(images, sources, wires[0], width))]
        wire, early, late = min(
            options, key=lambda o: cost(_flip(o[1], o[0], width) + _flip(o[2], o[0], width))
        )
        before += _flip(early, wire, width)
        after = _flip(late, wire, width) + after
        images = [(y := images[x ^ early[x]]) ^ late[y] for x in range(len(images))]
        wires.remove(wire)
    return before + after


def _inverse(images: list[int]) -> list[int]:
    return sorted(range(len(images)), key=images.__getitem__)


def _one_sided(images: list[int], wire: int, width: int) -> list[int] | None:
    """The change to the wire at each input, if that depends on the other wires alone."""
    own = mask([wire], width)
    changes = [(x ^ y) & own for x, y in enumerate(images)]
    return changes if all(changes[x] == changes[x ^ own] for x in range(len(changes))) else None


def _two_sided(
    images: list[int], sources: list[int], wire: int, width: int
) -> tuple[list[int], list[int]]:
    """Give each input the value that the wire has on the way. Two inputs that differ only there
    need different values, as do two whose outputs do; these constraints form even cycles."""
    own = mask([wire], width)
    middle: dict[int, int] = {}
    for x in range(len(images)):
        value = x & own
        while x not in middle:
            middle[x], middle[x ^ own] = value, value ^ own
            x = sources[images[x ^ own] ^ own]
    early = [x & own ^ middle[x] for x in range(len(images))]
    return early, [y & own ^ middle[x] for y, x in enumerate(sources)]


def _flip(changes: list[int], wire: int, width: int) -> list[Operation]:
    others = [other for other in range(width) if other != wire]
    values = [change for x, change in enumerate(changes) if not bit(x, wire, width)]
    return flip_where(values, others, wire)
