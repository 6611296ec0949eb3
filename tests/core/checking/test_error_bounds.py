"""A judgment with floats is accepted only within its stated error, however they are nested."""

import itertools
from collections import Counter
from functools import cache

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.quantum_info import random_unitary

import lamq
from lamq.api.loading import Loader
from lamq.core.bounds import Memo, total_error
from lamq.core.checking import search
from strategies.float_judgments import PRELUDE, Definition, mp, program

NEARLY = r"term g : qbit -> qbit = \x. 1.0000000004 * x" + "\n"
ROUNDED = (
    "def g : qbit -o qbit = matrix[[0.7071067814, 0.7071067814], [0.7071067814, -0.7071067814]]\n"
)
TWICE = r"term twice = \f. \x. f (f x)" + "\n"
GATE = "(qbit -> qbit)"


def stated_error(term):
    return total_error(term._in_core.bound, Memo())


@cache
def _prelude():
    return lamq.loads(PRELUDE)


def judged(seed):
    """The outcome for each definition of a program, up to the first that is refused."""
    module, text = _prelude(), ""
    for definition in program(seed):
        text += definition.text + "\n"
        try:
            module = Loader().program(definition.text, "more.lq", parent=module)
        except lamq.TypeCheckError:
            assert not definition.honest, text
            yield "refused, false" if definition.error > 1e-7 else "refused, within the limit"
            return
        stated = stated_error(module[definition.name])
        assert definition.error <= min(stated * (1 + 1e-9) + 1e-100, 1.001e-7), text
        yield "accepted, flawed" if definition.error > 1e-9 else "accepted"


def test_the_stated_error_bounds_the_true_one():
    outcomes = Counter(outcome for seed in range(100, 140) for outcome in judged(seed))
    assert min(outcomes["refused, false"], outcomes["accepted, flawed"]) >= 2, outcomes


def test_the_rules_alone_bound_the_true_error(monkeypatch):
    monkeypatch.setattr(search, "_MOST_INPUTS", 0)
    outcomes = Counter(outcome for seed in range(40, 55) for outcome in judged(seed))
    assert min(outcomes["refused, false"], outcomes["accepted, flawed"]) >= 2, outcomes


