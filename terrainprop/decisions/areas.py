"""From the maps of an area's sites to talk-out and talk-in coverage, servers and interference."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrainprop.areas.combining import common_description, inherited
from terrainprop.areas.disc import Disc
from terrainprop.areas.grid import Grid
from terrainprop.decisions.budget import (
    MEDIAN_PERCENT,
    Radio,
    budget,
    has_signal,
    interference,
    radio_warnings,
    require_a_deviation,
    require_enough_sites,
)
from terrainprop.networks.coverage import Coverage
from terrainprop.results.dataset import Entries
from terrainprop.scenario import Scenario
from terrainprop.scenario.area import USUAL_THRESHOLD_DB
from terrainprop.store.records import Record
from terrainprop.variables import PIXELS, described

Layers = dict[str, NDArray[Any]]

_LOSS = "path_loss_db"
_MARGINS = ("two_way_margin_db", "margin_db", "return_margin_db")


def require_decidable(coverage: Coverage) -> None:
    """Before anything is solved."""
    require_a_deviation(coverage.scenario)
    require_enough_sites(coverage.scenario, len(coverage.discs))


def _asks_for_a_budget(scenario: Scenario) -> bool:
    area, site = scenario.area, scenario.transmitter
    assert area
    keys = area.power_dbm, area.losses_db, area.sensitivity_dbm, scenario.reliability_percent
    return any(key is not None for key in (*keys, site.losses_db, site.sensitivity_dbm))


def _radios(disc: Disc) -> tuple[Radio, Radio]:
    site, area = disc.scenario.transmitter, disc.area
    level_dbm = area.threshold_dbm if area.sensitivity_dbm is None else area.sensitivity_dbm
    gain_dbi = disc.inputs.transmitter_gain_dbi(disc.scenario)
    own = np.array([site.power_dbm, gain_dbi, site.losses_db or 0, site.sensitivity_dbm], float)
    theirs = np.array([area.power_dbm, area.gain_dbi or 0, area.losses_db or 0, level_dbm], float)
    return Radio(*own), Radio(*theirs)


def _layers(disc: Disc, record: Record) -> Layers:
    """A site's own, with its budget. Without powers, the margin is to the threshold of loss."""
    layers = {name: each.values for name, each in record.variables.items() if each.dims == PIXELS}
    del layers["latitude"], layers["longitude"]
    site, point = _radios(disc)
    terms = layers[_LOSS], layers.get("sigma_db"), layers.get("flag")
    found = budget(site, point, *terms, disc.scenario.reliability_percent)
    if disc.area.threshold_db or "served" not in found:
        back = {name: found[name] for name in ("return_received_power_dbm",) if name in found}
        gains_db, limit_db = site.gain_dbi + point.gain_dbi, disc.area.threshold_db
        site = site._replace(power_dbm=(limit_db or USUAL_THRESHOLD_DB) - gains_db)
        found = (
            budget(
                site, point._replace(sensitivity_dbm=0.0), *terms, disc.scenario.reliability_percent
            )
            | back
        )
        del found["received_power_dbm"]
    if {"margin_db", "return_margin_db"} <= found.keys():
        found["two_way_margin_db"] = np.minimum(found["margin_db"], found["return_margin_db"])
    return layers | found


def _finished(disc: Disc, record: Record, layers: Layers, about: dict[str, Any]) -> Record:
    """On the grid of `record`, with the area that is served."""
    is_inside, served = ~np.isnan(layers[_LOSS]), layers["served"]
    totals = {
        "covered_area_km2": served.sum() * disc.area.pixel_m**2 / 1e6,
        "covered_percent": 100 * served.sum() / is_inside.sum(),
    }
    layers = layers | {"served": np.where(is_inside, served, np.nan)}
    if "service_probability" in layers:
        layers["service_probability"] = np.where(is_inside, layers["service_probability"], np.nan)
    if percent := disc.scenario.reliability_percent:
        about["description"] += f"; reliability {percent:g} %"
    grid = Grid(disc.centre, *(record.variables[axis].values for axis in "xy"))
    return grid.record(layers | totals, about.pop("sites"), about)


def _deciding(layers: Layers) -> str:
    return next(name for name in _MARGINS if name in layers)


def _of_the_budget(coverage: Coverage, layers: Layers) -> tuple[dict[str, Any], list[str]]:
    """The attributes that say what covers a pixel, and warnings."""
    scenario, area = coverage.scenario, coverage.discs[0].area
    sites, points = zip(*map(_radios, coverage.discs), strict=True)
    base = Radio(*np.array(sites).T)._replace(power_dbm=np.nan)  # a map has checked the power
    mobile = points[0]._replace(sensitivity_dbm=np.array(area.sensitivity_dbm, float))
    warnings = radio_warnings("transmitter", base) + radio_warnings("area", mobile)
    if area.power_dbm is None and not np.isnan(base.sensitivity_dbm).all():
        warnings.append("`transmitter.sensitivity_dbm` enters no margin: give `area.power_dbm`.")
    about = {
        "deciding_margin": _deciding(layers),
        "reliability_percent": scenario.reliability_percent or MEDIAN_PERCENT,
    }
    return about, warnings


