"""The two contexts of a judgment, and the rule that each qubit is used exactly once."""

from dataclasses import dataclass, field

from lamq.diagnostics import Span
from lamq.errors import TypeCheckError
from lamq.lambda_q import terms, types

_QUANTUM = (types.Qbit, types.Tensor)


@dataclass(slots=True, eq=False)
class Assumption:
    binder: terms.Binder
    type: types.Type
    # How many abstractions stand around the binder.
    level: int
    shadowed: "Assumption | None"
    use: terms.Variable | None = None


@dataclass
class LinearContext:
    level: int = 0
    _visible: dict[str, Assumption] = field(default_factory=dict)
    _stack: list[Assumption] = field(default_factory=list)

    def mark(self) -> int:
        return len(self._stack)

    def assume(self, binder: terms.Binder, assumed: types.Type) -> None:
        assumption = Assumption(binder, assumed, self.level, self._visible.get(binder.name))
        self._visible[binder.name] = assumption
        self._stack.append(assumption)

    def discharge(self, mark: int) -> None:
        """Close the scope of all that was assumed since the mark."""
        closing = self._stack[mark:]
        for assumption in closing:
            if assumption.use is None and isinstance(assumption.type, _QUANTUM):
                raise TypeCheckError(
                    f"{_described(assumption)} is never used",
                    (assumption.binder.span, "bound here"),
                    hint="a qubit cannot be discarded; return it as part of the result",
                )
        del self._stack[mark:]
        for assumption in reversed(closing):
            if assumption.shadowed:
                self._visible[assumption.binder.name] = assumption.shadowed
            else:
                del self._visible[assumption.binder.name]

    def use(self, variable: terms.Variable) -> types.Type:
        assumption = self._visible.get(variable.name)
        if assumption is None:
            raise TypeCheckError(f"unknown name `{variable.name}`", (variable.span, ""))
        if not isinstance(assumption.type, _QUANTUM):
            return assumption.type
        if assumption.level != self.level:
            raise TypeCheckError(
                f"{_described(assumption)} is captured by a function or circuit",
                (variable.span, "used here"),
                (assumption.binder.span, "bound outside it"),
                hint="functions and circuits can be copied, so qubits must enter as arguments",
            )
        if assumption.use:
            raise TypeCheckError(
                f"{_described(assumption)} is used twice",
                (variable.span, "used again here"),
                (assumption.use.span, "first used here"),
                hint="a qubit cannot be copied; use `new(tt)` for a fresh one",
            )
        assumption.use = variable
        return assumption.type

    def unused(self) -> list[Assumption]:
        return [a for a in self._visible.values() if a.use is None and isinstance(a.type, _QUANTUM)]

    def is_unused_qubit(self, name: str) -> bool:
        found = self._visible.get(name)
        return bool(
            found and found.type is types.QBIT and found.level == self.level and not found.use
        )


class Rebound:
    """The qubits of a run of `InPlace` bindings. Each binding uses up what the last one bound, so
    only the first use of a name and its last binding need to reach the scope."""

    def __init__(self, scope: LinearContext) -> None:
        self._scope = scope
        self._latest: dict[str, terms.InPlace] = {}

    def can_take(self, names: tuple[str, ...]) -> bool:
        for name in names:
            if name not in self._latest and not self._scope.is_unused_qubit(name):
                return False
        return len(names) == 1 or len(set(names)) == len(names)

    def take(self, link: terms.InPlace) -> None:
        places = None
        for position, name in enumerate(link.names):
            if not self._latest.pop(name, None):
                places = places or link.places(bound=False)
                self._scope.use(terms.Variable(name, span=places[position]))
            self._latest[name] = link

    def assume(self) -> None:
        """End the run."""
        for link in dict.fromkeys(self._latest.values()):
            for name, place in zip(link.names, link.places(bound=True), strict=True):
                if self._latest[name] is link:
                    self._scope.assume(terms.Binder(name, span=place), types.QBIT)
        self._latest.clear()


def release(assumptions: list[Assumption]) -> dict[Assumption, terms.Variable]:
    """Undo one branch's uses of the assumptions, so that the other branch can make them."""
    uses = {assumption: assumption.use for assumption in assumptions if assumption.use}
    for assumption in uses:
        assumption.use = None
    return uses


def require_same_uses(
    assumptions: list[Assumption],
    first_uses: dict[Assumption, terms.Variable],
    branches: tuple[Span | None, Span | None],
) -> None:
    for assumption in assumptions:
        use = assumption.use or first_uses.get(assumption)
        if use and not (assumption.use and assumption in first_uses):
            raise TypeCheckError(
                f"{_described(assumption)} is used in only one branch",
                (use.span, "used here"),
                (branches[assumption in first_uses], "but not here"),
                hint="both branches of an `if` must use the same qubits",
            )


def _described(assumption: Assumption) -> str:
    return f"{'qubit' if assumption.type == types.QBIT else 'register'} `{assumption.binder.name}`"
