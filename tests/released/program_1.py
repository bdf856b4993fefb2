"""A user's program, written against the manual of the first release. It is never edited to suit a
later one: it uses every name, argument, flag and key that the manual described.

Run it in an empty folder.
"""

import inspect
import json
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import xarray as xr

import terrainprop
from terrainprop import analytic
from terrainprop.cli import main
from terrainprop.project import RULES
from terrainprop.sources import pulses

HILL = [[0, 0], [200, 4], [400, 0]]
WAVE = {
    "terrain": {"points": HILL},
    "transmitter": {"height_m": 10},
    "receivers": {"distance_m": [300, 400], "height_m": 5},
    "frequency_hz": 100e6,
    "method": "mfie",
}
PULSE = {
    "terrain": {"points": [[0, 0], [10, 0.2], [20, 0]]},
    "transmitter": {"height_m": 1.5},
    "receivers": {"distance_m": 20, "height_m": [1.5, 3]},
    "pulse": {"peak_frequency_hz": 850e6, "sampling_rate_hz": 20e9},
    "segments_per_wavelength": 0.5,
    "method": "td_utd",
}
EVERY_RESULT = (
    "free_space_loss_db altitude_m transmitter_altitude_m terrain_distance_m terrain_height_m"
)
OF_A_WAVE = "field_real field_imag propagation_factor_db path_loss_db flag"
OF_A_PULSE = """field transmitted transfer_real transfer_imag impulse_response power_delay_profile
    mean_excess_delay_s rms_delay_spread_s coherence_bandwidth_hz energy_factor_db
    energy_path_loss_db fidelity time frequency delay"""
OF_MEASUREMENTS = """measurement_distance_m measured_path_loss_db predicted_path_loss_db
    mean_error_db std_error_db rms_error_db measurement_count"""
ATTRIBUTES = """format_version terrainprop_version scenario notes warnings segments solve_seconds
    currents_seconds threads hardware"""
SIGNATURES = {
    terrainprop.simulate: "scenario threads progress",
    terrainprop.load_scenario: "path",
    terrainprop.open_result: "path",
    terrainprop.write_result: "dataset path",
    terrainprop.plot_result: "result kind",
    analytic.plane_field: "frequency_hz source_height_m x_m z_m vertical",
    analytic.plane_pulse: "waveform time_s source_height_m x_m z_m vertical",
    analytic.norton_field: "frequency_hz source_height_m x_m z_m permittivity conductivity_s_per_m vertical",  # noqa: E501
    analytic.smooth_sphere_factor: "frequency_hz source_height_m distance_m height_m k_factor modes",  # noqa: E501
    analytic.wedge_field: "frequency_hz points source x_m z_m vertical",
    analytic.wedge_pulse: "spectrum time_s points source receiver top_frequency_hz vertical",
    pulses.thesis_pulse: "time_s peak_frequency_hz order delay_s",
    pulses.thesis_spectrum: "frequency_hz peak_frequency_hz order delay_s",
    pulses.gaussian_pulse: "time_s sigma_s order delay_s centre_frequency_hz",
}
found = {}


def solve(name, base, names="", **more):
    """Keep the energy of the field, for comparison with what the first release gave."""
    result = terrainprop.simulate(base | more, threads=1, progress=False)
    pulse = "pulse" in base
    for variable in f"{EVERY_RESULT} {OF_A_PULSE if pulse else OF_A_WAVE} {names}".split():
        assert {"units", "long_name"} <= result[variable].attrs.keys(), variable
    assert set(ATTRIBUTES.split()) <= result.attrs.keys()
    found[name] = float(result["energy_path_loss_db" if pulse else "path_loss_db"].mean())
    return result


def raises(kind, scenario):
    try:
        terrainprop.simulate(scenario, progress=False)
    except kind:
        return True
    return False


def command(line):
    assert main(line.split()) == 0, line


def write_files():
    Path("route.csv").write_text("Level,Chainage\n0,0\n13,0.2\n0,0.4\n")
    Path("plain.txt").write_text("0 0\n0.2 4\n0.4 1\n")
    Path("two.pfl").write_text("2 200 0 9 0\n2 200 0 4 0\n")
    Path("sg3.csv").write_text(
        "First Point TX or RX:,T\n{Begin of Profile}\nNumber of Points:,3\n0,0\n0.2,4\n0.4,0\n"
        "{End of Profile}\n"
    )
    book = openpyxl.Workbook()
    book.active.title = "Route"
    for row in [["distance_m", "height_m"], *HILL]:
        book.active.append(row)
    book.save("route.xlsx")
    np.full((1201, 1201), 77, ">i2").tofile("S10W020.hgt")
    Path("beam.csv").write_text("elevation_deg,gain_dbi\n-90,-9\n0,3\n90,-9\n")
    Path("drive.csv").write_text("0.1,60\n0.2,70\n0.3,80\n")
    time = np.arange(200) * 0.02
    np.savetxt("wave.txt", np.column_stack([pulses.gaussian_pulse(time, 0.2, 1, 2), time]))