def _site_rows(coverage: Coverage) -> list[tuple[str, float, float]]:
    return [(disc.scenario.transmitter.name or "", *disc.site) for disc in coverage.discs]


def _of_one_site(coverage: Coverage, record: Record) -> Record:
    layers = _layers(coverage.discs[0], record)
    about, warnings = _of_the_budget(coverage, layers)
    about["warnings"] = "\n".join([*record.attrs["warnings"].splitlines(), *warnings])
    about["sites"] = _site_rows(coverage)
    return _finished(coverage.discs[0], record, layers, record.attrs | about)


def _levels_db(coverage: Coverage, loss_db: NDArray[Any]) -> NDArray[Any]:
    """As [site, y, x]. Unless every site has a power, all are taken to have the same."""
    sites = Radio(*np.array([_radios(disc)[0] for disc in coverage.discs]).T[..., None, None])
    power_dbm = 0.0 if np.isnan(sites.power_dbm).any() else sites.power_dbm
    return np.asarray(power_dbm + sites.gain_dbi - sites.losses_db - loss_db)


def _about_several(coverage: Coverage, records: Sequence[Record], layers: Layers) -> dict[str, Any]:
    rows, abouts = _site_rows(coverage), [record.attrs for record in records]
    of_budget, warnings = _of_the_budget(coverage, layers)
    count = coverage.scenario.choose
    maps = [(row[0], about) for row, about in zip(rows, abouts, strict=True)]
    about = abouts[0] | dict(inherited(maps, *coverage.found.warnings, *warnings))
    about |= of_budget if any(_asks_for_a_budget(disc.scenario) for disc in coverage.discs) else {}
    return about | {
        "kind": "best_server",
        "description": common_description(abouts) + (f"; {count} sites chosen" if count else ""),
        "scenario": coverage.scenario.model_dump_json(exclude_none=True),
        "notes": "\n".join([*coverage.found.notes, *str(about["notes"]).splitlines()]),
        "radials": sum(each["radials"] for each in abouts),
        "solve_seconds": sum(each["solve_seconds"] for each in abouts),
        "sites": rows,
    }


def _of_several(coverage: Coverage, records: Sequence[Record]) -> Record:
    """Each pixel has the values of the strongest site in use that serves it; or if none does, of
    the strongest that it hears."""
    own = [_layers(disc, record) for disc, record in zip(coverage.discs, records, strict=True)]
    names = [name for name in own[0] if all(name in each for each in own)]
    loss_db, served = (np.array([each[name] for each in own]) for name in (_LOSS, "served"))
    is_heard = np.array([has_signal(each[_LOSS], each.get("flag")) for each in own])
    level_db, in_use, chosen = _levels_db(coverage, loss_db), np.ones(len(own), bool), None
    if count := coverage.scenario.choose:
        from terrainprop.decisions.choice import choose_sites  # the optimiser is slow to load

        margin_db = np.array([each[_deciding(each)].ravel() for each in own])
        chosen = choose_sites(
            served.reshape(len(own), -1), margin_db, count, coverage.found.warnings
        )
        in_use = chosen
    rank = np.nan_to_num(level_db).clip(-1e3, 1e3) + 1e4 * is_heard + 1e5 * served
    best = np.where(in_use[:, None, None], rank, -np.inf).argmax(axis=0)[None]
    layers = {n: np.take_along_axis(np.array([each[n] for each in own]), best, 0)[0] for n in names}
    is_inside = ~np.isnan(layers[_LOSS])
    layers["best_server"] = np.where(np.take_along_axis(is_heard, best, 0), best, np.nan)[0]
    layers["server_count"] = np.where(is_inside, served[in_use].sum(axis=0), np.nan)
    layers |= interference(level_db, is_heard, chosen) if len(own) > 1 else {}
    record = _finished(
        coverage.discs[0], records[0], layers, _about_several(coverage, records, layers)
    )
    by_site: Entries = {"site_path_loss_db": (("site", *PIXELS), loss_db)}
    by_site |= {} if chosen is None else {"chosen": (("site",), chosen)}
    record.variables.update({name: described(name, *entry) for name, entry in by_site.items()})
    return record


def decide(coverage: Coverage, records: Sequence[Record]) -> Record:
    """`records` are the maps of its sites. This solves nothing."""
    if coverage.scenario.transmitter.file:
        return _of_several(coverage, records)
    return (
        _of_one_site(coverage, records[0]) if _asks_for_a_budget(coverage.scenario) else records[0]
    )
