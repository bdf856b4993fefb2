"""The share of the year in which rain and multipath leave a link its margin."""

from collections.abc import Mapping

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.decisions import p530
from terrainprop.scenario import Scenario

# Where ITU-R P.530-17 says that its formulas hold, or where their data end.
_RAIN_KM, _MULTIPATH_KM, _MULTIPATH_GHZ = 60, 185, 45
_NO_MULTIPATH_KM, _LEAST_GHZ_KM, _STEEPEST_MRAD, _MOST_OCCURRENCE = 5, 15, 37, 2000
_CLEAR_FRESNEL = 0.6


def _said(values: Mapping[str, Floats], cautions: list[tuple[Booleans | bool, str]]) -> list[str]:
    """Each that applies to a link, with the first such link of a network."""
    lines, shape = [], values["path_loss_db"].shape
    for where, text in cautions:
        if not len(links := np.argwhere(np.broadcast_to(where, shape))):
            continue
        names = f"{values['site_name'][links[0, 0]]} to {values['point_name'][links[0, 1]]}"
        more = f" and {len(links) - 1:,} more" * (len(links) > 1)
        lines.append(text if len(links) == np.prod(shape) else f"{names}{more}: {text}")
    return lines


def _ranges(km: Floats, ghz: float, mrad: Floats, p0: Floats) -> list[tuple[Booleans, str]]:
    """Where a formula is extrapolated, and the range that it has."""
    fades = km > _NO_MULTIPATH_KM
    return [
        (km > _RAIN_KM, f"rain on paths up to {_RAIN_KM} km"),
        (km > _MULTIPATH_KM, f"multipath on paths up to {_MULTIPATH_KM} km"),
        (fades & (ghz > _MULTIPATH_GHZ), f"multipath up to {_MULTIPATH_GHZ} GHz"),
        (fades & (ghz * km < _LEAST_GHZ_KM), f"multipath above {_LEAST_GHZ_KM} GHz over the km"),
        (fades & (mrad > _STEEPEST_MRAD), f"multipath on slopes up to {_STEEPEST_MRAD} mrad"),
        (p0 > _MOST_OCCURRENCE, f"an occurrence of multipath up to {_MOST_OCCURRENCE} %"),
    ]


def availability(
    scenario: Scenario, values: Mapping[str, Floats], margin_db: Floats
) -> tuple[dict[str, Floats], list[str], list[str]]:
    """Variables over [site, point], notes and warnings. `margin_db` is the weaker direction's."""
    climate, ghz = scenario.availability, (scenario.frequency_hz or 0.0) / 1e9
    assert climate
    km, vertical = values["path_length_m"] / 1000, scenario.polarization == "vertical"
    ends_m = values["site_altitude_m"][:, None], values["point_altitude_m"]
    mrad = np.abs(ends_m[0] - ends_m[1]) / km
    latitude_deg = (values["site_latitude_deg"][:, None] + values["point_latitude_deg"]) / 2
    in_sight = values["clearance_m"] > 0
    holds = in_sight & values["served"].astype(bool) & (margin_db > 0)
    margin_db = np.where(holds, margin_db, np.nan)

    slope_deg = np.degrees(np.arctan(mrad / 1000))
    fade_db = p530.rain_fade_db(km, ghz, vertical, slope_deg, climate.rain_rate_mm_per_h)
    rain = p530.rain_percent(margin_db, fade_db, ghz)
    p0 = p530.occurrence_percent(
        km, ghz, mrad, np.minimum(*ends_m), climate.dn1, climate.roughness_m
    )
    multipath = p530.multipath_percent(margin_db, p0, p530.month_to_year_db(km, mrad, latitude_deg))
    found = {
        "rain_fade_db": fade_db,
        "rain_outage_percent": rain,
        "multipath_outage_percent": multipath,
        "multipath_worst_month_percent": p530.multipath_percent(margin_db, p0),
        "availability_percent": np.maximum(100 - rain - multipath, 0),
    }
    least, most = p530.RAIN_PERCENT
    bound = (
        f"The outage by rain is below {least:g} %, where ITU-R P.530's formula ends. It was taken "
        "as that, so the availability is at least the one given."
    )
    ranges = [*_ranges(km, ghz, mrad, p0), (rain > most, f"an outage by rain up to {most:g} %")]
    cautions: list[tuple[Booleans | bool, str]] = [
        (~in_sight, "There is no availability, since ITU-R P.530 is for paths in line of sight."),
        (in_sight & ~holds, "There is no availability, since there is no margin to fade."),
        (
            holds & (values["clearance_fresnel"] < _CLEAR_FRESNEL),
            f"The path clears less than {_CLEAR_FRESNEL:g} of the first Fresnel zone, so it also "
            "fades when k falls, which the availability leaves out. See `terrainprop mast`.",
        ),
        *(
            (holds & where, f"The availability is extrapolated: ITU-R P.530 is for {text}.")
            for where, text in ranges
        ),
    ]
    return found, _said(values, [(rain <= least, bound)]), _said(values, cautions)
