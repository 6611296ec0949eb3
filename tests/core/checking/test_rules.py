"""Each rule shows in a derivation under its name, and none reaches past what is valid."""

import pytest

import lamq
from lamq.core import expressions as core
from lamq.core.checking import check, infer
from lamq.core.checking.answers import RefutedError
from lamq.core.printing import show_type
from lamq.core.types import QBIT, PureArrow
from lamq.errors import UndecidedError
from strategies.membership import expression, parsed_type
from strategies.near_misses import PRELUDE

OMEGA = r"(\x. x x) (\x. x x)"
TILT = r"term tilt : qbit -> qbit = \x. if x { 0.6 * tt + 0.8 * ff | 0.8 * tt - 0.6 * ff }"
QUTRIT = "#(unit + unit + unit)"


def checked(judgment):
    type, _, text = judgment.partition(" = ")
    return check(expression(text, PRELUDE + TILT), parsed_type(type))


def rules_of(derivation):
    return {derivation.rule}.union(*map(rules_of, derivation.premises))


@pytest.mark.parametrize(
    ("rules", "judgment"),
    [
        ("Axiom PureLam", r"qbit -> qbit = \x. x"),
        ("Sub InL Void", "qbit = tt"),
        ("InR", r"qbit -> unit + qbit = \x. inr(x)"),
        ("UnitLam Pair", r"qbit -> qbit => qbit * qbit = \x. \y. (x, y)"),
        ("App Contr", r"(qbit -> qbit) -> qbit -> qbit = \f. \x. f (f x)"),
        ("Weak", r"(qbit -> qbit) -> qbit -> qbit = \f. \x. x"),
        ("Seq PureMatch", r"bit -> bit = \x. if x { ff | tt }"),
        ("SeqSharp", r"#unit -> qbit = \x. x; |+>"),
        ("LetPair", r"qbit * bit -> bit * qbit = \(x, y). (y, x)"),
        ("LetTens", r"qbit^2 -> qbit^2 = \(x, y). (y, x)"),
        ("UnitaryMatch Orth Sum OrthSum", r"qbit -> qbit = \x. if x { |+> | |-> }"),
        ("PhaseMatch", r"qbit -> qbit = \x. match x { inl(a) -> ff, inr(b) -> tt }"),
        ("Phase", r"qbit -> qbit * bit = \x. i * (x, tt)"),
        ("Norm", r"qbit -> qbit = \x. 1/3 * x + 2/3 * x"),
        ("Distribute", r"qbit -> qbit^2 = \x. (tt + ff, x) / sqrt(2)"),
        ("SumLam", r"qbit => qbit = 3/5 * (\x. 5/6 * x) + 4/5 * (\x. 5/8 * x)"),
        ("KetMatch OrthRest", r"qbit^2 -> qbit^2 = \q. match q { |11> -> -|11>, o -> o }"),
        ("PureKetMatch", r"bit^2 -> bit = \q. match q { |11> -> tt, o -> ff }"),
        ("KnownKet", r"qbit^2 -> qbit^2 = \q. match q { |11> -> -q, o -> q }"),
        ("Share OrthDistinct", r"qbit -> qbit^2 = \x. (x, x)"),
        ("Share", r"(unit -> qbit) -> #unit -> qbit = \f. \x. f x"),
        ("OrthApp", r"(qbit -> qbit) -> qbit -> qbit = \f. \x. if x { f ff | f tt }"),
        ("OrthDefinition", r"qbit * bit -> qbit = \(x, y). if x { y | neg y }"),
        (
            "OrthSpan",
            r"qbit^12 -> qbit^12 = \q. match q { |000000000000> -> |110000000000>, "
            "o -> let (a, b, r) = o in let (c, d) = CX (X a, b) in (c, d, r) }",
        ),
        ("Summand", r"flat (qbit => qbit) = \x. 5/6 * x"),
        (
            "Eta OrthLam",
            r"(qbit -> qbit) -> qbit -> qbit => qbit^2 = "
            r"\f. \c. if c { \t. (tt, t) | \t. (ff, f t) }",
        ),
        (
            "Reduce",
            r"(qbit -> qbit) -> qbit -> qbit = "
            r"\f. let after = \g. \h. \x. g (h x) in after f (after had f)",
        ),
        (
            "Reduce",
            r"(qbit -> qbit) -> bit -> qbit -> qbit = "
            r"\f. \b. \x. let g = if b { \y. y | \y. f y } in g x",
        ),
        ("Const", "bit => qbit = had"),
        ("Unfold", "bit -> bit = neg"),
        ("Reduce", r"qbit * bit -> qbit * bit = let f = \x. x in \(a, b). (f a, f b)"),
        ("Ascription", r"qbit = ((\x. x) : bit -> bit) tt"),
    ],
)
def test_rules_derive_without_the_definition(rules, judgment):
    used = rules_of(checked(judgment))
    assert used >= set(rules.split())
    assert "Definition" not in used


