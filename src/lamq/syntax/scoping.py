"""Finds the names that an expression uses, without elaborating it."""

from collections.abc import Iterator
from itertools import chain

from lamq.syntax import surface
from lamq.syntax.context import Budget, Context, Globals
from lamq.syntax.names import PREDEFINED


def check_names(template: surface.Definition, visible: Globals) -> None:
    """Refuse a name that nothing binds, so that a slip shows before the template is first used.

    Whether a variable is used within its own scope is left to each instance.
    """
    bound = set(template.parameters)
    for name in free_names(template, bound):
        if not visible.find(name.text):
            raise Context(visible, Budget(), dict.fromkeys(sorted(bound), 0)).unknown(name)


def free_names(root: surface.Part, bound: set[str]) -> Iterator[surface.Name]:
    """The names that are neither predefined nor bound earlier in the text. It adds to `bound`."""
    for item in surface.walk(root):
        if isinstance(item, surface.For):
            bound.update(item.variables)
        elif isinstance(item, surface.Abstraction | surface.Arm | surface.Let):
            patterns = (
                [pattern for pattern, _ in item.bindings]
                if isinstance(item, surface.Let)
                else [item.pattern]
            )
            names = chain.from_iterable(map(surface.walk, patterns))
            bound.update(name.text for name in names if isinstance(name, surface.Name))
        elif isinstance(item, surface.Name) and not (item.text in bound or item.text in PREDEFINED):
            yield item
