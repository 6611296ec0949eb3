"""The order of a finite type's basis, and the bit strings of registers."""

from lamq.core.basis import basis, basis_size, bits_of_value, qubit_count, value_of_bits
from lamq.core.types import BIT, QBIT, UNIT, Flat, Product, PureArrow, Sum, direct_sum, tensor
from strategies.core_terms import lowered


def test_inl_comes_first_and_the_left_is_most_significant():
    shape = Product(direct_sum(BIT, UNIT), Flat(QBIT))
    expected = lowered("(inl(tt) + inl(ff) + ff, tt + ff)")
    assert basis(shape) == list(expected.domain)
    assert basis_size(shape) == 6
    assert basis_size(Sum(UNIT, PureArrow(BIT, BIT))) is None


def test_bit_strings_list_the_leaves_however_they_are_grouped():
    shape = tensor(tensor(QBIT, QBIT), QBIT)
    strings = [f"{index:03b}" for index in range(8)]
    assert [bits_of_value(value) for value in basis(shape)] == strings
    assert [value_of_bits(shape, bits) for bits in strings] == basis(shape)
    assert {bits_of_value(value) for value in lowered("() + (tt, ()) + inl(tt)").domain} == {None}


def test_only_spans_of_booleans_are_registers():
    assert qubit_count(tensor(tensor(QBIT, QBIT), QBIT)) == 3
    assert qubit_count(tensor(BIT, BIT)) == 2
    for other in BIT, Product(QBIT, QBIT), direct_sum(BIT, BIT), tensor(QBIT, UNIT):
        assert qubit_count(other) is None
