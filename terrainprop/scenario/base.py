"""The types that the parts of a scenario are made of."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo


class Model(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )


def _not_a_flag(value: Any) -> Any:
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


def is_mapping(value: Any) -> bool:
    return isinstance(value, dict | BaseModel)


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or np.ndim(value) > 0


def key_of(value: Any, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else getattr(value, key, None)


Number = Annotated[float, Field(ge=-1e18, le=1e18), BeforeValidator(_not_a_flag)]
Positive = Annotated[float, Field(gt=0, le=1e18), BeforeValidator(_not_a_flag)]
NotNegative = Annotated[float, Field(ge=0, le=1e18), BeforeValidator(_not_a_flag)]
Count = Annotated[int, BeforeValidator(_not_a_flag)]
File = Annotated[Path, AfterValidator(_resolve)]
Columns = tuple[int | str, int | str]
