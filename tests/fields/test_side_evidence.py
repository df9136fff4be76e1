"""Evidence outside a field's units and stamps draws a warning, and its harmless look-alikes draw none."""

from pathlib import Path

import numpy as np
import pytest

import gridemis
from even_fields import bounded, check, days, even, months, read, through, values_at

TWO = months(2)
FLUX = "kg m-2 s-1"


@pytest.mark.parametrize(
    ("units", "own", "of_file", "words"),
    [
        ("kg", {"comment": "values are per day"}, {}, "comment says 'per day'"),
        ("kg", {"comment": "converted from kg per day"}, {}, ""),
        ("kg", {"comment": "per month, not per day"}, {}, ""),
        ("kg", {}, {"title": "Mean of daily dry matter"}, "title says 'Mean of daily'"),
        ("kg", {"long_name": "monthly total"}, {"title": "Daily mean fires"}, ""),
        ("kg", {"long_name": "fresh biomass burned"}, {}, "'fresh biomass'"),
        ("kg", {"long_name": "available fuel"}, {}, "taken as what burned"),
        ("kg", {"long_name": "available fuel consumed"}, {}, ""),
        ("kg", {"comment": "multiply by 2 to get kg"}, {}, "'multiply by 2'"),
        ("kg", {"comment": "multiply by 1000 to get g"}, {}, ""),
        ("kg", {}, {"scale_factor": 2.0}, "the file's attribute scale_factor"),
        ("kg", {}, {"title": "Biomass burning CO emissions"}, "title speaks of CO"),
        ("kg", {}, {"title": "BC fires, with no emissions from peat"}, ""),
        ("kg", {}, {"title": "Fuel for use with CO emission factors"}, ""),
        ("kg", {}, {"comment": "the satellite passes four times per day"}, ""),
        ("kg", {}, {"substance": "CO"}, "substance speaks of CO"),
        ("kg", {}, {"regrid_method": "conservative"}, "averaged over cells"),
        (FLUX, {}, {"regrid_method": "conservative"}, ""),
        (FLUX, {}, {"regrid_method": "bilinear"}, "interpolated"),
        (FLUX, {"cell_methods": "area: mean where vegetation"}, {}, "where vegetation"),
        (FLUX, {"cell_methods": "area: mean where vegetation over all_area_types"}, {}, ""),
        (FLUX, {}, {"calendar": "360_day"}, "calendar is 360_day"),
        (FLUX, {}, {"calendar": "proleptic_gregorian"}, ""),
        ("kg", {}, {"frequency": "day"}, "its steps are days"),
        ("kg", {"cell_methods": "time: sum"}, {"frequency": "day"}, "its steps are days"),
        ("kg", {"cell_methods": "time: sum (interval: 1 day)"}, {}, "its steps are days"),
        ("kg", {"cell_methods": "time: sum (interval: 1 month)"}, {}, ""),
        (FLUX, {"cell_methods": "time: mean (interval: 1 hour)"}, {}, ""),
        (FLUX, {}, {"time_coverage_resolution": "P1D"}, "its steps are days"),
        (FLUX, {"temporal_resolution": "3-hourly"}, {}, "its steps are hours"),
        (FLUX, {}, {"temporal_resolution": "monthly"}, ""),
        ("kg/day", {"long_name": "daily dry matter burned"}, {}, "and not their sum"),
        ("kg/day", {"long_name": "mean daily dry matter burned"}, {}, ""),
        ("kg/day", {"long_name": "monthly total dry matter"}, {}, "taken as a rate"),
        ("kg/month", {"long_name": "dry matter burned per day"}, {}, "says 'per day'"),
        ("kg/day", {"long_name": "dry matter burned per month"}, {}, "says 'per month'"),
        ("kg/month", {"long_name": "dry matter burned per month"}, {}, ""),
        ("kg/month", {}, {"frequency": "day"}, ""),
        ("kg", {}, {"time_coverage_end": "2020-02-12"}, "end on 2020-02-12"),
        ("kg", {}, {"time_coverage_start": "20200120"}, "start on 2020-01-20"),
        ("kg", {}, {"time_coverage_end": "2020-02-01"}, ""),
        ("kg", {}, {"time_coverage_end": "2020-02-29T23:59:59Z"}, ""),
        ("kg", {}, {"time_coverage_end": "2020-07-12"}, ""),
    ],
)
def test_attributes(units, own, of_file, words):
    even(TWO, units, own, savanna=100).assign_attrs(of_file).to_netcdf("fires.nc")
    check(read("fires.nc", dry_run=True), words)


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [
        ("dm_20200101-20200212.nc", {}, "end on 2020-02-12"),
        ("dm_20200101-20200212.nc", {"time_step": "month"}, ""),
        ("dm_20200101-20200229.nc", {}, ""),
        ("fire_co2.nc", {}, "speaks of CO2"),
        ("fire_co2.nc", {"quantity": "CO"}, "speaks of CO2"),
        ("fire_co.nc", {"quantity": "CO"}, ""),
        ("CO_as_C.nc", {"quantity": "CO"}, "says 'as C'"),
        ("CO_as_C.nc", {"quantity": "CO as C"}, ""),
    ],
)
def test_the_files_name(name, keys, words):
    even(TWO, savanna=100).to_netcdf(name)
    check(read(name, dry_run=True, **keys), words)


