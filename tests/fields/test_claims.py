"""What a file says of its substance or its purpose is compared with the use that a recipe makes of it."""

import numpy as np
import pytest

import gridemis
from even_fields import A_TENTH_IS_CO, NORTH, check, even, months, read, said, saved, through, values_at

TWO = months(2)
FUEL = {"factors": [{"table": {"CO": 100, "CO2": 1600, "C": 450, "OC": 3}}]}


@pytest.mark.parametrize(
    ("name", "own", "of_file", "keys", "words"),
    [
        ("dm.nc", {"long_name": "CO emissions"}, {}, {"quantity": "CO2"}, "speaks of CO, but it is taken as CO2"),
        ("dm.nc", {"long_name": "dry matter burned"}, {}, {"quantity": "carbon"}, "speaks of DM"),
        ("dm.nc", {"long_name": "dry matter burned"}, {}, {"quantity": "carbon", "units": "kg"}, ""),
        ("dm.nc", {"long_name": "organic matter"}, {}, {"quantity": "OC"}, "speaks of O"),
        ("dm.nc", {"GRIB_name": "Wildfire flux of Carbon Monoxide"}, {}, {}, "speaks of CO"),
        ("GFED4_CO_2020.nc", {}, {}, {}, "name speaks of CO"),
        ("fire_CO_2020.nc", {}, {}, {"quantity": "CO2"}, "name speaks of CO"),
        ("fire_CO_2020.nc", {}, {}, {"quantity": "CO"}, ""),
        ("fires_BC_2020.nc", {}, {}, {}, ""),
        ("a.nc", {}, {"comment": "All values in this file are given in kilograms of carbon"}, {}, "speaks of C"),
        ("a.nc", {}, {"variable_id": "fFire"}, {}, "Land models"),
        ("a.nc", {}, {"history": "2024: cdo chname,CO,savanna a b"}, {}, "earlier name, CO,"),
        ("a.nc", {}, {"history": "2024: ncrename -v DM,savanna a b"}, {}, ""),
        ("a.nc", {}, {"history": "2024: ds.resample(time='MS').mean()"}, {}, "a mean over time"),
        ("a.nc", {}, {"history": "Monthly means computed from daily files"}, {}, "a mean over time"),
        ("a.nc", {}, {"history": "ds.coarsen(lat=2, lon=2).mean()"}, {}, "averaged over cells"),
        ("a.nc", {}, {"history": "ds.resample(time='MS').sum().coarsen(lat=2).sum()"}, {}, ""),
        ("a.nc", {}, {"history": "2024: cdo sellevel,1 a b"}, {}, "has sellevel"),
        ("a.nc", {}, {"history": "2024: cdo divc,0.488 a b"}, {}, "no new ones were set"),
        ("a.nc", {"comment": "Divide by the cell's area to get emissions per m2."}, {}, {}, ""),
        ("a.nc", {"cell_methods": "time: sum (interval: 1 day)"}, {"frequency": "mon"}, {}, ""),
    ],
)
def test_what_an_input_says_of_itself(name, own, of_file, keys, words):
    even(TWO, "kg", own, savanna=100).assign_attrs(of_file).to_netcdf(name)
    check(read(name, FUEL, dry_run=True, **keys), words)


def test_monthly_totals_that_are_labelled_per_year():
    check(read(even(TWO, "kg/yr", {"long_name": "monthly total"}, savanna=1000), dry_run=True), "'monthly total'")


def test_a_total_that_is_listed_among_its_parts():
    fields = even(TWO, grass=60, shrub=40, total=100)
    check(read(fields, dry_run=True, categories={"savanna": ["grass", "shrub", "total"]}), "they count twice")


@pytest.mark.parametrize(
    ("name", "attributes", "words"),
    [
        ("scale", {"comment": "emissions = prior * exp(scale)"}, "'exp('"),
        ("ratio", {"long_name": "ratio of modelled to observed CO"}, "'modelled to observed'"),
        ("bias", {"comment": "divide emissions by this factor"}, "by this'"),
        ("lnSF", {}, "'ln'"),
        ("x", {"long_name": "state vector, ln(SF)"}, "'ln('"),
        ("SF_prior", {}, "'SF prior'"),
        ("SF", {"long_name": "scale factor for anthropogenic CO"}, "anthropogenic"),
        ("scale_peat", {}, "named for peat, but scales savanna"),
        ("scale_savanna", {}, ""),
        ("SF", {"long_name": "posterior to prior scaling factor", "comment": "anthropogenic sources were fixed"}, ""),
    ],
)
def test_a_scale_grid_that_is_for_something_else(name, attributes, words):
    rule = {"factor": {"path": saved(1 + NORTH / 2, name, units="1", **attributes)}}
    check(read(even(TWO, savanna=100), {"scale": [rule]}), words)


@pytest.mark.parametrize(
    ("operators", "words"), [("add before.nc", "one file twice"), ("add -mulc,1 before.nc", "has add")]
)
def test_scale_grids_that_were_added(operators, words):
    grid = through(values_at(TWO, 1.5), f"cdo -s {operators}", "scale.nc")
    check(read(even(TWO, savanna=100), {"scale": [{"factor": {"path": grid}}]}), words)


