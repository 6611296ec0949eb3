"""Whether a weak tensor, in which a zero entry differs from an absent one, is a product."""

from collections.abc import Collection, Mapping

from lamq.core.terms import Value
from lamq.scalars import Scalar

Index = tuple[Value, ...]
Tensor = Mapping[Index, Scalar]


def separates(tensor: Tensor, axes: Collection[int]) -> bool:
    """Whether it is the product of a tensor over these axes and one over the others."""
    entries = {}
    for index, entry in tensor.items():
        inside = tuple(value for axis, value in enumerate(index) if axis in axes)
        outside = tuple(value for axis, value in enumerate(index) if axis not in axes)
        entries[inside, outside] = entry
    rows, columns = ({key[side] for key in entries} for side in (0, 1))
    if len(rows) * len(columns) != len(entries):
        return False
    (row, column), pivot = max(entries.items(), key=lambda item: abs(complex(item[1])))
    for (j, k), entry in entries.items():
        expected = entries[j, column] * entries[row, k]
        # Floats are compared at the scale of the entries, not of their products.
        sides = (
            (entry * pivot, expected)
            if (entry * expected * pivot).exact
            else (entry, expected / pivot)
        )
        if not sides[0].is_close(sides[1]):
            return False
    return True


def is_product(tensor: Tensor) -> bool:
    rank = len(next(iter(tensor)))
    return all(separates(tensor, {axis}) for axis in range(rank - 1))


def keeps_products(tensor: Tensor, inputs: int) -> bool:
    """Whether a map, given with its input axes first, is a tensor of one map for each output axis.

    That is enough for it to send every product to a product.
    """
    first = next(iter(tensor))
    groups = {output: {output} for output in range(inputs, len(first))}
    for axis in range(inputs):
        others = [other for other in range(inputs) if other != axis]
        section = {
            index: entry
            for index, entry in tensor.items()
            if all(index[other] == first[other] for other in others)
        }
        owner = next((output for output in groups if separates(section, {axis, output})), None)
        if owner is None:
            return False
        groups[owner].add(axis)
    return all(separates(tensor, group) for group in groups.values())
