"""Graphs and the solver, against truth tables and Python's own arithmetic."""

import random

import pytest

from lamq.errors import LimitError
from lamq.logic import solver
from lamq.logic.graphs import FALSE, TRUE, Graph
from lamq.logic.parities import ParityGraph
from lamq.logic.solver import Solver
from lamq.logic.sums import weighted_sum

WIDTH = 6
ALL = (1 << 2**WIDTH) - 1
COLUMNS = [sum((case >> k & 1) << case for case in range(2**WIDTH)) for k in range(WIDTH)]


def free(work):
    pass


def tables(graph, literals, columns=COLUMNS):
    return graph.evaluate(literals, dict(zip(graph.variables, columns, strict=True)).get, ALL)


def random_functions(graph, rng):
    """Pairs of a literal and its truth table."""
    known = [(TRUE, ALL), *zip(graph.variables, COLUMNS, strict=True)]
    for _ in range(150):
        (a, s), (b, t) = rng.choices(known, k=2)
        a, s = (a ^ 1, s ^ ALL) if rng.random() < 0.3 else (a, s)
        known.append((graph.and_(a, b), s & t) if rng.random() < 0.4 else (graph.xor(a, b), s ^ t))
    return zip(*known, strict=True)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("make", [Graph, lambda: ParityGraph(free)])
def test_a_graph_computes_what_it_was_given(make, seed):
    graph = make()
    for _ in range(WIDTH):
        graph.variable()
    literals, expected = random_functions(graph, random.Random(seed))
    assert tables(graph, literals) == list(expected)


@pytest.mark.parametrize("seed", range(5))
def test_substitution_replaces_a_tracked_variable(seed):
    graph = ParityGraph(free)
    first, second, third, *_ = (graph.variable(tracked=k < 2) for k in range(WIDTH))
    literals, _ = random_functions(graph, random.Random(seed))
    [images] = graph.substituted(literals, first, graph.and_(second, third ^ 1))
    changed = [COLUMNS[1] & ~COLUMNS[2], *COLUMNS[1:]]
    assert tables(graph, images) == tables(graph, literals, changed)
    assert not any(first in graph.tracked(image) for image in images)


def test_the_majority_is_one_literal_however_it_is_written():
    graph = ParityGraph(free)
    a, b, c = (graph.variable() for _ in range(3))
    forms = {graph.choice(graph.xor(x, y), z, x) for x, y, z in [(a, b, c), (b, c, a), (c, a, b)]}
    assert len(forms) == 1


def test_a_weighted_sum_is_the_sum():
    graph, weights = Graph(), [3, -1, 17, 64, -30, 5]
    terms = [(graph.variable(), weight) for weight in weights]
    digits = tables(graph, list(weighted_sum(graph, terms, 11, 7)))
    for case in range(2**WIDTH):
        expected = 11 + sum(weight for k, weight in enumerate(weights) if case >> k & 1)
        assert sum((digit >> case & 1) << k for k, digit in enumerate(digits)) == expected % 128


def two_sums(bits):
    """The digits of a + b + c, added in two orders."""
    graph = Graph()
    terms = [(graph.variable(), 1 << place) for place in range(bits) for _ in range(3)]
    sums = (weighted_sum(graph, order, 0, bits) for order in (terms, terms[::-1]))
    return graph, [graph.xor(a, b) for a, b in zip(*sums, strict=True)]


@pytest.mark.parametrize(
    "capacities", [solver._CAPACITIES, (16, 2**16), (16, 16)], ids=["BDD", "larger", "SAT"]
)
def test_either_library_proves_an_identity_and_finds_a_rare_exception(monkeypatch, capacities):
    monkeypatch.setattr(solver, "_CAPACITIES", capacities)
    graph, gaps = two_sums(16)
    prover = Solver(graph, free)
    assert FALSE not in gaps[4:]
    assert prover.satisfy(gaps) is None
    pattern = [variable ^ k % 2 for k, variable in enumerate(graph.variables)]
    assert prover.satisfy([graph.xor(gaps[-1], graph.all_of(pattern))]) == {*graph.variables[::2]}


def test_the_solver_stops_when_its_work_is_refused():
    def refuse(work):
        raise LimitError("enough")

    graph, gaps = two_sums(16)
    with pytest.raises(LimitError, match="enough"):
        Solver(graph, refuse).satisfy(gaps[-1:])
