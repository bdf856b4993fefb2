import os
import subprocess
import sys

KERNEL = """
from terrainprop.runtime.jit import kernel

@kernel("i8(i8)")
def twice(x):
    return 2 * x
"""


def answer(folder, **more):
    (folder / "own.py").exists() or (folder / "own.py").write_text(KERNEL)
    environment = os.environ | {"TERRAINPROP_CACHE_DIR": str(folder / "cache")} | more
    command = [sys.executable, "-c", "import own; print(own.twice(21))"]
    return int(subprocess.check_output(command, cwd=folder, env=environment))


def test_each_kind_of_processor_has_its_own_index(tmp_path):
    assert answer(tmp_path) == answer(tmp_path, NUMBA_CPU_NAME="generic") == 42
    assert len(list(tmp_path.glob("cache/**/*.nbi"))) == 2


def test_a_damaged_file_is_compiled_again(tmp_path):
    answer(tmp_path)
    for suffix in ("nbi", "nbc"):
        (path,) = tmp_path.glob(f"cache/**/*.{suffix}")
        path.write_bytes(path.read_bytes()[:20])
        assert answer(tmp_path) == 42
        assert path.stat().st_size > 20


def test_a_moved_checkout_compiles_nothing(tmp_path):
    for name in ("here", "there"):
        (tmp_path / name).mkdir()
        assert answer(tmp_path / name, TERRAINPROP_CACHE_DIR=str(tmp_path / "cache")) == 42
    assert len(list(tmp_path.glob("cache/**/*.nbc"))) == 1
