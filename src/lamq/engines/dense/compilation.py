"""Functions that Numba compiles once on a machine, and loads from its cache from then on.

Numba trusts its cache: it fails on a truncated file, runs the machine code of a garbled one, and
does not notice a change in a function that the cached one calls. So a seal beside its files holds
a checksum of them and of the sources, and files that do not match it are deleted and written anew.
"""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

import numba
from llvmlite import binding
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# The compiled code allocates nothing, so it need not count references.
_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return register_jitable(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """A helper whose code is copied into its callers, so that rows stay in registers."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


class EntryPoint:
    """A function that Python calls, with one signature. It may call any helper in this folder."""

    def __init__(self, function: Callable[..., Any], signature: Any) -> None:
        # Numba names the files after the function. Machines that share a folder would otherwise
        # race for one name, and one could be left with the other's code.
        function.__qualname__ = self._name = f"{function.__name__}_{_machine()}"
        self._function, self._signature = function, signature

    def cache_state(self) -> Literal["ready", "empty", "unwritable"]:
        try:
            return "ready" if self._is_sealed(Path(self._caching().stats.cache_path)) else "empty"
        except RuntimeError:
            return "unwritable"

    def load(self) -> Callable[..., Any]:
        """The compiled function. A cache that cannot be used costs only the time to compile."""
        try:
            compiled = self._caching()
            folder = Path(compiled.stats.cache_path)
            if not self._is_sealed(folder):
                for path in self._files(folder):
                    path.unlink(missing_ok=True)
        except (RuntimeError, OSError):
            # No folder can be written, or a damaged file cannot be removed.
            compiled = numba.njit(nogil=True, **_OPTIONS)(self._function)
            compiled.compile(self._signature)
        else:
            # On a full disk the function is compiled, though it is not saved.
            with suppress(OSError):
                compiled.compile(self._signature)
                if compiled.stats.cache_misses:
                    self._seal(folder).touch()
        compiled.disable_compile(bool(compiled.signatures))
        return cast(Callable[..., Any], compiled)

    def _caching(self) -> Any:
        """Raises `RuntimeError` if Numba finds no folder that it can write."""
        return numba.njit(nogil=True, cache=True, **_OPTIONS)(self._function)

    def _is_sealed(self, folder: Path) -> bool:
        try:
            return self._seal(folder).exists()
        except OSError:
            return False

    def _files(self, folder: Path) -> list[Path]:
        """Numba's index and data, and the seals, but not a file that another process is writing."""
        paths = folder.glob(f"*.{self._name}-*")
        return sorted(path for path in paths if path.suffix in (".nbi", ".nbc", ".seal"))

    def _seal(self, folder: Path) -> Path:
        """The checksum is the name of an empty file, which cannot be half written."""
        sources = sorted(Path(__file__).parent.glob("*.py"))
        checksum = hashlib.sha256()
        for path in sources + [path for path in self._files(folder) if path.suffix != ".seal"]:
            checksum.update(path.read_bytes())
        return folder / f"lamq.{self._name}-{checksum.hexdigest()[:32]}.seal"


def _machine() -> str:
    """A short name for all that the machine code depends on, the sources aside."""
    config: Any = numba.config
    processor = config.CPU_NAME or binding.get_host_cpu_name(), config.CPU_FEATURES
    facts = sys.implementation.cache_tag, numba.__version__, processor
    features = binding.get_host_cpu_features().flatten()
    return hashlib.sha256(repr((facts, features)).encode()).hexdigest()[:8]
