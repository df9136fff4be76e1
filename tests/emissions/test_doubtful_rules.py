"""Scale rules, boxes and gridded values that may not do what was meant. The fields are invented."""

from pathlib import Path

import numpy as np
import pytest

import gridemis
from even_fields import A_TENTH_IS_CO, NORTH, even, months, read, said, saved, through, values_at
from support import tool


@pytest.fixture
def fires():
    return even(months(2), savanna=50)


@pytest.mark.parametrize(
    ("first", "second", "is_told"),
    [
        ({}, {}, True),
        ({}, {"species": "CO", "categories": "savanna", "period": "2020-02"}, True),
        ({"factor": {"path": "field.nc"}}, {"factor": {"path": "./field.nc"}}, True),
        ({"period": "/2020-01"}, {"period": "2020-01/"}, True),
        ({"period": "2020-01"}, {"period": "2020-02/"}, False),
        ({"categories": "peat"}, {"categories": "savanna"}, False),
        ({"region": {"south": 0}}, {"region": {"north": 0}}, False),
        ({"factor": 0}, {"factor": 0}, False),
        ({}, {"factor": 3}, False),
    ],
)
def test_a_factor_that_is_applied_twice(fires, first, second, is_told):
    saved(NORTH + 1, "scale")
    rules = [{"factor": 2} | first, {"factor": 2} | second]
    assert ("applied twice" in said(read(fires, recipe={"scale": rules}))) == is_told


@pytest.mark.parametrize(
    ("name", "written", "keys", "is_told"),
    [
        ("NOx_scale", ["CO"], {}, True),
        ("NOx_scale", ["CO"], {"units": "1"}, False),
        ("NOx_scale", ["CO", "NO"], {}, False),
        ("DM_scale", ["CO"], {}, False),
    ],
)
def test_a_scale_grid_that_is_named_for_another_species(fires, name, written, keys, is_told):
    rule = {"factor": {"path": saved(NORTH + 1, name), **keys}}
    recipe = {"factors": [{"table": {"CO": 100, "NO": 2}}], "species": written, "scale": [rule]}
    summary = read(fires, recipe=recipe)
    assert summary.totals["CO"] == pytest.approx(15)
    assert ("is named for NOx" in said(summary)) == is_told


@pytest.mark.parametrize(
    ("operators", "is_told"),
    [("subc,1", True), ("ln", True), ("reci", True), ("addc,1 -subc,1", False), ("reci -reci", False)],
)
def test_a_field_that_cdo_made_into_another_quantity(fires, operators, is_told):
    grid = {"path": through(values_at(months(2), [1.5, 2]), f"cdo -s {operators}", "field.nc")}
    assert ("in its history" in said(read(fires, recipe={"scale": [{"factor": grid}]}))) == is_told
    assert said(read(fires, recipe={"scale": [{"factor": grid | {"units": "1"}}]})) == ""
    assert ("Its history has" in said(read(through(fires, f"cdo -s {operators}"), dry_run=True))) == is_told


@pytest.mark.parametrize("command", ["ncap2 -s scale=int(scale)", "cdo -s -b I16 copy"])
def test_a_scale_grid_that_was_cast_to_integers(fires, command):
    grid = {"path": through(values_at(months(2), [1.2, 2.2], "scale"), command, "field.nc")}
    assert "made whole numbers" in said(read(fires, recipe={"scale": [{"factor": grid}]}))


@pytest.mark.parametrize(
    ("north", "keys", "is_told"), [(0.6, {}, True), (0.6, {"units": "1"}, False), (0.7, {}, False)]
)
def test_an_mce_below_that_of_smouldering(fires, north, keys, is_told):
    mce = {"path": saved(np.where(NORTH, north, 0.94), "MCE"), **keys}
    summary = read(fires, recipe={"factors": [{"method": "ward-hao-1991", "mce": mce}], "species": "CO"})
    assert ("is below 0.65" in said(summary)) == is_told


@pytest.mark.parametrize(
    ("name", "north", "keys", "is_told"),
    [("f", 1.2, {}, True), ("scale", 1, {}, True), ("f", 1, {}, False), ("f", 1.2, {"units": "1"}, False)],
)
def test_a_scale_grid_that_is_zero_where_much_burns(fires, name, north, keys, is_told):
    summary = read(fires, recipe={"scale": [{"factor": {"path": saved(NORTH * north, name), **keys}}]})
    assert summary.totals["CO"] == pytest.approx(5 * north)
    assert ("is 0 where" in said(summary)) == is_told


@pytest.mark.parametrize(
    ("west", "east", "is_told"),
    [(-35, -80, True), (55, 20, True), (-35, 280, False), (160, -150, False), (340, 60, False)],
)
def test_a_box_whose_west_and_east_are_swapped(fires, west, east, is_told):
    box = {"west": west, "east": east}
    for recipe in (
        {"scale": [{"factor": 2, "region": box}]},
        {"scale": [{"factor": 0, "outside": box}]},
        {"grid": box},
    ):
        for dry_run in (True, False):
            assert ("the long way round" in said(read(fires, recipe=recipe, dry_run=dry_run))) == is_told


