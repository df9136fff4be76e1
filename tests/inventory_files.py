"""Invented fields in the layouts of gridded inventories. Each writer gives the kg that it wrote, summed by itself."""

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from support import regular_areas

STEP = 30
LAT, LON = np.arange(-90 + STEP / 2, 90, STEP), np.arange(-180 + STEP / 2, 180, STEP)
AREA = regular_areas(STEP)
FEBRUARY = pd.date_range("2019-02-01", "2019-02-28")
DAY = 86400
DIMS = ("time", "lat", "lon")


def flux(steps, seed=0, scale=1e-11):
    """kg/m2/s, in about half of the cells."""
    rng, shape = np.random.default_rng(seed), (steps, len(LAT), len(LON))
    return ((rng.random(shape) < 0.5) * rng.uniform(0.5, 2, shape) * scale).astype(np.float32)


def dataset(variables, times, **attrs):
    coordinates = {"lat": ("lat", LAT, {"units": "degrees_north"}), "lon": ("lon", LON, {"units": "degrees_east"})}
    return xr.Dataset(variables, coordinates | ({} if times is None else {"time": times}), attrs)


def write_qfed(names=("co", "no"), days=FEBRUARY, version=2):
    """Gives kg by species, as (day, biome, lat, lon), with the biomes in the order tf, xf, sv, gl."""
    kg = {}
    for seed, name in enumerate(names):
        values = flux(4 * len(days), seed).reshape(len(days), 4, *AREA.shape)
        if name == "no":
            values = values / 16  # fires emit far less of it than of CO
        kg[name] = values * AREA * DAY
        title = f"{name.upper()} Biomass Emissions" if version == 2 else f"Biomass burning emissions of {name.upper()}"
        attrs = {"units": "kg s-1 m-2", "long_name": title}
        for day, biomes in zip(days, values, strict=True):
            suffixes = ("", "_tf", "_xf", "_sv", "_gl")
            fields = zip(suffixes, [biomes.sum(axis=0), *biomes], strict=True)
            variables = {f"biomass{suffix}": (DIMS, field[None], attrs) for suffix, field in fields}
            stem = f"qfed2.emis_{name}.061" if version == 2 else f"qfed_emis_x12y6_{name}.v3_2_2"
            dataset(variables, [day + pd.Timedelta(hours=12)]).to_netcdf(f"{stem}.{day:%Y%m%d}.nc4", engine="scipy")
    return kg


def gfas(names=("crfire", "cofire", "noxfire")):
    """A February as the data store's NetCDF has it, stamped at each day's end, and the kg of each variable."""
    values = {name: flux(28, seed, 1e-9 if name == "crfire" else 1e-11) for seed, name in enumerate(names)}
    variables = {name: (DIMS, field, {"units": "kg m**-2 s**-1"}) for name, field in values.items()}
    found = dataset(variables, FEBRUARY + pd.Timedelta(days=1))
    found = found.assign_coords(lon=found.lon % 360).sortby("lon").sortby("lat", ascending=False)
    found = found.rename(time="valid_time", lat="latitude", lon="longitude")
    return found, {name: field * AREA * DAY for name, field in values.items()}


def write_gfas_grib(path, names=("crfire", "cofire"), edition=1):
    """With ecCodes, as means over steps 0 to 24. Gives the kg of each parameter by day."""
    import pyproj  # noqa: F401 (it must be loaded before ecCodes)

    eccodes = pytest.importorskip("eccodes")
    found, kg = gfas(names)
    grid = {"Ni": len(LON), "Nj": len(LAT), "iDirectionIncrementInDegrees": STEP, "jDirectionIncrementInDegrees": STEP}
    for end, index in (("First", 0), ("Last", -1)):
        grid[f"latitudeOf{end}GridPointInDegrees"] = float(found.latitude[index])
        grid[f"longitudeOf{end}GridPointInDegrees"] = float(found.longitude[index])
    numbers = {"crfire": 210100, "cofire": 210081, "noxfire": 210085}
    with path.open("wb") as file:
        for name in names:
            message = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
            keys = grid | {"paramId": numbers[name], "stepType": "avg", "stepRange": "0-24", "bitsPerValue": 24}
            for key, value in keys.items():
                eccodes.codes_set(message, key, value)
            for index, day in enumerate(FEBRUARY):
                eccodes.codes_set(message, "dataDate", int(f"{day:%Y%m%d}"))
                eccodes.codes_set(message, "dataTime", 0)
                eccodes.codes_set_values(message, found[name].to_numpy()[index].astype(float).ravel())
                eccodes.codes_write(message, file)
            eccodes.codes_release(message)
    return kg


