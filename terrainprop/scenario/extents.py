"""What a route, links, an area and a drive test each need of a scenario."""

from terrainprop.scenario.antennas import (
    OF_A_DRIVE_TEST,
    OF_AN_AREA,
    Transmitter,
)
from terrainprop.scenario.area import Area
from terrainprop.scenario.availability import RAIN_HZ
from terrainprop.scenario.fields import DECISIONS, Fields
from terrainprop.scenario.methods import key_rules, method_names
from terrainprop.scenario.terrain import NEEDS_ENDS


def methods_for(pulse: bool, option: str | None = None) -> str:
    methods = {name: key_rules(name) for name in method_names() if name != "auto"}
    suited = (n for n, m in methods.items() if m.takes(pulse) and option in (None, *m.reads))
    return ", ".join(suited)


def _check_drive_test(scenario: Fields) -> None:
    terrain, transmitter = scenario.terrain, scenario.transmitter
    if transmitter.position is None and transmitter.latitude_deg is None:
        raise ValueError(
            "transmitter.position: a drive test needs one, as [latitude, longitude]. For "
            "measurements along a route, give receivers instead"
        )
    if not (terrain.dem or terrain.sample) or terrain.start:
        raise ValueError("terrain: a drive test needs `dem`, with no start and no end")
    of_links = {key: getattr(scenario, key) for key in DECISIONS}
    of_links |= {f"transmitter.{k}": getattr(transmitter, k) for k in ("aim", "sensitivity_dbm")}
    for key in (key for key, value in of_links.items() if value is not None):
        raise ValueError(f"{key}: it applies to links, and this is a drive test. Remove it")
    assert scenario.measurements
    if scenario.measurements.distance_unit:
        raise ValueError("measurements.distance_unit: a drive test goes by position. Remove it")
    if transmitter.mechanical_tilt_deg and transmitter.pattern == "isotropic":
        raise ValueError("transmitter.mechanical_tilt_deg: it needs a vertical `pattern` to tilt")
    if not scenario.pulse and "area" not in key_rules(scenario.method).reads:
        raise ValueError(
            f"method: {scenario.method} cannot predict a drive test. Use one of "
            + methods_for(False, "area")
        )


def _check_links(scenario: Fields) -> None:
    terrain = scenario.terrain
    if not (terrain.dem or terrain.sample) or terrain.start:
        raise ValueError("terrain: ends given by position need `dem`, with no start and no end")
    if not scenario.transmitter.is_placed:
        raise ValueError(
            "transmitter.position: the receivers have positions, so it needs one too, as "
            "[latitude, longitude]. Or give `transmitter.file`"
        )
    if scenario.pulse:
        raise ValueError(
            "pulse: a link has a continuous wave. Give frequency_hz; or for a pulse, make a route "
            "with `terrain.start`, `terrain.end` and `receivers.distance_m`"
        )
    if scenario.availability and not RAIN_HZ[0] <= (scenario.frequency_hz or 1e9) <= RAIN_HZ[1]:
        raise ValueError("availability: ITU-R P.530 and P.838 hold from 1 to 100 GHz. Remove it")
    if scenario.measurements:
        raise ValueError(
            "measurements: a drive test takes its positions from the log. Remove `receivers`"
        )


def check_extent(scenario: Fields) -> None:
    """A scenario is a route, links, an area or a drive test, and has the keys of only one."""
    if scenario.is_drive_test:
        _check_drive_test(scenario)
        return
    for key in OF_A_DRIVE_TEST if scenario.measurements and scenario.receivers else ():
        if getattr(scenario.measurements, key) is not None:
            raise ValueError(
                f"measurements.{key}: it is for a drive test, with no receivers. Remove it"
            )
    terrain, transmitter, area = scenario.terrain, scenario.transmitter, scenario.area
    if (scenario.receivers is None) == (area is None):
        raise ValueError("give exactly one of receivers (along a route) and area (a map)")
    if scenario.points:
        _check_links(scenario)
        return
    taken = ("reliability_percent", "choose") if area else ()
    for key in (
        key for key in DECISIONS if getattr(scenario, key) is not None and key not in taken
    ):
        raise ValueError(f"{key}: it applies to links, whose ends have positions. Remove it")
    if area is None:
        cuts = {
            "transmitter": transmitter.azimuth_pattern,
            "receivers": scenario.grid.azimuth_pattern,
        }
        for name in (name for name, cut in cuts.items() if cut):
            if not (scenario.terrain_scatter and (terrain.dem or terrain.sample)):
                raise ValueError(
                    f"{name}.azimuth_pattern: it applies to an area, or to `terrain_scatter` on an "
                    "elevation model, and this route has neither. Remove it"
                )
        keys = [f"transmitter.{key}" for key in OF_AN_AREA if getattr(transmitter, key) is not None]
        for key in keys:
            raise ValueError(
                f"{key}: it applies to an area, or to a link to `receivers.position`, and this is "
                "a route. Remove it"
            )
        if terrain.dem and not terrain.start:
            raise ValueError(f"terrain: {NEEDS_ENDS}")
        return
    if not (terrain.dem or terrain.sample) or terrain.start:
        raise ValueError("terrain: an area needs `dem`, with no start and no end")
    if transmitter.aim:
        raise ValueError("transmitter.aim: an area has no other end. Give `bearing_deg` instead")
    if scenario.choose and not transmitter.file:
        raise ValueError("choose: it needs sites to choose from. Give `transmitter.file`")
    if not transmitter.is_placed:
        raise ValueError("transmitter.position: an area needs it, as [latitude, longitude]")
    if scenario.measurements:
        raise ValueError(
            "measurements: they are compared along a route, or as a drive test, which has no area. "
            "Remove them, or area"
        )
    if scenario.pulse:
        raise ValueError("area: a map is of a continuous wave. Give frequency_hz, not pulse")
    if not transmitter.file:  # whose rows are checked as they are read
        _check_site(area, transmitter)


def _check_site(area: Area, transmitter: Transmitter) -> None:
    if area.sensitivity_dbm is not None and transmitter.power_dbm is None:
        raise ValueError("area.sensitivity_dbm: it needs transmitter.power_dbm")
    if area.power_dbm is not None and transmitter.sensitivity_dbm is None:
        raise ValueError("area.power_dbm: it needs transmitter.sensitivity_dbm, for the way back")
    if area.threshold_dbm is not None and transmitter.power_dbm is None:
        raise ValueError("area.threshold_dbm: it needs transmitter.power_dbm. Or use threshold_db")
    if transmitter.mechanical_tilt_deg and transmitter.pattern == "isotropic":
        raise ValueError("transmitter.mechanical_tilt_deg: it needs a vertical `pattern` to tilt")
