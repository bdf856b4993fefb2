"""The dimensions of a study: a swept key, the table of cases, or the draws."""

import difflib
import glob
import itertools
import math
import random
import statistics
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Integers
from terrainprop.errors import InputError
from terrainprop.scenario.keys import PATH_KEYS, dotted_keys, is_dotted_key
from terrainprop.scenario.quantities import in_key_units
from terrainprop.sweeps.planning.measured import Measured, measured_cases
from terrainprop.sweeps.planning.options import Distribution, Draws, Glob, Span, StudyOptions, Table
from terrainprop.sweeps.planning.values import CASE, DRAW, Label, holds, labelled, text_of

MOST_CASES = 100_000
_TEXT_KEYS = (*PATH_KEYS, "sheet", "name", CASE)
_SITE_KEYS = {
    f"transmitter{key}" for key in ("", ".position", ".latitude_deg", ".longitude_deg", ".name")
}


class Axis(NamedTuple):
    """`settings[i]` holds the scenario keys that `labels[i]` stands for."""

    name: str
    labels: list[Label]
    settings: list[dict[str, object]]
    origins: tuple[str, ...] = ()  # where each row of a table was read
    notes: tuple[str, ...] = ()
    measured: tuple[Measured, ...] = ()  # what was measured in each row of a folder of links

    @property
    def keys(self) -> list[str]:
        return sorted({key for setting in self.settings for key in setting})

    def describe(self, index: int) -> str:
        """One of its values, for a message."""
        text = f"{self.name}: {text_of(self.labels[index]):.60}"
        if self.name == DRAW:
            return f"{text} {text_of(self.settings[index]):.200}"
        return f"{text} ({self.origins[index]})" if self.origins else text


def site_axes(axes: list[Axis]) -> list[int]:
    """Which axes of a study of areas go from one site to another."""
    return [n for n, axis in enumerate(axes) if len(axis.labels) > 1 and _SITE_KEYS & {*axis.keys}]


def method_axes(axes: list[Axis]) -> list[int]:
    return [number for number, axis in enumerate(axes) if axis.name == "method"]


def _rounded(value: float) -> float:
    """0.1 + 0.2 is then 0.3, and the last bits, which differ between processors, are gone."""
    return float(f"{value:.12g}")


def _require_few(count: float, what: str) -> None:
    if count > MOST_CASES:
        raise InputError(
            f"{what}: it has {count:,.0f} cases, and the limit is {MOST_CASES:,}. Use fewer "
            "values, or split the study."
        )


def _spanned(key: str, span: Span) -> list[float]:
    width = span.stop - span.start
    count = span.count or math.floor(min(width / (span.step or 1), 1e30) + 1e-9) + 1
    _require_few(count, f"sweep.{key}")
    if span.spacing == "log":
        ratio = span.stop / span.start
        return [_rounded(span.start * ratio ** (n / (count - 1))) for n in range(count)]
    step = span.step or width / (count - 1)
    values = (span.start + n * step for n in range(count))
    return [_rounded(value) if abs(value) > 1e-9 * step else 0.0 for value in values]


def _globbed(key: str, pattern: str, folder: Path) -> list[str]:
    full = str(Path(pattern).expanduser()) if pattern.startswith("~/") else pattern
    found = glob.glob(full, root_dir=folder, recursive=True)  # noqa: PTH207 (skips hidden files)
    found = [name for name in found if key.endswith("dem") or not (folder / name).is_dir()]
    if not found:
        raise InputError(
            f"sweep.{key}: the glob {pattern!r} matches no file in {folder.resolve()}. "
            "Correct the pattern, which is relative to the config file."
        )
    return found


def _swept(key: str, values: Sequence[object] | Span | Glob, folder: Path) -> Axis:
    if isinstance(values, Span):
        values = _spanned(key, values)
    elif isinstance(values, Glob):
        values = _globbed(key, values.glob, folder)
    by_label = labelled(key, values)
    return Axis(key, list(by_label), [{key: value} for value in by_label.values()])


def _drawn(key: str, law: Distribution, draws: Draws) -> list[float]:
    """Each key has a stream of its own, so that adding a key or a draw changes no other."""
    stream = random.Random(f"{draws.seed}:{key}")  # its random() is the same in every Python
    shares = [stream.random() or 0.5 for _ in range(draws.count)]
    if law.normal:
        values = map(statistics.NormalDist(*law.normal).inv_cdf, shares)
        return list(map(_rounded, values))
    low, high = law.uniform or law.log_uniform or (0, 1)
    if law.log_uniform:
        return [_rounded(low * (high / low) ** share) for share in shares]
    return [_rounded(low + (high - low) * share) for share in shares]


def _draws(draws: Draws) -> Axis:
    _require_few(draws.count, "draws.count")
    columns = [_drawn(key, law, draws) for key, law in draws.keys.items()]
    settings = [dict(zip(draws.keys, row, strict=True)) for row in zip(*columns, strict=True)]
    return Axis(DRAW, list(range(draws.count)), settings)


def _column_fault(name: str) -> str:
    if name == CASE or is_dotted_key(name):
        return ""
    close = [key for key in dotted_keys() if key.endswith(f".{name}")]
    close = close or difflib.get_close_matches(name, dotted_keys(), n=1)
    cure = f"Did you mean {' or '.join(close)}?" if close else "Remove it, or correct its name."
    return f"unknown column {name!r}. {cure} A column named `{CASE}` may label the rows."


