"""Compile a family's kernels once, before the jobs that would each do it."""

from pathlib import Path

from terrainprop.methods.sources import home_of_method
from terrainprop.methods.table import method_named, method_names
from terrainprop.methods.traits import traits_of
from terrainprop.runtime.cache import is_complete, kernel_code, mark_complete
from terrainprop.runtime.files import write_text


def _family(kernels: str) -> list[str]:
    return [name for name in method_names() if traits_of(name).kernels == kernels]


def needs_compiling(kernels: str, stamp: Path, is_cluster: bool) -> bool:
    """A cluster's nodes have a cache that may not be this machine's, so there `stamp` decides."""
    home = home_of_method(_family(kernels)[0])
    if not is_cluster:
        return not is_complete(home)
    return not stamp.exists() or stamp.read_bytes() != kernel_code(home).encode()


def compile_kernels(kernels: str, stamp: Path) -> None:
    for name in _family(kernels):
        method_named(name).load()
    mark_complete(home_of_method(name))
    write_text(stamp, kernel_code(home_of_method(name)))
