"""The three ways in which lamq writes things down, and what a name may be."""

import re
import unicodedata
from typing import Literal

# "source" is ASCII that parses back; "latex" is for mathematics mode.
Notation = Literal["source", "unicode", "latex"]

_COLUMNS: dict[Notation, int] = {"source": 0, "unicode": 1, "latex": 2}
# Every symbol and phrase, in each notation, as a template for `str.format`.
_SYMBOLS = {
    # Types and terms
    "word": ("{}", "{}", r"\mathsf{{{}}}"),
    "power": ("{}^{}", "{}^{}", "{}^{{{}}}"),
    "sharp": ("#{}", "♯{}", r"\sharp {}"),
    "flat": ("flat {}", "♭{}", r"\flat {}"),
    "product": ("{} * {}", "{} × {}", r"{} \times {}"),
    "tensor": ("{} (x) {}", "{} ⊗ {}", r"{} \otimes {}"),
    "sum": ("{} + {}", "{} + {}", "{} + {}"),
    "direct sum": ("{} (+) {}", "{} ⊕ {}", r"{} \oplus {}"),
    "pure arrow": ("{} -> {}", "{} → {}", r"{} \to {}"),
    "unitary arrow": ("{} => {}", "{} ⇒ {}", r"{} \Rightarrow {}"),
    "zero": ("zero", "zero", r"\vec{{0}}"),
    "core ket": ("|{}>", "|{}⟩", r"\lvert {{{}}}\rangle"),
    "lambda": (r"\{}. {}", "λ{}. {}", r"\lambda {}.\, {}"),
    "application": ("{} {}", "{} {}", r"{}\; {}"),
    "scaling": ("{} * {}", "{}·{}", r"{} \cdot {}"),
    "sequence": ("{}; {}", "{}; {}", r"{};\, {}"),
    "let": ("let {} = {} in ", "let {} = {} in ", r"\mathsf{{let}}\ {} = {}\ \mathsf{{in}}\ "),
    "if": ("if {} {{ {} | {} }}", "if {} {{ {} | {} }}", r"\mathsf{{if}}\ {}\ \{{{} \mid {}\}}"),
    "match": ("match {} {{ {} }}", "match {} {{ {} }}", r"\mathsf{{match}}\ {}\ \{{{}\}}"),
    "arm": ("{} -> {}", "{} ↦ {}", r"{} \mapsto {}"),
    "ellipsis": ("...", "…", r"\ldots"),
    "remark": ("{} // {}", "{}  ({})", r"{} \quad \text{{({})}}"),
    # λ_Q
    "circuit arrow": ("{} -o {}", "{} ⊸ {}", r"{} \multimap {}"),
    "classical binder": (r"\{}.", "λ{}.", r"\lambda {}."),
    "circuit binder": ("circ {}.", "λ^Q {}.", r"\lambda^Q {}."),
    "at": ("@", "@", r"\mathbin{{@}}"),
    "then": (">>", ">>", r"\gg"),
    "branches": ("{{ {} | {} }}", "{{ {} | {} }}", r"\{{\;{}\;\mid\;{}\;\}}"),
    "space": (" ", " ", r"\;"),
    # Judgments
    "turnstile": ("|-", "⊢", r"\vdash"),
    "subtype": ("<=", "≤", r"\le"),
    "equivalent": ("~=", "≃", r"\simeq"),
    "orthogonal": ("_|_", "⊥", r"\perp"),
    # Scalars, angles and states
    "root": ("sqrt({})", "√{}", r"\sqrt{{{}}}"),
    "pi": ("pi", "π", r"{{\pi}}"),
    "exponential": ("exp({})", "e^({})", "e^{{{}}}"),
    "times": ("*", "*", r"\cdot "),
    "amplitude": ("{} * ", "{}·", r"{}\,"),
    "ket": ("|{}>", "|{}⟩", r"|{}\rangle"),
}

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


def write(notation: Notation, symbol: str, *parts: str | int) -> str:
    return _SYMBOLS[symbol][_COLUMNS[notation]].format(*parts)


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
