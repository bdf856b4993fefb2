"""Table 1 of the thesis: its run times beside ours."""

from terrainprop.plots.sweep import Sweep
from terrainprop.runtime.files import write_text
from terrainprop.sweeps.gathering.tables import write_csv

_THESIS_HARDWARE = "Intel Core i7-3770 at 3.4 GHz"
_THESIS_TIMES = {
    "efie_ift": "7 min",
    "td_efie": "19 h",
    "mfie_ift": "5 min",
    "td_mfie": "14 h",
    "td_mfie_fft": "30 to 60 min",
}
_HEADER = ("method", "thesis_time", "seconds", "segments", "threads", "hardware")


def draw(sweep: Sweep) -> None:
    rows = []
    for method in sweep.names("method"):
        about = sweep.case({"method": method}).attrs
        seconds = float(f"{about['solve_seconds']:.3g}")
        ours = seconds, int(about["segments"]), int(about["threads"]), about["hardware"]
        rows.append((method, _THESIS_TIMES.get(method, "not given"), *ours))
    write_csv(sweep.folder / "table_1.csv", _HEADER, rows)
    lines = [
        "# Table 1: run times",
        "",
        "| Method | Thesis | terrainprop (s) | Segments | Threads | Hardware |",
        "|---|---|--:|--:|--:|---|",
        *("| " + " | ".join(map(str, row)) + " |" for row in rows),
        "",
        f"The thesis ran C on an {_THESIS_HARDWARE}. Our times cover the currents and all the",
        "receivers, without imports and compilation. No other local job ran beside them.",
    ]
    write_text(sweep.folder / "table_1.md", "\n".join(lines) + "\n")
