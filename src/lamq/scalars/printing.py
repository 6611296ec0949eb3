"""Scalars as people write them: `1/√2`, `e^(iπ/4)`, `(3 + 4i)/5`."""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from lamq.notation import Notation, write
from lamq.scalars.functions import cis, cos, exact_argument, sin, sqrt
from lamq.scalars.numbers import HALF_TURN, IMAGINARY_UNIT, ONE, PI, ZERO, Exact, Scalar, rational


class _Product(NamedTuple):
    """coefficient·√radicand·function(π·half_turns)·e^(iπ·turn), with turn in (−1/2, 1/2]."""

    coefficient: Fraction
    radicand: int = 1
    turn: Fraction = Fraction(0)
    function: tuple[str, Fraction] | None = None


def show_scalar(scalar: Scalar, notation: Notation = "unicode") -> str:
    """Floats have six digits, except in source, which keeps every bit."""
    if isinstance(scalar, Exact):
        return _show_exact(scalar, notation)
    return show_complex(complex(scalar), notation)


def show_factor(scalar: Scalar, notation: Notation = "unicode") -> str:
    """As `show_scalar`, but in brackets if it is a sum. It may begin with a minus sign."""
    text = show_scalar(scalar, notation)
    depth = 0
    for character in text:
        depth += (character in "({") - (character in ")}")
        if character == " " and depth == 0:
            return _bracketed(text, notation)
    return text


def show_complex(value: complex, notation: Notation = "unicode") -> str:
    def part(number: float) -> str:
        text = repr(number) if notation == "source" else f"{number:.6g}"
        mantissa, _, exponent = text.partition("e")
        if notation == "latex" and exponent:
            return rf"{mantissa}\cdot10^{{{int(exponent)}}}"
        return text

    # Six digits of the larger part hide the rounding in the smaller.
    noise = 0 if notation == "source" else 1e-12 * max(abs(value.real), abs(value.imag))
    if abs(value.imag) <= noise:
        return part(value.real + 0.0)
    imaginary = part(value.imag) + ("*i" if notation == "source" else "i")
    return imaginary if abs(value.real) <= noise else _sum([part(value.real), imaginary])


@lru_cache(maxsize=4096)
def _show_exact(number: Exact, notation: Notation) -> str:
    if number == ZERO:
        return "0"
    if fraction := number.as_fraction() or number.as_half_turns():
        return _show_product(_Product(fraction), number.pi_power, notation)
    products = _products(Exact(number.coefficients, number.denominator))
    if len(products) == 1:
        return _show_product(products[0], number.pi_power, notation)
    denominator = math.lcm(*(product.coefficient.denominator for product in products))
    numerator = _sum(
        [
            _show_product(
                product._replace(coefficient=product.coefficient * denominator),
                number.pi_power,
                notation,
            )
            for product in products
        ]
    )
    if denominator == 1:
        return numerator
    if notation == "latex":
        return rf"\frac{{{numerator}}}{{{denominator}}}"
    return f"({numerator})/{denominator}"


def _products(number: Exact) -> list[_Product]:
    """The number as a short sum."""
    if len(number.coefficients) > 1 and (product := _polar(number)):
        return [product]
    # Eighth roots of unity become (±1 + i)/√2; finer ones stay as exponentials.
    sums: dict[tuple[Fraction, int], Fraction] = {}
    for (radicand, turn), value in number.coefficients.items():
        coefficient, angle = Fraction(value, number.denominator), Fraction(turn, HALF_TURN)
        pieces = {(angle, radicand): coefficient}
        if angle.denominator == 4 and len(number.coefficients) > 1:
            real = coefficient / 2 if angle < 0.5 else -coefficient / 2
            pieces = {
                (Fraction(0), 2 * radicand): real,
                (Fraction(1, 2), 2 * radicand): coefficient / 2,
            }
        for key, piece in pieces.items():
            sums[key] = sums.get(key, Fraction(0)) + piece
    return [
        _turned(_Product(coefficient, radicand), angle)
        for (angle, radicand), coefficient in sorted(sums.items())
        if coefficient
    ]


