"""Internal: the type checker of the core calculus. `docs/type-checking.md` gives its rules."""

from lamq.core.checking.answers import check, defined, infer

__all__ = ["check", "defined", "infer"]
