"""Read YAML, and turn what is wrong with it into messages for the user."""

import difflib
import functools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError

from terrainprop.errors import InputError
from terrainprop.scenario.base import Model
from terrainprop.scenario.model import Scenario

_M = TypeVar("_M", bound=BaseModel)
_MOST_MESSAGES = 10


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML would silently keep the last."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value!r} is given twice. Remove one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(path.read_bytes(), _Loader)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"{path}: not valid YAML ({reason}). Save it as UTF-8 text.") from None
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected keys with values, such as `terrain:`.")
    return content


def _all_keys(model: type[BaseModel] = Model) -> set[str]:
    return set(model.model_fields).union(*(_all_keys(sub) for sub in model.__subclasses__()))


def _keys_in(annotation: Any) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from (f"{name}.{inner}" for inner in _keys_in(field.annotation))
    for argument in get_args(annotation):
        yield from _keys_in(argument)


@functools.cache
def dotted_keys() -> list[str]:
    """Every key of a scenario, such as `transmitter.height_m`."""
    return sorted(set(_keys_in(Scenario)))


def is_dotted_key(key: str) -> bool:
    """A number in a key counts the items of a list."""
    return re.sub(r"\.\d+(?=\.|$)", "", key) in dotted_keys()


def _describe(error: Mapping[str, Any]) -> str:
    parts = [p for p in error["loc"] if not str(p).startswith("<")]  # drop the tags of unions
    key = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in parts).lstrip(".")
    if error["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(parts[-1]), _all_keys() - {parts[-1]}, n=1)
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


def _plain(value: Any) -> Any:
    return {k: _plain(v) for k, v in value.items()} if isinstance(value, Mapping) else value


def validate(
    model: type[_M], content: Any, folder: Path = Path(), named: list[Path] | None = None
) -> _M:
    """Each path in `content` is added to `named`, with its links not yet followed."""
    context = {"folder": folder, "named": [] if named is None else named}
    try:
        return model.model_validate(_plain(content), context=context)
    except ValidationError as failure:
        # A list is "too short" when its items are refused; their own messages say why.
        errors = sorted(failure.errors(), key=lambda error: error["type"] == "too_short")
        errors = [errors[0], *(error for error in errors[1:] if error["type"] != "too_short")]
        raise InputError("\n".join(map(_describe, errors[:_MOST_MESSAGES]))) from None


def parse_scenario(content: Scenario | Mapping[str, Any], folder: str | Path = ".") -> Scenario:
    """Validate a mapping whose paths are relative to `folder`."""
    return content if isinstance(content, Scenario) else validate(Scenario, content, Path(folder))


def load_scenario(path: str | Path) -> Scenario:
    """Read a YAML file into a `Scenario`. The paths in it are relative to the file.

    >>> from pathlib import Path
    >>> from terrainprop import load_scenario
    >>> _ = Path("link.yaml").write_text(
    ...     "{terrain: {sample: jacksboro}, transmitter: {height_m: 10}, method: mfie,"
    ...     " receivers: {distance_m: end, height_m: 2}, frequency_hz: 144e6}"
    ... )
    >>> load_scenario("link.yaml").frequency_hz
    144000000.0
    """
    content = read_yaml(Path(path))
    if "studies" in content:
        raise InputError(
            f"{path}: this holds studies, not one scenario. Run it with `snakemake --configfile`."
        )
    return parse_scenario(content, Path(path).parent)
