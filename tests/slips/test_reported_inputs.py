"""Inputs modelled on public bug reports, run through the command. Each folder of reported/ has
link.yaml, which the user wrote; right.yaml, if there is a right answer; and expect.yaml:

    same             link.yaml gives the result of right.yaml, within `tolerance_db`
    refused          it exits with status 2, and the error holds one of `words`
    same_or_refused  either
    warned           it runs, with a warning that holds one, or rightly with a note that does
    flagged          the right result, or a warning or an error that holds one
"""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml

from terrainprop import open_result
from terrainprop.cli import main

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("reported/*/expect.yaml"))


def result_of(scenario):
    status = main(["run", str(scenario), "-o", "result.nc", "--threads", "1", "--quiet"])
    assert status in (0, 2)
    return None if status else open_result("result.nc")


def agree(result, right, tolerance_db):
    return all(
        name in result
        and result[name].shape == right[name].shape
        and np.allclose(result[name], right[name], rtol=0, atol=tolerance_db, equal_nan=True)
        for name in ("path_loss_db", "measured_path_loss_db")
        if name in right
    )


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_the_input_is_read_rightly_or_its_fault_is_named(folder, capsys):
    spec = yaml.safe_load((folder / "expect.yaml").read_text(encoding="utf-8"))
    result = result_of(folder / "link.yaml")
    said = capsys.readouterr().err.replace(str(folder.resolve()), "")
    for path in folder.rglob("*.*"):  # a file's name must not pass for a cause
        said = said.replace(path.name, "")

    def says(kind):
        text = " ".join(line for line in said.lower().splitlines() if line.startswith(kind))
        return any(re.search(f"(?<![a-z]){re.escape(str(w))}", text) for w in spec.get("words", []))

    if result is None:
        assert spec["expect"] not in ("same", "warned"), said
        assert says("error:"), said
        return
    same = (folder / "right.yaml").exists() and agree(
        result, result_of(folder / "right.yaml"), spec.get("tolerance_db", 0.05)
    )
    handled = {
        "same": same,
        "same_or_refused": same,
        "refused": False,
        "warned": says("warning:") or (same and says("note:")),
        "flagged": same or says("warning:"),
    }
    assert handled[spec["expect"]], said
