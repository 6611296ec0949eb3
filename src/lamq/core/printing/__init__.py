"""Internal: core types, expressions, terms and distributions, written down."""

from lamq.core.printing.expressions import show_expression
from lamq.core.printing.terms import show_distribution, show_term
from lamq.core.printing.types import show_type

__all__ = ["show_distribution", "show_expression", "show_term", "show_type"]
