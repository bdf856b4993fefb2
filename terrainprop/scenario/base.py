"""The types that the parts of a scenario are made of."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from terrainprop.scenario.faults import as_input_error
from terrainprop.scenario.quantities import in_key_units


class Model(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    if not TYPE_CHECKING:  # which keeps the signature that pydantic gives each model

        def __init__(self, /, **keys: object) -> None:
            try:
                super().__init__(**keys)
            except ValidationError as failure:
                raise as_input_error(failure, all_keys()) from None

        __init__.__pydantic_base_init__ = True  # so that validating does not go through it

    @field_validator("*", mode="before")
    @classmethod
    def _in_own_units(cls, value: object, info: ValidationInfo) -> object:
        if isinstance(value, str | list | tuple | dict):
            return in_key_units(info.field_name or "", value)
        return value


def all_keys(model: type[BaseModel] = Model) -> set[str]:
    return set(model.model_fields).union(*map(all_keys, model.__subclasses__()))


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool | np.bool_):
        raise ValueError("a number is needed here, not true or false")
    return value


def _resolve(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path):
        raise ValueError("a path cannot hold a null character")
    context = info.context or {}
    path = Path(context.get("folder", "."), path.expanduser() if path.parts[:1] == ("~",) else path)
    context.get("named", []).append(path)
    return path.resolve()


def is_mapping(value: object) -> bool:
    return isinstance(value, dict | BaseModel)


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or np.asarray(value).ndim > 0


def key_of(value: object, key: str) -> object:
    return value.get(key) if isinstance(value, dict) else getattr(value, key, None)


Number = Annotated[float, Field(ge=-1e18, le=1e18), BeforeValidator(_not_a_flag)]
Positive = Annotated[float, Field(gt=0, le=1e18), BeforeValidator(_not_a_flag)]
NotNegative = Annotated[float, Field(ge=0, le=1e18), BeforeValidator(_not_a_flag)]
Count = Annotated[int, BeforeValidator(_not_a_flag)]
File = Annotated[Path, AfterValidator(_resolve)]
Column = int | str
Columns = tuple[Column, Column]
