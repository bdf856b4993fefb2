"""See what the store holds, and drop what no study uses."""

import contextlib
import csv
import shutil
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.scenario.documents import read_yaml
from terrainprop.store.packs import DamagedError, RecordStore
from terrainprop.sweeps.layout import RESULTS, Layout
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.sweeps.running.recovery import no_run_in


def _size(count: float) -> str:
    return f"{count / 1e9:.2f} GB" if count >= 1e9 else f"{count / 1e6:.1f} MB"


class Store:
    """The store of the project in `folder`, and the studies that use it.

    A study uses the cases of its latest plans, finished or not, until its name is taken out of its
    config file. One that has no such file uses them for as long as its results are there.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._layout = folder, Layout(folder / RESULTS)
        if not self._layout.cache.is_dir():
            raise InputError(f"{self._layout.cache}: there is no store. Give a study's folder.")
        self._stores = {
            "cases": RecordStore(self._layout.cases),
            "currents": RecordStore(self._layout.currents),
        }
        self._uses: dict[str, set[str]] = {}
        self._gone: list[Path] = []
        for plans in sorted(self._layout.cache.glob("studies/*")):
            found = list(self._plans(plans))
            if any(self._is_listed(plan) for plan in found):
                self._uses[plans.name] = {n for p in found for n in (*p.cases, *p.currents)}
            else:
                self._gone.append(plans)
        self._used = set[str]().union(*self._uses.values())

    @staticmethod
    def _plans(folder: Path) -> Iterator[Plan]:
        for path in folder.glob("*.npz"):
            with contextlib.suppress(InputError):
                yield Plan.load(path)

    def _is_listed(self, plan: Plan) -> bool:
        config = self._folder / plan.config
        if plan.config and config.is_file():
            return plan.name in map(str, read_yaml(config).get("studies") or ())
        return (self._layout.root / plan.name).is_dir()

    def _leftovers(self) -> list[Path]:
        """Damaged packs, what killed runs left, and single files that no cases.csv names."""
        layout, named = self._layout, set()
        singles = [path for s in self._stores.values() for path in s.folder.glob("*.nc")]
        for table in layout.root.glob("*/cases.csv") if singles else ():
            with table.open(encoding="utf-8", errors="replace", newline="") as stream:
                named |= {Path(row.get("result") or "").name for row in csv.DictReader(stream)}
        return [
            *(path for path in singles if path.name not in named),
            *(store.folder / name for store in self._stores.values() for name in store.damaged),
            *layout.root.rglob(".*.partial"),
            *layout.cache.glob("runs/*/*"),
            *layout.root.glob("_logs/batches/*"),
            *(path for plans in self._gone for path in plans.iterdir()),
        ]

    def _row(self, label: str, names: set[str]) -> str:
        cells = []
        for store in self._stores.values():
            sizes = [place.size for name, place in store.places.items() if name in names]
            cells.append(f"{len(sizes):>10,}{_size(sum(sizes)):>11}")
        return f"{label:<24}{''.join(cells)}"

    def bytes_on_disk(self) -> int:
        return sum(path.stat().st_size for path in self._layout.cache.rglob("*") if path.is_file())

    def report(self) -> list[str]:
        held = {name for store in self._stores.values() for name in store.places}
        packs = sum(len(store.packs) for store in self._stores.values())
        leftovers = sum(path.stat().st_size for path in self._leftovers())
        return [
            f"{'Used by':<24}{'Cases':>10}{'':>11}{'Currents':>10}",
            *(self._row(study, names) for study, names in self._uses.items()),
            self._row("no study", held - self._used),
            f"The store takes {_size(self.bytes_on_disk())} in {packs:,} packs; "
            f"{_size(leftovers)} is left over from earlier runs.",
        ]

    def _prune(self, drop_currents: bool) -> None:
        for kind, store in self._stores.items():
            kept = defaultdict(list)
            for name, place in store.places.items():
                if name in self._used and not (drop_currents and kind == "currents"):
                    kept[place.pack].append(name)
            for pack, count in list(store.counts.items()):
                if len(kept[pack]) == count:
                    continue
                with contextlib.suppress(DamagedError):  # the next run solves it again
                    if kept[pack]:  # written before the old pack goes, so a kill loses nothing
                        prefix = pack.rpartition("-")[0] + "-"
                        store.add(prefix, {name: store.read(name) for name in kept[pack]})
                (store.folder / pack).unlink()
        for path in self._leftovers():
            path.unlink(missing_ok=True)
        for folder in (*self._gone, self._layout.cache / "runs"):
            shutil.rmtree(folder, ignore_errors=True)


def prune(folder: Path, drop_currents: bool = False) -> str:
    """Return a line that says how much was freed."""
    Store(folder)  # fails before anything is made in a folder that has no store
    with no_run_in(folder):
        store = Store(folder)
        before = store.bytes_on_disk()
        store._prune(drop_currents)
        return f"Freed {_size(before - store.bytes_on_disk())}."
