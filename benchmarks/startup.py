"""What a user waits for: a whole `terrainprop run`."""

import json
import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest import mock

from benchmarks.cases import route
from benchmarks.measuring import Row, Setting, best_seconds, python


def run(setting: Setting) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "route.yaml").write_text(json.dumps(route(setting.danish_data)))
        command = partial(
            python, ["-m", "terrainprop", "run", "route.yaml", "-o", "out.nc"], folder
        )
        with mock.patch.dict(os.environ, TERRAINPROP_CACHE_DIR=str(folder / "cache")):
            first, warm = best_seconds(command, 1), best_seconds(command, 9)
    imports = best_seconds(partial(python, ["-c", "import numba, xarray"]), 9)
    what = "`terrainprop run` of the route over importing numba and xarray"
    yield Row(what, f"{warm:.2f} s, {imports:.2f} s; {first:.0f} s the first time", warm / imports)
