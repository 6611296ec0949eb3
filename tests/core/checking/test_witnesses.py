"""A refutation names its inputs and what they get; `qbit -> qbit` holds just the unitaries."""

from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lamq
from lamq.core.checking import check
from lamq.core.checking.answers import RefutedError
from lamq.core.lowering import lower
from lamq.scalars import ZERO, rational, sqrt
from strategies.membership import applied, expression, parsed_type
from strategies.near_misses import PRELUDE


def witness_of(type, text):
    """The witness, once reduction has replayed it."""
    term = expression(text, PRELUDE)
    with pytest.raises(RefutedError) as raised:
        check(term, parsed_type(type))
    for run in raised.value.witness.runs:
        assert not run.arguments or reduce(applied, run.arguments, lower(term)) == run.result
    return raised.value.witness


def test_two_inputs_and_their_inner_product():
    first, second = witness_of("qbit -> qbit", r"\x. if x { tt | |+> }").runs
    assert first.arguments[0].inner(second.arguments[0]) == ZERO
    assert first.result.inner(second.result) == sqrt(rational(1, 2))


@pytest.mark.parametrize(("body", "norm"), [("x", rational(7, 5)), ("f (f x)", rational(35, 48))])
def test_church_numerals_fail_on_a_superposition_of_functions(body, norm):
    (run,) = witness_of("(qbit => qbit) => qbit => qbit", rf"\f. \x. {body}").runs
    assert run.result.squared_norm() == norm * norm


@pytest.mark.parametrize(
    ("type", "text", "words"),
    [
        ("qbit", "tt + 0 * ()", "the summand `()` is not in the basis of `qbit`"),
        ("bit -> bit", r"\x. x; x", "evaluation is stuck at `tt; tt`"),
        ("qbit -> qbit * qbit", r"\x. (x, x)", "entangled"),
        ("qbit * qbit", "|00> + 0 * |11>", "zero summands"),
        ("#unit -> unit", r"\x. x", "the input `i·()` gives `i·()`"),
        ("bit * (bit => bit)", r"i * (tt, \x. x)", "its part of type `bit => bit`"),
        ("qbit", "1.00000001 * tt", "norm 1.00000001,"),
        ("bit * (bit -> bit)", r"(tt, \x. had x)", "is not of type `bit -> bit`"),
    ],
)
def test_the_witness_says_what_is_wrong(type, text, words):
    assert words in "\n".join(witness_of(type, text).lines())


def test_the_message_shows_the_branches_and_the_witness():
    with pytest.raises(lamq.TypeCheckError) as raised:
        lamq.loads(r"term f : qbit -> qbit = \x. if x { tt | |+> }")
    assert str(raised.value).splitlines() == [
        "the term does not have type `qbit -> qbit`",
        " --> <string>:1:41",
        "  |",
        r"1 | term f : qbit -> qbit = \x. if x { tt | |+> }",
        "  |                                    --   ^^^ this branch must be orthogonal",
        "  |                                    to this one",
        "  = note: refuted: the input `tt` gives `tt`",
        "          the input `ff` gives `1/√2·tt + 1/√2·ff`",
        "          the inputs are orthogonal, but the results have inner product 1/√2",
    ]


_ENTRIES = {"0": 0, "1": 1, "i": 1j, "3/5": 0.6, "4/5": 0.8, "1/sqrt(2)": 0.5**0.5}
_PHASES = {"1": 1, "-1": -1, "i": 1j, "exp(i*pi/4)": np.exp(0.25j * np.pi)}
_COLUMNS = [("1", "0"), ("0", "i"), ("3/5", "4/5"), ("1/sqrt(2)", "1/sqrt(2)"), ("3/5", "1")]


def test_an_operator_on_a_qubit_is_accepted_just_if_it_is_unitary():
    verdicts = []

    @settings(max_examples=120)
    @given(
        st.sampled_from(_COLUMNS),
        st.none() | st.sampled_from(_COLUMNS),
        st.lists(st.sampled_from(list(_PHASES)), min_size=3, max_size=3),
        st.sampled_from(["qbit -> qbit", "qbit => qbit"]),
    )
    def holds(first, second, phases, type):
        # With no second column given, it is the one orthogonal to the first.
        entries = *first, *(second or first[::-1])
        signs = [phases[0], phases[0], phases[1], phases[2] if second else f"-1*{phases[1]}"]
        a, b, c, d = (f"({sign}) * {entry}" for sign, entry in zip(signs, entries, strict=True))
        values = [
            np.prod([_PHASES[p] for p in sign.replace("-1*", "-1 ").split()]) for sign in signs
        ]
        matrix = (np.array(values) * [_ENTRIES[entry] for entry in entries]).reshape(2, 2)
        unitary = np.allclose(matrix @ matrix.conj().T, np.eye(2))
        term = expression(rf"\x. if x {{ {a} * tt + {b} * ff | {c} * tt + {d} * ff }}")
        if unitary:
            assert check(term, parsed_type(type)).exact
        else:
            with pytest.raises(RefutedError):
                check(term, parsed_type(type))
        verdicts.append(unitary)

    holds()
    assert len(verdicts) / 5 < sum(verdicts) < len(verdicts) * 4 / 5
