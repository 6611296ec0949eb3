"""The paper's typing rules for λ_Q. A term's type says which of the two judgments holds of it."""

from dataclasses import dataclass, field
from typing import assert_never

from lamq.errors import TypeCheckError
from lamq.gates import Gate, Matrix
from lamq.lambda_q import error_analysis, terms, types
from lamq.lambda_q.checking import circuits, linearity
from lamq.lambda_q.checking.patterns import bind, grouping_for, stated_type
from lamq.lambda_q.checking.regrouping import coerce, mismatch
from lamq.lambda_q.printing import show_type
from lamq.lambda_q.types import BIT, QBIT, Arrow, Circ, ClassicalType, QuantumType, Type
from lamq.limits import CORE_WIDTH, WIRES

Typed = tuple[terms.Term, Type]

_CIRCUIT_FORMS = terms.Combinator | terms.Closure | terms.Primitive | terms.Box


@dataclass
class Checker:
    scope: linearity.LinearContext = field(default_factory=linearity.LinearContext)
    # Where errors can come from. Most circuits have none, and are spared a second walk.
    _has_floats: bool = False
    _mentioned: set[terms.Definition] = field(default_factory=set)

    def within_error(self, checked: terms.Term) -> terms.Term:
        """The whole term that was checked, unless the errors of its gates add up to too much."""
        error_analysis.require_bounded(checked, self._mentioned, has_floats=self._has_floats)
        return checked

    def check(self, term: terms.Term, expected: Type) -> terms.Term:
        if isinstance(term, terms.Closure) and isinstance(expected, Circ):
            # Here the type is declared, so the pattern must follow its grouping.
            return coerce(
                *self.closure(term, stated_type(term.pattern) or expected.domain), expected
            )
        return coerce(*self.infer(term, expected), expected)

    def infer(self, term: terms.Term, hint: Type | None) -> Typed:
        """`hint` settles what the term leaves open. The caller compares it with the result."""
        span = term.span
        match term:
            case terms.Variable():
                return term, self.scope.use(term)
            case terms.Primitive():
                self._has_floats |= type(term.gate) is Matrix and not term.gate.exact
                return term, circuits.gate_type(term.gate.width)
            case terms.Reference():
                self._mentioned.add(term.definition)
                return term, term.definition.type
            case terms.CircuitApplication():
                return self.circuit_application(term.circuit, term.argument, term)
            case terms.Tuple():
                return self.tuple_(term, hint)
            case _ if isinstance(term, terms.Combinator):
                return circuits.combinator(
                    self.infer, term, hint if isinstance(hint, Circ) else None
                )
            case terms.Application():
                return self.application(term, hint)
            case terms.CoreTerm(in_core, declared):
                self._has_floats |= not in_core.exact
                return term, declared
            case terms.Let():
                return self.let(term, hint)
            case terms.Closure(pattern):
                given = grouping_for(pattern, hint.domain) if isinstance(hint, Circ) else None
                return self.closure(
                    term, stated_type(pattern) or given or stated_type(pattern, QBIT)
                )
            case terms.Lambda():
                return self.abstraction(term, hint)
            case terms.If():
                return self.conditional(term, hint)
            case terms.Void():
                return term, types.UNIT
            case terms.Boolean():
                return term, BIT
            case terms.New(bit):
                return terms.New(self.check(bit, BIT), span=span), QBIT
            case terms.Projection(side, pair):
                pair, found = self.infer(pair, None)
                if not isinstance(found, types.Product):
                    raise mismatch(pair, found, "a classical pair")
                return terms.Projection(side, pair, span=span), (found.left, found.right)[side]
            case terms.Ket(symbols):
                qubits = [_prepared(symbol, term) for symbol in symbols]
                state = terms.Tuple(tuple(qubits), span=span) if qubits[1:] else qubits[0]
                return state, types.register(len(symbols))
            case terms.Box(inner):
                return circuits.circuit(self.infer, inner, hint if isinstance(hint, Circ) else None)
            case terms.Ascription(inner, ascribed):
                return self.check(inner, ascribed), ascribed
            case terms.Regroup(inner, source, target):
                return coerce(self.check(inner, source), source, target), target
        assert_never(term)

    def tuple_(self, term: terms.Tuple, hint: Type | None) -> Typed:
        count = len(term.parts)
        hints = types.components(hint, count) if isinstance(hint, types.Product) else None
        typed = [self.infer(part, hints[k] if hints else None) for k, part in enumerate(term.parts)]
        checked = terms.Tuple(tuple([part for part, _ in typed]), span=term.span)
        quantum = [found for _, found in typed if isinstance(found, QuantumType)]
        if len(quantum) == count:
            WIRES.enforce(sum([part.width for part in quantum]), "this tensor", term.span)
            return checked, types.tensor(quantum)
        classical = [(part, found) for part, found in typed if isinstance(found, ClassicalType)]
        if quantum:
            raise mismatch(*classical[0], "qubits").noting("the rest of this tuple is quantum")
        CORE_WIDTH.enforce(count, "this tuple", term.span)
        whole = types.Product(classical[0][1], types.product([found for _, found in classical[1:]]))
        CORE_WIDTH.enforce(whole.size, "this tuple", term.span)
        return checked, whole

    def closure(self, term: terms.Closure, domain: Type | None) -> Typed:
        if not isinstance(domain, QuantumType):
            hint = "a function of classical data is written `\\x. ...`"
            raise TypeCheckError("`circ` binds qubits", (term.pattern.span, ""), hint=hint)
        pattern, body, codomain = self.under_binder(term, domain, None)
        if not isinstance(codomain, QuantumType):
            raise mismatch(body, codomain, "qubits")
        return terms.Closure(pattern, body, span=term.span), Circ(domain, codomain)

    def abstraction(self, term: terms.Lambda, hint: Type | None) -> Typed:
        domain = stated_type(term.pattern) or (hint.domain if isinstance(hint, Arrow) else None)
        if isinstance(domain, QuantumType) or (domain is None and isinstance(hint, Circ)):
            raise _quantum_lambda(term)
        if domain is None and hint:
            title = f"expected `{show_type(hint, 'source')}`, but found a function"
            raise TypeCheckError(title, (term.span, ""))
        if domain is None:
            binder = next(b for b in terms.binders(term.pattern) if b.type is None)
            raise TypeCheckError(
                f"the type of `{binder.name}` is not known",
                (binder.span, ""),
                hint=f"state it, as in `\\({binder.name} : qbit -o qbit). ...`",
            )
        result = hint.codomain if isinstance(hint, Arrow) else None
        pattern, body, codomain = self.under_binder(term, domain, result)
        if result:
            body, codomain = coerce(body, codomain, result), result
        if isinstance(codomain, QuantumType):
            raise _quantum_lambda(term)
        return terms.Lambda(pattern, body, span=term.span), Arrow(domain, codomain)

    def under_binder(
        self, term: terms.Lambda | terms.Closure, domain: Type, hint: Type | None
    ) -> tuple[terms.Pattern, terms.Term, Type]:
        mark = self.scope.mark()
        self.scope.level += 1
        pattern = bind(term.pattern, domain, self.scope)
        body, found = self.infer(term.body, hint)
        self.scope.discharge(mark)
        self.scope.level -= 1
        return pattern, body, found

    def circuit_application(
        self, circuit: terms.Term, argument: terms.Term, whole: terms.Term
    ) -> Typed:
        argument, given = self.infer(argument, None)
        if not isinstance(given, QuantumType):
            raise mismatch(argument, given, "qubits")
        circuit, found = circuits.circuit(self.infer, circuit, circuits.around(given))
        argument = coerce(argument, given, found.domain)
        return terms.CircuitApplication(circuit, argument, span=whole.span), found.codomain

    def application(self, term: terms.Application, hint: Type | None) -> Typed:
        if isinstance(term.function, _CIRCUIT_FORMS) or circuits.least_width(term.function):
            return self.circuit_application(term.function, term.argument, term)
        if redex := self.redex(term, hint):
            return redex
        function, found = self.infer(term.function, None)
        if not isinstance(found, Arrow | Circ):
            raise mismatch(function, found, "a function or a circuit")
        kind = terms.Application if isinstance(found, Arrow) else terms.CircuitApplication
        argument = self.check(term.argument, found.domain)
        return kind(function, argument, span=term.span), found.codomain

    def redex(self, term: terms.Application, hint: Type | None) -> Typed | None:
        """(λx. λy. t) a b, where the arguments give the variables their types."""
        head: terms.Term = term
        calls = []
        while isinstance(head, terms.Application):
            calls.append(head)
            head = head.function
        abstractions: list[terms.Lambda] = []
        arguments = []
        while isinstance(head, terms.Lambda) and len(abstractions) < len(calls):
            abstractions.append(head)
            head = head.body
        if len(abstractions) < len(calls):
            return None
        for abstraction, call in zip(abstractions, reversed(calls), strict=True):
            stated = stated_type(abstraction.pattern)
            argument, found = self.infer(call.argument, stated)
            if isinstance(found, QuantumType):
                raise _quantum_lambda(abstraction)
            arguments.append((coerce(argument, found, stated or found), stated or found))
        mark = self.scope.mark()
        self.scope.level += 1
        patterns = [
            bind(abstraction.pattern, domain, self.scope)
            for abstraction, (_, domain) in zip(abstractions, arguments, strict=True)
        ]
        result, found = self.infer(head, hint)
        if isinstance(found, QuantumType):
            raise _quantum_lambda(abstractions[-1])
        self.scope.discharge(mark)
        self.scope.level -= 1
        for pattern, abstraction in zip(patterns[::-1], abstractions[::-1], strict=True):
            result = terms.Lambda(pattern, result, span=abstraction.span)
        for argument, _ in arguments:
            result = terms.Application(result, argument, span=term.span)
        return result, found

    def let(self, term: terms.Let, hint: Type | None) -> Typed:
        mark, qubits = self.scope.mark(), linearity.Rebound(self.scope)
        links: list[terms.Binding | terms.InPlace] = []
        gates: dict[terms.Term, Typed] = {}
        for link in term.links:
            if isinstance(link, terms.InPlace) and qubits.can_take(link.names):
                wanted = circuits.gate_type(len(link.names))
                if link.gate not in gates:
                    gates[link.gate] = circuits.circuit(self.infer, link.gate, wanted)
                gate, shape = gates[link.gate]
                if shape is wanted or shape == wanted:
                    qubits.take(link)
                    links.append(terms.InPlace(gate, link.names, QBIT, span=link.span))
                    continue
            qubits.assume()
            pattern, value = link.binding if isinstance(link, terms.InPlace) else link
            stated = stated_type(pattern)
            value, found = self.infer(value, stated)
            whole = stated or grouping_for(pattern, found)
            value = coerce(value, found, whole)
            links.append((bind(pattern, whole, self.scope), value))
        qubits.assume()
        body, found = self.infer(term.body, hint)
        self.scope.discharge(mark)
        return terms.Let(tuple(links), body, span=term.span), found

    def conditional(self, term: terms.If, hint: Type | None) -> Typed:
        test = self.check(term.test, BIT)
        if hint is None and (width := circuits.least_width(term)):
            hint = circuits.around(types.register(width))
        available = self.scope.unused()
        on_tt, found = self.infer(term.on_tt, hint)
        first_uses = linearity.release(available)
        on_ff, other = self.infer(term.on_ff, found)
        linearity.require_same_uses(available, first_uses, (on_tt.span, on_ff.span))
        return terms.If(test, on_tt, coerce(on_ff, other, found), span=term.span), found


def _prepared(symbol: str, ket: terms.Ket) -> terms.Term:
    qubit = terms.New(terms.Boolean(int(symbol in "1-")), span=ket.span)
    if symbol in "01":
        return qubit
    return terms.CircuitApplication(terms.Primitive(Gate("H")), qubit, span=ket.span)


def _quantum_lambda(term: terms.Lambda) -> TypeCheckError:
    return TypeCheckError(
        "a classical function can neither take nor give qubits",
        (term.span, ""),
        hint="a function of qubits is a circuit, written `circ x. ...`",
    )
