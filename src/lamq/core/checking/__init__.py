"""Internal: the type checker of the core calculus. `docs/type-checking.md` gives its rules.

`search` looks for a derivation with the `rules`, which ask `orthogonality` for inner products.
Where they give out, it decides the judgment `by_evaluation`. `error_analysis` then bounds the error
of floats, and `answers` reports the outcome, once the `annotations` within the term pass too.
`summaries`, `inference` and `rewriting` work on expressions for all of these.
"""

from lamq.core.checking.answers import check, defined, infer

__all__ = ["check", "defined", "infer"]
