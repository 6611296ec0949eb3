"""Random core gates, isometries and states as source text, each unitary by construction.

They mix the forms that compile by structure with tables that have none, and with parts that are
not unitary on their own.
"""

import itertools
import random

import numpy as np

import lamq
from lamq.core.expressions import Definition
from lamq.core.types import QBIT, UnitaryArrow, tensor

PHASES = ["1", "1", "(-1)", "i", "(-i)", "exp(i*pi/4)", "exp(i*pi/3)", "((3+4*i)/5)"]
# Pairs (a, b) of reals with a² + b² = 1.
TURNS = [("(1/sqrt(2))", "(1/sqrt(2))"), ("(3/5)", "(4/5)"), ("(1/2)", "(sqrt(3)/2)")]
INEXACT_TURNS = [("cos(0.3)", "sin(0.3)"), ("cos(2.1)", "sin(2.1)")]
NAMED = {
    1: ["X", "X", "H", "Z", "S", "T", "Y", "(RY[pi/3])", "(\\x. x)"],
    2: ["CX", "CZ", "SWAP", "CH", "(nctl(S))", "ISWAP"],
    3: ["CCX", "CSWAP", "(fourier[3])"],
}


def qubits(count):
    return QBIT if count == 1 else tensor(QBIT, qubits(count - 1))


def assumed(source, inputs, width):
    """The program's `main` with its type taken on trust, so that the checker plays no part."""
    body = lamq.loads(source)["main"]._definition.body
    declared = UnitaryArrow(qubits(inputs), qubits(width)) if inputs else qubits(width)
    return Definition("main", declared, lambda: body)


def tupled(parts):
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"


def ket(index, width):
    return f"|{index:0{width}b}>"


