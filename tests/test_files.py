import numpy as np
import pytest

import lamq
from lamq.files import replacing

PROGRAM = "// café, 5 €\ndef main : qbit -o qbit =\n  X\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_program_reads_the_same_however_it_was_saved(tmp_path, encoding, newline, recwarn):
    path = tmp_path / "x.lq"
    path.write_text(PROGRAM, encoding=encoding, newline=newline)
    np.testing.assert_array_equal(lamq.unitary(lamq.load(path)["main"]), [[0, 1], [1, 0]])
    assert not recwarn


def test_a_guessed_code_page_is_reported_where_it_matters(tmp_path):
    path = tmp_path / "x.lq"
    path.write_text("\ndef été : bit = tt", encoding="cp1252")
    with pytest.warns(lamq.LamqWarning, match="Windows-1252.*line 2"):
        assert list(lamq.load(path)) == ["été"]


def test_composed_and_decomposed_accents_spell_one_name():
    assert list(lamq.loads("def e\u0301 : bit = tt def b : bit = \u00e9")) == ["é", "b"]


def test_damaged_utf_16_is_refused(tmp_path):
    (tmp_path / "x.lq").write_bytes(PROGRAM.encode("utf-16")[:-1])
    with pytest.raises(lamq.ParseError, match="UTF-16"):
        lamq.load(tmp_path / "x.lq")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out", "old")]


def test_a_replaced_file_keeps_its_links_and_its_mode(tmp_path):
    path, link = tmp_path / "out", tmp_path / "link"
    path.write_text("old")
    path.chmod(0o600)
    link.symlink_to(path)
    with replacing(link) as stream:
        stream.write(b"new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == (
        "new",
        0o600,
        True,
    )
