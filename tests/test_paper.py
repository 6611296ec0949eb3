"""examples/paper.lq gives the paper's answers; and each remark of docs/paper.md holds."""

import re
from pathlib import Path

import numpy as np
import pytest

import lamq

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples" / "paper.lq"
CONTROL = r"\f. \(x, y). match x { inl(a) -> (inl(a), y), inr(b) -> (inr(b), f y) }"


@pytest.fixture(scope="module")
def main():
    """Loads a declaration of `main` that can use the examples."""
    examples = EXAMPLES.read_text(encoding="utf-8").rpartition("def main")[0]
    needed = [line for line in examples.split("\n\n") if re.search(r"term (had|F|N) ", line)]
    return lambda declaration: lamq.loads("\n".join([*needed, declaration]))["main"]


@pytest.fixture(scope="module")
def paper():
    return lamq.load(EXAMPLES)


@pytest.fixture(scope="module")
def value(paper):
    return lambda text: lamq.normal_form(paper.parse(text))


@pytest.mark.parametrize(
    ("example", "answer"),
    [
        ("no_opposite", "0 * tt + 0 * ff"),
        ("shared", "(|00> + |11>) / sqrt(2)"),
        ("weight", "sqrt(2) * ()"),
        ("split", "tt"),
        ("had (3/5 * tt + 4/5 * ff)", "7/5 / sqrt(2) * tt - 1/5 / sqrt(2) * ff"),
        ("had tt + 2 * had ff", "plus + 2 * minus"),
        ("had_twice", "tt + 0 * ff"),
        ("F minus", "minus"),
        ("F_inside minus", "minus"),
        ("N (K_tt ff) + 2 * identity (N (K_ff tt))", "ff + 2 * tt"),
        ("U_bar ff", "4/5 * i * tt + 3/5 * ff"),
        ("program", "program_translated"),
        ("unboxed @ new(ff)", "minus"),
    ],
)
def test_the_examples_give_the_answers_of_the_paper(value, example, answer):
    assert value(example) == value(answer)


def test_ctl_fires_on_one_and_the_printed_term_is_nctl(value):
    assert value("control N |10>") == value("ctl(X) @ |10>") == value("1 * |11>")
    assert value("control_as_printed N |00>") == value("nctl(X) @ |00>") == value("1 * |01>")


def test_ctl_needs_as_many_outputs_as_inputs():
    with pytest.raises(lamq.TypeCheckError, match="as many outputs as inputs"):
        lamq.parse("ctl(circ a. (a, new(tt)))")


def test_ctl_takes_a_pure_arrow(main, value):
    assert value("control F |00>") == value("7/5 * |00>")
    with pytest.raises(lamq.TypeCheckError, match="7/5"):
        main(f"term main : (qbit => qbit) -> qbit^2 => qbit^2 = {CONTROL}")
    assert str(lamq.translate(lamq.parse("H")).type).replace("->", "→") == "unit → qbit → qbit"


def test_a_phase_sits_inside_the_abstraction(paper, value):
    assert value(r"control (i * (\x. x)) |+0>") == value("i * |+0>")
    assert value(r"control (\x. i * x) |+0>") == value("(|00> + i * |10>) / sqrt(2)")
    matrix = lamq.unitary(paper.parse("ctl(phase[pi/2](I))"), engine="reduction")
    np.testing.assert_allclose(matrix, np.diag([1, 1, 1j, 1j]))


@pytest.mark.parametrize("engine", ["machine", "reduction"])
def test_new_tt_is_ket_zero(engine):
    assert list(lamq.statevector(lamq.parse("new(tt)"), engine=engine)) == [1, 0]


def test_booleans_are_values_and_the_judgments_keep_their_sorts(main):
    assert lamq.normal_form(main(r"def main : bit = (\b. b) ff")) == lamq.normal_form(
        main("term main = ff")
    )
    with pytest.raises(lamq.TypeCheckError):
        main("def main : bit = new(tt)")


def test_a_sum_is_typed_when_its_summands_are_orthogonal_and_use_the_same_qubits(main):
    isometry = main(r"term main : qbit -> qbit (+) qbit = \x. (inl(x) + inr(x)) / sqrt(2)")
    np.testing.assert_allclose(lamq.unitary(isometry), np.vstack([np.eye(2)] * 2) / np.sqrt(2))
    with pytest.raises(lamq.TypeCheckError):
        main(r"term main : qbit * qbit -> qbit (+) qbit = \(x, y). (inl(x) + inr(y)) / sqrt(2)")


@pytest.mark.parametrize(
    ("smaller", "larger"),
    [
        ("#(bit + bit)", "#bit + #bit"),
        ("#(bit * bit)", "#bit * #bit"),
        ("flat (qbit => qbit)", "qbit => qbit"),
        ("qbit => qbit", "qbit -> qbit"),
        ("#(bit -> bit)", "qbit => qbit"),
    ],
)
def test_inclusions_that_fail_are_not_accepted(main, smaller, larger):
    with pytest.raises(lamq.TypeCheckError):
        main(rf"term main : ({smaller}) -> ({larger}) = \x. x")


@pytest.mark.parametrize("engine", ["machine", "reduction"])
def test_new_makes_an_isometry(engine):
    widening = lamq.parse("circ a. (new(ff), a)")
    assert widening.num_qubits == 2
    assert lamq.unitary(widening, engine=engine).tolist() == [[0, 0], [0, 0], [1, 0], [0, 1]]


def test_zero_summands_stay(main, value):
    assert value("three") != value("three_and_zero")
    assert value("had_twice") != value("1 * tt")
    for judgment in "bit = had (had tt)", "qbit = tt + 0 * ()":
        with pytest.raises(lamq.TypeCheckError):
            main(f"term main : {judgment}")


def test_a_zero_summand_can_diverge(paper):
    with pytest.raises(lamq.LimitError):
        lamq.normal_form(paper.parse("tt + 0 * Y_tt"), max_steps=1000)


def test_the_congruence_is_shallow_and_up_to_renaming(value):
    assert value("one_order") != value("other_order")
    assert value("one_order") == value(r"(\a. \y. a + ff) tt + zero")


def test_call_by_basis_shares_and_does_not_clone(main, value):
    assert value("share (3/5 * tt + 4/5 * ff)") == value("3/5 * |00> + 4/5 * |11>")
    for declaration in (
        r"term main : qbit -> qbit * qbit = \x. (x, x)",
        "def main : qbit -o qbit^2 = circ x. (x, x)",
    ):
        with pytest.raises(lamq.TypeCheckError):
            main(declaration)


def test_orthogonality_needs_cross_terms(main):
    exclusive_or = r"\(x, y). if x { y | N y }"
    assert main(f"term main : qbit * bit -> qbit = {exclusive_or}").type
    with pytest.raises(lamq.TypeCheckError):
        main(f"term main : qbit * qbit -> qbit = {exclusive_or}")


@pytest.mark.parametrize(("n", "factor"), [(0, "7/5"), (1, "1"), (2, "35/48")])
def test_a_superposition_of_functions_is_no_function_of_a_superposition(value, n, factor):
    assert value(f"church{n} F tt") == value(f"{factor} * tt")


def test_the_map_to_the_paper_names_files_and_tests_that_exist():
    page = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
    tests = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    for name in re.findall(r"`(test_\w+)`", page):
        assert f"def {name}(" in tests
    for path in re.findall(r"`((?:core|lambda_q)/[\w/.]*)`", page):
        assert (ROOT / "src" / "lamq" / path).exists()
