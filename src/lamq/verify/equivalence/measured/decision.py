"""The verdict on two measured programs: outright, after cancellation, or as one on unitaries."""

import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, product

from lamq.circuit.flat import Circuit
from lamq.circuit.synthesis.one_qubit import cnot
from lamq.engines.deadlines import enforce_deadline
from lamq.errors import LimitError
from lamq.importing.comparison import samples
from lamq.scalars import Float
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.findings import Agreement, Bound, State, Witness
from lamq.verify.equivalence.measured.outright import Extremes, Run, extremes, rounding, run
from lamq.verify.equivalence.measured.programs import Programs, on_wires, programs_of, without_swaps
from lamq.verify.equivalence.methods.cancellation.sweeps import cancelled, tolerances
from lamq.verify.equivalence.pair import Pair, Remainder
from lamq.verify.equivalence.report import Report, Status
from lamq.verify.equivalence.witnesses.confirmation import Counterexample
from lamq.verify.equivalence.witnesses.preparation import approximations, lifted, nearest_string
from lamq.verify.equivalence.witnesses.replay import Outputs

# Compares two circuits as unitaries, under a budget.
Decide = Callable[[Circuit, Circuit, Budget], Report]

_ROWS = 8
# Every step is tried with small arrays before any is tried with large ones.
_AMPLITUDES = 2**16, 2**23
# Each step but the last may take this share of the time that is left.
_SHARE = 0.4


def decide_measured(
    first: Circuit, second: Circuit, atol: float, budget: Budget, decide: Decide
) -> Report:
    """The circuits are aligned, and each has its bits."""
    programs, inputs = programs_of(first, second)
    comparison = _Comparison(programs, atol)
    if not (first.parameters or second.parameters):
        report = comparison.by_numbers(budget) or comparison.as_unitaries(decide, budget)
    else:
        report = comparison.as_unitaries(decide, budget.part(_SHARE * budget.seconds))
        for values, bound in () if report else samples(first, second):
            found = _Comparison(programs_of(*bound)[0], atol).by_numbers(budget)
            if found and found.example:
                report = replace(found, values=values)
                break
    if report is None or report.example is None:
        return report or comparison.undecided()
    # The inputs that both programs reset may be anything.
    state, distance = report.example.witness
    whole = Remainder(Pair(*[Circuit(first.inputs)] * 2))
    witness = Witness(lifted(state, inputs, whole), distance)
    return replace(report, example=report.example._replace(witness=witness))


