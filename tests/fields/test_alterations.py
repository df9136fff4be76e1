"""Steps that change a file's amounts and leave its units as they were are named. Their harmless kin are not."""

import numpy as np
import pandas as pd
import pytest

from even_fields import LAT, bounded, check, days, even, months, read, through, values_at
from support import tool

FLUX = "kg m-2 s-1"
JANUARY = days("2020-01-01", "2020-01-31")


def with_gaps(dataset, gap=np.nan):
    dataset.savanna.values[:, ::2, ::2] = gap
    return dataset


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("cdo setmisstoc,0 -remapcon,r18x9", "only after it was averaged (remapcon"),
        ("cdo setmisstoc,0 -monmean", "only after it was averaged (monmean"),
        ("cdo remapcon,r18x9 -setctomiss,0 -setmisstoc,0", "has missing cells, and was averaged"),
        ("cdo setmisstoc,0 -remapcon,r18x9 -setmisstoc,0", ""),
        ("cdo ymonmean", "(ymonmean in its history)"),
        ("cdo add before.nc", "(add in its history)"),
        ("cdo monmean -setmisstoc,0", ""),
    ],
)
def test_a_fill_must_come_before_the_mean(command, words):
    field = with_gaps(even(JANUARY, FLUX, savanna=5))
    field.savanna.values[:, :4] = np.nan
    check(read(through(field, command), recipe={"species": "CO"}), words)


def test_a_missing_sea_beside_zeros_may_be_averaged_over_time():
    field = with_gaps(even(JANUARY, FLUX, savanna=5))
    field.savanna.values[:, 1::2, 1::2] = 0
    summary = read(through(field, "cdo monmean"))
    assert (summary.totals["CO"], summary.warnings) == (pytest.approx(31 * 5 / 2 / 10), [])


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("cdo monsum -delete,day=10,11", "Only some days were kept (delete"),
        ("cdo monsum -selday,1,15,31", "Only some days were kept (selday"),
        ("cdo monsum -selday,1/31", ""),
        ("cdo monsum -mulc,0.45", "converted to other units (mulc,0.45"),
        ("cdo monsum -divc,12", "converted to other units (divc,12"),
        ("cdo monsum -setunit,g -mulc,1000", ""),
        ("cdo monsum -mulc,1000 -divc,1000", ""),
        ("cdo monsum -mulc,1.5", ""),
        ("cdo monsum -expr,savanna=savanna*12/28", "converted to other units (expr"),
        ("ncap2 -s savanna=savanna/0.45", "converted to other units (ncap2"),
        ("""ncap2 -s 'savanna=savanna*1000;savanna@units="g"'""", ""),
        ("cdo setunit,kg/month -mulc,30 -monmean", "every month had 30 days"),
        ("cdo -b I32 monsum", "whole numbers"),
    ],
)
def test_the_history_of_daily_totals(command, words):
    check(read(through(even(JANUARY, savanna=5), command), dry_run=True), words)


@pytest.mark.parametrize("units", ["kg", FLUX])
@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"resolution": "5 degrees"}, "resolution is 5"),
        ({"spatial_resolution": "2x2.5"}, "resolution is 2"),
        ({"title": "Fires at 0.25 degree"}, "title is 0.25"),
        ({"resolution": 10}, ""),
        ({"resolution": "500 m"}, ""),
        ({"title": "Fires from 0.25 degree to 10 degrees"}, ""),
        ({"title": "Fires north of 5°N"}, ""),
    ],
)
def test_a_resolution_that_a_field_has_lost(units, attributes, words):
    check(read(even(months(2), units, savanna=100).assign_attrs(attributes), dry_run=True), words)


def test_a_conversion_that_was_made_twice():
    twice = through(even(months(2), "kg/day", savanna=1), "cdo -s setunit,kg/month -muldpm -muldpm")
    check(read(twice, dry_run=True), "more than once")


@pytest.mark.parametrize(("name", "words"), [("lower left corner", "corners"), ("centre between the edges", "")])
def test_coordinates_that_are_called_corners(name, words):
    field = even(months(2), savanna=100).isel(lat=LAT > 30)
    field.lat.attrs["long_name"] = name
    check(read(field, dry_run=True), words)


def test_a_flux_beside_the_cover_of_its_plant_types():
    field = even(months(2), FLUX, dm=1).expand_dims(pft=[1, 2], axis=1)
    field["pft_frac"] = field.dm.isel(time=0, drop=True).copy(data=np.full((2, 18, 36), 0.5)).assign_attrs(units="1")
    keys = {"variable": "dm", "categories": {"savanna": 1, "peat": 2}}
    check(read(field, dry_run=True, **keys), "categories cover (pft_frac)")
    check(read(field, dry_run=True, area="sphere", **keys), "")


def test_a_scale_grid_whose_gaps_became_zero():
    scale = values_at(months(2), 1.3)
    scale.factor.values[:, :3] = np.nan
    rules = [{"factor": {"path": through(scale, "cdo setmisstoc,0", "scale.nc")}}]
    check(read(even(months(2), savanna=100), recipe={"scale": rules}), "missing cells were set to 0")


@pytest.mark.parametrize(("completeness", "words"), [(0.8, "what was consumed"), (1, "")])
def test_fuel_that_was_consumed_already(completeness, words):
    fuel = values_at(months(2), 1, "fuel")
    fuel.fuel.attrs = {"units": "kg m-2", "long_name": "fuel consumption"}
    fuel.to_netcdf("fuel.nc")
    keys = {"fuel_load_kg_per_m2": {"path": "fuel.nc"}, "combustion_completeness": completeness}
    check(read(even(months(2), "m2", savanna=100), **keys), words)


