"""`pe` against exact solutions, against `mfie`, and against itself with the antennas exchanged."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases import link, route_case, run, span
from scipy.special import ai_zeros, airy

from terrainprop import InputError, analytic
from terrainprop.flags import Flag
from terrainprop.terrain.ground import NAMED

ROUND = {"k_factor": 4 / 3}
FOREST = {"permittivity": 1.004, "conductivity_s_per_m": 1e-4}
BOTH = pytest.mark.parametrize("polarization", ["horizontal", "vertical"])


def pe(*geometry, **more):
    return run(link(*geometry, **({"method": "pe"} | more)))


def field_of(result):
    return (result.field_real + 1j * result.field_imag).values


def places(result):
    return np.broadcast_arrays(result.distance.values[:, None], result.altitude_m.values)


def apart_db(result, exact):
    return np.abs(20 * np.log10(np.abs(field_of(result) / exact)))


def hills(seed, length_m=4000, steepest=0.45):
    rng = np.random.default_rng(seed)
    slopes = np.convolve(rng.normal(size=length_m // 50 + 8), np.hanning(9), "valid")
    heights = np.cumsum(np.append(500, 50 * steepest * slopes / np.abs(slopes).max()))
    return np.column_stack([50.0 * np.arange(len(heights)), heights]).tolist()


@BOTH
@pytest.mark.parametrize(("top_m", "limit_db"), [(20, 0.003), (360, 0.02), (510, 0.07)])
def test_the_exact_wedge(polarization, top_m, limit_db, within):
    wedge = [[0, 0], [1000, top_m], [2000, 0]]
    result = pe(wedge, 10, span(200, 2000, 25), 5, frequency_hz=3e8, polarization=polarization)
    exact = analytic.wedge_field(3e8, wedge, (0, 10), *places(result), polarization == "vertical")
    within("RMS dB", np.sqrt(np.mean(apart_db(result, exact) ** 2)), limit_db)
    within("median phase", np.median(np.abs(np.angle(field_of(result) / exact))), 0.001)


@BOTH
@pytest.mark.parametrize(
    ("frequency_hz", "constants"), [(868e6, (15, 0.005)), (60e6, (15, 0.005)), (30e6, (70, 5))]
)
def test_norton(polarization, frequency_hz, constants, within):
    ground = dict(zip(("permittivity", "conductivity_s_per_m"), constants, strict=True))
    keys = {"frequency_hz": frequency_hz, "polarization": polarization, "ground": ground}
    result = pe([[0, 0], [5000, 0]], 10, span(500, 5000, 50), 3, **keys)
    vertical = polarization == "vertical"
    exact = analytic.norton_field(frequency_hz, 10, *places(result), *constants, vertical)
    within("largest dB", apart_db(result, exact).max(), 0.02)


@pytest.mark.parametrize(
    "curvature",
    [{"earth": ROUND}, {"atmosphere": {"altitude_m": [0, 3000], "m_units": [0, 3000 / 8.49467]}}],
    ids=["earth", "atmosphere"],
)
def test_the_smooth_sphere(curvature, within):
    result = pe([[0, 0], [185e3, 0]], 30, span(30e3, 185e3, 5e3), 10, frequency_hz=1e9, **curvature)
    exact = 20 * np.log10(analytic.smooth_sphere_factor(1e9, 30, result.distance.values, 10))
    assert exact.min() < -150
    within("largest dB", np.abs(result.propagation_factor_db[:, 0] - exact).max(), 0.015)


def test_a_sphere_of_sea_water_carries_a_surface_wave(within):
    """Fock's residue series, with each root followed from q = 0."""
    k, radius_m, x = 2 * np.pi * 1e8 / 299792458, 8494.67e3, np.array([[35e3], [50e3]])
    m = (k * radius_m / 2) ** (1 / 3)
    q, roots = (
        -1j * m * NAMED["sea"].impedance(1e8, True),
        -ai_zeros(40)[1] * np.exp(-1j * np.pi / 3),
    )

    def w(t):
        a, a_slope, b, b_slope = airy(t)
        return b - 1j * a, b_slope - 1j * a_slope

    for own in np.repeat(np.linspace(0, q, 100), 3):
        value, slope = w(roots)
        roots -= (slope - own * value) / (roots * value - own * slope)
    gains = w(roots - k * 30 / m)[0] * w(roots - k * 10 / m)[0] / w(roots)[0] ** 2
    modes = np.exp(-1j * m * x / radius_m * roots) * gains / (roots - q**2)
    exact = 20 * np.log10(np.abs(modes.sum(axis=1)) * np.sqrt(4 * np.pi * m * x[:, 0] / radius_m))
    result = pe(
        [[0, 0], [50e3, 0]], 30, [35e3, 50e3], 10, frequency_hz=1e8, ground="sea", earth=ROUND
    )
    within("largest dB", np.abs(result.propagation_factor_db[:, 0] - exact).max(), 0.08)


