"""Find a largest cut of a graph with QAOA.

The graph is a Python list and the circuit is a lamq term over it. Its angles stay symbolic, so
Qiskit's Estimator binds them at each step of the optimiser.
"""

import numpy as np
from numpy.typing import NDArray
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import SparsePauliOp
from scipy.optimize import minimize

import lamq

NODES, LAYERS = 6, 2
EDGES = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5)]

PROGRAM = """
def layer[k] : qbit^n -o qbit^n =
  for e in edges { RZZ[$gamma[k]] on [e[0], e[1]] } >>
  for j in 0..n { RX[2 * $beta[k]] on [j] }

def main : qbit^n -o qbit^n = hadamards[n] >> for k in 0..p { layer[k] }
"""


def cut(bits: str) -> int:
    """The edges whose ends are on different sides. Bit j is the side of node j."""
    return sum(bits[a] != bits[b] for a, b in EDGES)


def main() -> None:
    term = lamq.loads(PROGRAM, n=NODES, p=LAYERS, edges=EDGES)["main"]
    print("Parameters:", ", ".join(term.parameters))

    # An edge adds (1 - ZZ) / 2 to the size of the cut.
    pairs = [("ZZ", edge, -0.5) for edge in EDGES]
    size = SparsePauliOp.from_sparse_list([*pairs, ("", [], len(EDGES) / 2)], NODES)
    circuit, estimator = lamq.to_qiskit(term), StatevectorEstimator()

    def loss(angles: NDArray[np.float64]) -> float:
        [result] = estimator.run([(circuit, size, angles)]).result()
        return -float(result.data.evs)

    # `term.parameters` is in the order of `circuit.parameters`, so one array serves both.
    best = minimize(loss, [0.5, 0.25, -0.4, -0.8], method="COBYLA", options={"maxiter": 60})
    print(f"Expected cut: {-best.fun:.2f} edges, against {len(EDGES) / 2} for a random one.")

    outcomes = lamq.normal_form(term.bind(best.x)).items()
    likeliest, _ = max(outcomes, key=lambda outcome: abs(outcome[1]))
    print(f"The likeliest outcome, {likeliest}, cuts {cut(likeliest)} of {len(EDGES)} edges.")


if __name__ == "__main__":
    main()
