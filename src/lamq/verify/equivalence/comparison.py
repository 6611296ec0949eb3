"""Two circuits of any widths, compared as unitaries or as measured programs.

A verdict on unitaries also names its likely cause, where that is cheap to find.
"""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace

from lamq.circuit.flat import Bits, Circuit
from lamq.errors import UnsupportedCircuitError
from lamq.importing.program import DEFER_HINT
from lamq.verify.equivalence.alignment import aligned
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.measured.decision import decide_measured
from lamq.verify.equivalence.report import Report
from lamq.verify.equivalence.scheduler import decide

# A likely cause is sought in circuits of up to so many gates, for about so many seconds.
_MOST_GATES, _SECONDS = 20_000, 1.5

Note = tuple[str, str]


def compared(
    first: Circuit,
    second: Circuit,
    *,
    atol: float,
    budget: Budget,
    measured: bool = False,
    executor: Executor | None = None,
    exhaustive: bool = False,
) -> Report:
    def unitaries(one: Circuit, other: Circuit, within: Budget) -> Report:
        return decide(
            one, other, atol=atol, budget=within, executor=executor, exhaustive=exhaustive
        )

    if measured and not _are_whole(first, second):
        title = "a bit of this circuit is no plain measurement of a qubit, and was dropped"
        raise UnsupportedCircuitError(title, hint=DEFER_HINT)
    left, right, notes = aligned(first, second, measured=measured)
    if measured:
        report = decide_measured(left, right, atol, budget, unitaries)
        return replace(report, notes=(*notes, *_bit_notes(first, second, left, right)))
    report = unitaries(left, right, budget)
    if report.status == "different" and first.size + second.size <= _MOST_GATES:
        notes += tuple(_likely_causes(first, second, atol, budget))
    elif report.agreement and first.measures and second.measures:
        notes += tuple(_other_bits(first, second))
    return replace(report, notes=notes)


def _are_whole(*circuits: Circuit) -> bool:
    return all(circuit.readout is None or circuit.readout.whole for circuit in circuits)


def _bits(circuit: Circuit) -> Bits:
    return (circuit.readout and circuit.readout.bits) or ()


def _bit_notes(first: Circuit, second: Circuit, left: Circuit, right: Circuit) -> Iterator[Note]:
    if not (first.measures or second.measures):
        yield "bits", "neither measures anything, so the qubits that they share count as bits"
    elif not (first.measures and second.measures):
        name, circuit = ("second", second) if first.measures else ("first", first)
        aside = ", ancillas aside" * bool(circuit.ancillas)
        yield "bits", f"the {name} measures nothing, so each of its qubits counts as a bit{aside}"
    own, other = (circuit.readout.keys if circuit.readout else () for circuit in (first, second))
    if own != other and sorted(own) == sorted(other):
        one, two = next(keys for keys in zip(own, other, strict=True) if keys[0] != keys[1])
        crossed = f"the first's {one!a} stands for the second's {two!a}"
        yield "bits", f"keys pair in the order of their first measurement, so {crossed}"
    if len(_bits(left)) != len(_bits(right)):
        counts = f"the first has {len(_bits(left)):,} and the second {len(_bits(right)):,}"
        yield "bits", f"{counts}; the missing ones count as 0"


def _other_bits(first: Circuit, second: Circuit) -> Iterator[Note]:
    left, right, _ = aligned(first, second, measured=True)
    sources = ({(bit, w) for bit, w in enumerate(_bits(c)) if w is not None} for c in (left, right))
    if next(sources) != next(sources):
        yield (
            "note",
            "the gates agree, but the circuits measure into different bits; "
            "`measured=True`, or `--measured`, compares those",
        )


def _likely_causes(first: Circuit, second: Circuit, atol: float, budget: Budget) -> Iterator[Note]:
    def quickly(one: Circuit, other: Circuit, within: Budget) -> Report:
        # A budget of work keeps QCEC, which is slow to start, out of it.
        return decide(one, other, atol=atol, budget=Budget(work=max(0, within.seconds) * 1e6 / 4))

    resets = any(circuit.readout and circuit.readout.resets for circuit in (first, second))
    if (resets or (first.measures and second.measures)) and _are_whole(first, second):
        left, right, _ = aligned(first, second, measured=True)
        if decide_measured(left, right, atol, budget.part(_SECONDS), quickly).status == "equal":
            yield (
                "likely cause",
                "they differ only by a diagonal or a permutation before the measurements, or on "
                "inputs that a reset erases; try `measured=True`, or `--measured`",
            )
            return
    if first.width == second.width > 1 and not (first.fresh or second.fresh):
        mirror = range(second.width)[::-1]
        operations = tuple(operation.moved(mirror) for operation in second.with_swaps().operations)
        mirrored = Circuit(second.width, operations, second.phase)
        if quickly(first, mirrored, budget.part(_SECONDS)).agreement:
            yield (
                "likely cause",
                "they agree once the wires of one are reversed; "
                "a number has its highest bit on wire 0 in lamq and Cirq, and its lowest in Qiskit",
            )
