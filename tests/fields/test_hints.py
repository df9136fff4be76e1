"""What a file says beside its units and its dates must not be passed over in silence."""

import numpy as np
import pandas as pd
import pytest

from even_fields import AREA, bounded, check, even, months, read, through, values_at
from gridemis import InputError

TWO = months(2)
PLAIN = even(TWO, savanna=100)
OWN_SPECIES = {"factors": "inventory"}


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"comment": "the carbon emitted by fires"}, "speaks of carbon emitted"),
        ({"comment": "dry matter, from carbon emissions"}, ""),
        ({"long_name": "standard deviation of dry matter"}, "say 'standard deviation'"),
        ({"long_name": "log10 of dry matter"}, "say 'log10'"),
        ({"long_name": "dry matter, with an uncertainty of 30%"}, ""),
        ({"long_name": "dry matter (x 1000)"}, "'x 1000' in its long name"),
        ({"long_name": "dry matter on 10 x 10 degrees"}, ""),
        ({"ScaleFactor": 0.1}, "scalefactor = 0.1"),
        ({"scale": 1.0}, ""),
    ],
)
def test_attributes_of_dry_matter(attributes, words):
    check(read(even(TWO, "kg", attributes, savanna=100), dry_run=True), words)


@pytest.mark.parametrize(("name", "words"), [("fire_carbon.nc", "of carbon"), ("CO_emis.nc", "of CO"), ("bc.nc", "")])
def test_a_substance_in_the_files_name(name, words):
    PLAIN.to_netcdf(name)
    check(read(name, dry_run=True), words)
    check(read(name, dry_run=True, quantity="dry_matter"), "")


@pytest.mark.parametrize(
    ("name", "attributes", "words"),
    [
        ("SO2", {"comment": "expressed as S"}, "SO2 as S"),
        ("NH3_N", {}, "NH3 as N"),
        ("CH4", {"long_name": "methane in CO2-equivalents"}, "says 'CO2-equivalents'"),
        ("OC", {"long_name": "primary organic matter"}, "to OC or OM"),
        ("OC", {"comment": "counted as carbon"}, ""),
    ],
)
def test_a_basis_that_is_only_hinted_at(name, attributes, words):
    check(read(even(TWO, "kg", attributes, **{name: 1}), OWN_SPECIES, dry_run=True), words)


def test_a_basis_after_a_hyphen():
    summary = read(even(TWO, "kg", {"long_name": "NH3-N emission"}, NH3=1.4007), OWN_SPECIES)
    assert (summary.totals["NH3"], summary.warnings) == (pytest.approx(2 * 1.7031, rel=1e-4), [])


def test_the_recipes_quantity_overrules_the_files_units():
    summary = read(even(TWO, "kg C", savanna=100), quantity="dry_matter")
    assert summary.totals["CO"] == pytest.approx(20)
    check(summary, "are of C, but by input.quantity it is DM")


def test_a_fill_value_no_larger_than_a_fire():
    dataset = PLAIN.copy(deep=True)
    dataset.savanna[:, :9] = 999999
    check(read(dataset), "Many cells hold 999999")
    dataset.savanna.attrs["nodata"] = "999999"
    summary = read(dataset)
    assert (summary.totals["CO"], summary.warnings) == (pytest.approx(10), [])


@pytest.mark.parametrize(
    ("value", "in_one_row", "attributes", "words"),
    [
        (1, 255, {}, "is 255 in places"),
        (1, 20, {"valid_range": [0, 10]}, "beyond its valid range"),
        (120, 120, {"long_name": "scale factor (%)"}, "'(%)' in its names"),
        (20, 20, {"long_name": "percent change", "units": "%"}, "'percent change' in its names"),
        (0.9, 0.9, {"units": "%"}, "nowhere above 1%"),
        (80, 99, {"long_name": "scale factor (%)", "units": "%"}, ""),
    ],
)
def test_a_scale_grid_that_may_be_something_else(value, in_one_row, attributes, words):
    grid = values_at(TWO, value)
    grid.factor[:, 9] = in_one_row
    grid.factor.attrs.update(attributes)
    grid.to_netcdf("scale.nc")
    check(read(PLAIN, {"scale": [{"factor": {"path": "scale.nc"}}]}), words)


@pytest.mark.parametrize(("name", "key", "words"), [("CE", "mce", "'CE'"), ("MCE", "ce", "'MCE'"), ("MCE", "mce", "")])
def test_one_efficiency_given_for_the_other(name, key, words):
    values_at(TWO, 0.92, name).to_netcdf("grid.nc")
    check(read(PLAIN, {"factors": [{"method": "ward-hao-1991", key: {"path": "grid.nc"}}], "species": "CO"}), words)


