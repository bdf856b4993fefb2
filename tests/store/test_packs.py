import os
import shutil

import numpy as np
import pytest
import xarray as xr
from cases import route_case, run, short_case

from terrainprop import InputError, open_result
from terrainprop.store.packs import DamagedError, RecordStore
from terrainprop.store.records import Record, Variable


def record_of(dataset):
    variables = {k: Variable(v.dims, v.values, v.attrs) for k, v in dataset.variables.items()}
    return Record(variables, dataset.attrs)


def numbers(value):
    return Record({"x": Variable(("n",), np.full(100, float(value)), {})}, {})


@pytest.mark.parametrize("scenario", [route_case(), short_case("td_utd")])
def test_a_stored_case_opens_as_the_result_it_was(scenario, tmp_path):
    result = run(scenario)
    RecordStore(tmp_path).add("0-", {"other": numbers(1), "mine": record_of(result)})
    xr.testing.assert_identical(open_result(tmp_path / "mine.case"), result)
    xr.testing.assert_identical(xr.load_dataset(str(tmp_path / "mine.case")), result)
    with pytest.raises(InputError, match="does not hold this case"):
        open_result(tmp_path / "lost.case")


def test_arrays_of_any_type_and_order(tmp_path):
    arrays = [
        np.arange(3, dtype="i1"),
        np.arange(12).reshape(3, 4).T * 1j,
        np.array(2.5),
        np.ones(0),
    ]
    store = RecordStore(tmp_path)
    store.add("0-", {"a": Record({str(n): Variable((), a, {}) for n, a in enumerate(arrays)}, {})})
    for variable, array in zip(store.read("a").variables.values(), arrays, strict=True):
        np.testing.assert_array_equal(variable.values, array, strict=True)
        assert variable.values.flags.aligned
        assert variable.values.flags.writeable


def test_the_later_run_counts_and_a_copy_is_sound(tmp_path):
    for prefix in ("2-", "1-"):
        RecordStore(tmp_path / "a").add(prefix, {"a": numbers(prefix[0])})
    shutil.copytree(tmp_path / "a", tmp_path / "b", copy_function=shutil.copy)
    assert RecordStore(tmp_path / "b").read("a").variables["x"].values[0] == 2


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("silent", [False, True], ids=["written", "rotten"])
def test_no_damage_gives_a_wrong_record_and_the_next_run_sees_it(seed, silent, tmp_path):
    generator = np.random.default_rng(seed)
    RecordStore(tmp_path).add("0-", {name: numbers(name) for name in "12"})
    (path,) = tmp_path.iterdir()
    content, before = bytearray(path.read_bytes()), path.stat()
    at = generator.integers(len(content)) if seed % 2 else -generator.integers(1, 150)
    content[at] ^= 1 << generator.integers(8)
    path.write_bytes(content[:at] if seed % 5 == 0 else content)
    if silent:
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    store = RecordStore(tmp_path)
    for name in store.places.keys() & {"1", "2"}:
        try:
            np.testing.assert_array_equal(store.read(name).variables["x"].values, float(name))
        except DamagedError:
            assert name not in RecordStore(tmp_path)
