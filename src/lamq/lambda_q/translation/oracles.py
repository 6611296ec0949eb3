"""The oracle of a closed classical function, as controlled gates that follow its truth table."""

from functools import cache

from lamq.angles import HALF_TURN
from lamq.gates import Gate
from lamq.lambda_q import terms, types
from lamq.lambda_q.machine import classical_value
from lamq.lambda_q.terms import Term
from lamq.lambda_q.translation.normalising import named
from lamq.lambda_q.traversal import circuit_type


def oracle_circuit(oracle: terms.Oracle) -> Term:
    """A decision diagram on the inputs: equal parts of the table share one definition."""
    outputs = circuit_type(oracle).domain.width - oracle.inputs

    @cache
    def circuit(table: tuple[str, ...]) -> Term:
        """For the rows that the inputs tested so far leave."""
        if len(table) == 1:
            flips = tuple(terms.Primitive(Gate("X" if bit == "1" else "I")) for bit in table[0])
            return flips[0] if outputs == 1 else terms.Parallel(flips, _on(outputs))
        if oracle.as_phase and len(table) == 2:
            gate = terms.Primitive(Gate("I" if table[0] == table[1] else "Z"))
            return terms.Phase(HALF_TURN, gate, _on(1)) if table[0] == "1" else gate
        shape, half = _on(len(table).bit_length() - 1 + outputs), len(table) // 2
        halves = (table[:half], False), (table[half:], True)
        parts = [
            terms.Control(circuit(rows), on_one, shape)
            for rows, on_one in halves
            if "1" in "".join(rows)
        ]
        return named("oracle", shape, terms.Chain(tuple(parts), shape))

    return circuit(tuple(_answer(oracle, index) for index in range(2**oracle.inputs)))


def _on(width: int) -> types.Circ:
    return types.Circ(types.register(width), types.register(width))


def _answer(oracle: terms.Oracle, index: int) -> str:
    bits = tuple(terms.Boolean(int(digit)) for digit in f"{index:0{oracle.inputs}b}")
    argument = bits[0] if len(bits) == 1 else terms.Tuple(bits)
    answer = classical_value(terms.Application(oracle.function, argument))
    parts = answer.parts if isinstance(answer, terms.Tuple) else (answer,)
    return "".join(str(part.side) for part in parts if isinstance(part, terms.Boolean))
