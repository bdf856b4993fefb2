"""The kind of clutter that each class of a published land-cover map stands for."""

from typing import NamedTuple

OPEN = "open"
NO_DATA, OFF_THE_MAP = -(2**40), -(2**41)  # in place of a class


class Legend(NamedTuple):
    kinds: dict[int, str]
    no_data: tuple[int, ...]  # which a cut-out of the map may no longer mark as such


def _kinds(classes: tuple[int, ...], **kinds: tuple[int, ...]) -> dict[int, str]:
    named = {code: kind for kind, codes in kinds.items() for code in codes}
    return {code: named.get(code, OPEN) for code in classes}


_NLCD = _kinds(
    (11, 12, 21, 22, 23, 24, 31, 41, 42, 43, 51, 52, 71, 72, 73, 74, 81, 82, 90, 95),
    forest=(41, 42, 43, 90),
    suburban=(22, 23),
    urban=(24,),
    water=(11,),
)
_WORLDCOVER = _kinds(
    (10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 100), forest=(10, 95), suburban=(50,), water=(80,)
)
_CORINE = _kinds(
    (
        *(111, 112, 121, 122, 123, 124, 131, 132, 133, 141, 142),
        *(211, 212, 213, 221, 222, 223, 231, 241, 242, 243, 244),
        *(311, 312, 313, 321, 322, 323, 324, 331, 332, 333, 334, 335),
        *(411, 412, 421, 422, 423, 511, 512, 521, 522, 523),
    ),
    forest=(311, 312, 313),
    suburban=(112, 121),
    urban=(111,),
    fresh_water=(511, 512),
    sea=(521, 522, 523),
)

LEGENDS = {
    "nlcd": Legend(_NLCD, (0, 250, 255)),
    "worldcover": Legend(_WORLDCOVER, (0,)),
    # Some editions hold the three-digit codes, and others count the same classes from 1 to 44.
    "corine": Legend(_CORINE | dict(enumerate(_CORINE.values(), 1)), (-128, 0, 48, 128, 255, 999)),
}
