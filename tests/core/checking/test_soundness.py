"""What the checker accepts is true and what it refutes is false, by an oracle of the tests' own."""

import random
from collections import Counter
from functools import reduce

import pytest
from hypothesis import given, settings

from lamq.core.checking import check, infer, search
from lamq.core.checking.answers import RefutedError
from lamq.core.checking.orthogonality import enumeration, inner_products
from lamq.core.checking.rules import kets
from lamq.core.lowering import lower
from lamq.core.reduction import Reducer
from lamq.errors import UndecidedError
from strategies.membership import applied, expression, is_member, parsed_type
from strategies.near_misses import PRELUDE, register_judgment, seeds, typed_judgment


def rules_of(derivation):
    return {derivation.rule}.union(*map(rules_of, derivation.premises))


def verified_answer(type_text, text):
    """The checker's answer and the rules that it used, once the oracle has agreed."""
    type, term, rng = parsed_type(type_text), expression(text, PRELUDE), random.Random(0)
    value = Reducer().normal_form(lower(term))
    try:
        derivation = check(term, type)
    except RefutedError as error:
        for run in error.witness.runs:
            assert reduce(applied, run.arguments, value) == run.result, (type_text, text)
        assert not all(is_member(value, type, rng) for _ in range(200)), (type_text, text)
        return "refuted", set()
    except UndecidedError:
        return "undecided", set()
    assert is_member(value, type, rng), (type_text, text)
    return "proved", rules_of(derivation)


@pytest.mark.parametrize(
    ("judgment", "wanted"),
    [
        (register_judgment, "UnitaryMatch KetMatch LetTens Sum Share OrthApp OrthRest OrthSum"),
        (typed_judgment, "PureLam UnitLam PureMatch LetPair App Weak Definition"),
    ],
)
def test_answers_agree_with_the_semantics(judgment, wanted):
    answers, rules = Counter(), set()

    @settings(max_examples=150)
    @given(seeds)
    def agrees(seed):
        answer, used = verified_answer(*judgment(seed))
        answers[answer] += 1
        rules.update(used)

    agrees()
    assert min(answers["proved"], answers["refuted"]) >= answers.total() / 5, answers
    assert answers["undecided"] <= answers.total() / 10, answers
    assert rules >= set(wanted.split())


def as_if_wide(patch):
    """Send small terms down the paths that only wide ones take."""
    patch.setattr(enumeration, "_MOST_INPUTS", 1)
    patch.setattr(inner_products, "_SMALL_TERMS", 20)
    patch.setattr(inner_products, "_FEW", 2)
    patch.setattr(kets, "MOST_VALUES", 0)
    patch.setattr(search, "_MOST_INPUTS", 1)


def test_the_paths_for_wide_terms_agree_with_the_semantics(monkeypatch):
    as_if_wide(monkeypatch)
    rules = set().union(*(verified_answer(*register_judgment(seed))[1] for seed in range(100)))
    assert rules >= {"OrthBlocks", "OrthRest", "OrthCases"}


@given(seeds)
def test_an_inferred_type_of_a_state_holds(seed):
    text = register_judgment(seed)[1]
    term = expression(f"({text}) {random.Random(seed).choice(['|+>', '|1->', '|+01>'])}", PRELUDE)
    if derivation := infer(term):
        value = Reducer().normal_form(lower(term))
        assert is_member(value, derivation.type, random.Random(0)), text