FALSE = {
    "Norm": """
        term a[n] : qbit = when n == 0 { tt + 0.00003*ff } else { 3*a[n-1] - 2*tt }
        term main : qbit = a[12]""",
    "Norm over long circuits": r"""
        term g : qbit -> qbit = \x. if x { tt | 1e-11*tt + ff }
        def f : qbit -o qbit = repeat[6000](g)
        def h : qbit -o qbit = repeat[6000](I)
        term main : qbit -> qbit = \x. 30 * f x - 29 * h x""",
    "close redexes": r"term main : qbit = tt + (\x. 0*x) ff + 10^10 * (\x. 0.0000000001*x) ff",
    "composition": NEARLY
    + r"""term h[n] : qbit -> qbit = when n == 0 { g } else { \x. h[n-1] (h[n-1] x) }
        term main : qbit -> qbit = h[14]""",
    "near orthogonality": r"""
        term g : qbit -> qbit = \x. if x { tt | 0.0000000009*tt + ff }
        def main : qbit -o qbit = repeat[10^6](g)""",
    "Church numerals": NEARLY + TWICE + r"term main : qbit -> qbit = twice twice twice twice g",
    "a typed function of gates": NEARLY
    + rf"""term many[n] : {GATE} -> {GATE} =
          when n == 0 {{ \f. f }} else {{ \f. \x. many[n-1] f (many[n-1] f x) }}
        term main : qbit -> qbit = many[14] g""",
    "a gate handed to an argument": NEARLY
    + rf"""term give : ({GATE} -> {GATE}) -> {GATE} = \k. k g
        def many : (qbit -o qbit) -> (qbit -o qbit) = \f. repeat[10^5](f)
        term main : qbit -> qbit = give (\f. many (\u. f) ())""",
    "a wide gate": NEARLY
    + r"""term h[n] : qbit^30 -> qbit^30 =
          when n == 0 { \(a, r). (g a, r) } else { \x. h[n-1] (h[n-1] x) }
        term main : qbit^30 -> qbit^30 = h[14]""",
    "a pure coefficient": r"""
        term f[n] : bit -> bit = when n == 0 { \b. 1.0000000004*b } else { \b. f[n-1] (f[n-1] b) }
        term main : bit = f[14] tt""",
    "a pure phase": r"""
        term f[n] : bit -> bit = when n == 0 { \b. exp(9e-10*i)*b } else { \b. f[n-1] (f[n-1] b) }
        term main : bit = f[14] tt""",
    "slight entanglement": r"""
        term f[n] : qbit * qbit -> qbit * qbit = when n == 0 {
          \(a, b). let (c, d) = RXX[5e-10] (a, b) in (c, d) + 0*(|+>, |+>)
        } else { \p. f[n-1] (f[n-1] p) }
        term main : qbit * qbit = f[20] (tt, tt)""",
    "cancellation": "term main : qbit = tt + 1e20*ff + ff - 1e20*ff",
    "cancellation of exact numbers": "term main : qbit = tt + 10^20*pi*ff + ff - 10^20*pi*ff",
    "a matrix whose exact entries have an inexact norm": """
        def g[b] : qbit -o qbit = matrix[[1/pi, b], [-b, 1/pi]]
        def main : qbit -o qbit = repeat[10^6](g[9479867176/10^10])""",
    "a term whose exact scalars have an inexact norm": r"""
        term g[b] : qbit -> qbit = \x. (\y. 2*y) (if x { tt/2/pi + b*ff | ff/2/pi - b*tt })
        def main : qbit -o qbit = repeat[10^6](g[9479867176/10^10/2])""",
    "an exact multiple of pi": "term main : qbit = pi * 10^11/314159265359 * tt",
    "underflow": r"""
        term up = \x. 1e90*x  term down = \x. 1e-90*x
        term main : qbit = tt + up (up (up (up (down (down (down (down ff)))))))""",
    "functions that rounding sets apart": r"""
        term main : #(qbit -> qbit) = ((\x. exp(0.25*i*pi)*x) + (\x. exp(i*pi/4)*x)) / sqrt(2)""",
    "repeat": ROUNDED + "def main : qbit -o qbit = repeat[10^5](g)",
    "for": ROUNDED + "def main : qbit -o qbit = for j in 0..2000 { g }",
    "ctl and adj": ROUNDED + "def main : qbit^2 -o qbit^2 = repeat[10^5](ctl(adj(g)))",
    "a function of circuits": NEARLY
    + r"""def many : (qbit -o qbit) -> (qbit -o qbit) = \f. repeat[100](f)
        def main : qbit -o qbit = many (many g)""",
    "states side by side": """
        term s : qbit = 1.0000000004*tt
        def r[n] : qbit^(2^n) = when n == 0 { s } else { (r[n-1], r[n-1]) }
        def main : qbit^1024 = r[10]""",
}


@pytest.mark.parametrize("text", FALSE.values(), ids=FALSE)
def test_a_false_judgment_is_refused(text):
    with pytest.raises(lamq.TypeCheckError, match=r"floats|refuted"):
        lamq.loads(text)


def test_a_true_judgment_that_doubles_would_evaluate_wrongly_is_not_accepted():
    with pytest.raises(lamq.TypeCheckError, match="undecided"):
        lamq.loads("term main : qbit = 1e20*tt + tt - 1e20*tt")


def test_the_error_crosses_files_and_later_expressions(tmp_path):
    (tmp_path / "gate.lq").write_text(ROUNDED + "def h : qbit -o qbit = repeat[100](g)")
    (tmp_path / "main.lq").write_text('import "gate.lq"  def main : qbit -o qbit = repeat[9](h)')
    with pytest.raises(lamq.TypeCheckError, match="may add up to"):
        lamq.load(tmp_path / "main.lq")
    with pytest.raises(lamq.TypeCheckError, match="may add up to"):
        lamq.load(tmp_path / "gate.lq").parse("repeat[9](h)")


def test_the_error_crosses_the_operators_of_python():
    term = lamq.loads(ROUNDED)["g"].on([0])
    with pytest.raises(lamq.TypeCheckError, match="may add up to"):
        for _ in range(9):
            term = term >> term


