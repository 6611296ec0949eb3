"""RevLib's `.real` format."""

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from lamq.angles import HALF_TURN
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.diagnostics import Source
from lamq.errors import LamqError, ParseError, UnsupportedCircuitError, warn
from lamq.files import clean
from lamq.gates import Gate
from lamq.limits import SUBCIRCUIT_DEPTH
from lamq_reversible import gates
from lamq_reversible.gates import SWAP, Operand, V, X
from lamq_reversible.lines import Line, Wires, cut_short, distinct_names, lines, undeclared

# RevLib has `t`, `f`, `v` and `v+`. MQT adds the others, and the rotations by π/n such as `q:n`.
_GATES = {
    **dict.fromkeys(["t", "x", "c", "n"], X),
    "f": SWAP,
    "v": V,
    **dict.fromkeys(["v+", "vi", "vp"], V.inverse()),
    **dict.fromkeys(["s+", "si", "sp"], Gate("S").inverse()),
    **dict.fromkeys(["0", "id"], Gate("I")),
    **{name: Gate(name.upper()) for name in "hyzs"},
}
_ROTATIONS = {"q": "P", "rx": "RX", "ry": "RY", "rz": "RZ"}
_DIVISOR = r"[-+]?[0-9]{1,99}(?:\.[0-9]{0,99})?(?:e[-+]?[0-9]{1,2})?"
_NAME = re.compile(rf"(0|[a-z]+\+?)([0-9]{{1,9}})?(?::({_DIVISOR}))?")
# These name or group the wires, and do not change what the circuit does to them.
_LABELS = (".version", ".inputs", ".outputs", ".garbage", ".inputbus", ".outputbus", ".state")


def read(text: str, name: str) -> Circuit:
    return _Reader(Source(name, clean(text))).whole()


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source, self._remaining = source, lines(source)
        self._modules: dict[str, Block] = {}
        # The gates of `.define`, by their names in lower case and their numbers of wires.
        self._defined: dict[tuple[str, int], Block] = {}
        self._depths = gates.Depths()

    def whole(self) -> Circuit:
        circuit = self._circuit(0)
        if (line := next(self._remaining, None)) is not None:
            raise line.error("this line comes after the `.end` of the circuit")
        return circuit

    def _circuit(self, depth: int) -> Circuit:
        """The header, with its modules, and then the gates up to `.end`."""
        header: dict[str, Line] = {}
        for line in self._remaining:
            word = line.words[0].lower()
            if word == ".begin":
                if depth:
                    # As in RevKit, a module acts on its caller's wires, whatever they hold.
                    header.pop(".constants", None)
                return self._body(self._until(".end"), _wires(header, line))
            if word == ".module":
                self._module(line, depth)
            elif word == ".define":
                self._define(line)
            elif word in header:
                raise line.error(f"there has been a `{word}` line already")
            elif word in (".numvars", ".variables", ".constants"):
                header[word] = line
            elif word not in _LABELS:
                raise line.error(
                    f"expected a header line or `.begin`, but found `{line.words[0][:40]}`"
                )
        raise cut_short(self._source, ".begin")

    def _until(self, last: str) -> Iterator[Line]:
        for line in self._remaining:
            if line.words[0].lower() == last:
                return
            yield line
        raise cut_short(self._source, last)

    def _module(self, line: Line, depth: int) -> None:
        SUBCIRCUIT_DEPTH.enforce(depth, "this module", line.span)
        if len(line.words) != 2:
            title = "only a module that is written out in the same file can be read"
            raise UnsupportedCircuitError(title, (line.span, ""), hint="paste it in here")
        self._modules[line.words[1]] = self._block(line, self._circuit(depth + 1))

    def _define(self, line: Line) -> None:
        """A gate's name and wires, and then notes such as `.cost` and the gates that make it."""
        body = [inner for inner in self._until(".enddefine") if inner.words[0][0] != "."]
        if not body:
            return
        try:
            names = distinct_names(line, line.words[2:])
            circuit = self._body(body, Wires(names, {}))
        except ParseError as error:
            # Other tools skip every `.define`, so the gates of the format must stay usable.
            warn(f"{line.span}: this `.define` was skipped, since {error.diagnostic.title}")
            return
        self._defined[line.words[1].lower(), len(names)] = self._block(line, circuit)

    def _block(self, line: Line, body: Circuit) -> Block:
        try:
            return self._depths.block(line.words[1], body)
        except LamqError as error:
            raise error.at(line.span) from None

    def _body(self, body: Iterable[Line], wires: Wires) -> Circuit:
        builder = wires.builder()
        for line in body:
            operands = [_operand(line, word, wires.positions) for word in line.words[1:]]
            try:
                gates.add(builder, self._operations(line.words[0], operands))
            except LamqError as error:
                raise error.at(line.span) from None
        return wires.finish(builder)

    def _operations(self, word: str, operands: Sequence[Operand]) -> list[Operation]:
        if word in self._modules:
            return [gates.operation(self._modules[word], operands)]
        # `p` and `p3` are one gate on three wires.
        width = len(operands)
        stem = word.lower().removesuffix(str(width))
        for spelling in (stem, f"{stem}{width}") if self._defined else ():
            if (block := self._defined.get((spelling, width))) is not None:
                return _call(block, operands)
        return _standard(word, operands)


def _call(block: Block, operands: Sequence[Operand]) -> list[Operation]:
    """A defined gate, on whose negated wires 0 and 1 change places."""
    flips = [Operation(X, (wire,)) for wire, value in operands if not value]
    return [*flips, gates.operation(block, [(wire, True) for wire, _ in operands]), *flips]


def _standard(word: str, operands: Sequence[Operand]) -> list[Operation]:
    found = _NAME.fullmatch(word.lower())
    name, count, divisor = found.groups() if found else ("", None, None)
    gates.require_count(word, count, operands)
    if name in _ROTATIONS and divisor and Fraction(divisor):
        rotation = Gate(_ROTATIONS[name], (HALF_TURN * (1 / Fraction(divisor)),))
        return [gates.operation(rotation, operands)]
    if name in ("p", "pi", "p+") and not divisor:
        return gates.peres(operands)[:: 1 if name == "p" else -1]
    if name not in _GATES or divisor:
        raise ParseError(f"the gate `{word[:40]}` is not defined")
    return [gates.operation(_GATES[name], operands)]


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


def _operand(line: Line, word: str, positions: dict[str, int]) -> Operand:
    name = word if word in positions else word.removeprefix("-")
    if name not in positions:
        raise undeclared(line, name, list(positions))
    return positions[name], name == word