@pytest.mark.parametrize(
    "judgment",
    [
        r"flat (qbit => qbit) = i * (\x. x)",
        r"(qbit -> qbit) -> qbit -> qbit => qbit = \f. \c. if c { \t. t | \t. f t }",
        # The arms are different abstractions, but their results overlap.
        r"qbit -> qbit => qbit^2 = \c. if c { \t. (tt, t) | \t. (tt, neg t) }",
        # Moving the call into the arms must not let `y` capture.
        r"(bit -> unit + unit) -> bit -> unit = \f. \y. "
        r"(match f y { inl(y) -> \z. z, inr(y) -> \z. z }) y",
    ],
)
def test_branches_that_give_functions_reach_no_further_than_is_valid(judgment):
    with pytest.raises(RefutedError):
        checked(judgment)


def test_hadamard_derives_as_in_the_paper():
    (match,) = checked(r"qbit -> qbit = \x. if x { |+> | |-> }").premises
    scrutinee, orthogonality = match.premises
    assert (match.rule, scrutinee.rule) == ("UnitaryMatch", "Axiom")
    for side in orthogonality.judgment.left, orthogonality.judgment.right:
        assert [type for _, type in side.context] == [parsed_type("#unit")]


@pytest.mark.parametrize(
    "judgment",
    [
        r"qbit -> qbit = \x. (\y. 2 * y) (1/2 * x)",
        r"#unit -> qbit = \x. tt",
        r"qbit * qbit -> qbit * qbit = \(x, y). if x { (|+>, y) | (|->, y) }",
        r"qbit * bit -> qbit * bit = \(x, y). if x { (ff, y) | (tt, y) }",
        r"qbit (x) unit -> qbit * unit = \x. x",
        r"qbit -> qbit + unit = \x. if x { inl(ff) | inl(tt) }",
        r"qbit * qbit = (|00> + |01>) / sqrt(2)",
        r"bit = 1/2 * tt + 1/2 * tt",
        r"unit + (qbit => qbit) = i * inr(\x. x)",
        r"qbit -> qbit = 1/2 * (\x. x) + 1/2 * (\y. y)",
        r"qbit -> qbit => qbit * qbit = \x. if x { \y. (ff, y) | \y. (tt, y) }",
        r"(bit -> bit) * qbit = ((\x. x, tt) + (\x. x, ff)) / sqrt(2)",
    ],
)
def test_the_definition_proves_what_no_rule_does(judgment):
    assert "Definition" in rules_of(checked(judgment))


def test_the_definition_is_used_on_the_smallest_subterm():
    derivation = checked(r"qbit^50 -> qbit^50 = \(x, r). ((\y. 2 * y) (1/2 * x), r)")
    assert "Definition" in rules_of(derivation)


@pytest.mark.parametrize(
    "judgment",
    [
        r"qbit * qbit -> qbit (+) qbit = \(x, y). (inl(x) + inr(y)) / sqrt(2)",
        r"qbit * qbit -> qbit = \(x, y). if x { y | neg y }",
        r"qbit^2 -> qbit = \(x, y). if x { y | neg y }",
        r"(bit -> qbit) -> qbit -> qbit = \f. \x. if x { f tt | f ff }",
        r"qbit -> qbit = \x. if x { erase tt | erase ff }",
        r"qbit -> qbit -> qbit^2 = \x. \y. (x, y)",
        r"qbit -> qbit => qbit = \x. \y. y",
        r"qbit -> qbit => qbit = \x. \x. x",
        r"qbit * (unit + qbit) -> qbit = \(x, s). match s { inl(u) -> x, inr(x) -> x }",
        r"qbit => qbit = ((\x. x / sqrt(2)) + (\y. y / sqrt(2))) / sqrt(2)",
        r"#(qbit -> qbit) -> qbit => qbit = \f. f",
        r"#(qbit -> qbit) = F",
        r"qbit -> qbit = i * (\x. x)",
        r"#unit -> bit = \x. x; tt",
        r"qbit * qbit -> qbit * qbit = cnot",
        r"qbit * qbit = |00> + 0 * |11>",
        r"qbit -> qbit + qbit = \x. if x { inl(tt) | inr(tt) }",
        r"qbit -> qbit^2 = \x. let y = |+> in if x { (y, y) | (|+>, |+>) }",
        r"qbit -> qbit = \x. if x { tt | match -tt { inl(a) -> tt, inr(b) -> ff } }",
        r"qbit = 1000000001/1000000000 * tt",
        r"qbit = zero",
        r"(unit -> qbit) -> unit = \f. let x = f () in ()",
        r"qbit = tt + 0 * (tt ff)",
        rf"{QUTRIT} -> qbit = \x. match x {{ inl(a) -> tt, inr(b) -> b }}",
    ],
)
def test_false_judgments_are_refuted(judgment):
    with pytest.raises(RefutedError):
        checked(judgment)


