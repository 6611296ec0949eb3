"""Makes large syntax trees cheap to build, and their lazy parts safe to ask for from threads."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar, dataclass_transform

_Node = TypeVar("_Node")


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def node(cls: type[_Node]) -> type[_Node]:
    """A dataclass that is compared by identity, and frozen as far as the type checker knows.

    Freezing at run time would add to the cost of making the class, which every command pays, and
    that of making an instance, of which a large circuit has millions.
    """
    # Without a docstring, `dataclass` derives one from the signature, which is slow.
    cls.__doc__ = cls.__doc__ or cls.__name__
    return dataclass(eq=False, repr=False, slots=True)(cls)


if TYPE_CHECKING:
    from functools import cached_property

    lazy_property = cached_property
else:

    class lazy_property:
        """`cached_property` without the lock that Python 3.11 shares among all instances.

        The lazy parts of the two languages need one another, so threads could deadlock on those.
        """

        def __init__(self, compute):
            self._compute = compute
            self.__doc__ = compute.__doc__

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            return vars(instance).setdefault(self._compute.__name__, self._compute(instance))
