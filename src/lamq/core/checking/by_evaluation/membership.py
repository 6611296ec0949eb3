"""Decides a judgment from the definition of its types, by evaluating the term on basis inputs."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import product

from lamq.core.basis import basis, basis_size
from lamq.core.bounds import MOST_ERROR, Bound, error_from_gram, too_large, uniform
from lamq.core.checking.by_evaluation.basis_runs import BasisRuns
from lamq.core.checking.by_evaluation.bounded_reduction import BoundedReducer, Inconclusive
from lamq.core.checking.by_evaluation.factors import Factors, cases
from lamq.core.checking.by_evaluation.tensors import (
    Index,
    Tensor,
    distance_from_products,
    is_product,
)
from lamq.core.checking.by_evaluation.witnesses import Run, Witness, shown_term
from lamq.core.derivation import Derivation, Typing
from lamq.core.distribution import Distribution
from lamq.core.expressions import Expression
from lamq.core.printing.types import quoted_type
from lamq.core.steps import innermost
from lamq.core.subtyping import exposed
from lamq.core.terms import Abstraction, Term, Value
from lamq.core.types import PureArrow, Type, UnitaryArrow
from lamq.scalars import MINUS_ONE, ONE, ZERO, Scalar, sqrt
from lamq.scalars.balls import is_one, magnitude, plus, times
from lamq.scalars.printing import show_scalar

# Arguments that may be superposed, under their ♯ factors.
Inputs = dict[Index, Distribution]
Sampler = Callable[[Type, int], list[Inputs]]


def inputs_among(type: Type, values: list[Value]) -> list[Inputs]:
    grouped = cases(type, values)
    return [{index: Distribution.of(value) for index, value in case.items()} for case in grouped]


class MembershipTest:
    """`judge` gives a derivation if the judgment holds, and raises a `Witness` if it does not.

    Otherwise it raises `Inconclusive`: at once, or with a sampler after trying what that offers.
    """

    def __init__(
        self, reducer: BoundedReducer, most_inputs: int, sampler: Sampler | None = None
    ) -> None:
        self._reducer = reducer
        self._most_inputs = most_inputs
        self._sampler = sampler
        self._doubt: str | None = None
        self._members: set[tuple[Abstraction, PureArrow]] = set()
        self._exact = True
        # The largest error of any call of a function in the result.
        self._call_error = 0.0
        # Whether some pure result has a coefficient that is only close to 1.
        self._rescaled = False

    def judge(self, context: Mapping[str, Type], expression: Expression, type: Type) -> Derivation:
        """The context holds just the term's free variables."""
        self._reducer.spend(1)
        count, error = 1, 0.0
        for variable_type in context.values():
            count *= basis_size(variable_type) or self._most_inputs + 1
            if count > self._most_inputs:
                raise Inconclusive("the variables have too many values")
        for chosen in product(*(inputs_among(each, basis(each)) for each in context.values())):
            runs = {}
            for picks in product(*(inputs.items() for inputs in chosen)):
                arguments = tuple(argument for _, argument in picks)
                result = self._reducer.run(expression, dict(zip(context, arguments, strict=True)))
                runs[tuple(factor for index, _ in picks for factor in index)] = Run(
                    arguments, result
                )
            owners = tuple(k for k, inputs in enumerate(chosen) for _ in next(iter(inputs)))
            error = max(error, self._examine(BasisRuns(runs, owners), type, count))
        if self._doubt:
            raise Inconclusive(self._doubt)
        if (total := max(error, self._call_error)) > MOST_ERROR:
            raise Inconclusive(too_large(total))
        # The rules copy and drop pure values as if their coefficient were 1, so none may use these.
        bound = Bound(math.inf if self._rescaled else error, uniform(type, self._call_error))
        judgment = Typing(tuple(context.items()), expression, type)
        exact = self._exact and not total
        return Derivation("Definition", judgment, (), exact, bound=bound, error=total)

    def _in_doubt(self, reason: str) -> None:
        if self._sampler is None:
            raise Inconclusive(reason)
        self._doubt = self._doubt or reason

    def _examine(self, table: BasisRuns, type: Type, count: int) -> float:
        """The error of the results. `count` is how many inputs the whole judgment has so far."""
        type = exposed(type)
        factors: dict[Term, Factors] = {}
        for run in table.runs.values():
            self._reducer.spend(len(run.result))
            self._exact &= run.result.exact
            for term in run.result.domain:
                if term not in factors:
                    factors[term] = self._factors(run, term, type, count)
        self._reducer.require_distinct(factors)
        error = self._require_isometry(table)
        self._require_one_pure_part(table, factors, type)
        first = next(iter(factors.values()))
        rank = len(first.quantum)
        if rank == 0:
            error = max(error, self._require_pure(table, type))
        elif rank > 1:
            # The nearest product is that far away, and its norm may be off by as much again.
            error += 2 * self._require_products(table, factors, type)
        if isinstance(type, PureArrow | UnitaryArrow):
            self._examine_applications(table, type, count)
        elif rank == 1 and first.arrows and first.arrows[0]:
            self._examine_lone_arrow(table, factors, first.arrows[0], count)
        return error

    def _examine_lone_arrow(
        self, table: BasisRuns, factors: dict[Term, Factors], arrow: UnitaryArrow, count: int
    ) -> None:
        """Where all else is pure, the coefficients belong to the one part of a type A ⇒ B."""
        parts = {
            index: run._replace(
                result=Distribution((factors[term].quantum[0], a) for term, a in run.result.items())
            )
            for index, run in table.runs.items()
        }
        try:
            self._examine_applications(BasisRuns(parts, table.owners), arrow, count)
        except Witness as cause:
            problem = f"with the result cut down to its part of type {quoted_type(arrow)}:"
            raise Witness(problem, cause=cause) from None

    def _factors(self, run: Run, term: Term, type: Type, count: int) -> Factors:
        """Show that a summand, even one with coefficient 0, is in the basis of the type."""
        if not isinstance(term, Value):
            raise Witness(f"evaluation is stuck at {shown_term(innermost(term)[1])}", run)
        factors = Factors()
        if not factors.take(term, type):
            raise Witness(
                f"the summand {shown_term(term)} is not in the basis of {quoted_type(type)}", run
            )
        if isinstance(type, PureArrow | UnitaryArrow):
            return factors
        if factors.arrows and not (all(factors.arrows) and len(factors.quantum) == 1):
            self._in_doubt(f"{quoted_type(type)} has a `=>` under `#` or `flat`, or beside a `#`")
        for function, arrow in factors.functions:
            if (function, arrow) not in self._members:
                try:
                    self._examine(BasisRuns({(): Run((), Distribution.of(function))}), arrow, count)
                except Witness as cause:
                    problem = (
                        f"its part {shown_term(function)} is not of type {quoted_type(arrow)}:"
                    )
                    raise Witness(problem, run, cause=cause) from None
                self._members.add((function, arrow))
        return factors

    def _require_isometry(self, table: BasisRuns) -> float:
        """Unit norm on all products of superpositions is an orthonormal Gram matrix G.

        The largest sum over a row of G − 1 bounds its operator norm, and so gives the error.
        """
        runs, row_sums = list(table.runs.values()), []
        for run in runs:
            if not (square := self._reducer.inner(run.result, run.result)).is_close(ONE):
                raise Witness(f"that has {_norm(square)}, not 1", run)
            row_sums.append(0.0 if square.exact else magnitude(square + MINUS_ONE))
        earlier: dict[Term, list[tuple[int, Scalar]]] = {}
        for row, run in enumerate(runs):
            products: dict[int, Scalar] = {}
            for term, coefficient in run.result.items():
                if coefficient != ZERO:
                    self._reducer.spend(len(sharing := earlier.setdefault(term, [])))
                    for other, conjugate in sharing:
                        products[other] = plus(
                            products.get(other, ZERO), times(conjugate, coefficient)
                        )
                    sharing.append((row, coefficient.conjugate()))
            for other, inner in products.items():
                if not inner.is_close(ZERO):
                    problem = "the inputs are orthogonal, but the results have inner product"
                    raise Witness(f"{problem} {show_scalar(inner)}", runs[other], run)
                if not inner.exact:
                    row_sums[row] += magnitude(inner)
                    row_sums[other] += magnitude(inner)
        return error_from_gram(max(row_sums))

    def _require_one_pure_part(
        self, table: BasisRuns, factors: dict[Term, Factors], type: Type
    ) -> None:
        def pure_parts(run: Run) -> set[tuple[int | Value, ...]]:
            return {tuple(factors[term].pure) for term in run.result.domain}

        problem = (
            f"its summands differ in a part that {quoted_type(type)} allows no superposition of"
        )
        first = next(iter(table.runs))
        for index, run in table.runs.items():
            if len(pure_parts(run)) > 1:
                raise Witness(problem, run)
            if pure_parts(run) != pure_parts(table.runs[first]):
                if mixture := table.mixture(first, index):
                    raise Witness(problem, mixture)
                raise Inconclusive("the results differ in a pure part")

    def _require_pure(self, table: BasisRuns, type: Type) -> float:
        run = next(iter(table.runs.values()))
        if (weight := run.result.weight).is_close(ONE):
            if not table.owners:
                self._rescaled |= not is_one(weight)
                return magnitude(weight + MINUS_ONE)
            run = table.rephased(run)
        raise Witness(
            f"a member of {quoted_type(type)} with that summand has the coefficient 1", run
        )

    def _require_products(
        self, table: BasisRuns, factors: dict[Term, Factors], type: Type
    ) -> float:
        def tensor(run: Run) -> Tensor:
            self._reducer.spend(len(run.result) * (rank + len(table.owners)))
            return {tuple(factors[term].quantum): entry for term, entry in run.result.items()}

        def refute(runs: Iterator[Run]) -> None:
            for run in runs:
                if not is_product(tensor(run)):
                    nonzero = run._replace(result=run.result.without_zeros())
                    kind = (
                        "no pair, for its zero summands"
                        if is_product(tensor(nonzero))
                        else "entangled"
                    )
                    raise Witness(
                        f"that is {kind}, but {quoted_type(type)} holds only products", run
                    )

        rank = len(next(iter(factors.values())).quantum)
        refute(iter(table.runs.values()))
        whole = {
            index + outputs: entry
            for index, run in table.runs.items()
            for outputs, entry in tensor(run).items()
        }
        if (distance := distance_from_products(whole, len(table.owners))) == math.inf:
            refute(table.mixtures())
            self._in_doubt("the result was not shown to stay a product")
        return distance

    def _examine_applications(
        self, table: BasisRuns, arrow: PureArrow | UnitaryArrow, count: int
    ) -> None:
        room, size = self._most_inputs // count, basis_size(arrow.domain)
        if size is not None and size <= room:
            groups = inputs_among(arrow.domain, basis(arrow.domain))
        else:
            reason = "is not finite and first-order" if size is None else "has too many values"
            self._in_doubt(f"{quoted_type(arrow.domain)} {reason}, so it was only sampled")
            assert self._sampler
            groups = self._sampler(arrow.domain, max(room, 2))
        count *= sum(map(len, groups))
        position = len(next(iter(table.runs.values())).arguments)
        for inputs in groups:
            runs = {
                index + more: Run(
                    (*run.arguments, argument), self._reducer.applied(run.result, argument)
                )
                for index, run in table.runs.items()
                for more, argument in inputs.items()
            }
            owners = table.owners + (position,) * len(next(iter(inputs)))
            error = self._examine(BasisRuns(runs, owners), arrow.codomain, count)
            self._call_error = max(self._call_error, error)


def _norm(square: Scalar) -> str:
    norm = sqrt(square)
    if norm.exact:
        return f"norm {show_scalar(norm)}"
    if square.exact:
        return f"squared norm {show_scalar(square)}"
    # With fewer digits, a float just past the tolerance would be shown as 1.
    return f"norm {complex(norm).real:.12g}"
