"""The circuits that particular forms of term compile to."""

import numpy as np
import pytest

import lamq
from lamq.circuit.flat import Block
from lamq.compile.from_term import circuit_of
from lamq.gates import Matrix
from lamq.process import more_frames
from strategies.core_gates import assumed, ket

COUNTER = r"""
term count[n] : qbit^n -> qbit^n =
  when n == 1 { X } else { \(b, r). if b { (|1>, r) | (|0>, count[n-1] r) } }
def twice : (qbit -o qbit) -> (qbit -o qbit) = \f. circ q. f @ f @ q
"""
NEEDLE, OTHER = "|" + "10" * 20 + ">", "|" + "10" * 19 + "01>"
WIDE = ", ".join(f"q{wire}" for wire in range(30))


@more_frames
def compiled(body, inputs, width=None):
    return circuit_of(assumed(f"{COUNTER} term main = {body}", inputs, width or inputs))


def name_of(gate):
    return "matrix" if isinstance(gate, Matrix) else gate.name


def spelt(circuit):
    """Each gate's name, its controls with ! for those on |0⟩, and its targets."""
    return "; ".join(
        " ".join(
            [
                name_of(gate),
                *(f"{'' if value else '!'}{wire}" for wire, value in sorted(controls)),
                *map(str, targets),
            ]
        )
        for gate, targets, controls in circuit.operations
    )


def shape(circuit):
    return [(name_of(gate), len(controls)) for gate, _, controls in circuit.operations]


def by_cases(width, result):
    arms = ", ".join(f"{ket(x, width)} -> {result(x)}" for x in range(2**width))
    return rf"\q. match q {{ {arms} }}"


@pytest.mark.parametrize(
    ("body", "width", "expected"),
    [
        (r"\x. if x { |+> | |-> }", 1, "H 0"),
        (r"\x. if x { tt | i * ff }", 1, "S 0"),
        (r"\x. (\y. 2 * y) (1/2 * x)", 1, ""),
        (r"\x. if x { tt + ff | tt - ff } / sqrt(2)", 1, "H 0"),
        (r"\x. if x { ff + 0 * tt + zero | tt }", 1, "X 0"),
        (r"(\f. \x. f (f (f x))) T", 1, "T 0; T 0; T 0"),
        (r"\x. twice (\u. T) () x", 1, "T 0; T 0"),
        (r"\(c, t). if c { (|0>, t) | (|1>, X t) }", 2, "X 0 1"),
        (r"\(c, t). if c { (c, t) | (c, X t) }", 2, "X 0 1"),
        (r"\(c, t). (c, if (X c) { t | H t })", 2, "H !0 1"),
        (r"\(c, t). if c { (|+>, t) | (|->, Y t) }", 2, "Y 0 1; H 0"),
        (r"\(c, a, b). if c { (|0>, a, b) | (|1>, b, a) }", 3, "SWAP 0 1 2"),
        (r"\q. match q { |101> -> |110>, |110> -> |101>, o -> o }", 3, "SWAP 0 1 2"),
        (r"\q. match q { |010> -> |011>, |011> -> |010>, o -> o }", 3, "X !0 1 2"),
        (r"\q. match q { |010> -> |01+>, |011> -> |01->, o -> o }", 3, "H !0 1 2"),
        (r"\q. match q { |100> -> -|100>, |110> -> -|110>, o -> o }", 3, "Z !2 0"),
        (r"\(a, b, t). (a, b, if (if a { tt | b }) { t | X t })", 3, "X 0 1 2"),
        (by_cases(3, lambda x: ket(x ^ x >> 1, 3)), 3, "X 1 2; X 0 1"),
        (by_cases(3, lambda x: f"exp(i * pi * {x} / 4) * {ket(x, 3)}"), 3, "Z 0; S 1; T 2"),
    ],
)
def test_a_gate_compiles_to_what_one_would_write(body, width, expected):
    assert spelt(compiled(body, width)) == expected


@pytest.mark.parametrize(
    ("body", "inputs", "width", "expected"),
    [
        (r"\x. (x, x)", 1, 2, "X 0 1"),
        (r"\x. (x, |+>)", 1, 2, "H 1"),
        (r"\x. (x, H x)", 1, 2, "X 0 1; H 1"),
        (r"\x. if x { |000> | |111> }", 1, 3, "X 0 1; X 0 2"),
        (r"\(a, b). (a, b, if a { tt | b })", 2, 3, "X 0 1 2"),
        ("(|000> + |111>) / sqrt(2)", 0, 3, "H 0; X 0 1; X 0 2"),
    ],
)
def test_isometries_and_states_get_fresh_wires(body, inputs, width, expected):
    circuit = compiled(body, inputs, width)
    assert (spelt(circuit), circuit.inputs) == (expected, inputs)


def test_rearranged_variables_cost_no_gate():
    circuit = compiled(r"\(c, a, b). if c { (b, |0>, a) | (b, |1>, a) }", 3)
    assert (circuit.operations, circuit.order) == ((), (2, 0, 1))


