"""From solved links to a result over sites and points."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from terrainprop._version import __version__
from terrainprop.areas.radials import CAUSE, ERROR, LOSS
from terrainprop.arrays import Floats
from terrainprop.mechanisms.levels import Levels
from terrainprop.mechanisms.table import adjusted
from terrainprop.methods.contract import as_db
from terrainprop.methods.traits import traits_of
from terrainprop.networks.ends import End
from terrainprop.networks.network import Network
from terrainprop.networks.solving import FREE_SPACE, Solved
from terrainprop.results import trust
from terrainprop.results.dataset import MISAIMED_DB, Entries, path_entries
from terrainprop.store.records import FORMAT_VERSION, Record
from terrainprop.variables import LINKS, described

_NUMBERS = re.compile(r"[-\d.,]+")


def levels_of_links(solved: Sequence[Solved]) -> Levels:
    """Before the `Pointwise` mechanisms. The geometry is among the outputs."""
    columns: dict[str, Floats] = {}
    for names in dict.fromkeys(each.names for each in solved):
        where = [at for at, each in enumerate(solved) if each.names == names]
        for name, values in zip(
            names, np.array([solved[at].values for at in where]).T, strict=True
        ):
            columns.setdefault(name, np.full(len(solved), np.nan))[where] = values
    cause = np.nan_to_num(columns.pop(CAUSE)).astype(int) if CAUSE in columns else None
    loss_db, free_db, error = columns.pop(LOSS), columns.pop(FREE_SPACE), columns.pop(ERROR, None)
    return Levels(loss_db, free_db, error, cause, None, columns)


def _ends(network: Network, kind: str, ends: Sequence[End]) -> Entries:
    specs, vertical = [end.spec for end in ends], network.scenario.polarization == "vertical"
    columns: dict[str, Any] = {
        "latitude_deg": [spec.site[0] for spec in specs],
        "longitude_deg": [spec.site[1] for spec in specs],
        "power_dbm": [spec.power_dbm for spec in specs],
        "gain_dbi": [network.inputs.gain_dbi(spec, vertical) for spec in specs],
        "losses_db": [spec.losses_db or 0.0 for spec in specs],
        "sensitivity_dbm": [spec.sensitivity_dbm for spec in specs],
    }
    return {f"{kind}_name": ((kind,), [end.name for end in ends])} | {
        f"{kind}_{name}": ((kind,), np.array(values, float)) for name, values in columns.items()
    }


def _summed_up(network: Network, by_link: Iterable[tuple[str, ...]]) -> list[str]:
    """One line of each kind, with the first link that has it: links differ only in the numbers."""
    first: dict[str, tuple[int, str]] = {}
    counts, is_alike = Counter[str](), dict[str, bool]()
    for at, lines in enumerate(by_link):
        for kind, line in {_NUMBERS.sub("", line): line for line in lines}.items():
            counts[kind] += 1
            is_alike[kind] = (
                is_alike.get(kind, True) and first.setdefault(kind, (at, line))[1] == line
            )
    said = []
    for kind, (at, line) in first.items():
        more = f" and {counts[kind] - 1:,} more" * (counts[kind] > 1)
        is_general = is_alike[kind] and counts[kind] == len(network.pairs)
        said.append(line if is_general else f"{network.name_of(network.pairs[at])}{more}: {line}")
    return said


def _misaimed(network: Network, pattern_db: Floats) -> list[str]:
    """Of a network whose every link is off the beams."""
    if pattern_db.min() <= MISAIMED_DB:
        return []
    ends = [end.spec for end in (*network.sites, *network.points)]
    cure = "Give both ends `aim: true`, or their own bearings and tilts."
    if all(end.aim or end.pattern == "isotropic" for end in ends) and any(end.aim for end in ends):
        cure = "They point at each other, but the path goes over the ground between them."
    return [
        f"The antennas' patterns cost {'at least ' * (len(pattern_db) > 1)}{pattern_db.min():.0f} "
        f"dB (see `pattern_loss_db`). {cure}"
    ]


def _attributes(
    network: Network, solved: Sequence[Solved], levels: Levels, warnings: list[str]
) -> dict[str, Any]:
    scenario, inputs, runs = network.scenario, network.inputs, [each.run for each in solved]
    notes = [*network.found.notes, *_summed_up(network, (each.notes for each in solved))]
    notes += [*levels.notes, *(note for air in scenario.airs for note in inputs.air(air)[1])]
    warnings = [
        *network.found.warnings,
        *inputs.air_warnings(scenario),
        *_summed_up(network, (each.warnings for each in solved)),
        *warnings,
        *levels.warnings,
        *_misaimed(network, levels.outputs["pattern_loss_db"]),
    ]
    return {
        "format_version": FORMAT_VERSION,
        "terrainprop_version": __version__,
        "kind": "link" if network.is_link else "network",
        "scenario": scenario.model_dump_json(exclude_none=True),
        "method": ", ".join(dict.fromkeys(n for run in runs for n in run.method.split(", "))),
        "segments": max(run.segments for run in runs),
        "solve_seconds": sum(run.seconds for run in runs),
        "currents_seconds": 0.0,
        "threads": runs[0].threads,
        "hardware": runs[0].hardware,
        "notes": "\n".join(dict.fromkeys(notes)),
        "warnings": "\n".join(dict.fromkeys(warnings)),
    }


def assemble(network: Network, solved: Sequence[Solved]) -> Record:
    """`solved` is in the order of the network's `pairs`."""
    scenario, shape = network.scenario, network.length_m.shape
    levels = adjusted(scenario, levels_of_links(solved))
    found: dict[str, Any] = {
        LOSS: levels.loss_db,
        FREE_SPACE: levels.free_space_db,
        "propagation_factor_db": levels.free_space_db - levels.loss_db,
        **levels.outputs,
    }
    if (error := levels.relative_error) is not None:
        found["error_db"] = as_db(error)
    if (flag := trust.flags(error, levels.cause, scenario.tolerance_db)) is not None:
        found["flag"] = flag
    entries = _ends(network, "site", network.sites) | _ends(network, "point", network.points)
    for name, values in found.items():
        table, kind = values.reshape(shape), name.partition("_")[0]
        own = {"site": table[:, 0], "point": table[0]}
        entries[name] = ((kind,), own[kind]) if kind in own else (LINKS, table)
    if len(solved) == 1:
        highest_m = float(found["point_altitude_m"][0])
        entries |= solved[0].series or path_entries(network.link((0, 0)).problem, highest_m)
    cure = traits_of(scenario.method).below_the_floor
    warnings = trust.flag_warnings(flag, scenario.tolerance_db, error is not None, cure, "links")
    variables = {name: described(name, *entry) for name, entry in entries.items()}
    return Record(variables, _attributes(network, solved, levels, warnings))