class Writer:
    """Writes functions on tuples of qubits. With `flaws`, some are not unitary."""

    def __init__(self, seed, *, exact=False, flaws=0.0):
        self.rng, self.exact, self.flaws = random.Random(seed), exact, flaws
        self.numbers = itertools.count()
        self.definitions = []

    def program(self, body):
        """A file whose `main` is the body, left unchecked."""
        return "\n".join([*self.definitions, f"term main = {body}"])

    def names(self, count):
        return [f"v{next(self.numbers)}" for _ in range(count)]

    def shuffled(self, items):
        return self.rng.sample(list(items), len(items))

    def phase(self):
        return self.rng.choice(PHASES + ["exp(0.7*i)"] * (not self.exact))

    def turn(self):
        return self.rng.choice(TURNS + INEXACT_TURNS * (not self.exact))

    def flawed(self):
        return self.rng.random() < self.flaws

    def gate(self, width, depth):
        forms = [self.named, self.listed, self.table]
        if depth:
            forms += [self.composed, self.rescaled, self.higher_order, self.defined, self.listed]
            forms += [self.combined]
        if depth and width > 1:
            forms += [self.matched, self.matched, self.rearranged, self.partly_listed]
            forms += [self.copying, self.predicated, self.chosen_by_output, self.nested]
        return f"({self.rng.choice(forms)(width, max(depth - 1, 0))})"

    def applied(self, function, names, result):
        """`result` of the names that the function's outputs get."""
        outputs = self.names(len(names))
        return f"(let {tupled(outputs)} = {function} {tupled(names)} in {result(outputs)})"

    def on_some(self, names, depth, result):
        """A gate on some of the names, and `result` of all that are then at hand."""
        if not names:
            return result([])
        chosen = self.rng.sample(names, self.rng.randint(1, len(names)))

        def rest(outputs):
            renamed = dict(zip(chosen, outputs, strict=True))
            return result([renamed.get(name, name) for name in names])

        return self.applied(self.gate(len(chosen), depth), chosen, rest)

    def named(self, width, depth):
        return self.rng.choice(NAMED.get(width, [f"ghz[{width}]"]))

    def composed(self, width, depth):
        return f"\\x. {self.gate(width, depth)} ({self.gate(width, depth)} x)"

    def rescaled(self, width, depth):
        gate, back = self.gate(width, depth), "1/3" if self.flawed() else "1/2"
        return f"\\x. (\\y. 2 * {self.phase()} * {gate} y) ({back} * x)"

    def higher_order(self, width, depth):
        first, second = self.gate(width, depth), self.gate(width, depth)
        return self.rng.choice(
            [
                f"(\\f. \\x. f (f x)) {first}",
                f"(\\b. if b {{ {first} | {second} }}) {self.rng.choice(['tt', 'ff'])}",
                f"let (f, g) = (\\u. {first}, inr({second})) in"
                " \\x. match g { inl(h) -> x, inr(h) -> h (f () x) }",
                f"3/5 * (\\x. 5/6 * {first} x) + 4/5 * (\\x. 5/8 * {first} x)",
            ]
        )

    def defined(self, width, depth):
        # A typed definition has to pass the checker, so it is kept simple and sound.
        flaws, self.flaws = self.flaws, 0
        body, [name] = self.gate(width, 0), self.names(1)
        self.flaws = flaws
        self.definitions.append(f"term {name} : qbit^{width} -> qbit^{width} = {body}")
        return name

    def combined(self, width, depth):
        """cos·1 + i·sin·R, for a reflection R."""
        (a, b), names = self.turn(), self.names(width)
        reflected = [f"{self.rng.choice('XZHYI')} {name}" for name in names]
        unit = "1" if self.flawed() else "i"
        return f"\\{tupled(names)}. {a} * {tupled(names)} + {unit} * {b} * {tupled(reflected)}"

    def orthonormal(self, kets):
        """As many orthonormal combinations of the kets."""
        vectors = self.shuffled(kets) if self.rng.random() < 0.7 else list(kets)
        for _ in range(self.rng.choice([0, 0, 1, 2]) if len(kets) > 1 else 0):
            (a, b), (j, k) = self.turn(), self.rng.sample(range(len(kets)), 2)
            u, v = vectors[j], vectors[k]
            vectors[j], vectors[k] = f"({a} * {u} + {b} * {v})", f"({b} * {u} - {a} * {v})"
        if self.flawed():
            vectors[0] = self.rng.choice(vectors)
        return [f"({self.phase()} * {v})" for v in vectors] if self.rng.random() < 0.5 else vectors

    def some_kets(self, width):
        count = self.rng.randint(1, min(4, 2**width - 1))
        return [ket(index, width) for index in self.rng.sample(range(2**width), count)]

    def listed(self, width, depth):
        kets = self.some_kets(width)
        outer = self.gate(width, 0) if depth and self.rng.random() < 0.4 else ""
        results = self.orthonormal([f"({outer} {own})" for own in kets])
        if self.flawed():
            results[0] = ket(self.rng.randrange(2**width), width)
        arms = "".join(f"{own} -> {result}, " for own, result in zip(kets, results, strict=True))
        return f"\\q. match q {{ {arms}other -> {self.phase()} * {outer} other }}"

    def partly_listed(self, width, depth):
        names = self.names(width)
        mixed, count = self.shuffled(names), self.rng.randint(1, width - 1)
        tested, rest = mixed[:count], mixed[count:]
        order = self.shuffled(range(width))

        def arm(state):
            parts = self.names(count)
            inner = self.on_some(rest, depth, lambda new: tupled([(parts + new)[k] for k in order]))
            return f"(let {tupled(parts)} = {state} in {inner})"

        kets = self.some_kets(count)
        pairs = zip(kets, self.orthonormal(kets), strict=True)
        arms = "".join(f"{own} -> {arm(result)}, " for own, result in pairs)
        return f"\\{tupled(names)}. match {tupled(tested)} {{ {arms}other -> {arm('other')} }}"

    def table(self, width, depth):
        kets = [ket(index, width) for index in range(2**width)]
        if self.exact or width > 3 or self.rng.random() < 0.7:
            results = self.orthonormal(kets)
        else:
            noise = np.random.default_rng(self.rng.getrandbits(32)).normal(
                size=(2, len(kets), len(kets))
            )
            results = [
                " + ".join(
                    f"({z.real!r} + {z.imag!r}*i) * {k}" for z, k in zip(row, kets, strict=True)
                )
                for row in np.linalg.qr(noise[0] + 1j * noise[1])[0].tolist()
            ]
        arms = ", ".join(f"{own} -> {result}" for own, result in zip(kets, results, strict=True))
        return f"\\q. match q {{ {arms} }}"

    def matched(self, width, depth):
        names, place = self.names(width), self.rng.randrange(width)
        control, *rest = self.shuffled(names)

        def arm(state):
            def result(new):
                new = self.shuffled(new) if self.rng.random() < 0.3 else new
                at = self.rng.randrange(width) if self.flawed() else place
                return tupled([*new[:at], state, *new[at:]])

            return self.on_some(rest, depth, result)

        first, second = map(arm, self.orthonormal(["|0>", "|1>"]))
        test = f"({self.gate(1, 0)} {control})" if self.rng.random() < 0.3 else control
        return f"\\{tupled(names)}. if {test} {{ {first} | {second} }}"

    def nested(self, width, depth):
        """Two matches, the inner of which is no gate of its own."""
        a, b, *rest = names = self.names(width)
        states = self.orthonormal([ket(index, 2) for index in range(4)])
        choices = [self.on_some(rest, 0, lambda new: tupled(["x", "y", *new])) for _ in range(3)]
        results = self.rng.choices(choices, k=4)
        arms = [f"(let (x, y) = {s} in {r})" for s, r in zip(states, results, strict=True)]
        inner = [f"if {b} {{ {arms[k]} | {arms[k + 1]} }}" for k in (0, 2)]
        return f"\\{tupled(self.shuffled(names))}. if {a} {{ {inner[0]} | {inner[1]} }}"

    def rearranged(self, width, depth):
        names = self.names(width)

        def result(new):
            return tupled([new[-1], *new[1:]] if self.flawed() else self.shuffled(new))

        return f"\\{tupled(names)}. {self.on_some(names, depth, result)}"

    def copying(self, width, depth):
        """The control is read again after it has been tested."""
        control, *rest = names = self.names(width)
        first, second = (f"{self.gate(width - 1, depth)} {tupled(rest)}" for _ in range(2))
        again = f"{self.gate(1, 0)} {control}" if self.rng.random() < 0.5 else control
        body = self.rng.choice(
            [
                f"if {control} {{ ({again}, {first}) | ({again}, {second}) }}",
                f"({again}, if {control} {{ {first} | {second} }})",
                f"let r = if (X {control}) {{ {first} | {second} }} in ({again}, r)",
            ]
        )
        return f"\\{tupled(self.shuffled(names))}. {body}"

    def predicate(self, names, depth):
        if not depth:
            return self.rng.choice(names)
        a, b = (self.predicate(names, depth - 1) for _ in range(2))
        forms = [f"if {a} {{ tt | {b} }}", f"if {a} {{ {b} | ff }}", f"if {a} {{ {b} | X {b} }}"]
        listed = f"match ({a}, {b}) {{ {ket(self.rng.randrange(4), 2)} -> ff, other -> tt }}"
        return f"({self.rng.choice([*forms, listed, f'X {a}'])})"

    def predicated(self, width, depth):
        names, count = self.names(width), self.rng.randint(1, width - 1)
        rest = tupled(names[count:])
        acted = f"{self.phase()} * {self.gate(width - count, depth)} {rest}"
        test = self.predicate(names if self.flawed() else names[:count], 2)
        return f"\\{tupled(names)}. " + tupled(
            [*names[:count], f"if {test} {{ {rest} | {acted} }}"]
        )

    def chosen_by_output(self, width, depth):
        first, second = self.orthonormal(
            [f"(|{b}>, {self.gate(width - 1, depth)} r)" for b in "01"]
        )
        return f"\\(c, r). if c {{ {first} | {second} }}"

    def state(self, width, depth):
        choice = self.rng.randrange(4 if depth and width > 1 else 2)
        if choice == 0:
            return f"({self.gate(width, depth)} |{''.join(self.rng.choices('01+-', k=width))}>)"
        if choice == 1:
            indices = self.rng.sample(range(2**width), self.rng.randint(1, min(2**width, 9)))
            weights = [self.rng.randint(1, 4) for _ in indices]
            terms = (
                f"{self.phase()} * sqrt({weight}/{sum(weights)}) * {ket(index, width)}"
                for index, weight in zip(indices, weights, strict=True)
            )
            return f"({' + '.join(terms)})"
        first, second = (self.state(width - 1, depth - 1) for _ in range(2))
        if choice == 2:
            return f"({self.state(1, 0)}, {first})"
        a, b = self.turn()
        return f"({a} * (|0>, {first}) + {b} * (|1>, {second}))"

    def isometry(self, inputs, width, depth):
        names, added = self.names(inputs), width - inputs
        choice = self.rng.randrange(4)
        if choice == 0:
            outputs = self.rng.sample(range(2**width), 2**inputs + 1)
            results = self.orthonormal([ket(index, width) for index in outputs])
            arms = ", ".join(
                f"{ket(index, inputs)} -> {results[index]}" for index in range(2**inputs)
            )
            return f"\\q. match q {{ {arms} }}"
        if choice == 1:
            extra = self.state(added, depth)
        elif choice == 2:
            extra = tupled([self.predicate(names, self.rng.randrange(3)) for _ in range(added)])
        else:
            extra = f"if {names[0]} {{ {self.state(added, depth)} | {self.state(added, depth)} }}"
        outer = self.gate(width, depth) if self.rng.random() < 0.5 else ""
        return f"\\{tupled(names)}. {outer} {tupled([*names, extra])}"