@pytest.mark.parametrize(
    "judgment",
    [
        f"qbit = tt + 0 * {OMEGA}",
        rf"qbit -> qbit = \x. had (had (had (if x {{ tt | {OMEGA} }})))",
        r"(qbit -> qbit) -> qbit -> qbit = \f. \x. (\y. 2 * y) (1/2 * f x)",
    ],
)
def test_neither_divergence_nor_sampling_gives_an_answer(judgment):
    with pytest.raises(UndecidedError, match="could not decide"):
        checked(judgment)


def test_a_failing_subterm_does_not_refute_the_whole():
    assert checked(r"qbit -> qbit = \x. (\u. x) (\y. tt ff)")


@pytest.mark.parametrize(
    ("judgment", "exact"),
    [
        ("qbit = 3/5 * tt + 4/5 * ff", True),
        ("qbit = 0.6 * tt + 0.8 * ff", False),
        (r"qbit -> qbit = \x. (\y. 2 * y) (0.5 * x)", False),
        (r"qbit -> qbit = \x. had (tilt x)", False),
        (r"qbit -> qbit = \x. exp(0.3 * i) * x", False),
    ],
)
def test_a_derivation_says_whether_floats_were_compared(judgment, exact):
    assert checked(judgment).exact is exact


def test_a_constant_is_not_built_while_its_type_serves():
    unbuilt = core.Definition("big", PureArrow(QBIT, QBIT), lambda: pytest.fail("built"))
    function = expression(r"\f. \(c, t). if c { (f t, had tt) | (t, had ff) }", PRELUDE)
    assert check(
        core.Application(function, core.Constant(unbuilt)), parsed_type("qbit^2 -> qbit^2")
    )


def test_a_long_chain_of_lets_needs_no_stack():
    gate, body = expression("had", PRELUDE), core.Variable("x")
    for _ in range(7000):
        body = core.Application(core.Lambda("x", body), core.Application(gate, core.Variable("x")))
    assert check(core.Lambda("x", body), PureArrow(QBIT, QBIT)).rule == "PureLam"


@pytest.mark.parametrize(
    ("text", "type"),
    [
        ("had (had tt)", "qbit"),
        ("(|00> + |11>) / sqrt(2)", "qbit^2"),
        ("|0+>", "bit * qbit"),
        (r"(\x. (x, x)) |+>", "qbit^2"),
        ("same same cnot", "qbit^2 -> qbit^2"),
        (r"\(x : bit). had x", "bit -> qbit"),
        (r"\(a, b). cnot (b, a)", "qbit^2 -> qbit^2"),
        ("F", "qbit => qbit"),
        (r"(\y. 2 * y) (1/2 * tt)", "qbit"),
        ("2 * tt", None),
        ("tt ff", None),
        (OMEGA, None),
        (r"(\x. x x x) (\x. x x x)", None),
    ],
)
def test_inferred_types(text, type):
    derivation = infer(expression(text, PRELUDE))
    assert (derivation and show_type(derivation.type, "source")) == type


@pytest.mark.parametrize(
    "text",
    [
        "ctl(nctl(H >> S))",
        r"\(f : qbit -o qbit). ctl(repeat[5](f))",
        r"\(p : (qbit -o qbit) * bit). if snd(p) { fst(p) | circ q. RZ[pi/3](q) }",
        "circ (a : qbit). let (b, c) = CX @ (a, new(ff)) in (c, phase[pi/4](T) @ b)",
        "(for j in 0..29 { CX on [j + 1, j] >> H on [j] } : qbit^30 -o qbit^30)",
        "par(SWAP, matrix[[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, i], [0, 0, 1, 0]])",
    ],
)
def test_translations_derive_by_the_rules(text):
    pending, seen = [lamq.translate(lamq.parse(text))._definition], set()
    while pending:
        if (definition := pending.pop()) not in seen:
            seen.add(definition)
            derivation = check(definition.body, definition.type)
            assert "Definition" not in rules_of(derivation)
            pending += constants_of(derivation)


def constants_of(derivation):
    if derivation.rule == "Const":
        return [derivation.judgment.expression.definition]
    return [constant for premise in derivation.premises for constant in constants_of(premise)]
