import numpy as np
import pytest

import lamq


def value(text):
    return lamq.normal_form(lamq.loads(f"term main = {text}")["main"])


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        (r"\x. x + tt", r"\x. (x + tt)"),
        (r"2 * \x. x + tt", r"2 * (\x. (x + tt))"),
        (r"\x. x; x; tt + ff", r"\x. (x; (x; (tt + ff)))"),
        (r"\f. f f f", r"\f. (f f) f"),
        (r"\f. f @ f @ tt", r"\f. f (f tt)"),
        (r"\f. -f tt", r"\f. -(f tt)"),
        ("tt - ff - tt", "0 * tt + (-1) * ff"),
        ("8/4/2 * tt", "tt"),
        ("2^3^2 * tt", "512 * tt"),
        ("-2^2 * tt", "(-4) * tt"),
        ("2^-1 * tt", "tt / 2"),
        ("(7 % 4) * tt", "3 * tt"),
        ("(tt, ff, tt)", "(tt, (ff, tt))"),
        ("|010>", "(tt, (ff, tt))"),
        ("1/2 * |0> ⊗ |1⟩ ⊗ tt", "(tt, ff, tt) / 2"),
        ("λx. 1/√2 · x − x", r"\x. 1/sqrt(2) * x - x"),
        ("match ff { inr(y) ↦ tt | inl(x) ↦ ff }", "tt"),
        ("match inl(tt, ff) { inl(a, b) -> b, inr(c) -> c, }", "ff"),
        ("if tt { |+> | |-> }", "(tt + ff) / sqrt(2)"),
        ("let a ⊗ b = |01> in (b, a)", "|10>"),
        (r"(\((a, b), _, _). (b, a)) ((tt, ff), (), ())", "|10>"),
        (r"(\(a : bit, b). (b, a)) |01>", "|10>"),
        (r"(\other. tt -other) ff", "tt - ff"),
        (r"(\i. \pi. (pi, i)) tt ff", "|10>"),
        (r"(\x. H(x)) ff", "|->"),
        ("snd(|01>)", "ff"),
        ("tt + zero", "tt"),
        ("when 1/2 < 1/3 { tt } else when pi >= 3 { ff } else { () }", "ff"),
    ],
)
def test_a_term_means_what_its_bracketed_form_means(text, bracketed):
    assert value(text) == value(bracketed)


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("♯𝔹 → ♯(𝕌 + 𝕌)", "qbit -> qbit"),
        ("qbit ⊗ qbit ⊗ qbit ⇒ qbit^(1 + 2)", "qbit^3 => qbit^3"),
        ("unit (+) unit -> unit ⊕ unit", "qbit -> qbit"),
        ("bit^2 (x) bit -> #((bit × bit) * bit)", "#((bit * bit) * bit) -> #((bit * bit) * bit)"),
        (
            "♭qbit + unit * bit -> flat qbit + (unit * bit)",
            "flat qbit + unit * bit -> flat qbit + unit * bit",
        ),
    ],
)
def test_the_spellings_of_a_type_agree(written, plain):
    module = lamq.loads(rf"term a : {written} = \x. x  term b : {plain} = \x. x")
    assert module["a"].type == module["b"].type


def test_the_spellings_of_a_circuit_agree():
    module = lamq.loads(
        """
        def a : qbit^2 -o qbit^2 = circ (x, y). ctl(X) @ (H(x), y)
        def b : Circ(qbit ⊗ qbit, qbit (x) qbit) = box(λ^Q z. let x ⊗ y = z in CX (H x ⊗ y))
        def c : qbit^2 ⊸ qbit^2 = unbox(b)
        def d : qbit^2 -o qbit^2 = H on [0] >> CX on [0..2]
        """
    )
    bell = np.array([[1, 0, 1, 0], [0, 1, 0, 1], [0, 1, 0, -1], [1, 0, -1, 0]]) / np.sqrt(2)
    for term in module.values():
        np.testing.assert_allclose(lamq.unitary(term), bell, atol=1e-15)


@pytest.mark.parametrize(
    ("declaration", "diagonal"),
    [
        ("qbit -> qbit = twice S", [1, -1]),
        (r"qbit -> qbit = \x. twice (twice T) x", [1, -1]),
        (r"qbit -> qbit = twice (\u. S) ()", [1, -1]),
        ("qbit^3 -> qbit^3 = par(CZ, I)", [1, 1, 1, 1, 1, 1, -1, -1]),
    ],
)
def test_a_circuit_within_a_core_term_is_a_gate(declaration, diagonal):
    twice = r"def twice : (qbit -o qbit) -> (qbit -o qbit) = \f. f >> f"
    term = lamq.loads(f"{twice} term main : {declaration}")["main"]
    for each in term, lamq.loads(term.source())["main"]:
        np.testing.assert_allclose(lamq.unitary(each), np.diag(diagonal), atol=1e-15)


def test_decimals_are_floats_and_fractions_are_exact():
    assert value("1/2 * tt").exact
    assert not value("0.5 * tt").exact
    assert not lamq.normal_form(lamq.parse("RY[1e-17]")).exact


