"""Where compiled kernels are kept."""

import functools
import hashlib
import importlib.metadata
import os
import sys
from pathlib import Path

import platformdirs

from terrainprop.runtime.fingerprint import code_at, code_of


@functools.cache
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


def kernel_code(home: Path) -> str:
    """A hash of all that the kernels of a package, or of a lone module, are compiled from."""
    return code_of("kernels")[:8] + code_at(home)[:8]


@functools.cache
def _place(home: Path) -> Path:
    root = (
        os.environ.get("TERRAINPROP_CACHE_DIR")
        or os.environ.get("NUMBA_CACHE_DIR")
        or platformdirs.user_cache_dir("terrainprop")
    )
    return Path(root) / kernel_code(home) / _target()


@functools.cache
def cache_folder(home: Path) -> Path | None:
    """A writable folder for these kernels on this kind of processor, or None if there is none.

    numba checks only a kernel's own file, so a callee edited in another file would stay stale. Nor
    does it lock its index, so two kinds of processor in one folder could swap their machine code.
    """
    try:
        _place(home).mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return _place(home) if os.access(_place(home), os.W_OK) else None


def is_compiled(home: Path) -> bool:
    """Whether the cache holds any kernel of a package."""
    return any(_place(home).glob("*/*.nbc"))


def is_complete(home: Path) -> bool:
    """Whether every kernel of a package has been compiled into the cache."""
    return (_place(home) / "complete").exists() and is_compiled(home)


def mark_complete(home: Path) -> None:
    if folder := cache_folder(home):
        (folder / "complete").touch()
