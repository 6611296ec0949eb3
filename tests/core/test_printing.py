"""What the core's printer writes reads back as the same term, and reads like the paper."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lamq
from lamq.core import types
from lamq.core.expressions import Application, Constant, Definition, Lambda, Scaling, Variable, Void
from lamq.core.printing import show_distribution, show_expression, show_type
from lamq.core.reduction import Reducer
from lamq.scalars import IMAGINARY_UNIT
from strategies.core_terms import lowered, sources

TYPES = st.recursive(
    st.sampled_from([types.UNIT, types.BIT, types.QBIT]),
    lambda part: st.one_of(
        *(st.builds(prefix, part) for prefix in (types.Sharp, types.Flat)),
        *(
            st.builds(operator, part, part)
            for operator in (types.Sum, types.Product, types.tensor, types.direct_sum)
        ),
        *(st.builds(arrow, part, part) for arrow in (types.PureArrow, types.UnitaryArrow)),
    ),
    max_leaves=8,
)


def written(text):
    return lamq.loads(f"term main = {text}")["main"]._definition.body


@given(sources(depth=3))
def test_expressions_read_back(text):
    # Under an abstraction, so that sums must come back as the same raw trees.
    text = rf"\z. {text}"
    assert lowered(show_expression(written(text), "source")) == lowered(text)


@given(sources(depth=3))
def test_distributions_and_their_normal_forms_read_back(text):
    for distribution in lowered(text), Reducer().normal_form(lowered(text)):
        assert lowered(show_distribution(distribution, "source")) == distribution


@given(TYPES, st.sampled_from(["source", "unicode"]))
def test_types_read_back(shape, notation):
    assert written(rf"\(x : {show_type(shape, notation)}). x").annotation == shape


@pytest.mark.parametrize(
    "text",
    [
        r"\(a, b, c). if a { (b, c) | |0+> }",
        r"\f. let a = f tt in let (b, c) = f a in b - c",
        r"\q. match q { |10> -> -|10>, other -> other }",
        r"\(x : qbit^3 -> (qbit^2 (x) qbit) * bit^2). (x tt : unit (+) bit)",
        r"\x. x + -1/2 * x + 0.25 * (2 * x) + zero",
    ],
)
def test_sugar_is_put_back(text):
    assert show_expression(written(text), "source") == text


def test_distributions_are_in_the_order_of_the_basis():
    assert show_distribution(lowered("-ff / sqrt(2) + tt / sqrt(2)")) == "1/√2·tt - 1/√2·ff"
    assert show_distribution(lowered("0 * |10> + i * |01> - |00>")) == "-|00⟩ + i·|01⟩ + 0·|10⟩"


def test_binders_are_renamed_where_they_would_capture_or_not_parse():
    constant = Constant(Definition("f", None, Void))
    body = Scaling(IMAGINARY_UNIT, Application(constant, Variable("f")))
    expression = Lambda("i", Lambda("f", Lambda("%f", Lambda("let", body))))
    assert show_expression(expression, "source") == r"\i1. \f1. \f2. \let1. i * f f1"


def test_names_stay_text_in_latex():
    constant = Constant(Definition(r"\input{x}", None, Void))
    latex = show_expression(Lambda("a_b", constant), "latex")
    assert r"\mathit{a\_b}" in latex
    assert r"\input" not in latex


def test_huge_terms_are_abridged_and_say_so():
    doubled = Reducer().value(lowered("let x = () in " + "let x = (x, x) in " * 100 + "x"))
    assert show_distribution(doubled).endswith("(abridged)")
    assert show_distribution(lowered("|+++++++>")).endswith("+ …  (64 more summands)")
    with pytest.raises(lamq.LimitError, match="written out"):
        show_distribution(doubled, "source")
