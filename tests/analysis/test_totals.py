import json
import math
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import gridemis
from support import cli, co_kg, fires, run

ONE = fires(categories=["savanna"])


def relative_sd(row):
    return row.sd / row.total


def test_totals_by_category_region_and_period_from_a_coarse_grid():
    field = fires("2015-12")
    run(field, grid="90x120")
    rows = gridemis.totals(
        "out", ["category", "year"], regions={"box": {"south": 0, "north": 20, "west": 170, "east": -150}}
    )
    box = field.sel(lat=[5, 15], lon=[175, -175, -165, -155])
    assert [(row.period, row.category) for row in rows][1:3] == [
        ("2015-12", "tropical_forest"),
        ("2016-01/2016-02", "savanna"),
    ]
    assert rows[2].total == pytest.approx(float(box.savanna[1:].sum()) * 63e-12)
    assert sum(row.total for row in gridemis.totals("out", "region,month")) == pytest.approx(
        float(co_kg(field).sum()) / 1e9
    )
    assert gridemis.totals("out", species="DM")[0].total == pytest.approx(float(field.to_dataarray().sum()) / 1e9)
    with pytest.raises(gridemis.InputError, match="not all of 2016"):
        gridemis.totals("out", period="2016")


def test_a_users_mask_and_the_commands_formats():
    run(ONE)
    mask = xr.where(ONE.savanna[0].drop_vars("time") * 0 + ONE.lon > 0, 7, 3).assign_attrs(
        flag_values=[3, 7], flag_meanings="west =1+1"
    )
    mask.to_netcdf("mask.nc")
    rows = json.loads(cli("totals", "out", "--regions", "mask.nc", "--json").stdout)
    assert (rows[1]["region"], rows[1]["total"]) == (
        "=1+1",
        pytest.approx(float(co_kg(ONE).sel(lon=slice(0, 180)).sum()) / 1e9),
    )
    assert ",'=1+1,all," in cli("totals", "out", "--regions", "mask.nc", "--csv").stdout
    assert "mass of CO" in cli("totals", "out").stdout


@pytest.mark.parametrize(
    ("cell", "count", "factor_sd"),
    [
        ("60 ± 18", "", 0.3),
        ("30-90", "", 0.5 / math.sqrt(3)),
        ("60", 1, math.sqrt(math.exp((math.log(3) / 1.96) ** 2) - 1)),
    ],
)
@pytest.mark.parametrize("dry_matter", [0, 50])
def test_the_spread_is_the_analytic_one(cell, count, factor_sd, dry_matter):
    Path("t.csv").write_text(f"species,category,value,n\nCO,savanna,{cell},{count}\n")
    run(ONE, factors="t.csv", uncertainty={"dry_matter_percent": dry_matter, "draws": 100_000})
    (row,) = gridemis.totals("out")
    assert relative_sd(row) == pytest.approx(
        math.sqrt((1 + factor_sd**2) * (1 + (dry_matter / 100) ** 2) - 1), rel=0.02
    )
    assert 0 < row.low < row.total < row.high
    assert row.main_cause.startswith("dry matter" if dry_matter / 100 > factor_sd else "CO factor")


def test_categories_are_independent_and_cells_and_months_are_not():
    found = []
    for step in (30, 2):
        run(fires(step=step), output=f"out{step}")
        parts, (whole,) = gridemis.totals(f"out{step}", "category"), gridemis.totals(f"out{step}")
        assert whole.sd == pytest.approx(math.hypot(*(part.sd for part in parts)), rel=0.02)
        found += [relative_sd(parts[0]), relative_sd(gridemis.totals(f"out{step}", "category,month")[0])]
    assert found == pytest.approx([found[0]] * 4, rel=1e-9)


def test_a_ratio_shares_its_references_error_and_a_co_input_cancels_it():
    layers, exact = (
        [{"method": "ratio", "to": "CO", "by": "mass", "ratios": {"C2H6": 0.01}}, "gfed4"],
        {"dry_matter_percent": 0},
    )
    run(ONE, factors=layers, species=["CO", "C2H6"], uncertainty=exact)
    co, ethane = gridemis.totals("out")
    assert (ethane.high / ethane.total, ethane.main_cause) == (pytest.approx(co.high / co.total), co.main_cause)
    run(input={"quantity": "CO"}, uncertainty={"dry_matter_percent": 20})
    assert relative_sd(gridemis.totals("out")[0]) == pytest.approx(0.2, rel=0.01)


@pytest.mark.parametrize("gridded", [False, True])
def test_mce_spreads_through_the_equations(gridded):
    (ONE.savanna * 0 + 0.85).assign_attrs(units="1").to_netcdf("mce.nc")
    layer = {"method": "ward-hao-1991", "mce": {"path": "mce.nc"} if gridded else 0.85}
    run(ONE, factors=[layer], species="PM2.5", uncertainty={"dry_matter_percent": 0, "mce": 0.01})
    (row,) = gridemis.totals("out")
    assert (relative_sd(row), row.main_cause) == (pytest.approx(0.71 / (73.3 - 71 * 0.85), rel=1e-3), "MCE of savanna")


def test_no_published_uncertainty_is_not_zero():
    run(ONE, factors="gfed5", uncertainty={"dry_matter_percent": 0})
    (row,) = gridemis.totals("out")
    assert (row.sd, row.low, row.unknown_share) == (None, None, 1)
    assert np.all([words in cli("totals", "out").stdout for words in ("not known", "not given for 100%")])
