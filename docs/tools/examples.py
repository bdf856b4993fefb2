"""The figure of each method's worked example, from the very code on its page."""

import doctest
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr
import yaml
from matplotlib.figure import Figure

from docs.tools.pages import DOCS
from terrainprop import AccuracyWarning, plot_result, simulate, write_map
from terrainprop.plots import style


def _run(page: str) -> dict[str, Any]:
    """An example leaves `result` and `exact`, and may leave `other`."""
    names: dict[str, Any] = {}
    text = (DOCS / "methods" / f"{page}.md").read_text("utf-8")
    for example in doctest.DocTestParser().get_examples(text):
        exec(example.source, names)
    return names


def _curve(result: xr.Dataset, exact: Any) -> tuple[Any, Any, Any, tuple[str, str, str]]:
    """Where, our values, the reference's, and the labels of the three axes."""
    x, rise = result["distance"], result["altitude_m"] - result["transmitter_altitude_m"]
    direct = np.hypot(x.values[:, None], rise.values).ravel()
    if "field" in result:
        scale = direct / float(abs(result["transmitted"]).max())
        labels = "Time after the straight path (ns)", "Field / free-space peak", "Difference"
        return (
            result["time"].values * 1e9,
            result["field"].values[0, 0] * scale,
            exact * scale,
            labels,
        )
    along = "distance" if len(x) > 1 else "height"
    level = 20 * np.log10(abs(exact) * direct**2 / x.values)
    labels = f"{along.capitalize()} (m)", "Field over free space (dB)", "Difference (dB)"
    return result[along].values, result["propagation_factor_db"].values.ravel(), level, labels


def _figure(names: dict[str, Any], reference: str) -> Figure:
    figure, ((both,), (apart,)) = style.panels(2, 1, "", (8, 2), sharex=True, height_ratios=(2, 1))
    results = [names[name] for name in ("result", "other") if name in names]
    x, _, exact, labels = _curve(results[0], names["exact"])
    both.plot(x, exact, color="#CCCCCC", lw=4, label=reference)
    for number, result in enumerate(results):
        scenario, ours = style.scenario_of(result), _curve(result, names["exact"])[1]
        look: dict[str, Any] = {"color": style.method_colour(scenario["method"]), "lw": 1.1}
        look["label"] = scenario["method"]
        if "utd" in scenario["method"]:
            look |= {"label": f"td_utd, {scenario['diffraction']}", "ls": style.DASHES[number]}
        both.plot(x, ours, **look)
        apart.plot(x, ours - exact, **look)
    both.set_ylabel(labels[1])
    apart.set(xlabel=labels[0], ylabel=labels[2])
    if "field" in results[0]:
        apart.set_xlim(2, 9)
    style.shared_legend(figure)
    return figure


def _coverage(path: Path) -> None:
    """The scenario at the top of areas.md, larger and finer."""
    scenario = _scenario_on("areas.md")
    scenario["area"] |= {"radius_m": 12_000, "pixel_m": 90}
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        write_map(simulate(scenario), path)


def _snapshots(path: Path) -> None:
    text = (DOCS / "recipes.md").read_text("utf-8").rpartition("```yaml")[2].partition("```")[0]
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        style.save(plot_result(simulate(yaml.safe_load(text)), "snapshots"), path)


def _scenario_on(page: str) -> dict[str, Any]:
    text = (DOCS / page).read_text("utf-8").partition("```yaml")[2].partition("```")[0]
    return dict(yaml.safe_load(text))


def _routes(folder: Path) -> None:
    """Those of the tutorial and of real_world.md."""
    table = (DOCS / "tutorial.md").read_text("utf-8").partition("```csv\n")[2].partition("```")[0]
    with (
        TemporaryDirectory() as name,
        warnings.catch_warnings(action="ignore", category=AccuracyWarning),
    ):
        (route := Path(name, "route.csv")).write_text(table)
        tutorial = simulate(_scenario_on("tutorial.md") | {"terrain": {"file": route}})
        style.save(plot_result(tutorial), folder / "tutorial.png")
        style.save(
            plot_result(simulate(_scenario_on("real_world.md")), "slopes"), folder / "slopes.png"
        )


def _links(folder: Path) -> None:
    """The hop of links.md, and sensors strewn over the sample."""
    style.save(plot_result(simulate(_scenario_on("links.md"))), folder / "link.png")
    random = np.random.default_rng(1)
    sensors = random.uniform((36.535, -84.31), (36.605, -84.18), (24, 2))
    gateways = [(36.5858, -84.2667), (36.5883, -84.2167), (36.55, -84.24)]
    scenario: dict[str, Any] = {"terrain": {"sample": "jacksboro"}, "frequency_hz": 868e6}
    with (
        TemporaryDirectory() as name,
        warnings.catch_warnings(action="ignore", category=AccuracyWarning),
    ):
        for key, noun, places, height_m in (
            ("transmitter", "Gateway", gateways, 15),
            ("receivers", "Sensor", sensors.tolist(), 1.5),
        ):
            rows = (f"{noun} {n},{lat:.5f},{lon:.5f}\n" for n, (lat, lon) in enumerate(places, 1))
            (file := Path(name, f"{key}.csv")).write_text("name,lat,lon\n" + "".join(rows))
            radio = {"power_dbm": 14, "sensitivity_dbm": -125}
            scenario[key] = {"file": file, "height_m": height_m, **radio}
        write_map(simulate(scenario | {"choose": 2}), folder / "network.png")


def draw_all(folder: Path) -> None:
    _links(folder)
    _routes(folder)
    _snapshots(folder / "snapshots.png")
    _coverage(folder / "coverage.png")
    for page in ("mfie", "efie", "inverse_transform", "marching", "parabolic", "rays"):
        figure = _figure(_run(page), "efie_ift" if page == "rays" else "exact")
        style.save(figure, folder / f"example_{page}.png")