def python_names():
    for function, names in SIGNATURES.items():
        assert list(inspect.signature(function).parameters)[: len(names.split())] == names.split()
    assert isinstance(terrainprop.__version__, str)
    assert (RULES / "plan.smk").is_file()
    assert issubclass(terrainprop.InputError, ValueError)
    assert issubclass(terrainprop.ConvergenceError, RuntimeError)
    assert raises(terrainprop.InputError, WAVE | {"method": "efie", "ground": "sea"})
    cliff = {"terrain": {"points": [[0, 0], [400, 0], [401, 20]]}, "backscatter": True}
    assert raises(terrainprop.ConvergenceError, WAVE | cliff | {"max_iterations": 1})
    with warnings.catch_warnings(action="error", category=terrainprop.AccuracyWarning):
        assert raises(terrainprop.AccuracyWarning, WAVE | {"transmitter": {"height_m": 0.1}})

    Path("link.yaml").write_text(json.dumps(WAVE))
    scenario = terrainprop.load_scenario("link.yaml")
    assert scenario == terrainprop.Scenario(**WAVE)
    terrainprop.write_result(terrainprop.simulate(scenario), "link.nc")
    assert terrainprop.open_result("link.nc").equals(xr.load_dataset("link.nc"))
    terrainprop.plot_result(terrainprop.open_result("link.nc"), kind="route").savefig("link.png")

    time = np.arange(100) / 20e9

    def waveform(time_s):
        return pulses.thesis_pulse(time_s, 850e6, order=2, delay_s=2e-9)

    def spectrum(frequency_hz):
        return pulses.thesis_spectrum(frequency_hz, 850e6, order=2, delay_s=2e-9)

    exact = {
        "plane_field": analytic.plane_field(1e8, 10, 400, 5, vertical=False),
        "plane_pulse": analytic.plane_pulse(waveform, time, 10, 400, 5),
        "norton_field": analytic.norton_field(1e8, 10, 400, 5, 15, 0.005),
        "smooth_sphere_factor": analytic.smooth_sphere_factor(1e8, 10, 5e4, 5),
        "wedge_field": analytic.wedge_field(1e8, HILL, (0, 10), 400, 5),
        "wedge_pulse": analytic.wedge_pulse(spectrum, time, HILL, (0, 10), (400, 5), 8e9),
    }
    found.update({name: float(np.abs(values).max()) for name, values in exact.items()})


def methods_and_options():
    for method in ("mfie", "efie", "utd"):
        solve(method, WAVE, method=method)
    marching = "td_mfie", "td_efie", "td_mfie_fft", "td_efie_fft"
    for method in ("mfie_ift", "efie_ift", *marching, "td_utd"):
        solve(method, PULSE, method=method)
        solve(f"{method} thesis", PULSE, method=method, formulation="thesis", solver="dense")
    solve(
        "marching auto",
        PULSE,
        "error_db flag",
        method="td_mfie_fft",
        segments_per_wavelength="auto",
    )
    solve("marching fast", PULSE, method="td_mfie_fft", solver="fast", earth={"k_factor": 1})
    solve("fast", WAVE, "error_db", solver="fast", tolerance_db=0.05, segments_per_wavelength=8)
    solve("round", WAVE, earth={"k_factor": 1.333}, polarization="horizontal")
    solve("rays", WAVE, method="utd", tolerance_db=1, segments_per_wavelength=2, max_iterations=9)
    for diffraction in ("single", "double", "triple"):
        solve(diffraction, WAVE, method="utd", diffraction=diffraction, earth="flat")
    echoes = solve("backscatter", WAVE, backscatter=True, max_iterations=30)
    assert {"backscatter_residual", "backscatter_iterations"} <= echoes.attrs.keys()
    for ground in ("ideal", "sea", "fresh_water", "wet", "average", "medium_dry", "very_dry"):
        solve(f"ground {ground}", WAVE, ground=ground)
    soil = {"permittivity": 15, "conductivity_s_per_m": 0.005}
    solve("soil", WAVE, ground=soil, formulation="corrected", polarization="vertical")
    solve("coast", WAVE, ground=[{"from_m": 0, "ground": soil}, {"from_m": 250, "ground": "ideal"}])


