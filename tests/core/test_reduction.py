"""Section III: atomic steps, confluence and linearity; and the reducer against the steps."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lamq
from lamq.core.reduction import Reducer
from lamq.core.steps import StepBudget, trace
from lamq.scalars import ZERO, rational
from strategies.core_terms import distributions, lowered

PREAMBLE = r"""
term had = \x. if x { |+> | |-> }
term id = \x. x
term omega = (\x. x x) (\x. x x)
term two = \f. \x. f (f x)
"""


def term(text):
    return lowered(text, PREAMBLE)


def normal_form(text, max_steps=None):
    return Reducer(max_steps).normal_form(term(text))


def stepped(distribution, **options):
    for step in trace(distribution, **options):
        distribution = step.result
    return distribution


@pytest.mark.parametrize(
    ("before", "rule", "after"),
    [
        (r"(\x. x + (x, x)) tt", "beta", "tt + (tt, tt)"),
        ("(); tt + ff", "sequence", "tt + ff"),
        ("let (x, y) = (tt, ()) in (y, x)", "let", "((), tt)"),
        ("match inl(ff) { inl(x) -> x, inr(y) -> () }", "match-inl", "ff"),
        ("match inr(ff) { inl(x) -> (), inr(y) -> y }", "match-inr", "ff"),
        ("(id id) ((); tt + ff)", "sequence", "id id tt + id id ff"),
        ("(id id) tt", "beta", "id tt"),
        ("id (); id tt", "beta", "(); id tt"),
        ("let (x, y) = id |01> in id x", "beta", "let (x, y) = |01> in id x"),
        ("if id tt { id tt | ff }", "beta", "if tt { id tt | ff }"),
        ("0 * id tt + ff", "beta", "0 * tt + ff"),
    ],
)
def test_each_rule_of_atomic_evaluation(before, rule, after):
    assert next(trace(term(before))) == (rule, term(after))


@pytest.mark.parametrize("text", [r"\x. id x", "tt; id tt", "(id id) (tt ff)", "omega (tt ff)"])
def test_nothing_reduces_in_a_body_or_past_a_stuck_argument(text):
    assert list(trace(term(text))) == []
    assert normal_form(text) == term(text)


def test_a_stuck_term_is_shown_even_with_coefficient_zero():
    with pytest.raises(lamq.EvaluationError, match=r"`tt ff`: only an abstraction"):
        Reducer().value(term("tt + 0 * id (id tt ff)"))


@settings(max_examples=100)
@given(distributions(), st.randoms(use_true_random=False))
def test_confluence_and_the_reducer_agrees_with_the_steps(distribution, random):
    expected = stepped(distribution)
    assert stepped(distribution, choose=random.choice) == expected
    assert stepped(distribution, choose=lambda terms: terms[-1]) == expected
    assert Reducer().normal_form(distribution) == expected


def test_summands_that_are_evaluated_together_may_get_stuck_or_vanish():
    start = term(r"id ((\(a, r). if a { (had a, r) | if fst(r) { r r | zero } }) (id |+++++>))")
    assert Reducer().normal_form(start) == stepped(start)


@given(distributions(), distributions())
def test_evaluation_is_linear(first, second):
    evaluate, alpha = Reducer().normal_form, rational(-2, 3)
    assert evaluate(first.scaled(alpha) + second) == stepped(first).scaled(alpha) + stepped(second)
    assert evaluate(first.scaled(ZERO)).domain == stepped(first).domain


@pytest.mark.parametrize(
    "text",
    [
        "had (" * 200 + "tt" + ")" * 200,
        "let x = tt in " + "let x = had x in " * 200 + "x",
        r"(\f. \x. " + "f (" * 200 + "x" + ")" * 200 + ") had tt",
        "two two two two had tt",
        "let x = tt in "
        + "let x = (if x { tt | -ff } + if x { ff | tt }) / sqrt(2) in " * 200
        + "x",
        r"let s = \k. \x. if x { (k tt + k ff) / sqrt(2) | (); (); (k tt - k ff) / sqrt(2) } in "
        + "s (" * 200
        + "id"
        + ")" * 200
        + " (tt + 0 * ff)",
    ],
    ids=["nested", "let", "numeral", "2^16", "sums in lets", "unequal branches"],
)
def test_steps_follow_the_summands_and_not_the_paths(text):
    assert normal_form(text, max_steps=30_000) == term("tt + 0 * ff")


def test_values_that_share_their_parts_are_compared_without_unfolding_them():
    doubled = "let x = () in " + "let x = (x, x) in " * 100 + "x"
    assert normal_form(doubled) == normal_form(doubled)


def test_definitions_that_share_their_summands_are_merged_without_unfolding_them():
    doubling = " ".join(f"term s{k + 1} = s{k} + s{k}" for k in range(100))
    assert lowered("s100", "term s0 = tt " + doubling) == term("2^100 * tt")


def test_a_wide_match_with_a_catch_all_is_cheap():
    ones = "1" * 39
    mark = rf"(\q. match q {{ |{ones}1> -> -|{ones}1>, other -> other }})"
    assert normal_form(f"{mark} |{ones}+>", max_steps=5000) == term(f"|{ones}->")


def test_remembered_results_keep_close_scalars_apart():
    reducer = Reducer()
    assert reducer.value(term(r"id ((\x. 1/2 * x) tt)")).exact
    assert not reducer.value(term(r"id ((\x. 0.5 * x) tt)")).exact


def test_zero_summands_go_only_on_request():
    assert Reducer(keep_zeros=False).value(term("had (had tt)")) == term("tt")


@pytest.mark.parametrize(
    "text",
    [
        "omega",
        "tt + 0 * omega",
        "omega - omega",
        r"(\x. tt + x x) (\x. tt + x x)",
        r"(\x. x x x) (\x. x x x)",
        r"let w = \x. \n. x x inl(n) + x x inr(n) in w w ()",
    ],
)
def test_a_diverging_term_reaches_the_limit(text):
    with pytest.raises(lamq.LimitError, match="5,000 steps"):
        normal_form(text, max_steps=5000)
    with pytest.raises(lamq.LimitError, match="100 steps"):
        stepped(term(text), max_steps=100)


def test_the_limit_counts_each_call_apart():
    reducer = Reducer(max_steps=20)
    for count in range(50):
        assert reducer.value(term(f"(); {count} * tt")) == term(f"{count} * tt")
    assert len(list(trace(term("id (id tt)"), max_steps=2))) == 2


def test_calls_that_are_given_one_budget_share_its_steps():
    start, budget = term("two two two id tt"), StepBudget(1000)
    assert Reducer().normal_form(start, budget) == term("tt")
    with pytest.raises(lamq.LimitError):
        [Reducer().normal_form(start, budget) for _ in range(1000)]
