"""What a map says in words, the same in every format."""

import json
import re

import numpy as np
from pydantic import JsonValue

from terrainprop.flags import MEANINGS
from terrainprop.maps.sheet import DIFFERENCE, SERVER, Described, Layer, Sheet, Threshold

NO_SIGNAL = "no signal"
_MOST_NAMES_ON_A_MAST, _MOST_WARNINGS = 4, 3


def _scenarios(sheet: Described) -> list[dict[str, JsonValue]]:
    """The map's own, or those of the maps that it is made of."""
    if "scenario" in sheet.attrs:
        return [json.loads(sheet.attrs["scenario"])]
    return json.loads(sheet.attrs.get("scenarios", "[]"))


def title(sheet: Sheet) -> str:
    if SERVER in sheet.names:
        return f"Best server of {len(sheet.sites)} sites"
    subject = "Difference" if DIFFERENCE in sheet.names else "Coverage"
    return f"{subject}: {sheet.sites[0].name}" if len(sheet.sites) == 1 else subject


def description(sheet: Sheet) -> list[str]:
    """With the tolerance, if the method estimates its error."""
    lines = sheet.lines("description")
    tolerances = dict.fromkeys(f"{each['tolerance_db']:g}" for each in _scenarios(sheet))
    if lines and tolerances and ("error_db" in sheet.names or sheet.flagged):
        lines[-1] += f"; tolerance {' or '.join(tolerances)} dB"
    return lines


def warnings(sheet: Described) -> list[str]:
    """Without their pointers to variables, which a map's reader does not have."""
    return [re.sub(r" \(see `[^)]*\)", "", line) for line in sheet.lines("warnings")]


def few_warnings(sheet: Described) -> list[str]:
    """As many as fit under a picture."""
    lines = warnings(sheet)
    if (more := len(lines) - _MOST_WARNINGS) > 1:
        lines[_MOST_WARNINGS:] = [f"The result's file and its page have {more} more warnings."]
    return lines


def few_names(names: list[str]) -> list[str]:
    """As many as fit beside a mast."""
    more = len(names) - _MOST_NAMES_ON_A_MAST
    return [*names[:_MOST_NAMES_ON_A_MAST], f"and {more} more"] if more > 1 else names


def advice(sheet: Sheet) -> list[str]:
    meanings = (MEANINGS[flag] for flag in sheet.flagged)
    return [f"Where it is marked “{each.cause}”: {each.advice}" for each in meanings]


def omissions(sheet: Described, *more: str) -> list[str]:
    """What the model of any of the map's scenarios leaves out."""
    scenarios = _scenarios(sheet) or [{}]

    def has_cover(scenario: dict[str, JsonValue]) -> bool:
        terrain = scenario.get("terrain")
        return bool(
            scenario.get("clutter") or (isinstance(terrain, dict) and terrain.get("surface"))
        )

    is_left_out = {
        "trees and buildings": any(each and not has_cover(each) for each in scenarios),
        "waves that go round a hill or come back from the side": any(
            not each.get("terrain_scatter") for each in scenarios
        ),
        "the walls round a receiver indoors": True,
    }
    things = [*(thing for thing, is_out in is_left_out.items() if is_out), *more]
    return [f"The model leaves out: {'; '.join(things)}."]


def condition(threshold: Threshold, is_met: bool) -> str:
    layer = threshold.layer
    words = ("over", "at most") if layer.is_loss else ("under", "at least")
    return f"{layer.title.lower()} {words[is_met]} {threshold.value:g} {layer.units}"


def covered(sheet: Sheet) -> str:
    """The area that has a signal and meets the threshold; empty for a map of differences."""
    if sheet.threshold is None:
        return ""
    count = int(sheet.is_covered.sum())
    share = 100 * count / max(int((~np.isnan(sheet.threshold.layer.values)).sum()), 1)
    km2 = count * sheet.pixel_m**2 / 1e6
    area = f"{km2 * 1e6:,.0f} m²" if km2 < 0.1 else f"{km2:,.{2 if km2 < 10 else 1}f} km²"
    return f"{area} ({share:.1f} %) with {condition(sheet.threshold, is_met=True)}"


def ends(sheet: Sheet, layer: Layer) -> tuple[str, str]:
    """What the low and the high end of a layer's scale mean, where a sign alone would not say."""
    if layer.name != DIFFERENCE:
        return "", ""
    second = str(sheet.attrs.get("method", "")).partition(", ")[2]
    subject = f"{second}: " if second else ""
    return f"{subject}less loss", f"{subject}more loss"
