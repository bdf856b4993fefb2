import json

import numpy as np
import pytest
import xarray as xr
from cases import WEDGE_5KM, link, route_case, run, short_case, span

import terrainprop


@pytest.mark.parametrize(
    "scenario", [route_case(), route_case(method="utd"), short_case("td_mfie_fft")]
)
def test_a_result_keeps_the_contract(scenario, tmp_path):
    terrainprop.write_result(run(scenario), tmp_path / "result.nc")
    result = xr.load_dataset(tmp_path / "result.nc")
    for variable in result.variables.values():
        assert variable.dtype.kind in "fi"
        assert {"units", "long_name"} <= set(variable.attrs)
    assert {"format_version", "terrainprop_version", "segments", "solve_seconds", "threads"} <= set(
        result.attrs
    )
    main = result.field if "pulse" in scenario else result.path_loss_db
    assert main.dims == ("distance", "height", "time")[: main.ndim]
    xr.testing.assert_equal(run(json.loads(result.scenario)), result)


def test_measurement_statistics(tmp_path):
    x = np.arange(500.0, 5001, 500)
    truth = run(link(WEDGE_5KM, 10, x.tolist(), 10, method="utd", frequency_hz=1e8)).path_loss_db
    offsets = np.array([50, 1, 3, 1, 3, 1, 3, 1, 3, 50])
    rows = [*zip(x, truth.values[:, 0] - offsets, strict=True), (6000, 120)]
    np.savetxt(
        tmp_path / "drive.csv", rows, delimiter=",", header="distance_m,path_loss_db", comments=""
    )
    spec = {"file": tmp_path / "drive.csv", "from_m": 1000, "to_m": 4500}
    result = run(route_case(method="utd", measurements=spec))
    found = [result[name].item() for name in ("mean_error_db", "std_error_db", "rms_error_db")]
    assert found == pytest.approx([2, 1, np.sqrt(5)])
    assert result.measurement_count == 8
    assert "off the profile" in result.notes


def test_heights_above_sea_level_give_the_same_link():
    points, more = [[0, 100], [500, 130], [1000, 90]], {"method": "mfie", "frequency_hz": 1e8}
    above_sea = link(points, 112, 1000, 95, **more)
    for antenna in ("transmitter", "receivers"):
        above_sea[antenna]["height_reference"] = "sea_level"
    expected = run(link(points, 12, 1000, 5, **more)).path_loss_db.item()
    assert run(above_sea).path_loss_db.item() == pytest.approx(expected)


def test_a_map_may_reach_underground():
    scenario = route_case()
    scenario["receivers"] |= {"height_m": span(12, 102, 10), "height_reference": "sea_level"}
    result = run(scenario)
    ground = np.interp(result.distance, *np.transpose(WEDGE_5KM))
    np.testing.assert_array_equal(
        result.path_loss_db.isnull(), result.height.values <= ground[:, None]
    )


def test_floor_is_flagged_and_counted_in_one_warning():
    steep = [[0, 0], [300, 90], [600, 0], [900, 90], [1200, 0], [1500, 90], [1800, 0]]
    scenario = link(steep, 5, span(100, 1800, 50), 2, method="mfie", frequency_hz=1e9)
    with pytest.warns(terrainprop.AccuracyWarning) as caught:
        result = terrainprop.simulate(scenario | {"segments_per_wavelength": 0.5})
    assert result.flag[-1] == 2
    (message,) = [str(w.message) for w in caught if "floor" in str(w.message)]
    assert f"{(result.flag == 2).sum().item()} are numerical floor" in message


def test_a_tighter_tolerance_refines_the_mesh():
    coarse, fine = (run(route_case(tolerance_db=value)) for value in (1, 0.01))
    assert fine.segments > 3 * coarse.segments
    assert fine.error_db.median() < 0.01


def test_marching_flags_a_deep_shadow():
    lit, shadowed = (
        run(short_case("td_mfie_fft", [[0, 0], [20, top], [40, 0]])) for top in (0.4, 6)
    )
    assert (lit.flag == 0).all()
    assert (shadowed.flag > 0).all()
    assert "may miss the tolerance" in shadowed.warnings
