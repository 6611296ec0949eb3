"""Expressions, with their sugar put back only where it reads back as the same term."""

import re
from collections.abc import Callable
from enum import IntEnum
from typing import assert_never

from lamq.core.expressions import (
    GENERATED,
    Addition,
    Application,
    Ascription,
    Constant,
    Definition,
    Expression,
    Injection,
    KetMatch,
    Lambda,
    LetPair,
    Match,
    Pair,
    Scaling,
    Sequence,
    Variable,
    Void,
)
from lamq.core.printing.names import Names
from lamq.core.printing.types import show_type
from lamq.notation import Notation, latex_name, write
from lamq.scalars import MINUS_ONE, rational, sqrt
from lamq.scalars.printing import show_factor

# Stands for a part that is left out.
OMITTED = Void()

_CALL = re.compile(r"[\w']+(\[[^\]]*\]|\([^ ]*\))*")
_ROOT_HALF = sqrt(rational(1, 2))


class Level(IntEnum):
    """How tightly a phrase binds."""

    BINDER = 0
    SEQUENCE = 1
    SUM = 2
    PRODUCT = 3
    CHOICE = 4
    APPLICATION = 5
    ATOM = 6


def show_expression(
    expression: Expression,
    notation: Notation = "unicode",
    name_of: Callable[[Definition], str] = lambda definition: definition.name,
    *,
    context: Level = Level.BINDER,
) -> str:
    """The expression, in brackets if it binds less tightly than `context`."""
    return _Printer(expression, notation, name_of).show(expression, context)


def _qubit(expression: Expression) -> str | None:
    match expression:
        case Injection(side, Void() as inner) if inner is not OMITTED:
            return "01"[side]
        case Addition((Scaling(first, on_tt), Scaling(second, on_ff))) if first == _ROOT_HALF:
            if (_qubit(on_tt), _qubit(on_ff)) == ("0", "1"):
                return "+" if second == first else "-" if second == -first else None
    return None


def _components(expression: Expression) -> list[Expression]:
    parts = []
    while isinstance(expression, Pair):
        parts.append(expression.left)
        expression = expression.right
    return [*parts, expression]


