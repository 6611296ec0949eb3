"""Internal: the paper's operational semantics of λ_Q (Table VIII), on programs [Q, L, t].

`programs` runs a term by the `rules`, which compute with `values` and act on the quantum `memory`.
"""

from lamq.lambda_q.machine.programs import Transition, classical_value, run, trace

__all__ = ["Transition", "classical_value", "run", "trace"]
