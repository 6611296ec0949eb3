"""Which format `-o` writes: the one that the file's ending names, and never another."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lamq.errors import InputError
from lamq.files import require_replaceable

# Each command's formats, the default first.
_FORMATS = {
    "unitary": ("npy", "csv"),
    "export": ("qasm3", "qasm2", "qpy", "cirq"),
    "import": ("lq",),
    "draw": ("text", "png", "svg", "pdf"),
}
_ENDINGS = {
    **{name: (f".{name}",) for name in ("npy", "qpy", "png", "svg", "pdf")},
    "csv": (".csv", ".txt"),
    "qasm3": (".qasm", ".qasm3", ".txt", ".inc"),
    "qasm2": (".qasm", ".qasm2", ".txt", ".inc"),
    "cirq": (".json", ".txt"),
    "lq": (".lq", ".txt"),
    "text": (".txt",),
}
# The endings of formats that lamq does not write, beyond those that `mimetypes` knows.
_FOREIGN = """
    npz mat hdf5 hdf mtx pkl pickle parquet feather xlsx ods docx odt pptx ipynb md rst yaml yml
    toml jsonl quil stim qc tfc real qs qir ll gz bz2 xz zst 7z tgz rar webp
"""


@dataclass(frozen=True)
class Output:
    """`path` is None for standard output."""

    path: Path | None
    format: str


def output_for(command: str, name: str | None, asked: str | None = None) -> Output:
    """Call it once the inputs are read and before the work, so that a refusal comes at once."""
    formats: Sequence[str] = [asked] if asked else _FORMATS[command]
    if name is None or name == "-":
        return Output(None, formats[0])
    if not os.path.basename(name):
        raise InputError(f"cannot write {name!r}: that is not the name of a file")
    path = Path(name)
    # A link has two names, and the contents must suit both.
    for named in path, Path(os.path.realpath(path)):
        ending = named.suffix.lower()
        fitting = [format for format in formats if ending in _ENDINGS[format]]
        if not fitting and _names_a_format(ending):
            raise _wrong_ending(command, named, formats)
        formats = fitting or formats
    require_replaceable(path)
    return Output(path, formats[0])


def _names_a_format(ending: str) -> bool:
    import mimetypes

    # A new table holds Python's own entries alone, which are the same on every machine.
    media_type = mimetypes.MimeTypes().types_map[True].get(ending)
    return (
        media_type not in (None, "application/octet-stream")
        or ending[1:] in _FOREIGN.split()
        or any(ending in endings for endings in _ENDINGS.values())
    )


def _wrong_ending(command: str, path: Path, formats: Sequence[str]) -> InputError:
    ending = path.suffix.lower()
    own = dict.fromkeys(_ENDINGS[format][0] for format in formats)
    hint = f"end its name in {' or '.join(own)}"
    for other, written in _FORMATS.items():
        if other != command and any(ending == _ENDINGS[format][0] for format in written):
            hint += f"; `lamq {other}` writes {ending} files"
    title = f"{path} would hold {' or '.join(formats)}, but {ending} names another format"
    return InputError(title, hint=hint)
