"""One link on one page: its profile, its budget and its caveats. It is a figure, or HTML."""

import base64
import html
import io
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from terrainprop import maps
from terrainprop.arrays import LIGHT_SPEED
from terrainprop.errors import InputError
from terrainprop.graphics import plain, save, use_fallback_fonts, wrapped
from terrainprop.maps import captions
from terrainprop.maps.network.figure import legible, network_figure
from terrainprop.maps.network.sheet import NetworkSheet
from terrainprop.plots.path import Sight, draw_sight
from terrainprop.plots.style import Look
from terrainprop.results.link_tables import Table, link_tables, link_verdict
from terrainprop.runtime.files import write_text

_A4_INCHES = (8.27, 11.69)
_BORDER, _GUTTER, _LINE, _PROFILE = 0.5, 0.3, 0.175, 2.8  # inches
_CELL, _UNIT = 0.72, 0.72
_GASES_FROM_HZ, _RAIN_FROM_HZ = 10e9, 5e9


def is_one_link(result: xr.Dataset) -> bool:
    """With its profile, which a selection from a network lacks."""
    return maps.is_network(result) and "terrain_distance_m" in result


def _remarks(link: NetworkSheet) -> dict[str, list[str]]:
    hz, result = link.scenario["frequency_hz"], link.dataset
    has_fading = not np.isnan(link.values("availability_percent")).all()
    has_gases = "gas_loss_db" in result or link.scenario["method"] == "p452"
    is_left_out = {
        "absorption by gases": hz >= _GASES_FROM_HZ and not has_gases,
        "rain": hz >= _RAIN_FROM_HZ and not has_fading,
        "fading from hour to hour": not (has_fading or "statistics" in link.scenario),
        "wet snow; fading within a wide channel": has_fading,
        "interference": True,
    }
    omissions = captions.omissions(link, *(text for text, out in is_left_out.items() if out))
    remarks = {"Warnings": captions.warnings(link), "Limits": omissions}
    return {k: v for k, v in (remarks | {"Notes": link.lines("notes")}).items() if v}


def _draw_profile(figure: Figure, link: NetworkSheet, box: tuple[float, ...], columns: int) -> None:
    """`box` is the axes' left, bottom, width and height, in inches."""
    result, (width, height) = link.dataset, figure.get_size_inches()
    axes = figure.add_axes((box[0] / width, box[1] / height, box[2] / width, box[3] / height))
    ends_m = result["site_altitude_m"].item(), result["point_altitude_m"].item()
    wavelength_m = LIGHT_SPEED / link.scenario["frequency_hz"]
    names = legible(link.sites.names, "Site") + legible(link.points.names, "Point")
    ends = f"site: {plain(names[0], 22)}", f"point: {plain(names[1], 22)}"
    draw_sight(axes, result, Sight(result["path_length_m"].item(), ends_m, wavelength_m), ends)
    axes.tick_params(labelsize="small")
    at = 0.5, (box[1] - 0.45) / height
    look: Look = {
        "loc": "upper center",
        "bbox_to_anchor": at,
        "frameon": False,
        "fontsize": "small",
    }
    figure.legend(*axes.get_legend_handles_labels(), ncols=columns, **look)


def _draw_table(figure: Figure, table: Table, left: float, right: float, top: float) -> float:
    """Places are in inches from the bottom left. Return the table's bottom."""
    inches = figure.dpi_scale_trans

    def write(y: float, label: str, cells: list[str], unit: str, is_bold: bool) -> None:
        look: Look = {"transform": inches, "size": 8.5, "weight": "bold" if is_bold else "normal"}
        figure.text(left, y, label, **look)
        for number, cell in enumerate(reversed(cells)):
            figure.text(right - _UNIT - number * _CELL, y, cell, ha="right", **look)
        figure.text(right - _UNIT + 0.06, y, unit, transform=inches, size=8.5)

    write(y := top - _LINE, table.title, list(table.columns), "", True)
    rule = Line2D((left, right), (y - 0.05,) * 2, color="0.3", lw=0.7, transform=inches)
    figure.add_artist(rule)
    for number, row in enumerate(table.rows, 1):
        write(y - 0.03 - number * _LINE, *row)
    return y - _LINE * (len(table.rows) + 1)


