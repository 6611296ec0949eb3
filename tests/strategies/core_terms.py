"""Closed core terms as source text, and their distributions.

Terms follow simple types, so that they compute something and end, but for a few misfits, which
make them stuck. Their scalars are arbitrary: they are not unitary.
"""

from hypothesis import strategies as st

import lamq
from lamq.core.expressions import Constant
from lamq.core.lowering import lower

_SCALARS = ["2", "0", "-1", "i", "1/sqrt(2)", "-3/5", "(1 + i)", "exp(i*pi/8)"]
# Among them are names that the printer needs for itself.
_NAMES = ["x", "y", "x1", "u", "b", "_", "cos", "r"]
_KINDS = ["bit", "pair", "function", "unit"]


def lowered(text, preamble=""):
    module = lamq.loads(f"{preamble}\nterm main = {text}")
    return lower(Constant(module["main"]._definition))


@st.composite
def sources(draw, kind=None, depth=4):
    def pick(options):
        return draw(st.sampled_from(options))

    def term(kind, scope, depth):
        def part(inner_kind=kind, **bound):
            return f"({term(inner_kind, scope | bound, depth - 1)})"

        if depth <= 0:
            variables = [name for name in scope if scope[name] == kind]
            closed = {"bit": ["tt", "ff", "|+>"], "pair": ["|01>", "|1->"], "unit": ["()"]}
            return pick(variables * 3 + closed.get(kind, [r"\x. x", r"\x. if x { ff | 2 * tt }"]))
        x, y, other = pick(_NAMES), pick(_NAMES), pick(_KINDS)
        constructors = {
            "bit": lambda: f"{pick(['inl', 'inr'])}{part('unit')}",
            "pair": lambda: f"({part('bit')}, {part('bit')})",
            "function": lambda: rf"\{x}. {part('bit', **{x: 'bit'})}",
            "unit": lambda: "()",
        }
        forms = [
            lambda: f"let {x} = {part(other)} in {part(**{x: other})}",
            lambda: f"{part()} {pick('+-')} {part()}",
            lambda: f"{pick(_SCALARS)} * {part()}",
            lambda: f"if {part('bit')} {{ {part()} | {part()} }}",
            lambda: f"let ({x}, {y}') = {part('pair')} in {part(**{x: 'bit', y + chr(39): 'bit'})}",
            lambda: f"{part('unit')}; {part()}",
            lambda: (
                f"match {part('bit')} {{ inl({x}) -> {part(**{x: 'unit'})}, "
                f"inr({y}) -> {part(**{y: 'unit'})} }}"
            ),
            lambda: f"match {part('pair')} {{ |10> -> {part()}, {x} -> {part(**{x: 'pair'})} }}",
            lambda: f"{part('function')} {part('bit')}" if kind == "bit" else part(),
            constructors[kind],
            lambda: term(kind, scope, 0),
        ]
        return pick([*forms, *forms, lambda: pick(["zero", "()", "tt ff"])])()

    return term(kind or pick(_KINDS), {}, depth)


def distributions(kind=None, depth=3):
    return sources(kind, depth).map(lowered)
