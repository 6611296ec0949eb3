"""A gate of the table, with its angles."""

from dataclasses import dataclass
from functools import lru_cache

from lamq.angles import Angle
from lamq.gates.kinds import Kind
from lamq.gates.matrix import Array, Rows, as_array, conjugate_transpose
from lamq.gates.table import KINDS


@dataclass(frozen=True, slots=True)
class Gate:
    """A gate of `KINDS`. `adjoint` is set only where the inverse has no name, as for `S`."""

    name: str
    angles: tuple[Angle, ...] = ()
    adjoint: bool = False

    @property
    def kind(self) -> Kind:
        return KINDS[self.name]

    @property
    def width(self) -> int:
        return KINDS[self.name].width

    @property
    def rows(self) -> Rows:
        return _rows(self)

    @property
    def array(self) -> Array:
        return _array(self)

    @property
    def exact(self) -> bool:
        """Whether its entries are. A gate with parameters has none yet."""
        if any(angle.terms or not angle.exact for angle in self.angles):
            return False
        return all(entry.exact for row in self.rows for entry in row)

    def inverse(self) -> "Gate":
        if self.angles:
            own = dict(enumerate(self.angles, 1))
            angles = [own[k] if k > 0 else -own[-k] for k in self.kind.inverse]
            return Gate(self.name, tuple(angles))
        return self if self.kind.order <= 2 else Gate(self.name, (), not self.adjoint)


@lru_cache(maxsize=2**14)
def _rows(gate: Gate) -> Rows:
    rows = gate.kind.rows([angle.scalar for angle in gate.angles])
    return conjugate_transpose(rows) if gate.adjoint else rows


@lru_cache(maxsize=2**14)
def _array(gate: Gate) -> Array:
    return as_array(gate.rows)
