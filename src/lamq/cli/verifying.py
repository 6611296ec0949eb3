"""The results of `run`, `crosscheck` and `equiv`."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lamq.cli.terminal import FAILS, HOLDS, UNDECIDED, Result
from lamq.notation import Notation

if TYPE_CHECKING:
    from lamq.api.equivalence import Verdict
    from lamq.api.simulation import Report

_SHOWN_OUTCOMES = 64


def counts_result(counts: dict[str, int], simulator: str) -> Result:
    def lines(_: Notation) -> Iterator[str]:
        shown = sorted(Counter(counts).most_common(_SHOWN_OUTCOMES))
        yield from (f"{bits}  {count}" for bits, count in shown)
        if len(shown) < len(counts):
            yield f"(abridged to the most frequent of {len(counts):,} outcomes; --json has all)"

    return Result(lines, lambda: {"on": simulator, "shots": sum(counts.values()), "counts": counts})


def report_result(report: "Report") -> Result:
    return Result(lambda _: [str(report)], report._findings.as_json, HOLDS if report.ok else FAILS)


def verdict_result(verdict: "Verdict", up_to_phase: bool) -> Result:
    holds = verdict._holds(up_to_phase)

    def lines(notation: Notation) -> Iterator[str]:
        yield verdict._show(notation)
        if verdict.witness is not None and not isinstance(verdict.witness, str):
            yield "the witness:\n" + verdict.witness.source().rstrip()
        if verdict.status == "equal_up_to_phase" and not holds:
            yield "(a global phase shows under control; --up-to-phase accepts it)"

    status = HOLDS if holds else FAILS if verdict._refuted() else UNDECIDED
    return Result(lines, lambda: {"ok": holds, **verdict._json()}, status)
