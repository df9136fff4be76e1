import warnings

import numpy as np
import pytest
import xarray as xr

import gridemis
from gridemis.analysis.comparison import compared_directories
from support import cli, co_kg, fires, mass, reference, run

FIELD = fires(months=12, step=30, share=1).assign(basis_regions=(("lat", "lon"), np.tile(np.arange(12) + 1, (6, 1))))
PRIOR = co_kg(FIELD).rename("CO").assign_attrs(units="kg")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prior")
    run(FIELD, path=str(folder / "in.nc"), output=str(folder / "out"))
    return folder / "out"


def factors(*arguments, **options):
    return [rule["factor"] for rule in gridemis.derive_scale(*arguments, **options)]


def in_kg(values):
    return values.rename("CO").assign_attrs(units="kg")


@pytest.mark.parametrize("grid", ["7.5x7.5", "geos-4x5", "cam-1.9x2.5", "90x120"])
def test_the_prior_on_any_grid_gives_one_with_any_regions(out, grid):
    (path,) = run(FIELD, grid=grid, period="2016-01").files
    for regions in (None, "bands", "gfed"):
        found = factors(out, path, regions=regions)
        assert found == pytest.approx([1] * len(found), rel=1e-5)


def test_levels_are_summed_and_tiny_negative_values_are_ordinary(out):
    levels = (PRIOR / 2).expand_dims(lev=[0.9925, 0.9775], axis=1).copy()
    levels[:, 0, 0, 0] += levels[:, 1, 0, 0]
    levels[:, 1, 0, 0] = -1e-9
    in_kg(levels).rename("EmisCO_BioBurn").to_netcdf("post.nc")
    assert factors(out, "post.nc") == pytest.approx([1])


def test_cells_without_a_value_are_left_out_of_both_totals(out):
    northern = in_kg(2 * PRIOR.where(PRIOR.lat > 0))
    with pytest.warns(gridemis.EmissionWarning, match="no value .NaN. where the outputs emit"):
        assert factors(out, northern, regions="bands") == pytest.approx([2, 2, 2, 1, 1])
    with pytest.warns(gridemis.EmissionWarning):
        (result,) = compared_directories(out, northern)
    assert result.shown[0].ratio == pytest.approx(0.5)
    (posterior,) = result.posteriors
    np.testing.assert_allclose(posterior.posterior_kg / posterior.prior_kg, np.repeat([np.nan, 2], 36).reshape(6, 12))


def test_a_posteriors_steps_are_read_as_an_inputs_are(out):
    in_kg(PRIOR.sum("time").expand_dims(time=PRIOR.time[:1].values)).to_netcdf("annual.nc")
    with pytest.warns(gridemis.EmissionWarning, match="taken as all of 2016"):
        (rule,) = gridemis.derive_scale(out, "annual.nc")
    assert rule == {"factor": pytest.approx(1), "period": "2016-01/2016-12"}
    assert factors(out, {"path": "annual.nc", "time_step": "year"}) == pytest.approx([1])
    with pytest.raises(gridemis.InputError, match="whole years"):
        gridemis.derive_scale(out, {"path": "annual.nc", "time_step": "year"}, by="month")

    PRIOR.assign_coords(time=fires("2016-02", months=12, step=90).time).to_netcdf("end.nc")
    assert "time_stamps: end" in cli("scale", out, "--reference", "end.nc").stderr
    result = cli("scale", out, "--reference", "end.nc", "--read-as", "time_stamps=end")
    assert ('"period": "2016-01/2016-12"' in result.stdout, result.stderr) == (True, "")


def test_months_that_a_posterior_lacks_are_not_scaled(out):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gridemis.EmissionWarning)
        rules = gridemis.derive_scale(out, {"path": PRIOR[[0, 1, 3]], "time_step": "month"})
    assert [rule["period"] for rule in rules] == ["2016-01/2016-02", "2016-04"]


def test_mass_where_the_prior_has_no_fire_is_kept_and_named():
    field = FIELD.isel(time=[0, 1])
    burning = field.savanna.where(field.lat > 0, 0).where(field.lon < 150, 0)
    run(field.drop_vars("tropical_forest").assign(savanna=burning))
    posterior = PRIOR[:2]
    with pytest.warns(gridemis.EmissionWarning) as told:
        found = factors("out", posterior, regions="bands")
    assert found[3:] == [1, 1]
    assert [name in str(warning.message) for name, warning in zip(["30S-0", "90S-30S"], told, strict=True)] == [
        True
    ] * 2
    whole, *regions = compared_directories("out", posterior, "gfed")[0].shown
    assert sum(pair.reference.value for pair in regions) == pytest.approx(whole.reference.value)
    assert whole.reference.value == pytest.approx(float(posterior.sum()) / 1e9)


