"""A type stated within a core term is an error just if it is wrong."""

import pytest

import lamq

PRELUDE = r"""
term had : qbit -> qbit = \x. if x { |+> | |-> }
term neg : qbit -> qbit = \x. if x { ff | tt }
term twice : (qbit -> qbit) -> qbit -> qbit = \f. \x. f (f x)
"""


def main(declaration):
    return lamq.loads(f"{PRELUDE}term main {declaration}")["main"]


@pytest.mark.parametrize(
    ("judgment", "right", "wrong"),
    [
        ("bit = (tt : TYPE)", "qbit", "unit"),
        ("qbit = (|+> : TYPE)", "qbit", "bit"),
        ("bit = if tt { tt | (() : TYPE) }", "unit", "bit"),
        ("bit = let x = tt in (x : TYPE)", "bit", "unit"),
        (r"qbit -> qbit = \(x : TYPE). x", "qbit", "unit"),
        (r"qbit -> qbit = \(x : TYPE). x", "#qbit", "bit"),
        (r"bit -> bit = \(x : TYPE). x", "qbit", "unit"),
        (r"qbit -> qbit = \x. (had : TYPE) x", "qbit => qbit", "bit -> bit"),
        (r"qbit -> qbit = \x. let y : TYPE = had x in y", "qbit", "bit"),
        (r"qbit -> qbit = \x. let y = had x in (y : TYPE)", "qbit", "qbit^2"),
        (r"qbit -> qbit = twice (\(x : TYPE). x)", "qbit", "unit"),
        (r"bit = (\(a : bit). \(b : TYPE). a) tt ()", "unit", "bit"),
        (r"qbit^3 -> qbit^3 = \(a : qbit, b : TYPE). (a, b)", "qbit^2", "qbit"),
        (r"qbit^2 -> qbit^2 = \((a, b) : TYPE). (a, b)", "qbit^2", "qbit * qbit"),
        (r"qbit^30 -> qbit^30 = \(q : TYPE). q", "qbit^30", "qbit^29"),
        (
            r"qbit -> qbit = \x. match x { inl(a : TYPE) -> inr(a), inr(b) -> inl(b) }",
            "unit",
            "bit",
        ),
        (r"qbit -> qbit^2 = \x. ((x, x) : TYPE)", "qbit^2", "qbit * qbit"),
        (r"qbit^2 -> qbit^2 = \(c, t). (c, (if c { t | X t } : TYPE))", "qbit", "bit"),
        (r"(qbit -> qbit) -> qbit -> qbit = \(f : TYPE). f", "qbit => qbit", "bit -> bit"),
        (r"(qbit => qbit) -> qbit => qbit = \(f : TYPE). f", "qbit => qbit", "qbit -> qbit"),
        # These two terms are proved from the definition, with no step through their parts.
        (r"bit -> bit = \x. (\y. 2 * y) (1/2 * (x : TYPE))", "bit", "unit"),
        (r"bit = 1/2 * (tt : TYPE) + 1/2 * tt", "bit", "unit"),
    ],
)
def test_a_true_judgment_is_refused_for_a_wrong_type_within(judgment, right, wrong):
    main(": " + judgment.replace("TYPE", right))
    with pytest.raises(lamq.TypeCheckError, match="a stated type is wrong"):
        main(": " + judgment.replace("TYPE", wrong))


def test_the_other_side_of_an_injection_is_not_guessed():
    assert str(main(": bit + bit = let x = inl(tt) in (x : bit + bit)").type) == "bit + bit"


def test_an_expression_outside_a_file_is_held_to_its_stated_types():
    with pytest.raises(lamq.TypeCheckError, match="a stated type is wrong"):
        lamq.parse("inl((tt : unit))")


@pytest.mark.parametrize(
    ("stated", "plain"),
    [
        (r"\(x : bit). (x : bit)", r"\x. x"),
        (r"\((a, b) : bit^2). a", r"\p. let (a, b) = p in a"),
        (r"\(a : bit, b). a", r"\(a, b). (\a. a) a"),
    ],
)
def test_only_a_type_stated_inside_a_pattern_changes_the_term(stated, plain):
    assert lamq.normal_form(main("= " + stated)) == lamq.normal_form(main("= " + plain))
