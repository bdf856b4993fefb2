"""Budgets by hand, and choices by brute force."""

from itertools import combinations

import numpy as np
import pytest
from network_cases import POINTS, SITES, link, network, solved, table
from scipy.stats import norm

from terrainprop import InputError
from terrainprop.decisions.budget import Radio, budget
from terrainprop.decisions.choice import choose_sites
from terrainprop.flags import Flag

SITE = {"power_dbm": 27, "gain_dbi": 6, "losses_db": 2, "sensitivity_dbm": -110}
POINT = {"power_dbm": 14, "gain_dbi": -1, "losses_db": 0.5, "sensitivity_dbm": -100}


def test_a_budget_by_hand():
    result = solved(link(SITE, POINT, reliability_percent=90)).squeeze()
    loss_db, sigma_db = result.path_loss_db.item(), result.sigma_db.item()
    assert result.received_power_dbm == pytest.approx(32 - loss_db)
    assert result.margin_db == pytest.approx(129.5 - loss_db - 1.281552 * sigma_db)
    assert result.return_margin_db == pytest.approx(126.5 - loss_db - 1.281552 * sigma_db)
    assert result.service_probability == pytest.approx(norm.cdf(126.5, loss_db, sigma_db))


def test_service_needs_both_ways_but_only_those_that_are_given():
    assert solved(link(SITE, POINT)).served
    assert not solved(link(SITE, POINT | {"power_dbm": -40})).served
    one_way = solved(link({"sensitivity_dbm": -110}, {"power_dbm": 14}))
    assert one_way.served
    assert "margin_db" not in one_way
    assert "served" not in solved(link())


def test_a_floor_is_never_served():
    flag, radio = np.array([*Flag]), Radio(30.0, 0.0, 0.0, -120.0)
    found = budget(radio, radio, np.full(len(flag), 100.0), np.ones(len(flag)), flag, None)
    is_bound = np.isin(flag, [Flag.FLOOR, Flag.NO_RAY])
    assert (found["served"] == ~is_bound).all()
    assert (found["service_probability"] == ~is_bound).all()


def test_a_reliability_needs_a_deviation():
    with pytest.raises(InputError, match="reliability_percent: 90 needs `sigma_db`"):
        solved(link(SITE, POINT, method="knife_edge", reliability_percent=90))
    assert "margin_db" in solved(link(SITE, POINT, method="knife_edge", reliability_percent=50))


def test_the_choice_is_that_of_brute_force():
    rng = np.random.default_rng(0)
    for _ in range(20):
        served, count = rng.random((8, 40)) < rng.uniform(0, 0.4), int(rng.integers(1, 6))
        chosen = choose_sites(served, 30 * rng.random(served.shape), count, said := [])
        most = max(served[[*some]].any(axis=0).sum() for some in combinations(range(8), count))
        assert (chosen.sum(), served[chosen].any(axis=0).sum()) == (count, most)
        assert said == []


def test_the_site_that_serves_most_need_not_be_chosen():
    served = np.array([[0, 1, 1, 1, 1, 0], [1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], bool)
    assert choose_sites(served, 9.0 * served, 2, []).tolist() == [False, True, True]


def test_of_equal_choices_the_one_with_margin_where_it_is_scarce():
    margin_db = np.array([[40.0, 1, -5], [30, -5, 30], [35, 20, -5], [-5, -5, 2]])
    assert choose_sites(margin_db >= 0, margin_db, 2, []).tolist() == [False, True, True, False]


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("terrainprop.decisions.choice._LONGEST_S", 0.0)
    served, said = np.random.default_rng(0).random((30, 300)) < 0.1, []
    assert choose_sites(served, 1.0 * served, 4, said).sum() == 4
    assert "no choice serves more than" in said[0]


def test_servers_are_among_the_chosen():
    result = solved(network({"power_dbm": 0}, {"sensitivity_dbm": -125}, choose=2))
    margin_db = result.margin_db.where(result.chosen & result.served, -np.inf)
    expected = margin_db.argmax("site").where(margin_db.max("site") >= 0)
    np.testing.assert_array_equal(result.server, expected)
    assert result.served_percent == 100 * expected.notnull().mean() > 0


@pytest.mark.parametrize(
    ("ends", "message"), [(({}, {}), "it needs a margin"), ((SITE, POINT), "more than the 3 site")]
)
def test_a_choice_that_cannot_be_made(ends, message):
    with pytest.raises(InputError, match=message):
        solved(network(*ends, choose=4))


def test_interference_by_hand_with_each_sites_own_terms():
    sites = table("own.csv", SITES, power_dbm=[30, 10, ""], losses_db=[3, "", ""])
    result = solved(network({"file": sites, "power_dbm": 20}))
    milliwatts = np.sort(10 ** ((np.c_[[27, 10, 20]] - result.path_loss_db.values) / 10), axis=0)
    np.testing.assert_allclose(
        result.c_over_i_db, 10 * np.log10(milliwatts[2] / milliwatts[:2].sum(0))
    )
    turning = solved(network(point={"azimuth_pattern": {"beamwidth_deg": 60}, "aim": True}))
    assert "c_over_i_db" not in turning


def test_a_row_without_a_sensitivity_is_not_served():
    points = table("own.csv", POINTS, sensitivity_dbm=[-150, "", -150, -150])
    result = solved(network({"power_dbm": 40}, {"file": points}))
    assert result.served.any("site").values.tolist() == [True, False, True, True]
    assert "Ridge to Well, lack a power or a sensitivity" in result.attrs["warnings"]
