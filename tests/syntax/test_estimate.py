"""An expansion far past the limit is refused without being made, and no other one is."""

import random

import pytest

import lamq
from lamq.limits import Limit
from lamq.syntax import context

GATE = "def main : qbit^3 -o qbit^3 = "


def number(rng, names, depth=2):
    if depth == 0 or rng.random() < 0.4:
        return rng.choice([*names, "1", "2"])
    a, b = number(rng, names, depth - 1), number(rng, names, depth - 1)
    return rng.choice(
        [f"({a} + {b}) % 4", f"(({a}) * {b} % 3)", f"when {a} < 2 {{ {b} }} else {{ 0 }}"]
    )


def circuit(rng, names, templates, depth=3):
    def inner(*more):
        return circuit(rng, [*names, *more], templates, depth - 1)

    a, b = number(rng, names), number(rng, names)
    leaves = [f"P[cos({a}) / (1 + {b})] on [({a}) % 3]", "RCCX on [0..3]", "circ (x, y). (y, x)"]
    leaves += [f"{name}[{a}]" for name in templates]
    if depth == 0:
        return f"({rng.choice(leaves)})"
    return rng.choice(
        [
            lambda: f"for j{depth} in {a}..({b}) + 3 {{ {inner(f'j{depth}')} }}",
            lambda: f"when {a} == {b} {{ {inner()} }} else {{ {inner()} }}",
            lambda: f"({inner()} >> {inner()})",
            lambda: f"(let g = ({inner()} : qbit^3 -o qbit^3) in adj(g))",
        ]
    )()


def program(rng):
    core = r"\(x, r). let y = exp(i * (n + 1)) * H x in if y { (tt, r) | (ff, r) }"
    lines = [f"term t[n] : qbit^3 -> qbit^3 = when n == 0 {{ {core} }} else {{ \\q. t[n-1] q }}"]
    lines += [f"def f[n] : qbit^3 -o qbit^3 = {circuit(rng, ['n'], ['t'], 2)}"]
    return "\n".join([*lines, f"{GATE}for k in 0..3 {{ {circuit(rng, ['k'], ['t', 'f'])} }}"])


@pytest.fixture
def budgets(monkeypatch):
    """Those of the loads that follow."""
    made = []
    monkeypatch.setattr(
        "lamq.syntax.program.Budget", lambda: made.append(context.Budget()) or made[-1]
    )
    return made


@pytest.mark.parametrize("seed", range(18))
def test_a_program_that_just_fits_is_accepted(seed, budgets, monkeypatch):
    text = program(random.Random(seed))
    lamq.loads(text)
    needed = budgets[0].spent
    monkeypatch.setattr(context, "_LONG_EXPANSION", seed % 3 * 20)
    monkeypatch.setattr(context, "EXPANSION", Limit(needed, "terms"))
    lamq.loads(text)
    monkeypatch.setattr(context, "EXPANSION", Limit(needed - 1, "terms"))
    with pytest.raises(lamq.LimitError):
        lamq.loads(text)


@pytest.mark.parametrize(
    "text",
    [
        "def main : qbit^5000 -o qbit^5000 = fourier[5000]",
        "def main : qbit^999 -o qbit^999 = for j in 1..999 { fourier[j] on [0..j] }",
        GATE + "for j in 1..5000 { when j > 9 { for k in 0..j { X on [0] } } else { CCX } }",
        GATE + "for j in 0..10^6 { when j % 2 == 0 { CCX } else { CCZ } }",
        r"term t[n] = when n > 2^30 { tt } else { (t[2*n], t[2*n + 1]) } term main = t[1]",
    ],
)
def test_a_program_far_past_the_limit_is_not_expanded(text, budgets):
    with pytest.raises(lamq.LimitError, match="loops and templates"):
        lamq.loads(text)
    assert budgets[0].spent < context.EXPANSION.most * 0.6