def test_a_call_is_a_named_block():
    block, _, controls = compiled("count[30]", 30).operations[0].gate.body.operations[0]
    assert isinstance(block, Block) and (block.name, controls) == ("count_29", ((0, True),))


def test_a_wide_counter_has_one_gate_for_each_wire():
    assert shape(compiled("count[30]", 30).flattened()) == [("X", k) for k in range(29, -1, -1)]


@pytest.mark.parametrize(
    ("arms", "expected"),
    [
        (f"{NEEDLE} -> -{NEEDLE}, o -> o", [("Z", 39)]),
        (f"{NEEDLE} -> {OTHER}, {OTHER} -> {NEEDLE}, o -> o", [("SWAP", 38)]),
        (f"{NEEDLE} -> -ghz[40] {NEEDLE}, o -> ghz[40] o", [("Z", 39), ("ghz_40", 0)]),
        (
            f"{NEEDLE} -> 3/5 * {NEEDLE} + 4/5 * {OTHER}, o -> match o"
            f" {{ {OTHER} -> 4/5 * {NEEDLE} - 3/5 * {OTHER}, p -> p }}",
            [("X", 1), ("matrix", 39), ("X", 1)],
        ),
    ],
    ids=["phase", "exchange", "call", "rotation"],
)
def test_a_few_kets_of_a_wide_register_take_one_multi_controlled_gate(arms, expected):
    assert shape(compiled(rf"\q. match q {{ {arms} }}", 40)) == expected


def test_a_wide_conjunction_is_one_gate():
    test = "q0"
    for wire in range(1, 30):
        test = f"(if {test} {{ tt | q{wire} }})"
    assert shape(compiled(rf"\({WIDE}, t). ({WIDE}, if {test} {{ t | X t }})", 31)) == [("X", 30)]


def test_arms_that_make_one_call_share_it():
    arms = (f"|{a}{b}> -> (|{a}>, |{b}>, {'ghz[30]' * (a == b)} r)" for a in "01" for b in "01")
    body = rf"\(a, b, r). match (a, b) {{ {', '.join(arms)} }}"
    assert shape(compiled(body, 32)) == [("X", 1), ("ghz_30", 1), ("X", 1)]


def test_arms_of_nested_matches_share_a_call_too():
    arms = [f"(|{a}>, |{b}>, {'ghz[30]' * (a == b)} r)" for a in "01" for b in "01"]
    body = r"\(a, b, r). if a {{ if b {{ {} | {} }} | if b {{ {} | {} }} }}".format(*arms)
    assert shape(compiled(body, 32)) == [("X", 1), ("ghz_30", 1), ("X", 1)]


def test_a_subcircuit_may_be_controlled_by_what_a_match_returns():
    arms = (f"((|0>, r) {sign} (|1>, ghz[30] r)) / sqrt(2)" for sign in "+-")
    body = rf"\(c, r). if c {{ {' | '.join(arms)} }}"
    assert shape(compiled(body, 31)) == [("H", 0), ("ghz_30", 1)]


def test_a_table_on_two_qubits_leaves_the_others_alone():
    def result(x):
        return " + ".join(f"{'-' * (x == y)}1/2 * {ket(y, 2)}" for y in range(4))

    body = rf"\(a, b, r). let (a, b) = ({by_cases(2, result)}) (a, b) in (a, b, ghz[30] r)"
    wide = [operation for operation in compiled(body, 32).operations if max(operation.wires) > 1]
    assert [operation.gate.name for operation in wide] == ["ghz_30"]


def test_a_term_that_discards_a_state_compiles_by_reduction():
    assert spelt(compiled(r"\x. (\y. H x) |+> / sqrt(2)", 1)) == "H 0"


def test_a_wide_term_with_no_structure_is_refused():
    flipped = ", ".join(f"X q{wire}" for wire in range(30))
    with pytest.raises(lamq.LimitError, match="no structure"):
        compiled(rf"\({WIDE}). 3/5 * ({WIDE}) + 4/5 * i * ({flipped})", 30)


@pytest.mark.parametrize("body", ["1.0 * x", "exp(1e-13 * i) * x", "if x { tt + 1e-17 * ff | ff }"])
def test_floats_that_round_to_exact_gates_do_not_pass_for_exact(body):
    gate = lamq.loads(rf"term main : qbit -> qbit = \x. {body}")["main"]
    assert not lamq.equivalent(gate, lamq.parse("I")).exact
    assert not lamq.normal_form(lamq.ctl(gate), "10").exact
    assert not lamq.normal_form(lamq.adj(gate), "0").exact


@pytest.mark.parametrize("scale", ["1e4", "1e8", "10^8"])
def test_a_tiny_summand_that_is_scaled_up_again_is_kept(scale):
    inner = f"cos(1e-6)/{scale} * x + i*sin(1e-6)/{scale} * X x"
    term = lamq.loads(rf"term main : qbit -> qbit = \x. {scale} * Z ({inner})")["main"]
    c, s = np.cos(1e-6), 1j * np.sin(1e-6)
    np.testing.assert_allclose(lamq.unitary(term), [[c, s], [-s, -c]], rtol=0, atol=1e-12)
