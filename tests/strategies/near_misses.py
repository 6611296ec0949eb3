"""Core judgments as text: terms built to have their type, with a slip made here and there."""

import random
from itertools import product

from hypothesis import strategies as st

from lamq.core.printing import show_type
from lamq.core.types import (
    BIT,
    QBIT,
    UNIT,
    Flat,
    Product,
    PureArrow,
    Sharp,
    Sum,
    Unit,
    UnitaryArrow,
    tensor,
)
from strategies.membership import FUNCTIONS

PRELUDE = r"""
term had : qbit -> qbit = \x. if x { |+> | |-> }
term neg : qbit -> qbit = \x. if x { ff | tt }
term flip : bit -> qbit = \x. if x { ff | tt }
term erase : bit -> qbit = \x. tt
term cnot : qbit^2 -> qbit^2 = \(c, t). if c { (tt, t) | (ff, neg t) }
term F : qbit => qbit = 3/5 * (\x. 5/6 * x) + 4/5 * (\x. 5/8 * x)
term same = \x. x
"""

_ORTHOGONAL = [
    ("tt", "ff"),
    ("ff", "tt"),
    ("|+>", "|->"),
    ("(had ff)", "|+>"),
    ("(-ff)", "(neg ff)"),
]
_STATES = ["tt", "ff", "|+>", "|->", "(had tt)", "(tt + 0 * ff)", "(0.6 * tt + 0.8 * i * ff)"]
_WEIGHTS = [("1/sqrt(2)", "1/sqrt(2)"), ("1/sqrt(2)", "-1/sqrt(2)"), ("3/5", "4/5*i"), ("1", "0")]
_PHASES = ["-1", "i", "exp(i*pi/4)"]
_BAD_SCALARS = ["1/2", "2", "0", "1/sqrt(2)", "1"]


class _Writer:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self._slip = self.rng.choice([0, 0.03, 0.08, 0.2])
        self._names = 0

    def slips(self):
        return self.rng.random() < self._slip

    def name(self, stem="v"):
        """Now and then one that is in use, which it then hides."""
        self._names += 1
        return f"{stem}{self.rng.randrange(self._names) if self.slips() else self._names}"

    def scalar(self, right):
        return f"({self.rng.choice(_BAD_SCALARS) if self.slips() else right})"

    def summed(self, first, second):
        a, b = map(self.scalar, self.rng.choice(_WEIGHTS))
        return f"({a} * {first} + {b} * {second})"