def antennas_and_signals():
    beam, cut = {"beamwidth_deg": 10, "tilt_deg": -2}, {"file": "beam.csv", "tilt_deg": 1}
    for number, pattern in enumerate(["isotropic", "short_dipole", beam, cut]):
        solve(f"pattern {number}", WAVE, transmitter={"height_m": 10, "pattern": pattern})
    sea, span = {"height_reference": "sea_level"}, {"start": 200, "stop": 400, "step": 100}
    transmitter = {"height_m": 12, "power_dbm": 30, "gain_dbi": 3} | sea
    receivers = {"distance_m": span, "height_m": {"start": 3, "stop": 9, "step": 3}, "gain_dbi": 1}
    solve("map", WAVE, "received_power_dbm", transmitter=transmitter, receivers=receivers | sea)
    drive = {"quantity": "path_loss_db", "distance_unit": "km", "columns": [1, 2]}
    drive |= {"from_m": 150, "to_m": 350, "height_m": 2}
    for source in ({"file": "drive.csv"}, {"files": [[100e6, "drive.csv"]]}):
        result = solve("measured", WAVE, OF_MEASUREMENTS, measurements=drive | source)
        found["rms_error_db"] = result.rms_error_db.item()
    shapes = {
        "thesis": {"peak_frequency_hz": 850e6, "order": 3, "delay_s": 4e-9, "duration_s": 9e-9},
        "gaussian": {"sigma_s": 5e-10, "order": 1, "centre_frequency_hz": 1e9},
        "file": {"file": "wave.txt", "time_unit": "ns", "columns": [2, 1]},
    }
    for shape, keys in shapes.items():
        solve(f"pulse {shape}", PULSE, pulse={"shape": shape, "sampling_rate_hz": 20e9} | keys)


def terrains():
    units = {"distance_unit": "km", "height_unit": "m"}
    cut = {"start": [-9.5, -19.5], "end": [-9.49, -19.5], "step_m": 50, "fill_voids_m": 100}
    named = {"columns": ["Chainage", "Level"], "distance_unit": "km", "height_unit": "ft"}
    sources = {
        "csv": {"file": "route.csv", "format": "csv"} | named,
        "reversed": {"file": "plain.txt", "format": "auto", "reverse": True} | units,
        "splat": {"file": "plain.txt", "format": "splat"} | units,
        "itm": {"file": "two.pfl", "format": "itm", "row": 2},
        "pfl": {"file": "two.pfl", "format": "pfl", "row": 1},
        "sg3": {"file": "sg3.csv", "format": "sg3"},
        "xlsx": {"file": "route.xlsx", "format": "xlsx", "sheet": "Route"},
        "dem": {"dem": "S10W020.hgt"} | cut,
        "sample": {"sample": "jacksboro"},
    }
    for name, terrain in sources.items():
        solve(f"terrain {name}", WAVE, terrain=terrain)


def commands():
    grid = {"distance_m": [200, 300, 400], "height_m": [2, 5, 9]}
    Path("map.yaml").write_text(json.dumps(WAVE | {"receivers": grid}))
    Path("pulse.yaml").write_text(json.dumps(PULSE))
    command("run map.yaml -o map.nc --threads 1 -q")
    command("run pulse.yaml --output pulse.nc --quiet")
    for kind, suffix in {"route": "png", "map": "pdf", "height_gain": "svg"}.items():
        command(f"plot map.nc -o figure.{suffix} --kind {kind}")
    command("plot pulse.nc --output pulse.png --kind pulse")
    command("profile map.yaml")
    command("profile route.csv --columns Chainage 1 --distance-unit km --height-unit ft --reverse")
    command("profile route.xlsx --format xlsx --sheet Route --no-reverse")
    command("profile two.pfl --row 2")
    command("profile S10W020.hgt --start -9.5 -19.5 --end -9.49 -19.5 --step-m 50 --fill-voids-m 9")
    command("schema")
    command("init study")
    assert main(["run", "lost.yaml", "-o", "out.nc"]) == 2
    assert subprocess.run([sys.executable, "-m", "terrainprop", "--version"]).returncode == 0


warnings.simplefilter("ignore", terrainprop.AccuracyWarning)
for part in (
    write_files,
    python_names,
    methods_and_options,
    antennas_and_signals,
    terrains,
    commands,
):
    part()
Path("found.json").write_text(json.dumps(found, indent=1) + "\n")
