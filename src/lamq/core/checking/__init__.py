"""Internal: the type checker of the core calculus. `docs/type-checking.md` gives its rules."""

from lamq.core.checking.answers import check, infer

__all__ = ["check", "infer"]
