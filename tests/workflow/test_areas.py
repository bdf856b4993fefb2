"""Studies of areas, through the real Snakemake."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from area_cases import area, ridge, write_tile
from cases import run
from projects import Project, gathering

from terrainprop import open_result
from terrainprop.flags import NO_SIGNAL
from terrainprop.store.packs import RecordStore

SITES = "transmitter.name,transmitter.latitude_deg,transmitter.longitude_deg\n"
SITES += "007,50,10\n=B,50.016,10.025\n"


def test_sites_and_methods(tmp_path):
    content = area(write_tile(tmp_path / "a.tif", ridge), radius_m=2000, radials=32)
    study = content | {"cases": "sites.csv", "sweep": {"method": ["pe", "knife_edge"]}}
    study["transmitter"] = {"height_m": 20}
    project = Project(tmp_path / "project", {"maps": study})
    (project.folder / "config/sites.csv").write_text(SITES)
    assert project.run() == {"cases": 8} | gathering("maps")  # two sectors each

    folder, alone = project.folder / "results/maps", run(content | {"method": "pe"})
    sweep = xr.load_dataset(folder / "sweep.nc").sel({"method": "pe", "case": 0})
    np.testing.assert_array_equal(sweep.path_loss_db, alone.path_loss_db)
    summary = pd.read_csv(folder / "summary.csv").query("method == 'pe'")
    assert summary["transmitter.name"].tolist() == ["007", "'=B"]
    assert summary.covered_area_km2.iloc[0] == pytest.approx(alone.covered_area_km2)
    server = open_result(folder / "maps/best_server-2.nc")
    for number, (lat, lon) in enumerate([(50.003, 10.005), (50.013, 10.02)]):
        nearest = np.hypot(server.latitude - lat, server.longitude - lon).argmin(...)
        assert server.best_server.isel(nearest) == number
    other = run(content | {"method": "knife_edge"}).path_loss_db
    difference = open_result(folder / "maps/difference-1.nc").difference_db
    expected = (other - alone.path_loss_db).where(~alone.flag.isin(NO_SIGNAL))
    np.testing.assert_allclose(difference, expected, atol=1e-9)

    # What only enters with the pixels solves nothing again. Only lost sectors are redone.
    project.studies["maps"]["area"] = study["area"] | {"threshold_db": 100}
    project.studies["maps"]["transmitter"]["azimuth_pattern"] = {"beamwidth_deg": 90}
    assert project.run() == gathering("maps")
    summary = pd.read_csv(folder / "summary.csv").query("method == 'pe'")
    assert summary.covered_area_km2.iloc[0] < 0.5 * alone.covered_area_km2
    places = RecordStore(project.folder / "results/_cache/cases").places
    lost = next(iter(places.values())).pack
    (project.folder / "results/_cache/cases" / lost).unlink()
    assert project.run()["cases"] == sum(place.pack == lost for place in places.values())
