"""How kernels are compiled, and where the machine code is kept.

Numba's own cache would miss a change to a routine in another file, and loading from it imports
much that only compiling needs. So kernels have a cache of their own, keyed on all their sources.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import compiler, serialize
from numba.core.runtime import rtsys

from kumitate.cache import entries
from kumitate.cache.versions import digest_of

Function = TypeVar("Function", bound=Callable[..., Any])

_HERE = Path(__file__).parent
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
# A routine is compiled anew for each constant that it is given, unless that is made a plain int.
plain = cast(Callable[[int], int], np.int64)
kernels: list["Kept"] = []


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if dispatcher is not function:  # it is, under NUMBA_DISABLE_JIT
        kernels.append(Kept(function.__name__))
        dispatcher._cache = kernels[-1]
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    """A piece of a kernel that allocates nothing and that Python never calls.

    With no wrappers and no reference counting, it compiles sooner and runs faster.
    """
    return cast(Function, numba.njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function))


def allocator(function: Function) -> Function:
    """A piece of a kernel that makes arrays, and that Python never calls."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


@cache
def announce() -> None:
    print("kumitate: compiling the geometry kernels, which happens once", file=sys.stderr)


class Kept:
    """One kernel's machine code, with the methods that numba calls on a cache."""

    cache_path = None

    def __init__(self, name: str) -> None:
        self._name = name

    def found(self) -> dict[Any, Any]:
        """The code for each signature, from beside the sources and from the user's cache."""
        found = {}
        for path, private in self._places():
            if (content := entries.read(path, _label(), private=private)) is not None:
                found.update(pickle.loads(content))
        return found

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (code := self.found().get(signature)) is None:
            announce()
            return None
        rtsys.initialize(context)
        return compiler.CompileResult._rebuild(context, *code)

    def save_overload(self, signature: Any, result: Any) -> None:
        content = serialize.dumps({**self.found(), signature: result._reduce()})
        for path, private in self._places():
            if entries.write(path, _label(), content, private=private):
                return

    def _places(self) -> tuple[tuple[Path, bool], ...]:
        """Whoever can write beside the sources can change them too, so that place is trusted."""
        name = f"{self._name.strip('_')}-{_machine()}.kernel"
        own = entries.user_folder() / "kernels" / _installation()
        return (_HERE / "__pycache__" / name, False), (own / name, True)


@cache
def _label() -> str:
    """Of all the compiled code."""
    return digest_of(_HERE.glob("*.py"))


def _installation() -> str:
    """A new release in the same place overwrites the kernels of the old."""
    return hashlib.sha256(bytes(_HERE)).hexdigest()[:12]


@cache
def _machine() -> str:
    processor = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
    text = f"{processor} {numba.__version__} {sys.implementation.cache_tag}"
    return hashlib.sha256(text.encode()).hexdigest()[:12]
