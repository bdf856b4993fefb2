"""The code that a method's numbers come from."""

import functools
import inspect
from pathlib import Path

from terrainprop.methods.contract import Method
from terrainprop.methods.table import method_named
from terrainprop.runtime.fingerprint import code_at, home_of


def home_of_method(name: str) -> Path:
    """The package of its kernels: that of the first method that it calls, or else its own."""
    method = method_named(name)
    return home_of(
        Path(inspect.getfile(type(method_named(method.calls[0]) if method.calls else method)))
    )


@functools.cache
def sources_of(name: str) -> tuple[Path, ...]:
    """The packages of its class, of those that it builds on, and of the methods that it calls."""
    method = method_named(name)
    classes = (c for c in type(method).__mro__ if issubclass(c, Method) and c is not Method)
    own = [home_of(Path(inspect.getfile(each))) for each in classes]
    theirs = [home for other in method.calls for home in sources_of(other)]
    return tuple(dict.fromkeys([*own, *theirs, *getattr(method, "sources", ())]))


def code_of_method(name: str) -> str:
    """A hash of its sources: editing them solves its cases again, and no others."""
    return code_at(*sources_of(name))
