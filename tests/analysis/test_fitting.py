from pathlib import Path

import pandas as pd
import pytest

import gridemis
from support import co_kg, fires, mass, run

FIELD = fires(months=1, step=30, share=1)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prior")
    run(FIELD, path=str(folder / "in.nc"), output=str(folder / "out"))
    return folder / "out"


def targets(by_region):
    table = pd.DataFrame({"region": list(by_region), "value": list(by_region.values())})
    return table.assign(species="CO", units="Tg", period="2016-01")


def scaled_tg(rules):
    run(FIELD, scale=rules)
    return mass("out/CO_2016.nc")[0] / 1e9


@pytest.mark.parametrize("inner", [0, 1e-3, 399, 399.999, 400])
@pytest.mark.filterwarnings("ignore:.*differs from the outputs by more than")
def test_nested_targets_are_met_however_close(out, inner):
    co = scaled_tg(gridemis.derive_scale(out, targets({"global": 400, "60S-60N": inner})))
    assert (co.sum(), co[1:-1].sum()) == pytest.approx((400, inner), rel=2e-6)


def test_a_total_beside_all_its_parts_is_no_contradiction(out):
    co = scaled_tg(gridemis.derive_scale(out, targets({"global": 30, "0-90N": 10, "90S-0": 20})))
    assert (co[3:].sum(), co[:3].sum()) == pytest.approx((10, 20), rel=2e-6)


@pytest.mark.parametrize("by_region", [{"global": 400, "60S-60N": 401}, {"global": 31, "0-90N": 10, "90S-0": 20}])
def test_a_contradiction_is_named(out, by_region):
    with pytest.raises(gridemis.InputError, match=r"contradict each other.* Tg in global in 2016-01"):
        gridemis.derive_scale(out, targets(by_region))


def test_a_region_of_half_cells_is_met_or_the_reason_is_given(out):
    regions = {"half": (FIELD.savanna[0].drop_vars("time") * 0 + 0.5).assign_attrs(units="1")}
    half = float(co_kg(FIELD).sum()) / 2e9
    co = scaled_tg(gridemis.derive_scale(out, targets({"half": 2 * half}), regions=regions))
    assert 0.5 * co.sum() == pytest.approx(2 * half)
    assert gridemis.totals("out", regions=regions)[0].total == pytest.approx(2 * half)
    with pytest.raises(gridemis.InputError, match="only on a region's share of a cell") as error:
        gridemis.derive_scale(out, targets({"half": 0.4 * half}), regions=regions)
    assert "contradict" not in str(error.value)


def test_a_total_row_is_met_through_its_parts(out):
    rules = gridemis.derive_scale(out, targets({"30N-60N": 10.1, "0-30N": 20.1, "Total": 30}))
    assert [rule["region"]["south"] for rule in rules] == [30, 0]


def test_gfeds_regions_serve_an_input_that_has_none():
    field = fires(months=1, step=5, categories=["savanna"], share=0)
    for lat, lon in [(-2.5, 112.5), (-2.5, 107.5), (-12.5, 22.5)]:  # Borneo, the sea beside it, and Zambia
        field.savanna.loc[:, lat, lon] = 1e9
    run(field)
    run(scale=gridemis.derive_scale("out", targets({"EQAS": 1})))
    by_region = {row.region: row.total for row in gridemis.totals("out", regions="gfed") if row.total}
    assert by_region == pytest.approx({"EQAS": 1, "SHAF": 0.063})


def test_a_share_of_a_species_does_not_stand_for_all_of_it():
    Path("m.yaml").write_text("species: {NO: {from: {NOx: 0.5}}, NO2: {from: {NOx: 0.5}, by: mole, formula: NO2}}")
    run(FIELD, mechanism="m.yaml", species="all")
    nox = float(3.9 * FIELD.savanna.sum() + 2.55 * FIELD.tropical_forest.sum()) / 1e12
    (rule,) = gridemis.derive_scale("out", targets({"global": nox}).assign(species="NOx"), species="NOx")
    assert rule["factor"] == pytest.approx(1)


def test_scaling_a_few_kinds_of_fire_to_all_of_them_draws_a_warning():
    run(fires(months=1, step=30, categories=["peat"]))
    with pytest.warns(gridemis.EmissionWarning, match="hold only peat"):
        gridemis.derive_scale("out", targets({"global": 30}).assign(categories="open fires"))
