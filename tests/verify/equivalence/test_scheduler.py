"""The order in which methods run, and what they are allowed, shown on scripted methods."""

import pytest

from lamq.circuit.flat import Circuit
from lamq.scalars import ONE
from lamq.verify.equivalence import scheduler
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.findings import NoVerdict
from lamq.verify.equivalence.methods.exact import proportional
from lamq.verify.equivalence.methods.table import Method

EQUAL = proportional(ONE, exact=True)


@pytest.fixture
def decide(monkeypatch):
    """Each row is a name, an expected and a true cost in seconds, a result, and how it counts."""

    def decide(*rows, seconds=100):
        runs = []

        def method(name, expected, true, result, work="counted"):
            def run(inquiry, subject, budget):
                runs.append(name)
                for _ in range(round(true * 10)):
                    budget.spend(1e5)
                if isinstance(result, Exception):
                    raise result
                return result

            return Method(name, lambda *_: True, lambda *_: expected, run, work)

        monkeypatch.setattr(scheduler, "METHODS", [method(*row) for row in rows])
        budget = Budget(work=seconds * 1e6)
        return scheduler.decide(Circuit(1), Circuit(1), atol=1e-8, budget=budget), runs, budget

    return decide


def test_the_method_that_is_expected_to_cost_least_runs_first(decide):
    report, runs, _ = decide(("slow", 8, 8, EQUAL), ("quick", 0.1, 0.1, EQUAL))
    assert (report.method, runs) == ("quick", ["quick"])


def test_a_method_that_overruns_makes_way(decide):
    report, _, budget = decide(("stuck", 0.1, 999, EQUAL), ("quick", 0.2, 0.2, EQUAL))
    assert report.method == "quick"
    assert budget.seconds > 99


def test_a_method_that_overruns_comes_back_with_more(decide):
    report, runs, _ = decide(("slow", 0.1, 3, EQUAL), ("vain", 0.2, 0.2, NoVerdict("in vain")))
    assert (report.method, runs) == ("slow", ["slow", "vain", "slow"])


def test_an_undecided_report_says_what_became_of_each_method(decide):
    report, runs, _ = decide(
        ("far", NoVerdict("too far"), 0, EQUAL),
        ("vain", 0.1, 0.1, NoVerdict("in vain")),
        ("stuck", 1, 999, EQUAL),
    )
    assert (report.status, runs) == ("undecided", ["vain", "stuck"])
    assert dict(report.tried) == {"far": "too far", "vain": "in vain", "stuck": "the work ran out"}


def test_a_budget_of_work_leaves_out_what_it_cannot_bound_or_afford(decide):
    report, runs, _ = decide(
        ("guess", 0, 0, EQUAL, "unbounded"), ("big", 101, 0, EQUAL, "estimated")
    )
    assert (report.status, runs) == ("undecided", [])


def test_a_bug_in_a_method_is_raised(decide):
    with pytest.raises(KeyError):
        decide(("broken", 0, 0, KeyError()), ("sound", 1, 1, EQUAL))
