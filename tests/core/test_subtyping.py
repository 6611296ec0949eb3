"""The paper's remarks on subtyping and purity (Remarks IV.6, Lemma IV.7)."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lamq.core.subtyping import absorbs_phases, is_pure, subtype
from lamq.core.types import BIT, UNIT, Flat, Product, Sharp, Sum
from lamq.scalars import IMAGINARY_UNIT
from strategies.membership import is_member, parsed_type, random_member

F = "(qbit ⇒ qbit)"


def rule(smaller, larger):
    derivation = subtype(parsed_type(smaller), parsed_type(larger))
    return derivation and derivation.rule


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (f"♭♭{F}", f"♭{F}"),
        (f"♯♯{F}", f"♯{F}"),
        (f"♭♯{F}", f"♭{F}"),
        (f"♭({F} + qbit)", f"♭{F} + ♭qbit"),
        (f"♭({F} × qbit)", f"♭{F} × ♭qbit"),
        ("♭(qbit → qbit)", "qbit → qbit"),
        ("♭qbit^3", "bit^3"),
        ("bit ⊗ bit", "qbit ⊗ qbit"),
        ("♯unit ⊕ ♯unit", "qbit"),
        ("♯♭qbit^2", "qbit^2"),
    ],
)
def test_equivalent_types(left, right):
    assert rule(left, right)
    assert rule(right, left)


@pytest.mark.parametrize(
    ("smaller", "larger", "name"),
    [
        ("bit", "qbit", "SharpIntro"),
        (F, f"♯{F}", "SharpIntro"),
        (F, f"♯♭{F}", "SharpFlat"),
        ("qbit + qbit", "bit ⊕ bit", "SharpSum"),
        ("qbit × qbit", "bit ⊗ bit", "SharpProd"),
        ("qbit → qbit", F, "SubArrows"),
        ("♯(qbit → qbit)", f"♯{F}", "SharpLift"),
        ("♭(qbit ⇒ qbit)", "♭(bit ⇒ qbit)", "FlatMono"),
        ("qbit → qbit", f"♭{F}", "FlatIntro"),
        ("qbit → qbit", "bit → qbit", "ArrowMono"),
        ("bit × bit", "bit × qbit", "ProdMono"),
        ("bit + unit", "qbit + unit", "SumMono"),
        ("♭(qbit + unit)", "qbit + unit", "FlatSum"),
    ],
)
def test_strict_inclusions(smaller, larger, name):
    assert rule(smaller, larger) == name
    assert rule(larger, smaller) is None


@pytest.mark.parametrize(
    ("smaller", "larger"),
    [
        (f"♭{F}", F),
        (f"♭{F}", f"♯{F}"),
        (F, f"♭{F}"),
        ("♯(bit → bit)", F),
        ("♯(qbit → qbit)", F),
        (f"♯{F}", F),
        ("bit → bit", "qbit → qbit"),
        ("qbit^2 ⊗ qbit", "qbit^3"),
    ],
)
def test_inclusions_that_fail(smaller, larger):
    assert rule(smaller, larger) is None


@pytest.mark.parametrize("text", ["unit", f"♭{F}", "qbit → qbit", "bit × bit + unit"])
def test_pure_types(text):
    assert is_pure(parsed_type(text))


@pytest.mark.parametrize("text", ["♯unit", "bit ⇒ bit", "bit × qbit", "unit + qbit"])
def test_types_that_are_not_pure(text):
    assert not is_pure(parsed_type(text))


def _decorated(shapes):
    return st.tuples(shapes, st.lists(st.sampled_from([Sharp, Flat]), max_size=2)).map(
        lambda pair: pair[0] if not pair[1] else pair[1][0](pair[1][-1](pair[0]))
    )


_SIDES = _decorated(st.sampled_from([UNIT, BIT]))
_TYPES = _decorated(st.builds(Sum, _SIDES, _SIDES) | st.builds(Product, _SIDES, _SIDES))


def test_members_of_a_subtype_are_members_of_the_type():
    related = []

    @settings(max_examples=20)
    @given(st.lists(_TYPES, min_size=16, max_size=16, unique=True))
    def holds(types):
        rng = random.Random(0)
        for smaller in types:
            member = random_member(smaller, rng)
            if absorbs_phases(smaller):
                assert is_member(member.scaled(IMAGINARY_UNIT), smaller, rng)
            for larger in types:
                if larger != smaller and subtype(smaller, larger):
                    related.append(larger)
                    assert is_member(member, larger, rng), (smaller, larger)

    holds()
    assert len(related) > 100
