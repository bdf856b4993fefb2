"""Where compiled kernels are kept."""

import functools
import hashlib
import importlib.metadata
import os
import sys
from collections.abc import Iterable
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parents[1]

# What a kernel may be compiled from, beside its own package.
KERNEL_BASICS = ("arrays", *(f"runtime/{m}" for m in ("alignment", "jit", "simd", "transforms")))


def _digest(files: Iterable[tuple[str, Path]]) -> str:
    digest = hashlib.sha256()
    for name, path in sorted(files):
        digest.update(name.encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]


def home_of(module: Path) -> Path:
    """The package that a module's file is in, or the file itself if it is in none."""
    home = module.parent if module.with_name("__init__.py").exists() else module
    families = PACKAGE / "methods"  # a family is one, with its subpackages
    return next((each for each in home.parents if each.parent == families), home)


@functools.cache
def code_at(*homes: Path) -> str:
    """A hash of every byte of these packages or files."""
    return _digest(
        (path.relative_to(home.parent).as_posix(), path)
        for home in homes
        for path in (home.rglob("*.py") if home.is_dir() else [home])
    )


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


@functools.cache
def kernel_code(home: Path) -> str:
    """A hash of all that the kernels of a package, or of a lone module, are compiled from."""
    basics = _digest((f"{name}.py", PACKAGE / f"{name}.py") for name in KERNEL_BASICS)
    return basics[:8] + code_at(home)[:8]


def cache_root() -> Path:
    return Path(
        os.environ.get("TERRAINPROP_CACHE_DIR")
        or os.environ.get("NUMBA_CACHE_DIR")
        or platformdirs.user_cache_dir("terrainprop")
    )


@functools.cache
def _place(home: Path) -> Path:
    return cache_root() / kernel_code(home) / _target()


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
