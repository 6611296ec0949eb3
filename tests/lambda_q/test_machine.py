"""The [Q, L, t] machine: the paper's table of rules, safety, and the extensions."""

import re

import numpy as np
import pytest
from hypothesis import given, settings

import lamq
from lamq.lambda_q import checking, machine, terms, types
from lamq.lambda_q.printing import show_term
from lamq.scalars import IMAGINARY_UNIT, ONE, ZERO, rational, sqrt
from strategies.lambda_q import programs

ROOT_HALF = sqrt(rational(1, 2))


def checked(declaration):
    return lamq.loads(f"def main : {declaration}")["main"]._definition.body


def test_the_steps_are_those_of_the_table():
    program = checked(
        r"qbit^2 = let (a, b) = (new((\x. snd(x)) (tt, ff)), new(if tt { tt | ff })) in"
        " ((circ q. H(q)) @ b, a)"
    )
    steps = list(machine.trace(program, {0: ONE}))
    rules = ["start", "beta", "snd", "new-ff", "if-tt", "new-tt", "let", "beta-Q", "gate"]
    assert [step.rule for step in steps] == rules
    assert show_term(steps[-2].term) == "(H @ q#2, q#1)"
    assert steps[-1].links == {"q#1": 1, "q#2": 2}
    assert steps[-1].state == {0b10: ROOT_HALF, 0b11: ROOT_HALF}
    assert machine.run(program, {0: ONE}) == {0b01: ROOT_HALF, 0b11: ROOT_HALF}


def test_the_argument_goes_before_the_function():
    program = checked("qbit = (if ff { X | Z }) @ new(tt)")
    rules = [step.rule for step in machine.trace(program, {0: ONE})]
    assert rules == ["start", "new-tt", "if-ff", "gate"]


@settings(max_examples=40)
@given(programs(depth=2))
def test_safety_every_program_keeps_its_type_and_ends_in_a_value(program):
    definition = lamq.loads(program.source)["main"]._definition
    expected = types.register(program.outputs)
    for step in machine.trace(definition.body, {(1 << program.inputs) - 1: ONE}):
        fresh = terms.New(terms.Boolean(0))
        context = tuple((terms.Binder(name), fresh) for name in step.links)
        assert checking.check(terms.Let(context, step.term), None)[1] == expected
        assert sum((a.squared_modulus() for a in step.state.values()), ZERO) == ONE
    assert sorted(re.split(r"[(), ]+", show_term(step.term).strip("()"))) == sorted(step.links)


@given(programs(floats=True))
def test_machine_reduction_and_compiled_circuit_agree(program):
    main = lamq.loads(program.source)["main"]
    expected = lamq.unitary(main, engine="dense")
    for engine in "machine", "reduction":
        np.testing.assert_allclose(lamq.unitary(main, engine=engine), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("circuit", "before", "after"),
    [
        ("ctl(circ (a, b, c). (b, c, a))", 0b1100, {0b1001: ONE}),
        ("ctl(circ (a, b, c). (b, c, a))", 0b0100, {0b0100: ONE}),
        ("adj(circ (a, b, c, d). (b, c, d, S(a)))", 0b0001, {0b1000: -IMAGINARY_UNIT}),
        ("CX on [3, 1]", 0b0001, {0b0101: ONE}),
        ("repeat[2](H on [0])", 0b1000, {0b1000: ONE}),
        (r"oracle(\(a, b). (b, ff))", 0b0100, {0b0111: ONE}),
    ],
)
def test_extensions_act_as_they_are_defined(circuit, before, after):
    assert machine.run(checked(f"qbit^4 -o qbit^4 = {circuit}"), {before: ONE}) == after


def test_a_closure_keeps_the_binding_that_it_saw():
    program = checked("qbit = let f = X in let g = circ q. f @ q in let f = Z in g @ new(tt)")
    assert machine.run(program, {0: ONE}) == {1: ONE}


@pytest.mark.parametrize(
    "circuit",
    ["circ a. " + "let a = X(a) in " * 1001 + "a", "for j in 0..1001 { X }"],
    ids=["let", "chain"],
)
def test_long_chains_do_not_recurse(circuit):
    # Without the room that the API gives, a frame for each gate would overflow.
    assert machine.run(checked(f"qbit -o qbit = {circuit}"), {0: ONE}) == {1: ONE}


def test_a_wide_sparse_state_is_cheap():
    state = machine.run(checked("qbit^200 -o qbit^200 = ghz[200]"), {0: ONE})
    assert state == {0: ROOT_HALF, 2**200 - 1: ROOT_HALF}


def test_a_classical_value_has_its_substitutions_made():
    value = machine.classical_value(checked(r"bit * (bit -> bit) = (\b. (b, \(c : bit). b)) ff"))
    assert show_term(value) == "(ff, λc. ff)"


def test_too_long_a_repetition_is_refused_at_once():
    with pytest.raises(lamq.LimitError, match="repetition"):
        machine.run(checked("qbit -o qbit = repeat[10^12](H)"), {0: ONE})
