"""A user's program, written against the manual of release 91e984a. It is never edited to suit a
later one: it uses the names, flags and keys that this manual added to the first release's.

Run it in an empty folder.
"""

import importlib.util
import inspect
import json
import warnings
from pathlib import Path

import numpy as np
import rasterio

import terrainprop
from terrainprop.cli import main

WAVE = {
    "terrain": {"points": [[0, 0], [1500, 20], [3000, 0]]},
    "transmitter": {"height_m": 10},
    "receivers": {"distance_m": [2500, 3000], "height_m": 2},
    "frequency_hz": 144e6,
    "ground": "average",
}
FAR = WAVE | {
    "terrain": {"points": [[0, 100], [120e3, 100]]},
    "receivers": {"distance_m": "end", "height_m": 10},
    "earth": {"k_factor": 1.333},
}
BAND = {
    "terrain": {"points": [[0, 0], [30, 0.3], [60, 0]]},
    "transmitter": {"height_m": 2},
    "receivers": {"distance_m": 60, "height_m": 2},
    "pulse": {"start_hz": "500 MHz", "stop_hz": "1 GHz", "count": 21},
}
SITE = [50.0, 10.0]
ROUTE = {"dem": "hill.tif", "start": SITE, "end": [50.012, 10.0]}
AREA = {
    "terrain": {"dem": "hill.tif"},
    "transmitter": {"position": SITE, "height_m": 10},
    "area": {"radius_m": 1500, "pixel_m": 250, "height_m": 2, "radials": 16},
    "frequency_hz": 144e6,
    "ground": "average",
}
OF_AN_AREA = """path_loss_db spread_db line_of_sight ground_height_m latitude longitude crs x y
    covered_area_km2 covered_percent site_name site_latitude_deg site_longitude_deg"""
SIGNATURES = {
    terrainprop.to_table: "result along",
    terrainprop.write_channel: "result path",
    terrainprop.write_map: "dataset path",
}
found = {}


def solve(name, base, names="", **more):
    """Keep the median loss, for comparison with what that release gave."""
    result = terrainprop.simulate(base | more, threads=1, progress=False)
    for variable in names.split():
        assert {"units", "long_name"} <= result[variable].attrs.keys(), variable
    loss = result["energy_path_loss_db" if "pulse" in base else "path_loss_db"]
    found[name] = float(loss.median())
    return result


def command(line):
    assert main(line.split()) == 0, line


def write_raster(name, values):
    corner = rasterio.Affine(0.001, 0, 9.97, 0, -0.001, 50.03)
    with rasterio.open(name, "w", "GTiff", 60, 60, 1, "EPSG:4326", corner, values.dtype) as raster:
        raster.write(values, 1)


def write_files():
    row, column = np.mgrid[:60, :60]
    hill = 100 + 15 * np.exp(-((row - 24) ** 2 + (column - 32) ** 2) / 30)
    write_raster("hill.tif", hill.astype("float32"))
    write_raster("cover.tif", np.where((row > 22) & (row < 25), 41, 71).astype("uint8"))
    Path("azimuth.csv").write_text("azimuth_deg,gain_db\n0,0\n90,-6\n180,-12\n270,-6\n")
    Path("ascent.csv").write_text(
        "time,longitude,latitude,pressure_hPa,geopotential height_m,temperature_C,"
        "dew point temperature_C,relative humidity_%\n"
        "2020-06-01 00:00:00,10.0,50.0,1013.2,0,15.0,9.5,70\n"
        "2020-06-01 00:00:00,10.0,50.0,1001.0,100,14.0,9.0,72\n"
        "2020-06-01 00:00:00,10.0,50.0,900.0,1000,9.0,2.0,61\n"
    )


def methods():
    assert solve("auto", WAVE, "error_db flag").attrs["method"] in ("pe", "mfie")
    solve("pe", WAVE, "error_db flag field_real field_imag", method="pe")
    solve("pe horizontal", WAVE, method="pe", polarization="horizontal", tolerance_db=0.05)
    solve("efie on real ground", WAVE, method="efie")
    for edges in ("single", "double", "triple"):
        solve(f"knife_edge {edges}", WAVE, method="knife_edge", diffraction=edges)
    solve("p452", FAR, method="p452")
    solve("p452 at 10 %", FAR, method="p452", statistics={"time_percent": 10, "latitude_deg": 50})
    if importlib.util.find_spec("itmlogic"):
        shares = {"time_percent": 90, "situation_percent": 70, "climate": "desert"}
        solve("itm", WAVE, method="itm", earth=FAR["earth"])
        solve("itm with statistics", WAVE, method="itm", earth=FAR["earth"], statistics=shares)


def antennas_and_units():
    solve("units", WAVE, frequency_hz="144 MHz", transmitter={"height_m": "30 ft"}, method="pe")
    receivers = WAVE["receivers"] | {"pattern": {"beamwidth_deg": 30}, "gain_dbi": "3 dBd"}
    transmitter = {"height_m": 10, "power_dbm": "5 W"}
    result = solve("receiver's beam", WAVE, receivers=receivers, transmitter=transmitter)
    found["received power"] = float(result.received_power_dbm.mean())


