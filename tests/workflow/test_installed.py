"""The workflow runs from an installed package, outside the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest
import xarray as xr
from projects import PULSE_STUDY, REPOSITORY, Project

SHIPPED = (
    "terrainprop",
    "workflow",
    "profiles",
    "config",
    "Snakefile",
    "pyproject.toml",
    "README.md",
)


def call(*command, folder=None):
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def distribution(kind, source):
    source.mkdir()
    for name in SHIPPED:
        copy = shutil.copytree if (REPOSITORY / name).is_dir() else shutil.copy
        copy(REPOSITORY / name, source / name)
    if kind == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", source)
        return next(source.glob("dist/*.whl"))
    identity = "-c", "user.name=test", "-c", "user.email=test@example.org"
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "Test"]):
        call("git", *arguments, folder=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_init_then_snakemake(kind, finished, tmp_path):
    home = tmp_path / "environment"
    venv.create(home)
    python, (packages,) = home / "bin/python", home.glob("lib/*/site-packages")
    # The dependencies are borrowed, to spare a download. This does not bring the checkout along.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = "--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"
    call(
        python,
        "-m",
        "pip",
        "install",
        *offline,
        distribution(kind, tmp_path / "source"),
        folder=home,
    )
    shutil.rmtree(tmp_path / "source")
    installed = sorted(packages.rglob("*"))
    call("chmod", "-R", "a-w", packages)
    try:
        call(home / "bin/terrainprop", "init", tmp_path / "study")
        where = call(python, "-c", "import terrainprop; print(terrainprop.__file__)", folder=home)
        assert where.startswith(str(packages))
        project = Project(tmp_path / "study", None, python)
        project.environment["TERRAINPROP_CACHE_DIR"] = str(tmp_path / "cache")
        assert project.planned()["draw_masts"] == 1
        project.studies = {"pulse": PULSE_STUDY}
        project.run()
        xr.testing.assert_equal(project.numbers("pulse"), finished.numbers("pulse"))
        assert sorted(packages.rglob("*")) == installed  # root could write, but nothing tried
    finally:
        call("chmod", "-R", "u+w", packages)