def test_a_swapped_box_outside_a_run(fires):
    summary, box = read(fires), {"west": -30, "east": -80}
    Path("totals.csv").write_text("species,value,units,period,region\nCO,1,Tg,2020-01,20S-10N 30W-80W\n")
    for call in (
        lambda: gridemis.totals(summary, by="region", regions={"Amazon": box}),
        lambda: gridemis.compare(summary, references="totals.csv"),
        lambda: gridemis.compute_emissions(fires, A_TENTH_IS_CO, grid=box),
    ):
        with pytest.warns(gridemis.EmissionWarning, match="310 degrees wide"):
            call()


def test_a_rule_for_categories_that_the_input_lacks():
    fires = even(months(2), extratropical_forest=50)
    rule = {"factor": 2, "categories": ["boreal_forest"]}
    assert "acts on nothing" in said(read(fires, recipe={"scale": [rule]}))
    rule["categories"].append("extratropical_forest")
    assert said(read(fires, recipe={"scale": [rule]})) == ""


def test_a_misspelt_category_is_named():
    with pytest.raises(gridemis.InputError, match="If that means savanna"):
        read(even(months(2), Savana=50), recipe={"factors": ["gfed5"], "species": "CO"})


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("cdo -s div prior.nc posterior.nc", "a prior divided by a posterior"),
        ("cdo -s div -timmean prior.nc -timmean posterior.nc", "a prior divided by a posterior"),
        ("ncbo --op_typ=dvd prior.nc posterior.nc", "a prior divided by a posterior"),
        ("cdo -s div -sub posterior.nc prior.nc prior.nc", "the difference of a prior and a posterior"),
        ("ncdiff posterior.nc prior.nc", "the difference of a prior and a posterior"),
        ("cdo -s addc,1 -div -sub posterior.nc prior.nc prior.nc", ""),
        ("cdo -s reci -div prior.nc posterior.nc", ""),
        ("cdo -s div posterior.nc prior.nc", ""),
    ],
)
def test_a_scale_grid_made_of_a_prior_and_a_posterior(fires, command, words):
    values_at(months(2), [2, 2]).to_netcdf("prior.nc")
    values_at(months(2), [3, 3]).to_netcdf("posterior.nc")
    tool(*command.split(), "field.nc")
    summary = read(fires, recipe={"scale": [{"factor": {"path": "field.nc"}}]})
    assert words in said(summary) if words else (summary.totals["CO"], said(summary)) == (pytest.approx(15), "")


@pytest.mark.parametrize(
    ("command", "factor", "is_told"),
    [
        ("cdo -s mul dm0.nc field.nc", {"path": "./field.nc"}, True),
        ("cdo -s mul dm0.nc field.nc", {"path": "field.nc", "units": "1"}, False),
        ("cdo -s mul dm0.nc field.nc", 2, False),
        ("cdo -s mulc,1.3 dm0.nc", 1.3, True),
        ("cdo -s mulc,1.3 dm0.nc", 1.2, False),
        ("cdo -s copy dm0.nc", 1.0000000002, False),
        ("cdo -s mulc,1.3 dm0.nc", {"path": "field.nc"}, False),
    ],
)
def test_a_factor_that_the_input_has_had_already(fires, command, factor, is_told):
    fires.to_netcdf("dm0.nc")
    saved(NORTH + 1, "scale")
    tool(*command.split(), "dm.nc")
    assert ("already" in said(read(recipe={"scale": [{"factor": factor}]}))) == is_told


@pytest.mark.parametrize(("factor", "is_told"), [(150, True), (5, False)])
def test_a_factor_of_the_size_of_a_percentage(fires, factor, is_told):
    assert ("is above 20" in said(read(fires, recipe={"scale": [{"factor": factor}]}))) == is_told


@pytest.mark.parametrize(("tg", "factor"), [(5000, "1e.03"), (0.005, "0.001")])
def test_a_target_in_the_wrong_units(fires, tg, factor):
    Path("totals.csv").write_text(f"species,value,units,period\nCO,{tg},Tg,2020-01\n")
    summary = read(fires)
    with pytest.warns(gridemis.EmissionWarning, match=f"the factor is {factor} for global"):
        gridemis.derive_scale(summary, "totals.csv")


@pytest.mark.parametrize(
    ("name", "attributes", "is_told"),
    [
        ("k", {"flag_values": [1, 2], "flag_meanings": "Africa South_America"}, True),
        ("region_id", {}, True),
        ("n_obs", {}, True),
        ("sf", {"long_name": "fractional adjustment to prior emissions"}, True),
        ("sf", {"long_name": "posterior/prior - 1"}, True),
        ("sf", {"comment": "0 = no change"}, True),
        ("delta_sf", {}, True),
        ("sf", {"long_name": "relative correction factor", "comment": "1.0 = no change"}, False),
        ("MCE", {}, True),
        ("k", {"long_name": "scale factor for each land cover class"}, False),
        ("k", {"long_name": "ratio of MCE"}, False),
    ],
)
def test_another_kind_of_field_as_a_scale_factor(fires, name, attributes, is_told):
    rule = {"factor": {"path": saved(NORTH + 1, name, **attributes)}}
    assert ("in its names" in said(read(fires, recipe={"scale": [rule]}))) == is_told