@pytest.mark.parametrize(
    ("keys", "load", "words"),
    [
        ({}, {"long_name": "fuel load, fresh weight"}, "'fresh weight'"),
        ({"above_ground_fraction": 0.7}, {"long_name": "above-ground biomass"}, "called what is above ground"),
        ({}, {"long_name": "above-ground biomass"}, ""),
        ({}, {"long_name": "95th percentile of the fuel load"}, "percentile"),
    ],
)
def test_a_fuel_load_that_is_something_else(keys, load, words):
    fuel = {"fuel_load_kg_per_m2": {"path": saved(1 + NORTH, "load", units="kg m-2", **load)}}
    check(read(even(TWO, "m2", savanna=100), combustion_completeness=1, **fuel, **keys), words)


@pytest.mark.parametrize(("south", "words"), [(10, ""), (-60, "acts on nothing in this run")])
def test_a_rule_whose_box_holds_no_fire_in_any_month(south, words):
    fires = even(TWO, savanna=100) * NORTH
    fires.savanna.attrs["units"] = "kg"
    fires.savanna[0, 10:12] = 0  # the northern box burns in February alone
    check(read(fires, {"scale": [{"factor": 2, "region": {"south": south, "north": south + 20}}]}), words)


@pytest.mark.parametrize(("method", "is_told"), [("remapbil", True), ("remapnn", False)])
def test_region_codes_that_were_interpolated(method, is_told):
    codes = through(values_at(TWO[:1], 7).isel(time=0, drop=True), f"cdo -s {method},before.nc", "codes.nc")
    summary = read(even(TWO, savanna=100), {"scale": [{"factor": 2, "region": {"path": codes, "values": [7]}}]})
    assert ("blended its regions" in said(summary)) == is_told


@pytest.mark.parametrize(("savanna", "forest", "words"), [(2, 9, "calls its class 2"), (9, 2, "")])
def test_classes_that_are_sorted_against_their_flags(savanna, forest, words):
    path = saved(2 + 7 * NORTH, "cover", flag_values=np.array([2, 9]), flag_meanings="tropical_forest savannas")
    classes = {"path": path, "categories": {"savanna": [savanna], "tropical_forest": [forest]}}
    check(read(even(TWO, dm=100), classes=classes), words)


def test_a_repeat_of_a_run_gives_its_warnings_again():
    even(TWO, savanna=1e4).to_netcdf("dm.nc")
    first, second = (gridemis.run({"input": "dm.nc", "factors": A_TENTH_IS_CO}) for _ in range(2))
    assert not second.written
    assert "Implausibly much" in said(first)
    assert second.warnings == first.warnings


@pytest.mark.parametrize(
    ("operators", "comment", "polar", "is_told"),
    [
        ("timmean", "0 where no fire was observed", 0.93, True),
        ("timmean", "", 0, True),
        ("timmean -setctomiss,0", "0 where no fire was observed", 0, False),
    ],
)
def test_an_mce_that_was_averaged_with_its_zeros(operators, comment, polar, is_told):
    mce = values_at(months(12), [0] + [0.93] * 11, "MCE")
    mce.MCE[:, 0] = polar
    mce.MCE.attrs["comment"] = comment
    grid = {"path": through(mce, f"cdo -s {operators}", "mce.nc"), "fallback": 0.93}
    summary = read(even(TWO, savanna=100), {"factors": [{"method": "ward-hao-1991", "mce": grid}], "species": ["CO"]})
    assert ("has 0 for no value" in said(summary)) == is_told


@pytest.mark.parametrize(("quiet_cells", "words"), [(np.nan, "was averaged"), (0, "")])
def test_a_mean_by_its_cell_methods_in_which_no_fire_is_missing(quiet_cells, words):
    flux = even(TWO, "kg m-2 s-1", {"cell_methods": "time: mean"}, savanna=5)
    flux.savanna[:, 0], flux.savanna[:, 1] = np.nan, quiet_cells
    check(read(flux), words)


@pytest.mark.parametrize(
    ("factor", "key", "attributes", "is_told"),
    [
        (0, "outside", {}, True),
        (2, "region", {"long_name": "1 = ocean, 0 = land"}, True),
        (0, "region", {}, False),
        (2, "outside", {}, False),
        (2, "region", {"long_name": "1 = land"}, False),
    ],
)
def test_a_mask_of_the_sea_that_selects_the_fires(factor, key, attributes, is_told):
    rule = {"factor": factor, key: {"path": saved(NORTH, "ocean_mask", **attributes)}}
    assert ("fires at sea" in said(read(even(TWO, savanna=100), {"scale": [rule]}))) == is_told


def test_seasonal_sums_are_refused_as_such():
    with pytest.raises(gridemis.InputError, match="If its steps are seasons"):
        read(through(even(months(12), savanna=100), "cdo -s seassum"))


@pytest.mark.parametrize(("entry", "words"), [(0, "one level of a field"), ([0], "")])
def test_a_level_that_xarray_picked(entry, words):
    levels = even(TWO, savanna=100).expand_dims(lev=[1.0, 2.0], axis=1)
    check(read(levels.isel(lev=entry), dry_run=True), words)


@pytest.mark.parametrize(
    ("own", "of_file", "words"),
    [
        ({"long_name": "dry matter, scaled by posterior factors"}, {}, "says 'scaled'"),
        ({}, {"comment": "The scale factors were applied in March"}, "'scale factors were applied'"),
        ({"long_name": "dry matter, not scaled"}, {}, ""),
    ],
)
def test_a_grid_on_an_input_that_says_it_was_scaled(own, of_file, words):
    fires = even(TWO, "kg", own, savanna=100).assign_attrs(of_file)
    check(read(fires, {"scale": [{"factor": {"path": saved(1 + NORTH, "scale")}}]}), words)
    check(read(fires), "")
