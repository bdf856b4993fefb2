"""Units, and the words for them in a header."""

import re
from dataclasses import dataclass
from decimal import Decimal


def words(text: str) -> list[str]:
    """The lower-case words of `Distance [km]`, `distance_km` or `DistanceKm`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return re.findall(r"[^\W\d_]+", spaced.lower().replace("µ", "u").replace("μ", "u"))


@dataclass(frozen=True)
class Units:
    """Units of one dimension, as factors to the first of them."""

    factors: dict[str, Decimal]
    spellings: dict[str, str]  # a regular expression for each unit, supported or not

    @property
    def base(self) -> str:
        return next(iter(self.factors))

    def named_in(self, text: str) -> list[str]:
        found = words(text)
        return [
            unit
            for unit, spelling in self.spellings.items()
            if any(re.fullmatch(spelling, word) for word in found)
        ]


_METRE = "met(?:er|re|ro|ern)s?|mètres?"
LENGTH = Units(
    {"m": Decimal(1), "km": Decimal(1000), "ft": Decimal("0.3048"), "mi": Decimal("1609.344")},
    {
        "m": f"m|м|masl|mamsl|{_METRE}",
        "km": f"kms?|км|(?:kilo|kiló|quilô)(?:{_METRE})",
        "ft": "ft|feet|foot",
        "mi": "mi|miles?",
        "cm": f"cm|centi(?:{_METRE})",
        "mm": f"mm|milli(?:{_METRE})",
        "yd": "yds?|yards?",
        "nmi": "nmi?|nautical",
        "degrees": "deg|degrees?",
    },
)
TIME = Units(
    {unit: Decimal(1000) ** -power for power, unit in enumerate(["s", "ms", "us", "ns", "ps"])},
    {
        "s": "s|secs?|seconds?",
        "ms": "ms|msecs?|milliseconds?",
        "us": "us|usecs?|microseconds?",
        "ns": "ns|nsecs?|nanoseconds?",
        "ps": "ps|psecs?|picoseconds?",
        "fs": "fs|femtoseconds?",
    },
)
UNIT_WORD = "|".join([*LENGTH.spellings.values(), *TIME.spellings.values(), "db[idm]?|m?v"])

# From below the Dead Sea to above Everest. Markers of voids, such as -9999, fall outside.
HEIGHT_RANGE_M = (-500.0, 9000.0)
