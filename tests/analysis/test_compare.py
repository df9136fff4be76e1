from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import gridemis
from gridemis.analysis.comparison import compared_directories
from support import cli, co_kg, fires, mass, regular_areas, run, seconds, with_units

REGIONS = (("lat", "lon"), np.tile(np.arange(36) // 3 + 1, (18, 1)))


def paired(text):
    Path("ref.csv").write_text(text)
    return compared_directories("out", "ref.csv")[0].shown


def test_part_of_a_year_never_stands_beside_a_whole_one():
    field = fires("2015-11", months=5)
    run(field)
    year, other_year, same, absent = paired(
        "species,value,units,period\nCO,9,Tg/yr,\nCO,9,Tg,2020-01/2020-02\nCO,9,Tg,2015-12\nNH3,1,Tg,2015-12\n"
    )
    assert (year.ours, absent.ours) == (None, None)
    assert other_year.differences == ("period differs: 2020-01/2020-02 against 2016-01/2016-02 here",)
    assert (same.ours.total, same.differences) == (pytest.approx(float(co_kg(field)[1].sum()) / 1e9), ())
    field = fires("2015-11", months=27)
    run(field, output={"directory": "out"}, period="2015-11/")
    assert paired("species,value,units\nCO,9,Tg/yr\n")[0].ours.total == pytest.approx(
        float(co_kg(field)[2:26].sum()) / 2e9
    )


def test_scope_and_mass_basis_are_matched_or_named():
    run(fires(months=12), species="NOx", grid={"south": 0})
    north, whole = paired(
        "species;total (Gg N/yr);region;categories\nNOx;1400,7 ± 100;10N-40N 20W-60E;savanna+peat\nNOx;1,5;global;all\n"
    )
    assert north.reference.value == pytest.approx(3.0006)
    assert north.differences == ("categories differ: the outputs have no peat",)
    assert [each.split()[0] for each in whole.differences] == ["categories", "region"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("species,value\nCO,1\n", "no units"),
        ("species,value,units\nCH4,1,Tg CO2\n", "not a mass of CH4"),
        ("species,value,units,period\nCO,1,Tg/yr,2016-01\n", "does not fit the period"),
        ("species,value,units,continent\nCO,1,Tg,Africa\n", "'continent' is unknown"),
        ("species,value,units,region\nCO,1,Tg,Africa\n", "ref.csv:2: Unknown region 'Africa'"),
    ],
)
def test_an_unclear_reference_is_refused(text, message):
    run(fires())
    with pytest.raises(gridemis.InputError, match=message):
        paired(text)


def test_derived_scale_factors_meet_overlapping_targets_and_every_species_follows():
    field = fires(months=12).assign(basis_regions=REGIONS)
    before = run(field, species=["CO", "CH4"], grid="geos-4x5").totals
    Path("ref.csv").write_text(
        "species,value,units,period,region\nCO,300,Tg,2016,global\nCO,9,Tg,2016-03/2016-05,BONA+TENA\nCO,70,Tg,2016,30S-0\n"
    )
    assert cli("scale", "out", "--reference", "ref.csv", "-o", "scale.yaml").exit_code == 0
    after = run(species=["CO", "CH4"], scale="scale.yaml").totals
    co = mass("out/CO_2016.nc") / 1e9
    assert [co.sum(), co[2:5, :, :6].sum(), co[:, 6:9].sum()] == pytest.approx([300, 9, 70], rel=1e-6)
    assert after["CH4"] / before["CH4"] == pytest.approx(300 / before["CO"], rel=0.01)
    Path("ref.csv").write_text("species,value,units,period,region\nCO,3,Tg,2016,global\nCO,70,Tg,2016,30S-0\n")
    with pytest.raises(gridemis.InputError, match="contradict"):
        gridemis.derive_scale("out", "ref.csv")


def test_a_gridded_posterior_is_compared_and_met():
    field = fires(share=0.9).assign(basis_regions=REGIONS)
    run(field)
    truth = co_kg(field) * (1.5 + np.sin(np.radians(field.lat))) * xr.DataArray([1, 2, 3], dims="time")
    flux = truth.coarsen(lat=3, lon=3).sum() / regular_areas(30) / seconds(field)
    with_units(flux.to_dataset(name="EmisCO_posterior"), "kg/m2/s").to_netcdf("posterior.nc")
    rows = gridemis.compare("out", references="posterior.nc").tables["comparison"]
    assert [row["reference"] for row in rows[:2]] == pytest.approx(
        [float(truth.sum()) / 1e9, float(truth[:, :, :3].sum()) / 1e9]
    )
    run(scale=gridemis.derive_scale("out", "posterior.nc", regions="bands", by="month"))
    np.testing.assert_allclose(
        mass("out/CO_2016.nc")[:, 9:12].sum(axis=(1, 2)), truth[:, 9:12].sum(["lat", "lon"]), rtol=1e-6
    )


@pytest.mark.parametrize(("name", "molar_mass"), [("CO", 28.01), ("CH4", 16.043), ("CO2", 44.009)])
@pytest.mark.parametrize("row", ["{},60,Tg C", "{} as C,60,Tg"])
@pytest.mark.filterwarnings("ignore:.*differs from the outputs by more than")
def test_a_target_given_as_carbon(name, molar_mass, row):
    run(fires(), species=[name])
    Path("t.csv").write_text(f"species,value,units,period\n{row.format(name)},2016-01/2016-03\n")
    summary = run(species=[name], scale=gridemis.derive_scale("out", "t.csv", species=name))
    assert summary.totals[name] == pytest.approx(60 * molar_mass / 12.011, rel=1e-4)


def test_a_posterior_of_another_species_is_no_target():
    run(fires())
    fires().savanna.to_dataset(name="CH4").to_netcdf("posterior.nc")
    with pytest.raises(gridemis.InputError, match="holds CH4"):
        gridemis.derive_scale("out", "posterior.nc")


def test_scale_factors_in_use_are_not_replaced():
    run(fires())
    Path("t.csv").write_text("species,value,units,period\nCO,5,Tg,2016-01\n")
    command = "scale", "out", "--reference", "t.csv", "--output", "s.yaml", "--force"
    assert cli(*command).exit_code == 0
    before = Path("s.yaml").read_text()
    run(scale=["s.yaml"])
    assert (cli(*command).exit_code, Path("s.yaml").read_text()) == (2, before)


@pytest.mark.parametrize("row", ["30S-30N,savanna", "0-10N 60-40W,savanna+peat"])
def test_a_target_must_be_covered_by_the_outputs(row):
    run(fires(), grid={"south": -20, "north": 10, "west": -80, "east": -30})
    Path("t.csv").write_text(f"species,value,units,period,region,categories\nCO,1,Tg,2016-01,{row}\n")
    with pytest.raises(gridemis.InputError, match="cannot be a target"):
        gridemis.derive_scale("out", "t.csv")


def test_a_posterior_on_another_mass_basis():
    (path,) = run(fires(), species=["NOx"], mass_basis={"NOx": "N"}).files
    assert gridemis.derive_scale("out", path, species="NOx")[0]["factor"] == pytest.approx(1, rel=1e-6)


def test_an_uncertainty_in_percent():
    run(fires())
    (pair,) = paired("species,value,uncertainty (%),units,period\nCO,400,20,Tg,2016-01\n")
    assert (pair.reference.low, pair.reference.high) == pytest.approx((320, 480))
