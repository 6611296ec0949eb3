"""RevLib's `.real` format."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from lamq.angles import HALF_TURN
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.diagnostics import Source
from lamq.errors import LamqError, ParseError, UnsupportedCircuitError
from lamq.files import clean
from lamq.gates import Gate
from lamq.limits import SUBCIRCUIT_DEPTH
from lamq_reversible import gates
from lamq_reversible.gates import SWAP, Operand, V, X
from lamq_reversible.lines import Line, Wires, cut_short, distinct_names, lines, undeclared

# MQT adds those after `v+`, and `q:n` for the phase π/n.
_GATES = {"t": X, "f": SWAP, "v": V, "v+": V.inverse()}
_GATES |= {
    "x": X,
    "c": X,
    "s+": Gate("S").inverse(),
    **{name: Gate(name.upper()) for name in "hyzs"},
}
_NAME = re.compile(r"(pi|[a-z]\+?)([0-9]{1,9})?(?::([-+]?[1-9][0-9]{0,99}))?")
# These name or group the wires, and do not change what the circuit does to them.
_LABELS = (".version", ".inputs", ".outputs", ".garbage", ".inputbus", ".outputbus", ".state")


def read(text: str, name: str) -> Circuit:
    source = Source(name, clean(text))
    remaining = lines(source)
    circuit = _circuit(remaining, source, {}, 0)
    if (line := next(remaining, None)) is not None:
        raise line.error("this line comes after the `.end` of the circuit")
    return circuit


def _circuit(
    remaining: Iterator[Line], source: Source, modules: dict[str, Block], depth: int
) -> Circuit:
    """The header, with its modules, and then the gates up to `.end`."""
    header: dict[str, Line] = {}
    for line in remaining:
        word = line.words[0].lower()
        if word == ".begin":
            return _body(remaining, source, _wires(header, line), modules)
        if word == ".module":
            SUBCIRCUIT_DEPTH.enforce(depth, "this module", line.span)
            if len(line.words) != 2:
                title = "only a module that is written out in the same file can be read"
                raise UnsupportedCircuitError(title, (line.span, ""), hint="paste it in here")
            modules[line.words[1]] = _module(line, _circuit(remaining, source, modules, depth + 1))
        elif word == ".define":
            # This tells how a gate of the format is built from smaller ones.
            if not any(inner.words[0].lower() == ".enddefine" for inner in remaining):
                raise cut_short(source, ".enddefine")
        elif word in header:
            raise line.error(f"there has been a `{word}` line already")
        elif word in (".numvars", ".variables", ".constants"):
            header[word] = line
        elif word not in _LABELS:
            raise line.error(
                f"expected a header line or `.begin`, but found `{line.words[0][:40]}`"
            )
    raise cut_short(source, ".begin")


def _module(line: Line, circuit: Circuit) -> Block:
    if circuit.fresh:
        title = "a module with constant inputs cannot be placed on wires that are in use"
        raise UnsupportedCircuitError(title, (line.span, ""), hint="delete its `.constants` line")
    return Block(line.words[1], circuit)


def _wires(header: dict[str, Line], begin: Line) -> Wires:
    variables = header.get(".variables")
    if variables is None or not variables.words[1:]:
        raise begin.error("no `.variables` line names the wires of this circuit")
    names = distinct_names(variables, variables.words[1:])
    if (count := header.get(".numvars")) and count.words[1:] != [str(len(names))]:
        raise count.error(f"`.numvars` does not agree with the {len(names)} names of `.variables`")
    constants = header.get(".constants")
    marks = "".join(constants.words[1:]) if constants else "-" * len(names)
    if constants and (len(marks) != len(names) or marks.strip("-01")):
        raise constants.error(
            f"`.constants` needs one of `0`, `1` and `-` for each of {len(names)} wires"
        )
    return Wires(
        names, {n: mark == "1" for n, mark in zip(names, marks, strict=True) if mark != "-"}
    )


def _body(
    remaining: Iterator[Line], source: Source, wires: Wires, modules: dict[str, Block]
) -> Circuit:
    builder = wires.builder()
    for line in remaining:
        if line.words[0].lower() == ".end":
            return wires.finish(builder)
        operands = [_operand(line, word, wires.positions) for word in line.words[1:]]
        try:
            gates.add(builder, _operations(line.words[0], operands, modules))
        except LamqError as error:
            raise error.at(line.span) from None
    raise cut_short(source, ".end")


def _operand(line: Line, word: str, positions: dict[str, int]) -> Operand:
    name = word if word in positions else word.removeprefix("-")
    if name not in positions:
        raise undeclared(line, name, list(positions))
    return positions[name], name == word


def _operations(
    word: str, operands: Sequence[Operand], modules: dict[str, Block]
) -> list[Operation]:
    if word in modules:
        return [gates.operation(modules[word], operands)]
    found = _NAME.fullmatch(word.lower())
    name, count, divisor = found.groups() if found else ("", None, None)
    gates.require_count(word, count, operands)
    if name == "q" and divisor:
        return [gates.operation(Gate("P", (HALF_TURN * Fraction(1, int(divisor)),)), operands)]
    if name in ("p", "pi", "p+") and not divisor:
        return gates.peres(operands)[:: 1 if name == "p" else -1]
    if name not in _GATES or divisor:
        raise ParseError(f"the gate `{word[:40]}` is not defined")
    return [gates.operation(_GATES[name], operands)]
