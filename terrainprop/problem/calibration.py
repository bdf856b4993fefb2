"""A calibration's file."""

from pathlib import Path

import yaml

from terrainprop.errors import InputError
from terrainprop.runtime.files import write_text
from terrainprop.scenario import Scenario
from terrainprop.scenario.calibration import FORMAT_VERSION, Calibration, CalibrationFile
from terrainprop.scenario.documents import read_yaml
from terrainprop.scenario.loading import validate

_HEADING = """\
# A calibration by terrainprop. Apply it with `calibration: {file: ...}`. It adds to the loss
#   offset + slope * log10(distance / 1 km) + (weight - 1) * loss beyond free space + cover.
# `uncertainty` is at 95 %, and `validation` is on stretches that were left out of the fit.
"""


def read_calibration(path: Path) -> Calibration:
    content = read_yaml(path)
    version = content.get("format_version")
    if not isinstance(version, int):
        raise InputError(
            f"{path}: it has no `format_version`, so it is no calibration. `terrainprop calibrate` "
            "writes one."
        )
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: its format, {version}, is too new. Upgrade terrainprop.")
    try:
        return validate(Calibration, content)
    except InputError as error:
        lines = (f"{path}: {line}" for line in str(error).splitlines())
        raise InputError("\n".join(lines)) from None


def with_its_terms(scenario: Scenario) -> Scenario:
    """With the content of the calibration's file in place of its name, so that a result says what
    was applied."""
    if not isinstance(spec := scenario.calibration, CalibrationFile):
        return scenario
    return scenario.model_copy(update={"calibration": read_calibration(spec.file)})


def _on_one_line(value: object) -> str:
    return yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=999)[1:-2]


def write_calibration(calibration: Calibration, path: str | Path) -> None:
    """Write a calibration as YAML, for a scenario's `calibration.file`.

    >>> import terrainprop
    >>> terrainprop.write_calibration(terrainprop.Calibration(offset_db=3), "calibration.yaml")
    """
    content = calibration.model_dump(mode="json", exclude_none=True)
    for part in (content, content.get("uncertainty", {})):
        if not part.get("cover_db"):
            part.pop("cover_db", None)
    if calibration.band_hz:
        content["band_hz"] = [f"{hz / 1e6:.12g} MHz" for hz in calibration.band_hz]
    lines = (f"{key}: {_on_one_line(value)}\n" for key, value in content.items())
    write_text(Path(path), _HEADING + "".join(lines))
