"""The inputs that a cross-check tries when it is given none. They are the same on every run."""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lamq.engines.states import Initial
from lamq.gates import Array
from lamq.scalars import Float

_SEED = 2019
_LONGEST_KET = 32
# The paper's rules follow every summand, so their inputs must be small.
_WIDEST_REDUCED = 6
_REDUCED_SUMMANDS = 16
_WIDE_SUMMANDS = 4


class Input(NamedTuple):
    label: str
    state: Initial


def given_input(state: Initial) -> Input:
    if not isinstance(state, str):
        return Input("the given state", state)
    if len(state) > _LONGEST_KET:
        return Input(f"|{state[:12]}...{state[-12:]}>", state)
    return Input(f"|{state}>" if state else "none", state)


def norm(initial: Initial) -> float:
    """An input may miss norm one by the rounding of single precision, which simulators refuse."""
    if isinstance(initial, str):
        return 1.0
    if isinstance(initial, np.ndarray):
        return float(np.linalg.norm(initial))
    return math.sqrt(math.fsum(abs(complex(amplitude)) ** 2 for amplitude in initial.values()))


def vector_inputs(width: int) -> Iterator[Input]:
    """A random state of all basis states tells any two operators apart, phase included."""
    yield given_input("0" * width)
    if not width:
        return
    if width > _WIDEST_REDUCED:
        yield _few_summands(width, _REDUCED_SUMMANDS)
    else:
        symbols = list(("+1-0" * width)[:width])
        random.Random(_SEED).shuffle(symbols)
        yield given_input("".join(symbols))
    yield Input("a random state", _random_vector(1 << width))


def sparse_inputs(width: int) -> Iterator[Input]:
    yield given_input("0" * width)
    if width:
        yield given_input("1" * width)
        yield _few_summands(width, min(_WIDE_SUMMANDS, 1 << width))


def _few_summands(width: int, count: int) -> Input:
    choices = random.Random(_SEED)
    indices: set[int] = set()
    while len(indices) < count:
        indices.add(choices.getrandbits(width))
    summands = dict(zip(sorted(indices), map(Float, _random_vector(count)), strict=True))
    return Input(f"a random sum of {count} kets", summands)


def _random_vector(size: int) -> Array:
    vector = np.random.default_rng(_SEED).standard_normal(2 * size).view(np.complex128)
    vector /= np.linalg.norm(vector)
    return vector
