"""Hashes of the package's own sources, so that an edit invalidates what it touches."""

import functools
import hashlib
from collections.abc import Iterable
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

_NEVER_IN_A_RESULT = ("_project/", "__main__", "cli/", "project", "runtime/startup")
_METHODS = ("methods/table", "methods/options")  # and each family, which has a hash of its own
_COMPILED = tuple(f"runtime/{name}" for name in ("alignment", "jit", "simd", "transforms"))
_DRAWING = (
    "plots/",
    "maps/",
    "thesis/",
    "analytic/",
    "results/digest",
    "results/exports",
    "results/taps",
)
_GATHERING = ("sweeps/", "areas/pixels", "areas/grid", "areas/combining")
_ANSWERING = ("results/channel", "results/dataset", "results/trust", "variables")
_ASIDE = (*_NEVER_IN_A_RESULT, *_METHODS, *_DRAWING)

# For each stage: the paths that count, and those among them that do not. Whatever is not listed
# here counts for the solves, so that a new module can only cause too much to be run again.
_STAGES = {
    "kernels": (("arrays", *_COMPILED), ()),
    "currents": (("",), (*_ASIDE, *_GATHERING, *_ANSWERING)),
    "receivers": (("",), (*_ASIDE, *_GATHERING)),
    "gathering": (("",), _ASIDE),
    "plots": (_DRAWING, ()),
}


def _digest(files: Iterable[tuple[str, Path]]) -> str:
    digest = hashlib.sha256()
    for name, path in sorted(files):
        digest.update(name.encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def code_of(stage: str) -> str:
    """A hash of the sources that a stage depends on, whatever the method."""
    counted, ignored = _STAGES[stage]
    files = ((path.relative_to(PACKAGE).as_posix(), path) for path in PACKAGE.rglob("*.py"))
    return _digest(
        (name, path)
        for name, path in files
        if name.startswith(counted) and not name.startswith(ignored)
        if not (name.startswith("methods/") and name.count("/") > 1)
    )


def home_of(module: Path) -> Path:
    """The package that a module's file is in, or the file itself if it is in none."""
    home = module.parent if module.with_name("__init__.py").exists() else module
    families = PACKAGE / "methods"  # a family is one, with its subpackages
    return next((each for each in home.parents if each.parent == families), home)


@functools.cache
def code_at(*homes: Path) -> str:
    """A hash of these packages or files."""
    return _digest(
        (path.relative_to(home.parent).as_posix(), path)
        for home in homes
        for path in (home.rglob("*.py") if home.is_dir() else [home])
    )
