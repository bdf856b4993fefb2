"""Start and end a short-lived solver process quickly.

This changes the whole process, so only the command and the workflow's jobs use it, and never the
library.
"""

import atexit
import gc
import importlib
import sys
from typing import Any

_MODULES: dict[str, Any] = sys.modules  # an entry of None makes a module look uninstalled
_BLAS = "scipy.linalg.cython_blas"


def start_lean(kernels: bool) -> None:
    """Skip the imports that a solve never uses. `kernels` says whether it will need numba."""
    if "xarray" in _MODULES:  # it has already seen dask, so this is somebody else's process
        return
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)  # spares the interpreter its last search for garbage
    _MODULES.setdefault("dask", None)  # xarray and pyFFTW import dask.array whenever they can
    if kernels and _BLAS not in _MODULES:
        _MODULES[_BLAS] = None  # numba imports scipy.linalg to look for a BLAS that no kernel calls
        try:
            importlib.import_module("numba.np.arraymath")
        finally:
            del _MODULES[_BLAS]
