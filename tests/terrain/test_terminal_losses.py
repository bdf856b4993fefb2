"""The clutter losses of the two ends of a path, against the Recommendations' equations."""

import numpy as np
import pytest

from terrainprop.terrain.clutter import Stand, terminal_losses
from terrainprop.terrain.profile import Profile

FLAT = Profile(np.array([0.0, 4000]), np.zeros(2))
HZ, GAMMA, MOST = 1852.2e6, 0.30, 29.0  # a row of P.833's Table 1


def stand(from_m, to_m, kind="forest"):
    return Stand(from_m, to_m, 15.0, 1.004, 1e-4, kind)


def p833(depth_m):
    return MOST * (1 - np.exp(-GAMMA * np.array(depth_m) / MOST))


def losses(stands, mast_m, x_m, height_m=2.0, profile=FLAT):
    x_m = np.array(x_m, float)
    z_m = profile.height_at(x_m) + height_m
    return terminal_losses(stands, HZ, profile, profile.height_m[0] + mast_m, x_m, z_m)


def test_the_loss_grows_with_the_depth_of_forest_to_its_limit():
    stands = stand(2000, 2020), stand(2030, 3000)
    mast, receivers = losses(stands, 30, [1000, 2010, 2025, 2040, 2400, 3500])
    assert receivers.clutter_m.tolist() == [0, 15, 0, 15, 15, 0]
    assert receivers.loss_db == pytest.approx(p833([0, 10, 0, 30, 390, 0]))
    assert not mast.loss_db.any()


def test_a_steep_ray_leaves_through_the_canopy():
    _, receivers = losses((stand(100, 3000),), 502, [1000])
    assert receivers.loss_db == pytest.approx(p833([26]))


def test_the_ends_may_be_exchanged():
    ground = np.array([0, 500, 1000, 2000.0]), np.array([0, 60, 20, 5.0])
    forth = losses((stand(0, 90), stand(1950, 2000)), 5, [2000], 3, Profile(*ground))
    turned = Profile(2000 - ground[0][::-1], ground[1][::-1])
    back = losses((stand(0, 50), stand(1910, 2000)), 3, [2000], 5, turned)
    assert np.array(forth) == pytest.approx(np.array(back[::-1]))
    assert forth[0].loss_db == pytest.approx(p833([90]))


def test_two_ends_in_one_forest_share_the_path():
    assert [end.loss_db[0] for end in losses((stand(0, 900),), 2, [40])] == pytest.approx(
        p833([20, 20])
    )


def test_buildings_follow_p2108_and_a_bare_slab_has_no_limit():
    stands = stand(100, 200, "urban"), stand(300, 400, "")
    nu = 0.342 * np.sqrt(1.8522 * 13 * np.degrees(np.arctan(13 / 27)))
    p2108 = 6.9 + 20 * np.log10(np.hypot(nu - 0.1, 1) + nu - 0.1) - 6.03
    assert losses(stands, 30, [150, 350])[1].loss_db == pytest.approx([p2108, np.inf])
    assert not losses(stands, 30, [150, 350], 16)[1].loss_db.any()
    assert not losses((), 30, [150])[1].loss_db.any()