def link_figure(result: xr.Dataset) -> Figure:
    """A4, or longer if its remarks need it."""
    link, tables = NetworkSheet(result), link_tables(result)
    remarks = [
        (line, line is heading)
        for heading, texts in _remarks(link).items()
        for line in (heading, *(line for text in texts for line in wrapped(text, 128, 6)))
    ]
    columns = [t for t in tables if t.title in ("Path", "Antennas", "Losses")], tables[3:]
    if not columns[1]:
        columns = tables[:2], tables[2:]
    tables_inches = max(sum(_LINE * (len(table.rows) + 2) for table in own) for own in columns)
    needs = 2 * _BORDER + 2.0 + _PROFILE + tables_inches + 0.16 * len(remarks)
    width, height = _A4_INCHES[0], max(_A4_INCHES[1], needs)
    figure, y = Figure((width, height)), height - _BORDER

    def write(y: float, text: str, size: float, weight: str = "normal") -> None:
        figure.text(_BORDER, y, text, size=size, weight=weight, transform=figure.dpi_scale_trans)

    names = legible(link.sites.names, "Site") + legible(link.points.names, "Point")
    write(y - 0.2, " to ".join(plain(name, 28) for name in names), 14, "bold")
    write(y - 0.43, plain(link.conditions, 100), 10)
    write(y - 0.64, "".join(link_verdict(result)), 10, "bold")
    y -= 1.05 + _PROFILE
    _draw_profile(figure, link, (_BORDER + 0.6, y, width - 2 * _BORDER - 0.7, _PROFILE), 3)
    y, wide = y - 1.05, (width - 2 * _BORDER - _GUTTER) / 2
    for number, own in enumerate(columns):
        left, top = _BORDER + number * (wide + _GUTTER), y
        for table in own:
            top = _draw_table(figure, table, left, left + wide, top)
    for number, (line, is_heading) in enumerate(remarks, 1):
        write(y - tables_inches - 0.16 * number, line, 8, "bold" if is_heading else "normal")
    use_fallback_fonts(figure)
    return figure


def _picture(link: NetworkSheet, width: float, columns: int) -> str:
    """The profile, as the address of an image."""
    below = 0.6 + 0.2 * -(-6 // columns)
    figure, stream = Figure((width, 3.3 + below)), io.BytesIO()
    _draw_profile(figure, link, (0.75, below, width - 0.95, 2.8), columns)
    use_fallback_fonts(figure)
    figure.savefig(stream, format="png", dpi=200)
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()


def _tagged(tag: str, text: str, more: str = "") -> str:
    return f"<{tag}{more}>{html.escape(text)}</{tag}>"


def _html_table(table: Table) -> str:
    heads = (_tagged("th", text, ' scope="col"') for text in table.columns or [""])
    lines = [f"<table><thead><tr>{_tagged('th', table.title)}{''.join(heads)}<td></td></thead>"]
    for row in table.rows:
        lines.append('<tr class="total">' if row.is_total else "<tr>")
        lines.append(_tagged("th", row.label, ' scope="row"'))
        lines += (_tagged("td", text) for text in (*row.cells, row.unit))
    return "\n".join([*lines, "</table>"])


def _write_html(result: xr.Dataset, path: Path) -> None:
    link = NetworkSheet(result)
    page = Template((files(__package__) / "link.html").read_text("utf-8")).substitute(
        title=html.escape(link.title),
        conditions=html.escape(link.conditions),
        verdict=html.escape("".join(link_verdict(result))),
        wide=_picture(link, 9.0, 3),
        narrow=_picture(link, 4.4, 1),
        tables="\n".join(map(_html_table, link_tables(result))),
        remarks="\n".join(
            f'<section class="{heading.lower()}">{_tagged("h2", heading)}'
            f"{''.join(_tagged('p', text) for text in texts)}</section>"
            for heading, texts in _remarks(link).items()
        ),
    )
    write_text(path, page)


def _shows_page(result: xr.Dataset, kind: str) -> bool:
    """Whether this kind of picture is the page of one link, or else the map."""
    if kind not in ("auto", "link", "map"):
        raise InputError(f"kind: {kind!r} is not one of link, map, slopes.")
    if kind == "link" and not is_one_link(result):
        raise InputError("kind: `link` needs the result of one link. Run that link alone.")
    return kind != "map" and is_one_link(result)


def draw_links(result: xr.Dataset, kind: str = "auto") -> Figure:
    return (
        link_figure(result) if _shows_page(result, kind) else network_figure(NetworkSheet(result))
    )


def write_links(result: xr.Dataset, path: Path, kind: str = "auto") -> None:
    """The page of one link, or the map of a network, in the format that the suffix names."""
    suffix = path.suffix.lower()
    if not _shows_page(result, kind) or suffix not in (".png", ".pdf", ".svg", ".html"):
        maps.write_map(result, path)
    elif suffix == ".html":
        _write_html(result, path)
    else:
        save(link_figure(result), path)