def _beside_table(key: str, value: object, table: Path, folder: Path) -> object:
    """A path in a table is relative to the table, unless only the config's folder holds it."""
    if key.rpartition(".")[2] not in PATH_KEYS or not isinstance(value, str) or value[:1] == "~":
        return value
    own = table.parent / value
    return value if (folder / value).exists() and not (folder / own).exists() else str(own)


def _in_units(row: dict[str, object], origin: str) -> dict[str, object]:
    try:
        return {key: in_key_units(key, value) for key, value in row.items()}
    except ValueError as error:
        raise InputError(f"{origin}: {error}.") from None


def _table(table: Table, folder: Path) -> Axis:
    notes: list[str] = []
    if isinstance(table, str):
        from terrainprop.readers.tables.cases import read_cases

        path = Path(table).expanduser() if table.startswith("~/") else Path(table)
        rows, origins = read_cases(folder / path, _column_fault, _TEXT_KEYS, notes)
        rows = [{k: _beside_table(k, v, path, folder) for k, v in row.items()} for row in rows]
        rows = [_in_units(row, origin) for row, origin in zip(rows, origins, strict=True)]
        notes = [f"{table}: {note}" for note in dict.fromkeys(notes)]
    else:
        rows, origins = [dict(row) for row in table], []
        for key in sorted({key for row in rows for key in row}):
            if fault := _column_fault(key):
                raise InputError(f"cases: {fault}")
    _require_few(len(rows), "cases")
    labels: list[Label] = list(range(len(rows)))
    if any(CASE in row for row in rows):
        labels = [str(row.pop(CASE, "")) for row in rows]
        seen = {""}
        for number, label in enumerate(map(str, labels)):
            if label in seen:
                where = origins[number] if origins else f"cases[{number}]"
                raise InputError(f"{where}: `{CASE}` is {label!r}. Give each row its own name.")
            seen.add(label)
    return Axis(CASE, labels, rows, tuple(origins), tuple(notes))


def _measured_links(name: str, folder: Path) -> Axis:
    notes: list[str] = []
    cases = measured_cases(folder / Path(name).expanduser(), notes)
    _require_few(len(cases), "measured_links")
    labels, settings, origins, measured = zip(*cases, strict=True)
    return Axis(CASE, [*labels], [*settings], origins, (*dict.fromkeys(notes),), measured)


def _overlap(first: Axis, second: Axis) -> str | None:
    """A key to which both give a value, by its own name or inside a mapping."""
    for outer, inner in itertools.product(first.keys, second.keys):
        rest = inner.removeprefix(f"{outer}.")
        if outer == inner or (
            rest != inner and any(holds(row.get(outer), rest) for row in first.settings)
        ):
            return inner
    return None


def _require_set_once(axes: list[Axis]) -> None:
    def source(axis: Axis) -> str:
        return {CASE: "cases", DRAW: "draws"}.get(axis.name, "sweep")

    for first, second in itertools.permutations(axes, 2):
        if source(first) != source(second) and (key := _overlap(first, second)):
            raise InputError(
                f"{key}: it is set twice, by `{source(first)}` and by `{source(second)}`. "
                "Remove one."
            )


def axes_of(options: StudyOptions, folder: Path) -> list[Axis]:
    """The swept keys in alphabetical order, then the table, then the draws."""
    for key in {CASE, DRAW} & options.sweep.keys():
        raise InputError(f"sweep.{key}: unknown key. Give `{key}s` beside `sweep`, not in it.")
    axes = [_swept(key, options.sweep[key], folder) for key in sorted(options.sweep)]
    axes += [_table(options.cases, folder)] if options.cases is not None else []
    if options.measured_links is not None:
        if options.cases is not None or options.draws:
            raise InputError("measured_links: its links are the cases. Remove `cases` and `draws`.")
        axes += [_measured_links(options.measured_links, folder)]
    axes += [_draws(options.draws)] if options.draws else []
    _require_few(math.prod(len(axis.labels) for axis in axes), "sweep")
    _require_set_once(axes)
    return axes


def _excluded_by(rule: Mapping[str, object], axes: list[Axis]) -> dict[int, set[int]]:
    """For each axis that a rule of `exclude` names, the indices that it matches."""
    matches: dict[int, set[int]] = {}
    for key, wanted in rule.items():
        choices = {text_of(wanted), *map(text_of, wanted if isinstance(wanted, list) else ())}
        for number, axis in enumerate(axes):
            values = axis.labels if key == axis.name else [s.get(key, ()) for s in axis.settings]
            if found := {at for at, value in enumerate(values) if text_of(value) in choices}:
                matches[number] = found & matches.get(number, found)
                break
        else:
            raise InputError(f"exclude: {key}: {text_of(wanted)} is not in the sweep.")
    return matches


def kept_positions(axes: list[Axis], exclude: Sequence[Mapping[str, object]]) -> Integers:
    """As [case, axis], in C order."""
    kept = np.ones([len(axis.labels) for axis in axes], bool)
    for rule in exclude:
        matches = _excluded_by(rule, axes)
        picks = (sorted(matches.get(n, range(size))) for n, size in enumerate(kept.shape))
        kept[np.ix_(*(np.array(pick, int) for pick in picks))] = False
    if not kept.any():
        raise InputError("exclude: it leaves no case. Remove an entry.")
    return np.argwhere(kept)
