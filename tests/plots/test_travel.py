"""Pictures of a pulse on its way."""

import numpy as np
import pytest
from cases import DOUBLE_WEDGE, PULSE, SHORT_WEDGE, link, run, short_case, span
from matplotlib.collections import QuadMesh
from PIL import Image

from terrainprop import InputError, plot_result, write_result
from terrainprop.cli import main


@pytest.fixture(scope="module")
def grid():
    return run(
        link(SHORT_WEDGE, 1.5, span(8, 40, 8), span(0.5, 6, 0.5), method="td_utd", pulse=PULSE)
    )


def test_snapshots_show_the_direct_pulse_at_its_free_space_size(grid):
    figure = plot_result(grid, "snapshots")
    meshes = [m for axes in figure.axes[1:5] for m in axes.findobj(QuadMesh)]
    assert len(meshes) == 4
    assert np.abs(meshes[-1].get_array()).max() == pytest.approx(1, abs=0.35)


def test_an_animation_has_a_frame_for_each_distance(grid):
    write_result(grid, "grid.nc")
    assert main(["plot", "grid.nc", "-o", "pulse.gif"]) == 0
    with Image.open("pulse.gif") as animation:
        assert animation.n_frames == 5


def test_a_few_receivers_are_not_enough():
    with pytest.raises(InputError, match="grid of receivers"):
        plot_result(run(short_case("td_utd")), "snapshots")


def test_no_spectrum_is_drawn_where_no_ray_arrives():
    result = run(link(DOUBLE_WEDGE, 0.5, 200, [0.2, 30], method="td_utd", pulse=PULSE))
    assert result.flag.values[0, 0] == 3
    for axes in plot_result(result, "pulse").axes:
        if "dB" in axes.get_ylabel():
            assert axes.get_ylim()[0] > -150
            assert all((np.nan_to_num(line.get_ydata()) > -150).all() for line in axes.lines)
