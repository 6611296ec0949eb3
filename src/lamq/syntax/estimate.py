"""A lower bound on the terms that a loop or an instance will make, found without making them.

It evaluates only the numbers that steer the expansion, so a program that is far past the limit is
refused at once. It must never count a term that elaboration does not.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from lamq.errors import LamqError
from lamq.limits import TEMPLATE_DEPTH
from lamq.syntax import numbers, surface
from lamq.syntax.context import INSTANCE_COST, Budget, Context, Template
from lamq.syntax.data import Data

# The parts of a term whose cost depends on numbers.
_Variable = surface.For | surface.When | surface.Name


def estimate(node: surface.Part, context: Context) -> Callable[[int], int]:
    """A function that counts the node's terms, in the scope as it is now, up to a given number."""
    trial = Context(context.globals, Budget(), dict(context.locals))

    def count(enough: int) -> int:
        counted = _Estimate(enough)
        # Elaboration will report the fault.
        with suppress(LamqError):
            counted.add(node, trial)
        return counted.total

    return count


class _Estimate:
    def __init__(self, enough: int) -> None:
        self.total, self._enough, self._depth = 0, enough, 0
        self._shapes: dict[surface.Part, tuple[int, list[_Variable]]] = {}
        self._instances: set[tuple[Template, tuple[Data, ...]]] = set()

    def add(self, node: surface.Part, context: Context) -> None:
        fixed, variable = self._shape(node)
        self.total += fixed
        self._follow(variable, context)

    def _shape(self, node: surface.Part) -> tuple[int, list[_Variable]]:
        if node not in self._shapes:
            variable: list[_Variable] = []
            self._shapes[node] = _fixed_terms(node, variable), variable
        return self._shapes[node]

    def _follow(self, variable: list[_Variable], context: Context) -> None:
        for part in tuple(variable):
            if self.total > self._enough:
                return
            if isinstance(part, surface.For):
                self._loop(part, context)
            elif isinstance(part, surface.When):
                self.add(numbers.chosen(part, context), context)
            elif not self._instance(part, context) and part in variable:
                # A call that repeats itself will seldom make anything new.
                variable.remove(part)

    def _loop(self, loop: surface.For, context: Context) -> None:
        values, (fixed, variable) = numbers.loop_values(loop, context), self._shape(loop.body)
        self.total += len(values[: self._enough + 1]) * (1 + fixed)
        inside = replace(context, locals=dict(context.locals))
        for value in values:
            if not variable or self.total > self._enough:
                break
            numbers.assign(loop, value, inside)
            self._follow(variable, inside)

    def _instance(self, call: surface.Name, context: Context) -> bool:
        """Count an instance of a template. False if it has been met before."""
        declared = None if call.text in context.locals else context.globals.find(call.text)
        if not isinstance(declared, Template) or self._depth > TEMPLATE_DEPTH.most:
            return False
        arguments = tuple([numbers.data(argument, context) for argument in call.arguments])
        if (declared, arguments) in self._instances:
            return False
        self._instances.add((declared, arguments))
        if template := declared.unbuilt(arguments, context.budget):
            self.total += INSTANCE_COST[template[0].keyword]
            self._depth += 1
            self.add(*template)
            self._depth -= 1
        return True


def _fixed_terms(node: surface.Part, variable: list[_Variable], numeric: bool = False) -> int:
    """The terms that a node makes whatever the numbers are. Its other parts join `variable`."""
    own, parts = 1, surface.parts(node)
    if isinstance(node, surface.For):
        variable.append(node)
        own, parts = 0, []
    elif isinstance(node, surface.When):
        within: list[_Variable] = []
        least = min(_fixed_terms(node.then, within), _fixed_terms(node.otherwise, within))
        variable += [node] if within else []
        own, parts = 1 if within else 1 + least, [node.left, node.right]
    elif isinstance(node, surface.Name) and node.arguments:
        variable.append(node)
        numeric = True
    elif isinstance(node, surface.Abstraction | surface.Arm):
        own, parts = 0, [node.body]
    elif isinstance(node, surface.Let):
        parts = [node.body, *(value for _, value in node.bindings)]
    elif isinstance(node, surface.Group | surface.Definition):
        own = numeric
    elif isinstance(node, surface.Binary):
        # A range is not counted, nor is the name of a function such as `cos`.
        own = node.operator not in ("", "..")
    return own + sum([_fixed_terms(part, variable, numeric) for part in parts])
