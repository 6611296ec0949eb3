"""The `.qc` format of Feynman, T-par and PyZX, and the `.tfc` format of Maslov's benchmarks."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from lamq.angles import HALF_TURN, Angle
from lamq.circuit.builder import Builder
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.diagnostics import Source, Span
from lamq.errors import LamqError, ParseError, suggestion, warn
from lamq.files import clean
from lamq.gates import Gate
from lamq.limits import OPERATIONS, SUBCIRCUIT_DEPTH
from lamq_reversible import gates
from lamq_reversible.gates import SWAP, Operand, V, X
from lamq_reversible.lines import Line, Wires, cut_short, distinct_names, lines, undeclared

_Z, _S, _T = Gate("Z"), Gate("S"), Gate("T")
# Feynman's `Zd` is a controlled Z that it expands with the T gates inverted.
_GATES = {
    **dict.fromkeys(["x", "not", "cnot", "tof"], X),
    **dict.fromkeys(["z", "zd", "cz", "ccz"], _Z),
    "h": Gate("H"),
    "y": Gate("Y"),
    "swap": SWAP,
    "v": V,
    "v+": V.inverse(),
    "s": _S,
    "p": _S,
    "t": _T,
    "s*": _S.inverse(),
    "p*": _S.inverse(),
    "t*": _T.inverse(),
    "x*": X,
    "y*": Gate("Y"),
    "z*": _Z,
}
_COUNTED = re.compile(r"([tf])([0-9]{1,9})")
_CALL = re.compile(r"([^(^]+)(?:\((.*)\))?(?:\^([0-9]{1,18}))?")
_ANGLE = re.compile(r"([-+]?)([0-9]{0,18})[* ]?pi(?:/(?:2\^([0-9]{1,3})|([1-9][0-9]{0,17})))?")
_HEADERS = (".v", ".i", ".o", ".c", ".ol", ".ov")
_MAIN = "main"
_REPEATED_WIRE = "this gate names a wire twice, and was read with it once"
_CONTROLLED_RZ = (
    "a control makes the phase of `Rz` observable: it was read as `RZ`, and other tools take `P`"
)


@dataclass
class _Definition:
    start: Line
    formals: Sequence[str]
    body: list[Line]


def read(text: str, name: str) -> Circuit:
    source = Source(name, clean(text))
    header, definitions = _sections(source)
    if _MAIN not in definitions:
        hint = "the main circuit starts with `BEGIN` alone on its line"
        raise ParseError(f"{name} has no main circuit", hint=hint)
    if ".v" not in header or not header[".v"].words[1:]:
        raise definitions[_MAIN].start.error("no `.v` line names the wires of this circuit")
    wires = _wires(header)
    builder, reader = wires.builder(), _Reader(definitions, wires.positions)
    reader.extend(builder, definitions[_MAIN].body, wires.positions)
    circuit = wires.finish(builder)
    for message, span in reader.warnings.items():
        warn(f"{span}: {message}")
    return circuit


def _sections(source: Source) -> tuple[dict[str, Line], dict[str, _Definition]]:
    header: dict[str, Line] = {}
    definitions: dict[str, _Definition] = {}
    remaining = lines(source)
    for line in remaining:
        word = line.words[0].lower()
        if word in _HEADERS and word not in header:
            header[word] = line
        elif word == "begin":
            name, *formals = re.sub(r"[()]", " ", " ".join(line.words[1:])).split() or [_MAIN]
            if name in definitions:
                raise line.error(f"the circuit `{name[:40]}` has been defined already")
            body = list(_until_end(remaining, source))
            definitions[name] = _Definition(line, distinct_names(line, formals), body)
        elif word in header:
            raise line.error(f"there has been a `{word}` line already")
        else:
            title = f"expected `.v`, `.i`, `.o`, `.c` or `BEGIN`, but found `{line.words[0][:40]}`"
            raise line.error(title)
    return header, definitions


def _until_end(remaining: Iterator[Line], source: Source) -> Iterator[Line]:
    for line in remaining:
        if line.words[0].upper() == "END":
            return
        yield line
    raise cut_short(source, "END")


def _wires(header: dict[str, Line]) -> Wires:
    names = distinct_names(header[".v"], header[".v"].words[1:])
    declared, inputs = set(names), header.get(".i", header[".v"])
    for name in inputs.words[1:]:
        if name not in declared:
            raise undeclared(inputs, name, names)
    given = set(inputs.words[1:])
    ancillas = [name for name in names if name not in given]
    values = header[".c"].words[1:] if ".c" in header else []
    if not {"0", "1"}.issuperset(values):
        raise header[".c"].error("a constant is 0 or 1")
    if "1" not in values:
        return Wires(names, dict.fromkeys(ancillas, False))
    if len(values) != len(ancillas):
        title = (
            f"there are {len(values)} constants for the {len(ancillas)} wires that are not in `.i`"
        )
        raise header[".c"].error(title)
    return Wires(names, {name: value == "1" for name, value in zip(ancillas, values, strict=True)})


class _Reader:
    def __init__(self, definitions: dict[str, _Definition], positions: dict[str, int]) -> None:
        # Each with the first place that it applies to.
        self.warnings: dict[str, Span] = {}
        self._definitions, self._declared = definitions, positions
        # Each subcircuit, with the declared wires that it uses after its own.
        self._blocks: dict[str, tuple[Block, list[str]]] = {}
        self._open = [_MAIN]
        self._depths = gates.Depths()

    def extend(self, builder: Builder, body: Sequence[Line], positions: dict[str, int]) -> None:
        for line in map(_with_angle_joined, body):
            try:
                call = _CALL.fullmatch(line.words[0])
                if call is None:
                    raise ParseError(f"`{line.words[0][:40]}` is not a gate")
                operation = self._operation(line, call[1], call[2], positions)
                times = int(call[3] or 1)
                size = 1 + operation.gate.body.size if isinstance(operation.gate, Block) else 1
                OPERATIONS.enforce(builder.size + times * size, "with this line, the circuit")
                gates.add(builder, [operation] * times)
            except LamqError as error:
                raise error.at(line.span) from None

    def _operation(
        self, line: Line, name: str, angle: str | None, positions: dict[str, int]
    ) -> Operation:
        operands = [self._operand(line, word, positions) for word in line.words[1:]]
        if angle is not None:
            if name.upper() not in ("RX", "RY", "RZ"):
                raise ParseError(f"`{name[:40]}` takes no angle")
            if name.upper() == "RZ" and len(operands) > 1:
                self.warnings.setdefault(_CONTROLLED_RZ, line.span)
            return gates.operation(Gate(name.upper(), (_angle(angle),)), operands)
        if name in self._definitions or name.removesuffix("*") in self._definitions:
            return self._call(line, name, operands, positions)
        if counted := _COUNTED.fullmatch(name.lower()):
            gates.require_count(name, counted[2], operands)
            gate = X if counted[1] == "t" else SWAP
        elif (known := _GATES.get(name.lower())) is None:
            hint = suggestion(name, [*self._definitions, "tof", "cnot", "swap"])
            raise ParseError(f"the gate `{name[:40]}` is not defined", hint=hint)
        else:
            gate = known
        if gate == _T and len(operands) > 1:
            title = (
                "`T` on several wires is a Toffoli gate to some tools and a controlled T to others"
            )
            raise ParseError(title, hint="write `tof`, or `T*^7` for a controlled T")
        # Published benchmarks have such gates, and a control or a Z means the same if repeated.
        repeatable = len(operands) - (0 if gate == _Z else gate.width)
        once = [*dict.fromkeys(operands[:repeatable]), *operands[repeatable:]]
        if len(once) < len(operands):
            self.warnings.setdefault(_REPEATED_WIRE, line.span)
        return gates.operation(gate, once)

    def _operand(self, line: Line, word: str, positions: dict[str, int]) -> Operand:
        """In a subcircuit, a declared wire gets its position when it is first used."""
        name = word if word in positions or word in self._declared else word.removesuffix("'")
        if name not in positions:
            if name not in self._declared:
                raise undeclared(line, name, [*positions, *self._declared])
            positions[name] = len(positions)
        return positions[name], name == word

    def _call(
        self, line: Line, word: str, operands: list[Operand], positions: dict[str, int]
    ) -> Operation:
        name = word if word in self._definitions else word.removesuffix("*")
        block, shared = self._block(name)
        if len(operands) != (count := block.width - len(shared)):
            raise ParseError(f"`{name}` takes {count} wires, but is given {len(operands)}")
        hidden = set(self._definitions[self._open[-1]].formals).intersection(shared)
        if hidden:
            raise ParseError(f"`{name}` uses the wire `{min(hidden)}`, whose name is taken here")
        operands += [self._operand(line, other, positions) for other in shared]
        return gates.operation(block if name == word else block.inverse(), operands)

    def _block(self, name: str) -> tuple[Block, list[str]]:
        if name in self._open:
            raise ParseError(f"the circuit `{name}` calls itself")
        if name not in self._blocks:
            SUBCIRCUIT_DEPTH.enforce(len(self._open), "this call")
            definition = self._definitions[name]
            positions = {formal: wire for wire, formal in enumerate(definition.formals)}
            builder = Builder(0)
            self._open.append(name)
            self.extend(builder, definition.body, positions)
            self._open.pop()
            if not positions:
                # A block has a wire at least, though this one leaves it alone.
                positions[next(iter(self._declared))] = 0
            builder.width = len(positions)
            self._blocks[name] = (
                self._depths.block(name, builder.finish()),
                [*positions][len(definition.formals) :],
            )
        return self._blocks[name]


def _with_angle_joined(line: Line) -> Line:
    """QCViewer writes an angle with a space in it, as in `RZ(1 pi/4)`."""
    words = line.words
    if "(" not in words[0]:
        return line
    count = next((k + 1 for k, word in enumerate(words) if ")" in word), 1)
    return line._replace(words=[" ".join(words[:count]), *words[count:]])


def _angle(text: str) -> Angle:
    if exact := _ANGLE.fullmatch(text.strip()):
        sign, top, power, bottom = exact.groups()
        return HALF_TURN * Fraction(
            int(sign + (top or "1")), 2 ** int(power or 0) * int(bottom or 1)
        )
    try:
        radians = float(text)
    except ValueError:
        radians = math.nan
    if not math.isfinite(radians):
        raise ParseError(f"`{text[:40]}` is not an angle such as `0.25` or `3pi/2^4`")
    return Angle.read(radians)