def test_bounds_that_were_moved_back_with_their_stamps():
    field = bounded(even(months(3), FLUX, savanna=5))
    field["time"] = field.time.copy(data=field.time_bnds.values[:, 1])
    check(read(field, dry_run=True), "")
    check(read(through(field, "cdo shifttime,-1mon", "moved.nc"), dry_run=True), "so were its time bounds")


@pytest.mark.parametrize(("relabel", "words"), [((), "multiplied by the area"), (("-setunit,kg s-1",), "")])
def test_a_flux_times_a_saved_file_of_cell_areas(relabel, words):
    even(months(2), FLUX, savanna=5).to_netcdf("flux.nc")
    tool("cdo", "-s", "gridarea", "flux.nc", "area.nc")
    tool("cdo", "-s", *relabel, "-mul", "flux.nc", "area.nc", "dm.nc")
    check(read(dry_run=True), words)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("ncap2 -s 'savanna=savanna*86400;savanna@units=\"kg/m2/month\"'", "seconds of one day"),
        ("cdo -s setunit,kg/m2/month -expr,savanna=savanna*3600*24", "seconds of one day"),
        ("cdo -s setunit,kg/m2/day -expr,savanna=savanna*3600*24", ""),
        ("cdo -s setunit,kg/m2/month -mulc,2678400", "had 31 days"),
        ("cdo -s setunit,kg/m2/month -mulc,2678400 -selmon,1", ""),
        ("cdo -s setunit,kg/m2/month -mulc,2629800", "had 30.4375 days"),
        ("cdo -s expr,savanna=savanna*gridarea(savanna)", "multiplied by the area"),
        ("cdo -s add before.nc", "one file twice"),
        ("cdo -s divc,2 -add before.nc", ""),
        ("cdo -s addc,1e-9", "has addc"),
        ("cdo -s shiftx,3", "has shiftx"),
        ("cdo -s invertlatdata", "has invertlatdata"),
        ("cdo -s invertlat", ""),
        ("cdo -s setrtoc,0,1e-9,0", "has setrtoc"),
        ("cdo -s setrtoc,-inf,0,0", ""),
        ("cdo -s ifthen -gtc,0 before.nc", ""),
    ],
)
def test_a_conversion_or_a_distortion_however_it_is_written(command, words):
    check(read(through(even(months(2), FLUX, savanna=5), command), dry_run=True), words)


def test_thirty_days_are_judged_by_the_month_that_a_stamp_stands_for():
    march = through(even(months(1, "2020-04"), "kg/day", savanna=5), "cdo -s setunit,kg/month -mulc,30")
    check(read(march, dry_run=True, time_stamps="end"), "every month had 30 days")
    check(read(march, dry_run=True, time_stamps="inside"), "")


@pytest.mark.parametrize(
    ("operators", "words"),
    [
        ("monmean -setctomiss,0", "zeros were made missing"),
        ("monmean -setrtomiss,-1,0", "zeros were made missing"),
        ("monmean -setmisstoc,0 -setctomiss,0", ""),
        ("monmean -setctomiss,-999", ""),
    ],
)
def test_a_mean_that_passed_over_days_without_fire(operators, words):
    every_other_day = even(JANUARY, FLUX, savanna=5 * (np.arange(31) % 2))
    check(read(through(every_other_day, f"cdo -s {operators}")), words)


@pytest.mark.parametrize(
    ("step", "operators", "words"),
    [
        ("D", "setunit,kg/m2/day -mulc,3600", "not given per hour"),
        ("D", "setunit,kg/m2 -monsum -mulc,3600", "had 86400 seconds"),
        ("3h", "setunit,kg/m2 -monsum -mulc,3600", "had 10800 seconds"),
        ("6h", "setunit,kg/m2 -daysum -mulc,86400", "had 21600 seconds"),
        ("3h", "setunit,kg/m2 -monsum -mulc,10800", ""),
        ("3h", "setunit,kg/m2 -monsum -daysum -mulc,10800", ""),
        ("3h", "setunit,kg/m2/month -monsum -mulc,86400 -daymean", ""),
        ("D", "setunit,kg/m2 -monsum -mulc,86400", ""),
        ("D", "setunit,kg/m2/hour -mulc,3600", ""),
    ],
)
def test_the_seconds_of_another_step(step, operators, words):
    times = pd.date_range("2020-01-01", "2020-02-01", freq=step, inclusive="left")
    check(read(through(even(times, FLUX, savanna=5), f"cdo -s {operators}"), dry_run=True), words)


@pytest.mark.parametrize(("relabel", "words"), [("'-setunit,kg m-2 month-1'", "was not multiplied"), ("", "")])
def test_new_units_after_a_mean_of_single_steps(relabel, words):
    monthly = even(months(2), "kg m-2 day-1", savanna=5)
    check(read(through(monthly, f"cdo -s {relabel} -monmean"), dry_run=True), words)


@pytest.mark.parametrize(
    ("operators", "stem", "words"),
    [("enssum", "member", "ensemble's members"), ("ensmean", "member", ""), ("enssum", "region", "")],
)
def test_a_sum_of_an_ensembles_members(operators, stem, words):
    names = [f"{stem}{number}.nc" for number in range(3)]
    for name in names:
        even(months(2), savanna=50).to_netcdf(name)
    tool("cdo", "-s", operators, *names, "dm.nc")
    check(read(dry_run=True), words)
