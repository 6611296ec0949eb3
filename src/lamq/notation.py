"""The three ways in which lamq writes things down."""

from typing import Literal

# "source" is ASCII that parses back; "latex" is for mathematics mode.
Notation = Literal["source", "unicode", "latex"]

_LATEX_ESCAPES = {c: "\\" + c for c in "_#$%&{}"} | {
    "\\": r"\backslash ",
    "^": r"\hat{}",
    "~": r"\sim ",
}


def latex_name(name: str) -> str:
    """A user's name as LaTeX mathematics that shows it and does nothing else."""
    escaped = "".join(_LATEX_ESCAPES.get(character, character) for character in name)
    return escaped if len(name) == 1 else rf"\mathit{{{escaped}}}"