def _polar(number: Exact) -> _Product | None:
    """The number as a root, or a root times a sine or cosine, times a phase."""
    angle = exact_argument(number) if len(number.coefficients) <= 16 else None
    if angle is None:
        return None
    modulus, turn = number * cis(-angle), angle.as_half_turns() or Fraction(0)
    if not isinstance(modulus, Exact):
        return None
    if root := _as_root(modulus):
        return _turned(root, turn)
    finest = max(Fraction(t, HALF_TURN).denominator for _, t in modulus.coefficients)
    if finest < 8:
        return None
    candidates = {
        min(folded := (Fraction(t, HALF_TURN) + Fraction(k, 12)) % Fraction(1, 2), _HALF - folded)
        for _, t in modulus.coefficients
        for k in range(6)
    }
    found = []
    for half_turns in sorted(candidates - {0}):
        for name, function in ("cos", cos), ("sin", sin):
            value = function(PI * rational(half_turns))
            if root := _ratio_as_root(modulus, value):
                found.append(root._replace(function=(name, half_turns)))
    return _turned(min(found, key=lambda root: root.radicand), turn) if found else None


_HALF = Fraction(1, 2)


def _ratio_as_root(dividend: Scalar, divisor: Scalar) -> _Product | None:
    """The quotient, if it is a small root. Floats guess it, since exact division can be long."""
    if abs(complex(divisor)) < 1e-100 or abs(complex(dividend)) > 1e6:
        return None
    guess = sqrt(
        rational(Fraction(abs(complex(dividend) / complex(divisor)) ** 2).limit_denominator())
    )
    return _as_root(guess) if guess * divisor == dividend else None


def _as_root(positive: Scalar) -> _Product | None:
    for two in 1, 2:
        scaled = positive * (sqrt(rational(2)) if two == 2 else ONE)
        if isinstance(scaled, Exact) and len(scaled.coefficients) == 1:
            [((radicand, turn), value)] = scaled.coefficients.items()
            if turn == 0:
                return _Product(Fraction(value, scaled.denominator * two), radicand * two)
    return None


def _turned(product: _Product, turn: Fraction) -> _Product:
    flips = math.ceil(turn - _HALF)
    sign = -1 if flips % 2 else 1
    return product._replace(coefficient=sign * product.coefficient, turn=turn - flips)


def _show_product(product: _Product, pi_power: int, notation: Notation) -> str:
    coefficient, radicand, turn, function = product
    numerator, denominator = abs(coefficient.numerator), coefficient.denominator
    above: list[str] = []
    below: list[str] = []
    if radicand > 1:
        root = write(notation, "root", radicand)
        if denominator % radicand == 0:
            denominator //= radicand
            below.append(root)
        else:
            above.append(root)
    if turn == _HALF:
        above.insert(0, "i")
    if pi_power:
        pi = write(notation, "pi")
        power = write(notation, "power", pi, abs(pi_power)) if abs(pi_power) > 1 else pi
        (above if pi_power > 0 else below).append(power)
    if function:
        name = "\\" * (notation == "latex") + function[0]
        above.append(name + _bracketed(show_scalar(PI * rational(function[1]), notation), notation))
    if turn not in (0, _HALF):
        inline: Notation = "unicode" if notation == "latex" else notation
        exponent = show_scalar(IMAGINARY_UNIT * PI * rational(turn), inline)
        exponent = exponent.replace("π", r"\pi") if notation == "latex" else exponent
        above.append(write(notation, "exponential", exponent))
    if numerator > 1 or not above:
        above.insert(0, str(numerator))
    if denominator > 1:
        below.insert(0, _show_denominator(denominator, notation))
    return "-" * (coefficient < 0) + _quotient(above, below, notation)


def _show_denominator(number: int, notation: Notation) -> str:
    if number <= 1024 or number & (number - 1):
        return str(number)
    return write(notation, "power", 2, number.bit_length() - 1)


def _quotient(above: list[str], below: list[str], notation: Notation) -> str:
    def joined(factors: list[str]) -> str:
        if notation == "source":
            return "*".join(factors)
        text = factors[0]
        for previous, factor in pairwise(factors):
            runs_on = "^" in previous or "√" in previous or factor[0] in "ecs"
            text += "·" * (notation == "unicode" and runs_on) + factor
        return text

    if not below:
        return joined(above)
    if notation == "latex":
        return rf"\frac{{{joined(above)}}}{{{joined(below)}}}"
    return f"{joined(above)}/{below[0] if len(below) == 1 else f'({joined(below)})'}"


def _sum(terms: list[str]) -> str:
    return terms[0] + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms[1:])


def _bracketed(text: str, notation: Notation) -> str:
    return rf"\left({text}\right)" if notation == "latex" else f"({text})"
