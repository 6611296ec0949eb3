"""Names for exported blocks: plain ASCII, distinct, and never those that Qiskit or Aer act on."""

import re
import unicodedata
from collections.abc import Iterable

from qiskit import circuit
from qiskit.circuit import library

from lamq.importing.blocks import SUFFIX

_LONGEST = 60

# Qiskit has no list of the names that it acts on. A test tries every word in its source and in
# Aer's, so a name that a later version takes up shows there.
_BY_NAME_ALONE = {
    "the transpiler, Aer and `Gate.control`": """annotated barrier box break_loop clifford
        continue_loop cu2 diagonal for_loop hamiltonian if_else initialize isometry kraus
        linear_function mcmt mcx_gray mcx_recursive mcx_vchain ms multiplexer pauli
        pauli_product_measurement pauli_product_rotation permutation phase qerror_loc qft qsd2q
        quantum_channel roerror snapshot state_preparation store superop switch_case u0 unitary
        while_loop jump mark FullAdder HalfAdder IntComp ModularAdder Multiplier PauliEvolution
        WeightedSum""",
    "`Clifford`, `StabilizerState` and `Pauli.evolve`": "i iden sinv v w",
    "`qasm2.dumps`, which does not rename them": """c3sqrtx rc3x pi sin cos tan asin acos atan exp
        ln sqrt q c meas""",
    "QPY": "ucrx ucry ucrz",
}
_RESERVED = frozenset(
    {
        *library.get_standard_gate_name_mapping(),
        # QPY goes by the names of the classes.
        *(name for module in (circuit, library) for name in dir(module) if name[0].isupper()),
        *(name for names in _BY_NAME_ALONE.values() for name in names.split()),
    }
)
_CONTROLS = re.compile(r"mc|c\d+|c+")
_AER_STATE = re.compile(
    r"(save|set)_(amp|clifford|density|expval|matrix|prob|stabilizer|state|superop|unitary)"
)
# `qasm2.dumps` gives these names to the qubits and parameters of a definition.
_FORMAL = re.compile(r"(q|param)\d+")
_OPEN_CONTROL = re.compile(r"_o\d+$")


def identifier(name: str) -> str:
    """The name in ASCII letters, digits and underscores, with a letter first."""
    spelt = "".join(map(_spelt, unicodedata.normalize("NFKD", name[:_LONGEST])))
    word = re.sub(r"[^A-Za-z0-9]+", "_", spelt).strip("_")
    return word if word[:1].isalpha() else f"block_{word}".rstrip("_")


def _spelt(character: str) -> str:
    if unicodedata.combining(character):
        return ""
    if character == "'":
        return "_prime"
    description = unicodedata.name(character, "")
    return description.split()[-1].lower() if description.startswith("GREEK") else character


class Names:
    """Hands out each name once."""

    def __init__(self, forbidden: Iterable[str] = ()) -> None:
        self._taken = set(forbidden)
        self._counts: dict[str, int] = {}
        self._forbidden = _RESERVED | self._taken

    def new(self, wanted: str, *, adjoint: bool = False) -> str:
        stem = identifier(wanted)
        if self._is_mistakable(stem):
            stem += SUFFIX
        ending = "_dg" if adjoint else ""
        name = stem + ending
        while name in self._taken:
            self._counts[stem + ending] = count = self._counts.get(stem + ending, 1) + 1
            name = f"{stem}_{count}{ending}"
        self._taken.add(name)
        return name

    def _is_mistakable(self, name: str) -> bool:
        # Qiskit derives the names of inverses and controlled gates, so those must be safe too.
        stem = name.removesuffix("_dg")
        prefix = _CONTROLS.match(stem)
        forms = {name, stem, f"c{stem}", stem[prefix.end() :] if prefix else stem}
        return bool(
            forms & self._forbidden
            or _OPEN_CONTROL.search(stem)
            or _AER_STATE.match(stem)
            or _FORMAL.fullmatch(stem)
        )
