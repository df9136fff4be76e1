"""Invented fields with round totals, spread evenly over a 10 degree globe, for tests of how a field is read."""

import shlex

import numpy as np
import pandas as pd
import xarray as xr

import gridemis
from support import regular_areas, tool

LAT, LON = np.arange(-85.0, 90, 10), np.arange(-175.0, 180, 10)
AREA = regular_areas(10)
GRID = {"lat": ("lat", LAT, {"units": "degrees_north"}), "lon": ("lon", LON, {"units": "degrees_east"})}
NORTH = (LAT[:, None] > 0) * np.ones(36)
A_TENTH_IS_CO = [{"table": {"CO": 100}}]


def months(count, first="2020-01"):
    return pd.date_range(first, periods=count, freq="MS")


def days(first, last):
    return pd.date_range(first, last)


def even(times, units="kg", attributes=None, **tg):
    """Each variable holds that many Tg in each step; a rate per second does so in each day."""
    per_kg = 1 / AREA if "m-2" in units else 1e-9 if units.startswith("Tg") else 1
    per_kg = per_kg / 86400 if "s-1" in units else per_kg
    variables = {}
    for name, total in tg.items():
        values = np.ones((len(times), *AREA.shape)) * np.reshape(total, (-1, 1, 1)) * 1e9 / AREA.size * per_kg
        variables[name] = ("time", "lat", "lon"), values, {"units": units, **(attributes or {})}
    dataset = xr.Dataset(variables, {"time": times, **GRID})
    dataset.time.encoding = {"units": "days since 2000-01-01", "dtype": "f8", "calendar": "standard"}
    return dataset


def values_at(times, values, name="factor"):
    """A field without units that has one value at each time."""
    field = np.ones((len(times), *AREA.shape)) * np.reshape(values, (-1, 1, 1))
    return even(times).assign({name: (("time", "lat", "lon"), field, {"units": "1"})})


def saved(values, name="region", grid=GRID, **attributes):
    xr.Dataset({name: (("lat", "lon"), values, attributes)}, grid).to_netcdf("field.nc")
    return "field.nc"


def bounded(dataset, **step):
    """With bounds that run from each stamp for a month, or for another step."""
    starts = dataset.indexes["time"]
    stops = starts + pd.DateOffset(**(step or {"months": 1}))
    dataset = dataset.assign(time_bnds=(("time", "nv"), np.stack([starts, stops], axis=1)))
    dataset.time.attrs["bounds"] = "time_bnds"
    return dataset


def through(dataset, command, made="dm.nc"):
    """The file that a command of cdo or nco makes of a dataset."""
    dataset.to_netcdf("before.nc")
    tool(*shlex.split(command), "before.nc", made)
    return made


def read(source="dm.nc", recipe=None, dry_run=False, **input_keys):
    """Run a recipe in which a tenth of the dry matter becomes CO. A dataset is saved first."""
    if isinstance(source, xr.Dataset):
        source.to_netcdf("dm.nc")
        source = "dm.nc"
    keys = {"input": {"path": source, **input_keys}, "factors": A_TENTH_IS_CO} | (recipe or {})
    return gridemis.run(keys, force=True, dry_run=dry_run)


def said(summary):
    return " ".join(summary.warnings)


def check(summary, words):
    """The warnings hold these words, or without words there are none."""
    assert words in said(summary) if words else summary.warnings == [], summary.warnings
