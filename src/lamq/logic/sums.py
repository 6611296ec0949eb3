"""Sums of weighted bits, as adders in a graph."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from lamq.logic.graphs import FALSE, TRUE, Graph, Literal


def weighted_sum(
    graph: Graph, terms: Iterable[tuple[Literal, int]], constant: int, width: int
) -> Iterator[Literal]:
    """The bits of the constant plus the weights of the true literals, modulo 2^width.

    The lowest comes first, and each is built only when it is asked for.
    """
    # Each column is added in the order of the terms, carries too. So where neighbouring terms
    # cancel, every partial sum is a simple function.
    columns: dict[int, list[tuple[int, Literal]]] = defaultdict(list)
    for number, (literal, weight) in enumerate(terms):
        weight %= 1 << width
        # A small negative weight has many ones, and its negation has few.
        if (opposite := (1 << width) - weight).bit_count() < weight.bit_count():
            literal, weight, constant = literal ^ 1, opposite, constant + weight
        while weight:
            columns[(weight & -weight).bit_length() - 1].append((number, literal))
            weight &= weight - 1
    for place in range(width):
        column, total = sorted(columns.pop(place, ())), TRUE if constant >> place & 1 else FALSE
        for (number, first), (_, second) in zip(
            column[::2], [*column[1::2], (0, FALSE)], strict=False
        ):
            half = graph.xor(total, first)
            if place + 1 < width and (carry := graph.choice(half, second, total)) != FALSE:
                columns[place + 1].append((number, carry))
            total = graph.xor(half, second)
        yield total
