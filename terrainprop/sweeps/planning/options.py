"""The keys of a study that are not its scenario's."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from terrainprop.scenario.base import Count, Model, Number, Positive
from terrainprop.scenario.quantities import in_key_units


def _by_key(values: object) -> object:
    """Quantities under dotted keys as numbers, so that 1 km and 1000 m are one value."""
    if isinstance(values, list):
        return list(map(_by_key, values))
    if not isinstance(values, dict):
        return values
    return {key: in_key_units(str(key), value) for key, value in values.items()}


class Span(Model):
    """Numbers from `start` to `stop`, by `step` or by `count`."""

    start: Number
    stop: Number
    """Included."""
    step: Positive | None = None
    count: Annotated[Count, Field(ge=2)] | None = None
    spacing: Literal["linear", "log"] = "linear"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.step is None) == (self.count is None):
            raise ValueError("give exactly one of step and count")
        if self.stop < self.start:
            raise ValueError("stop is before start. Swap them")
        if self.spacing == "log" and self.count is None:
            raise ValueError("spacing: log takes count, not step")
        if self.spacing == "log" and self.start <= 0:
            raise ValueError("spacing: log needs a start above 0")
        return self


class Glob(Model):
    glob: Annotated[str, Field(min_length=1)]
    """A pattern of file names, such as routes/*.csv."""


def _values_kind(value: object) -> str:
    return "<list>" if not isinstance(value, dict) else "<glob>" if "glob" in value else "<span>"


Values = Annotated[
    Annotated[list[object], Field(min_length=1), Tag("<list>")]
    | Annotated[Span, Tag("<span>")]
    | Annotated[Glob, Tag("<glob>")],
    Discriminator(_values_kind),
]
Table = Annotated[
    Annotated[str, Tag("<file>")]
    | Annotated[list[dict[str, object]], Field(min_length=1), Tag("<list>")],
    Discriminator(lambda value: "<file>" if isinstance(value, str) else "<list>"),
]


class Distribution(Model):
    uniform: tuple[Number, Number] | None = None
    """The lowest and the highest value."""
    log_uniform: tuple[Positive, Positive] | None = None
    """The lowest and the highest value."""
    normal: tuple[Number, Positive] | None = None
    """The mean and the standard deviation."""

    @model_validator(mode="after")
    def _one(self) -> Self:
        if [self.uniform, self.log_uniform, self.normal].count(None) != 2:
            raise ValueError("give exactly one of uniform, log_uniform and normal")
        if (limits := self.uniform or self.log_uniform) and limits[1] <= limits[0]:
            raise ValueError("the second limit must be above the first")
        return self


class Draws(Model):
    count: Annotated[Count, Field(ge=1)]
    seed: Count = 0
    keys: Annotated[dict[str, Distribution], Field(min_length=1)]
    """Dotted scenario keys, each with its distribution. They are drawn independently."""

    _in_units = field_validator("keys", mode="before")(_by_key)


class StudyOptions(Model):
    sweep: dict[str, Values] = Field(default_factory=dict)
    """Dotted scenario keys, each with its values. The study is their Cartesian product."""
    cases: Table | None = None
    """A CSV or xlsx file, or a list of mappings: one case a row, by dotted scenario keys."""
    measured_links: str | None = None
    """In place of `cases`: a folder of measured links, to score the predictions against."""
    calibrate: bool | list[str] = False
    """Fit a calibration to each case's measurements, or one over all the values of these keys."""
    draws: Draws | None = None
    """Random values. Raising `count` keeps the draws already made."""
    exclude: list[Annotated[dict[str, object], Field(min_length=1)]] = Field(default_factory=list)
    """Combinations to leave out: swept keys, each with a value or a list of values."""
    exclusive: Literal["none", "currents", "all"] = "none"
    """Which jobs take every local core, so that no other job distorts their times."""
    figures: list[str] = Field(default_factory=list)
    """Figure sets of the shipped studies, beside the figures that every study gets."""

    _in_units = field_validator("sweep", "cases", "exclude", mode="before")(_by_key)
