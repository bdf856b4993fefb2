"""What was written against the first release keeps working, and gives the same numbers.

tests/workflow/test_embedding.py runs a folder that its `terrainprop init` made.
"""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from terrainprop.cli import main

RELEASED = Path(__file__).with_name("released")


def test_a_program_of_the_first_release(tmp_path):
    # Its example of a refusal has since become a feature.
    program = (RELEASED / "program_1.py").read_text()
    refused = '{"method": "efie", "ground": "sea"}'
    assert program.count(refused) == 1
    (tmp_path / "program.py").write_text(program.replace(refused, '{"diffraction": "double"}'))
    command = [sys.executable, "program.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    found = json.loads((tmp_path / "found.json").read_text())
    expected = json.loads((RELEASED / "program_1.json").read_text())
    marching = "td_mfie", "td_efie", "td_mfie_fft", "td_efie_fft", "marching auto", "marching fast"
    for name in ("mfie_ift", *marching):  # that release's were up to 0.05 dB from its best pulse
        assert found.pop(name) == pytest.approx(expected["efie_ift"], abs=0.005)
        del expected[name]
    for water in ("ground sea", "ground fresh_water"):  # that release left out their relaxation
        assert found.pop(water) == pytest.approx(expected.pop(water), abs=0.02)
    beam = "pattern 2"  # its near field now counts as error, so its mesh is refined
    assert found.pop(beam) == pytest.approx(expected.pop(beam), abs=0.001)
    assert found == pytest.approx(expected, rel=1e-9)


def choices(node, path=()):
    """Every key of a schema, and every name that a key may have as its value."""
    if isinstance(node, dict):
        yield from ((*path, key) for key in node.get("properties", ()))
        yield from ((*path, value) for value in node.get("enum", ()))
        for key, part in node.items():
            inner = key in ("properties", "$defs")
            for name, child in part.items() if inner else [(None, part)]:
                yield from choices(child, (name,) if key == "properties" else path)
    elif isinstance(node, list):
        for part in node:
            yield from choices(part, path)


def test_the_schema_still_has_every_key_and_value(capsys):
    assert main(["schema"]) == 0
    now = set(choices(json.loads(capsys.readouterr().out)))
    released = set(choices(json.loads((RELEASED / "project_1/config/schema.json").read_text())))
    assert len(released) > 100
    assert released <= now
