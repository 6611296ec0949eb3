"""Seeded programs whose gates are nearly unitary, and that nest them in ways that magnify the flaw.

Each definition comes with its matrix, which mpmath works out from the same doubles. No part of
lamq goes into that.
"""

import math
import random
from typing import NamedTuple

import mpmath

mp = mpmath.MPContext()
mp.prec = 400

_GATE = "(qbit -> qbit)"
PRELUDE = rf"""
term twice : {_GATE} -> {_GATE} = \f. \x. f (f x)
term square : ({_GATE} -> {_GATE}) -> {_GATE} -> {_GATE} = \h. \f. h (h f)
term columns : {_GATE} -> {_GATE} = \f. \x. if x {{ f tt | f ff }}
term beyond : {_GATE} -> {_GATE} = \f. \x. 3 * f x - 2 * f ((\y. y) x)
term both : {_GATE} * {_GATE} -> {_GATE} = \(f, g). \x. g (f x)
term sided : bit -> {_GATE} -> {_GATE} = \b. \f. if b {{ \x. x | \x. f (f (f x)) }}
def thrice : (qbit -o qbit) -> (qbit -o qbit) = \f. f >> f >> f
def choose : bit -> (qbit -o qbit) -> (qbit -o qbit) = \b. \f. if b {{ I | repeat[5](f) }}
"""
ONE, X, Z = mp.eye(2), mp.matrix([[0, 1], [1, 0]]), mp.diag([1, -1])


class Definition(NamedTuple):
    """`honest` says that rounding is all that is wrong with it, and that nothing magnifies that."""

    name: str
    text: str
    matrix: mp.matrix
    honest: bool

    @property
    def error(self):
        """The logarithm of the most by which it stretches or shrinks a vector."""
        squares = mp.eighe(self.matrix.H * self.matrix, eigvals_only=True)
        return max(
            float(abs(mp.log(abs(square)))) / 2 if square else math.inf for square in squares
        )


def program(seed, length=6):
    """Definitions that each rest on the two before: a flawed gate, and a twin without the flaw."""
    rng = random.Random(seed)
    flaw = rng.choice([0, 1, 1, 1]) * rng.choice([-1, 1]) * 10 ** -rng.uniform(9.4, 12)
    kind, angle = rng.randrange(6), rng.uniform(0.1, 3)
    flawed, twin = (
        _definition(name, *_leaf(kind, angle, size), not size)
        for name, size in [("f0", flaw), ("g0", 0)]
    )
    yield from (flawed, twin)
    for level in range(1, length):
        state, pair = rng.getstate(), []
        for stem, gate in ("f", flawed), ("g", twin):
            rng.setstate(state)
            head, body, matrix, mild = _nested(rng, gate, twin)
            pair.append(_definition(f"{stem}{level}", head, body, matrix, mild and gate.honest))
        flawed, twin = pair
        yield from pair
    head, body, matrix = _last(rng, flawed, twin)
    yield _definition("main", head, body, matrix, flawed.honest)


_TERM, _DEF = "term {} : qbit -> qbit", "def {} : qbit -o qbit"


def _definition(name, head, body, matrix, honest):
    return Definition(name, f"{head.format(name)} = {body}", matrix, honest)


def _leaf(kind, angle, flaw):
    c, s = math.cos(angle), math.sin(angle)
    if kind == 0:
        return _TERM, rf"\x. ({1 + flaw!r}) * x", ONE * (1 + flaw)
    if kind == 1:
        small = math.sqrt(abs(flaw))
        return _TERM, rf"\x. x + i * {small!r} * X x", ONE + X * 1j * small
    if kind == 2:
        matrix = mp.matrix([[c, -s], [s, c]]) * (1 + flaw)
        return _TERM, rf"\x. ({1 + flaw!r}) * RY[{2 * angle!r}] x", matrix
    a, b, d, e = (c * (1 + flaw), -s, s, c) if kind == 3 else (c, c * flaw - s, s, c + s * flaw)
    matrix = mp.matrix([[a, b], [d, e]])
    if kind == 5:
        return _DEF, f"matrix[[{a!r}, {b!r}], [{d!r}, {e!r}]]", matrix
    arms = f"({a!r}) * tt + ({d!r}) * ff | ({b!r}) * tt + ({e!r}) * ff"
    return _TERM, rf"\x. if x {{ {arms} }}", matrix