@pytest.mark.parametrize("word", ["measure", "type", "assert", "on", "zero", "par", "flat", "as"])
def test_keywords_are_reserved_but_may_begin_a_name(word):
    with pytest.raises(lamq.ParseError, match="reserved"):
        lamq.loads(f"def {word} : bit = tt")
    assert list(lamq.loads(f"def {word}' : bit = tt def {word}x : bit = {word}'"))[1] == f"{word}x"


def test_definitions_and_binders_shadow_the_prelude_and_the_constants():
    module = lamq.loads(
        """
        def X : qbit -o qbit = H >> X >> H
        def CX : qbit^2 -o qbit^2 = for i in 0..2 { X on [i] }
        def main : qbit^2 -o qbit^2 = CX >> ghz[2] >> adj(ghz[2]) >> circ (pi, H). (pi, H)
        """
    )
    for term in module["main"], lamq.loads(module["main"].source())["main"]:
        np.testing.assert_allclose(lamq.unitary(term), np.diag([1, -1, -1, 1]), atol=1e-15)


def test_a_template_takes_any_numbers_and_may_call_itself():
    module = lamq.loads(
        "def turn[n, a] : qbit -o qbit = when n == 0 { I } else { P[a] >> turn[n - 1, a / 2] }"
    )
    expected = np.diag([1, np.exp(1j * np.pi * (2 - 2.0**-299))])
    np.testing.assert_allclose(lamq.unitary(module.parse("turn[300, pi]")), expected, atol=1e-13)


def test_an_instance_is_built_once():
    module = lamq.loads("def f[n] : qbit -o qbit = when n == 0 { I } else { f[n-1] >> f[n-1] }")
    assert module.parse("f[100]").source().count("def ") == 101


def test_imports_are_read_beside_the_importing_file(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "flip.qasm").write_text('include "qelib1.inc"; qreg q[1]; x q[0];')
    (tmp_path / "parts" / "gates.lq").write_text(
        'import "flip.qasm" as flip\ndef main : qbit -o qbit = Z\n'
        "def both : qbit -o qbit = flip >> main"
    )
    (tmp_path / "top.lq").write_text(
        'import "parts/gates.lq"\ndef main : qbit -o qbit = both >> flip'
    )
    main = lamq.load(tmp_path / "top.lq")["main"]
    for term in main, lamq.loads(main.source())["main"]:
        np.testing.assert_array_equal(lamq.unitary(term), np.diag([-1, 1]))


def test_an_import_cycle_is_named(tmp_path):
    (tmp_path / "a.lq").write_text('import "b.lq"')
    (tmp_path / "b.lq").write_text('import "a.lq"')
    with pytest.raises(lamq.ParseError, match=r"a\.lq imports b\.lq imports a\.lq"):
        lamq.load(tmp_path / "a.lq")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("H on [0] >> CX on [0, 2]", "qbit^3 -o qbit^3"),
        ("circ (a, b). (b, a)", "qbit^2 -o qbit^2"),
        ("H on [0] : qbit^5 -o qbit^5", "qbit^5 -o qbit^5"),
        ("had >> had", "qbit -o qbit"),
        ("had", "qbit -> qbit"),
        ("had (had tt)", "qbit"),
        (r"\x. x : qbit => qbit", "qbit => qbit"),
        (r"\x. x x", "None"),
    ],
)
def test_an_expression_is_read_in_the_language_that_fits(expression, expected):
    module = lamq.loads(r"term had : qbit -> qbit = \x. if x { |+> | |-> }")
    assert str(module.parse(expression).type) == expected


def test_only_a_core_expression_keeps_its_zero_summands():
    module = lamq.loads(r"term had : qbit -> qbit = \x. if x { |+> | |-> }")
    assert len(lamq.normal_form(module.parse("had (had |0>)"))) == 2
    assert len(lamq.normal_form(module.parse("had @ had @ |0>"))) == 1


@pytest.mark.parametrize(
    ("function", "circuit"),
    [
        (r"\q. (H on [0]) q", "H on [0]"),
        (r"\q. T on [1] @ CX on [1, 0] @ q", "CX on [1, 0] >> T on [1]"),
        (r"\q. let r = CCX q in (H on [1]) r", "CCX >> H on [1]"),
        (r"\(c, r). if c { (tt, r) | (ff, H on [0] @ r) }", "CH on [0, 1]"),
        (r"\(a, b, c). (H on [0]) (c, b, a)", "reverse[3] >> H on [0]"),
    ],
)
def test_a_placed_circuit_in_a_term_takes_the_register_of_its_argument(function, circuit):
    module = lamq.loads(
        f"term core : qbit^3 -> qbit^3 = {function}\ndef plain : qbit^3 -o qbit^3 = {circuit}"
    )
    reloaded = lamq.loads(module["core"].source())["main"]
    assert np.allclose(lamq.unitary(reloaded, engine="reduction"), lamq.unitary(module["plain"]))


def test_a_loop_of_one_closure_reads_back_under_another_grouping():
    shape = "(qbit (x) qbit) (x) qbit"
    text = f"def main : {shape} -o {shape} = for j in 0..1 {{ circ (a, b, c). (c, b, a) }}"
    reloaded = lamq.loads(lamq.loads(text)["main"].source())["main"]
    assert np.allclose(lamq.unitary(reloaded), lamq.unitary(lamq.parse("reverse[3]")))
