"""MQT QCEC, for what is too wide for the other methods, and how far its word is taken.

Its simulations prove nothing, and it ignores global phases. Its decision diagrams compare entries,
so they miss a difference that superposition spreads thinly over many: they find a reflection about
|+…+⟩ on 50 qubits equal to the identity. So the allowance for an entry is multiplied by the
summands that basis states spread to, and where those are too many their word is not taken.
"""

import importlib.util
import json
import math
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from lamq.circuit.flat import Circuit
from lamq.engines import sparse
from lamq.engines.deadlines import clock
from lamq.engines.numeric import mixes, numeric
from lamq.engines.ordering import sparse_order
from lamq.errors import LimitError
from lamq.verify.equivalence.findings import (
    Agreement,
    Bound,
    Difference,
    Finding,
    NoVerdict,
    Witness,
)
from lamq.verify.equivalence.linear_algebra import chord
from lamq.verify.equivalence.methods.search import suspects
from lamq.verify.equivalence.pair import Pair, Remainder
from lamq.verify.equivalence.witnesses.preparation import lifted
from lamq.verify.equivalence.witnesses.replay import replay

# What one gate may lose: QCEC's numerical tolerance.
_GATE_ROUNDING = 2e-13
# Numbers of summands to try, each with the basis states to try it on.
_SPREADS = {4: 16, 64: 16, 1024: 4, 8192: 2}
_LOOSEST_ENTRY = 1e-6
_NOT_INSTALLED = 'not installed; to add it, run `pip install ".[qcec]"` in a clone of lamq'
_EQUIVALENT = ("equivalent", "equivalent_up_to_global_phase")


def is_installed() -> bool:
    return all(importlib.util.find_spec(name) for name in ("mqt", "mqt.qcec"))


def cost(seconds_left: float) -> float | NoVerdict:
    """Its word is no proof, so it waits for every method that may end in half of the time."""
    return min(max(seconds_left / 2, 5), 30) if is_installed() else NoVerdict(_NOT_INSTALLED)


def by_qcec(remainder: Remainder, atol: float, deadline: float) -> Finding | NoVerdict:
    if not remainder.whole:
        return NoVerdict("no gates are left to check")
    [(wires, part)] = remainder.whole
    pair, soon = Pair(*map(_kept_sparse, part.circuits)), (3 * clock() + deadline) / 4
    spread = _spread(pair, soon)
    if spread and pair.first.fresh:
        # A fresh wire that few inputs set can control a superposition, so those are set too.
        wider = _spread(Pair(*(replace(circuit, fresh=0) for circuit in pair.circuits)), soon)
        spread = wider and max(wider, spread)
    entries = pair.width + (spread or 1)
    entry = max(min(atol / (8 * entries), _LOOSEST_ENTRY), _GATE_ROUNDING)
    if isinstance(answer := _ask(pair, entry, deadline), NoVerdict):
        return answer
    said = f"its decision diagrams say `{answer['verdict']}`"
    if answer["verdict"] in _EQUIVALENT:
        if spread is None:
            return NoVerdict(f"{said}, but they can miss a difference in a wide superposition")
        upper = 2 * entries * entry + pair.size * _GATE_ROUNDING + answer["error"] + pair.rounding
        if upper > atol:
            return NoVerdict(f"{said}, but its rounding allows no bound under {upper:.1g}")
        found = _with_phase(pair, upper, remainder.phase, atol, deadline)
        return NoVerdict(f"{said}, but {found.reason}") if isinstance(found, NoVerdict) else found
    if "witness" in answer:
        with suppress(LimitError):
            if (lower := replay(pair, answer["witness"], atol, deadline).lower) > atol:
                state = lifted(answer["witness"], wires, remainder)
                return Difference(Witness(state, lower), wires)
    return NoVerdict(f"{said}, but lamq has no input that shows more than `atol`")


def _with_phase(
    pair: Pair, upper: float, outer: float, atol: float, deadline: float
) -> Agreement | NoVerdict:
    """One column gives the phase, which adds to the `outer` one, and a check of QCEC's word."""
    try:
        column = replay(pair, "0" * pair.inputs, 0, deadline)
    except LimitError:
        return Agreement(Bound(0.0, 0.0, upper), 0.0, phase_known=False)
    if column.lower > upper:
        return NoVerdict(f"lamq sees a distance of {column.lower:.2g}")
    phase = math.remainder(column.phase + outer, math.tau)
    # QCEC's phase and that of the column may be as far apart as the bound.
    if (upper := 2 * (upper + column.error)) > atol:
        return Agreement(Bound(0.0, column.distance, upper / 2), 0.0, phase_known=False)
    return Agreement(Bound(phase, column.distance, upper), chord(phase) - upper)


def _kept_sparse(circuit: Circuit) -> Circuit:
    """The gates in an order that closes each superposition before it opens another."""
    flat, opened = numeric(circuit), set[int]()
    mixing = [mixes(array) for array in flat.arrays]

    def splits(position: int) -> bool:
        return mixing[flat.kinds[position]] and opened.isdisjoint(flat.operations[position].targets)

    operations = []
    for position in sparse_order(circuit, splits):
        operations.append(flat.operations[position])
        if mixing[flat.kinds[position]]:
            opened.symmetric_difference_update(operations[-1].targets)
    return replace(circuit, operations=tuple(operations))


def _spread(pair: Pair, deadline: float) -> int | None:
    """How many summands the basis states that a search would try ever have, if they are few."""
    strings = (string for string in suspects(pair, deadline) if not string.strip("01"))
    indices = [int("0" + string, 2) for string in islice(strings, max(_SPREADS.values()))]
    for most, samples in _SPREADS.items():
        with suppress(LimitError):
            for index in indices[:samples]:
                for circuit in pair.circuits:
                    sparse.run(circuit, {index: 1 + 0j}, most=most, deadline=deadline)
            return most
    return None


def _ask(pair: Pair, entry: float, deadline: float) -> dict[str, Any] | NoVerdict:
    """Run QCEC in a process of its own, which is killed at the deadline.

    It starts from a module, not by `multiprocessing`, which would import the caller's script.
    """
    seconds = min(deadline - clock(), 1e6)
    request = pickle.dumps((pair.first, pair.second, entry, seconds))
    command = [sys.executable, "-P", "-m", "lamq_qiskit.qcec"]
    paths = os.pathsep.join(path for path in sys.path if isinstance(path, str) and path)
    try:
        done = subprocess.run(
            command,
            input=request,
            capture_output=True,
            timeout=max(seconds, 0),
            env=os.environ | {"PYTHONPATH": paths},
        )
        output, failure = done.stdout, done.stderr.decode(errors="replace").strip()
        failure = f"failed: {failure.splitlines()[-1] if failure else f'status {done.returncode}'}"
    except subprocess.TimeoutExpired as expired:
        output, failure = expired.stdout or b"", "ran out of time"
    except OSError as error:
        output, failure = b"", f"did not start: {error}"
    answer: dict[str, Any] = {}
    for line in output.splitlines():
        if line.startswith(b"{") and line.endswith(b"}"):
            answer |= json.loads(line)
    if "bug" in answer:
        raise RuntimeError(f"lamq failed in the process that runs QCEC:\n{answer['bug']}")
    if "verdict" not in answer:
        return NoVerdict(f"its process {failure}")
    return answer
