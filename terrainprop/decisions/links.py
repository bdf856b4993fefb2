"""From the losses of a network to its margins, its choice of sites and its interference."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrainprop.decisions.availability import availability
from terrainprop.decisions.budget import (
    Radio,
    budget,
    has_signal,
    interference,
    radio_warnings,
    require_a_deviation,
    require_enough_sites,
)
from terrainprop.errors import InputError
from terrainprop.networks.link import is_the_same_all_round
from terrainprop.networks.network import Network
from terrainprop.problem.scatter import gas_db_per_km
from terrainprop.results.dataset import Entries
from terrainprop.scenario import Scenario
from terrainprop.scenario.air import TROPOSCATTER_HZ
from terrainprop.store.records import Record
from terrainprop.variables import LINKS, described

Values = Mapping[str, NDArray[Any]]


def require_a_margin(network: Network, key: str) -> None:
    ends = network.sites, network.points
    sends = [any(end.spec.power_dbm is not None for end in own) for own in ends]
    receives = [any(end.spec.sensitivity_dbm is not None for end in own) for own in ends]
    if not ((sends[0] and receives[1]) or (sends[1] and receives[0])):
        raise InputError(
            f"{key}: it needs a margin. Give `power_dbm` at one end and `sensitivity_dbm` at the "
            "other."
        )


def require_decidable(network: Network) -> None:
    """Before anything is solved."""
    scenario = network.scenario
    require_a_deviation(scenario)
    for key in (key for key in ("choose", "availability") if getattr(scenario, key)):
        require_a_margin(network, key)
    require_enough_sites(scenario, len(network.sites))


def _radios(values: Values) -> tuple[Radio, Radio]:
    site = Radio(*(values[f"site_{name}"][:, None] for name in Radio._fields))
    return site, Radio(*(values[f"point_{name}"] for name in Radio._fields))


def _doubts(scenario: Scenario, values: Values) -> list[str]:
    """Of terms that are likely slips, or that enter no margin."""
    found = []
    for kind, other, key in (("site", "point", "transmitter"), ("point", "site", "receivers")):
        level = values[f"{kind}_sensitivity_dbm"]
        found += radio_warnings(key, Radio(*(values[f"{kind}_{name}"] for name in Radio._fields)))
        if np.isfinite(level).any() and np.isnan(values[f"{other}_power_dbm"]).all():
            found.append(f"`{key}.sensitivity_dbm` enters no margin: the other end has no power.")
    if "served" not in values:
        asks = scenario.reliability_percent is not None
        return found + ["`reliability_percent` changes nothing: there is no margin."] * asks
    if len(unknown := np.argwhere(np.isnan(_least_margin_db(values)))):
        site, point = values["site_name"][unknown[0, 0]], values["point_name"][unknown[0, 1]]
        found.append(
            f"{len(unknown):,} link(s), such as {site} to {point}, lack a power or a sensitivity. "
            "They have no margin, and count as not served."
        )
    return found


def _unabsorbed(scenario: Scenario, values: Values) -> list[str]:
    """A warning, if gases would take a decibel of a margin and the loss is without them."""
    hz, km = scenario.frequency_hz or 0.0, values["path_length_m"].max() / 1000
    if "served" not in values or "gas_loss_db" in values or scenario.method == "p452":
        return []
    start = "The margins leave out absorption by gases"
    if hz > TROPOSCATTER_HZ[1]:
        return [f"{start}, which reaches 15 dB/km near 60 GHz. Add it to `losses_db`."]
    if (loss_db := gas_db_per_km(hz) * km) < 1:
        return []
    return [f"{start}, up to {loss_db:.1f} dB here. Add it to `losses_db`."]


def _least_margin_db(values: Values) -> NDArray[np.float64]:
    return np.asarray(
        np.fmin(values.get("margin_db", np.nan), values.get("return_margin_db", np.nan))
    )


def _service(scenario: Scenario, values: Values, warnings: list[str]) -> Entries:
    """By the sites in use: those that are chosen, or else all."""
    served, entries = values["served"], Entries()
    if scenario.choose:
        from terrainprop.decisions.choice import choose_sites  # the optimiser is slow to load

        chosen = choose_sites(served, _least_margin_db(values), scenario.choose, warnings)
        entries["chosen"] = ("site",), chosen
        served = served & chosen[:, None]
    best = np.where(served, _least_margin_db(values), -np.inf).argmax(axis=0)
    return entries | {
        "server": (("point",), np.where(served.any(axis=0), best, np.nan)),
        "server_count": (("point",), served.sum(axis=0).astype(np.int32)),
        "served_percent": ((), 100 * served.any(axis=0).mean()),
    }


def _interference(network: Network, values: Values, notes: list[str]) -> Entries:
    site, loss_db = _radios(values)[0], values["path_loss_db"]
    specs = (end.spec for end in (*network.sites, *network.points) if end.spec.bearing_deg is None)
    if not all(is_the_same_all_round(spec, network.scenario, network.inputs) for spec in specs):
        notes.append(
            "There is no `c_over_i_db`, since antennas turn to each link. It needs each "
            "directional antenna's own `bearing_deg`, and no `aim`."
        )
        return {}
    is_unknown = np.isnan(site.power_dbm)
    if is_unknown.any() and not is_unknown.all():
        notes.append("In `c_over_i_db`, a site with no power is silent.")
    level_db = (
        (0.0 if is_unknown.all() else site.power_dbm) + site.gain_dbi - site.losses_db - loss_db
    )
    found = interference(level_db, has_signal(level_db, values.get("flag")), values.get("chosen"))
    return {name: (("point",), each) for name, each in found.items()}


def decide(network: Network, record: Record) -> Record:
    """With every decision that the scenario asks for. It solves nothing."""
    scenario, notes = network.scenario, record.attrs["notes"].splitlines()
    warnings = record.attrs["warnings"].splitlines()
    values = {name: variable.values for name, variable in record.variables.items()}
    site, point = _radios(values)
    terms = values["path_loss_db"], values.get("sigma_db"), values.get("flag")
    by_link = budget(site, point, *terms, scenario.reliability_percent)
    values |= by_link
    entries: Entries = {name: (LINKS, each) for name, each in by_link.items()}
    entries |= _service(scenario, values, warnings) if "served" in values else {}
    values |= {name: each for name, (_, each) in entries.items()}
    entries |= _interference(network, values, notes) if len(network.sites) > 1 else {}
    warnings += _doubts(scenario, values)
    warnings += _unabsorbed(scenario, values)
    if scenario.availability:
        fading, more_notes, more_warnings = availability(scenario, values, _least_margin_db(values))
        entries |= {name: (LINKS, each) for name, each in fading.items()}
        notes, warnings = notes + more_notes, warnings + more_warnings
    return Record(
        record.variables | {name: described(name, *entry) for name, entry in entries.items()},
        record.attrs | {"notes": "\n".join(notes), "warnings": "\n".join(warnings)},
    )