class _Registers(_Writer):
    """Isometries between registers. A wire is a term of some width, to be used just once."""

    def judgment(self):
        rng = self.rng
        self._gates = ["had", "neg", "same", "F", "X", "S"]
        self._tests, types, binders = [], [], ""
        if rng.random() < 0.3:
            kind = rng.choice(["qbit -> qbit"] * 4 + ["qbit => qbit", "bit -> qbit", "bit"])
            types, binders = [f"({kind})"], r"\f. "
            (self._tests if kind == "bit" else self._gates).extend(["f"] * 4)
        width = rng.randint(1, 3)
        wires = [("q", width)] + [self._state() for _ in range(rng.random() < 0.3)]
        domain = " * ".join(["qbit"] * width) if rng.random() < 0.2 else f"qbit^{width}"
        result = f"qbit^{sum(w for _, w in wires)}"
        if rng.random() < 0.15:
            wires, result = [*wires, ("q", width)], f"{result} (x) qbit^{width}"
            body = f"({self._register(wires[:-1], 2)}, {self._register(wires[-1:], 1)})"
        else:
            body = self._register(wires, rng.randint(2, 4))
        arrow = " => " if "(qbit => qbit)" in types else " -> "
        return arrow.join([*types, domain, result]), rf"{binders}\q. {body}"

    def _state(self):
        return self.rng.choice(_STATES), 1

    def _register(self, wires, depth):
        rng, wires = self.rng, list(wires)
        if self.slips():
            k = rng.randrange(len(wires))
            wires[k] = rng.choice([w for w in [*wires, self._state()] if w[1] == wires[k][1]])
        if rng.random() < 0.3:
            rng.shuffle(wires)
        if depth <= 0:
            return self._tuple(wires, 0)
        forms = [self._tuple, self._gate, self._let, self._phase, self._test, self._sum]
        return rng.choice([*forms, *[self._branch, self._kets] * 2])(wires, depth - 1)

    def _tuple(self, wires, depth):
        (first, width), *rest = wires
        if not rest:
            return first
        if width > 1:
            return self._split(wires, depth)
        return f"({self._register([(first, 1)], depth - 1)}, {self._register(rest, depth)})"

    def _split(self, wires, depth):
        (first, width), *rest = wires
        a, b = self.name(), self.name("w")
        body = self._register([(a, 1), (b, width - 1), *rest], depth)
        return f"(let ({a}, {b}) = {first} in {body})"

    def _gate(self, wires, depth):
        width = sum(w for _, w in wires)
        if width > 2 or (width == 2 and self.rng.random() < 0.5):
            return self._tuple(wires, depth + 1)
        gate = "cnot" if width == 2 else self.rng.choice(self._gates)
        gate = self.rng.choice(["erase", "flip"]) if width == 1 and self.slips() else gate
        return f"({gate} {self._register(wires, depth)})"

    def _let(self, wires, depth):
        cut, name = self.rng.randint(1, len(wires)), self.name()
        bound = (name, sum(w for _, w in wires[:cut]))
        value = self._register(wires[:cut], depth)
        return f"(let {name} = {value} in {self._register([bound, *wires[cut:]], depth)})"

    def _phase(self, wires, depth):
        return f"({self.scalar(self.rng.choice(_PHASES))} * {self._register(wires, depth)})"

    def _test(self, wires, depth):
        if not self._tests:
            return self._gate(wires, depth)
        return f"(if f {{ {self._register(wires, depth)} | {self._register(wires, depth)} }})"

    def _alike(self, marks, rest, depth):
        """A term for each mark: the same around all of them, or with the marks in one place."""
        rng = self.rng
        if rng.random() < 0.5 or not rest:
            text = self._register([(hole := f"<{rng.random()}>", marks[0][1]), *rest], depth)
            return [text.replace(hole, mark) for mark, _ in marks]
        if rng.random() < 0.25:
            return [self._register([mark, *rest], depth) for mark in marks]
        width, place = sum(w for _, w in rest), rng.choice([1, -1])
        sides = [[mark, (self._register(rest, depth), width)][::place] for mark in marks]
        return [self._tuple(wires, 0) for wires in sides]

    def _apart(self, rest, depth):
        states = self.rng.sample(_STATES, 2) if self.slips() else self.rng.choice(_ORTHOGONAL)
        first, second = self._alike([(state, 1) for state in states], rest, depth)
        if self.rng.random() < 0.2:
            again = self._alike([(state, 1) for state in states], rest, depth)[1]
            other = again if self.rng.random() < 0.3 else second
            return f"(({first} + {second}) / sqrt(2))", f"(({first} - {other}) / sqrt(2))"
        return first, second

    def _sum(self, wires, depth):
        if wires[-1][0] not in _STATES:
            return self._branch(wires, depth)
        return self.summed(*self._apart(wires[:-1], depth))

    def _branch(self, wires, depth):
        (first, width), *rest = wires
        if width > 1:
            return self._split(wires, depth + 1)
        form = self.rng.randrange(5)
        if form == 0:
            a, b = self.name(), self.name("w")
            left, right = self._alike([(f"(inl({a}))", 1), (f"(inr({b}))", 1)], rest, depth)
            return f"(match {first} {{ inl({a}) -> {left}, inr({b}) -> {right} }})"
        left, right = (
            self._alike([(first, 1)] * 2, rest, depth) if form == 1 else self._apart(rest, depth)
        )
        if form == 2:
            return (
                f"(match {first} {{ inl({self.name()}) -> {left}, inr({self.name()}) -> {right} }})"
            )
        return f"(if {first} {{ {left} | {right} }})"

    def _kets(self, wires, depth):
        rng, ((first, width), *rest) = self.rng, wires
        every = ["".join(bits) for bits in product("01", repeat=width)]
        listed = rng.sample(every, rng.randint(1, min(3, len(every))))
        marks = [
            f"|{rng.choice(every) if self.slips() else k}>" for k in rng.sample(listed, len(listed))
        ]
        if len(marks) > 1 and rng.random() < 0.3:
            marks[:2] = [f"(({marks[0]} {sign} {marks[1]}) / sqrt(2))" for sign in "+-"]
        patterns = [f"|{bits}>" for bits in listed]
        if len(listed) < len(every):
            patterns.append(self.name())
            marks.append(first if rng.random() < 0.2 else patterns[-1])
        arms = self._alike([(mark, width) for mark in marks], rest, min(depth, 1))
        cases = ", ".join(f"{p} -> {arm}" for p, arm in zip(patterns, arms, strict=True))
        return f"(match {first} {{ {cases} }})"


_QUTRIT = Sharp(Sum(UNIT, BIT))
_LEAVES = [UNIT, BIT, BIT, QBIT, QBIT, QBIT, Sharp(UNIT), _QUTRIT, Flat(QBIT), tensor(QBIT, QBIT)]