@pytest.mark.parametrize(("counts", "words"), [([31, 12], "12 days of the 29"), ([31, 29], "")])
def test_a_count_of_days(counts, words):
    check(read(even(TWO, savanna=100).assign(n_days=("time", counts)), dry_run=True), words)


@pytest.mark.parametrize("command", ["cdo selday,15", "ncks -d time,0,,31"])
def test_one_day_of_each_month(command):
    path = through(even(days("2020-01-01", "2020-02-29"), savanna=3), command)
    check(read(path, dry_run=True), "Only some days were kept")


def test_a_statistic_of_an_ensemble():
    check(read(through(even(TWO, savanna=100), "cdo ensmax before.nc"), dry_run=True), "ensmax in its history")


def scattered_fires():
    dataset, random = even(months(3), savanna=100), np.random.default_rng(0)
    dataset.savanna.values *= random.random(dataset.savanna.shape) * (random.random(dataset.savanna.shape) < 0.3)
    return dataset


def test_a_running_total_that_nothing_names():
    dataset = scattered_fires()
    check(read(dataset), "")
    dataset.savanna.values = dataset.savanna.values.cumsum(axis=0)
    check(read(dataset), "as in a running total")
    check(read(dataset, units="kg"), "")


@pytest.mark.parametrize(("largest", "words"), [(40000, "cut off"), (32766, "")])
def test_integers_that_overflowed(largest, words):
    dataset = scattered_fires()
    numbers = dataset.savanna.values * largest / dataset.savanna.values.max()
    dataset["savanna"] = dataset.savanna.dims, numbers.clip(max=32767).astype("i2"), {"units": "1e4 kg"}
    check(read(dataset), words)


@pytest.mark.parametrize("fractions", [np.arange(3) / 12, (np.arange(3) + 0.5) / 12, np.array([0, 31, 60]) / 366])
def test_decimal_years(fractions):
    stamps = ("time", np.float32(2020 + fractions), {"units": "decimal year"})
    summary = read(even(months(3), savanna=[100, 200, 300]).assign_coords(time=stamps), {"period": "2020-03"})
    assert (summary.totals["CO"], summary.warnings) == (pytest.approx(30), [])


@pytest.mark.parametrize(
    ("value", "long_name", "words"),
    [(0.7, "prior / posterior", "'prior / posterior'"), (1.5, "posterior / prior", ""), (150, "", "a percentage")],
)
def test_a_scale_grid_of_something_else(value, long_name, words):
    grid = values_at(TWO, value)
    grid.factor.attrs["long_name"] = long_name
    check(read(even(TWO, savanna=10), {"scale": [{"factor": {"path": grid}}]}), words)


@pytest.mark.parametrize(
    ("title", "column", "category", "tonnes", "words"),
    [
        ("", "note", "savanna", 8000, ""),
        ("", "note", "Total", 4000, "Total"),
        ("", "scenario", "savanna", 8000, "scenario is not read"),
        ("# masses as carbon\n", "note", "savanna", 8000, "says 'as carbon'"),
    ],
)
def test_a_list(title, column, category, tonnes, words):
    rows = f"10,20,2020-07-01,savanna,4000,a\n11,21,2020-07-31,{category},4000,b\n"
    Path("fires.csv").write_text(f"{title}lat,lon,date,category,dry_matter (t),{column}\n{rows}")
    summary = read("fires.csv", {"grid": "geos-4x5"})
    assert summary.totals["CO"] == pytest.approx(tonnes / 1e7)
    check(summary, words)


@pytest.mark.parametrize(("title", "words"), [("Factors per kg of carbon", "title says"), ("g per kg of carbon", "")])
def test_a_table_per_carbon(title, words):
    Path("factors.csv").write_text(f"# {title}\nspecies,savanna\nCO,140\n")
    check(gridemis.run({"input": even(TWO, savanna=100), "factors": "factors.csv"}), words)


def test_what_xarray_leaves_of_shorter_steps():
    daily = even(days("2020-01-01", "2020-02-29"), "kg", {"cell_methods": "time: sum (interval: 1 day)"}, savanna=10)
    by_month = daily.resample(time="MS")
    check(read(by_month.mean(keep_attrs=True)), "its steps are days")
    check(read(by_month.sum(keep_attrs=True)), "")

    monthly = even(months(24), "kg", {"long_name": "Monthly dry matter burned"}, savanna=100)
    annual = monthly.resample(time="YS").mean(keep_attrs=True)
    check(read(annual, seasons="uniform"), "sum of its months, and not their mean")
    check(read(annual, seasons="uniform", time_step="year"), "")


def test_a_rate_that_was_summed_over_the_days_of_a_quiet_month():
    daily = even(days("2020-01-01", "2020-02-29"), FLUX, savanna=5)
    check(read(daily.resample(time="MS").sum(keep_attrs=True)), "Implausibly much")
    check(read(daily.resample(time="MS").mean(keep_attrs=True)), "")


def test_bounds_that_are_passed_over_do_not_hide_a_daily_frequency():
    field = bounded(even(TWO, savanna=100), days=0).assign_attrs(frequency="day")
    check(read(field, dry_run=True), "its steps are days")
