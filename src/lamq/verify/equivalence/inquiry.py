"""One comparison: what the methods have left of the circuits, and the verdict on what they find."""

import math
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace

from lamq.errors import LimitError
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.unknowns import PARAMETER_RANGE
from lamq.verify.equivalence.error_budget import ErrorBudget
from lamq.verify.equivalence.findings import Agreement, Difference, Finding, NoVerdict
from lamq.verify.equivalence.linear_algebra import NOISE, chord
from lamq.verify.equivalence.methods.exact import by_exact_matrix
from lamq.verify.equivalence.pair import Pair, Remainder
from lamq.verify.equivalence.report import Report, Status
from lamq.verify.equivalence.witnesses.confirmation import confirmed

# The work, in about microseconds, spent on making exact a verdict that floats have reached.
_EXACT_WORK = 1_000_000

# What a method gives. A remainder becomes a further subject, for any method that applies to it.
Result = Finding | Remainder | NoVerdict | Report


class Inquiry:
    """`subjects` are what a method may work on: the circuits as given, then each remainder."""

    def __init__(self, pair: Pair, atol: float, budget: Budget, executor: Executor | None) -> None:
        self.pair, self.atol, self.budget, self.executor = pair, atol, budget, executor
        self.subjects = [ErrorBudget(Remainder(pair), atol, "none")]
        self.tried: dict[str, NoVerdict] = {}
        # A verdict of equality up to a phase that a sharper method might make plain equality.
        self.fallback: Report | None = None

    @property
    def core(self) -> Remainder:
        """The circuits less their common gates, once those have been removed."""
        return self.subjects[:2][-1].remainder

    def take(self, method: str, result: Result) -> Report | None:
        """Take in what a method gave. The report is given only if it is final."""
        match result:
            case Report():
                return result
            case Remainder():
                self.subjects.append(ErrorBudget(result, self.atol, method))
            case NoVerdict():
                if result.reason or method not in self.tried:
                    self.tried[method] = result
            case Difference():
                return self._difference(method, result)
            case Agreement():
                return self._agreement(method, self._made_exact(result))
        return None

    def last_word(self) -> Report:
        """The report once no method is left."""
        if self.fallback:
            return self.fallback
        has_numbers = self.budget.seconds > 0 and not self.pair.parameters
        if has_numbers and self.atol <= (rounding := self.core.pair.rounding + NOISE):
            reason = f"rounding allows no bound under {rounding:.1g}"
            self.tried["floating point"] = NoVerdict(reason)
        return self._report("undecided", "none")

    def _difference(self, method: str, found: Difference) -> Report | None:
        if self.pair.parameters:
            # Only a witness with its values can be run, and sampling them will find one.
            return self.take(method, NoVerdict())
        example = confirmed(self.pair, found, self.atol, self.budget)
        if example is None:
            return self.take(method, NoVerdict("no run of the circuits bears out its witness"))
        return replace(self._report("different", method), exact=example.exact, example=example)

    def _agreement(self, method: str, found: Agreement) -> Report | None:
        phase, _, upper, _ = found.bound
        if upper > self.atol:
            reason = f"the distance is at most {upper * 1.05:.2g} at the best phase"
            return self.take(method, NoVerdict(reason))
        equal = found.phase_known and chord(phase) + upper <= self.atol
        report = self._report("equal" if equal else "equal_up_to_phase", method)
        # Circuits that exactly differ by a phase within `atol` are not exactly equal.
        report = replace(report, exact=found.exact and not (equal and phase), agreement=found)
        if self.pair.parameters:
            floats = any(not c.exact for angle in self.pair.angles for _, c in angle.terms)
            report = replace(report, reach=PARAMETER_RANGE if floats else math.inf)
        if equal or found.floor > self.atol or not upper or not found.phase_known:
            return report
        self.fallback = self.fallback or report
        return None

    def _made_exact(self, found: Agreement) -> Agreement:
        if not found.exact and self.pair.exact:
            exactly = [each.remainder for each in self.subjects if not each.remainder.error]
            with suppress(LimitError):
                exact = by_exact_matrix(exactly[-1], _EXACT_WORK, self.budget.deadline)
                return exact if isinstance(exact, Agreement) else found
        return found

    def _report(self, status: Status, method: str) -> Report:
        notes = ((name, note.reason or "no verdict") for name, note in self.tried.items())
        tried = tuple(note for note in notes if note[0] != method)
        return Report(status, method, self.atol, self.pair.width, self.pair.first.fresh, tried)
