"""Cut a study into blocks of neighbouring cases, so that memory holds one block at a time."""

import itertools
from collections.abc import Iterator

_BYTES = 8e6
_MOST_CASES = 512

Block = tuple[slice, ...]


def block_shape(shape: tuple[int, ...], case_bytes: float) -> tuple[int, ...]:
    """Whole along the last axes, so that a block's cases are consecutive in C order."""
    room, sizes = min(int(_BYTES // max(case_bytes, 1)), _MOST_CASES), []
    for size in reversed(shape):
        sizes.append(max(min(size, room), 1))
        room //= size
    return tuple(reversed(sizes))


def blocks(shape: tuple[int, ...], block: tuple[int, ...]) -> Iterator[Block]:
    return itertools.product(
        *(
            [slice(start, min(start + step, size)) for start in range(0, size, step)]
            for size, step in zip(shape, block, strict=True)
        )
    )
