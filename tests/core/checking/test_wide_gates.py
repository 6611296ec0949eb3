"""Gates too wide to evaluate on a basis, which only structure can prove and only samples refute."""

import pytest

import lamq
from lamq.core.checking.answers import RefutedError

PRELUDE = r"""
term count[n] : qbit^n -> qbit^n =
  when n == 1 { X } else { \(b, r). match b { |0> -> (|1>, r), |1> -> (|0>, count[n-1] r) } }
term spread[n] : qbit^n -> qbit^n = when n == 1 { H } else { \(b, r). (H b, spread[n-1] r) }
term two = \f. \x. f (f x)
"""

# N is the width and M one less. A, B and C are kets of N qubits; P is a ket of M.
GATE = "qbit^N -> qbit^N = "
CONTROLLED = "qbit (x) qbit^N -> qbit (x) qbit^N = "
TWICE_CONTROLLED = "qbit (x) qbit (x) qbit^N -> qbit (x) qbit (x) qbit^N = "
WIDE_CONTROL = "qbit^N (x) qbit^N -> qbit^N (x) qbit^N = "
ENDO = "(qbit^N -> qbit^N) -> "

UNITARY = [
    GATE + r"\q. match q { |A> -> -|A>, other -> other }",
    GATE + r"\q. match q { |A> -> |B>, |B> -> |C>, |C> -> i * |A>, other -> other }",
    GATE + r"\q. match q { |A> -> (|A> + |B>)/sqrt(2), |B> -> (|A> - |B>)/sqrt(2), o -> -o }",
    GATE + r"\q. match q { |P0> -> |P+>, |P1> -> |P->, o -> o }",
    GATE + r"\q. match q { |0P> -> (H |0>, |P>), |1P> -> (H |1>, |P>), o -> o }",
    GATE + r"\q. match q { |A> -> spread[N] |B>, |B> -> spread[N] |A>, o -> spread[N] o }",
    GATE + r"\q. match q { |A> -> par(H, count[N-1]) |A>, o -> par(H, count[N-1]) o }",
    GATE + r"\q. match count[N] q { |A> -> -|A>, o -> o }",
    GATE + r"\q. match q { |A> -> -q, o -> q }",
    GATE + r"\q. match q { |A> -> |B>, o -> match o { |B> -> |A>, |A> -> |B>, p -> p } }",
    GATE + r"\q. match q { |0P> -> -|1P>, o -> let (a, r) = o in (X a, r) }",
    GATE + r"let f = \x. count[N] (count[N] x) in \q. f (f q)",
    GATE + r"two two count[N]",
    GATE + r"\q. let (f, g) = (\x. -x, \x. count[N] x) in f (g q)",
    GATE + r"\q. match inl(q) { inl(a) -> a, inr(b) -> b }",
    ENDO + GATE + r"\f. \q. match q { |A> -> f |B>, |B> -> -f |A>, other -> f other }",
    ENDO + GATE + r"\f. \x. f (f (f x))",
    "qbit^N -> qbit^N (x) qbit^N = \\x. (x, x)",
    "qbit^N -> qbit (x) qbit^N = \\r. ((|0>, r) + (|1>, count[N] r)) / sqrt(2)",
    "qbit^N -> qbit (x) qbit^N = \\r. (|0> + |1>, r) / sqrt(2)",
    "qbit^N -> qbit^N * qbit = \\r. i * (r, |+>)",
    "qbit^N = (|A> + |B> - |C>) / sqrt(3)",
    "qbit^N = spread[N] |A>",
    "qbit^N => qbit^N = 3/5 * (\\x. 5/6 * x) + 4/5 * (\\x. 5/8 * x)",
    "qbit -> qbit^N => qbit (x) qbit^N = \\c. \\t. if c { (|0>, t) | (|1>, count[N] t) }",
    "(qbit^N => qbit^N) -> qbit => qbit^N = \\f. \\c. if c { f |A> | f |B> }",
    CONTROLLED + r"\(c, r). if c { (|+>, count[N] r) | (|->, spread[N] r) }",
    CONTROLLED + r"\(c, r). if c { (c, r) | (c, count[N] r) }",
    CONTROLLED + r"\(c, r). match c { inl(a) -> (|1>, r), inr(b) -> exp(i*pi/4) * (|0>, r) }",
    CONTROLLED + r"\(c, r). if c { (S |+>, r) | (S (H |1>), r) }",
    CONTROLLED + r"\(c, r). if c { count[N+1] (|0>, r) | (|0>, r) }",
    CONTROLLED
    + r"""\(c, r). if c { ((|0>, r) + (|1>, count[N] r)) / sqrt(2)
                        | ((|0>, r) - (|1>, count[N] r)) / sqrt(2) }""",
    CONTROLLED
    + r"""\(c, r). if c { ((|0>, let (a, b) = r in (X a, b)) + (|1>, r)) / sqrt(2)
                        | ((|0>, let (u, v) = r in (X u, v)) - (|1>, r)) / sqrt(2) }""",
    ENDO
    + ENDO
    + CONTROLLED
    + r"\f. \g. \(c, t). match c { |0> -> (|0>, f (g t)), |1> -> (|1>, g (f t)) }",
    "qbit (x) qbit^N -> qbit^N (x) qbit = \\(c, r). if c { (r, |0>) | (count[N] r, |1>) }",
    "qbit (x) qbit^N -> qbit (x) qbit (x) qbit^N = \\(c, r). (c, c, r)",
    "bit -> "
    + CONTROLLED
    + r"\b. \(c, r). if c { if b { (tt, r) | (ff, r) } | if b { (ff, r) | (tt, r) } }",
    TWICE_CONTROLLED
    + r"""\(a, b, r). if a { if b { (|0>, |+>, r) | (|0>, |->, r) }
                           | if b { (|1>, |1>, r) | (|1>, |0>, count[N] r) } }""",
    TWICE_CONTROLLED + r"\(a, b, r). if a { (b, |0>, r) | (X b, |1>, spread[N] r) }",
    TWICE_CONTROLLED
    + r"\(a, b, r). "
    + r"match (a, b) { |11> -> (ff, ff, count[N] r), o -> let (x, y) = o in (x, y, r) }",
    TWICE_CONTROLLED + r"\(a, b, r). match (a, b) { |11> -> (a, b, count[N] r), o -> (a, b, r) }",
    TWICE_CONTROLLED + r"\(a, b, r). let (x, y) = CX (b, a) in let s = count[N] r in (y, x, s)",
    "qbit^2 (x) qbit^N -> qbit^2 (x) qbit^N = "
    r"\(c, t). match c { |11> -> (|11>, count[N] t), o -> (o, t) }",
    WIDE_CONTROL + r"\(c, t). match c { |A> -> (|A>, count[N] t), o -> (o, t) }",
    WIDE_CONTROL + r"\(c, t). match c { |A> -> (|A>, count[N] t), o -> (c, t) }",
    WIDE_CONTROL + r"\(c, t). match c { |A> -> (t, |B>), |B> -> (spread[N] t, |A>), o -> (t, o) }",
    WIDE_CONTROL
    + r"\(c, t). match c { |A> -> (|A>, match t { |B> -> -|B>, p -> p }), o -> (o, t) }",
    WIDE_CONTROL + r"\(c, t). (t, count[N] c)",
    "(qbit (x) qbit^N -> qbit (x) qbit^N) -> "
    + CONTROLLED
    + r"""\f. \(c, r). if c { let (a, b) = f (tt, r) in (X a, b)
                            | let (a, b) = f (ff, r) in (X a, b) }""",
    WIDE_CONTROL
    + r"\(c, t). match c { |A> -> (|A>, count[N] t), o -> let (WIRES) = o in ((WIRES), t) }",
    WIDE_CONTROL + r"\((WIRES), t). match (WIRES) { |A> -> ((WIRES), -t), o -> ((WIRES), t) }",
    GATE + r"\q. match q { |0P> -> (|->, |P>), |1P> -> |+P>, o -> let (a, r) = o in (H a, r) }",
]

