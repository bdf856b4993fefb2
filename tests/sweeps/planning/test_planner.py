import json
import os
from pathlib import Path

import numpy as np
import pytest
from cases import currents_of, plans_of, route_case, short_case
from projects import REPOSITORY

from terrainprop import InputError
from terrainprop.scenario.keys import with_value
from terrainprop.sweeps.contents import Contents
from terrainprop.sweeps.planning.config import Source, read_config
from terrainprop.sweeps.planning.plan import as_json, fields_of, profile_from
from terrainprop.terrain.profile import Profile


def plan_of(study):
    return plans_of({"study": Source(study, Path())})["study"].plan


@pytest.mark.parametrize(
    ("scenario", "key", "values"),
    [
        (short_case("mfie_ift"), "pulse.sampling_rate_hz", [20e9, 40e9]),
        (short_case("td_mfie_fft"), "polarization", ["vertical", "horizontal"]),
        (short_case("td_mfie"), "tolerance_db", [1, 0.01]),
        (route_case(), "transmitter.power_dbm", [0, 30]),
        (route_case(), "receivers.distance_m", [100, 4000]),
    ],
)
def test_cases_share_a_solve_only_when_their_currents_are_equal(scenario, key, values):
    plan = plan_of(scenario | {"sweep": {key: values}})
    assert len(set(plan.currents)) == 1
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
    assert len(set(plan_of(scenario | {"sweep": {key: values}}).currents)) == 2


def test_rays_run_once_for_every_mesh():
    plan = plan_of(route_case(method="utd", sweep={"segments_per_wavelength": [0.5, 2, "auto"]}))
    assert (set(plan.currents), len(set(plan.cases)), len(plan.cases)) == ({""}, 1, 3)


def test_one_more_value_or_draw_adds_only_its_own_cases():
    def names(stop, count):
        draws = {"count": count, "keys": {"earth.k_factor": {"normal": [1.33, 0.1]}}}
        sweep = {"transmitter.height_m": {"start": 5.1, "stop": stop, "step": 0.1}}
        return set(plan_of(route_case(sweep=sweep, draws=draws)).cases)

    assert len(names(6.1, 6) - names(6, 5)) == 11 * 6 - 10 * 5


def test_a_saved_plan_serves_until_a_file_or_a_link_changes(planned):
    for name, hill in (("a.csv", 10), ("b.csv", 20)):
        Path(name).write_text(f"0,0\n2500,{hill}\n5000,0\n")
    Path("route.csv").symlink_to("a.csv")
    np.full((1201, 1201), 77, ">i2").tofile("S10W020.hgt")
    cut = {"dem": "S10W020.hgt", "start": [-9.5, -19.5], "end": [-9.45, -19.5]}
    content, seen = route_case(sweep={"terrain": [{"file": "route.csv"}, cut]}), set()

    def changed():
        study = planned(content)
        study.plan.save(study.path)
        assert not study.is_saved
        assert planned(content).is_saved
        assert planned(content).plan.cases == study.plan.cases
        new = set(study.plan.cases) - seen
        seen.update(new)
        return len(new)

    assert changed() == 2
    Path("route.csv").unlink()
    Path("route.csv").symlink_to("b.csv")
    assert changed() == 1
    dates = Path("S10W020.hgt").stat()
    np.full((1201, 1201), 78, ">i2").tofile("S10W020.hgt")
    os.utime("S10W020.hgt", ns=(dates.st_atime_ns, dates.st_mtime_ns))
    assert changed() == 1
    os.utime("S10W020.hgt")
    assert changed() == 0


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
        ({"figures": ["wegde"]}, "'wegde' is not one of wedge"),
        ({"swep": {}}, "swep: unknown key. Did you mean sweep"),
    ],
)
def test_refused(more, message):
    with pytest.raises(InputError, match=f"study study: .*{message}"):
        plan_of(short_case("td_utd") | more)


def test_a_users_studies_run_alone_with_paths_from_their_file(tmp_path):
    content = {"studies": {"mine": route_case()}}
    (tmp_path / "mine.yaml").write_text(json.dumps(content))
    sources, notes, _ = read_config(content, [tmp_path / "mine.yaml"], REPOSITORY / "config")
    assert (sources, notes) == ({"mine": Source(route_case(), tmp_path, "./mine.yaml")}, [])
    with pytest.raises(InputError, match=r"studys: unknown key\. Did you mean studies"):
        read_config({"studys": {}}, [], REPOSITORY / "config")


def test_the_command_line_amends_a_study_or_gives_a_whole_one():
    def studies(**given):
        return read_config({"studies": given}, [], REPOSITORY / "config").studies

    amended = studies(route={"transmitter": {"height_m": "12"}})
    assert amended["route"].content["transmitter"] == {
        "height_m": "12",
        "power_dbm": 40,
        "gain_dbi": 6,
    }
    assert "wedge" in amended
    assert studies(route=route_case()) == {"route": Source(route_case(), Path())}
    with pytest.raises(InputError, match="varies frequency_hz"):
        studies(wedge={"frequency_hz": "435e6"})


def test_a_job_gets_every_field_of_a_profile():
    profile = Profile(
        np.arange(3.0), np.ones(3), ("A note.",), ("A warning.",), ((0.0, 1), (1.5, 4))
    )
    again = profile_from(json.loads(as_json(fields_of(profile))))
    assert (Contents(again).digest, again.notes) == (Contents(profile).digest, profile.notes)
    assert again.zones == profile.zones
