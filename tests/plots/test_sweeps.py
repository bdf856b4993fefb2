"""The figures follow the sweep's shape, and keep to the rules of style."""

import numpy as np
import pytest
import xarray as xr
from cases import route_case, short_case
from matplotlib.collections import FillBetweenPolyCollection, QuadMesh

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

    def draw(content):
        found, save = {}, drawing.save
        monkeypatch.setattr(
            drawing, "save", lambda f, path: (save(f, path), found.update({path.stem: f}))
        )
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
    assert (axes.get_xlabel(), axes.get_xscale()) == ("frequency_hz (MHz)", "log")
    np.testing.assert_allclose(axes.lines[0].get_ydata(), medians())


def test_a_heat_map_for_two_and_panels_for_a_third(figures):
    sweep = {HEIGHT: span(5, 50, 9), FREQUENCY: span(1e8, 1e9, 4), "terrain.points.1.1": [0, 50]}
    meshes = drawn(figures(rays(sweep=sweep, **LINK))["summary"], QuadMesh)
    assert len(meshes) == 2
    np.testing.assert_allclose(meshes[1].get_array(), medians(**{"terrain.points.1.1": 1}))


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
        rays(**LINK, cases=[{HEIGHT: 5 + n} for n in range(40)]),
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
