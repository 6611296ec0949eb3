"""Where the interpreter is, how much work it has done, and what it has to warn of."""

from collections import Counter

from openqasm3 import ast

from lamq.diagnostics import Span
from lamq.errors import warn
from lamq.limits import QASM_STEPS
from lamq_qasm.syntax.statements import Statement

_STEPS_OF_A_CHARACTER = 60


class Monitor:
    """A step is about the work of one operator. Steps are free while `metered` is off, which is
    in statements whose size was known beforehand and held to the limit on gates."""

    statement: Statement

    def __init__(self) -> None:
        self.node: ast.QASMNode | None = None
        self.metered = self.muted = False
        self._steps = self._settled = self._allowance = 0
        self._warnings: dict[tuple[str, Span], str] = {}
        self._counts = Counter[str]()

    def span(self, node: ast.QASMNode | None) -> Span:
        """The first word of a node of the current statement."""
        if node is None or node.span is None:
            return self.statement.word_at(0)
        return self.statement.at(node.span.start_line, node.span.start_column)

    def step(self, count: int = 1) -> None:
        if self.metered:
            self._steps += count
            if self._steps > QASM_STEPS.most:
                raise QASM_STEPS.exceeded("the program")

    def begin(self, statement: Statement, metered: bool) -> None:
        """Go on to a top-level statement. The last is forgiven work in proportion to its length,
        so that no file is refused for being long."""
        self._steps = max(self._settled, self._steps - self._allowance)
        self._settled, self._allowance = self._steps, _STEPS_OF_A_CHARACTER * len(statement.text)
        self.statement, self.node, self.metered = statement, None, metered

    def warn(self, kind: str, message: str, most: int = 3) -> None:
        """Keep a warning, once for each place and for the first few places of each kind."""
        if self.muted or self._counts[kind] >= most:
            return
        if (key := (kind, self.span(self.node))) not in self._warnings:
            self._warnings[key] = message
            self._counts[kind] += 1

    def issue_warnings(self) -> None:
        for (_, span), message in self._warnings.items():
            warn(f"{span}: {message}")