@pytest.mark.parametrize(("hours", "words"), [(8, "set input.start: 2020-01"), (12, ""), (1, "")])
def test_months_that_begin_in_another_time_zone(hours, words):
    check(read(even(months(3) - pd.Timedelta(hours=hours), savanna=100), dry_run=True), words)


@pytest.mark.parametrize(
    ("offsets", "calendar"), [(170 * 365 + np.array([0, 31, 59]), "noleap"), (170 * 360 + 30 * np.arange(3), "360_day")]
)
def test_a_calendar_that_is_not_declared(offsets, calendar):
    dataset = even(months(3), savanna=100).assign_coords(time=("time", offsets, {"units": "days since 1850-01-01"}))
    check(read(dataset, dry_run=True), f"fit the calendar {calendar} better")
    check(read(dataset, {"period": "2020-01/2020-03"}, dry_run=True, calendar=calendar), "")


def test_end_stamps_overrule_bounds_that_were_moved_with_them():
    path = through(bounded(even(months(3), savanna=[100, 200, 300])), "cdo shifttime,1mon")
    summary = read(path, {"period": "2020-02"}, time_stamps="end")
    assert summary.totals["CO"] == pytest.approx(20)
    check(summary, "were moved with them")


def test_bounds_that_contradict_stamps_inside():
    dataset = bounded(even(months(2, "2020-02"), savanna=100), months=-1)
    check(read(dataset, dry_run=True, time_stamps="inside"), "go before input.time_stamps: inside")


@pytest.mark.parametrize("operator", ["setmisstonn", "inttime,2020-01-01,00:00:00,1day"])
def test_operators_that_make_up_mass(operator):
    check(read(through(PLAIN, f"cdo {operator}"), dry_run=True), f"{operator.partition(',')[0]} in its history")


def test_coordinates_that_are_no_latitudes():
    numbered = PLAIN.assign_coords(lat=np.arange(AREA.shape[0]), lon=np.arange(AREA.shape[1]))
    check(read(numbered, dry_run=True), "numbers of rows and columns")
    check(read(numbered, dry_run=True, axes={"latitude": "lat", "longitude": "lon"}), "")
    rotated = PLAIN.assign_coords(lat=PLAIN.lat.assign_attrs(standard_name="grid_latitude", units="degrees"))
    check(read(rotated, dry_run=True), "rotated pole")


def test_a_subtotal_of_forests():
    dataset = even(TWO, savanna=50, temperate_forest=10, boreal_forest=30, extratropical_forest=40)
    with pytest.raises(InputError, match="is their total"):
        read(dataset)
    assert read(dataset, ignore="extratropical_forest").totals["CO"] == pytest.approx(18)


def test_seconds_in_float32_keep_their_months():
    seconds = (months(12) - pd.Timestamp("1900-01-01")).total_seconds().to_numpy("f4")
    dataset = even(months(12), savanna=100)
    summary = read(dataset.assign_coords(time=("time", seconds, {"units": "seconds since 1900-01-01"})))
    assert (summary.totals["CO"], summary.warnings) == (pytest.approx(120), [])


@pytest.mark.parametrize(
    ("units", "attributes", "keys", "atoms"),
    [
        ("molec/cm2/s", {}, {}, 1),
        ("molecC/cm2/s", {}, {}, 2),
        ("atoms C/cm2/s", {}, {}, 2),
        ("C atoms cm-2 s-1", {}, {}, 2),
        ("molec/cm2/s", {"long_name": "C2H6 as C"}, {}, 2),
        ("molec/cm2/s", {}, {"quantity": "C2H6 as C"}, 2),
        ("mol C m-2 s-1", {}, {}, 2),
    ],
)
def test_moles_of_carbon_are_divided_among_the_molecules(units, attributes, keys, atoms):
    per_mole = 1 if units.startswith("mol ") else 6.02214076e23 / 1e4
    dataset = values_at(months(1), 1e-11 * per_mole, "C2H6")
    dataset.C2H6.attrs = {"units": units, **attributes}
    summary = read(bounded(dataset), OWN_SPECIES, **keys)
    grams = 1e-11 * AREA.sum() * 31 * 86400 * 30.07 / atoms
    assert (summary.totals["C2H6"], summary.warnings) == (pytest.approx(grams / 1e12, rel=1e-4), [])


