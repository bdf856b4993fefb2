"""Hashes of the package's own sources, so that an edit invalidates what it touches."""

import functools
import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parent

_NEVER_IN_A_RESULT = ("_project/", "__main__", "cli", "startup", "project", "answers/digest")
_DRAWING = ("plots/", "analytic/")
_GATHERING = ("sweeps/",)
_ANSWERING = ("answers/", "rays/")

# For each stage: the paths that count, and those among them that do not. Whatever is not listed
# here counts for the solves, so that a new module can only cause too much to be run again.
_STAGES = {
    "kernels": (("arrays", "compute/", "frequency/", "transient/"), ()),
    "currents": (("",), (*_NEVER_IN_A_RESULT, *_DRAWING, *_GATHERING, *_ANSWERING)),
    "receivers": (("",), (*_NEVER_IN_A_RESULT, *_DRAWING, *_GATHERING)),
    "gathering": (("",), (*_NEVER_IN_A_RESULT, *_DRAWING)),
    "plots": ((*_DRAWING, "answers/digest"), ()),
}


@functools.cache
def code_of(stage: str) -> str:
    """A hash of the sources that a stage depends on."""
    counted, ignored = _STAGES[stage]
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*.py")):
        name = path.relative_to(PACKAGE).as_posix()
        if name.startswith(counted) and not name.startswith(ignored):
            digest.update(name.encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]
