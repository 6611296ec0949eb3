"""Sums of weighted bits, as adders in a graph."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator

from lamq.logic.graphs import FALSE, TRUE, Graph, Literal


def weighted_sum(
    graph: Graph, terms: Iterable[tuple[Literal, int]], constant: int, width: int
) -> Iterator[Literal]:
    """The bits of the constant plus the weights of the true literals, modulo 2^width.

    The lowest comes first, and each is built only when it is asked for.
    """
    columns: dict[int, deque[Literal]] = defaultdict(deque)
    for literal, weight in terms:
        weight %= 1 << width
        # A small negative weight has many ones, and its negation has few.
        if (opposite := (1 << width) - weight).bit_count() < weight.bit_count():
            literal, weight, constant = literal ^ 1, opposite, constant + weight
        while weight:
            columns[(weight & -weight).bit_length() - 1].append(literal)
            weight &= weight - 1
    for place in range(width):
        column, total = columns.pop(place, deque()), TRUE if constant >> place & 1 else FALSE
        while column:
            first = graph.xor(total, column.popleft())
            second = column.popleft() if column else FALSE
            if place + 1 < width:
                carry = graph.choice(first, second, total)
                if carry != FALSE:
                    columns[place + 1].append(carry)
            total = graph.xor(first, second)
        yield total
