"""The result of `unitary`: a matrix with its basis, and how far it is from unitary."""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import BinaryIO

import numpy as np

from lamq.api.matrices import LabelledMatrix
from lamq.cli.outputs import Output
from lamq.cli.terminal import Data, Result
from lamq.diagnostics import escaped_line
from lamq.files import replacing
from lamq.gates import Array
from lamq.notation import Notation
from lamq.scalars.printing import show_scalar

_SHOWN_ROWS, _SHOWN_COLUMNS = 16, 8
_MOST_ROWS_IN_JSON = 256
_LONGEST_EXACT_ENTRY = 24


def matrix_result(matrix: LabelledMatrix, saved: Output | None = None) -> Result:
    output = saved.path if saved else None
    rows, columns = matrix.array.shape
    kind = "unitary" if rows == columns else "isometry"
    if saved and output:
        with replacing(output) as stream:
            (_write_csv if saved.format == "csv" else _write_npy)(matrix.array, stream)

    def lines(notation: Notation) -> Iterator[str]:
        yield from [f"wrote {escaped_line(str(output))}"] if output else _table(matrix, notation)
        product = "M†M - 1" if notation == "unicode" else "adj(M) M - 1"
        yield f"{kind}, {rows:,} x {columns:,}: {product} deviates by {matrix.deviation:.1e}"

    def data() -> Data:
        part = matrix.array[:_MOST_ROWS_IN_JSON, :_MOST_ROWS_IN_JSON]
        exact = [[show_scalar(entry, "source") for entry in row] for row in matrix.exact or ()]
        return {
            "ok": True,
            "kind": kind,
            "shape": [rows, columns],
            "deviation": matrix.deviation,
            "rows": [matrix.label(0, row) for row in range(part.shape[0])],
            "columns": [matrix.label(1, column) for column in range(part.shape[1])],
            "matrix": np.stack([part.real, part.imag], axis=-1).tolist(),
            "exact_matrix": exact or None,
            "abridged": part.shape != matrix.array.shape,
            "output": output and str(output),
        }

    return Result(lines, data)


def _write_npy(array: Array, stream: BinaryIO) -> None:
    # Given a real file, NumPy writes to it directly, and then loses the cause of a failure.
    np.save(SimpleNamespace(write=stream.write), array)


def _write_csv(array: Array, stream: BinaryIO) -> None:
    """A line for each row, of entries such as `0.5-1.0j` that read back to the same floats."""
    for row in array:
        entries = (f"{entry.real + 0.0}{entry.imag + 0.0:+}j" for entry in row.tolist())
        stream.write(",".join(entries).encode() + b"\n")


def _table(matrix: LabelledMatrix, notation: Notation) -> Iterator[str]:
    rows, columns = matrix.array.shape
    cells = [[show_scalar(entry, notation) for entry in row] for row in matrix.exact or ()]
    remark = "exact"
    if not cells or any(len(cell) > _LONGEST_EXACT_ENTRY for row in cells for cell in row):
        across = columns if columns <= _SHOWN_ROWS else _SHOWN_COLUMNS
        cells = [[_rounded(entry) for entry in row] for row in matrix.array[:_SHOWN_ROWS, :across]]
        remark = "inexact: computed in floats, shown to 4 places"
        if (len(cells), across) != (rows, columns):
            remark += f"; abridged to {len(cells)} rows and {across} columns, and -o saves all"
    table = [["", *(matrix.label(1, column) for column in range(len(cells[0])))]]
    table += [[matrix.label(0, position), *row] for position, row in enumerate(cells)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    yield from ("  ".join(map(str.rjust, row, widths)) for row in table)
    yield f"({remark})"


def _rounded(entry: complex) -> str:
    real, imaginary = round(entry.real, 4) + 0.0, round(entry.imag, 4) + 0.0
    if not imaginary:
        return f"{real:g}"
    return f"{real:g}{imaginary:+g}i" if real else f"{imaginary:g}i"
