"""numba decorators, with a compile cache that cannot go stale."""

import functools
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import UserProvidedCacheLocator

from terrainprop.runtime.cache import cache_folder, home_of

_Function = TypeVar("_Function", bound=Callable[..., object])
_Result = TypeVar("_Result")

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


class Locator(UserProvidedCacheLocator):
    """The cache's folder is named by the kernels' code, so a file's place, bytes and line numbers
    need not count: a moved checkout compiles nothing again."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return Path(py_file).parent.name if Path(py_file).with_name("__init__.py").exists() else "_"

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return "0"


def kernel(
    *signatures: object, **options: object
) -> Callable[[Callable[..., _Result]], Callable[..., _Result]]:
    """Compile an entry point at import, so that no timed solve pays for compilation."""

    def decorate(function: Callable[..., _Result]) -> Callable[..., _Result]:
        folder = cache_folder(home_of(Path(function.__code__.co_filename)))
        config: Any = numba.config
        previous = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(folder or ""), f"{__name__}.Locator"
        build = functools.partial(numba.njit, list(signatures), **_OPTIONS, **options)
        try:
            try:
                return build(cache=folder is not None)(function)
            except (pickle.UnpicklingError, EOFError):  # a damaged cache file
                module = function.__module__.rpartition(".")[2]
                for path in folder.glob(f"*/{module}.{function.__name__}-*") if folder else ():
                    path.unlink(missing_ok=True)
                return build(cache=True)(function)
        except OSError:  # a full disk costs the cache, not the run
            return build(cache=False)(function)
        finally:
            config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = previous

    return decorate


def inline(function: _Function) -> _Function:
    """Compile a helper into each kernel that calls it."""
    return numba.njit(forceinline=True, **_INNER)(function)


def helper(function: _Function) -> _Function:
    """Compile a helper that is too large to inline."""
    return numba.njit(**_INNER)(function)
