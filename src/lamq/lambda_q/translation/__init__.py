"""Internal: the translation of λ_Q into the unitary calculus (Section VI-B).

`literal` and `types` follow the paper, with `operators` for gates and `ctl`. `derived` writes the
constructs that lamq adds in the paper's own. `inversion` and `oracles` do so for `adj` and oracles,
once `normalising` has closed their arguments.
"""

from lamq.lambda_q.translation.literal import opened, translate, translate_program
from lamq.lambda_q.translation.types import translate_type

__all__ = ["opened", "translate", "translate_program", "translate_type"]
