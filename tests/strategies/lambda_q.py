"""Well-typed λ_Q programs as source text: higher-order, with every construct of the language."""

from itertools import count
from typing import NamedTuple

from hypothesis import strategies as st

_GATES = {
    1: ["H", "S", "T", "X", "Y", "SX", "RY[pi/3]", "RZ[pi/4]", "matrix[[0, i], [1, 0]]"],
    2: ["DCX", "ISWAP", "ECR", "SWAP", "CX", "RZX[pi/2]"],
    3: ["RCCX", "CSWAP"],
}
_FLOAT_GATES = {1: ["RX[0.3]", "U[0.1, 0.7, 1.9]"], 2: ["RXX[1.1]"]}
_PREAMBLE = r"""
term turn : qbit -> qbit = \x. if x { 3/5 * tt + 4/5 * i * ff | 4/5 * tt - 3/5 * i * ff }
term share : qbit -> qbit^2 = \x. (x, x)
def undo : (qbit -o qbit) -> (qbit -o qbit) = \f. adj(f)
def plus : qbit = H(new(tt))
"""


class Program(NamedTuple):
    """`source` is a whole file, whose `main` is a circuit or, with no inputs, a state."""

    source: str
    inputs: int
    outputs: int


def _arrow(inputs, outputs):
    return f"qbit^{inputs} -o qbit^{outputs}"


def _tuple(parts):
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"


