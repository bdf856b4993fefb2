"""The figures follow the sweep's shape, and keep to the rules of style."""

import itertools
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from cases import link, route_case, short_case
from matplotlib.collections import FillBetweenPolyCollection, QuadMesh

from terrainprop import InputError, graphics, open_result, plot_result
from terrainprop.cli import main
from terrainprop.plots import drawing, sensitivity
from terrainprop.plots.sweep import Sweep
from terrainprop.sweeps.layout import Layout

HEIGHT, FREQUENCY = "transmitter.height_m", "frequency_hz"
LINK = {"receivers": {"distance_m": "end", "height_m": 5}}
DRAWS = {"count": 12, "keys": {"receivers.height_m": {"uniform": [2, 9]}}}


def span(start, stop, count):
    return {"start": start, "stop": stop, "count": count}


def rays(**more):
    return route_case(method="utd") | more


@pytest.fixture
def figures(gathered, monkeypatch):
    """Draw a study, and check the rules that hold for every figure. Return them by name."""

    def draw(content, as_pdf=False):
        found = {}

        def save(figure, *paths):
            graphics.save(figure, *paths[: None if as_pdf else 1])
            found[paths[0].stem] = figure

        monkeypatch.setattr(drawing, "save", save)
        monkeypatch.setattr("terrainprop.plots.sweep.save", save)
        study = gathered(content)
        drawing.draw_study(Layout(), study.outline)
        assert {f"{name}.png" for name in found} == {n for n in study.outline.files if "png" in n}
        for figure in found.values():
            assert all(len(legend.get_texts()) <= 8 for legend in figure.legends)
            for axes in figure.axes:
                dots = sum(len(line.get_xdata()) for line in axes.lines)
                assert dots != 1 or axes.patches or axes.collections
        return found

    return draw


def drawn(figure, kind):
    panels = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    return [each for axes in panels for each in axes.collections if isinstance(each, kind)]


def medians(**selection):
    loss = xr.load_dataset("results/study/sweep.nc").path_loss_db
    return loss.isel(selection).median(["distance", "height"])


def test_a_line_against_one_number(figures):
    sweep = {FREQUENCY: span(1e8, 1e9, 12) | {"spacing": "log"}}
    axes = figures(rays(sweep=sweep))["summary"].axes[0]
    assert (axes.get_xlabel(), axes.get_xscale()) == ("Frequency (MHz)", "log")
    np.testing.assert_allclose(axes.lines[0].get_ydata(), medians())


def test_a_heat_map_for_two_and_panels_for_a_third(figures):
    sweep = {HEIGHT: span(5, 50, 9), FREQUENCY: span(1e8, 1e9, 4), "terrain.points.1.1": [0, 50]}
    meshes = drawn(figures(rays(sweep=sweep, **LINK))["summary"], QuadMesh)
    assert len(meshes) == 2
    np.testing.assert_allclose(meshes[1].get_array(), medians(**{"terrain.points.1.1": 1}))


def test_forty_named_cases_and_two_methods(figures):
    cases = [{"case": f"Hill farm {n}", HEIGHT: 5 + 7 * n % 40} for n in range(40)]
    study = route_case(**LINK, cases=cases, sweep={"method": ["utd", "knife_edge"]})
    study.pop("method", None)
    found = figures(study, as_pdf=True)
    (axes,) = found["summary"].axes
    names, loss = axes.get_yticklabels(), medians()
    boxes = [name.get_window_extent() for name in names]
    assert len(names) == 40 and not any(a.overlaps(b) for a, b in itertools.pairwise(boxes))
    for line in axes.lines:
        own = loss.sel({"method": line.get_label(), "case": [name.get_text() for name in names]})
        np.testing.assert_allclose(line.get_xdata(), own)
    shares, differences = found["comparison"].axes
    assert [line.get_label() for line in shares.lines] == ["knife_edge", "utd"]
    assert differences.get_ylabel() == "Difference from utd (dB)"
    np.testing.assert_allclose(differences.lines[0].get_ydata(), loss[0] - loss[1])
    for name in ("summary", "comparison", "sensitivity"):
        assert b"/FontFile2" in Path(f"results/study/{name}.pdf").read_bytes()


