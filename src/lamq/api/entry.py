"""Where calls enter lamq. Python's limit on recursion is raised here, and nowhere below.

`lamq/__init__.py` passes each public function through `entry`, and `Public` each public method.
"""

from collections.abc import Callable
from functools import wraps
from types import FunctionType
from typing import ParamSpec, Self, TypeVar

from lamq.limits import too_deep
from lamq.process import more_frames

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_SPECIAL = {"__call__", "__eq__", "__getitem__", "__repr__", "__rrshift__", "__rshift__", "__str__"}


def entry(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Give Python room for terms within the limits, and refuse those that are deeper still."""

    @wraps(function)
    def entered(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        # pytest leaves a frame with this name out of its tracebacks.
        __tracebackhide__ = True
        try:
            with more_frames:
                return function(*arguments, **options)
        except RecursionError:
            raise too_deep() from None

    return entered


class Public:
    """An immutable object that the API hands out. Its public methods and properties are entries."""

    def __init_subclass__(cls) -> None:
        for name, member in list(vars(cls).items()):
            if name[0] == "_" and name not in _SPECIAL and not name.startswith("_repr_"):
                continue
            if isinstance(member, FunctionType):
                setattr(cls, name, entry(member))
            elif isinstance(member, property) and member.fget:
                setattr(cls, name, property(entry(member.fget)))

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _memo: object) -> Self:
        return self
