"""Verdicts on random circuits and their mutants, held against Qiskit's matrices."""

import pytest

import lamq
from lamq.verify.equivalence.methods import qcec
from strategies.equivalence import judge, narrow_case, true_status, wide_case


@pytest.mark.parametrize(
    ("generate", "seeds", "exhaustive"),
    [
        (narrow_case, range(60), False),
        (narrow_case, range(60, 90), True),
        (wide_case, range(8), False),
    ],
)
def test_no_verdict_is_false_and_nearly_all_are_the_sharpest(
    generate, seeds, exhaustive, monkeypatch
):
    monkeypatch.setattr(qcec, "is_installed", lambda: False)
    statuses = set()
    for seed in seeds:
        case = generate(seed)
        verdict = lamq.equivalent(case.first, case.second, atol=case.atol, exhaustive=exhaustive)
        judge(case, verdict)
        statuses.add(verdict.status)
        if min(abs(distance / case.atol - 1) for distance in (case.distance, case.least)) > 0.01:
            assert verdict.status == true_status(case), f"seed {seed}"
    assert statuses >= {"equal", "different"}
