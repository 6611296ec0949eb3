"""Derivations as text and as LaTeX."""

import re

import pytest

from lamq.core.checking import check
from lamq.core.derivation_printing import show_derivation
from strategies.membership import expression, parsed_type

WIDE = "qbit^30 -> qbit^30", r"\q. match q { |" + "01" * 15 + "> -> -q, other -> other }"
HADAMARD = "qbit -> qbit", r"\x_1. if x_1 { |+> | |-> }"
MANY_ARMS = (
    "qbit^4 -> qbit^4",
    rf"\q. match q {{ {', '.join(f'|{k:04b}> -> |{15 - k:04b}>' for k in range(16))} }}",
)


def shown(type, text, notation):
    return show_derivation(check(expression(text), parsed_type(type)), notation)


def test_text_has_a_line_for_each_rule_under_its_conclusion():
    assert shown("bit -> qbit", r"\x. x", "unicode").splitlines() == [
        "[PureLam] ⊢ λx. x : bit → qbit",
        "└─ [Sub] x : bit ⊢ x : qbit",
        "   ├─ [Axiom] x : bit ⊢ x : bit",
        "   └─ [SharpIntro] bit ≤ qbit",
    ]


@pytest.mark.parametrize("judgment", [HADAMARD, WIDE, MANY_ARMS])
def test_source_notation_is_ascii(judgment):
    assert shown(*judgment, "source").isascii()


@pytest.mark.parametrize("judgment", [HADAMARD, WIDE, MANY_ARMS])
def test_latex_is_nested_fractions_with_names_escaped(judgment):
    text = shown(*judgment, "latex")
    assert text.isascii()
    assert r"\mathsf{PureLam}" in text
    unescaped = re.sub(r"\\[^a-zA-Z]", "", text)
    assert unescaped.count("{") == unescaped.count("}")
    assert not set("%#_&$") & set(unescaped)


@pytest.mark.parametrize("notation", ["unicode", "source", "latex"])
def test_only_a_large_tree_is_abridged_and_it_says_so(notation):
    assert "abridged" not in shown(*HADAMARD, notation)
    assert "abridged" in (text := shown(*WIDE, notation))
    assert len(text) < 100_000


def test_an_inexact_tree_says_so():
    assert "inexact" in shown("qbit", "0.6 * tt + 0.8 * ff", "unicode")
    assert "inexact" not in shown("qbit", "3/5 * tt + 4/5 * ff", "unicode")