NOT_UNITARY = [
    GATE + r"\q. match q { |A> -> |B>, other -> other }",
    GATE + r"\q. match q { |A> -> 2 * |A>, other -> other }",
    GATE + r"\q. match q { |A> -> (|A> + |B>)/sqrt(2), |B> -> (|A> + i*|B>)/sqrt(2), o -> o }",
    GATE + r"\q. match q { |P0> -> |P+>, o -> o }",
    GATE + r"\q. match q { |A> -> |A>, other -> |B> }",
    GATE + r"\(a, r). (|0>, r)",
    GATE + r"\q. (q + count[N] q) / sqrt(2)",
    "qbit^N -> qbit^N * qbit^N = \\x. (x, x)",
    "qbit^N -> bit^N = count[N]",
    ENDO + GATE + r"\f. \q. match q { |0P> -> |0P>, other -> f other }",
    "(qbit^N => qbit^N) -> qbit^N => qbit^N = \\f. \\x. f (f x)",
    CONTROLLED + r"\(c, r). if c { (|0>, r) | (|0>, count[N] r) }",
    CONTROLLED + r"\(c, r). if c { (|+>, r) | (|1>, r) }",
    CONTROLLED
    + r"""\(c, r). if c { ((|0>, r) + (|1>, r)) / sqrt(2)
                        | ((|0>, r) - (|1>, count[N] r)) / sqrt(2) }""",
    WIDE_CONTROL + r"\(c, t). match c { |A> -> (|B>, t), o -> (o, t) }",
    WIDE_CONTROL + r"\(c, t). match c { |A> -> (|B>, t), o -> let (WIRES) = o in ((WIRES), t) }",
    WIDE_CONTROL + r"\(c, t). match c { |A> -> (t, |A>), o -> (o, t) }",
]


def program(declaration, width=40):
    kets = {"A": "10" * width, "B": "110" * width, "C": "0111" * width}
    text = declaration.replace("^N", f"^{width}").replace("[N", f"[{width}")
    for name, bits in kets.items():
        text = text.replace(f"|{name}>", f"|{bits[:width]}>")
    text = text.replace("|P", "|" + "0" * (width - 1)).replace("P>", "0" * (width - 1) + ">")
    text = text.replace("WIRES", ", ".join(f"w{wire}" for wire in range(width)))
    return f"{PRELUDE}term main : {text}"


@pytest.mark.parametrize("declaration", UNITARY)
def test_structure_proves_a_wide_gate(declaration):
    assert lamq.loads(program(declaration))["main"].type


@pytest.mark.parametrize("declaration", NOT_UNITARY)
def test_samples_refute_a_wide_gate(declaration):
    with pytest.raises(RefutedError):
        lamq.loads(program(declaration))
