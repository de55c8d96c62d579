"""Decorators for the numba kernels.

Kernels allocate nothing and release the GIL. Only entry points can be called from Python, each with one
fixed signature, so that no request can trigger a second compilation.
"""

import ctypes
import functools
import hashlib
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
import platformdirs
from llvmlite import ir
from numba import extending

log = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])

# For signatures.
VECTOR, MATRIX, REAL, INTEGER = numba.float64[::1], numba.float64[:, ::1], numba.float64, numba.int64
INTEGERS, BOOLEAN, NOTHING = numba.int64[::1], numba.boolean, numba.void

_OPTIONS = {"error_model": "numpy", "_nrt": False}
_KERNEL_FOLDERS = ("models", "equilibrium")

_compiling = threading.Lock()
_linked: list[Callable[[], object]] = []


def codes(count: int) -> tuple[int, ...]:
    """0, 1, 2, … as NumPy integers: numba compiles a kernel anew for each plain constant argument."""
    return cast(tuple[int, ...], tuple(np.arange(count, dtype=np.int64)))


def kernel(function: Function) -> Function:
    """A function that only other kernels call. Its code is copied into each of them."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def linked_kernel(result: object, *arguments: object) -> Callable[[Function], Function]:
    """A large kernel, compiled once and called by its address.

    numba optimises a copied kernel again in every caller up the chain, which triples the time to compile.
    """

    def decorate(function: Function) -> Function:
        symbol = f"{function.__module__}.{function.__name__}".replace(".", "_")
        signature = numba.core.typing.signature(result, *arguments)
        # Callers read the address from here, so kernels can be loaded in any order.
        address = ctypes.c_void_p()
        llvmlite.binding.add_symbol(symbol, ctypes.addressof(address))

        @functools.cache
        def link() -> object:
            compiled = numba.cfunc(signature, cache=True, **_OPTIONS)(function)
            address.value = compiled.address
            return compiled

        @functools.wraps(function)
        def type_call(*types: object) -> object:
            return signature

        def emit_call(context: Any, builder: Any, _: object, values: list[object]) -> object:
            kind = ir.FunctionType(context.get_value_type(result), map(context.get_value_type, arguments))
            module = builder.module
            slot = module.globals.get(symbol) or ir.GlobalVariable(module, kind.as_pointer(), symbol)
            return builder.call(builder.load(slot), values)

        extending.type_callable(function)(lambda context: type_call)
        extending.lower_builtin(function, *arguments)(emit_call)
        _linked.append(link)
        return function

    return decorate


def entry_point(*arguments: object) -> Callable[[Function], Function]:
    """A kernel that Python calls. It is compiled, or loaded from the user's cache, at its first call."""

    def decorate(function: Function) -> Function:
        ready: list[Function] = []
        within_reach = _linked.copy()

        @functools.wraps(function)
        def call(*values: object) -> None:
            if not ready:
                with _compiler():
                    for link in within_reach:
                        link()
                    compile_ = numba.njit(NOTHING(*arguments), cache=True, nogil=True, **_OPTIONS)
                    ready[:] = ready or [compile_(function)]
            ready[0](*values)

        return cast(Function, call)

    return decorate


@contextmanager
def _compiler() -> Iterator[None]:
    with _compiling:
        usual = numba.config.CACHE_DIR
        folder = Path(usual or platformdirs.user_cache_path("opentde", appauthor=False))
        # Compiling takes seconds, so say so, but not when the cache has the kernel.
        notice = threading.Timer(2.0, _announce)
        notice.start()
        numba.config.CACHE_DIR = str(folder / f"kernels-{_sources_hash()}")
        try:
            yield
        finally:
            numba.config.CACHE_DIR = usual
            notice.cancel()


@functools.cache
def _announce() -> None:
    log.info("Compiling the numerical kernels (first use only)")


@functools.cache
def _sources_hash() -> str:
    """numba notices a change to a cached kernel's own file, but not to the kernels that it calls."""
    root = Path(__file__).parent
    files = [root / "compiling.py", root / "constants.py"]
    files += [file for name in _KERNEL_FOLDERS for file in sorted((root / name).glob("*.py"))]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
