"""A flat circuit from an SDK or a file, with what it was read from."""

import pickle
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from lamq.circuit.flat import Circuit
from lamq.circuit.passes.binding import bind
from lamq.verify.originals import CirqOriginal, Original, QiskitOriginal


@dataclass(frozen=True, eq=False)
class Imported:
    circuit: Circuit
    source: Original | bytes | None = None
    # What has been bound since it was read.
    values: Mapping[str, float] | None = None

    def bound(self, values: Mapping[str, float]) -> "Imported":
        return Imported(bind(self.circuit, values), self.source, {**(self.values or {}), **values})

    @cached_property
    def original(self) -> Original | None:
        try:
            read = pickle.loads(self.source) if isinstance(self.source, bytes) else self.source
        except Exception:
            return None
        return _bound_by_its_sdk(read, self.values) if self.values else read

    def __getstate__(self) -> dict[str, Any]:
        """An SDK's circuit may hold gates that do not pickle, or whose classes another process
        lacks. So the original is pickled apart, loaded on demand, and dropped if either fails."""
        try:
            source = self.source if isinstance(self.source, bytes) else pickle.dumps(self.source)
        except Exception:
            source = None
        return {"circuit": self.circuit, "source": source, "values": self.values}


def _bound_by_its_sdk(original: Original | None, values: Mapping[str, float]) -> Original | None:
    if isinstance(original, QiskitOriginal):
        named = (each for each in original.circuit.parameters if each.name in values)
        assigned = original.circuit.assign_parameters({each: values[each.name] for each in named})
        return replace(original, circuit=assigned)
    if isinstance(original, CirqOriginal):
        from lamq_cirq.operands import resolved

        return replace(original, circuit=resolved(original.circuit, values))
    return None


def imported(circuit: Circuit, original: Original) -> Imported:
    """No SDK can run a circuit with its measurements deferred, so that has no original."""
    return Imported(circuit, None if circuit.fresh else original)


def read_qiskit(circuit: Any, layout: bool = True, *, kept: bool, defer: bool = False) -> Imported:
    """A term that is `kept` beyond the call has a copy, since the caller's circuit may change."""
    import lamq_qiskit.reading

    flat = lamq_qiskit.reading.read(circuit, layout=layout, defer=defer)
    return imported(flat, QiskitOriginal(circuit.copy() if kept else circuit, layout))


def read_cirq(circuit: Any, qubit_order: Any = None, *, defer: bool = False) -> Imported:
    import lamq_cirq.reading

    order = tuple(qubit_order) if isinstance(qubit_order, Iterator) else qubit_order
    flat = lamq_cirq.reading.read(circuit, qubit_order=order, defer=defer)
    return imported(flat, CirqOriginal(circuit.freeze(), order))
