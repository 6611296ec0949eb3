"""Scalars and their arithmetic.

An exact scalar is a rational combination of the numbers √r·e^(iπq), with r odd and square-free and
q a dyadic fraction in [0, 1), times a power of π. These numbers are linearly independent, so
equality is a comparison of coefficients. They span i, √2 = e^(iπ/4) − e^(3iπ/4) and
e^(iπ/3) = (1 + i√3)/2. Whatever leaves this set becomes a float, and floats are contagious.
"""

import cmath
import math
from abc import ABC, abstractmethod
from fractions import Fraction

from lamq.errors import InputError, LimitError
from lamq.limits import SCALAR_BITS

TOLERANCE = 1e-9
# The q above, in units of 1/HALF_TURN.
HALF_TURN = 2**256
# A product that would take more multiplications is computed in floats.
_MOST_PRODUCTS = 2**16
# Large parts that cancel, as in (√2 − 1)^50, would leave nothing but their rounding.
_MOST_CANCELLATION = 1000

Coefficients = dict[tuple[int, int], int]
_RATIONAL, _IMAGINARY = (1, 0), (1, HALF_TURN // 2)


class Scalar(ABC):
    """A complex number. `==` compares representations; `is_close` compares values."""

    __slots__ = ()
    exact: bool
    # Balls take over whatever they touch, floats included.
    is_ball = False

    @abstractmethod
    def __complex__(self) -> complex: ...

    @abstractmethod
    def __neg__(self) -> "Scalar": ...

    @abstractmethod
    def conjugate(self) -> "Scalar": ...

    def __add__(self, other: "Scalar") -> "Scalar":
        return other + self if other.is_ball else Float(complex(self) + complex(other))

    def __sub__(self, other: "Scalar") -> "Scalar":
        return self + -other

    def __mul__(self, other: "Scalar") -> "Scalar":
        return other * self if other.is_ball else Float(complex(self) * complex(other))

    def __truediv__(self, other: "Scalar") -> "Scalar":
        if complex(other) == 0:
            raise InputError("division by zero")
        return Float(complex(self) / complex(other))

    def squared_modulus(self) -> "Scalar":
        return self * self.conjugate()

    def is_close(self, other: "Scalar") -> bool:
        """Equal, if both are exact; otherwise within `TOLERANCE`."""
        if self.exact and other.exact:
            return self == other
        return abs(complex(self) - complex(other)) <= TOLERANCE

    def is_real(self) -> bool:
        return self.is_close(self.conjugate())

    @property
    def has_exact_products(self) -> bool:
        """Whether sums of products of such numbers stay exact, as 1/π² + 1/2 does not."""
        return False

    def as_double(self) -> complex | None:
        """The value, if it is exactly a pair of doubles."""
        return None

    def as_fraction(self) -> Fraction | None:
        """The value, if it is exactly rational."""
        return None

    def as_half_turns(self) -> Fraction | None:
        """The value over π, if that is exactly rational."""
        return None


class Float(Scalar):
    __slots__ = ("value",)
    exact = False

    def __init__(self, value: complex) -> None:
        self.value = complex(value)
        if not cmath.isfinite(self.value):
            raise float_overflow()

    def __complex__(self) -> complex:
        return self.value

    def __neg__(self) -> Scalar:
        return Float(0 - self.value)

    def conjugate(self) -> Scalar:
        return Float(self.value.conjugate())

    def as_double(self) -> complex:
        return self.value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Float) and self.value == other.value

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return f"Float({self.value!r})"


