"""What counts as an edit, in a small package."""

import sys
import types

import pytest

from terrainprop.runtime import fingerprint

FILES = {
    "__init__.py": "",
    "main.py": '''
import importlib
from . import registered
from .maths import scale as by
from .table import TABLE

def solve(x: float) -> float:
    """Solve it."""
    if x < 0:
        raise ValueError(f"{x} is negative")
    if kind(x) == "it is flat ground.":
        notes = ["The ground is flat here."]
    from toy.deep import lazy
    named = importlib.import_module("toy.named")
    return by(x) + lazy.offset() + named.ONE + sum(f() for f in TABLE)  # metres

def unused():
    return 7
''',
    "maths.py": "from math import sin\nK = 2\nOTHER = 3\ndef scale(x):\n    return K * sin(x)\n",
    "table.py": "TABLE = []\n",
    "registered.py": "from toy.table import TABLE\n@TABLE.append\ndef _():\n    return 4\n",
    "named.py": "ONE = 1\n",
    "apart.py": "TWO = 2\n",
    "deep/__init__.py": "",
    "deep/lazy.py": "def offset():\n    return 5\ndef spare():\n    return 6\n",
    "deep/gains.csv": "1,2\n",
}


@pytest.fixture
def digest(tmp_path, monkeypatch):
    package = types.ModuleType("toy")
    package.__file__ = str(tmp_path / "toy/__init__.py")
    monkeypatch.setitem(sys.modules, "toy", package)
    monkeypatch.setenv("TERRAINPROP_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "toy/deep").mkdir(parents=True)

    def of(files):
        for name, text in files.items():
            (tmp_path / "toy" / name).write_text(text)
        for cached in (fingerprint._module, fingerprint._resolve, fingerprint._data_beside):
            cached.cache_clear()
        fingerprint._file_of.cache_clear()
        return fingerprint.fingerprint(frozenset(["toy.main.solve"]), lambda *_: True).digest

    return of


@pytest.mark.parametrize(
    ("name", "old", "new", "counts"),
    [
        ("main.py", "# metres", "# feet", False),
        ("main.py", "Solve it.", "Do it.", False),
        ("main.py", "x: float", "x: int", False),
        ("main.py", "is negative", "is below 0", False),
        ("main.py", "The ground is flat here.", "It is level there.", False),
        ("main.py", "return 7", "return 8", False),
        ("maths.py", "OTHER = 3", "OTHER = 4", False),
        ("apart.py", "2", "3", False),
        ("deep/lazy.py", "6", "7", False),
        ("main.py", "x < 0", "x <= 0", True),
        ("main.py", "it is flat ground.", "it is hilly ground.", True),
        ("maths.py", "K = 2", "K = 2.0", True),
        ("maths.py", "import sin", "import cos as sin", True),
        ("registered.py", "4", "5", True),
        ("named.py", "1", "2", True),
        ("deep/lazy.py", "5", "4", True),
        ("deep/gains.csv", "2", "3", True),
    ],
)
def test_an_edit(name, old, new, counts, digest):
    assert old in FILES[name]
    assert (digest(FILES) != digest({name: FILES[name].replace(old, new)})) == counts


def test_a_name_that_is_built_may_be_any_module(digest):
    built = FILES | {"main.py": FILES["main.py"].replace('("toy.named")', '(f"toy.{x}")')}
    assert digest(built) != digest({"apart.py": "TWO = 3\n"})


def test_a_damaged_cache_is_made_again(digest, tmp_path):
    before, kept = digest(FILES), list(tmp_path.glob("cache/definitions/*"))
    assert kept
    for path in kept:
        path.write_bytes(path.read_bytes()[:9])
    assert digest(FILES) == before
