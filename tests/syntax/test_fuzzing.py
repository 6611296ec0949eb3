"""Any text gives a result or a `LamqError`."""

import random
import re
from contextlib import suppress
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

import lamq
from lamq.notation import KEYWORDS
from lamq.syntax.names import PREDEFINED

ROOT = Path(__file__).parents[2]
SEEDS = [*sorted(ROOT.glob("examples/*.lq")), *sorted(ROOT.glob("tests/messages/*.lq"))]
TOKEN = re.compile(r"//.*|\"[^\"]*\"|\$\w+|\|[01+-]+>|[\w']+|->|-o|=>|>>|\.\.|==|\S")
MARKS = """
    ( ) [ ] { } , . .. : ; = | + - * / % ^ @ >> -> -o => # \\ (x) (+) √ ⊗ () 0 1 2 0.5 1e300 |0>
    |+1> $a $θ[1] "XZ" "" [[0,1],[1,0]] [] pauli pauli_rotation
"""
WORDS = [*sorted(KEYWORDS | PREDEFINED), *MARKS.split() * 2]


def survives(text):
    """Load the text and do with each definition what users would; say whether it loaded."""
    try:
        module = lamq.loads(text)
    except lamq.LamqError as error:
        assert str(error)
        return False
    for term in list(module.values())[-2:]:
        assert lamq.loads(term.source())["main"].type == term.type
        with suppress(lamq.LamqError):
            if (term.num_qubits or 0) <= 6:
                str(lamq.normal_form(term, max_steps=2000))
    return True


def mutated(rng):
    tokens = [t for t in TOKEN.findall(rng.choice(SEEDS).read_text("utf-8")) if t[:2] != "//"]
    starts = [k for k, token in enumerate(tokens) if token in ("def", "term")]
    tokens = tokens[: rng.choice([*starts[1:5], 120])]
    for _ in range(rng.randint(1, 2)):
        place = rng.randrange(len(tokens) + 1)
        alike = [t for t in tokens + WORDS if t.isalnum() == "".join(tokens[place:][:1]).isalnum()]
        removed, added = rng.choice([(1, 1), (1, 1), (1, 1), (0, 1), (1, 0)])
        tokens[place : place + removed] = rng.choices(alike, k=added)
    return " ".join(tokens)


def test_damaged_programs():
    loaded = [survives(mutated(random.Random(seed))) for seed in range(600)]
    assert 0 < sum(loaded) < len(loaded)


@settings(max_examples=150)
@given(st.text() | st.lists(st.sampled_from(WORDS)).map(" ".join))
def test_arbitrary_text(text):
    for head in "", "term t = ", "def f : qbit^2 -o qbit^2 = ", "def f : ":
        survives(head + text)
    with suppress(lamq.LamqError):
        lamq.parse(text)
