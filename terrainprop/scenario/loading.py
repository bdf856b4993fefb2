"""From a mapping or a file to a validated scenario."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from terrainprop.errors import InputError
from terrainprop.scenario.base import all_keys
from terrainprop.scenario.documents import parse_yaml, plain, read_yaml
from terrainprop.scenario.faults import as_input_error
from terrainprop.scenario.keys import PATH_KEYS, with_value
from terrainprop.scenario.model import Scenario

_M = TypeVar("_M", bound=BaseModel)


def validate(
    model: type[_M], content: Any, folder: Path = Path(), named: list[Path] | None = None
) -> _M:
    """Each path in `content` is added to `named`, with its links not yet followed."""
    context = {"folder": folder, "named": [] if named is None else named}
    try:
        return model.model_validate(plain(content), context=context)
    except ValidationError as failure:
        raise as_input_error(failure, all_keys()) from None


def _as_given(value: Any) -> Any:
    """A model as the keys that it holds, right or wrong."""
    if isinstance(value, BaseModel):
        return {key: _as_given(inner) for key, inner in vars(value).items()}
    if isinstance(value, tuple | list) and any(isinstance(item, BaseModel) for item in value):
        return list(map(_as_given, value))
    return {k: _as_given(v) for k, v in value.items()} if isinstance(value, dict) else value


def parse_scenario(content: Scenario | Mapping[str, Any], folder: str | Path = ".") -> Scenario:
    """Validate a mapping whose paths are relative to `folder`. A `Scenario` is validated again,
    since `model_copy` lets any value into one."""
    given = plain(content) if isinstance(content, Mapping) else content
    return validate(Scenario, _as_given(given), Path(folder))


def _from_here(key: str, value: Any) -> Any:
    """A path on the command line starts at the working folder, not at the scenario's."""
    if isinstance(value, dict):
        return {inner: _from_here(str(inner), each) for inner, each in value.items()}
    is_path = key.rpartition(".")[2] in PATH_KEYS and isinstance(value, str)
    return str(Path.cwd() / value) if is_path and not value.startswith("~/") else value


def _with_setting(content: dict[str, Any], setting: str) -> Any:
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not (key and equals and text):
        raise InputError(f"--set {setting}: write key=value, such as transmitter.height_m=30.")
    is_text = key.rpartition(".")[2] in (*PATH_KEYS, "sheet") and text != "null"
    value = text if is_text else parse_yaml(text, f"--set {key}")
    try:
        return with_value(content, key, _from_here(key, value), removes=value is None)
    except InputError as error:
        raise InputError(f"--set {key}: {error}") from None


def read_scenario(path: Path, settings: Iterable[str] = ()) -> Scenario:
    """Each setting is `key=value`, and overrides the file. `null` takes the key out."""
    content = read_yaml(path)
    if "studies" in content:
        raise InputError(
            f"{path}: this holds studies, not one scenario. Run it with `snakemake --configfile`."
        )
    for setting in settings:
        content = _with_setting(content, setting)
    return parse_scenario(content, path.parent)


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
    return read_scenario(Path(path))
