"""Whether a weak tensor, in which a zero entry differs from an absent one, is a product."""

import math
from collections.abc import Collection, Mapping

from lamq.core.terms import Value
from lamq.scalars import TOLERANCE, ZERO, Scalar
from lamq.scalars.balls import magnitude, plus, times

Index = tuple[Value, ...]
Tensor = Mapping[Index, Scalar]


def _residual(tensor: Tensor, axes: Collection[int]) -> float:
    """Its distance from the product of a tensor over these axes and one over the others.

    That is infinite unless it is such a product, within the tolerance of floats.
    """
    entries = {}
    for index, entry in tensor.items():
        inside = tuple(value for axis, value in enumerate(index) if axis in axes)
        outside = tuple(value for axis, value in enumerate(index) if axis not in axes)
        entries[inside, outside] = entry
    rows, columns = ({key[side] for key in entries} for side in (0, 1))
    if len(rows) * len(columns) != len(entries):
        return math.inf
    (row, column), pivot = max(entries.items(), key=lambda item: abs(complex(item[1])))
    residual = 0.0
    for (j, k), entry in entries.items():
        minor = plus(times(entry, pivot), -times(entries[j, column], entries[row, k]))
        if minor.exact and not minor.is_close(ZERO):
            return math.inf
        if not minor.exact:
            # Floats are compared at the scale of the entries, not of their products.
            if abs(complex(minor)) > TOLERANCE * abs(complex(pivot)):
                return math.inf
            residual = math.hypot(residual, magnitude(minor) / abs(complex(pivot)))
    return residual


def is_product(tensor: Tensor) -> bool:
    rank = len(next(iter(tensor)))
    return all(_residual(tensor, {axis}) < math.inf for axis in range(rank - 1))


def distance_from_products(tensor: Tensor, inputs: int) -> float:
    """How far a map, given with its input axes first, is from a tensor of one map for each output.

    Such a map sends every product to a product.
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
        owners = (output for output in groups if _residual(section, {axis, output}) < math.inf)
        if (owner := next(owners, None)) is None:
            return math.inf
        groups[owner].add(axis)
    return math.hypot(*(_residual(tensor, group) for group in groups.values()))
