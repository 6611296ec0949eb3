"""Every way into lamq has room for deep terms."""

import pickle

import pytest

import lamq

DEEP = "adj(" * 990 + "S" + ")" * 990
VALUE = "inl(" * 990 + "()" + ")" * 990


@pytest.mark.parametrize(
    ("text", "view", "expected"),
    [
        (DEEP, lambda term: str(lamq.loads(term.source())["main"].type), "qbit -o qbit"),
        (DEEP, lambda term: lamq.to_qasm(term).splitlines()[-1][:2], "s "),
        (DEEP, lambda term: lamq.ctl(term).num_qubits, 2),
        (DEEP, lambda term: str(term).endswith("qbit"), True),
        (VALUE, lambda term: str(lamq.normal_form(term))[:8], "inl(inl("),
        (VALUE, lambda term: lamq.normal_form(term).amplitude(VALUE), 1),
        (VALUE, lambda term: "inl" in lamq.normal_form(term)._repr_latex_(), True),
    ],
    ids=range(7),
)
def test_a_term_within_the_limit_can_be_viewed(text, view, expected):
    assert view(lamq.parse(text)) == expected


def test_a_deeper_term_is_past_a_limit(monkeypatch):
    term = lamq.parse(DEEP)
    monkeypatch.setattr("lamq.process._FRAMES", 1000)
    with pytest.raises(lamq.LimitError, match="nested too deeply"):
        lamq.unitary(term)


def test_a_function_can_be_sent_to_a_process_pool():
    assert pickle.loads(pickle.dumps(lamq.unitary)) is lamq.unitary
