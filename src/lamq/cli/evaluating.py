"""The results of `eval`: a normal form, and the steps that lead to it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from lamq.api import reduced
from lamq.api.distribution import Distribution, show_kets
from lamq.api.evaluation import normal_form
from lamq.api.operands import read_input
from lamq.api.term import Term, as_bound_term
from lamq.cli.terminal import Data, Result
from lamq.core.printing import show_distribution
from lamq.core.steps import trace as trace_reduction
from lamq.engines.states import scalar_summands
from lamq.lambda_q import machine, terms
from lamq.lambda_q.printing import show_term
from lamq.limits import TRACE_STEPS
from lamq.notation import Notation
from lamq.scalars.printing import show_scalar

_MOST_SUMMANDS_IN_JSON = 2**16
_MOST_SHOWN_CHARACTERS = 2000


def evaluated(term: Term, input: object, max_steps: int | None, trace: bool = False) -> Result:
    term = as_bound_term(term)

    def lines(notation: Notation) -> Iterator[str]:
        if trace:
            for number, (rule, text) in enumerate(_steps(term, input, max_steps, notation)):
                yield f"{number:>3}  {rule:<10} {text}"
        result = normal_form(term, input, max_steps=max_steps)
        yield result._show(notation)
        remark = "exact" if result.exact else "inexact: computed in floats"
        if input is None and term._widths and term._widths[0]:
            remark += "; the input was all zeros"
        yield f"({remark})"

    def data() -> Data:
        steps = _steps(term, input, max_steps, "source") if trace else ()
        traced = (
            {"steps": [{"rule": rule, "result": text} for rule, text in steps]} if trace else {}
        )
        return {**_as_data(normal_form(term, input, max_steps=max_steps)), **traced}

    return Result(lines, data)


def _as_data(result: Distribution) -> Data:
    summands = [
        {"value": value, "amplitude": [number.real, number.imag], "text": show_scalar(a, "source")}
        for value, a in islice(result._labelled(), _MOST_SUMMANDS_IN_JSON)
        for number in [complex(a)]
    ]
    size = len(result)
    return {
        "exact": result.exact,
        "size": size,
        "abridged": size > len(summands),
        "summands": summands,
    }


def _steps(
    term: Term, input: object, max_steps: int | None, notation: Notation
) -> Iterator[tuple[str, str]]:
    """Rules and results: of the machine for a circuit or state of λ_Q, and else of reduction."""
    limit = replace(TRACE_STEPS, most=max_steps or TRACE_STEPS.most)
    definition = term._definition
    if isinstance(definition, terms.Definition) and term._widths:
        start = scalar_summands(read_input(input, term._widths[0]))
        steps = ((s.rule, _program(s, notation)) for s in machine.trace(definition.body, start))
    else:
        distribution = reduced.start_of(term, input)
        yield "start", show_distribution(distribution, notation)
        reducing = trace_reduction(distribution, max_steps=max_steps)
        steps = ((s.rule, show_distribution(s.result, notation)) for s in reducing)
    for count, step in enumerate(steps, 1):
        limit.enforce(count, "the trace")
        yield step


def _program(step: machine.Transition, notation: Notation) -> str:
    links = ", ".join(f"{name}:={position}" for name, position in step.links.items())
    text = " ".join(show_term(step.term, notation).split())
    if len(text) > _MOST_SHOWN_CHARACTERS:
        text = f"{text[:_MOST_SHOWN_CHARACTERS]} ... (abridged)"
    return f"[{show_kets(step.state, len(step.links), notation)}, {{{links}}}, {text}]"
