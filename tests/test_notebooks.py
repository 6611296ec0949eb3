from pathlib import Path

import nbformat
import numpy as np
import pytest
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from nbclient import NotebookClient

import lamq

NOTEBOOKS = sorted(Path(__file__).parent.parent.glob("notebooks/*.ipynb"))


def kinds_of_output(notebook):
    return [
        {kind for output in cell.outputs for kind in output.get("data", [output.get("name")])}
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_is_stored_with_its_outputs(path):
    stored = nbformat.read(path, as_version=4)
    fresh = NotebookClient(nbformat.read(path, as_version=4), timeout=300).execute()
    # A first run may tell that it builds a cache.
    assert [kinds - {"stderr"} for kinds in kinds_of_output(fresh)] == kinds_of_output(stored)


@pytest.fixture
def shell():
    shell = InteractiveShell.instance()
    shell.run_line_magic("load_ext", "lamq")
    yield shell
    InteractiveShell.clear_instance()


def test_cells_build_on_one_another_and_survive_an_error(shell):
    shell.run_cell_magic("lamq", "", "def f : qbit -o qbit = S\ndef g[a] : qbit -o qbit = P[a]")
    with pytest.raises(UsageError, match="<cell>:1:24"):
        shell.run_cell_magic("lamq", "", "def f : qbit -o qbit = CX")
    shell.run_cell_magic("lamq", "", "def f : qbit -o qbit = f >> f")
    for term in (
        shell.user_ns["f"],
        shell.user_ns["g"][np.pi],
        shell.run_line_magic("lamq", "g[pi]"),
    ):
        np.testing.assert_array_equal(lamq.unitary(term), np.diag([1, -1]))


def test_other_names_are_the_notebooks_variables_as_they_are_now(shell):
    shell.user_ns.update(words=["X"], x=object(), H=object(), k=0)
    cell = (
        "def f : qbit -o qbit = circ x. pauli[words[0]] @ x\ndef g[s] : qbit -o qbit = pauli[s[k]]"
    )
    for letter, matrix in ("X", [[0, 1], [1, 0]]), ("Z", [[1, 0], [0, -1]]):
        shell.user_ns["words"] = [letter]
        shell.run_cell_magic("lamq", "", cell)
        line = shell.run_line_magic("lamq", "g[words] >> H >> H")
        for term in shell.user_ns["f"], shell.user_ns["g"][[letter]], line:
            np.testing.assert_allclose(lamq.unitary(term), matrix, atol=1e-12)


def test_braces_in_a_line_are_not_python(shell):
    shell.user_ns.update(a=1, b=2)
    term = shell.run_line_magic("lamq", "let (a, b) = (tt, ff) in if ff {a|b}")
    assert lamq.normal_form(term).items() == [("1", 1)]


def test_names_stay_text_in_latex():
    module = lamq.loads(r"def a_b : qbit -o qbit = circ x_1. X x_1")
    assert r"\mathit{x\_1}" in module["a_b"]._repr_latex_()
    assert r"\mathit{a\_b}" in lamq.ctl(module["a_b"])._repr_latex_()


def test_bars_show_the_moduli_and_one_colour_for_each_phase():
    [axes, _] = lamq.plot.amplitudes(lamq.parse("(|00> + |01>) / 2 - |11> / sqrt(2)")).axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["00", "01", "11"]
    assert [bar.get_height() for bar in axes.patches] == pytest.approx([0.5, 0.5, 0.5**0.5])
    first, second, third = (bar.get_facecolor() for bar in axes.patches)
    assert first == second != third


def test_a_heat_map_is_white_just_where_the_matrix_is_zero():
    image = lamq.plot.matrix(lamq.parse("CX")).axes[0].images[0].get_array()
    np.testing.assert_array_equal((image == 1).all(axis=-1), np.eye(4)[[0, 1, 3, 2]] == 0)


def test_a_large_state_is_abridged_and_says_so():
    assert (
        "64 largest of 128" in lamq.plot.amplitudes(lamq.parse("hadamards[7]")).axes[0].get_title()
    )
