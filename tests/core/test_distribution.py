"""Section II: weak distributions, the shallow congruence, linear constructs and substitution."""

import pytest
from hypothesis import given

import lamq
from lamq.core import expressions
from lamq.core.distribution import Distribution
from lamq.core.lowering import lower
from lamq.core.substitution import Substitution, substitute_bilinearly
from lamq.core.terms import BOOLEANS
from lamq.scalars import IMAGINARY_UNIT, ONE, ZERO, rational
from strategies.core_terms import distributions, lowered

TT, FF = BOOLEANS


def body_of(abstraction):
    [term] = lowered(abstraction).domain
    return term.body


@given(distributions(depth=2), distributions(depth=2), distributions(depth=2))
def test_distributions_form_a_weak_vector_space(t, s, r):
    alpha, beta = rational(-3, 5), IMAGINARY_UNIT
    assert t + Distribution() == t == t.scaled(ONE)
    assert t.scaled(beta).scaled(alpha) == t.scaled(alpha * beta)
    assert t + s == s + t
    assert (t + s) + r == t + (s + r)
    assert t.scaled(alpha + beta) == t.scaled(alpha) + t.scaled(beta)
    assert (t + s).scaled(alpha) == t.scaled(alpha) + s.scaled(alpha)
    assert (t + s.scaled(alpha)).weight == t.weight + alpha * s.weight
    assert (t + s.scaled(ZERO)).domain == t.domain | s.domain


def test_zero_summands_stay():
    assert lowered("3 * tt") != lowered("3 * tt + 0 * ff")
    assert lowered("tt - tt") == lowered("0 * tt") != lowered("zero")
    assert lowered("5 * zero") == lowered("zero")


def test_the_canonical_form_merges_equal_terms_up_to_renaming():
    distribution = lowered(r"2 * ((\x. x) + tt) + i * (\y. y) - 2 * tt")
    assert [scalar for _, scalar in distribution.items()] == [rational(2) + IMAGINARY_UNIT, ZERO]


@pytest.mark.parametrize(
    "context",
    [
        r"\x. {}",
        "(); ({})",
        "let (x, y) = |00> in {}",
        "match tt {{ inl(x) -> {}, inr(y) -> tt }}",
        "match tt {{ inl(x) -> tt, inr(y) -> {} }}",
    ],
)
@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("tt + ff", "ff + tt"),
        ("1 * tt", "tt"),
        ("tt + (ff + ())", "tt + ff + ()"),
        ("2 * (3 * tt)", "6 * tt"),
        ("tt + zero", "tt"),
    ],
)
def test_the_congruence_is_shallow(context, left, right):
    assert lowered(left) == lowered(right)
    assert lowered(context.format(left)) != lowered(context.format(right))


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("(2 * x + tt, 3 * ff - x)", "6 * (x, ff) + -2 * (x, x) + 3 * (tt, ff) - (tt, x)"),
        ("inl(x + 2 * x)", "inl(x) + 2 * inl(x)"),
        ("(x + tt) (x + ff)", "x x + x ff + tt x + tt ff"),
        ("(x + 0 * tt); x + x", "(x; x + x) + 0 * (tt; x + x)"),
        ("let (a, b) = 2 * x in a", "2 * (let (a, b) = x in a)"),
        ("if x + tt { x | ff }", "if x { x | ff } + if tt { x | ff }"),
        ("(x, zero)", "zero"),
        ("(x + tt) + ff", "x + tt + ff"),
        ("if x { tt | ff }", "match x { inl(a) -> a; tt, inr(b) -> b; ff }"),
        ("match x { |1> -> ff, |0> -> tt }", "if x { tt | ff }"),
    ],
)
def test_constructs_extend_by_linearity_in_bodies_too(short, long):
    assert lowered(rf"\x. {short}") == lowered(rf"\x. {long}")


def test_pairs_and_injections_of_non_values_abbreviate_applications():
    assert lowered(r"\f. (f tt, ff)") == lowered(r"\f. (\a. \b. (a, b)) (f tt) ff")
    assert lowered(r"\f. inr(f tt)") == lowered(r"\f. (\a. inr(a)) (f tt)")


def test_definitions_are_transparent():
    preamble = r"term two = tt + ff  term id = \x. x"
    assert lowered(r"\y. (id, two)", preamble) == lowered(r"\z. (\w. w, tt + ff)")


def test_values_that_differ_only_by_rounding_are_equal_but_not_exact():
    half, decimal = lowered(r"\x. 1/2 * x"), lowered(r"\x. 0.5 * x")
    assert half == decimal != lowered(r"\x. 0.5001 * x")
    assert half != lowered(r"\x. 1000000000001/2000000000000 * x")
    assert half.exact and not decimal.exact
    assert len(half + decimal) == 1
    assert not (half + decimal).exact and not (decimal + half).exact


def test_values_that_are_merely_close_compare_equal_but_do_not_merge():
    tenth, decimal = lowered(r"\x. 1/10 * x"), lowered(r"\x. 0.1 * x")
    assert tenth == decimal and hash(tenth) == hash(decimal)
    assert len(tenth + decimal) == 2


def test_pure_substitution_passes_under_binders_and_merges_nothing():
    substituted = Substitution(TT).apply(body_of(r"\x. \y. x + tt + (\x. x) y"))
    assert Distribution.of(substituted) == lowered(r"\y. tt + tt + (\x. x) y")


def test_free_names_take_the_values_given():
    pair = expressions.Pair(expressions.Variable("a"), expressions.Variable("b"))
    assert lower(pair, {"a": FF, "b": TT}) == lowered("|10>")
    with pytest.raises(lamq.EvaluationError, match="`b`"):
        lower(pair, {"a": FF})


def test_bilinear_substitution_shares_and_leaves_the_weight():
    argument = lowered("3 * tt + 4 * ff")
    assert substitute_bilinearly(body_of(r"\x. (x, x)"), argument) == lowered("3*|00> + 4*|11>")
    assert substitute_bilinearly(body_of(r"\x. ()"), argument) == lowered("7 * ()")


def test_the_inner_product_conjugates_its_left_side_and_respects_constructors():
    v, w = "(i * tt + 2 * ff)", "(3 * tt)"
    expected = rational(-3) * IMAGINARY_UNIT
    assert lowered(v).inner(lowered(w)) == lowered(f"inl{v}").inner(lowered(f"inl{w}")) == expected
    assert lowered(f"inl{v}").inner(lowered(f"inr{v}")) == ZERO
    assert lowered(f"({v}, {w})").squared_norm() == rational(5 * 9)
    assert lowered(r"\x. tt + ff").inner(lowered(r"\x. ff + tt")) == ZERO


def test_a_product_too_large_is_refused_before_it_is_built():
    with pytest.raises(lamq.LimitError, match="summands"):
        lowered(f"|{'+' * 40}>")
