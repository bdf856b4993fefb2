"""`run` draws a route, warns of a Touchstone file's steps, and prints in any code page."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from cases import C, link

from terrainprop.cli import main

FLAT = link([[0, 0], [90, 0]], 9, 90, 2)


def command(content, *arguments):
    Path("link.yaml").write_text(json.dumps(content))
    return main(["run", "link.yaml", "--threads", "1", "-q", *arguments])


def test_a_route_as_a_figure():
    assert command(FLAT | {"frequency_hz": 1e9, "method": "utd"}, "-o", "a.png", "-o", "a.SVG") == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in Path("a.SVG").read_text()


def test_the_count_that_a_warning_gives_holds_the_delay(capsys):
    content = FLAT | {"pulse": {"start_hz": 1e9, "stop_hz": 3e9}, "method": "td_utd"}
    assert command(content, "-o", "a.s2p") == 0
    count = re.search(r"aliased.*`pulse.count` of (\d+)", capsys.readouterr().err)[1]
    assert command(content, "-o", "a.s2p", f"--set=pulse.count={count}") == 0
    assert "aliased" not in capsys.readouterr().err
    hz, real, imaginary = np.loadtxt("a.s2p", comments=("!", "#"), usecols=(0, 3, 4)).T
    phase = np.unwrap(np.angle(real + 1j * imaginary))
    assert -np.polyfit(hz, phase, 1)[0] / (2 * np.pi) == pytest.approx(
        np.hypot(90, 7) / C, rel=0.01
    )


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_any_code_page_can_be_printed_in(encoding, monkeypatch):
    def printed(*arguments):
        monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
        assert main(arguments) == 0
        return stream.buffer.getvalue().decode(encoding)

    table = printed("methods")
    assert "mfie" in table
    assert "\\u" not in table
    assert json.loads(printed("schema"))["title"] == "terrainprop"
