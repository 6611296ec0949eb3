"""Product states and orders of the basis, for tests of the engines."""

import random
from functools import reduce

import numpy as np

_KETS = {"0": [1, 0], "1": [0, 1], "+": [0.5**0.5, 0.5**0.5], "-": [0.5**0.5, -(0.5**0.5)]}


def random_ket(seed, width):
    return "".join(random.Random(seed).choices("0011+-", k=width))


def ket_vector(ket):
    return reduce(np.kron, [_KETS[symbol] for symbol in ket], np.ones(1, dtype=complex))


def mirrored(width):
    """The basis states with their bits in reverse."""
    return [int(f"{index:0{width}b}"[::-1], 2) for index in range(2**width)]
