"""Latitudes and longitudes as people write them: 36.59, 36°35'24"N, N 36 35.4 or 84:15:00 W."""

import re
from typing import Literal

Axis = Literal["latitude", "longitude"]

_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_PART = r"(\d{1,3}(?:[.,]\d{1,20})?)"
# Degrees, minutes and seconds, each with the marks that keyboards and word processors give them.
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([-+]?)\s*{_PART}"
    rf"(?:(?:\s*[°º˚*:-]\s*|\s*DEG\s*|\s+){_PART}"
    rf"(?:(?:\s*['′’‘´`:-]\s*|\s+){_PART}\s*(?:[\"″”“]|['′’´]{{2}})?|\s*['′’‘´`]?)"
    r"|\s*(?:[°º˚]|DEG)?)\s*([NSEW]?)"
)
_WORDS = re.compile(r"(N)ORTH|(S)OUTH|(E)AST|(W)EST")
_PAIRS = (
    r"(.+?[NSEW])[\s,;/]*(.+[NSEW])",
    r"([NSEW].+?)[\s,;/]*([NSEW].+)",
    r"(.+?)\s*[;/]\s*(.+)",
    r"(.+?),\s+(.+)",
    r"([^,]*[.°][^,]*),([^,]+)",
    r"(\S+)\s+(\S+)",
)


def _tidy(text: str) -> str:
    # In `36d35m24s`, the last letter is not the south.
    text = re.sub(r"(m\s*[\d.,]+)s", r'\1"', text[:200])
    text = re.sub(r"(?<=\d)m", "'", re.sub(r"(?<=\d)d(?!eg)", "°", text))
    upper = text.strip().upper().replace("−", "-").replace("–", "-")
    return _WORDS.sub(lambda word: word[0][0], upper)


def is_degrees(text: str) -> bool:
    return bool(_ANGLE.fullmatch(_tidy(text)))


def has_degree_marks(text: str) -> bool:
    """Whether it is an angle that nothing else could be, as `36°35'` and `84.2513 W` are."""
    return bool(
        re.search(r"[°º]\s*\d|[°º'\"″]\s*[NSEW]$|[.,]\d{4,}\s*[NSEW]$", text)
    ) and is_degrees(text)


def parse_degrees(text: str, axis: Axis) -> float:
    """Positive north and east. Raises `ValueError`, with a message that lacks its full stop."""
    match = _ANGLE.fullmatch(_tidy(text))
    if match is None:
        raise ValueError(
            f"{text[:40]!r} is not a {axis}. Write decimal degrees, as in -84.25, or degrees, "
            "minutes and seconds, as in 84°15'00\"W"
        )
    before, sign, *written, after = match.groups()
    hemisphere = before + after
    if len(hemisphere) > 1 or (hemisphere and sign == "-"):
        raise ValueError(f"{text!r} gives its hemisphere twice. Keep one sign or one letter")
    if hemisphere not in _HEMISPHERES[axis]:
        raise ValueError(f"{text!r} stands where the {axis} belongs. Exchange the two")
    parts = [float(part.replace(",", ".")) for part in written if part]
    if any(part % 1 for part in parts[:-1]) or any(part >= 60 for part in parts[1:]):
        raise ValueError(
            f"{text!r} is not in degrees, minutes and seconds: those stay below 60, and only the "
            "last has decimals. Correct it, or write decimal degrees"
        )
    degrees = round(sum(part / 60**place for place, part in enumerate(parts)), 12)
    return -degrees if sign == "-" or hemisphere in ("S", "W") else degrees


def parse_position(text: str) -> tuple[float, float]:
    """Latitude and longitude from one text, in that order unless their letters say otherwise."""
    for pair in _PAIRS:
        match = re.fullmatch(pair, _tidy(text).strip("()[] "))
        if match and all(map(is_degrees, match.groups())):
            return in_order(match[1], match[2])
    raise ValueError(
        f"{text[:60]!r} is not a position. Write [latitude, longitude], in decimal degrees or "
        "with minutes and seconds"
    )


def in_order(first: str, second: str) -> tuple[float, float]:
    """Latitude and longitude. The longitude may come first if the letters of both say so."""
    letters = [re.sub("DEG|[^NSEW]", "", _tidy(text)) for text in (first, second)]
    if letters[0] in ("E", "W") and letters[1] in ("N", "S"):
        first, second = second, first
    return parse_degrees(first, "latitude"), parse_degrees(second, "longitude")