class _Comparison:
    def __init__(self, programs: Programs, atol: float) -> None:
        self._programs, self._atol = programs, atol
        self._most = _AMPLITUDES[0]
        self._all_bits = range(len(programs.bits[0]))
        self._tried = {"distributions": "too wide, or too near to atol"}

    def by_numbers(self, budget: Budget) -> Report | None:
        steps = self._outright, self._by_search, self._by_cancellation
        for most, step in product(_AMPLITUDES, steps):
            self._most = most
            with suppress(LimitError):
                enforce_deadline(budget.deadline)
                if report := step(budget.part(_SHARE * budget.seconds).deadline):
                    return report
        return None

    def _outright(self, deadline: float) -> Report | None:
        return self._by_parts(self._programs, Remainder(self._programs.pair), deadline)

    def _by_search(self, deadline: float) -> Report | None:
        """Tries a few inputs at any width, on the programs as a whole and on each bit's cone."""
        whole, choose = Remainder(self._programs.pair), random.Random(0)
        for chosen in self._all_bits, *([bit] for bit in self._all_bits[:_ROWS]):
            enforce_deadline(deadline)
            part, wires = self._programs.only(chosen)
            with suppress(LimitError):
                for string in _strings(part.pair.inputs, choose):
                    found = run(part, string, self._most, deadline)
                    if found.distance > self._atol:
                        return self._different(found, chosen, wires, whole, deadline)
                if not part.pair.inputs and chosen == self._all_bits:
                    return self._without_inputs(part, found)
        return None

    def _by_cancellation(self, deadline: float) -> Report | None:
        """What both programs start with only changes the input, so it may be left out."""
        self._tried["cancellation"] = "what it left is too wide"
        for tolerance in tolerances(self._atol)[:2]:
            for pair in self._pairs():
                left = cancelled(Remainder(pair), tolerance, deadline, both_ends=False)
                # The remainder ends before the renaming of wires that the first one's swaps make.
                ends = pair.fused(deadline)[0].outputs
                own, other = (on_wires(ends, bits) for bits in self._programs.bits)
                found = self._by_parts(without_swaps(left.pair, (own, other)), left, deadline)
                if found and (found.status == "equal" or pair is self._programs.pair):
                    return replace(found, method="cancellation")
        return None

    def as_unitaries(self, decide: Decide, budget: Budget) -> Report | None:
        """Runs each program, copies its bits to fresh wires, and undoes it. The chance of x is then
        the weight of x on those wires, so the two maps are at least as far apart as the programs.
        """
        pruned, wires = self._programs.only(self._all_bits)
        if not wires:
            return self._equal(0.0, 0.0)
        width, count = len(wires), len(self._all_bits)
        circuits = []
        for circuit, bits in pruned.sides:
            copies = [cnot(wire, width + k) for k, wire in enumerate(bits) if wire is not None]
            undoing = (operation.inverse() for operation in reversed(circuit.operations))
            operations = (*circuit.operations, *copies, *undoing)
            circuits.append(Circuit(width + count, operations, fresh=circuit.fresh + count))
        found = decide(circuits[0], circuits[1], budget)
        if found.agreement:
            agreement = Agreement(found.agreement.bound._replace(phase=0.0), 0.0, found.exact)
            report = self._report("equal", found.method)
            return replace(report, exact=found.exact, agreement=agreement, reach=found.reach)
        self._tried["as unitaries"] = found.status
        if found.example and not (circuits[0].parameters or circuits[1].parameters):
            with suppress(LimitError):
                shown = run(pruned, found.example.witness.state, self._most, budget.deadline)
                if shown.distance > self._atol:
                    whole = Remainder(self._programs.pair)
                    return self._different(shown, self._all_bits, wires, whole, budget.deadline)
        return None

    def undecided(self) -> Report:
        return replace(self._report("undecided", "none"), tried=tuple(self._tried.items()))

    def _pairs(self) -> Iterator[Pair]:
        """Cancellation leaves fresh wires alone, but what holds on all inputs holds on |0⟩."""
        yield (pair := self._programs.pair)
        if pair.first.fresh:
            yield Pair(*(replace(circuit, fresh=0) for circuit in pair.circuits))

    def _by_parts(self, programs: Programs, left: Remainder, deadline: float) -> Report | None:
        """Distances add up over independent parts. A part that is too wide may still show a
        difference in one of its bits."""
        seen, upper, lone = 0.0, 2 * left.error, list[list[int]]()
        groups = programs.independent_bits()
        for chosen in chain(groups, lone):
            enforce_deadline(deadline)
            part, wires = programs.only(chosen)
            if (found := extremes(part, self._most, deadline)) is None:
                lone += [[bit] for bit in chosen if chosen[1:]]
                upper = float("inf")
                continue
            seen, upper = max(seen, found.seen), upper + found.upper
            if (least := self._atol + 2 * left.error) < found.seen:
                for state in _candidates(found, part.pair.inputs):
                    shown = run(part, state, self._most, deadline)
                    if shown.distance > max(least, found.seen / 16):
                        return self._different(shown, chosen, wires, left, deadline)
        return self._equal(seen, upper) if upper <= self._atol else None

    def _without_inputs(self, part: Programs, found: Run) -> Report | None:
        upper = found.distance + 2 * rounding(part)
        return self._equal(found.distance + rounding(part), upper) if upper <= self._atol else None

    def _equal(self, seen: float, upper: float) -> Report:
        agreement = Agreement(Bound(0.0, seen, upper), 0.0)
        return replace(self._report("equal", "distributions"), agreement=agreement)

    def _different(
        self, found: Run, bits: Iterable[int], wires: list[int], left: Remainder, deadline: float
    ) -> Report | None:
        """The witness is run again on the programs as they were given, if its state can be held."""
        state, distance = lifted(found.state, wires, left), found.distance - 2 * left.error
        chosen = tuple(bits)
        if state and left.pair.inputs == self._programs.pair.inputs:
            own = tuple(tuple(side[bit] for bit in chosen) for side in self._programs.bits)
            with suppress(LimitError):
                found = run(
                    Programs(self._programs.pair, (own[0], own[1])), state, self._most, deadline
                )
                distance = found.distance
        if distance <= self._atol:
            return None
        first, second = found.chances
        ranked = sorted(first | second, key=lambda x: -abs(first.get(x, 0) - second.get(x, 0)))
        likely = [x for x in ranked if max(first.get(x, 0), second.get(x, 0)) > 1e-20]
        rows = [(x, Float(first.get(x, 0)), Float(second.get(x, 0))) for x in likely[:_ROWS]]
        named = chosen if len(chosen) < len(self._all_bits) else None
        outputs = Outputs(tuple(sorted(rows, key=lambda row: row[0])), len(likely) > _ROWS, named)
        example = Counterexample(Witness(state, distance), outputs, exact=False)
        return replace(self._report("different", "distributions"), example=example)

    def _report(self, status: Status, method: str) -> Report:
        return Report(status, method, self._atol, self._programs.pair.width, 0, (), measured=True)


def _strings(inputs: int, choose: random.Random) -> Iterable[str]:
    mixed = ("".join(choose.choices(symbols, k=inputs)) for symbols in ("01", "01", "01+-"))
    return dict.fromkeys(("0" * inputs, "1" * inputs, *mixed))


def _candidates(found: Extremes, inputs: int) -> Iterator[State]:
    yield "0" * inputs
    yield nearest_string(found.worst)
    yield from approximations(found.worst)