def write_gfed5_species(names=("DM", "C", "CO", "NOx", "PM2.5", "NMOC_g", "Higher_Alkanes")):
    grams = {name: flux(12, seed, 1e13 if name in ("DM", "C") else 1e11) for seed, name in enumerate(names)}
    variables = {name: (DIMS, field, {"units": f"g {name} per month"}) for name, field in grams.items()}
    dataset(variables, pd.date_range("2019-01", periods=12, freq="MS")).to_netcdf("GFED5.1_monthly_2019.nc")
    return {name: field.astype(float) / 1000 for name, field in grams.items()}


def write_bb4cmip(name, units="kg m-2 s-1"):
    """December 1900 to February 1901, stamped in mid-month, with NaN for no fire."""
    edges = pd.date_range("1900-12", periods=4, freq="MS")
    values = flux(3)
    found = dataset({name: (DIMS, np.where(values > 0, values, np.nan), {"units": units})}, edges[:3].shift(15, "D"))
    found["time_bnds"] = ("time", "bound"), np.stack([edges[:3], edges[1:]], axis=1)
    found.time.attrs["bounds"] = "time_bnds"
    found.time.encoding["units"] = "days since 1750-01-01"
    found.attrs = {"source_id": "DRES-CMIP-BB4CMIP7-2-0", "frequency": "mon", "variable_id": name}
    found = found.rename(lat="latitude", lon="longitude")
    found.to_netcdf(f"{name}_input4MIPs_emissions_CMIP_DRES-CMIP-BB4CMIP7-2-0_gn_190012-190102.nc")
    return values * AREA * np.array([31, 31, 28])[:, None, None] * DAY


def write_finn_grid(name, grams_per_mole, mapping=None, published=True):
    kg = flux(28, len(name), scale=1e-12).astype(float) * AREA * DAY
    molecules = kg * 1000 / grams_per_mole * 6.02214076e23 / (AREA * 1e4) / DAY
    attrs = {"units": "molecules/cm^2/s", "map": mapping or f"{name}->{name}"}
    found = dataset({f"fire_modisviirs_{name}" if published else "fire": (DIMS, molecules, attrs)}, FEBRUARY)
    found.to_netcdf(f"emissions-finnv2.5modvrs_{name}_bb_surface_daily_20190201-20190228_0.1x0.1.nc")
    return kg


def write_gfed4(path, days=None, months=(1, 2), seed=0):
    """Gives CO by month, south to north, and the daily and diurnal shares."""
    rng, area, co = np.random.default_rng(seed), regular_areas(10), []
    with h5py.File(path, "w") as file:
        file["lon"], file["lat"] = np.meshgrid(np.arange(-175, 180, 10.0), np.arange(85, -90, -10.0))
        file["ancill/grid_cell_area"], file["ancill/basis_regions"] = area, np.tile(np.arange(36) % 15, (18, 1))
        for month in months:
            group, total = file.create_group(f"emissions/{month:02d}"), rng.random(area.shape) / 1000
            group.create_dataset("DM", data=total, compression="gzip").attrs["units"] = np.bytes_("kg DM / m^2 / month")
            parts = rng.dirichlet(np.ones(6), area.shape)
            for index, kind in enumerate(["SAVA", "BORF", "TEMF", "DEFO", "PEAT", "AGRI"]):
                group[f"partitioning/DM_{kind}"] = parts[..., index]
            co.append((total * area * (parts @ [63, 127, 88, 93, 210, 102]) / 1000)[::-1])
            daily, diurnal = (np.moveaxis(rng.dirichlet(np.ones(n), area.shape), 2, 0) for n in (days or 1, 8))
            daily[:, 0, 0] = 0
            for day in range(days or 0):
                group[f"daily_fraction/day_{day + 1}"] = daily[day]
            for step in range(8 if days else 0):
                group[f"diurnal_cycle/UTC_{3 * step}-{3 * step + 3}h"] = diurnal[step]
    return np.array(co), daily[:, ::-1], diurnal[:, ::-1]
