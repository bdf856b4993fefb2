import pytest
from cases import PULSE, link, route_case, run, short_case, span

from terrainprop import InputError, plot_result
from terrainprop.flags import Flag
from terrainprop.methods.table import method_named, method_names
from terrainprop.plots import style
from terrainprop.plots.labels import case_label, key_axis


def labels(figure):
    return {axes.get_ylabel() for axes in figure.axes} | {
        text.get_text() for legend in figure.legends for text in legend.get_texts()
    }


def with_receivers(**receivers):
    return route_case(method="utd") | {"receivers": receivers}


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        (route_case(), {"Path loss (dB)", "free space", "Altitude (m)"}),
        (with_receivers(distance_m=5000, height_m=10), {"Path loss (dB)"}),
        (
            with_receivers(distance_m=5000, height_m=span(5, 95, 5)),
            {"Receiver height above ground (m)"},
        ),
        (
            with_receivers(distance_m=span(500, 5000, 500), height_m=span(5, 95, 10)),
            {"Field over free space (dB)"},
        ),
        (short_case("td_utd"), {"Transfer function (dB)", "Power delay profile (dB)"}),
    ],
    ids=["route", "point", "height_gain", "map", "pulse"],
)
def test_the_kind_follows_the_receivers(scenario, expected, tmp_path):
    figure = plot_result(run(scenario))
    style.save(figure, tmp_path / "figure.svg")
    assert expected <= labels(figure)


def test_floor_is_marked():
    steep = [[0, 0], [300, 90], [600, 0], [900, 90], [1200, 0]]
    more = {"method": "mfie", "frequency_hz": 1e9, "segments_per_wavelength": 0.5}
    assert "too weak to compute" in labels(
        plot_result(run(link(steep, 5, span(100, 1200, 50), 2, **more)))
    )


def test_a_pulse_that_no_ray_brings_has_no_channel_figures():
    ridges = [[0, 0], [50, 10], [100, 0], [150, 10], [200, 0]]
    figure = plot_result(run(link(ridges, 2, 200, [1, 40], method="td_utd", pulse=PULSE)))
    shadowed, lit = (text.get_text() for axes in figure.axes for text in axes.texts)
    assert shadowed == "reached by no ray"
    assert "fidelity" in lit


@pytest.mark.parametrize("kind", ["map", "pulse", "pie"])
def test_a_kind_that_the_result_cannot_give(kind):
    with pytest.raises(InputError, match="kind"):
        plot_result(run(route_case(method="utd")), kind)


def test_a_users_text_is_not_mathematics(tmp_path):
    figure = style.new_figure(title=case_label({"terrain.file": r"$\nonsense{$.csv"}))
    style.save(figure, tmp_path / "figure.svg")
    assert "nonsense" in (tmp_path / "figure.svg").read_text()


def test_methods_that_can_share_a_figure_differ_in_colour():
    looks = {(method_named(name).pulse, style.method_colour(name)) for name in method_names()}
    assert len(looks) == len(method_names())


@pytest.mark.parametrize(
    ("key", "value", "axis", "setting"),
    [
        ("frequency_hz", 4e8, "Frequency (MHz)", "frequency 400 MHz"),
        ("receivers.height_m", 2.0, "Receiver height (m)", "receiver height 2 m"),
        ("transmitter.bearing_deg", 90.0, "Transmitter bearing (°)", "transmitter bearing 90°"),
        ("statistics.time_percent", 10.0, "Share of time (%)", "share of time 10 %"),
        ("terrain.points.2.1", 5.0, "Terrain point 2, height (m)", "terrain point 2, height 5 m"),
    ],
)
def test_a_key_is_named_in_words(key, value, axis, setting):
    assert (key_axis(key, [value])[1], case_label({key: value})) == (axis, setting)


def test_a_floor_is_no_link():
    scenario = with_receivers(distance_m=5000, height_m=10)
    result = run(scenario | {"transmitter": {"height_m": 10, "power_dbm": 14}})
    assert "dBm received" in plot_result(result).axes[1].get_title()
    axes = plot_result(result.assign(flag=0 * result.path_loss_db + Flag.FLOOR)).axes[1]
    assert axes.get_title() == "No signal"
    assert axes.texts[1].get_text().startswith("≥ ")


def test_the_path_has_its_bulge_and_its_fresnel_zone():
    keys = {"frequency_hz": 299.79e6, "earth": {"k_factor": 4 / 3}, "method": "knife_edge"}
    axes = plot_result(run(link([[0, 0], [40e3, 0]], 80, "end", 80, **keys)), "path").axes[0]
    # A bulge of 23.5 m, and a zone of 100 m.
    assert "At 20,000 m the line of sight clears the ground by 56.5 m, 0.56 of" in axes.get_title()


def test_trees_and_the_air_are_drawn():
    air = {"altitude_m": [0, 50, 80, 500], "m_units": [330, 336, 320, 370]}
    keys = {"atmosphere": air, "clutter": [{"from_m": 300, "to_m": 500, "kind": "forest"}]}
    figure = plot_result(run(link([[0, 0], [900, 0]], 30, [600, 900], 2, frequency_hz=1e8, **keys)))
    assert "clutter" in [text.get_text() for text in figure.legends[0].get_texts()]
    assert figure.axes[0].lines[0].get_xydata()[:3].tolist() == [[330, 0], [336, 50], [320, 80]]
