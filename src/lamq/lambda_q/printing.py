"""Prints the types and terms of λ_Q. In source notation, an unchecked term parses back."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import assert_never

from lamq.angles import Angle, Call, Parameter
from lamq.core import expressions as core
from lamq.gates import Gate, Matrix
from lamq.lambda_q import terms, types
from lamq.notation import Notation, latex_name, quoted, write
from lamq.scalars import ZERO, Scalar
from lamq.scalars.printing import show_factor, show_scalar

Namer = Callable[[terms.Definition | core.Definition], str]

_OPEN, _CHAIN, _AT, _PLACED, _APPLIED = range(5)
_PER_LINE = 10
# The names of parameters that need no quotes.
_BARE = re.compile(r"[\w']+(?:\[(?:0|[1-9][0-9]{0,8})\])*")
_ATOMIC = re.compile(r"\$?[\w'.\[\]]+")


def _word(word: str, notation: Notation) -> str:
    return write(notation, "word", word.replace("_", r"\_") if notation == "latex" else word)


def show_type(shown: types.Type, notation: Notation = "unicode", level: int = 0) -> str:
    def joined(operator: str, own: int, *parts: types.Type) -> str:
        texts = [show_type(part, notation, own + 1) for part in parts[:-1]]
        texts.append(show_type(parts[-1], notation, own))
        text = write(notation, operator, "", "").join(texts)
        return f"({text})" if level > own else text

    def raised(base: str, count: int) -> str:
        return write(notation, "power", _word(base, notation), count)

    match shown:
        case types.Tensor(parts) if shown.is_register:
            return raised("qbit", len(parts))
        case types.Tensor(parts):
            last = max(k for k, part in enumerate(parts) if part != types.QBIT) + 1
            return joined("tensor", 1, *parts[:last], types.tensor(parts[last:]))
        case types.Product(left, right):
            count = types.bit_count(shown) or 0
            if types.components(shown, count) == [types.BIT] * count:
                return raised("bit", count)
            return joined("product", 1, left, right)
        case types.Arrow(domain, codomain):
            return joined("pure arrow", 0, domain, codomain)
        case types.Circ(domain, codomain):
            return joined("circuit arrow", 0, domain, codomain)
        case types.Qbit() | types.Bit() | types.Unit():
            return _word(type(shown).__name__.lower(), notation)
    assert_never(shown)


def show_term(
    term: terms.Term,
    notation: Notation = "unicode",
    name_of: Namer = lambda definition: definition.name,
    rename: Callable[[str], str] = str,
) -> str:
    """`name_of` names the definitions that the term mentions, and `rename` its variables."""
    return _Printer(notation, name_of, rename).show(term)


def show_angle(angle: Angle, notation: Notation = "unicode") -> str:
    if not angle.terms:
        return show_scalar(angle.constant, notation)
    times = write(notation, "times")
    summands = []
    for unknown, coefficient in angle.terms:
        text, factor = _show_unknown(unknown, notation), show_factor(coefficient, notation)
        if factor != "1" and isinstance(unknown, Call) and unknown.function in ("*", "/"):
            text = f"({text})"
        summands.append({"1": "", "-1": "-"}.get(factor, factor + times) + text)
    if angle.constant != ZERO:
        summands.append(show_factor(angle.constant, notation))
    rest = [f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in summands[1:]]
    return "".join([summands[0], *rest])


def _show_unknown(unknown: Parameter | Call, notation: Notation) -> str:
    if isinstance(unknown, Parameter):
        if notation == "latex":
            return latex_name(unknown.name)
        string = quoted(unknown.name)
        return "$" + (unknown.name if _BARE.fullmatch(string[1:-1]) else string)
    arguments = [show_angle(argument, notation) for argument in unknown.arguments]
    if len(arguments) == 1:
        return f"{_word(unknown.function, notation)}({arguments[0]})"
    left, right = [text if _ATOMIC.fullmatch(text) else f"({text})" for text in arguments]
    if notation != "latex":
        return left + unknown.function + right
    forms = {"*": rf"{left}\cdot {right}", "^": f"{{{left}}}^{{{right}}}"}
    return forms.get(unknown.function, f"{left}/{right}")


def _links(chain: terms.Chain) -> Iterator[terms.Term]:
    for part in chain.parts:
        yield from _links(part) if isinstance(part, terms.Chain) else (part,)


@dataclass(frozen=True)
class _Printer:
    notation: Notation
    name_of: Namer
    rename: Callable[[str], str]

    def symbol(self, name: str, *parts: str) -> str:
        return write(self.notation, name, *parts)

    def name(self, text: str) -> str:
        return latex_name(text) if self.notation == "latex" else text

    def words(self, *pieces: str) -> str:
        return self.symbol("space").join(pieces)

    def word(self, text: str) -> str:
        return _word(text, self.notation)

    def listed(self, texts: Sequence[str]) -> str:
        if len(texts) <= _PER_LINE or self.notation != "source":
            return ", ".join(texts)
        rows = range(0, len(texts), _PER_LINE)
        return ",\n    ".join(", ".join(texts[start : start + _PER_LINE]) for start in rows)

    def numbers(self, values: Sequence[Scalar]) -> str:
        return f"[{', '.join([show_scalar(value, self.notation) for value in values])}]"

    def angles(self, angles: Sequence[Angle]) -> str:
        return f"[{', '.join([show_angle(angle, self.notation) for angle in angles])}]"

    def call(self, head: str, argument: terms.Term) -> str:
        text = self.show(argument)
        return head + (text if isinstance(argument, terms.Tuple) else f"({text})")

    def show(self, term: terms.Term, level: int = _OPEN) -> str:
        text, own = self.form(term)
        return f"({text})" if own < level else text

    def form(self, term: terms.Term) -> tuple[str, int]:
        match term:
            case terms.CircuitApplication(circuit, argument):
                left, right = self.show(circuit, _PLACED), self.show(argument, _AT)
                return f"{left} {self.symbol('at')} {right}", _AT
            case terms.On(circuit, wires):
                listed = self.listed([str(wire) for wire in wires]) or "0..0"
                return self.words(
                    self.show(circuit, _PLACED), self.word("on"), f"[{listed}]"
                ), _PLACED
            case terms.Chain():
                return self.chain(list(_links(term)))
            case terms.Lambda(pattern, body) | terms.Closure(pattern, body):
                binder = "classical binder" if isinstance(term, terms.Lambda) else "circuit binder"
                head, inside = self.symbol(binder, self.pattern(pattern)), self.show(body)
                return head + inside if inside[0] == "\n" else self.words(head, inside), _OPEN
            case terms.Let():
                return self.let(term), _OPEN
            case terms.Regroup(inner):
                return self.form(inner)
            # The other forms never need brackets, since arguments always get their own.
            case terms.Variable(name):
                return self.name(self.rename(name)), _APPLIED
            case terms.Tuple(parts):
                return f"({self.listed([self.show(part) for part in parts])})", _APPLIED
            case terms.Primitive(gate):
                return self.gate(gate), _APPLIED
            case terms.Control(circuit, on_one):
                return self.call(self.word("ctl" if on_one else "nctl"), circuit), _APPLIED
            case terms.Reference(definition) | terms.CoreTerm(definition):
                return self.name(self.name_of(definition)), _APPLIED
            case terms.Application(function, argument):
                return self.call(self.show(function, _APPLIED), argument), _APPLIED
            case terms.Void():
                return "()", _APPLIED
            case terms.Boolean(side):
                return self.word(("tt", "ff")[side]), _APPLIED
            case terms.Ket(symbols):
                return self.symbol("ket", symbols), _APPLIED
            case terms.If(test, on_tt, on_ff):
                branches = self.symbol("branches", self.show(on_tt), self.show(on_ff))
                return self.words(self.word("if"), self.show(test), branches), _APPLIED
            case terms.Projection(side, pair):
                return self.call(self.word(("fst", "snd")[side]), pair), _APPLIED
            case terms.New(bit):
                return self.call(self.word("new"), bit), _APPLIED
            case terms.Adjoint(circuit):
                return self.call(self.word("adj"), circuit), _APPLIED
            case terms.Repeat(count, circuit):
                return self.call(f"{self.word('repeat')}[{count}]", circuit), _APPLIED
            case terms.Phase(angle, circuit):
                return self.call(self.word("phase") + self.angles([angle]), circuit), _APPLIED
            case terms.Parallel(parts):
                return self.call(self.word("par"), terms.Tuple(parts)), _APPLIED
            case terms.Oracle(function, as_phase):
                return self.call(
                    self.word("phase_oracle" if as_phase else "oracle"), function
                ), _APPLIED
            case terms.Box(circuit, keyword):
                return self.call(self.word(keyword), circuit), _APPLIED
            case terms.Ascription(inner, stated):
                return f"({self.show(inner)} : {show_type(stated, self.notation)})", _APPLIED
        assert_never(term)

    def gate(self, gate: Gate | Matrix) -> str:
        if isinstance(gate, Matrix):
            separator = ",\n    " if self.notation == "source" and gate.width > 1 else ", "
            return f"{self.word('matrix')}[{separator.join(map(self.numbers, gate.rows))}]"
        text = self.word(gate.name) + (self.angles(gate.angles) if gate.angles else "")
        return f"{self.word('adj')}({text})" if gate.adjoint else text

    def chain(self, links: list[terms.Term]) -> tuple[str, int]:
        if not links:
            empty = "for j in 0..0 { I }" if self.notation == "source" else self.word("id")
            return empty, _APPLIED
        if len(links) == 1:
            if self.notation == "source" and isinstance(links[0], terms.Closure):
                # Alone, its pattern would have to follow the grouping of a declared type.
                return self.call("box", links[0]), _APPLIED
            return self.form(links[0])
        texts = [self.show(link, _AT) for link in links]
        if self.notation == "source" and sum(map(len, texts)) > 60:
            return "\n  " + "\n  >> ".join(texts), _CHAIN
        return f" {self.symbol('then')} ".join(texts), _CHAIN

    def let(self, term: terms.Let) -> str:
        opening, closing = self.word("let"), self.word("in")
        show, rename = cache(self.show), cache(lambda name: self.name(self.rename(name)))
        space, at, lines = self.symbol("space"), self.symbol("at"), []
        for link in term.links:
            if isinstance(link, terms.InPlace):
                names = link.names
                left = f"({self.listed([*map(rename, names)])})" if names[1:] else rename(names[0])
                right = f"{show(link.gate, _PLACED)} {at} {left}"
            else:
                left, right = self.pattern(link[0]), self.show(link[1])
            lines.append(f"{opening}{space}{left} = {right}{space}{closing}")
        lines.append(self.show(term.body))
        return "\n  " + "\n  ".join(lines) if self.notation == "source" else self.words(*lines)

    def pattern(self, pattern: terms.Pattern) -> str:
        if isinstance(pattern, terms.TuplePattern):
            return f"({self.listed([self.pattern(part) for part in pattern.parts])})"
        name = self.name(self.rename(pattern.name))
        if pattern.type is None or self.notation != "source":
            return name
        return f"({name} : {show_type(pattern.type, 'source')})"
