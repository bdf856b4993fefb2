"""`auto`, which is also what a scenario without a method gets."""

import numpy as np
import pytest
from cases import (
    PULSE,
    SHORT_WEDGE,
    complex_field,
    db_apart,
    exact_wedge_pulses,
    link,
    percent,
    receiver_points,
    route_case,
    run,
    span,
)

from terrainprop import InputError, analytic

RIDGE = [[0, 0], [1000, 400], [2000, 0]]


def test_it_hands_back_no_floor(within):
    content = link(RIDGE, 10, span(200, 2000, 50), 5, frequency_hz=1e9)
    result = run(content)
    exact = analytic.wedge_field(1e9, RIDGE, (0, 10), *receiver_points(result))
    assert (run(content | {"method": "mfie"}).flag == 2).any()
    assert (result.flag < 2).all()
    within("median, dB", np.median(db_apart(complex_field(result), exact)), 0.06)
    assert "auto chose" in result.notes


def test_a_receiver_at_the_foot_of_the_mast_gets_the_other_method():
    content = link([[0, 0], [20e3, 0]], 40, [10, 30, 20e3], 2, frequency_hz=1e9)
    result = run(content)
    assert run(content | {"method": "pe"}).flag[0] == 4
    assert result.attrs["method"] == "pe, mfie"
    assert result.error_db[0] < 3


@pytest.mark.parametrize(
    ("keys", "chosen", "why"),
    [
        ({"segments_per_wavelength": 2}, "mfie", "pe does not take segments_per_wavelength"),
        ({"clutter": [{"from_m": 9, "to_m": 99, "kind": "forest"}]}, "pe", "not take clutter"),
        ({"diffraction": "double"}, "utd", "not take diffraction"),
        ({"terrain": {"points": [[0, 0], [99, 0], [100, 3], [5000, 0]]}}, "mfie", "slopes up to"),
    ],
)
def test_the_keys_decide_and_it_says_why(keys, chosen, why):
    result = run(route_case(method="auto") | keys)
    assert result.attrs["method"] == chosen
    assert why in result.notes
    assert result.path_loss_db.equals(run(route_case(method=chosen) | keys).path_loss_db)


def test_keys_that_no_method_takes_together_are_refused():
    keys = {"backscatter": True, "atmosphere": {"evaporation_duct_m": 9}}
    with pytest.raises(
        InputError, match="pe does not take backscatter; mfie does not take atmosphere"
    ):
        run(route_case(method="auto") | keys)


def test_it_takes_a_pulse(within):
    result = run(link(SHORT_WEDGE, 1.5, 40, [1.5, 4], pulse=PULSE))
    within("error, %", percent(result.field[0], exact_wedge_pulses(result, SHORT_WEDGE)), 0.2)
