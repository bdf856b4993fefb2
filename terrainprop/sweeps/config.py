"""The workflow's config: which studies there are, and where their paths start."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, field_validator

from terrainprop.errors import InputError
from terrainprop.plots.catalogue import FigureSet
from terrainprop.scenario.base import Model
from terrainprop.scenario.loading import read_yaml, validate

STUDY_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}"


class StudyOptions(Model):
    """The keys of a study that are not its scenario's."""

    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)
    """Dotted scenario keys, each with a list of values. The study is their Cartesian product."""
    exclude: list[Annotated[dict[str, Any], Field(min_length=1)]] = Field(default_factory=list)
    """Combinations to leave out: swept keys, each with a value or a list of values."""
    exclusive: Literal["none", "currents", "all"] = "none"
    """Which jobs take every local core, so that no other job distorts their times."""
    figures: list[FigureSet] = Field(default_factory=list)
    """Figure sets of the shipped studies, beside the figures that every study gets."""


class Config(Model):
    studies: Annotated[dict[str, dict[str, Any]], Field(min_length=1)]
    """By name: a scenario, and `sweep`."""
    danish_data: str | None = None
    """The folder that holds Hjorring/ and Hadsund/. It adds the studies of danish.yaml."""

    @field_validator("studies", mode="before")
    @classmethod
    def _plain_names(cls, studies: Any) -> Any:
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
    """A study as it was written, and the folder that its paths are relative to."""

    content: dict[str, Any]
    folder: Path


def read_config(
    given: Mapping[str, Any], files: Iterable[str | Path], shipped: Path
) -> tuple[dict[str, Source], list[str]]:
    """The studies, and notes for the user. `given` is what Snakemake read from `files` and the
    command line; without studies, it adds to config.yaml in the folder `shipped`."""
    paths = [Path(path) for path in files]
    own_studies = "studies" in given
    if not own_studies:
        paths.insert(0, shipped / "config.yaml")
    contents = [(path.parent, read_yaml(path)) for path in paths]
    config = validate(Config, given if own_studies else contents[0][1] | dict(given))

    sources = {}
    for name, study in config.studies.items():
        homes = [home for home, text in contents if name in map(str, text.get("studies") or ())]
        sources[name] = Source(study, homes[-1] if homes else Path())
    if config.danish_data is None:
        skipped = "The Danish studies are skipped: set danish_data to run them (docs/thesis.md)."
        return sources, [] if own_studies else [skipped]

    homes = [home for home, text in contents if text.get("danish_data") == config.danish_data]
    folder = (homes[-1] if homes else Path()) / Path(config.danish_data).expanduser()
    if not folder.is_dir():
        raise InputError(f"danish_data: {folder} is not a folder. Correct it, or remove the key.")
    for name, study in validate(Config, read_yaml(shipped / "danish.yaml")).studies.items():
        if name in sources:
            raise InputError(
                f"studies.{name}: danish_data adds a study of this name. Rename yours."
            )
        sources[name] = Source(study, folder)
    return sources, []
