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
        found = words(_NAUTICAL.sub(" nmi ", text))
        return [
            unit
            for unit, spelling in self.spellings.items()
            if any(re.fullmatch(spelling, word) for word in found)
        ]


_METRE = "met(?:er|re|ro|ern|ri)s?|mètres?"
_NAUTICAL = re.compile(r"(?i)(?<![a-z])(?:naut(?:ical)?|sea|n)[\s._-]*mi(?:les?)?(?![a-z])")
LENGTH = Units(
    {
        "m": Decimal(1),
        "km": Decimal(1000),
        "ft": Decimal("0.3048"),
        "mi": Decimal("1609.344"),
        "yd": Decimal("0.9144"),
        "nmi": Decimal(1852),
        "cm": Decimal("0.01"),
        "mm": Decimal("0.001"),
    },
    {
        "m": f"m|м|masl|mamsl|{_METRE}",
        "km": f"kms?|км|(?:kilo|kiló|quilô)(?:{_METRE})",
        "ft": "ft|feet|foot|fuß|fuss|pieds|pies|pés",
        "mi": "mi|miles?|meilen|millas|milhas",
        "cm": f"cm|centi(?:{_METRE})",
        "mm": f"mm|milli(?:{_METRE})",
        "yd": "yds?|yards?",
        "nmi": "nmi?|naut|nautical|seemeilen?",
        "degrees": "deg|degrees?",
        "decimetres": f"dm|deci(?:{_METRE})",
        "hectometres": f"hm|hecto(?:{_METRE})",
        "thousands of feet": "kft|kilofeet",
        "inches": "inch|inches",
        "fathoms": "fathoms?",
        "furlongs": "furlongs?",
        "chains": "chains",
        "pixels": "px|pixels?",
        "wavelengths": "λ|wavelengths",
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
QUANTITY = re.compile(rf"(?i)([-+.,\d]{{1,60}}(?:e[-+]?\d+)?) ?({UNIT_WORD}|µs|°)\.?")

_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_MULTIPLIER = re.compile(r"(?i)(?:^|[\s/*×x])10(?:0+|\^?[-+]?\d)?\s*[^\W\d]|\de[-+]?\d|thousand")
_DATUM = re.compile(
    r"a?m?sl|a|s|l|above|mean|sea|level|wgs|egm|navd|ngvd|nh?n|nap|ao?dn?|ahd|ground|terrain|dem"
    r"|dtm|srtm|from|tx|transmitter|start|[dhxyzt]"
)


def is_quantity(cell: str) -> bool:
    return bool(QUANTITY.fullmatch(cell))


def unknown_unit(heading: str, units: Units) -> str | None:
    """What stands in a heading's brackets, if that may be a factor or an unknown unit."""
    for inside in _BRACKETS.findall(heading):
        if _MULTIPLIER.search(inside):
            return inside
        if not (units.named_in(heading) or all(map(_DATUM.fullmatch, words(inside)))):
            return inside
    return None
