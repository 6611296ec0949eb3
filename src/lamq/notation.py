"""The three ways in which lamq writes things down, and what a name may be."""

import re
import unicodedata
from typing import Literal

# "source" is ASCII that parses back; "latex" is for mathematics mode.
Notation = Literal["source", "unicode", "latex"]

_KEYWORDS = """
    def term import as let in if match when else for on circ new fst snd box unbox matrix
    ctl nctl adj repeat phase par inl inr zero tt ff unit bit qbit flat Circ 𝕌 𝔹 measure type assert
"""
KEYWORDS = frozenset(_KEYWORDS.split())

_NAME = re.compile(r"[^\W\dλ](?:[^\Wλ]|')*")
_CHARACTER_CODE = re.compile(r"\\u\{((?:10|[0-9a-fA-F])?[0-9a-fA-F]{1,4})\}")
_LATEX_ESCAPES = {c: "\\" + c for c in "_#$%&{}"} | {
    "\\": r"\backslash ",
    "^": r"\hat{}",
    "~": r"\sim ",
}


def bit_string(index: int, width: int) -> str:
    """A basis state, wire 0 first. That of no wires is empty."""
    return f"{index:0{width}b}" if width else ""


def valid_name(text: str) -> str:
    """A name of the right form that is near to any text, as `fourier_5` is to `fourier[5]`."""
    name = "_".join(re.findall(r"(?:[^\Wλ]|')+", unicodedata.normalize("NFC", text)[:80]))
    return name if re.match(r"[^\W\d]", name) else f"g{name}"


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text)) and text not in KEYWORDS


def quoted(text: str) -> str:
    """A string of `.lq`. A backslash stands for itself, unless it begins a code like `\\u{22}`."""
    plain = text.isprintable() and unicodedata.is_normalized("NFC", text)
    special = r'"|\\(?=u\{)' if plain else r'"|\\(?=u\{)|[^ -~]'
    return '"' + re.sub(special, lambda found: f"\\u{{{ord(found[0]):x}}}", text) + '"'


def unquoted(string: str) -> str:
    return _CHARACTER_CODE.sub(lambda found: chr(int(found[1], 16)), string[1:-1])


def latex_name(name: str) -> str:
    """A user's name as LaTeX mathematics that shows it and does nothing else."""
    escaped = "".join(_LATEX_ESCAPES.get(character, character) for character in name)
    return escaped if len(name) == 1 else rf"\mathit{{{escaped}}}"
