"""A microwave hop on the shipped sample, and a network that is made up."""

import json

import numpy as np
import xarray as xr
from map_cases import AWKWARD_NAME, GEOD

from terrainprop.flags import Flag

DISH = {"gain_dbi": 38, "pattern": {"beamwidth_deg": 2}, "aim": True}
RADIO = {"power_dbm": 10, "sensitivity_dbm": -72, "losses_db": 1}
CLIMATE = {"rain_rate_mm_per_h": 46, "dn1": -343, "roughness_m": 111}
HOP = {
    "terrain": {"sample": "jacksboro"},
    "transmitter": {"position": [36.5858, -84.2667], "height_m": 30, **DISH, **RADIO},
    "receivers": {"position": [36.50, -84.11], "height_m": 20, **DISH, **RADIO},
    "frequency_hz": 11e9,
    "method": "knife_edge",
}


def changed(scenario, **keys):
    """Mappings are merged."""
    return scenario | {
        key: scenario[key] | value if isinstance(scenario.get(key), dict) else value
        for key, value in keys.items()
    }


def network(sites=3, points=40, centre=(36.59, -84.25), radius_m=9000):
    """The margin falls with distance. The last site is not chosen, and point 2 has no signal."""
    random = np.random.default_rng(5)

    def scattered(count, reach_m):
        origin = np.full(count, centre[1]), np.full(count, centre[0])
        away = random.uniform(0, 360, count), reach_m * np.sqrt(random.uniform(size=count))
        return np.array(GEOD.fwd(*origin, *away)[:2])

    at, to = scattered(sites, 0.8 * radius_m), scattered(points, radius_m)
    ends = (each.copy() for each in np.broadcast_arrays(*at[..., None], *to[:, None]))
    length_m = GEOD.inv(*ends)[2]
    loss_db = 30 + 32 * np.log10(length_m) + random.normal(0, 9, length_m.shape)
    flag = np.zeros(length_m.shape, np.int8)
    flag[:, 1:2], loss_db[:, 1:2] = Flag.FLOOR, 100
    links = {"path_length_m": length_m, "path_loss_db": loss_db, "flag": flag}
    links |= {"margin_db": 150 - loss_db, "return_margin_db": 147 - loss_db}
    links["served"] = (loss_db <= 147) & (flag == 0)
    variables = {name: (("site", "point"), values) for name, values in links.items()}
    for end, (longitude, latitude) in (("site", at), ("point", to)):
        names = [AWKWARD_NAME, *(f"{end} {n}" for n in range(2, len(latitude) + 1))]
        names[0] += "!" * (end == "point")
        for key, values in (
            ("name", names),
            ("latitude_deg", latitude),
            ("longitude_deg", longitude),
        ):
            variables[f"{end}_{key}"] = (end,), values
    variables["chosen"] = ("site",), np.arange(sites) < max(sites - 1, 1)
    scenario = {"terrain": {"sample": "jacksboro"}, "frequency_hz": 868e6}
    scenario |= {"method": "hybrid", "polarization": "vertical"}
    return xr.Dataset(variables, attrs={"scenario": json.dumps(scenario), "warnings": AWKWARD_NAME})


def best_margins_db(result):
    """Of each point, by the sites that are chosen; NaN if none serves it."""
    return result.return_margin_db.where(result.served & result.chosen).max("site").values