def test_a_regional_posterior_scales_only_its_own_area(out):
    part = in_kg(3 * PRIOR.sel(lat=slice(-30, 30), lon=slice(0, 90)))
    run(FIELD, scale=gridemis.derive_scale(out, part, regions="bands"))
    ratio = mass("out/CO_2016.nc") / PRIOR
    assert ratio.sel(lat=part.lat, lon=part.lon).values == pytest.approx(3, rel=1e-6)
    assert int((ratio[0] > 1.001).sum()) == 6


def test_regional_outputs_meet_a_global_posterior_where_both_have_cells():
    run(FIELD, period="2016-01", grid={"resolution": 15, "south": -15, "north": 60, "west": 0, "east": 105})
    with pytest.warns(gridemis.EmissionWarning) as told:
        assert factors("out", in_kg(2 * PRIOR)) == pytest.approx([2])
    assert "do not lie wholly within the outputs" in str(told[0].message)


def test_the_fire_field_of_real_hemco_output_is_found_and_met():
    path = reference("grids", "HEMCO_diagnostics.201905010000.nc")
    keys = {"species": ["CH4"]}
    run(fires("2019-05", months=1, step=5, share=1), **keys)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gridemis.EmissionWarning)
        rules = gridemis.derive_scale("out", path, species="CH4")
        run(scale=rules, **keys)
        whole = compared_directories("out", path)[0].shown[0]
    assert "EmisCH4_BiomassBurn" in whole.reference.note
    assert (whole.reference.value, whole.ours.total) == pytest.approx((4.5125e-3, 4.5125e-3), rel=2e-3)


def test_all_sources_together_are_not_taken_for_fires_without_a_word(out):
    PRIOR.rename("EmisCO_Total").to_netcdf("post.nc")
    assert "other sources than fires" in cli("scale", out, "--reference", "post.nc").stderr
    assert not cli("scale", out, "--reference", "post.nc:EmisCO_Total").stderr


def test_a_dataset_gives_each_species_that_the_outputs_have(out):
    (result,) = compared_directories(out, xr.Dataset({"CO": PRIOR, "NH3": PRIOR}))
    assert [posterior.species for posterior in result.posteriors] == ["CO"]
    assert (result.shown[0].ratio, result.shown[0].verdict) == (pytest.approx(1), "agrees")


def test_a_second_directory_need_not_have_the_posteriors_months(out):
    run(fires("2020-01", months=1, step=30))
    with pytest.warns(gridemis.EmissionWarning, match="not set beside the DataArray CO"):
        first, second = compared_directories([out, "out"], PRIOR)
    assert (bool(first.shown), bool(second.shown)) == (True, False)


@pytest.mark.parametrize(("name", "words"), [("CO_prior", "an inversion's prior"), ("CO_anthro", "other sources")])
def test_a_field_that_is_named_as_something_else(out, name, words):
    PRIOR.rename(name).to_netcdf("post.nc")
    assert words in cli("scale", out, "--reference", "post.nc").stderr


@pytest.mark.parametrize(("title", "is_told"), [("Prior CO from fires", True), ("Prior and posterior CO", False)])
def test_a_prior_by_its_title(out, title, is_told):
    xr.Dataset({"CO": PRIOR}, attrs={"title": title}).to_netcdf("post.nc")
    assert ("called a prior" in cli("scale", out, "--reference", "post.nc").stderr) == is_told


def test_a_prior_is_not_chosen_over_a_posterior(out):
    xr.Dataset({"CO_prior_fire": PRIOR, "CO_posterior": PRIOR}).to_netcdf("post.nc")
    with pytest.raises(gridemis.InputError, match="FILE:VARIABLE"):
        factors(out, "post.nc")
    assert "is called a prior" in cli("scale", out, "--reference", "post.nc:CO_prior_fire").stderr


@pytest.mark.parametrize(
    ("long_name", "title", "is_told"),
    [
        ("posterior CO", "Total posterior CO emissions (anthropogenic + biomass burning)", True),
        ("CO from fires and fossil fuel", "", True),
        ("CO from fires", "Posterior emissions of all sectors", False),
        ("posterior CO", "Fires only, without soil and anthropogenic sources", False),
    ],
)
def test_a_posterior_that_holds_other_sources_too(out, long_name, title, is_told):
    PRIOR.assign_attrs(long_name=long_name).to_dataset().assign_attrs(title=title).to_netcdf("post.nc")
    assert ("taken to come from fires" in cli("scale", out, "--reference", "post.nc").stderr) == is_told
