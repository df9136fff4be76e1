"""Gridded values say how they were read, and an xarray object gives what its file gives."""

import json
from pathlib import Path

import dask
import numpy as np
import pytest
import xarray as xr

import gridemis
from even_fields import A_TENTH_IS_CO, bounded, even, months, read, said, through, values_at
from gridemis import EmissionWarning
from support import cli, fields, fires, seconds

YEAR = even(months(12), savanna=200)


def co_tg(emissions):
    return float((emissions.CO * emissions.cell_area * seconds(emissions)).sum()) / 1e9


def test_a_gridded_values_reading_and_doubts_reach_the_plan_and_the_manifest():
    YEAR.isel(time=slice(1, None)).to_netcdf("dm.nc")
    values_at(months(12, "2020-02"), 2).to_netcdf("scale.nc")
    recipe = {"input": "dm.nc", "factors": A_TENTH_IS_CO, "scale": [{"factor": {"path": "scale.nc"}}]}
    Path("recipe.yaml").write_text(json.dumps(recipe))
    plan = cli("run", "recipe.yaml", "--dry-run").output
    assert "dm.nc as: monthly steps (from the spacing of its stamps); each month's total (from the units kg)" in plan
    assert "scale.nc as: monthly steps" in plan
    assert "1 February to 1 January" in plan
    assert "1 February to 1 January" in said(gridemis.run("recipe.yaml"))
    (sources,) = json.loads(Path("out/gridemis-manifest.json").read_text())["sources"].values()
    assert sources["readings"][0]["substance"]["value"] == "DM"
    assert [reading["interval"]["value"] for reading in sources["gridded_values"].values()] == ["month"]
    assert "1 February to 1 January" in sources["warnings"][0]


def recipe_with(source):
    """One that takes a field in every place where it may."""
    return {
        "input": {
            "path": source("area"),
            "classes": {"path": source("cover"), "categories": {"savanna": 1, "peat": 2}},
            "fuel_load_kg_per_m2": {"path": source("fuel")},
            "combustion_completeness": 0.5,
            "basis_regions": {"path": source("cover")},
        },
        "factors": [
            {"method": "mce-line", "mce": {"path": source("mce")}, "lines": {"CO": {"intercept": 1000, "slope": -1000}}}
        ],
        "scale": [{"factor": {"path": source("mce"), "units": "1"}, "region": {"path": source("mask")}}],
    }


@pytest.fixture
def files():
    area = fires(categories=["area_burned"]).area_burned.assign_attrs(units="m2")
    chance = area.copy(data=np.random.default_rng(0).random(area.shape))
    static = chance.isel(time=0, drop=True)
    arrays = {
        "area": area,
        "mce": (0.85 + chance / 10).assign_attrs(units="1").rename("mce"),
        "cover": (1 + static.round()).assign_attrs(units="1").rename("cover"),
        "fuel": (1000 * static).assign_attrs(units="g m-2").rename("fuel"),
        "mask": static.assign_attrs(units="1").rename("mask"),
    }
    for name, array in arrays.items():
        array.to_netcdf(f"{name}.nc")


@pytest.mark.parametrize("load", [xr.load_dataarray, xr.load_dataset])
def test_objects_give_what_their_files_give(files, load):
    of_files = gridemis.run(recipe_with(lambda name: f"{name}.nc"))
    of_objects = gridemis.run(recipe_with(lambda name: load(f"{name}.nc")) | {"output": {"directory": "objects"}})
    assert fields("objects") == fields("out")
    assert of_objects.warnings == of_files.warnings == []


def test_lazy_objects_are_not_computed_until_the_result_is(files):
    computed = []

    def lazy(name):
        def counted(block):
            computed.append(name)
            return block

        array = xr.load_dataarray(f"{name}.nc")
        chunked = array.chunk({"time": 1} if "time" in array.dims else {})
        return array.copy(data=chunked.data.map_blocks(counted, meta=np.array([])))

    keys = recipe_with(lazy)
    emissions = gridemis.compute_emissions(keys["input"].pop("path"), **keys)
    assert computed == []
    with dask.config.set(scheduler="synchronous"):
        emissions.CO[0].compute()
        assert computed.count("area") == computed.count("mce") == 1
        assert co_tg(emissions) == pytest.approx(gridemis.run(recipe_with(lambda name: f"{name}.nc")).totals["CO"])


def test_an_encoding_that_outlived_a_change_of_units():
    dataset = bounded(even(months(1), savanna=200))
    dataset.savanna[0, 0, 0] = 0
    dataset.savanna.encoding["_FillValue"] = None
    unpacked = xr.load_dataset(through(dataset, "ncpdq"))
    unpacked["savanna"] /= 1e9
    unpacked.savanna.attrs["units"] = "Tg"
    assert co_tg(gridemis.compute_emissions(unpacked, A_TENTH_IS_CO)) == pytest.approx(20 * 647 / 648, rel=1e-4)


def test_a_year_that_xarray_summed_is_not_taken_for_january_in_silence():
    with pytest.warns(EmissionWarning, match="taken as a whole month"):
        gridemis.compute_emissions(YEAR.resample(time="YS").sum(), A_TENTH_IS_CO)


def test_a_forecasts_reference_time_does_not_date_a_field():
    february = xr.Dataset(coords={"reftime": np.datetime64("2024-05-01", "ns")}).merge(YEAR.isel(time=1))
    emissions = gridemis.compute_emissions(february, A_TENTH_IS_CO, input={"time_step": "month"})
    assert emissions.time.values == np.datetime64("2020-02-01")


@pytest.mark.parametrize("index", [months(12).tz_localize("UTC"), months(12).to_period("M")])
def test_the_time_indexes_of_pandas(index):
    emissions = gridemis.compute_emissions(YEAR.assign_coords(time=index), A_TENTH_IS_CO)
    assert list(emissions.indexes["time"]) == list(months(12))


def test_an_array_that_has_lost_the_bounds_of_its_end_stamps():
    dataset = bounded(even(months(3), savanna=[100, 200, 300]))
    dataset = dataset.assign_coords(time=dataset.time.copy(data=months(3, "2020-02")))
    assert read(dataset, {"period": "2020-02"}).totals["CO"] == pytest.approx(20)
    with pytest.warns(EmissionWarning, match="time bounds that it names are not there"):
        gridemis.compute_emissions(xr.load_dataset("dm.nc").savanna, A_TENTH_IS_CO)
