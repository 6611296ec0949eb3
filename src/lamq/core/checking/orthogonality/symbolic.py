"""Well-typed terms as unit vectors that depend on unknown members of their variables' types.

A vector is read off its derivation, not its syntax. The rules have shared out the variables that
are not pure, and only therefore is a pair the tensor of its sides, or a redex equal to its reduct.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from lamq.core import expressions as core
from lamq.core.basis import basis_size
from lamq.core.checking.rewriting import summands
from lamq.core.checking.summaries import Summaries
from lamq.core.declared import arrow_parts
from lamq.core.derivation import Derivation, Orthogonality, Typing
from lamq.core.subtyping import exposed, is_pure
from lamq.core.traversal import rebuilt, scopes
from lamq.core.types import Type, UnitaryArrow
from lamq.scalars import Scalar

# The conclusion of these rules has the same value as their first premise that is a typing.
TRANSPARENT = {
    "Sub",
    "Weak",
    "Contr",
    "Ascription",
    "Unfold",
    "Reduce",
    "Distribute",
    "KnownKet",
    "Eta",
}
_ABSTRACTIONS = {"PureLam", "UnitLam"}
_PURE_MATCHES = {"PureMatch", "PureKetMatch"}
_HOLE = core.GENERATED + " hole"
_MOST_OPENINGS = 50_000


@dataclass(frozen=True, eq=False)
class Unknown:
    """Any member of the type with no summand among the `excluded` kets.

    An unknown is a different pure value from the one that it is `other_than`. `variable` is the one
    of the rule's own context that it stands for, if any.
    """

    name: str
    type: Type
    excluded: frozenset[str] = frozenset()
    other_than: "Unknown | None" = None
    variable: str | None = None


@dataclass(frozen=True, eq=False)
class Instance:
    """The value of a derivation's term, with a vector for each of its free variables."""

    derivation: Derivation
    environment: Mapping[str, "Vector"]


Vector = Unknown | Instance


class Paired(NamedTuple):
    left: Vector
    right: Vector


class Injected(NamedTuple):
    side: int
    inner: Vector


class Combination(NamedTuple):
    summands: list[tuple[Scalar, Vector]]


class Applied(NamedTuple):
    function: Vector
    argument: Vector
    domain: Type


class Cases(NamedTuple):
    """Some linear combination of values of the branches.

    Two of them with one `selector` take the same branch, since they test the same pure value.
    With a `subject`, it is the image of that vector, of a type ♯A, under an isometry.
    A branch that is typed on basis values stands for up to `copies` summands.
    """

    branches: list[Vector]
    selector: int | None = None
    subject: Vector | None = None
    copies: float = 1


Head = Paired | Injected | Combination | Applied | Cases | None


def unknowns(context: Mapping[str, Type]) -> dict[str, Vector]:
    return {name: Unknown(name, type, variable=name) for name, type in context.items()}


def written(vector: Vector) -> core.Expression:
    if isinstance(vector, Unknown):
        return core.Variable(vector.name)
    return vector.derivation.typing.expression


def finite_domain(vector: Vector) -> Type | None:
    """For an abstraction whose every summand is a function on a finite type, that type."""
    if isinstance(vector, Unknown) or vector.derivation.rule not in _ABSTRACTIONS:
        return None
    typing = vector.derivation.typing
    domain = arrow_parts(typing.type)[0]
    separable = all(is_pure(type) or basis_size(type) for _, type in typing.context)
    return domain if domain and basis_size(domain) and separable else None


def typings(derivation: Derivation) -> list[Derivation]:
    found = []
    for premise in derivation.premises:
        if isinstance(premise.judgment, Typing):
            found.append(premise)
        elif isinstance(premise.judgment, Orthogonality):
            found += typings(premise)
    return found


