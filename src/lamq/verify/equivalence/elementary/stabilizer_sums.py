"""The state that steps make of |0…0⟩, phase included, as a sum over paths.

It is the sum, over the values y of some variables, of i^Q(y)·|A·y + b⟩ times a phase for each of
some parities of y, where Q is a quadratic form. Clifford gates change only Q, A and b, so they cost
no more than a polynomial at any width. Other phases are kept, and cancel where they meet.

A parity is an integer: bit 0 is its constant, and each other bit a variable.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from lamq.limits import Limit
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.steps import Flip, Hadamard, Step, by_parities
from lamq.verify.equivalence.elementary.turns import Turn

_PATTERN = Limit(8, "wires")
_VARIABLES = Limit(20_000, "variables")
_ENUMERATED = Limit(18, "variables that do not cancel")


class StabilizerSum:
    """`error` adds up how far floats were moved to right angles, each by `tolerance` at most."""

    def __init__(self, width: int, tolerance: float, budget: Budget) -> None:
        self.error = 0.0
        self._tolerance, self._budget = tolerance, budget
        self._wires = [0] * width
        self._terms: list[tuple[int, Turn]] = []
        # Q has so many quarter turns for each variable, and a half turn for each linked pair.
        self._quarters, self._links = [0], [0]
        self._live, self._eighths = 0, 0
        self._phases: list[Turn] = []

    def run(self, steps: Iterable[Step]) -> None:
        wires, most = self._wires, 32
        for step in steps:
            self._budget.spend(4)
            if isinstance(step, Hadamard):
                self._hadamard(step.wire)
                if self._live.bit_count() > most:
                    self._reduce()
                    most = 32 + 3 * self._live.bit_count() // 2
            elif not isinstance(step, Flip):
                self._phase(step.turn, [wires[w] ^ (not value) for w, value in step.pattern])
            elif len(step.controls) < 2:
                control, value = step.controls[0] if step.controls else (None, False)
                wires[step.wire] ^= (0 if control is None else wires[control]) ^ (not value)
            else:
                self._hadamard(step.wire)
                factors = [wires[w] ^ (not value) for w, value in step.controls]
                self._phase(step.turn, [*factors, wires[step.wire]])
                self._hadamard(step.wire)
        self._reduce()

    @property
    def phase(self) -> Turn:
        """The amplitude of a state that is |0…0⟩."""
        assert not self._live and not any(self._wires)
        return Turn.total([*self._phases, Turn(self._eighths, 8)])

    def sine(self) -> float:
        """The sine of the state's angle to |0…0⟩."""
        if any(parity & 1 for parity in self._wires):
            return 1.0
        shown = [v for v in _variables(self._live) if 1 << v in self._wires]
        hidden = [v for v in _variables(self._live) if 1 << v not in self._wires]
        if not hidden:
            return math.sqrt(1 - 0.5 ** len(shown))
        _ENUMERATED.enforce(self._live.bit_count(), "the state")
        cases = np.arange(1 << self._live.bit_count())
        bits = {v: (cases >> k & 1).astype(np.int8) for k, v in enumerate(hidden + shown)}

        def value(parity: int) -> np.ndarray:
            self._budget.spend(len(cases) / 100)
            constant = np.full_like(cases, parity & 1, np.int8)
            return sum((bits[v] for v in _variables(parity)), constant) & 1

        quarters = sum(
            bit * (self._quarters[v] + 2 * value(self._links[v] >> v << v))
            for v, bit in bits.items()
        )
        radians = quarters % 4 * (math.pi / 2) + sum(t.radians * value(p) for p, t in self._terms)
        sizes = np.abs(np.exp(1j * radians).reshape(1 << len(shown), -1).sum(axis=1))
        return float(np.linalg.norm(sizes[1:]) / np.linalg.norm(sizes))

    def _hadamard(self, wire: int) -> None:
        taken = self._live | 1
        bit = ~taken & taken + 1
        if bit.bit_length() > len(self._links):
            _VARIABLES.enforce(len(self._links), "the state")
            self._links.append(0)
            self._quarters.append(0)
        self._live |= bit
        self._add_product(bit, self._wires[wire])
        self._wires[wire] = bit

    def _phase(self, turn: Turn, factors: list[int]) -> None:
        """A phase where all these parities are 1."""
        if 0 in factors:
            return
        factors = [factor for factor in factors if factor != 1] or [1]
        _PATTERN.enforce(len(factors), "a controlled gate")
        for places, share in by_parities(turn, len(factors)):
            parity = 0
            for place in places:
                parity ^= factors[place]
            self._add_term(parity, share)

    def _add_term(self, parity: int, turn: Turn) -> None:
        if found := turn.near(4, self._tolerance):
            turn, self.error = found[0], self.error + found[1]
        if (quarters := turn.quarters) is not None:
            self._add_quarters(parity, quarters)
            return
        if parity & 1:
            self._phases.append(turn)
            parity, turn = parity ^ 1, -turn
        if parity:
            self._terms.append((parity, turn))

    def _add_quarters(self, parity: int, count: int) -> None:
        """Modulo 4, a parity is the sum of its variables less twice that of their pairs."""
        if parity & 1:
            self._eighths, parity, count = self._eighths + 2 * count, parity ^ 1, -count
        for v in _variables(parity) if count else ():
            self._quarters[v] = (self._quarters[v] + count) % 4
            if count & 1:
                self._links[v] ^= parity ^ 1 << v

    def _add_product(self, first: int, second: int) -> None:
        """A half turn where both parities are 1."""
        if first & 1:
            self._add_quarters(second, 2)
        if second & 1:
            self._add_quarters(first & ~1, 2)
        first, second = first & ~1, second & ~1
        self._add_quarters(first & second, 2)
        for one, other in (first, second), (second, first):
            for v in _variables(one) if other else ():
                self._links[v] ^= other

    def _taken_from_form(self, v: int) -> tuple[int, int]:
        quarters, links, bit = self._quarters[v], self._links[v], 1 << v
        self._quarters[v] = self._links[v] = 0
        for other in _variables(links):
            self._links[other] ^= bit
        return quarters, links

    def _substitute(self, v: int, parity: int) -> None:
        quarters, links = self._taken_from_form(v)
        self._add_quarters(parity, quarters)
        self._add_product(parity, links)
        bit, change = 1 << v, parity ^ 1 << v
        self._wires[:] = [p ^ change if p & bit else p for p in self._wires]
        self._terms = [
            (term[0] ^ change, term[1]) if term[0] & bit else term for term in self._terms
        ]
        self._budget.spend(links.bit_count() + (len(self._wires) + len(self._terms)) / 16)

    def _reduce(self) -> None:
        """Sum over every variable that neither a wire nor a term needs."""
        while True:
            needed = self._needed()
            if not (spare := self._live & ~needed):
                return
            for v in _variables(spare):
                if self._live >> v & 1:
                    self._sum_over(v, needed)

    def _needed(self) -> int:
        """Change variables so that as few as can be are on wires or in terms, and give those.

        Each of them is then the whole of some wire's parity, or else of some term's.
        """
        merged: dict[int, Turn] = {}
        for parity, turn in self._terms:
            if parity & 1:
                self._phases.append(turn)
                parity, turn = parity ^ 1, -turn
            merged[parity] = merged[parity] + turn if parity in merged else turn
        self._terms = []
        for parity, turn in merged.items():
            self._add_term(parity, turn)
        needed, width = 0, len(self._wires)
        self._budget.spend(width / 4 + 3 * len(merged))
        for place in range(width + len(self._terms)):
            parity = self._wires[place] if place < width else self._terms[place - width][0]
            if new := parity & ~needed & ~1:
                needed |= (bit := new & -new)
                if parity != bit:
                    self._substitute(bit.bit_length() - 1, parity)
        return needed

    def _sum_over(self, v: int, needed: int) -> None:
        quarters, links = self._taken_from_form(v)
        self._live ^= 1 << v
        if quarters & 1:
            # 1 ± i·(−1)^f is a multiple of e^(±iπ/4)·i^(∓f).
            self._eighths += 2 - quarters
            self._add_quarters(links, quarters - 2)
        elif links:
            # The sum is 0 unless the linked variables have this parity, which fixes one of them.
            choice = links & ~needed or links
            self._live ^= (bit := choice & -choice)
            self._substitute(bit.bit_length() - 1, links ^ bit | quarters >> 1)


def _variables(parity: int) -> Iterator[int]:
    parity &= ~1
    while parity:
        yield (v := parity.bit_length() - 1)
        parity ^= 1 << v
