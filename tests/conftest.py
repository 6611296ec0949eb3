from contextlib import nullcontext

import pytest
from hypothesis import HealthCheck, settings

from lamq.process import more_frames

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def frames_below_the_api(request):
    """Tests of the inner packages get the room for recursion that the API's entry would give."""
    # Hypothesis sets a limit of its own, which the entry must stay free to raise.
    outer = request.path.parent.name in ("tests", "api", "cli")
    with nullcontext() if outer or hasattr(request.function, "hypothesis") else more_frames:
        yield
