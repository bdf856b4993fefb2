import json
from pathlib import Path

import numpy as np
import pytest
from cases import currents_of, route_case, short_case
from projects import REPOSITORY

from terrainprop import InputError
from terrainprop.sweeps.config import Source, read_config
from terrainprop.sweeps.plan import Plan
from terrainprop.sweeps.values import with_value


def plan_of(study):
    return Plan({"study": Source(study, Path())})


@pytest.mark.parametrize(
    ("scenario", "key", "values"),
    [
        (short_case("mfie_ift"), "pulse.sampling_rate_hz", [20e9, 40e9]),
        (short_case("td_mfie_fft"), "polarization", ["vertical", "horizontal"]),
        (short_case("td_mfie_fft"), "tolerance_db", [1, 0.01]),
        (route_case(), "transmitter.power_dbm", [0, 30]),
        (route_case(), "receivers.distance_m", [100, 4000]),
    ],
)
def test_cases_share_a_solve_only_when_their_currents_are_equal(scenario, key, values):
    plan = plan_of(scenario | {"sweep": {key: values}})
    assert len(plan.solves) == 1
    first, second = (currents_of(with_value(scenario, key, value)).values for value in values)
    np.testing.assert_array_equal(first, second)


@pytest.mark.parametrize(
    ("scenario", "key", "values"),
    [
        (short_case("td_mfie_fft"), "pulse.sampling_rate_hz", [20e9, 40e9]),
        (short_case("td_mfie_fft", solver="fast"), "tolerance_db", [1, 0.01]),
        (route_case(ground="sea"), "polarization", ["vertical", "horizontal"]),
        (route_case(), "transmitter.pattern", ["isotropic", "short_dipole"]),
    ],
)
def test_other_keys_get_a_solve_each(scenario, key, values):
    assert len(plan_of(scenario | {"sweep": {key: values}}).solves) == 2


def test_rays_run_once_for_every_mesh():
    plan = plan_of(route_case(method="utd", sweep={"segments_per_wavelength": [0.5, 2, "auto"]}))
    assert (len(plan.solves), len(plan.cases), len(plan.studies["study"].cases)) == (0, 1, 3)


def test_resources_follow_the_size():
    small, large = (
        next(
            iter(
                plan_of(
                    route_case(frequency_hz=1e10, segments_per_wavelength=density)
                ).solves.values()
            )
        )
        for density in (0.01, 50)
    )
    assert small.grouped
    assert not large.grouped
    assert large.needs.threads > small.needs.threads == 1
    assert large.needs.mem_mb(1) > 5 * small.needs.mem_mb(1)
    assert large.needs.minutes(1) > small.needs.minutes(1)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"sweep": {"pulse.rate": [1]}}, "pulse.rate: unknown key"),
        ({"sweep": {"method": []}}, "sweep.method.*at least 1"),
        ({"sweep": {"method": "td_utd"}}, "sweep.method.*list"),
        ({"sweep": {"pulse.sampling_rate_hz": [4e10, "40e9"]}}, "twice"),
        ({"sweep": {"terrain.points.7.1": [1]}}, "not an item"),
        ({"sweep": {key: list(range(10)) for key in "abcdef"}}, "1,000,000 cases"),
        ({"sweep": {"method": ["td_utd"]}, "exclude": [{"method": "td_udt"}]}, "not in the sweep"),
        ({"sweep": {"method": ["td_utd"]}, "exclude": [{"method": "td_utd"}]}, "leaves no case"),
        ({"figures": ["wedge"]}, "wedge needs a continuous wave"),
        ({"swep": {}}, "swep: unknown key. Did you mean sweep"),
    ],
)
def test_refused(more, message):
    with pytest.raises(InputError, match=f"study study: .*{message}"):
        plan_of(short_case("td_utd") | more)


def test_a_users_studies_run_alone_with_paths_from_their_file(tmp_path):
    content = {"studies": {"mine": route_case()}}
    (tmp_path / "mine.yaml").write_text(json.dumps(content))
    sources, notes = read_config(content, [tmp_path / "mine.yaml"], REPOSITORY / "config")
    assert (sources, notes) == ({"mine": Source(route_case(), tmp_path)}, [])
    with pytest.raises(InputError, match=r"studys: unknown key\. Did you mean studies"):
        read_config({"studys": {}}, [], REPOSITORY / "config")
