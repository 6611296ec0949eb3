"""The examples give the results that their algorithms are known for."""

import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import block_diag

import lamq

X, H = np.array([[0, 1], [1, 0]]), np.array([[1, 1], [1, -1]]) / np.sqrt(2)


@cache
def module(name):
    return lamq.load(Path(__file__).parent.parent / "examples" / f"{name}.lq")


def state(name, expression="main", input=None):
    return lamq.statevector(module(name).parse(expression), input)


def unitary(name, expression="main"):
    return lamq.unitary(module(name).parse(expression))


def even(*kets):
    vector = np.zeros(2 ** len(kets[0]))
    vector[[int(bits, 2) for bits in kets]] = len(kets) ** -0.5
    return vector


def test_bell_and_ghz_states():
    assert np.allclose(state("bell"), even("00", "11"))
    assert np.allclose(state("bell", "pair"), even("00", "11"))
    assert np.allclose(state("bell", "ghz3"), even("000", "111"))
    assert np.allclose(state("bell", "cat[5]"), even("00000", "11111"))


@pytest.mark.parametrize("n", [1, 2, 3, 6])
def test_w_states(n):
    expected = even(*(f"{2**k:0{n}b}" for k in range(n)))
    assert np.allclose(state("w_state", f"w[{n}]"), expected)
    assert np.allclose(state("w_state", f"spread[{n}]"), expected)


def test_deutsch_jozsa_tells_constant_from_balanced():
    assert np.isclose(abs(state("deutsch_jozsa", "decide constant")[0]), 1)
    assert np.allclose(state("deutsch_jozsa")[:2], 0)


def test_bernstein_vazirani_finds_the_secret():
    assert np.allclose(state("bernstein_vazirani"), even("10110"))
    assert np.allclose(state("bernstein_vazirani", "reveal[3] (tt, ff, ff)"), even("011"))


@pytest.mark.parametrize("rounds", range(4))
def test_grover_turns_towards_the_solution(rounds):
    amplitude = state("grover", f"search[4, {rounds}] alternates")[0b1010]
    assert np.isclose(amplitude, np.sin((2 * rounds + 1) * np.arcsin(1 / 4)))


@pytest.mark.parametrize("n", [1, 3, 4])
def test_fourier_transform_and_addition(n):
    identity = np.eye(2**n)
    assert np.allclose(unitary("fourier", f"transform[{n}]"), np.fft.ifft(identity, norm="ortho"))
    assert np.allclose(unitary("fourier", f"add[{n}, 3]"), np.roll(identity, 3, axis=0))


def test_phase_estimation_reads_the_phase():
    assert np.allclose(state("phase_estimation"), even("01011"))
    assert np.allclose(state("phase_estimation", "estimate[3] T", "0001"), even("0011"))


def test_the_adder_adds():
    def wires(carry, a, b):
        return f"{carry}{f'{a:03b}'[::-1]}{f'{b:04b}'[::-1]}"

    matrix = unitary("adder", "adder[3]")
    for carry, a, b in np.ndindex(2, 8, 16):
        row, column = wires(carry, a, (a + b + carry) % 16), wires(carry, a, b)
        assert np.isclose(matrix[int(row, 2), int(column, 2)], 1)
    assert np.allclose(state("adder", "increment[4]", "1101"), even("0011"))


def test_teleportation_moves_the_state_to_the_last_qubit():
    assert np.allclose(unitary("teleportation"), np.kron(np.full((4, 1), 1 / 2), np.eye(2)))


def test_the_switch_superposes_two_orders():
    assert np.allclose(unitary("switch"), block_diag(X @ H, H @ X))
    assert np.allclose(state("switch", "commuting", "0+")[2:], 0)
    assert np.allclose(state("switch", "anticommuting", "0+")[:2], 0)


def test_qaoa_finds_a_largest_cut_of_the_prism(capsys):
    runpy.run_path(Path(__file__).parents[1] / "examples/qaoa.py", run_name="__main__")
    # Each of its two triangles keeps one edge uncut.
    assert "cuts 7 of 9 edges" in capsys.readouterr().out
