"""A hash of what some code does, so that an edit invalidates only the results that it can change.

It starts from named definitions and follows the names that each uses. New code is therefore covered
as soon as something refers to it. A class counts whole.
"""

import contextlib
import functools
import hashlib
import json
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from terrainprop.runtime import definitions
from terrainprop.runtime.cache import cache_root
from terrainprop.runtime.definitions import ON_IMPORT, WHOLE_PACKAGE, Module, read_module

Definition = tuple[str, str]  # a module, and a name at its top level
Follows = Callable[[str, str], bool]  # whether a module's use of another module counts

_DATA = (".css", ".csv", ".html", ".js", ".json", ".npy", ".npz", ".txt")


def digest_of(content: str | bytes) -> str:
    encoded = content.encode("utf-8", "surrogateescape") if isinstance(content, str) else content
    return hashlib.sha256(encoded).hexdigest()[:16]


@functools.cache
def _file_of(module: str) -> Path | None:
    """Found without importing it. A package without a file gives its folder."""
    if loaded := sys.modules.get(module):
        places = [getattr(loaded, "__file__", None), *getattr(loaded, "__path__", ())]
        return next((Path(place) for place in places if place), None)
    package, _, name = module.rpartition(".")
    if not package or not (parent := _file_of(package)) or not _is_package(parent):
        return None
    folder = parent if parent.is_dir() else parent.parent
    choices = folder / name / "__init__.py", folder / f"{name}.py", folder / name
    return next((path for path in choices if path.exists()), None)


def _is_package(path: Path) -> bool:
    return path.name == "__init__.py" or path.is_dir()


def _source(path: Path) -> bytes:
    return path.read_bytes() if path.is_file() else b""


@functools.cache
def _reader_version() -> str:
    return digest_of(Path(definitions.__file__).read_bytes() + repr(sys.version_info[:2]).encode())


@functools.cache
def _module(name: str) -> Module:
    """Parsing the package takes a second, so each version of a file is parsed only once."""
    path = _file_of(name)
    assert path
    source = _source(path)
    if path.suffix not in (".py", ""):  # an extension module
        return Module({ON_IMPORT: digest_of(source)}, {ON_IMPORT: []}, {})
    key = digest_of(f"{_reader_version()}{name}{path.name}".encode() + source)
    kept = cache_root() / "definitions" / f"{key}.json"
    with contextlib.suppress(OSError, ValueError, TypeError):  # it may be half written
        return Module(*json.loads(kept.read_bytes()))
    module = read_module(source, name, _is_package(path))
    with contextlib.suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(module))
    return module


def _whole(module: str) -> list[Definition]:
    return [(module, name) for name in _module(module).digests]


def _modules_in(package: str) -> Iterator[str]:
    yield package
    if (path := _file_of(package)) and path.name == "__init__.py":
        for file in path.parent.rglob("*.py"):
            parts = file.relative_to(path.parent).with_suffix("").parts
            yield ".".join([package, *parts]).removesuffix(".__init__")


@functools.cache
def _resolve(dotted: str) -> tuple[tuple[Definition, ...], tuple[str, ...]]:
    """The definitions that a name stands for, and other names that it is an alias of."""
    module, *rest = dotted.split(".")
    while rest and rest[0] not in _module(module).digests and _file_of(f"{module}.{rest[0]}"):
        module = f"{module}.{rest.pop(0)}"
    if not rest:
        exported = (name for names in _module(module).imports.values() for name in names)
        is_package = (path := _file_of(module)) and _is_package(path)
        return tuple(_whole(module)), tuple(exported if is_package else ())
    if rest[0] == WHOLE_PACKAGE:
        return tuple(each for name in _modules_in(module) for each in _whole(name)), ()
    own = _module(module)
    aliases = tuple(".".join([meaning, *rest[1:]]) for meaning in own.imports.get(rest[0], ()))
    name = rest[0] if rest[0] in own.digests or aliases else "__getattr__"
    return tuple((module, each) for each in (ON_IMPORT, name) if each in own.digests), aliases


def _uses(definition: Definition) -> list[str]:
    """A module's packages are imported before it."""
    module, name = definition
    package = module.rpartition(".")[0]
    return _module(module).uses[name] + [f"{package}.{ON_IMPORT}"] * bool(package and not name)


def reached_from(roots: Iterable[str], follows: Follows) -> set[Definition]:
    """`roots` are dotted names. Only their own top-level packages, once imported, are entered."""
    waiting = [("", root) for root in roots]
    packages = {root.partition(".")[0] for _, root in waiting}
    packages = set(filter(_file_of, packages))
    seen, reached = set(waiting), set[Definition]()
    while waiting:
        user, dotted = waiting.pop()
        if dotted.partition(".")[0] not in packages:
            continue
        found, aliases = _resolve(dotted)
        new = {each for each in found if each not in reached and follows(user, each[0])}
        reached |= new
        uses = {(user, alias) for alias in aliases}
        uses.update((each[0], name) for each in new for name in _uses(each))
        waiting += uses - seen
        seen |= uses
    return reached


@functools.cache
def _data_beside(module: str) -> list[tuple[str, str]]:
    """A hash of each table or page in a package's folder, and in its folder `data`."""
    path = _file_of(module)
    if not path or path.name != "__init__.py":
        return []
    files = sorted([*path.parent.iterdir(), *path.parent.glob("data/*")])
    return [(file.name, digest_of(_source(file))) for file in files if file.suffix in _DATA]


class Fingerprint(NamedTuple):
    digest: str
    uses: frozenset[str]  # the dotted names that the code refers to


@functools.cache
def fingerprint(roots: frozenset[str], follows: Follows) -> Fingerprint:
    reached = sorted(reached_from(roots, follows))
    code = [(module, name, _module(module).digests[name]) for module, name in reached]
    data = [each for module, name in reached if not name for each in _data_beside(module)]
    uses = frozenset(name for each in reached for name in _uses(each))
    return Fingerprint(digest_of(repr((code, data))), uses)