@pytest.mark.parametrize(
    "keys",
    [
        {"earth": ROUND},
        {"ground": [{"from_m": 0, "ground": "very_dry"}, {"from_m": 1777, "ground": "sea"}]},
        {"transmitter": {"height_m": 25, "pattern": {"beamwidth_deg": 4, "tilt_deg": 1}}},
    ],
    ids=["round", "mixed", "beam"],
)
def test_it_agrees_with_mfie_on_gentle_ground(keys, within):
    content = (
        link({"sample": "jacksboro"}, 25, span(300, 4900, 20), [4, 40], frequency_hz=144e6) | keys
    )
    ours, theirs = (run(content | {"method": method}) for method in ("pe", "mfie"))
    good = theirs.flag.values == 0
    within("median dB", np.median(apart_db(ours, field_of(theirs))[good]), 0.04)


@pytest.mark.parametrize("seed", range(3))
def test_exchanged_antennas_over_mountains(seed, within):
    points, keys = (
        hills(seed),
        {"frequency_hz": 435e6, "ground": "average", "polarization": "horizontal"},
    )
    ends, gaps = range(20, len(points), 12), []
    there = pe(points, 20, [points[end][0] for end in ends], 4, **keys).path_loss_db.values[:, 0]
    for end, loss_db in zip(ends, there, strict=True):
        back = [[points[end][0] - x, z] for x, z in points[end::-1]]
        gaps.append(pe(back, 4, "end", 20, **keys).path_loss_db.item() - loss_db)
    within("median dB", np.median(np.abs(gaps)), 0.005)


@pytest.mark.parametrize(
    ("points", "keys"),
    [
        (hills(4), {"ground": "average"}),
        (hills(5, steepest=0.1), {"ground": "wet", "polarization": "horizontal"}),
        (
            hills(6, 1500, 0.05),
            {"clutter": [{"from_m": 500, "to_m": 800, "height_m": 15, **FOREST}]},
        ),
    ],
    ids=["steep", "gentle", "forest"],
)
@pytest.mark.parametrize("tolerance_db", [0.5, 1, 6])
def test_the_error_estimate_covers_a_tighter_solve(points, keys, tolerance_db):
    geometry = points, 20, {"start": 200, "step": 20}, [2, 25]
    loose, tight = (
        pe(*geometry, frequency_hz=3e8, tolerance_db=t, **keys) for t in (tolerance_db, 0.01)
    )
    covered = apart_db(loose, field_of(tight)) <= np.maximum(2 * loose.error_db.values, 0.05)
    assert covered.mean() >= 0.95


def test_a_ray_steeper_than_the_band_is_flagged():
    result = pe([[0, 0], [300, 0]], 40, [15, 300], 10, frequency_hz=1e9)
    assert result.flag.values.ravel().tolist() == [Flag.STEEP_RAY, Flag.GOOD]


def test_deep_inside_a_slab_the_wave_is_that_of_its_material():
    slab = {
        "from_m": 0,
        "to_m": 600,
        "height_m": 400,
        "permittivity": 1,
        "conductivity_s_per_m": 2e-5,
    }
    geometry = [[0, 0], [600, 0]], 8, span(200, 600, 100), 5
    inside, bare = (pe(*geometry, frequency_hz=3e8, clutter=each) for each in ([slab], []))
    nepers_per_m = 376.73 * 2e-5 / 2
    loss_db = (inside.path_loss_db - bare.path_loss_db).values[:, 0]
    assert loss_db == pytest.approx(8.686 * nepers_per_m * inside.distance.values, abs=0.1)


def test_an_evaporation_duct_equals_its_table_and_starts_where_it_is_told(within):
    z = np.append(0, np.geomspace(0.05, 400, 120))
    m = 0.125 * (z - 14 * np.log((z + 0.02) / 1.5e-4))
    geometry, duct = ([[0, 0], [50e3, 0]], 8, [20e3, 35e3, 50e3], 6), {"evaporation_duct_m": 14}
    m[1:] = 0.125 * (z[1:] - 14 * np.log(1 + z[1:] / 1.5e-4))
    standard = {"evaporation_duct_m": 0}
    airs = (
        duct,
        {"altitude_m": z.tolist(), "m_units": m.tolist()},
        [duct, standard | {"from_m": 20e3}],
    )
    named, table, ending = (pe(*geometry, frequency_hz=6e9, atmosphere=air) for air in airs)
    within("dB", apart_db(named, field_of(table)).max(), 0.02)
    gain_db = (ending.path_loss_db - named.path_loss_db).values[:, 0]
    assert abs(gain_db[0]) < 0.1
    assert gain_db[2] > 20


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"terrain": {"points": [[0, 0], [99, 0], [109, 30], [5000, 0]]}},
            "72° at 99 m.*backscatter",
        ),
        ({"backscatter": True}, "pe cannot honour"),
        ({"earth": ROUND, "atmosphere": {"evaporation_duct_m": 9}}, "remove earth"),
        ({"method": "mfie", "atmosphere": {"evaporation_duct_m": 9}}, "Methods that can: .*pe"),
        ({"atmosphere": {"altitude_m": [0, 3000], "m_units": [320, 220]}}, "as N does"),
        ({"atmosphere": {"altitude_m": [0, 1, 3], "m_units": [320, 440, 680]}}, "kilometres"),
        (
            {"clutter": [{"from_m": 6e3, "to_m": 7e3, "height_m": 9, **FOREST}]},
            "beyond the profile",
        ),
        (
            {"clutter": [{"from_m": x, "to_m": x + 20, "height_m": 9, **FOREST} for x in (0, 9)]},
            "overlap",
        ),
        (
            {"frequency_hz": 9e12, "receivers": {"distance_m": [50, 5000], "height_m": 2e4}},
            "hours|memory",
        ),
    ],
)
def test_what_it_cannot_do_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        run(route_case(method="pe") | keys)


