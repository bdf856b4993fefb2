"""A hash of the values that an object holds, such as a case with its files read."""

import dataclasses
import functools
import hashlib
import types
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import numpy as np
from pydantic import BaseModel

_NUMBERS = (type(None), bool, int, float, complex, bytes, np.generic)
_NAMED = (type, types.ModuleType, types.BuiltinFunctionType, np.ufunc)
_LEFT_OUT = ("scenario", "notes")  # the first is named by its text, and the second is for people


@functools.cache
def _derived(kind: type) -> set[str]:
    """The attributes that an object may or may not have worked out yet."""
    members = (member for each in kind.__mro__ for member in vars(each).items())
    return {name for name, member in members if isinstance(member, functools.cached_property)}


def _attributes(value: object) -> Iterable[tuple[str, object]]:
    if dataclasses.is_dataclass(value):
        return ((field.name, getattr(value, field.name)) for field in dataclasses.fields(value))
    if isinstance(value, tuple):
        return zip(getattr(value, "_fields", ()), value, strict=True)
    slots = {name for each in type(value).__mro__ for name in vars(each).get("__slots__", ())}
    kind: type = type(value)
    names = {*getattr(value, "__dict__", ()), *slots} - _derived(kind)
    return ((n, getattr(value, n, None)) for n in sorted(names) if not n.startswith("__"))


class Contents:
    """`definitions` names the classes and the functions of `packages` that were met, whose code
    says what the values mean. `paths` are the files that have yet to be read."""

    def __init__(self, value: object, packages: Collection[str] = ("terrainprop",)) -> None:
        self.definitions: set[str] = set()
        self.paths: set[Path] = set()
        self._packages, self._hash, self._open = packages, hashlib.sha256(), set[int]()
        self._add(value)
        self.digest = self._hash.hexdigest()

    def include_class(self, kind: type | types.FunctionType) -> None:
        if kind.__module__ and kind.__module__.partition(".")[0] in self._packages:
            self.definitions.add(f"{kind.__module__}.{kind.__qualname__.partition('.')[0]}")

    def _write(self, *parts: object) -> None:
        self._hash.update(repr(parts).encode("utf-8", "backslashreplace"))

    def _add(self, value: object) -> None:
        if isinstance(value, _NUMBERS):
            self._write(value.item() if isinstance(value, np.generic) else value)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self._write(value.dtype.str, value.shape)
            self._hash.update(value.tobytes())
        elif isinstance(value, str):
            self._write(value)
        elif isinstance(value, Path):
            self.paths.add(value)
        elif isinstance(value, _NAMED):
            self._write(value.__name__)
            if isinstance(value, type):
                self.include_class(value)
        elif id(value) not in self._open:  # it may hold itself
            self._open.add(id(value))
            self.include_class(value if isinstance(value, types.FunctionType) else type(value))
            for part in self._parts(value):
                self._add(part)
            self._write()
            self._open.remove(id(value))

    def _parts(self, value: object) -> Iterable[object]:
        match value:
            case tuple() | list() | np.ndarray() if not hasattr(value, "_fields"):
                return value
            case set() | frozenset():
                return sorted(value, key=repr)
            case Mapping():
                return value.items()
            case BaseModel():
                return iter(value)
            case functools.partial():
                return value.func, value.args, value.keywords
            case types.MethodType():
                return value.__func__, value.__self__
            case types.FunctionType():
                held = [cell.cell_contents for cell in value.__closure__ or ()]
                return value.__name__, held, value.__defaults__, value.__kwdefaults__
        # A warning that comes or goes changes a result. Its wording does not.
        return [
            len(part) if name == "warnings" and isinstance(part, tuple) else part
            for name, part in _attributes(value)
            if name not in _LEFT_OUT
        ]
