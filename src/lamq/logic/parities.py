"""A graph in which all XORs of the same atoms are one node. An atom is a variable or an AND.

An AND depends only on the span of its arguments: a∧¬b, a∧(a⊕b) and the majority of three are all
written with one shared atom. So a reversible circuit that is undone, or whose Toffoli gates are
written in other ways, often gives back the very same literals.
"""

from collections.abc import Collection

from lamq.limits import Limit
from lamq.logic.graphs import FALSE, Graph, Literal, Node, Spend

_MEMORY = Limit(2**29, "bytes")
_NODE_BYTES = 600
_NONE: frozenset[Literal] = frozenset()

# The atoms that depend on no tracked variable, as bits; and the others.
_Atoms = tuple[int, frozenset[Literal]]


class ParityGraph(Graph):
    """It knows on which tracked variables each node depends, so that those can be replaced."""

    def __init__(self, spend: Spend) -> None:
        super().__init__()
        self._spend = spend
        self._atoms: list[_Atoms] = [(0, _NONE)]
        self._tracked = [_NONE]
        self._by_atoms = {self._atoms[0]: FALSE}
        self._untracked_atoms = self._bytes = 0

    def variable(self, *, tracked: bool = False) -> Literal:
        literal = super().variable()
        return self._atom(literal, frozenset({literal}) if tracked else _NONE)

    def tracked(self, literal: Literal) -> frozenset[Literal]:
        return self._tracked[literal >> 1]

    def xor(self, left: Literal, right: Literal) -> Literal:
        if left < 2 or right < 2:
            return left ^ right
        atoms = self._sum(left, right)
        if (literal := self._by_atoms.get(atoms)) is None:
            literal = self._new(Node(False, left & ~1, right & ~1))
            tracked = _NONE.union(*map(self.tracked, atoms[1])) if atoms[1] else _NONE
            self._record(literal, atoms, tracked)
        return literal | (left ^ right) & 1

    def and_(self, left: Literal, right: Literal) -> Literal:
        if left < 2 or right < 2 or left >> 1 == right >> 1:
            return super().and_(left, right)
        if left & 1:
            return self.xor(self.and_(left ^ 1, right), right)
        if right & 1:
            return self.xor(self.and_(left, right ^ 1), left)
        sizes = [_size(self._atoms[left >> 1]), _size(self._atoms[right >> 1])]
        if _size(self._sum(left, right)) < max(sizes):
            kept = left if sizes[0] < sizes[1] else right
            return self.xor(self.and_(kept, self.xor(left, right)), kept)
        count, literal = len(self.nodes), super().and_(left, right)
        if len(self.nodes) > count:
            self._atom(literal, self.tracked(left) | self.tracked(right))
        return literal

    def substituted(
        self, roots: Collection[Literal], variable: Literal, *values: Literal
    ) -> list[list[Literal]]:
        """For each value, the roots with it in place of a tracked variable."""
        tracked, results = self._tracked, []
        numbers = self.cone(roots, lambda number: variable in tracked[number])
        nodes = [(number, node) for number in numbers if (node := self.nodes[number])]
        for value in values:
            # What to XOR each literal with, to get its image.
            changes = {variable >> 1: variable ^ value}
            for number, (is_and, left, right) in nodes:
                images = left ^ changes.get(left >> 1, 0), right ^ changes.get(right >> 1, 0)
                changes[number] = 2 * number ^ (self.and_(*images) if is_and else self.xor(*images))
            results.append([root ^ changes.get(root >> 1, 0) for root in roots])
            self._spend(4 * len(changes))
        return results

    def _sum(self, left: Literal, right: Literal) -> _Atoms:
        (bits, others), (more_bits, more) = self._atoms[left >> 1], self._atoms[right >> 1]
        return bits ^ more_bits, others ^ more if others and more else others or more

    def _atom(self, literal: Literal, tracked: frozenset[Literal]) -> Literal:
        if tracked:
            self._record(literal, (0, frozenset({literal})), tracked)
        else:
            self._record(literal, (1 << self._untracked_atoms, _NONE), _NONE)
            self._untracked_atoms += 1
        return literal

    def _record(self, literal: Literal, atoms: _Atoms, tracked: frozenset[Literal]) -> None:
        self._atoms.append(atoms)
        self._tracked.append(tracked)
        self._by_atoms[atoms] = literal
        size = _NODE_BYTES + atoms[0].bit_length() // 7 + 50 * (len(atoms[1]) + len(tracked))
        self._bytes += size
        _MEMORY.enforce(self._bytes, "a Boolean graph")
        self._spend(size / 100)


def _size(atoms: _Atoms) -> tuple[int, int, int, list[Literal]]:
    """A total order on sets of atoms, with the simplest first."""
    bits, others = atoms
    return len(others), bits.bit_count(), bits, sorted(others)