def test_a_case_without_a_signal_is_crossed_out(figures):
    steep = [[0, 0], [300, 90], [600, 0], [900, 90], [1200, 0]]
    more = {"method": "mfie", "frequency_hz": 3e8, "segments_per_wavelength": 0.5}
    study = link(steep, 5, 1200, 2, sweep={"receivers.height_m": [2, 400]}, **more)
    values, crosses = figures(study)["summary"].axes[0].lines
    assert crosses.get_label().startswith("no signal")
    np.testing.assert_array_equal(crosses.get_xydata(), values.get_xydata()[:1])


def test_a_sweep_is_drawn_from_its_file_alone(gathered):
    gathered(rays(sweep={HEIGHT: [5, 10, 20], FREQUENCY: [1e8, 2e8]}, draws=DRAWS | {"count": 3}))
    assert main(["plot", "results/study/sweep.nc", "-o", "a.svg"]) == 0
    sweep = open_result("results/study/sweep.nc")
    part = sweep.isel({FREQUENCY: 1, "draw": 0})
    (axes,) = plot_result(part, "propagation_factor_db").axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == (
        "Transmitter height (m)",
        "Propagation factor (dB)",
    )
    expected = part.propagation_factor_db.median(["distance", "height"])
    np.testing.assert_allclose(axes.lines[0].get_ydata(), expected)
    draws = plot_result(sweep.isel({FREQUENCY: 0, HEIGHT: 0}))
    assert draws.axes[1].get_xlabel() == "Receiver height (m)"
    with pytest.raises(InputError, match="only one case"):
        plot_result(part.isel({HEIGHT: 0}))


def test_bands_for_draws(figures):
    found = figures(
        rays(
            draws=DRAWS | {"keys": {HEIGHT: {"uniform": [5, 30]}}},
            sweep={FREQUENCY: [1e8, 2e8, 4e8]},
        )
    )
    assert len(drawn(found["summary"], FillBetweenPolyCollection)) == 2
    assert len(drawn(found["comparison"], FillBetweenPolyCollection)) == 2 * 3


@pytest.mark.parametrize(
    "study",
    [
        rays(),
        rays(**LINK),
        rays(**LINK, draws=DRAWS),
        rays(**LINK, sweep={HEIGHT: [5, 9], "polarization": ["vertical", "horizontal"]}),
        rays(**LINK, cases=[{HEIGHT: 5 + n} for n in range(70)]),
        rays(**LINK, cases=[{HEIGHT: 5 + n} for n in range(9)], sweep={FREQUENCY: [1e8, 2e8]}),
        rays(
            **LINK,
            sweep={
                key: [5, 6, 7]
                for key in (
                    HEIGHT,
                    "receivers.height_m",
                    "terrain.points.1.1",
                    "terrain.points.2.1",
                    "terrain.points.0.1",
                )
            },
        ),
        rays(
            terrain={"points": [[0, 0], [50, 30], [99, 0], [150, 30], [5000, 0]]},
            sweep={HEIGHT: [1, 2]},
            receivers={"distance_m": 200, "height_m": 1},
        ),
        short_case("td_utd", draws=DRAWS),
    ],
    ids=[
        "one",
        "link",
        "draws",
        "four",
        "table",
        "table_by_number",
        "five_keys",
        "no_ray",
        "pulses",
    ],
)
def test_other_shapes(study, figures):
    assert all(figure.axes for figure in figures(study).values())


def test_the_ranking_finds_known_effects(planned):
    draws = {
        "count": 300,
        "keys": {k: {"uniform": [5, 15]} for k in ("terrain.points.1.1", "receivers.height_m")},
    }
    plan = planned(rays(draws=draws, sweep={HEIGHT: [10, 20, 40]})).plan
    hill, height = (np.array([row[key] for row in plan.axes[1].settings]) for key in draws["keys"])
    loss = -0.1 * np.array([[10], [20], [40]]) + 2 * hill + 0.2 * (height - 10) ** 2
    swings = {
        key: np.median(own) for key, own in sensitivity.swings(Sweep(plan, Layout()), loss).items()
    }
    expected = {HEIGHT: 3, "terrain.points.1.1": 20, "receivers.height_m": 5}
    assert swings == pytest.approx(expected, rel=0.1)
