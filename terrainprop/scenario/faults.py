"""Turn what pydantic finds wrong into messages for the user."""

import difflib
from collections.abc import Iterable
from typing import TYPE_CHECKING

from pydantic import ValidationError

from terrainprop.errors import InputError

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

_MOST_MESSAGES = 10


def _describe(error: "ErrorDetails", keys: Iterable[str]) -> str:
    parts = [p for p in error["loc"] if not str(p).startswith("<")]  # drop the tags of unions
    if error["type"] == "extra_forbidden" and parts[-1:] != [*error["loc"][-1:]]:
        parts.append(error["loc"][-1])  # the user's own key, which only looks like a tag
    key = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in parts).lstrip(".")
    if error["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(parts[-1]), {*keys} - {parts[-1]}, n=1)
        hint = f"Did you mean {close[0]}?" if close else "Remove it; see docs/configuration.md."
        return f"{key}: unknown key. {hint}"
    if error["type"] == "missing":
        return f"{key}: missing. Add it."
    if error["type"] == "value_error":
        return f"{key}: {error['ctx']['error']}." if key else f"{error['ctx']['error']}."
    if error["type"] == "finite_number":
        return f"{key}: {error['input']} is not a finite number. Replace the NaN or infinity."
    expected = "expected keys with values" if error["type"] == "model_type" else error["msg"]
    return f"{key or 'scenario'}: {expected[0].lower()}{expected[1:]} (got {error['input']!r:.60})."


def as_input_error(failure: ValidationError, keys: Iterable[str]) -> InputError:
    """`keys` are the names to suggest for an unknown one."""
    # A list is "too short" when its items are refused; their own messages say why.
    errors = sorted(failure.errors(), key=lambda error: error["type"] == "too_short")
    errors = [errors[0], *(error for error in errors[1:] if error["type"] != "too_short")]
    return InputError("\n".join(_describe(error, keys) for error in errors[:_MOST_MESSAGES]))