def _nested(rng, gate, twin):
    """A gate made of the two, and whether it is mild: it adds their errors only a few times."""
    f, g, m, n = gate.name, twin.name, gate.matrix, twin.matrix
    k, count, large = (
        rng.choice([2, 3, 30, 1000]),
        rng.choice([7, 60, 400]),
        10 ** rng.randint(3, 18),
    )
    tiny, angle = 10 ** -rng.uniform(9.1, 20), rng.uniform(0.1, 3)
    c, s = math.cos(angle), math.sin(angle)
    mixed = mp.matrix([[m[0, 0], n[0, 1]], [m[1, 0], n[1, 1]]])
    choices = [
        (_TERM, rf"\x. {f} ({f} x)", m**2, True),
        (_TERM, rf"let h = \x. {f} ({f} x) in \y. h (h y)", m**4, True),
        (_TERM, rf"\x. if x {{ {f} tt | {f} ff }}", m, True),
        (_TERM, rf"\x. if x {{ {f} tt | {g} ff }}", mixed, True),
        (
            _TERM,
            rf"\x. match x {{ |0> -> {f} |+>, other -> {f} |-> }}",
            m * (X + Z) / mp.sqrt(2),
            True,
        ),
        (
            _TERM,
            rf"\x. ({c!r}) * {f} x + i * ({s!r}) * {f} (Z x)",
            m * (ONE * c + Z * 1j * s),
            True,
        ),
        (_TERM, rf"\x. 2 * {f} (0.5 * x)", m, True),
        (_TERM, rf"\x. twice {f} x", m**2, True),
        (_TERM, rf"\x. columns {f} x", m, True),
        (_TERM, rf"\x. both ({f}, {g}) x", n * m, True),
        (_TERM, rf"\x. sided ff {f} x", m**3, True),
        (_TERM, rf"\x. beyond {f} x", m, False),
        (_TERM, rf"\x. square (square (square twice)) {f} x", m**256, False),
        (_TERM, rf"\x. thrice (\u. {f}) () x", m**3, True),
        (_TERM, rf"\x. {k} * {f} x - {k - 1} * {g} x", m * k - n * (k - 1), False),
        (_TERM, rf"\x. {large}.0 * {g} x + {f} x - {large}.0 * {g} x", m, False),
        (_TERM, rf"\x. {g} x + {large}.0 * {g} x - {large}.0 * {f} x", n + (n - m) * large, False),
        (
            _TERM,
            rf"\x. {f} x + (\y. 0 * y) x + {large} * (\y. {tiny!r} * y) x",
            m + ONE * large * tiny,
            False,
        ),
        (
            _TERM,
            rf"\x. {large} * {f} (x + {tiny!r} * X x) - {large - 1} * {f} x",
            m + m * X * large * tiny,
            False,
        ),
        (_DEF, f"{f} >> {g} >> adj({f})", m.H * n * m, True),
        (_DEF, f"circ q. let r = {f} @ q in {f} @ r", m**2, True),
        (_DEF, f"choose ff (thrice {f})", m**15, False),
        (_DEF, f"let (a, b) = ({f}, {g}) in a >> a >> b", n * m**2, True),
        (_DEF, f"repeat[{count}]({f})", m**count, False),
        (_DEF, f"for j in 0..{count % 99} {{ {f} on [0] }}", m ** (count % 99), False),
    ]
    return rng.choice(choices)


def _last(rng, gate, twin):
    """A state, an isometry or a wider gate."""
    f, g, m, n = gate.name, twin.name, gate.matrix, twin.matrix

    def blocks(first, second):
        matrix = mp.zeros(4, 2 * first.cols)
        matrix[:2, : first.cols], matrix[2:, first.cols :] = first, second
        return matrix

    wide = "term {} : qbit^2 -> qbit^2"
    choices = [
        ("term {} : qbit", f"{f} |+>", m * mp.matrix([1, 1]) / mp.sqrt(2)),
        ("term {} : qbit", f"3/5 * {f} tt + 4/5 * {g} ff", m[:, 0] * 3 / 5 + n[:, 1] * 4 / 5),
        ("term {} : qbit -> qbit^2", rf"\x. (x, {f} x)", blocks(m[:, 0], m[:, 1])),
        (wide, rf"\(c, t). (c, if c {{ {g} t | {f} t }})", blocks(n, m)),
        (wide, rf"\(c, t). if c {{ ({f} tt, t) | ({g} ff, t) }}", _columns(m[:, 0], n[:, 1])),
        ("def {} : qbit^2 -o qbit^2", f"ctl({f}) >> nctl({g})", blocks(n, m)),
        ("def {} : qbit^2 -o qbit^2", f"par({f}, I) >> SWAP", _columns(m[:, 0], m[:, 1])),
    ]
    return rng.choice(choices)


def _columns(first, second):
    """The gate with these columns beside an idle qubit, whose singular values are its own."""
    return mp.matrix([[first[0], second[0]], [first[1], second[1]]])
