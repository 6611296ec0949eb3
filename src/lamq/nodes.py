"""Makes large syntax trees cheap to build."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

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