def air_and_clutter():
    table = {"altitude_m": [0, 100, 3000], "m_units": [330, 342, 684]}
    airs = {
        "table": table,
        "duct": {"evaporation_duct_m": 10},
        "sounding": {"file": "ascent.csv", "row": 1},
        "stretches": [table | {"from_m": 0}, {"from_m": 2000, "evaporation_duct_m": 10}],
    }
    for name, air in airs.items():
        solve(f"atmosphere {name}", WAVE, "air_from_m air_altitude_m air_m_units", atmosphere=air)
    slab = {"height_m": 8, "permittivity": 1.004, "conductivity_s_per_m": 20e-6}
    for name, cover in {"slab": slab, "forest": {"kind": "forest"}}.items():
        belts = [{"from_m": 600, "to_m": 700} | cover]
        solve(
            f"clutter {name}", WAVE, "clutter_from_m clutter_to_m clutter_height_m", clutter=belts
        )
    route = WAVE | {"terrain": ROUTE, "receivers": {"distance_m": "end", "height_m": 2}}
    legends = {
        "nlcd": {"legend": "nlcd", "gaps": "open", "clearing_m": 50},
        "classes": {"legend": "nlcd", "classes": {41: "open"}},
        "own": {"legend": {71: "open", 41: slab}},
    }
    for name, legend in legends.items():
        solve(f"land cover {name}", route, clutter={"land_cover": "cover.tif"} | legend)
    for method in ("pe", "knife_edge"):
        more = {"method": method, "troposcatter": {"n0": 325}}
        solve(f"troposcatter {method}", FAR, "scatter_loss_db gas_loss_db", **more)


def areas():
    for method in ("knife_edge", "p452", "mfie"):
        solve(f"area {method}", AREA, OF_AN_AREA, method=method)
    sector = {"beamwidth_deg": 90, "front_to_back_db": 20}
    patterns = {"sector": sector, "file": {"file": "azimuth.csv"}, "omni": "omnidirectional"}
    for name, pattern in patterns.items():
        antenna = {"bearing_deg": 40, "azimuth_pattern": pattern, "mechanical_tilt_deg": -1}
        antenna["pattern"] = {"beamwidth_deg": 20}
        mast = {"latitude_deg": 50, "longitude_deg": 10, "height_m": 10} | antenna
        solve(f"area {name}", AREA, transmitter=mast, method="knife_edge")
    mast = AREA["transmitter"] | {"name": "Mast", "power_dbm": 30}
    area = AREA["area"] | {"gain_dbi": 2, "threshold_dbm": -80}
    levels = "error_db flag received_power_dbm field_strength_dbuv_per_m"
    result = solve("area auto", AREA, f"{OF_AN_AREA} {levels}", transmitter=mast, area=area)
    assert result.path_loss_db.dims == ("y", "x")
    assert {"latitude", "path_loss_db"} <= set(terrainprop.to_table(result))
    for suffix in ("tif", "kmz", "html", "png", "svg"):
        terrainprop.write_map(result, f"maps/mast.{suffix}")
    with rasterio.open("maps/mast.tif") as raster:
        assert raster.descriptions[0] == "path_loss_db"


def channels():
    result = solve("band pe_ift", BAND, "transfer_real transfer_imag", method="pe_ift")
    assert result.sizes["frequency"] == 21
    assert "time_s" in terrainprop.to_table(result, along="time")
    terrainprop.write_channel(result, "channel.s2p")
    terrainprop.write_channel(result, "channel.taps.csv")
    columns = Path("channel.taps.csv").read_text().partition("\n")[0].split(",")
    assert {"tap", "delay_s", "gain_real", "gain_imag", "carrier_hz", "misfit_db"} <= set(columns)


def commands():
    area = AREA["area"] | {"threshold_db": 110}
    Path("link.yaml").write_text(json.dumps(WAVE))
    Path("area.yaml").write_text(json.dumps(AREA | {"method": "knife_edge", "area": area}))
    Path("band.yaml").write_text(json.dumps(BAND | {"method": "td_utd"}))
    Path("track.csv").write_text("50.0,10.0,100\n50.01,10.0,120\n50.02,10.0,100\n")
    command("run link.yaml --set receivers.distance_m=end --set ground=null")
    command("run link.yaml -q -o link.nc -o link.csv")
    command("plot link.nc -o path.png --kind path")
    command("run area.yaml -q -o area.nc -o area.csv -o area.tif")
    command("plot area.nc -o area.kmz")
    command("run band.yaml -q -o band.s2p -o band.taps.csv")
    command("profile track.csv --coordinates lat_lon --track-distance direct")
    command("profile hill.tif --start 50 10 --end 50.01 10 --below-sea-level land")
    command("methods")


warnings.simplefilter("ignore", terrainprop.AccuracyWarning)
for function, names in SIGNATURES.items():
    assert list(inspect.signature(function).parameters)[:2] == names.split()
for part in (write_files, methods, antennas_and_units, air_and_clutter, areas, channels, commands):
    part()
Path("found.json").write_text(json.dumps(found, indent=1) + "\n")
