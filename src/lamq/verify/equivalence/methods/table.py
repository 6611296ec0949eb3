"""The methods as rows: does it apply to a subject, what will it cost, and run it."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from lamq.process import without_collection
from lamq.verify.equivalence.budget import WORK_PER_SECOND, Budget
from lamq.verify.equivalence.elementary.canonical import both_lowered
from lamq.verify.equivalence.elementary.steps import tolerance_for
from lamq.verify.equivalence.error_budget import ErrorBudget
from lamq.verify.equivalence.findings import Goal, NoVerdict, Outcome
from lamq.verify.equivalence.inquiry import Inquiry, Result
from lamq.verify.equivalence.linear_algebra import NOISE
from lamq.verify.equivalence.methods import columns, exact, qcec, random_vectors, search
from lamq.verify.equivalence.methods.cancellation import sweeps
from lamq.verify.equivalence.methods.cancellation.common_gates import without_common_gates
from lamq.verify.equivalence.methods.columns import WIDEST_DENSE
from lamq.verify.equivalence.methods.eigenphases import NARROW_PART, by_narrow_parts
from lamq.verify.equivalence.methods.path_sums.comparison import by_path_sums
from lamq.verify.equivalence.methods.rotations.residue import by_rotations
from lamq.verify.equivalence.methods.sampled_values import by_sampled_values
from lamq.verify.equivalence.pair import Pair
from lamq.verify.equivalence.report import Report


class Method(NamedTuple):
    """`name` is what a verdict says; if it is empty, that is the method that left the subject.

    `cost` is in seconds, or says why the subject is out of reach. Under a budget of work, a method
    counts its own, or is charged its cost, or has no bound but the time and is left out.
    Only a `symbolic` method is given a subject that has parameters.
    """

    name: str
    applies: Callable[[Inquiry, ErrorBudget], bool]
    cost: Callable[[Inquiry, ErrorBudget], float | NoVerdict]
    run: Callable[[Inquiry, ErrorBudget, Budget], Result]
    work: Literal["counted", "estimated", "unbounded"] = "estimated"
    symbolic: bool = False


def _per_gate(microseconds: float, least: float = 0) -> Callable[[Inquiry, ErrorBudget], float]:
    return lambda _, subject: least + subject.remainder.pair.size * microseconds / WORK_PER_SECOND


def _is_given(inquiry: Inquiry, subject: ErrorBudget) -> bool:
    return subject.remainder.stage == "given"


def _common_gates(inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
    core = without_common_gates(inquiry.pair, inquiry.budget.deadline)
    if core.pair.size or inquiry.pair.parameters:
        return core
    return exact.proportional(core.factor, inquiry.pair.exact)


def _is_narrow(inquiry: Inquiry, subject: ErrorBudget) -> bool:
    return subject.remainder.stage == "core" and inquiry.pair.width <= NARROW_PART


def _is_reduced(inquiry: Inquiry, subject: ErrorBudget) -> bool:
    return not _is_given(inquiry, subject) and not _is_narrow(inquiry, subject)


def _narrow_parts(inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
    result = by_narrow_parts(subject, inquiry.budget.deadline)
    if not isinstance(result, NoVerdict) or _is_narrow(inquiry, subject):
        return result
    alike = [each for each in inquiry.subjects if each.made_by == subject.made_by]
    if bounds := [each.total.upper for each in alike if not each.open]:
        return NoVerdict(f"the distance is at most {min(bounds) * 1.05:.2g} at the best phase")
    return NoVerdict(f"a part of {min(each.widest for each in alike):,} qubits is left")


def _is_open_core(inquiry: Inquiry, subject: ErrorBudget) -> bool:
    return subject.remainder.stage == "core" and bool(subject.open)


def _sweep(inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
    swept = sweeps.cancelled(inquiry.core, sweeps.tolerances(inquiry.atol)[0], budget.deadline)
    return replace(swept, stage="swept")


def _other_sweep(number: int) -> Method:
    """A sweep at another tolerance, where the usual one gave no verdict."""

    def applies(inquiry: Inquiry, subject: ErrorBudget) -> bool:
        tolerances, remainder = sweeps.tolerances(inquiry.atol), subject.remainder
        if remainder.stage != "swept" or number >= len(tolerances):
            return False
        return tolerances[number] > tolerances[0] or remainder.error > inquiry.atol / 8

    def run(inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
        tolerance = sweeps.tolerances(inquiry.atol)[number]
        return sweeps.cancelled(inquiry.core, tolerance, budget.deadline)

    return Method("cancellation", applies, lambda i, _: 0.2 + i.core.pair.size * 4e-4, run)


def _is_open_after_sweep(inquiry: Inquiry, subject: ErrorBudget) -> bool:
    return subject.remainder.stage == "swept" and bool(subject.open)


def _wide_sweep(inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
    tolerance = sweeps.tolerances(inquiry.atol)[0]
    return sweeps.cancelled(subject.remainder, tolerance, budget.deadline, sweeps.WIDE_WINDOWS)


def _prover(name: Literal["pauli rotations", "path sums"], canonical: bool, cost: float) -> Method:
    """A prover, on the gates as they are written or on their canonical form."""

    def applies(inquiry: Inquiry, subject: ErrorBudget) -> bool:
        pair, stage = subject.remainder.pair, subject.remainder.stage
        if len(inquiry.subjects) < 2 or (canonical and not pair.has_floats):
            return False
        if stage == "given":
            # Removing a common prefix may cut a Toffoli gate in two, and leave a variable open.
            return name == "path sums" and bool(inquiry.core.prefix)
        if stage == "rotations":
            return name == "path sums" and not canonical
        smaller = 2 * pair.size < inquiry.core.pair.size
        return stage == "core" or (
            stage == "swept" and canonical and smaller and bool(subject.open)
        )

    @without_collection()
    def run(inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
        start = subject.remainder
        tolerance = tolerance_for(inquiry.atol, start.pair.size)
        sides = both_lowered(start.pair, canonical, tolerance, budget)
        if name == "path sums":
            return by_path_sums(start, sides, inquiry.atol, tolerance, budget)
        return by_rotations(start, sides, tolerance, budget)

    def expected(inquiry: Inquiry, subject: ErrorBudget) -> float:
        pair = inquiry.pair if subject.remainder.stage == "given" else subject.remainder.pair
        # What is left of a cut circuit is less likely to reduce than the whole.
        cut = name == "path sums" and subject.remainder.stage == "core" and inquiry.core.prefix
        return (3 * inquiry.pair.size if cut else pair.size) * cost / WORK_PER_SECOND

    return Method(name, applies, expected, run, "counted", symbolic=True)


def _is_worth_searching(inquiry: Inquiry, subject: ErrorBudget) -> bool:
    if inquiry.fallback or len(inquiry.subjects) < 2:
        return False
    stage, core = subject.remainder.stage, inquiry.subjects[1]
    if stage == "given":
        # The circuits may keep their own inputs sparse, and not those after the prefix.
        return bool(core.remainder.prefix) and core.widest > WIDEST_DENSE
    return bool(subject.open) and (stage == "core" or subject.widest < core.widest)


def _search(inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
    return subject.examine(search.by_search, budget.deadline)


def _is_narrowest(inquiry: Inquiry, subject: ErrorBudget) -> bool:
    """Whether it has the least left to show, of those that have not used up the tolerance."""
    usable = [each for each in inquiry.subjects[1:] if each.total.upper < inquiry.atol / 2]
    return bool(subject.open) and subject is min(usable, key=lambda s: s.widest, default=None)


def _on_parts(
    name: str,
    cost: Callable[[Inquiry, Pair], float | NoVerdict],
    run: Callable[[Inquiry, Pair, Goal, float], Outcome],
    work: Literal["estimated", "unbounded"],
) -> tuple[Method, Method]:
    """A dense method on each open part; and on all parts as one, for a sharper bound."""

    def total(inquiry: Inquiry, subject: ErrorBudget) -> float | NoVerdict:
        costs = [cost(inquiry, part.pair) for part in subject.open]
        # A part that is within reach may show a difference on its own.
        affordable = [each for each in costs if not isinstance(each, NoVerdict)]
        return sum(affordable) if affordable or not costs else costs[-1]

    def examine(inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
        def if_affordable(pair: Pair, goal: Goal, deadline: float) -> Outcome:
            price = cost(inquiry, pair)
            return price if isinstance(price, NoVerdict) else run(inquiry, pair, goal, deadline)

        return subject.examine(if_affordable, budget.deadline)

    def differs_as_one(inquiry: Inquiry, subject: ErrorBudget) -> bool:
        core = subject.remainder
        return core.stage == "core" and (len(core.parts) > 1 or not _is_narrowest(inquiry, subject))

    def cost_as_one(inquiry: Inquiry, subject: ErrorBudget) -> float | NoVerdict:
        price = total(inquiry, subject.as_one())
        return price if isinstance(price, NoVerdict) else 0.3 + 2 * price

    as_one = Method(name, differs_as_one, cost_as_one, lambda i, s, b: examine(i, s.as_one(), b))
    return Method(name, _is_narrowest, total, examine, work), as_one._replace(work=work)


def _columns(inquiry: Inquiry, pair: Pair, goal: Goal, deadline: float) -> Outcome:
    return columns.by_columns(pair, goal, deadline, inquiry.executor)


def _vectors(inquiry: Inquiry, pair: Pair, goal: Goal, deadline: float) -> Outcome:
    return random_vectors.by_random_vectors(pair, goal, deadline)


def _is_exact_core(inquiry: Inquiry, subject: ErrorBudget) -> bool:
    return subject.remainder.stage == "core" and not inquiry.fallback


def _exact_matrix(inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
    if not inquiry.pair.exact:
        return NoVerdict("some gates are not exact")
    return exact.by_exact_matrix(inquiry.core, budget.work, budget.deadline)


def _qcec(inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
    core = inquiry.core
    if inquiry.atol <= core.pair.rounding + NOISE and core.pair.width <= WIDEST_DENSE:
        return NoVerdict("it rounds more than `atol` allows")
    return qcec.by_qcec(core, inquiry.atol, budget.deadline)


METHODS = (
    Method("cancellation", _is_given, _per_gate(0), _common_gates, symbolic=True),
    Method("matrix", _is_narrow, _per_gate(0), _narrow_parts),
    Method("", _is_reduced, _per_gate(0), _narrow_parts),
    _prover("pauli rotations", canonical=False, cost=40),
    _prover("path sums", canonical=False, cost=80),
    _prover("pauli rotations", canonical=True, cost=220),
    _prover("path sums", canonical=True, cost=250),
    Method("cancellation", _is_open_core, _per_gate(200), _sweep),
    Method("search", _is_worth_searching, _per_gate(300, least=0.1), _search),
    *map(_other_sweep, (1, 2, 3, 4)),
    Method("cancellation", _is_open_after_sweep, _per_gate(800, least=0.3), _wide_sweep),
    *_on_parts("matrix", lambda i, pair: columns.cost(pair, i.executor), _columns, "estimated"),
    *_on_parts("random vectors", lambda _, pair: random_vectors.cost(pair), _vectors, "unbounded"),
    Method("exact matrix", _is_exact_core, lambda _, s: exact.cost(s.remainder), _exact_matrix),
    Method(
        "qcec",
        lambda inquiry, subject: _is_given(inquiry, subject) and not inquiry.fallback,
        lambda inquiry, _: qcec.cost(inquiry.budget.seconds),
        _qcec,
        "unbounded",
    ),
)


def at_sampled_values(compare: Callable[[Pair, Budget], Report]) -> Method:
    """The row for circuits with parameters. `compare` is a whole comparison of its own."""

    def run(inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
        return by_sampled_values(inquiry.pair, compare, budget)

    return Method("sampled values", _is_given, _per_gate(1000, 0.2), run, "counted", symbolic=True)


def _exhaustively(
    run: Callable[[Inquiry, Pair, Goal, float], Outcome],
    inquiry: Inquiry,
    subject: ErrorBudget,
    budget: Budget,
) -> Result:
    return subject.as_one().examine(partial(run, inquiry), budget.deadline)


def _is_left_in_doubt(inquiry: Inquiry, subject: ErrorBudget) -> bool:
    """The norms of a matrix's entries can leave its operator norm on both sides of `atol`."""
    return inquiry.fallback is not None or inquiry.tried.get("matrix") == NoVerdict()


EXHAUSTIVE = (
    Method("matrix", _is_given, lambda *_: math.inf, partial(_exhaustively, _columns)),
    Method("random vectors", _is_left_in_doubt, _per_gate(0), partial(_exhaustively, _vectors)),
)
