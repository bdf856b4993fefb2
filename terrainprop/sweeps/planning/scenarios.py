"""From a position in a study to its scenario."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from terrainprop.scenario import Scenario
from terrainprop.scenario.keys import with_value
from terrainprop.scenario.loading import validate

Settings = Mapping[int, dict[str, object]]

_LARGE = ("terrain", "receivers")  # they may hold thousands of numbers


class Scenarios:
    """`axes[a][i]` holds the keys that index i along axis a sets in `base`."""

    def __init__(self, base: dict[str, object], folder: Path, axes: Sequence[Settings]) -> None:
        self._base, self._folder, self._axes = base, folder, axes
        self._named: list[Path] = []
        heads = [{key.partition(".")[0] for row in axis.values() for key in row} for axis in axes]
        self._touching = {
            section: [number for number, own in enumerate(heads) if section in own]
            for section in _LARGE
        }
        self._validated: dict[tuple[object, ...], object] = {}

    def take_named(self) -> list[Path]:
        """The paths that scenarios have named since the last call, as they were written."""
        named, self._named = self._named, []
        return named

    def at(self, position: Sequence[int]) -> Scenario:
        """A large section is validated once for all the cases that have it in common."""
        places = {s: (s, *(position[a] for a in axes)) for s, axes in self._touching.items()}
        known = {s: self._validated[p] for s, p in places.items() if p in self._validated}
        chosen: dict[str, object] = {}
        for axis, index in zip(self._axes, position, strict=True):
            chosen |= axis[index]
        content = self._base | known
        for key in sorted(chosen):  # a mapping before the keys inside it
            if key.partition(".")[0] not in known:
                content = with_value(content, key, chosen[key])
        scenario = validate(Scenario, content, self._folder, self._named)
        for section, place in places.items():
            self._validated[place] = getattr(scenario, section)
        return scenario
