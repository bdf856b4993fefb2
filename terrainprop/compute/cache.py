"""Where compiled kernels are kept."""

import functools
import os
from pathlib import Path

import platformdirs

from terrainprop.fingerprint import code_of


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder for this version of the kernels, or None if there is none.

    numba checks only a kernel's own file, so a callee edited in another file would stay stale.
    """
    root = (
        os.environ.get("TERRAINPROP_CACHE_DIR")
        or os.environ.get("NUMBA_CACHE_DIR")
        or platformdirs.user_cache_dir("terrainprop")
    )
    folder = Path(root) / code_of("kernels")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def is_compiled(module: str) -> bool:
    """Whether the cache holds kernels of the subpackage that `module` belongs to."""
    folder = cache_folder()
    return folder is not None and any(folder.glob(f"{module.split('.')[0]}_*/*.nbc"))
