"""Force the dense engine onto NumPy, or onto its compiled kernels with small chunks and batches."""

from contextlib import contextmanager
from functools import cache

import pytest

from lamq.engines.dense import running


@cache
def _loaded():
    from lamq.engines.dense.blocked import load_kernels

    return load_kernels(worth_compiling=True, worth_caching=True)


@contextmanager
def forced(backend, **settings):
    """`backend` is "numpy" or "kernels". The settings are constants of the module `blocked`."""
    kernels = _loaded() if backend == "kernels" else None
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running.Choice, "kernels_for", lambda *_: kernels)
        for name, value in settings.items():
            patch.setattr(f"lamq.engines.dense.blocked.{name}", value)
        yield