class _Printer:
    def __init__(
        self, whole: Expression, notation: Notation, name_of: Callable[[Definition], str]
    ) -> None:
        self._notation = notation
        self._name_of = name_of
        self._names = Names(whole, name_of)

    def show(self, expression: Expression, context: Level = Level.BINDER) -> str:
        level, text = self._phrase(expression)
        return f"({text})" if level < context else text

    def _write(self, phrase: str, *parts: str) -> str:
        return write(self._notation, phrase, *parts)

    def _text(self, name: str) -> str:
        return latex_name(name) if self._notation == "latex" else name

    def _name(self, name: str) -> str:
        return self._text(self._names.shown(name))

    def _phrase(self, expression: Expression) -> tuple[Level, str]:
        match expression:
            case Lambda():
                return Level.BINDER, self._write("lambda", *self._abstraction(expression))
            case LetPair():
                return Level.BINDER, self._lets(expression)
            case Application() if _reads_as_let(expression):
                return Level.BINDER, self._lets(expression)
            case Application(function, argument):
                sides = self.show(function, Level.APPLICATION), self.show(argument, Level.ATOM)
                return Level.APPLICATION, self._write("application", *sides)
            case Sequence(first, rest):
                sides = self.show(first, Level.SUM), self.show(rest, Level.SEQUENCE)
                return Level.SEQUENCE, self._write("sequence", *sides)
            case Match() | KetMatch():
                return Level.CHOICE, self._choice(expression)
            case Addition((only,)):
                return self._phrase(only)
            case Addition(summands) if summands and not _qubit(expression):
                return Level.SUM, self._sum(summands)
            case Scaling(scalar, inner) if scalar == MINUS_ONE:
                return Level.PRODUCT, "-" + self.show(inner, Level.APPLICATION)
            case Scaling(scalar, inner):
                sides = show_factor(scalar, self._notation), self.show(inner, Level.APPLICATION)
                return Level.PRODUCT, self._write("scaling", *sides)
            case Injection(side, inner) if not _qubit(expression):
                return Level.APPLICATION, self._injection(side, self.show(inner))
            case Injection(side):
                return Level.ATOM, self._write("word", ("tt", "ff")[side])
            case Variable(name):
                return Level.ATOM, self._name(name)
            case Constant(definition):
                # A circuit within a term goes by its source, such as `H >> S`.
                text = self._text(name := self._name_of(definition))
                return Level.ATOM, text if _CALL.fullmatch(name) else f"({text})"
            case Ascription(inner, type):
                return Level.ATOM, f"({self.show(inner)} : {show_type(type, self._notation)})"
            case Addition(()):
                return Level.ATOM, self._write("zero")
            case Void():
                return Level.ATOM, self._write("ellipsis") if expression is OMITTED else "()"
            case Pair() | Addition():
                return Level.ATOM, self._tuple(_components(expression))
        assert_never(expression)

    def _tuple(self, parts: list[Expression]) -> str:
        symbols = "".join(_qubit(part) or "" for part in parts)
        if len(symbols) == len(parts):
            return self._write("core ket", symbols)
        return f"({', '.join([self.show(part) for part in parts])})"

    def _injection(self, side: int, inner: str) -> str:
        return f"{self._write('word', ('inl', 'inr')[side])}({inner})"

    def _sum(self, summands: tuple[Expression, ...]) -> str:
        pieces = [self.show(summands[0], Level.PRODUCT)]
        for summand in summands[1:]:
            # Only (−1)·r is a subtraction: `t - a * r` is another raw sum than `t + -a * r`.
            if isinstance(summand, Scaling) and summand.scalar == MINUS_ONE:
                pieces += "-", self.show(summand.inner, Level.PRODUCT)
            else:
                pieces += "+", self.show(summand, Level.PRODUCT)
        return " ".join(pieces)

    def _abstraction(self, abstraction: Lambda) -> tuple[str, str]:
        if abstraction.annotation is not None:
            annotation = show_type(abstraction.annotation, self._notation)
            return f"({self._name(abstraction.name)} : {annotation})", self.show(abstraction.body)
        pattern, body = self._pattern([abstraction.name], abstraction.body)
        return pattern, self.show(body)

    def _pattern(self, names: list[str], body: Expression) -> tuple[str, Expression]:
        """Fold into a pattern the lets that only take its last, generated, name apart."""
        while (
            isinstance(body, LetPair)
            and isinstance(body.value, Variable)
            and body.value.name == names[-1]
            and names[-1].startswith(GENERATED)
            and (
                names[-1] in (body.left_name, body.right_name)
                or not self._names.occurs(names[-1], body.body)
            )
            and len({*names[:-1], body.left_name, body.right_name}) == len(names) + 1
        ):
            names[-1:], body = (body.left_name, body.right_name), body.body
        text = ", ".join(map(self._name, names))
        return f"({text})" if len(names) > 1 else text, body

    def _lets(self, expression: Expression) -> str:
        pieces: list[str] = []
        while True:
            match expression:
                case LetPair(left_name, right_name, value, body):
                    pattern, expression = self._pattern([left_name, right_name], body)
                case Application(Lambda(name, body, None), value):
                    pattern, expression = self._name(name), body
                case _:
                    return "".join(pieces) + self.show(expression)
            pieces.append(self._write("let", pattern, self.show(value, Level.SEQUENCE)))

    def _choice(self, choice: Match | KetMatch) -> str:
        scrutinee = self.show(choice.scrutinee, Level.APPLICATION)
        if isinstance(choice, KetMatch):
            arms = [(self._write("core ket", bits), arm) for bits, arm in choice.arms]
            arms += [(self._name(choice.default[0]), choice.default[1])] if choice.default else []
        else:
            sides = (choice.left_name, choice.left), (choice.right_name, choice.right)
            on_tt, on_ff = (self._branch(name, arm) for name, arm in sides)
            if on_tt is not None and on_ff is not None:
                return self._write("if", scrutinee, self.show(on_tt), self.show(on_ff))
            arms = [
                (self._injection(side, self._name(name)), arm)
                for side, (name, arm) in enumerate(sides)
            ]
        shown = [self._write("arm", pattern, self.show(arm)) for pattern, arm in arms]
        return self._write("match", scrutinee, ", ".join(shown))

    def _branch(self, name: str, arm: Expression) -> Expression | None:
        """What follows `x;` in an arm of the form that `if` abbreviates."""
        match arm:
            case Sequence(Variable(first), rest) if first == name:
                return None if self._names.occurs(name, rest) else rest
        return None


def _reads_as_let(application: Application) -> bool:
    """Whether a redex names the result of a computation, or begins a chain of bindings."""
    match application:
        case Application(Lambda(_, LetPair(value=Variable(used)), None) as function) if (
            used == function.name
        ):
            return False
        case Application(Lambda(_, LetPair() | Application(Lambda()), None)):
            return True
        case Application(Lambda(annotation=None), argument):
            return isinstance(argument, Application)
    return False
