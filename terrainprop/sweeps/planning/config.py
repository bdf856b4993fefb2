"""The workflow's config: which studies there are, and where their paths start."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import Field, field_validator

from terrainprop.errors import InputError
from terrainprop.scenario import Scenario
from terrainprop.scenario.base import Model, Positive
from terrainprop.scenario.documents import read_yaml, refuse_old_numbers
from terrainprop.scenario.files import portable_path
from terrainprop.scenario.loading import validate
from terrainprop.sweeps.planning.values import holds

STUDY_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}"


class Config(Model):
    studies: Annotated[dict[str, dict[str, object]], Field(min_length=1)]
    """By name: a scenario, and what varies in it."""
    batch_seconds: Positive | None = None
    """About how long one job should solve for. The default follows the work and the cores."""
    danish_data: str | None = None
    """The folder that holds Hjorring/ and Hadsund/. It adds the studies of danish.yaml."""

    @field_validator("studies", mode="before")
    @classmethod
    def _plain_names(cls, studies: object) -> object:
        if not isinstance(studies, dict):
            return studies
        for name in studies:
            if isinstance(name, bool) or not re.fullmatch(STUDY_NAME, str(name)):
                raise ValueError(
                    f"{name!r} cannot name a study, since it names a folder. Use up to 64 ASCII "
                    "letters, digits, - and _, starting with a letter or a digit"
                )
        if len({str(name).lower() for name in studies}) < len(studies):
            raise ValueError("two names differ only in case, and would share a folder. Rename one")
        return {str(name): study for name, study in studies.items()}


class Source(NamedTuple):
    """A study as it was written, the folder that its paths are relative to, and its file."""

    content: dict[str, object]
    folder: Path
    config: str = ""


class Settings(NamedTuple):
    studies: dict[str, Source]
    notes: list[str]  # for the user
    batch_seconds: float | None = None


def _merged(base: object, changes: object) -> object:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _merged(base.get(key), value) for key, value in changes.items()}


def _studies_in(content: Mapping[str, object]) -> dict[str, object]:
    studies = content.get("studies")
    return {str(k): v for k, v in studies.items()} if isinstance(studies, dict) else {}


def _varied_keys(study: dict[str, object]) -> list[str]:
    draws, rows = study.get("draws"), study.get("cases")
    parts = [study.get("sweep"), draws.get("keys") if isinstance(draws, dict) else None]
    parts += rows if isinstance(rows, list) else []
    return [str(key) for part in parts if isinstance(part, dict) for key in part]


def _is_whole(study: object) -> bool:
    if not isinstance(study, dict):
        return False
    named = {*study, *(key.partition(".")[0] for key in _varied_keys(study))}
    required = {name for name, field in Scenario.model_fields.items() if field.is_required()}
    return required <= named and bool(named & {"receivers", "area", "measurements"})


def _amends(given: Mapping[str, object], default: Path) -> bool:
    """Whether `--config studies=` changes keys of the default file's studies. Whole studies given
    that way run alone."""
    partial = {name for name, study in _studies_in(given).items() if not _is_whole(study)}
    own = _studies_in(read_yaml(default)) if partial and default.exists() else {}
    for name in partial & own.keys():
        for key in _varied_keys(study) if isinstance(study := own[name], dict) else ():
            if holds(_studies_in(given)[name], key):
                raise InputError(
                    f"--config: the study {name} varies {key}, so one value for it would have no "
                    "effect. Change the values that it varies over."
                )
    return bool(partial & own.keys())


Files = list[tuple[Path, Mapping[str, object]]]  # each with its content


def _with_default(given: Mapping[str, object], files: Files, default: Path) -> tuple[object, Files]:
    """Unless it brings studies of its own, what is given adds to the default file."""
    if any("studies" in content for _, content in files):
        return given, files
    if "studies" in given and not _amends(given, default):
        return given, files
    content = read_yaml(default)
    base = content | ({"studies": _studies_in(content)} if "studies" in given else {})
    return _merged(base, dict(given)), [(default, content), *files]


def _source(name: str, study: dict[str, object], files: Files) -> Source:
    homes = [path for path, content in files if name in _studies_in(content)]
    if not homes:
        return Source(study, Path())
    return Source(study, homes[-1].parent, portable_path(homes[-1].absolute()))


def _danish_studies(data: str, files: Files, danish: Path) -> dict[str, Source]:
    homes = [path for path, content in files if content.get("danish_data") == data]
    folder = (homes[-1].parent if homes else Path()) / Path(data).expanduser()
    if not folder.is_dir():
        raise InputError(f"danish_data: {folder} is not a folder. Correct it, or remove the key.")
    studies, config = validate(Config, read_yaml(danish)).studies, portable_path(danish.absolute())
    return {name: Source(study, folder, config) for name, study in studies.items()}


def read_config(
    given: Mapping[str, object], paths: Iterable[str | Path], shipped: Path
) -> Settings:
    """`given` is what Snakemake read from `paths` and the command line. The folder `shipped` holds
    config.yaml and danish.yaml."""
    files: Files = [(Path(path), read_yaml(Path(path))) for path in paths]
    for path, _ in files:
        refuse_old_numbers(path)
    content, files = _with_default(given, files, shipped / "config.yaml")
    config = validate(Config, content)
    sources = {name: _source(name, study, files) for name, study in config.studies.items()}
    if config.danish_data is None:
        skipped = "The Danish studies are skipped: set danish_data to run them (docs/thesis.md)."
        return Settings(sources, [skipped] * ("double_wedge" in sources), config.batch_seconds)
    danish = _danish_studies(config.danish_data, files, shipped / "danish.yaml")
    for name in sorted(danish.keys() & sources.keys()):
        raise InputError(f"studies.{name}: danish_data adds a study of this name. Rename yours.")
    return Settings(sources | danish, [], config.batch_seconds)