class _Typed(_Writer):
    """Terms that follow the shape of any type, and mind linearity only most of the time."""

    def judgment(self):
        rng = self.rng
        domains = [self._type(1) for _ in range(rng.choice([0, 1, 1, 2, 2]))]
        type = self._type(2) if not domains or rng.random() < 0.25 else self._like(domains)
        for domain in reversed(domains):
            type = rng.choice([PureArrow, UnitaryArrow])(domain, type)
        return show_type(type), self._term([], type, 4)

    def _type(self, depth):
        rng = self.rng
        if depth and rng.random() < 0.4:
            whole = rng.choice([Sum, Product])(self._type(depth - 1), self._type(depth - 1))
            return (
                whole if rng.random() < 0.6 or "=>" in show_type(whole, "source") else Sharp(whole)
            )
        return rng.choice(list(FUNCTIONS) if rng.random() < 0.2 else _LEAVES)

    def _like(self, parts):
        """A type with room for the parts, or nearly so."""
        rng, (first, *others) = self.rng, parts
        if isinstance(first, Sum | Product) and rng.random() < 0.5:
            first = first.__class__(*rng.sample([first.left, first.right], 2))
        if isinstance(first, Sharp) and rng.random() < 0.15:
            first = first.inner
        if isinstance(first, PureArrow | UnitaryArrow) and rng.random() < 0.6:
            first = first.codomain
        whole = Product(first, self._like(others)) if others else first
        return (
            Sharp(whole) if rng.random() < 0.4 and "=>" not in show_type(whole, "source") else whole
        )

    def _term(self, context, type, depth):
        rng = self.rng
        if self.slips():
            context, type = rng.choice([(context[1:], type), (context, self._type(1))])
        fitting = [name for name, own in context if own == type or Sharp(own) == type]
        if fitting and (depth <= 0 or rng.random() < 0.6):
            return rng.choice(fitting)
        if isinstance(type, PureArrow | UnitaryArrow) and rng.random() < 0.85:
            return self._built(context, type, depth + 1)
        if depth > 0 and context and rng.random() < 0.55:
            return self._taken_apart(context, type, depth - 1)
        form = rng.random() if depth > 0 else 1
        if form < 0.08:
            return f"({self.scalar(rng.choice(_PHASES))} * {self._term(context, type, depth - 1)})"
        if form < 0.2 and isinstance(type, Sharp | UnitaryArrow):
            return self.summed(*(self._term(context, type, depth - 1) for _ in "ab"))
        if form < 0.28:
            name, own = self.name(), self._type(0)
            value, inside = self._term([], own, depth - 1), [*context, (name, own)]
            return f"(let {name} = {value} in {self._term(inside, type, depth - 1)})"
        return self._built(context, type, depth)

    def _built(self, context, type, depth):
        rng = self.rng
        inner = type.inner if isinstance(type, Sharp | Flat) else type
        wrap = _sharp if isinstance(type, Sharp) else lambda side: side
        match inner:
            case Unit():
                return "()"
            case Sum(left, right):
                word, side = rng.choice([("inl", left), ("inr", right)])
                return f"({word}({self._term(context, wrap(side), depth - 1)}))"
            case Product(left, right):
                cut = rng.randint(0, len(context))
                halves = (
                    (context, context) if rng.random() < 0.3 else (context[:cut], context[cut:])
                )
                sides = zip(halves, (wrap(left), wrap(right)), strict=True)
                return "({}, {})".format(*(self._term(*side, depth - 1) for side in sides))
            case PureArrow(domain, codomain) | UnitaryArrow(domain, codomain):
                name = self.name()
                return rf"(\{name}. {self._term([*context, (name, domain)], codomain, depth - 1)})"
        return self._built(context, inner, depth)

    def _taken_apart(self, context, type, depth):
        name, own = chosen = self.rng.choice(context)
        rest = [entry for entry in context if entry is not chosen or self.rng.random() < 0.15]
        inner = own.inner if isinstance(own, Sharp) else own
        wrap = _sharp if isinstance(own, Sharp) else lambda side: side
        a, b = self.name(), self.name("w")
        match inner:
            case Unit():
                return f"({name}; {self._term(rest, type, depth)})"
            case Sum(left, right):
                arms = [(a, wrap(left)), (b, wrap(right))]
                first, second = (self._term([*rest, arm], type, depth) for arm in arms)
                return f"(match {name} {{ inl({a}) -> {first}, inr({b}) -> {second} }})"
            case Product(left, right):
                body = self._term([*rest, (a, wrap(left)), (b, wrap(right))], type, depth)
                return f"(let ({a}, {b}) = {name} in {body})"
            case PureArrow(domain, codomain) | UnitaryArrow(domain, codomain):
                cut = self.rng.randint(0, len(rest))
                argument = self._term(rest[:cut], domain, depth)
                body = self._term([*rest[cut:], (a, codomain)], type, depth)
                return f"(let {a} = {name} {argument} in {body})"
        return self._term(context, type, depth)


def _sharp(type):
    return type if isinstance(type, Sharp) else Sharp(type)


def register_judgment(seed):
    """(type, term), over `PRELUDE`."""
    return _Registers(seed).judgment()


def typed_judgment(seed):
    return _Typed(seed).judgment()


seeds = st.integers(0, 2**48)
