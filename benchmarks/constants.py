"""Fit the four empirical constants to a study of measured links, and score each path with the
constants of all the others:  python -m benchmarks.constants results/scores"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import minimize

from terrainprop.arrays import Floats
from terrainprop.mechanisms.terrain_scatter import BELOW_THE_EDGE_DB
from terrainprop.mechanisms.variability import Deviations, sigma_db
from terrainprop.plots.scores import SPLIT_HZ

_TRIED_DB = np.arange(15.0, 40.1, 0.5)


def _links(folder: Path) -> tuple[pd.DataFrame, Floats]:
    """Each measured value, and `hybrid`'s error in it as [link, constant tried]."""
    links = pd.read_csv(folder / "predictions.csv").query("method == 'hybrid' and not lower_bound")
    links = links[links["frequency_hz"] < SPLIT_HZ].reset_index(drop=True)
    with xr.open_dataset(folder / "sweep.nc") as sweep:
        own = sweep.sel({"method": "hybrid", "case": links["case"].to_numpy()}).load()
    receivers = [dim for dim in own["path_loss_db"].dims if dim != "case"]
    total, slopes = (
        10 ** (-own[f"{name}_loss_db"] / 10) for name in ("physical", "terrain_scatter")
    )
    scale = xr.DataArray(10 ** ((BELOW_THE_EDGE_DB - _TRIED_DB) / 10), dims="tried")
    change_db = -10 * np.log10(1 + slopes * (scale - 1) / total)
    loss_db = (own["path_loss_db"] + (1 - own["p1812_weight"]) * change_db).median(receivers)
    links["excess_db"] = (own["path_loss_db"] - own["free_space_loss_db"]).median(receivers)
    links["exposure"] = own["unknown_cover"].median(receivers).fillna(0)
    measured_db = links["measured_loss_db"].to_numpy()[:, None]
    return links, loss_db.transpose("case", "tried").to_numpy() - measured_db


def _sigma_db(links: pd.DataFrame, constants: Floats) -> Floats:
    columns = (links[name].to_numpy() for name in ("frequency_hz", "excess_db", "exposure"))
    return sigma_db(Deviations(*constants), *columns)


def _fit(links: pd.DataFrame, errors_db: Floats) -> tuple[int, Floats]:
    """By least squares, then by the greatest likelihood of normal errors."""
    best = int((errors_db**2).sum(axis=0).argmin())

    def cost(constants: Floats) -> float:
        sigma = _sigma_db(links, constants)
        return float((np.log(sigma) + (errors_db[:, best] / sigma) ** 2 / 2).sum())

    return best, np.abs(minimize(cost, [5.0, 0.5, 0.5]).x)


def main(folder: Path) -> None:
    links, errors_db = _links(folder)
    best, constants = _fit(links, errors_db)
    print(f"Below the edge: {_TRIED_DB[best]} dB.", Deviations(*constants.round(2).tolist()))
    links["square"] = links["within_sigma"] = np.nan
    for rows in links.groupby(["group", "path"]).indices.values():
        others = np.delete(np.arange(len(links)), rows)
        best, constants = _fit(links.iloc[others], errors_db[others])
        error_db = errors_db[rows, best]
        links.loc[rows, "square"] = error_db**2
        links.loc[rows, "within_sigma"] = 1.0 * (
            abs(error_db) < _sigma_db(links.iloc[rows], constants)
        )
    every = pd.concat([links, links.assign(group="all")])
    table = every.groupby(["land_cover", "group"])[["square", "within_sigma"]].mean()
    print(table.assign(rms_error_db=table.pop("square") ** 0.5).round(2))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
