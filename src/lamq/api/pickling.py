"""Pickles what the API hands out, however deep it is.

A term or a module is pickled as the call that made it, and is checked again when it is loaded, so
no closure or cache of the checker has to travel. `pickle` recurses once for each level of what it
is given. Here it is given the parts before the wholes, and so finds each level already done.
"""

import copyreg
import gc
import io
import pickle
from collections.abc import Callable, Iterable
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

from lamq.api.entry import Public, entry
from lamq.process import without_collection

_CONTAINERS = (tuple, list, dict, frozenset, set)


class Recipe(NamedTuple):
    """A call that makes an object again."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]


class Picklable(Public):
    """An object with a recipe, which may hold other such objects but has no cycle."""

    _recipe: Recipe

    @without_collection()
    def __reduce__(self) -> tuple[Callable[[bytes], Any], tuple[bytes]]:
        _Pickler(stream := io.BytesIO()).dump(_parts_first(self))
        return _restored, (stream.getvalue(),)


@entry
@without_collection()
def _restored(data: bytes) -> Any:
    return pickle.loads(data)[-1]


class _Pickler(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, Picklable):
            return tuple(item._recipe)
        if _is_record(item):
            return copyreg.__newobj__, (type(item),), _fields(item)  # type: ignore[attr-defined]
        return NotImplemented


def _is_own(item: object) -> bool:
    return type(item).__module__.startswith("lamq.")


def _is_record(item: object) -> bool:
    """Whether it is a dataclass that may hold cached properties, which are left behind."""
    return _is_own(item) and is_dataclass(item) and hasattr(item, "__dict__")


def _fields(record: Any) -> dict[str, Any]:
    state = record.__getstate__()
    return {field.name: state[field.name] for field in fields(record)}


def _parts(item: object) -> Iterable[object]:
    if isinstance(item, Picklable):
        return item._recipe.arguments
    return _fields(item).values() if _is_record(item) else gc.get_referents(item)


def _parts_first(whole: object) -> list[object]:
    """All of lamq's objects within the whole, each after those that it holds."""
    ordered, seen, stack = [], {id(whole): whole}, [(whole, iter(_parts(whole)))]
    while stack:
        for part in stack[-1][1]:
            if id(part) not in seen and (isinstance(part, _CONTAINERS) or _is_own(part)):
                seen[id(part)] = part
                stack.append((part, iter(_parts(part))))
                break
        else:
            if not isinstance(item := stack.pop()[0], _CONTAINERS):
                ordered.append(item)
    return ordered