def test_a_floor_names_the_cure():
    content = link(
        hills(4), 20, {"start": 200, "step": 20}, 2, frequency_hz=435e6, ground="average"
    )
    assert "`method: pe`" in run(content | {"method": "mfie"}).attrs["warnings"]
    assert (run(content | {"method": "pe"}).flag == 2).mean() < 0.02


@pytest.fixture
def reference(shared_data):
    return lambda name: pd.read_csv(Path(shared_data.parent, "reference", f"{name}.csv"))


def compare(result, expected, limits, within):
    gaps = np.abs(result.propagation_factor_db.values - expected)[expected > -150]
    within("median and 95th percentile, dB", np.percentile(gaps, [50, 95]), limits)


@BOTH
@pytest.mark.parametrize("megahertz", [144, 868])
@pytest.mark.parametrize(
    ("name", "start", "end"),
    [("notch", [44.16, -71.48], [44.12, -71.31]), ("valley", [44.47, -71.56], [44.58, -71.45])],
)
def test_mountains(name, start, end, megahertz, polarization, shared_data, reference, within):
    table = reference(f"mountain_{name}_{megahertz}MHz")
    terrain = {"dem": shared_data / "dem", "start": start, "end": end, "step_m": 50}
    keys = {"ground": "average", "earth": ROUND, "polarization": polarization}
    result = pe(terrain, 30, table.distance_m.tolist(), 2, frequency_hz=megahertz * 1e6, **keys)
    limits = (0.02, 0.25) if polarization == "horizontal" else (0.12, 0.9)  # the reference is H_y
    compare(result, table[[f"average_{polarization}_db"]].values, limits, within)


def test_the_reference_duct(reference, within):
    table = reference("duct_3GHz")
    air = {"altitude_m": [0, 100, 150, 300, 3000], "m_units": [330, 342, 310, 328, 646.6]}
    geometry = [[0, 0], [150e3, 0]], 30, table.distance_m.tolist(), [10, 30, 100, 200]
    result = pe(*geometry, frequency_hz=3e9, polarization="horizontal", atmosphere=air)
    compare(result, table.values[:, 1:], (0.01, 0.06), within)


def test_the_reference_forest(reference, within):
    table = reference("forest_900MHz")
    stands = [(1200, 1700, 15), (2600, 3200, 20)]
    clutter = [
        dict(zip(("from_m", "to_m", "height_m"), each, strict=True)) | FOREST for each in stands
    ]
    geometry = (
        [[0, 0], [1500, 25], [3000, 5], [4000, 10]],
        30,
        table.distance_m.tolist(),
        [2, 10, 30],
    )
    keys = {"ground": "average", "earth": ROUND, "polarization": "horizontal", "clutter": clutter}
    compare(pe(*geometry, frequency_hz=9e8, **keys), table.values[:, 1:], (0.03, 0.6), within)


def test_hadsund_against_mfie(shared_data, within):
    terrain = {"file": shared_data / "danish/Hadsund/Hadsund.dhm"}
    content = link(terrain, 10.4, span(500, 7950, 10), 2.4, frequency_hz=970e6)
    ours, theirs = (run(content | {"method": method}) for method in ("pe", "mfie"))
    within("median dB", np.median(apart_db(ours, field_of(theirs))[theirs.flag == 0]), 0.01)


def test_measurements_behind_a_forest(shared_data, within):
    folder, errors = shared_data / "forest", []
    points = np.loadtxt(folder / "holm_terrain.txt")
    points[0] = 0, np.interp(0, *points.T)  # the ground begins behind the transmitter
    ends = np.loadtxt(folder / "vegetation_x.txt").reshape(-1, 2)
    trees = {"height_m": 18, "permittivity": 1.004, "conductivity_s_per_m": 180e-6}
    keys = {
        "clutter": [{"from_m": start, "to_m": end, **trees} for start, end in ends.tolist()],
        "ground": {"permittivity": 15, "conductivity_s_per_m": 0.001},
        "frequency_hz": 1599.5e6,
        "polarization": "horizontal",
        "earth": ROUND,
    }
    behind = np.array([9, 51, 109])
    result = pe(points.tolist(), 22.9, (ends[-1, 1] + behind).tolist(), span(5, 26, 0.25), **keys)
    for metres, predicted in zip(behind, result.path_loss_db.values, strict=True):
        height, measured = np.loadtxt(folder / f"holm1599_5_{metres}m.txt").T
        errors += list(np.interp(height, result.height, predicted) - measured)
    within("RMS dB", np.sqrt(np.mean(np.square(errors))), 7)