def test_the_matrices_of_an_imported_circuit_count(tmp_path):
    for name, factor in ("good", 1), ("flawed", 1 + 2e-10):
        circuit = QuantumCircuit(2)
        circuit.unitary(random_unitary(4, seed=1).data * factor, [0, 1])
        with (tmp_path / f"{name}.qpy").open("wb") as file:
            qpy.dump(circuit, file)
        text = f'import "{name}.qpy" as g  def main : qbit^2 -o qbit^2 = repeat[10^5](g)'
        (tmp_path / f"{name}.lq").write_text(text)
    assert lamq.load(tmp_path / "good.lq")["main"].num_qubits == 2
    with pytest.raises(lamq.TypeCheckError, match="may add up to"):
        lamq.load(tmp_path / "flawed.lq")


TURN = r"term g : qbit -> qbit = \x. if x { cos(1)*tt + sin(1)*ff | cos(1)*ff - sin(1)*tt }"
HONEST = {
    "named gates at any count": "def main : qbit -o qbit = repeat[10^18](RX[0.3] >> RZ[0.1])",
    "named gates in the core": "term main : qbit -> qbit = repeat[10^7](RX[0.3] >> RZ[0.1])",
    "full precision": TURN + "def main : qbit -o qbit = repeat[10^7](g)",
    "ten digits": "def g : qbit -o qbit = matrix[[0.7071067812, 0.7071067812], "
    "[0.7071067812, -0.7071067812]]  def main : qbit -o qbit = repeat[1000](g)",
    "Church numerals": TURN + TWICE + r"term main : qbit -> qbit = \x. twice twice twice g x",
    "evaluation of a deep circuit": r"""
        def f : qbit -o qbit = for j in 0..40 { RY[0.7 + j] >> RX[1.1 * j] }
        term main : qbit -> qbit = \x. 0.6*x + 0.8*i*adj(f) (Z (f x))""",
    "a bound that doubles at each level": TURN
    + r"""term h[n] : qbit -> qbit = when n == 0 { g } else { \x. if x { h[n-1] tt | h[n-1] ff } }
        term main : qbit -> qbit = h[40]""",
    "a wide recursion": TURN
    + r"""term h[n] : qbit^n -> qbit^n = when n == 1 { g } else {
          \(a, r). if a { (g tt, h[n-1] r) | (g ff, h[n-1] r) } }
        term main : qbit^60 -> qbit^60 = h[60]""",
    "wide sharing": TURN + r"term main : qbit^50 -> qbit^51 = \x. (g tt, x)",
    "a pure result": r"term b : bit = 0.1 * (10 * tt)  term main : bit * bit = (\x. (x, x)) b",
    "a product": TURN + r"term main : qbit * qbit = let (a, b) = SWAP (g tt, g ff) in (a, b)",
    "a long chain": TURN + r"term main : qbit -> qbit = \x. " + "let x = g x in " * 1500 + "x",
}


@pytest.mark.parametrize("text", HONEST.values(), ids=HONEST)
def test_an_honest_program_checks(text):
    assert not lamq.loads(text)["main"]._in_core.exact


def test_a_derivation_states_its_error():
    text = NEARLY + r"term main : qbit -> qbit = \x. g (g (g x))"
    assert "an error of up to 1.2e-09" in str(lamq.loads(text)["main"].derivation())


def test_a_normal_form_does_not_depend_on_the_order_of_its_summands():
    summands = [r"(\x. 0*x) ff", r"10^10 * (\x. 0.0000000001*x) ff", r"(\x. 2e-10*x) ff"]
    for order in itertools.permutations(summands):
        state = lamq.normal_form(lamq.loads("term main = " + " + ".join(order))["main"])
        assert state.amplitude("1") == pytest.approx(1 + 2e-10, abs=1e-15)


def test_a_named_gate_in_doubles_is_within_its_stated_error():
    angles = np.random.default_rng(0).uniform(-7, 7, (60, 3)).tolist()
    for a, b, c in angles:
        for text in f"U[{a}, {b}, {c}]", f"R[{a}, {b}]", f"XXPlusYY[{a}, {b}]":
            term = lamq.parse(text)
            matrix = mp.matrix(lamq.unitary(term, engine="reduction").tolist())
            assert Definition("", "", matrix, True).error <= stated_error(term)
