"""Compile a family's kernels once, before the jobs that would each do it."""

from pathlib import Path

from terrainprop.methods.contract import Method
from terrainprop.methods.table import method_named, method_names
from terrainprop.runtime.cache import is_complete, kernel_code, mark_complete
from terrainprop.runtime.files import write_text


def _family(kernels: str) -> list[Method]:
    return [method for method in map(method_named, method_names()) if method.kernels == kernels]


def needs_compiling(kernels: str, stamp: Path, is_cluster: bool) -> bool:
    """A cluster's nodes have a cache that may not be this machine's, so there `stamp` decides."""
    home = _family(kernels)[0].sources[0]
    if not is_cluster:
        return not is_complete(home)
    return not stamp.exists() or stamp.read_bytes() != kernel_code(home).encode()


def compile_kernels(kernels: str, stamp: Path) -> None:
    for method in _family(kernels):
        method.load()
    mark_complete(method.sources[0])
    write_text(stamp, kernel_code(method.sources[0]))
