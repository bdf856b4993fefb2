"""A new variable and a new mechanism each need their own code and one line, and nothing else."""

import sys
from pathlib import Path

import numpy as np
import pytest
from area_cases import area, at, flat, write_tile
from cases import link, span

from terrainprop import InputError, open_result, simulate, to_table, write_result
from terrainprop.mechanisms.contract import Mechanism
from terrainprop.mechanisms.table import MECHANISMS
from terrainprop.methods.table import method_named
from terrainprop.scenario import methods as table
from terrainprop.variables import DECLARED, declare

ROUTE = link([[0, 7], [900, 7]], 10, span(100, 900, 100), 2, frequency_hz=3e8)


@pytest.fixture
def rainy(monkeypatch):
    """The method, as if its package were installed."""
    rows = table._rows() | {"rainy": "rainy:RAINY"}
    monkeypatch.setattr(table, "_rows", lambda: rows)
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "methods")
    yield method_named("rainy")
    del DECLARED["wet_db"], sys.modules["rainy"]
    table.key_rules.cache_clear()


def test_a_declared_variable_reaches_files_and_tables(rainy):
    result = simulate(ROUTE | {"method": "rainy"})
    assert "field_real" not in result
    write_result(result, "link.nc")
    kept = open_result("link.nc")
    assert kept.wet_db.attrs == {"units": "dB", "long_name": "absorption by rain"}
    assert to_table(kept).wet_db.tolist() == pytest.approx(np.arange(1, 10) / 10)


def test_it_reaches_a_map(rainy):
    found = simulate(area(write_tile("flat.tif", flat), method="rainy"))
    assert at(found.wet_db, [0, 90, 180], 2000) == pytest.approx(2, abs=1e-3)
    assert "wet_db" in to_table(found)


def test_a_name_has_one_meaning():
    with pytest.raises(ValueError, match="already declared"):
        declare("path_loss_db", "dB", "something else")


class Reflector(Mechanism):
    """A second way, as strong as free space."""

    def applies(self, scenario):
        return True

    def on_path(self, path, solve):
        levels = solve(path)
        return levels.plus(levels.free_space_db)


def test_a_mechanism_is_one_item_of_the_list(rainy):
    scenario = ROUTE | {"method": "rainy"}
    alone = simulate(scenario)
    MECHANISMS.append(Reflector())
    try:
        both = simulate(scenario)
    finally:
        MECHANISMS.pop()
    power = 1 + 10 ** (-alone.wet_db / 10)
    np.testing.assert_allclose(both.propagation_factor_db, 10 * np.log10(power))
    np.testing.assert_allclose(both.solved_loss_db, alone.path_loss_db)


@pytest.mark.parametrize("gain_db", [80, 1100, np.nan])
def test_a_loss_that_no_passive_ground_gives_is_no_result(rainy, monkeypatch, gain_db):
    monkeypatch.setattr(rainy, "gain_db", gain_db)
    for scenario in (ROUTE, area(write_tile("flat.tif", flat))):
        with pytest.raises(InputError, match=r"passive ground|not a number"):
            simulate(scenario | {"method": "rainy"})


def test_traits_can_still_be_read_from_a_method(rainy):
    assert method_named("mfie").colour == "#0072B2"
    assert rainy.smaller == "Use fewer receivers."