class Exact(Scalar):
    """`coefficients[r, q]` over `denominator` multiplies √r·e^(iπq); all times π^`pi_power`."""

    __slots__ = ("coefficients", "denominator", "pi_power")
    exact = True

    def __init__(self, coefficients: Coefficients, denominator: int = 1, pi_power: int = 0) -> None:
        common = math.gcd(denominator, *coefficients.values())
        self.coefficients: Coefficients = {
            key: value // common for key, value in coefficients.items() if value
        }
        self.denominator: int = denominator // common
        self.pi_power: int = pi_power if self.coefficients else 0
        if max((self.denominator, *map(abs, self.coefficients.values()))) >> SCALAR_BITS.most:
            raise SCALAR_BITS.exceeded("a scalar")

    def __complex__(self) -> complex:
        try:
            parts = [
                value / self.denominator * math.sqrt(radicand) * unit_vector(turn, HALF_TURN)
                for (radicand, turn), value in self.coefficients.items()
            ]
            total = complex(math.fsum(z.real for z in parts), math.fsum(z.imag for z in parts))
            if len(parts) > 1 and sum(map(abs, parts)) > _MOST_CANCELLATION * max(1, abs(total)):
                total = self._in_high_precision()
            return total * math.pi**self.pi_power if self.pi_power else total
        except (OverflowError, ValueError):
            raise float_overflow() from None

    def _in_high_precision(self) -> complex:
        import mpmath

        # Each step is given its precision, since threads share mpmath's default one.
        bits = 2 * max(map(abs, self.coefficients.values())).bit_length() + 128
        total = 0
        for (radicand, turn), value in self.coefficients.items():
            size = mpmath.fmul(value, mpmath.sqrt(radicand, prec=bits), prec=bits)
            direction = mpmath.expjpi(mpmath.fdiv(turn, HALF_TURN, prec=bits), prec=bits)
            total = mpmath.fadd(total, mpmath.fmul(size, direction, prec=bits), prec=bits)
        return complex(mpmath.fdiv(total, self.denominator, prec=bits))

    def __neg__(self) -> "Exact":
        negated = {key: -value for key, value in self.coefficients.items()}
        return Exact(negated, self.denominator, self.pi_power)

    def conjugate(self) -> "Exact":
        mirrored = {
            (radicand, HALF_TURN - turn if turn else 0): -value if turn else value
            for (radicand, turn), value in self.coefficients.items()
        }
        return Exact(mirrored, self.denominator, self.pi_power)

    def __add__(self, other: Scalar) -> Scalar:
        if not self.coefficients:
            return other
        if isinstance(other, Exact) and not other.coefficients:
            return self
        if not isinstance(other, Exact) or other.pi_power != self.pi_power:
            return super().__add__(other)
        total = {key: value * other.denominator for key, value in self.coefficients.items()}
        for key, value in other.coefficients.items():
            total[key] = total.get(key, 0) + value * self.denominator
        return Exact(total, self.denominator * other.denominator, self.pi_power)

    def __mul__(self, other: Scalar) -> Scalar:
        if self is ONE:
            return other
        if other is ONE:
            return self
        if (
            not isinstance(other, Exact)
            or len(self.coefficients) * len(other.coefficients) > _MOST_PRODUCTS
        ):
            return super().__mul__(other)
        product: Coefficients = {}
        for (radicand, turn), value in self.coefficients.items():
            for (other_radicand, other_turn), other_value in other.coefficients.items():
                square = math.gcd(radicand, other_radicand)
                coefficient, angle = value * other_value * square, turn + other_turn
                if angle >= HALF_TURN:
                    coefficient, angle = -coefficient, angle - HALF_TURN
                key = (radicand * other_radicand // (square * square), angle)
                product[key] = product.get(key, 0) + coefficient
        return Exact(product, self.denominator * other.denominator, self.pi_power + other.pi_power)

    def __truediv__(self, other: Scalar) -> Scalar:
        # Multiplying by a conjugate removes one generator from the divisor each time.
        dividend: Scalar = self
        divisor = other
        while dividend.exact and isinstance(divisor, Exact) and divisor.coefficients:
            if len(divisor.coefficients) == 1 and (value := divisor.coefficients.get(_RATIONAL)):
                numerator = divisor.denominator if value > 0 else -divisor.denominator
                return dividend * Exact({_RATIONAL: numerator}, abs(value), -divisor.pi_power)
            partner = divisor._galois_conjugate()
            try:
                dividend, divisor = dividend * partner, divisor * partner
            except LimitError:
                break
        return super().__truediv__(other)

    def _galois_conjugate(self) -> "Exact":
        """The image under an automorphism that negates one generator of this number."""
        radicands = [radicand for radicand, _ in self.coefficients if radicand > 1]
        if radicands:
            # A factor that each radicand either contains or is coprime to acts as a prime.
            factor = radicands[0]
            for radicand in radicands:
                factor = shared if (shared := math.gcd(factor, radicand)) > 1 else factor
            flipped = {key for key in self.coefficients if key[0] % factor == 0}
        else:
            finest = min(turn & -turn for _, turn in self.coefficients if turn)
            flipped = {key for key in self.coefficients if key[1] & finest}
        image = {key: -v if key in flipped else v for key, v in self.coefficients.items()}
        return Exact(image, self.denominator)

    def _rational_factor(self) -> Fraction | None:
        if self.coefficients.keys() <= {_RATIONAL}:
            return Fraction(self.coefficients.get(_RATIONAL, 0), self.denominator)
        return None

    @property
    def has_exact_products(self) -> bool:
        return not self.pi_power and len(self.coefficients) ** 2 <= _MOST_PRODUCTS

    def as_double(self) -> complex | None:
        if self.pi_power or not self.coefficients.keys() <= {_RATIONAL, _IMAGINARY}:
            return None
        parts = self.coefficients.get(_RATIONAL, 0), self.coefficients.get(_IMAGINARY, 0)
        short = max(map(abs, parts)) <= 2**53 and self.denominator < 2**1000
        dyadic = short and self.denominator.bit_count() == 1
        return complex(*parts) / self.denominator if dyadic else None

    def as_fraction(self) -> Fraction | None:
        return None if self.pi_power else self._rational_factor()

    def as_half_turns(self) -> Fraction | None:
        return self._rational_factor() if self.pi_power == 1 or not self.coefficients else None

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Exact)
            and self.denominator == other.denominator
            and self.pi_power == other.pi_power
            and self.coefficients == other.coefficients
        )

    def __hash__(self) -> int:
        # Python gives 2^k and 2^(k+61) one hash, and a Fourier transform divides by them all.
        size = self.denominator.bit_length()
        return hash((frozenset(self.coefficients.items()), self.denominator, size, self.pi_power))

    def __repr__(self) -> str:
        return f"Exact(≈{complex(self)!r})"


def rational(numerator: int | Fraction, denominator: int = 1) -> Exact:
    """The quotient, for a positive `denominator`."""
    return Exact({_RATIONAL: numerator.numerator}, numerator.denominator * denominator)


def unit_vector(numerator: int, denominator: int) -> complex:
    """e^(iπ·numerator/denominator), with the symmetries of the circle free of rounding."""
    quadrant, rest = divmod(2 * numerator, denominator)
    if 2 * rest == denominator:
        x = y = math.sqrt(0.5)
    else:
        angle = min(rest, denominator - rest) / denominator * math.pi / 2
        x, y = math.cos(angle), math.sin(angle)
        if 2 * rest > denominator:
            x, y = y, x
    return (complex(x, y), complex(0 - y, x), complex(-x, 0 - y), complex(y, -x))[quadrant % 4]


def float_overflow() -> LimitError:
    return LimitError("a scalar is past the limit of floating point, about 1.8e308")


ZERO = rational(0)
ONE = rational(1)
MINUS_ONE = rational(-1)
IMAGINARY_UNIT = Exact({_IMAGINARY: 1})
PI = Exact({_RATIONAL: 1}, pi_power=1)