@pytest.mark.parametrize(
    ("name", "units", "attributes", "words"),
    [
        ("C2H6", "mol", {"comment": "in atoms C"}, "taken as molecules of C2H6"),
        ("CO", "mol", {"comment": "in atoms C"}, ""),
        ("NMOC", "mol C", {"molecular_weight": 60.0}, "has no formula with that"),
        ("NMOC", "mol NMOC", {"molecular_weight": 60.0}, ""),
    ],
)
def test_a_basis_of_moles_that_is_not_applied(name, units, attributes, words):
    check(read(even(TWO, units, attributes, **{name: 1}), OWN_SPECIES, dry_run=True), words)


@pytest.mark.parametrize(
    ("name", "attributes", "words"),
    [
        ("SO2", {"title": "SO2 emissions as S"}, "SO2 as S"),
        ("NH3", {"comment": "Made for a study of deposition. Ammonia is given as NH3-N."}, "NH3 as N"),
        ("OC", {"comment": "OC is reported as organic matter"}, "name the variable OM"),
        ("CO", {"comment": "All emissions are in kg C"}, "CO as C"),
        ("CO", {"title": "CO, and SO2 as S"}, ""),
        ("CO", {"comment": "Fires emit CO and other gases, such as carbon dioxide"}, ""),
        ("CO", {"comment": "CO was derived from fuel in g C"}, ""),
        ("OC", {"title": "OC as carbon"}, ""),
    ],
)
def test_a_basis_in_the_files_own_attributes(name, attributes, words):
    check(read(even(TWO, **{name: 1}).assign_attrs(attributes), OWN_SPECIES, dry_run=True), words)


@pytest.mark.parametrize(
    ("attributes", "keys", "words"),
    [
        ({"long_name": "fire emissions (gC)"}, {}, "says 'gC'"),
        ({"long_name": "fire emissions (kgC)"}, {"quantity": "dry_matter"}, ""),
        ({"long_name": "dry matter", "comment": "converted from gC"}, {}, ""),
    ],
)
def test_units_of_carbon_in_a_description(attributes, keys, words):
    check(read(even(TWO, "kg", attributes, savanna=100), dry_run=True, **keys), words)


@pytest.mark.parametrize(
    ("long_name", "keys", "words"),
    [
        ("fuel consumption", {}, "the file has a burned area"),
        ("dry matter per m2 burned", {}, "multiply it by the burned fraction"),
        ("fuel consumption", {"area": "sphere"}, ""),
        ("fuel consumption per m2 of grid cell", {}, ""),
        ("dry matter", {}, ""),
    ],
)
def test_fuel_consumption_beside_a_burned_area(long_name, keys, words):
    dataset = even(TWO, "kg m-2", {"long_name": long_name}, savanna=100).merge(even(TWO, "m2", burned_area=1))
    check(read(dataset, dry_run=True, **keys), words)


@pytest.mark.parametrize(
    ("source", "times", "keys", "words"),
    [
        ("Community Land Model CLM4.0", months(3, "2020-07"), {}, "stamps a month on the 1st of the next"),
        ("Community Land Model CLM4.0", months(3, "2020-07"), {"time_stamps": "end"}, ""),
        ("Community Land Model CLM4.0", months(12), {}, ""),
        ("a satellite", months(3, "2020-07"), {}, ""),
    ],
)
def test_a_model_that_stamps_the_ends_of_months(source, times, keys, words):
    check(read(even(times, savanna=100).assign_attrs(source=source), dry_run=True, **keys), words)


@pytest.mark.parametrize(
    ("shift", "keys", "is_said"), [(5, {}, True), (0, {}, False), (5, {"coordinates": "south-west"}, False)]
)
def test_coordinates_that_may_be_corners_are_said_to_be_taken_as_centres(shift, keys, is_said):
    region = PLAIN.isel(lat=slice(8, 12), lon=slice(18, 22))
    region = region.assign_coords({name: region[name].copy(data=region[name] - shift) for name in ("lat", "lon")})
    summary = read(region, dry_run=True, **keys)
    assert ("whose centre the coordinates are taken to give" in str(summary), summary.warnings) == (is_said, [])


@pytest.mark.parametrize(("keys", "words"), [({}, "fill_value: -9999"), ({"fill_value": -9999}, "")])
def test_a_fill_value_in_most_cells_is_not_called_tiny(keys, words):
    dataset = even(TWO, savanna=1000)
    dataset.savanna[:, 3:] = -9999
    dataset.savanna[:, :3] *= np.random.default_rng(0).uniform(1, 2, (2, 3, 36))
    check(read(dataset, **keys), words)
