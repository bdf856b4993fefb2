"""The Python reference, from the docstrings, and the table of options, from the methods."""

import inspect
import re
from pathlib import Path
from types import ModuleType

import terrainprop
from terrainprop import analytic
from terrainprop.methods.options import options_table
from terrainprop.sources import pulses

DOCS = Path(__file__).parents[1]

_OPENING = """# Python

<!-- `make generate` writes this page from the docstrings. -->

Lengths are in metres, times in seconds and frequencies in hertz. Square brackets give an array's
axes. The tests run every example. [Results](results.md) lists what a dataset holds.
"""


def _call(name: str, function: object) -> str:
    if not inspect.isfunction(function):
        return ""
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return f"```python\n{name}{inspect.Signature(bare)}\n```\n\n"


def _section(module: ModuleType) -> str:
    text = f"\n## `{module.__name__}`\n\n{inspect.getdoc(module)}\n"
    for name in (name for name in module.__all__ if not name.startswith("_")):
        member = getattr(module, name)
        about = re.sub(r"(?ms)^>>>.*", "```pycon\n\\g<0>\n\n```", inspect.getdoc(member) or "")
        text += f"\n### `{name}`\n\n{_call(name, member)}{about}\n"
    return text


def generated() -> dict[Path, str]:
    """Each page that depends on the code, as it should be."""
    methods = DOCS / "methods.md"
    table = "\n".join(["", "", *options_table(), "", ""])
    between = r"(?s)(?<=<!-- terrainprop methods -->).*(?=<!-- end -->)"
    return {
        DOCS / "python.md": _OPENING + "".join(map(_section, (terrainprop, analytic, pulses))),
        methods: re.sub(between, table, methods.read_text("utf-8")),
    }
