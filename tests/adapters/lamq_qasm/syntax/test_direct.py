"""lamq's parser against the reference parser of version 3, and Qiskit's parser of version 2."""

import random
from contextlib import suppress

import pytest
from qiskit import qasm2

from lamq.diagnostics import Source, Span
from lamq.errors import ParseError
from lamq_qasm.syntax import reference
from lamq_qasm.syntax.direct import Parser
from lamq_qasm.syntax.statements import Statement, Text
from qasm_views import TWO, unitary
from qiskit_views import assert_equal, operator
from strategies.damage import damaged
from strategies.qasm_programs import program


def expression(generator, depth, atoms, signs):
    if not depth:
        return generator.choice(atoms)
    left, right = (expression(generator, generator.randrange(depth), atoms, signs) for _ in "lr")
    joined = f"{left}{generator.choice(signs)}{right}"
    return generator.choice([joined, joined, joined, f"-{joined}", f"({joined})", f"cos({joined})"])


def statements(seed):
    generator = random.Random(seed)
    texts = [statement.text for statement in Text(Source("", program(seed, 3)[0]), None).statements]
    texts += ["c[0] = measure $1;", "measure q[0:1] -> c;", "reset q;", "box { x $0; barrier; }"]
    texts += ["ctrl @ gphase(θ) q[-1];", "gate g() a, { gphase(1); pow(2) @ inv @ x() a,; }"]
    texts += ["if (true) { x q; c = measure q; }"]
    atoms = ["2", "07", "1.", ".5e-1", "3e2", "π", "t"]
    signs = ["+", "-", "*", "/", "**", "**-"]
    return texts + [f"rx({expression(generator, 4, atoms, signs)}) q;" for _ in range(20)]


@pytest.mark.parametrize("seed", range(2))
def test_whatever_it_takes_of_version_3_it_parses_as_the_reference_parser_does(seed):
    texts = statements(seed)
    texts += [damaged(text, seed + k) for k, text in enumerate(texts * 8)]
    taken = 0
    for text in dict.fromkeys(texts):
        statement = Statement(text, Span(Source("", text), 0, len(text)))
        try:
            tree = Parser(statement, 3).whole()
        except ParseError:
            continue
        assert without_places([tree]) == without_places(reference.parse(statement)), text
        taken += 1
    assert taken > 100


def without_places(tree):
    """The tree with its leaves as text, so that 1 and 1.0 differ."""
    if isinstance(tree, list):
        return [without_places(part) for part in tree]
    if not hasattr(tree, "span"):
        return repr(tree)
    fields = {name: without_places(part) for name, part in vars(tree).items() if name != "span"}
    return type(tree).__name__, fields


def test_expressions_of_version_2_mean_what_they_do_to_qiskit():
    generator, compared = random.Random(0), 0
    for _ in range(150):
        angle = expression(generator, 3, ["2", "1.5", ".3e1", "pi"], [*"+-*/^", "^-", "*+"])
        text = f"{TWO}gate g(t) a {{ rx({angle.replace('2', 't')}) a; }} qreg q[1]; g(2) q[0];"
        with suppress(qasm2.QASM2ParseError, ArithmeticError, ValueError, TypeError):
            circuit = qasm2.loads(text).data[0].operation.definition
            if abs(circuit.data[0].params[0]) < 100:
                assert_equal(unitary(text), operator(circuit))
                compared += 1
    assert compared > 100
