"""A circuit file as Qiskit's own readers take it, with the ways in which lamq reads it otherwise.

lamq has accepted the file, so its size is within the limits. The departures are those that
`docs/formats.md` lists. They are found in the text, and the search errs towards finding one.
"""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import Delay

from lamq.errors import EvaluationError
from lamq.files import clean, decode, read_bytes
from lamq.limits import IMPORT_DEPTH, MATRIX_QUBITS
from lamq.process import sdk_warnings

_USUAL = {usual.name: usual for usual in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
_QUOTED_OR_COMMENT = re.compile(r"""("[^"\n]*"|'[^'\n]*')|//[^\n]*|/\*.*?\*/""", re.DOTALL)
_INCLUDE = re.compile(r"""\binclude\s*["']([^"'\n]*)["']\s*;""")
_STANDARD_INCLUDES = ("qelib1.inc", "stdgates.inc")
_HEADER = re.compile(r"\bOPENQASM\s+(\d)")
_ONLY_IN_VERSION_3 = re.compile(r"stdgates\.inc|@|\b(qubit|bit|gphase)\b|\$\d")
_GATE = re.compile(r"\bgate\s+(\w+)\s*(?:\(([^)]*)\))?")
_REGISTER = re.compile(r"\b[qc]reg\s+(\w+)")
_OPAQUE = re.compile(r"\bopaque\s+(\w+)[^;]*;")
_DELAY = re.compile(r"delay(_\d+)?")
_POWER = re.compile(r"\bpow\b[^;]*")
_INDEX = re.compile(r"(\w+|\])\s*\[([^\[\]]*)(?=\])")
_LOOP = re.compile(r"\b(\w+)\s+in\b")


class Reading(NamedTuple):
    """`followed` are the departures that Qiskit's reader was made to follow. `departures` are the
    others, by which it may refuse the file or find another operator in it."""

    circuit: QuantumCircuit
    reader: str
    followed: tuple[str, ...] = ()
    departures: tuple[str, ...] = ()


@sdk_warnings
def read_qpy(data: bytes) -> Reading:
    return Reading(qpy.load(io.BytesIO(data))[0], "qpy.load")


@sdk_warnings
def read_qasm(text: str, folder: Path | None) -> Reading:
    text = _with_includes(text, folder, 0)
    header = _HEADER.search(text)
    if header[1] == "2" if header else "qelib1.inc" in text or not _ONLY_IN_VERSION_3.search(text):
        return _version_2(text)
    return _version_3(text)


def _with_includes(text: str, folder: Path | None, depth: int) -> str:
    """The text without comments, and with the files that it includes in their places."""

    def included(statement: re.Match[str]) -> str:
        path = folder and folder / statement[1].replace("\\", "/")
        if statement[1] in _STANDARD_INCLUDES or path is None or not path.is_file():
            return statement[0]
        IMPORT_DEPTH.enforce(depth, statement[1])
        return _with_includes(decode(read_bytes(path), str(path)), path.parent, depth + 1)

    bare = _QUOTED_OR_COMMENT.sub(
        lambda found: found[1] or " " + "\n" * found[0].count("\n"), clean(text)
    )
    return _INCLUDE.sub(included, bare)


def _version_2(text: str) -> Reading:
    own = {name for name, _ in _GATE.findall(text)}
    usual = {name: each for name, each in _USUAL.items() if name not in own}
    followed = [f"the file's own `{name}` wins" for name in sorted(own & _USUAL.keys())]
    known_opaque = [
        name for name in _OPAQUE.findall(text) if name in usual or _DELAY.fullmatch(name)
    ]
    for name in known_opaque:
        if _DELAY.fullmatch(name):
            usual[name] = qasm2.CustomInstruction(name, 1, 1, lambda _: Delay(0))
        else:
            followed.append(f"the opaque `{name}` is the usual gate")
    # Qiskit runs the wrong gates if one that it is given is declared `opaque` as well.
    text = _OPAQUE.sub(lambda found: "" if found[1] in known_opaque else found[0], text)
    taken = set(_REGISTER.findall(text))
    instructions = [
        qasm2.CustomInstruction(name, each.num_params, each.num_qubits, each.constructor, True)
        for name, each in usual.items()
        if name not in taken
    ]
    circuit = qasm2.loads(
        text,
        include_path=(),
        custom_instructions=instructions,
        custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
    )
    return Reading(circuit, "qasm2.loads", tuple(followed))


def _version_3(text: str) -> Reading:
    if any(power.count(",") >= MATRIX_QUBITS.most for power in _POWER.findall(text)):
        raise EvaluationError("`qasm3.loads` would build the matrix of a wide gate for `pow`")
    departures = tuple(dict.fromkeys(_departures(text)))
    try:
        return Reading(qasm3.loads(text), "qasm3.loads", departures=departures)
    # Some files that it cannot take give a plain `TypeError` or the like.
    except Exception as error:
        reason = " ".join(str(getattr(error, "message", error)).split())[:200]
        causes = "".join(f"; unlike Qiskit, lamq holds that {each}" for each in departures)
        raise EvaluationError(f"`qasm3.loads` refuses it ({reason}){causes}") from None


def _departures(text: str) -> Iterator[str]:
    for name, listed in _GATE.findall(text):
        if (parameters := re.findall(r"\w+", listed)) != sorted(parameters):
            yield f"the parameters of `{name}` bind in the order written"
        if name in _USUAL and ("ctrl" in text or "stdgates.inc" in text):
            yield f"the file's own `{name}` wins over the standard gate"
    if any("negctrl" in power for power in _POWER.findall(text)):
        yield "`pow` keeps the open control of `negctrl`"
    variables = set(_LOOP.findall(text))
    for before, index in _INDEX.findall(text):
        if before != "in" and ":" in index and "-" in index:
            yield "a range of qubits with a negative end or step includes its end"
        if before != "in" and variables.intersection(re.findall(r"\w+", index)):
            yield "a loop variable may index a register"