class Viewer:
    """Finds the outermost structure of vectors. It looks inside definitions only given `unfold`."""

    def __init__(
        self,
        summaries: Summaries,
        unfold: Callable[[core.Definition], Derivation | None] | None = None,
    ) -> None:
        self.summaries = summaries
        self._unfold = unfold
        self._views: dict[Vector, tuple[Vector, Head]] = {}
        self._steps: dict[Vector, Vector | None] = {}
        self._keys: dict[Vector, int] = {}

    def instance(self, derivation: Derivation, environment: Mapping[str, Vector]) -> Instance:
        free = self.summaries[derivation.typing.expression].free
        return Instance(derivation, {name: environment[name] for name in free})

    def view(self, vector: Vector) -> tuple[Vector, Head]:
        """An equal vector that is no mere alias of another, and its structure."""
        passed = []
        while vector not in self._views:
            found = None if isinstance(vector, Unknown) else self._read(vector)
            if isinstance(found, Vector):
                passed.append(vector)
                vector = found
            else:
                self._views[vector] = vector, found
        self._views.update(dict.fromkeys(passed, self._views[vector]))
        return self._views[vector]

    def key(self, vector: Vector) -> int:
        """Vectors with one key are equal, whatever the unknowns."""
        vector, _ = self.view(vector)
        if isinstance(vector, Unknown):
            return self.summaries.number(vector)
        if vector not in self._keys:
            values = tuple([self.key(value) for value in vector.environment.values()])
            self._keys[vector] = self.summaries.number(
                (self.summaries[written(vector)].form, values)
            )
        return self._keys[vector]

    def continuation(self, destructor: Vector) -> int:
        """A key for what a `let`, `;` or `match` does with its subject, and for that one's type."""
        assert isinstance(destructor, Instance)
        expression, hole = written(destructor), core.Variable(_HOLE)
        _, *branches = scopes(expression)
        free, form, *_ = self.summaries[rebuilt(expression, [((), hole), *branches])]
        values = tuple([self.key(destructor.environment[name]) for name in free[1:]])
        domain = self.summaries.type_number(typings(destructor.derivation)[0].type)
        return self.summaries.number((form, values, domain))

    def stepped(self, vector: Vector) -> Vector | None:
        """The vector with its outermost application or definition opened."""
        vector, head = self.view(vector)
        if vector not in self._steps:
            self._steps[vector] = (
                self._step(vector, head) if len(self._steps) < _MOST_OPENINGS else None
            )
        return self._steps[vector]

    def opened(self, vector: Vector) -> tuple[Vector, Head]:
        while (further := self.stepped(vector)) is not None:
            vector = further
        return self.view(vector)

    def pattern(self, vector: Vector, width: int) -> tuple[str, bool]:
        """The bits of all its kets, with `?` where they may differ, and whether it is that ket."""
        bits, literal = "", True
        for position in range(width):
            first = vector
            if position < width - 1:
                if not isinstance(pair := self.opened(vector)[1], Paired):
                    return bits.ljust(width, "?"), False
                first, vector = pair
            if isinstance(bit := self.opened(first)[1], Injected):
                bits += "01"[bit.side]
                literal &= self._is_void(bit.inner)
            else:
                bits, literal = bits + "?", False
        return bits, literal

    def _is_void(self, vector: Vector) -> bool:
        return isinstance(written(self.view(vector)[0]), core.Void)

    def _step(self, vector: Vector, head: Head) -> Vector | None:
        if isinstance(head, Applied):
            function, _ = self.opened(head.function)
            if isinstance(function, Instance) and function.derivation.rule in _ABSTRACTIONS:
                (names, _), (body,) = scopes(written(function))[0], typings(function.derivation)
                return self.instance(body, {**function.environment, names[0]: head.argument})
        elif self._unfold and isinstance(constant := written(vector), core.Constant):
            typing = self._unfold(constant.definition)
            return self.instance(typing, {}) if typing else None
        return None

    def _read(self, vector: Instance) -> Vector | Head:
        rule, expression, values = vector.derivation.rule, written(vector), vector.environment
        premises = typings(vector.derivation)
        if rule in TRANSPARENT:
            return self.instance(premises[0], values)
        match rule, expression:
            case "Axiom", core.Variable(name):
                return values[name]
            case "Pair", _:
                return Paired(*(self.instance(premise, values) for premise in premises))
            case "InL" | "InR", core.Injection(side):
                return Injected(side, self.instance(premises[0], values))
            case "App", _:
                function, argument = (self.instance(premise, values) for premise in premises)
                arrow = premises[0].type
                assert isinstance(arrow, UnitaryArrow)
                return Applied(function, argument, exposed(arrow.domain))
            case "Sum" | "Norm" | "Phase", _:
                parts = zip(summands(expression), premises, strict=True)
                return Combination([(a, self.instance(part, values)) for (a, _), part in parts])
            case "Share", _:
                return self._shared(vector)
            case _, core.Sequence() | core.LetPair() | core.Match() | core.KetMatch() if premises:
                return self._destructor(vector, self.instance(premises[0], values), premises[1:])
        return None

    def _shared(self, vector: Instance) -> Cases:
        """Any number of Share rules at once: the term on basis values of all their variables."""
        typing = vector.derivation
        while typing.rule == "Share":
            typing = typing.premises[0]
        before = dict(vector.derivation.typing.context)
        now_pure = (name for name, type in typing.typing.context if is_pure(type))
        changed = tuple(name for name in now_pure if not is_pure(before[name]))
        sizes = [basis_size(before[name]) or 0 for name in changed]
        copies = math.prod(sizes) or math.inf
        return Cases([self._branch(typing, changed, vector.environment)], copies=copies)

    def _branch(
        self,
        typing: Derivation,
        bound: tuple[str, ...],
        values: Mapping[str, Vector],
        excluded: frozenset[str] = frozenset(),
    ) -> Instance:
        """A branch with new unknowns for the variables that it binds."""
        context = dict(typing.typing.context)
        fresh = {name: Unknown(name, context[name], excluded) for name in bound}
        return self.instance(typing, {**values, **fresh})

    def _destructor(
        self, vector: Instance, subject: Vector, arms: list[Derivation]
    ) -> Vector | Head:
        rule, expression, values = vector.derivation.rule, written(vector), vector.environment
        if isinstance(expression, core.KetMatch):
            return self._ket_match(vector, expression, subject, arms)
        binders = [bound for bound, _ in scopes(expression)[1:]]
        match self.opened(subject)[1]:
            case _ if rule == "Seq" or (rule == "SeqSharp" and self._is_void(subject)):
                return self.instance(arms[0], values)
            case Paired() as parts:
                return self.instance(
                    arms[0], {**values, **dict(zip(binders[0], parts, strict=True))}
                )
            case Injected(side, inner) if rule != "PhaseMatch" or self._is_void(inner):
                return self.instance(arms[side], {**values, binders[side][0]: inner})
        branches = [self._branch(*arm, values) for arm in zip(arms, binders, strict=True)]
        if rule in _PURE_MATCHES:
            return Cases([*branches], selector=self.key(subject))
        return Cases([*branches], subject=None if rule == "LetPair" else subject)

    def _ket_match(
        self, vector: Instance, match: core.KetMatch, subject: Vector, arms: list[Derivation]
    ) -> Vector | Head:
        values, kets = vector.environment, [bits for bits, _ in match.arms]
        pattern, literal = self.pattern(subject, len(kets[0]))
        if literal and pattern in kets:
            return self.instance(arms[kets.index(pattern)], values)
        if literal and match.default:
            return self.instance(arms[-1], {**values, match.default[0]: subject})
        whole, (subject, _) = subject, self.view(subject)
        absent = subject.excluded if isinstance(subject, Unknown) else frozenset()
        possible = {
            bits: arm
            for bits, arm in zip(kets, arms, strict=False)
            if bits not in absent and fits(bits, pattern)
        }
        branches: list[Vector] = [self.instance(arm, values) for arm in possible.values()]
        if match.default:
            branches.append(self._branch(arms[-1], match.default[:1], values, absent.union(kets)))
        if vector.derivation.rule not in _PURE_MATCHES:
            last = dict(arms[-1].typing.context)
            by_kets = match.default and is_pure(last[match.default[0]])
            return Cases(branches, subject=whole, copies=2 ** len(pattern) if by_kets else 1)
        return Cases(branches, self.summaries.number((self.key(subject), *kets, tuple(possible))))


def fits(bits: str, pattern: str) -> bool:
    return all(wanted in ("?", bit) for bit, wanted in zip(bits, pattern, strict=True))
