"""Finds the names that an expression uses, without elaborating it."""

from itertools import chain

from lamq.syntax import surface
from lamq.syntax.context import Bound, Budget, Context, Globals
from lamq.syntax.names import PREDEFINED


def check_names(template: surface.Definition, visible: Globals) -> None:
    """Refuse a name that nothing binds, so that a slip shows before the template is first used.

    Whether a variable is used within its own scope is left to each instance.
    """
    context = Context(visible, Budget(), dict.fromkeys(template.parameters, 0))
    for item in surface.walk(template):
        if isinstance(item, surface.For):
            context.locals |= dict.fromkeys(item.variables, 0)
        elif isinstance(item, surface.Abstraction | surface.Arm | surface.Let):
            patterns = (
                [pattern for pattern, _ in item.bindings]
                if isinstance(item, surface.Let)
                else [item.pattern]
            )
            for name in chain.from_iterable(map(surface.walk, patterns)):
                if isinstance(name, surface.Name):
                    context.bind(name.text, Bound(in_core=False))
        elif isinstance(item, surface.Name) and not (
            item.text in context.locals or item.text in PREDEFINED or visible.find(item.text)
        ):
            raise context.unknown(item)
