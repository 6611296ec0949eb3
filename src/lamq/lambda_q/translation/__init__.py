"""Internal: the translation of λ_Q into the unitary calculus (Section VI-B)."""

from lamq.lambda_q.translation.literal import opened, translate, translate_program
from lamq.lambda_q.translation.types import translate_type

__all__ = ["opened", "translate", "translate_program", "translate_type"]