class _Writer:
    """A scope maps each classical variable to `"bit"`, or to the width of its circuit."""

    def __init__(self, draw, floats):
        self.draw, self.floats, self.serials = draw, floats, count()

    def pick(self, options):
        return self.draw(st.sampled_from(list(options)))

    def grouped(self, parts):
        if len(parts) < 2:
            return parts[0]
        cut = self.pick(range(1, len(parts)))
        return f"({self.grouped(parts[:cut])}, {self.grouped(parts[cut:])})"

    def bit(self, scope, depth=1):
        atom = self.pick([*(name for name, kind in scope.items() if kind == "bit"), "tt", "ff"])
        if depth == 0:
            return atom
        other = self.bit(scope, 0)
        forms = [atom, atom, f"if {atom} {{ ff | {other} }}", f"snd(((), {atom}))"]
        return self.pick([*forms, f"fst(({atom}, {other}))"])

    def gate(self, width, scope):
        variables = [name for name, kind in scope.items() if kind == width]
        if variables and self.pick([True, True, False]):
            return self.pick(variables)
        if width not in _GATES:
            return f"({self.gate(2, scope)} on [{width - 1}, 0] : {_arrow(width, width)})"
        extra = _FLOAT_GATES.get(width, []) if self.floats else []
        return self.pick(_GATES[width] + extra + ["turn"] * (width == 1))

    def circuit(self, inputs, outputs, scope, depth):
        if depth <= 0 and inputs == outputs:
            return self.gate(inputs, scope)
        forms = [self.closure]
        if depth > 0:
            forms += [self.chain, self.function, self.conditional, self.phase, self.closure]
        if depth > 0 and inputs > 1:
            forms += [self.parallel]
        if inputs == outputs:
            forms += [self.inverse, self.repeat, self.placed, self.oracle]
            forms += [self.control] * 2 * (inputs > 1)
        if (inputs, outputs) == (1, 2):
            forms += [lambda *_: "share"]
        return (
            f"({self.pick(forms)(inputs, outputs, scope, depth - 1)} : {_arrow(inputs, outputs)})"
        )

    def chain(self, inputs, outputs, scope, depth):
        middle = self.pick(range(inputs, outputs + 1))
        widths = [(inputs, middle), (middle, outputs)] + [(outputs, outputs)] * self.pick([0, 1])
        return " >> ".join(self.circuit(*pair, scope, depth) for pair in widths)

    def function(self, inputs, outputs, scope, depth):
        # Few names, so that they shadow one another.
        name, bit, width = self.pick("fg"), self.pick("bc"), self.pick(range(1, inputs + 1))
        argument, flag = self.circuit(width, width, scope, depth - 1), self.bit(scope)
        body = self.circuit(inputs, outputs, scope | {name: width, bit: "bit"}, depth)
        declared = f"({name} : {_arrow(width, width)})"
        return self.pick(
            [
                rf"(\{declared}. \({bit} : bit). {body}) ({argument}) ({flag})",
                rf"(\({declared}, ({bit} : bit)). unbox(box({body}))) ({argument}, {flag})",
                f"let ({name}, {bit}) = ({argument}, {flag}) in {body}",
            ]
        )

    def conditional(self, inputs, outputs, scope, depth):
        on_tt, on_ff = (self.circuit(inputs, outputs, scope, depth) for _ in range(2))
        return f"if {self.bit(scope)} {{ {on_tt} | {on_ff} }}"

    def phase(self, inputs, outputs, scope, depth):
        angle = self.pick(["pi/2", "pi/3", "-pi/4"])
        return f"phase[{angle}]({self.circuit(inputs, outputs, scope, depth)})"

    def parallel(self, inputs, outputs, scope, depth):
        first = self.pick(range(1, inputs))
        grown = self.pick(range(outputs - inputs + 1))
        left = self.circuit(first, first + grown, scope, depth)
        return f"par({left}, {self.circuit(inputs - first, outputs - first - grown, scope, depth)})"

    def inverse(self, width, _, scope, depth):
        operator = self.pick(["adj", "undo"]) if width == 1 else "adj"
        return f"{operator}({self.circuit(width, width, scope, depth)})"

    def repeat(self, width, _, scope, depth):
        return (
            f"repeat[{self.pick([2, 3, 1, 0, 5])}]({self.circuit(width, width, scope, depth - 1)})"
        )

    def control(self, width, _, scope, depth):
        return f"{self.pick(['ctl', 'nctl'])}({self.circuit(width - 1, width - 1, scope, depth)})"

    def placed(self, width, _, scope, depth):
        wires = self.draw(st.permutations(range(width)))[: self.pick(range(1, width + 1))]
        return f"{self.circuit(len(wires), len(wires), scope, depth)} on {wires}"

    def oracle(self, width, _, scope, _depth):
        inputs = self.pick(range(1, width + 1))
        names = [f"v{k}" for k in range(inputs)]
        inner = scope | dict.fromkeys(names, "bit")
        results = [self.bit(inner) for _ in range(width - inputs or 1)]
        pattern = _tuple([f"({name} : bit)" for name in names])
        return rf"{'phase_oracle' if inputs == width else 'oracle'}(\{pattern}. {_tuple(results)})"

    def closure(self, inputs, outputs, scope, depth):
        wires = [f"q{k}" for k in range(inputs)]
        pattern = self.grouped([f"({wire} : qbit)" for wire in wires])
        return f"circ {pattern}. {self.body(wires, outputs, scope, depth)}"

    def body(self, wires, outputs, scope, depth):
        wires, lines = list(wires), []
        while len(wires) < outputs:
            wires.append(f"n{next(self.serials)}")
            fresh = self.pick([f"new({self.bit(scope)})", "|->", "plus"])
            lines.append(f"let {wires[-1]} = {fresh} in ")
        for _ in range(self.pick([1, 2, 0])):
            chosen = self.draw(st.permutations(wires))[: self.pick(range(1, outputs + 1))]
            circuit = self.circuit(len(chosen), len(chosen), scope, depth)
            value = f"{circuit} @ {self.grouped(chosen)}"
            if self.pick([False, False, True]):
                value = f"if {self.bit(scope)} {{ {value} | {_tuple(chosen[::-1])} }}"
            lines.append(f"let {self.grouped(chosen)} = {value} in ")
        results = [self.pick([wire, wire, f"T({wire})"]) for wire in wires]
        return "".join(lines) + self.grouped(self.draw(st.permutations(results)))


@st.composite
def programs(draw, *, most_wires=3, depth=3, states=True, widening=True, floats=False):
    writer = _Writer(draw, floats)
    outputs = writer.pick(range(most_wires, 0, -1))
    widths = range(0 if states else 1, outputs) if widening else []
    inputs = writer.pick([outputs] * outputs + list(widths))
    if inputs:
        main = f"{_arrow(inputs, outputs)} = {writer.circuit(inputs, outputs, {}, depth)}"
    else:
        main = f"qbit^{outputs} = {writer.body([], outputs, {}, depth - 1)}"
    return Program(f"{_PREAMBLE}def main : {main}\n", inputs, outputs)
