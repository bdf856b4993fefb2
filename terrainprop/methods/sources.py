"""Where a method's code is."""

import inspect
from pathlib import Path

from terrainprop.methods.table import method_named
from terrainprop.runtime.cache import home_of


def home_of_method(name: str) -> Path:
    """The package of its kernels: that of the first method that it calls, or else its own."""
    method = method_named(name)
    return home_of(
        Path(inspect.getfile(type(method_named(method.calls[0]) if method.calls else method)))
    )
