"""A sparse state of many float summands as NumPy arrays, to which a gate is applied all at once."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from lamq.circuit.flat import Controls, Operation
from lamq.engines.arithmetic import Rounded
from lamq.engines.numeric import mixes
from lamq.gates import Array

Words = NDArray[np.uint64]

_WORD = 64
# The amplitudes that are mixed at a time.
_SLICE = 2**18


class Table:
    """Column j of `_words` is the basis state of `_amplitudes[j]`, low word first."""

    def __init__(self, summands: Mapping[int, complex], width: int) -> None:
        self._width, words = width, width // _WORD + 1
        data = b"".join([index.to_bytes(8 * words, "little") for index in summands])
        self._words: Words = np.frombuffer(data, "<u8").reshape(-1, words).T.copy()
        self._amplitudes: Array = np.fromiter(summands.values(), np.complex128, len(summands))

    def __len__(self) -> int:
        return len(self._amplitudes)

    def summands(self) -> dict[int, complex]:
        data, size = self._words.T.tobytes(), 8 * len(self._words)
        indices = (
            int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size)
        )
        return dict(zip(indices, self._amplitudes.tolist(), strict=True))

    def has_partner(self, targets: Sequence[int]) -> bool:
        """Whether some other summand differs from the first on these wires alone."""
        others = ~self._patterns(targets)[:, -1]
        alike = np.ones(len(self), dtype=np.bool_)
        for word, mask in zip(self._words, others, strict=True):
            alike &= word & mask == word[0] & mask
        return bool(np.count_nonzero(alike) > 1)

    def apply(self, operation: Operation, matrix: Array, arithmetic: Rounded, most: int) -> bool:
        """Apply the operation, whose gate is `matrix`, unless that leaves over `most` summands."""
        column = np.zeros(len(self), dtype=np.intp)
        for wire in operation.targets:
            column += column + self._is_set(wire)
        patterns = self._patterns(operation.targets)
        firing = self._firing(operation.controls)
        if mixes(matrix):
            return self._mix(matrix, patterns, column, firing, arithmetic, most)
        columns, rows = matrix.T.nonzero()
        # One more column stands for the summands on which the controls do not fire.
        column = np.where(firing, column, len(matrix)) if operation.controls else column
        if (factors := matrix[rows, columns]).tolist() != [1] * len(matrix):
            self._amplitudes *= np.append(factors, 1).take(column)
        flips = patterns[:, np.append(rows ^ columns, 0)]
        for word in np.flatnonzero(flips.any(axis=1)):
            self._words[word] ^= flips[word].take(column)
        return True

    def _mix(
        self,
        matrix: Array,
        patterns: Words,
        column: NDArray[np.intp],
        firing: NDArray[np.bool_],
        arithmetic: Rounded,
        most: int,
    ) -> bool:
        """Multiply by the matrix each group of summands that differ only on the targets."""
        rests = self._words[:, firing] & ~patterns[:, -1:]
        varying = (rests != rests[:, :1]).any(axis=1)
        order = np.lexsort(rests[varying]) if varying.any() else np.arange(rests.shape[1])
        rests, chosen = rests[:, order], np.flatnonzero(firing)[order]
        first = np.ones(len(order), dtype=np.bool_)
        first[1:] = (rests[:, 1:] != rests[:, :-1]).any(axis=0)
        group, rests = np.cumsum(first) - 1, rests[:, first]
        words, amplitudes = [self._words[:, ~firing]], [self._amplitudes[~firing]]
        height = max(1, _SLICE // len(matrix))
        for top in range(0, rests.shape[1], height):
            part = slice(*np.searchsorted(group, [top, top + height]))
            inputs = np.zeros((min(height, rests.shape[1] - top), len(matrix)), np.complex128)
            inputs[group[part] - top, column[chosen[part]]] = self._amplitudes[chosen[part]]
            outputs = inputs @ matrix.T
            sizes = np.abs(inputs) @ np.abs(matrix).T
            groups, rows = arithmetic.survivors(np.abs(outputs), sizes).nonzero()
            words.append(rests[:, top + groups] | patterns[:, rows])
            amplitudes.append(outputs[groups, rows])
            if sum(map(len, amplitudes)) > most:
                return False
        self._words, self._amplitudes = np.hstack(words), np.concatenate(amplitudes)
        return True

    def _place(self, wire: int) -> tuple[int, np.uint64]:
        word, place = divmod(self._width - 1 - wire, _WORD)
        return word, np.uint64(1 << place)

    def _is_set(self, wire: int) -> NDArray[np.bool_]:
        word, bit = self._place(wire)
        return np.asarray(self._words[word] & bit, dtype=np.bool_)

    def _firing(self, controls: Controls) -> NDArray[np.bool_]:
        firing = np.ones(len(self), dtype=np.bool_)
        for wire, value in controls:
            firing &= self._is_set(wire) if value else ~self._is_set(wire)
        return firing

    def _patterns(self, targets: Sequence[int]) -> Words:
        """Column k is the basis state with the bits of k on the targets, and 0 elsewhere."""
        patterns = np.zeros((len(self._words), 1 << len(targets)), dtype=np.uint64)
        for place, wire in enumerate(reversed(targets)):
            word, bit = self._place(wire)
            patterns[:, 1 << place : 2 << place] = patterns[:, : 1 << place]
            patterns[word, 1 << place : 2 << place] |= bit
        return patterns
