"""Each program in `messages/` sits beside the error that it must give.

After a deliberate change, run with LAMQ_UPDATE_MESSAGES=1 and read the difference.
"""

import os
from pathlib import Path

import pytest

import lamq

FOLDER = Path(__file__).with_name("messages")


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.glob("*.lq")))
def test_the_message_is_the_golden_one(name, monkeypatch):
    monkeypatch.chdir(FOLDER)
    with pytest.raises(lamq.LamqError) as raised:
        lamq.load(f"{name}.lq")
    kind = next(k.__name__ for k in type(raised.value).__mro__ if k.__name__ in lamq.__all__)
    message, golden = f"{kind}: {raised.value}\n", Path(f"{name}.txt")
    if os.environ.get("LAMQ_UPDATE_MESSAGES"):
        golden.write_text(message, encoding="utf-8")
    assert message == golden.read_text(encoding="utf-8")
