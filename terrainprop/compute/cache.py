"""Where compiled kernels are kept."""

import functools
import hashlib
import importlib.metadata
import os
import sys
from pathlib import Path

import platformdirs

from terrainprop.fingerprint import code_of


def _target() -> str:
    """A name for the kind of processor and the compiler, which numba's machine code is for."""
    from llvmlite import binding

    name = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot ask every system
        features = ""
    forced = [os.environ.get(key) for key in ("NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX")]
    compiler = sys.implementation.cache_tag, importlib.metadata.version("numba")
    return hashlib.sha256(repr((name, features, forced, compiler)).encode()).hexdigest()[:12]


@functools.cache
def _place() -> Path:
    root = (
        os.environ.get("TERRAINPROP_CACHE_DIR")
        or os.environ.get("NUMBA_CACHE_DIR")
        or platformdirs.user_cache_dir("terrainprop")
    )
    return Path(root) / code_of("kernels") / _target()


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder for these kernels on this kind of processor, or None if there is none.

    numba checks only a kernel's own file, so a callee edited in another file would stay stale. Nor
    does it lock its index, so two kinds of processor in one folder could swap their machine code.
    """
    try:
        _place().mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return _place() if os.access(_place(), os.W_OK) else None


def is_compiled(module: str) -> bool:
    """Whether the cache holds kernels of the subpackage that `module` belongs to."""
    return any(_place().glob(f"{module.split('.')[0]}_*/*.nbc"))


def is_complete(subpackage: str) -> bool:
    """Whether every kernel of a subpackage has been compiled into the cache."""
    return (_place() / f"{subpackage}.complete").exists() and is_compiled(subpackage)


def mark_complete(subpackage: str) -> None:
    if folder := cache_folder():
        (folder / f"{subpackage}.complete").touch()
