"""The symbols and phrases of the core in each notation, as templates for `str.format`."""

from lamq.notation import Notation

_COLUMNS: dict[Notation, int] = {"source": 0, "unicode": 1, "latex": 2}
_TEMPLATES = {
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
    "ket": ("|{}>", "|{}⟩", r"\lvert {{{}}}\rangle"),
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
}


def write(notation: Notation, phrase: str, *parts: object) -> str:
    return _TEMPLATES[phrase][_COLUMNS[notation]].format(*parts)
