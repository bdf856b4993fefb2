"""A dataset as plain arrays. Making and reading one costs a small share of what xarray's does."""

import json
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 1


class Variable(NamedTuple):
    dims: tuple[str, ...]
    values: NDArray[Any]
    attrs: dict[str, str]


class Record(NamedTuple):
    variables: dict[str, Variable]
    attrs: dict[str, Any]

    def to_dataset(self) -> "xr.Dataset":
        import xarray as xr

        variables = {name: xr.Variable(*variable) for name, variable in self.variables.items()}
        return xr.Dataset(variables, attrs=self.attrs)

    @property
    def nbytes(self) -> int:
        return sum(variable.values.nbytes for variable in self.variables.values())


def encode(record: Record) -> Iterator[bytes | memoryview]:
    """One line of JSON, then the bytes of each array in turn. Each part is padded to 8 bytes."""
    described = [
        [name, dims, values.dtype.str, values.shape, attrs]
        for name, (dims, values, attrs) in record.variables.items()
    ]
    header = json.dumps({"attrs": record.attrs, "variables": described}, default=np.generic.item)
    yield (header + " " * (-(len(header) + 1) % 8) + "\n").encode()
    for _, values, _ in record.variables.values():
        yield np.ascontiguousarray(values).reshape(-1).view(np.uint8).data
        if padding := -values.nbytes % 8:
            yield bytes(padding)


def decode(content: bytearray) -> Record:
    at = content.index(b"\n") + 1
    header, variables = json.loads(content[:at]), {}
    for name, dims, dtype, shape, attrs in header["variables"]:
        values = np.frombuffer(content, dtype, math.prod(shape), at).reshape(shape)
        variables[name] = Variable(tuple(dims), values, attrs)
        at += values.nbytes + -values.nbytes % 8
    return Record(variables, header["attrs"])
