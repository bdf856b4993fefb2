"""A hash of the values that an object holds, such as a case with its files read."""

import dataclasses
import enum
import functools
import hashlib
import types
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import numpy as np
from pydantic import BaseModel

_PLAIN = {type(None), bool, int, float, complex, bytes, str}
_NAMED = (type, types.ModuleType, types.BuiltinFunctionType, np.ufunc)
_LEFT_OUT = ("scenario", "notes")  # the first is named by its text, and the second is for people


@functools.cache
def _fields(kind: type) -> list[str]:
    """Of a dataclass or a named tuple; none for any other class."""
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return list(getattr(kind, "_fields", ())) if issubclass(kind, tuple) else []


def _state(value: object) -> list[str]:
    """The attributes of any other object, but those that it may not have worked out yet."""
    members = {name: member for each in type(value).__mro__ for name, member in vars(each).items()}
    slots = (n for n, member in members.items() if isinstance(member, types.MemberDescriptorType))
    lazy = {n for n, member in members.items() if isinstance(member, functools.cached_property)}
    return sorted({*getattr(value, "__dict__", ()), *slots} - lazy)


def _attributes(value: object, names: Iterable[str]) -> list[object]:
    """A warning that comes or goes changes a result. Its wording does not."""
    parts = ((name, getattr(value, name, None)) for name in names if name not in _LEFT_OUT)
    return [len(p) if name == "warnings" and isinstance(p, tuple) else p for name, p in parts]


def _parts(value: object) -> Iterable[object]:
    kind: type = type(value)
    if names := _fields(kind):
        return _attributes(value, names)
    match value:
        case tuple() | list() | np.ndarray():
            return value
        case types.FunctionType():
            held = [cell.cell_contents for cell in value.__closure__ or ()]
            return value.__name__, *held, value.__defaults__, value.__kwdefaults__
        case types.MethodType():
            return value.__func__, value.__self__
        case functools.partial():
            return value.func, value.args, value.keywords
        case set() | frozenset():
            return sorted(value, key=repr)
        case Mapping():
            return value.items()
        case BaseModel():
            return iter(value)
    return _attributes(value, _state(value))


class Contents:
    """`definitions` names the classes and the functions of `packages` that were met, whose code
    says what the values mean. `paths` are the files that have yet to be read."""

    def __init__(self, value: object, packages: Collection[str] = ("terrainprop",)) -> None:
        self.code: set[type | types.FunctionType] = set()
        self.paths: set[Path] = set()
        self._packages, self._open = packages, set[int]()
        self._plain, self._hash = list[object](), hashlib.sha256()
        self._add(value)
        self._hash.update(ascii(self._plain).encode())
        self.digest = self._hash.hexdigest()

    @property
    def definitions(self) -> frozenset[str]:
        own = (c for c in self.code if str(c.__module__).partition(".")[0] in self._packages)
        return frozenset(f"{c.__module__}.{c.__qualname__.partition('.')[0]}" for c in own)

    def _add(self, value: object) -> None:
        if type(value) in _PLAIN:
            self._plain.append(value)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self._plain += value.dtype.str, value.shape
            self._hash.update(value.tobytes())
        elif isinstance(value, np.generic | enum.Enum):
            self._add(value.item() if isinstance(value, np.generic) else value.value)
        elif isinstance(value, Path):
            self.paths.add(value)
        elif isinstance(value, _NAMED):
            self._plain.append(value.__name__)
            self.code.update([value] if isinstance(value, type) else [])
        elif id(value) not in self._open:  # it may hold itself
            self._add_parts(value)

    def _add_parts(self, value: object) -> None:
        self._open.add(id(value))
        self.code.add(value if isinstance(value, types.FunctionType) else type(value))
        self._plain.append([])
        for part in _parts(value):
            self._add(part)
        self._plain.append(())
        self._open.remove(id(value))
