"""Hashes of the package's own sources, so that an edit invalidates what it touches."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

PACKAGE = Path(__file__).parent


def source_hash(only: Iterable[str] = (), without: Iterable[str] = ()) -> str:
    """Hash the modules and subpackages named in `only` (default: all), less those in `without`."""
    only, without = set(only), set(without) | {"_project"}
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*.py")):
        relative = path.relative_to(PACKAGE)
        top = relative.parts[0].removesuffix(".py")
        if top not in without and (not only or top in only):
            digest.update(relative.as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]
