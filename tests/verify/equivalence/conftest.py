import pytest

from lamq.verify.equivalence import scheduler


@pytest.fixture
def only(monkeypatch):
    """Leave out all methods but those with these names."""
    everything = scheduler.METHODS
    # On a busy machine a method could lose its turn, and another would give the verdict.
    monkeypatch.setattr(scheduler, "_LEAST_SECONDS", 60)

    def only(*names):
        # The first row only removes common gates, and one without a name settles narrow parts.
        rows = [row for row in everything[1:] if row.name in ("", *names)]
        monkeypatch.setattr(scheduler, "METHODS", [everything[0], *rows])

    return only
