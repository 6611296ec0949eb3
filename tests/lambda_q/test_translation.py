"""Section VI-B: the translation into the core preserves types, and is adequate."""

import numpy as np
import pytest
from hypothesis import given, settings

import lamq
from lamq.core import checking
from lamq.core.expressions import Constant
from lamq.core.lowering import lower
from lamq.core.printing import show_type
from lamq.core.reduction import Reducer
from lamq.core.subtyping import is_pure, subtype
from lamq.core.types import Sharp
from lamq.lambda_q import machine, terms, types
from lamq.lambda_q.translation import translate, translate_program, translate_type
from lamq.scalars import IMAGINARY_UNIT, ONE, rational
from strategies.core_terms import lowered
from strategies.lambda_q import programs


def definition(declaration):
    return lamq.loads(f"def main : {declaration}")["main"]._definition


@pytest.mark.parametrize(
    ("declaration", "type", "term"),
    [
        (r"bit * unit -> bit = \p. fst(p)", "bit * unit -> bit", r"\p. let (a, b) = p in a"),
        (r"bit -> bit = \b. if b { ff | b }", "bit -> bit", r"\b. if b { ff | b }"),
        ("qbit^2 = let (x, y) = |01> in (y, x)", "qbit^2", "let (x, y) = (tt, ff) in (y, x)"),
        (
            "qbit -o qbit = circ x. Y(x)",
            "unit -> qbit -> qbit",
            r"\z. \x. (\x. match x { inl(a) -> 0 * inl(a) + i * inr(a),"
            " inr(b) -> -i * inl(b) + 0 * inr(b) }) x",
        ),
        (
            r"(qbit -o qbit) -> (qbit -o qbit) = \f. circ x. f @ x",
            "(unit -> qbit -> qbit) -> unit -> qbit -> qbit",
            r"\f. \z. \x. f () x",
        ),
    ],
)
def test_constructs_are_translated_as_in_the_paper(declaration, type, term):
    translated = translate(definition(declaration))
    assert show_type(translated.type, "source") == type
    assert lower(Constant(translated)) == lowered(term)


def test_classical_types_become_pure_and_quantum_types_their_own_span():
    register = types.tensor([types.register(2), types.QBIT])
    circuit = types.Circ(register, register)
    assert is_pure(translate_type(types.Product(types.Arrow(types.BIT, circuit), circuit)))
    assert subtype(Sharp(translate_type(register)), translate_type(register))


@pytest.mark.parametrize(
    ("circuit", "exact"),
    [
        ("CP[pi/8] >> phase[pi/3](SWAP)", True),
        ("circ q. let r = CP[0.3] @ q in r", False),
        ("phase[0.3](SWAP)", False),
    ],
)
def test_a_type_that_rests_on_a_circuit_with_floats_is_inexact(circuit, exact):
    module = lamq.loads(f"def f : qbit^2 -o qbit^2 = {circuit}  term t : qbit^2 = f |00>")
    assert module["t"]._definition.exact is exact


def test_a_program_becomes_a_sum_over_its_state():
    state = {0b00: rational(3, 5), 0b01: rational(4, 5)}
    pair = terms.Tuple((terms.Variable("x"), terms.Variable("y")))
    translated = translate_program(state, {"x": 2, "y": 1}, pair)
    assert lower(translated) == lowered("3/5 * (tt, tt) + 4/5 * (ff, tt)")


@settings(max_examples=30)
@given(programs(depth=2))
def test_translation_preserves_typing_also_once_printed(program):
    main = lamq.loads(program.source)["main"]
    translated = translate(main._definition)
    assert checking.check(translated.body, translated.type).type == translated.type
    # Loading checks every definition that the translation refers to.
    reread = lamq.loads(lamq.translate(main).source())["main"]._definition
    assert reread.type == translated.type
    assert lower(Constant(reread)) == lower(Constant(translated))


@settings(max_examples=25)
@given(programs(most_wires=2, depth=2))
def test_adequacy_at_every_step(program):
    body = lamq.loads(program.source)["main"]._definition.body
    superposed = {0: rational(3, 5), (1 << program.inputs) - 1: rational(4, 5) * IMAGINARY_UNIT}
    reducer = Reducer()
    meanings = [
        reducer.value(lower(translate_program(*step[1:]))).without_zeros()
        for step in machine.trace(body, superposed if program.inputs else {0: ONE})
    ]
    assert all(meaning == meanings[-1] for meaning in meanings)


def test_each_program_of_a_run_has_the_translated_type():
    bell = definition("qbit^2 = let a = H(new(tt)) in ctl(X) @ (S(a), new(ff))")
    expected = translate_type(bell.type)
    for step in machine.trace(bell.body, {0: ONE}):
        assert checking.check(translate_program(*step[1:]), expected).type == expected


@pytest.mark.parametrize(
    "circuit",
    [
        r"(\f. adj(f)) S",
        "inv S",
        "twice inv (inv S)",
        "circ q. let f = S in adj(f) @ q",
        r"(\(g : qbit -o qbit). (\f. \h. adj(f) >> h) S g) I",
        "adj(circ q. if tt { inv (inv S) @ q | q })",
        "adj(s)",
        r"(\(b : bit). phase_oracle(\x. if b { tt | x })) ff >> S",
    ],
)
def test_adj_and_oracles_are_translated_once_their_argument_is_closed(circuit):
    module = lamq.loads(
        r"def inv : (qbit -o qbit) -> (qbit -o qbit) = \f. adj(f) "
        "def twice : ((qbit -o qbit) -> (qbit -o qbit)) -> (qbit -o qbit) -> (qbit -o qbit) ="
        r" \t. \f. t (t f) "
        r"term s : qbit -> qbit = \x. if x { tt | i * ff } "
        f"def main : qbit -o qbit = {circuit}"
    )
    np.testing.assert_allclose(lamq.unitary(module["main"], engine="reduction"), np.diag([1, -1j]))


def test_adj_of_a_variable_alone_has_no_translation():
    module = lamq.loads(r"def inv : (qbit -o qbit) -> (qbit -o qbit) = \f. adj(f)")
    with pytest.raises(lamq.LamqError, match=r"(?s)`adj` has no translation.*depends on `f`"):
        lamq.translate(module["inv"])


@pytest.mark.parametrize(
    "circuit",
    [
        "circ (a, b). " + "let (b, a) = (S(a), b) in " * 1202 + "(a, b)",
        "for j in 0..1202 { S on [j % 2] }",
        "repeat[10^15 + 1](par(S, S))",
    ],
    ids=["let", "chain", "repeat"],
)
def test_long_circuits_translate_to_shallow_terms(circuit):
    long = definition(f"qbit^2 -o qbit^2 = {circuit}")
    [thunk] = lower(Constant(translate(long))).domain
    assert thunk.height < 300
    opened = Reducer().apply(lower(Constant(translate(long))), lowered("()"))
    assert Reducer(keep_zeros=False).apply(opened, lowered("|01>")) == lowered("i * |01>")
