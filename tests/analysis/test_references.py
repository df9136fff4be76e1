"""Tables of references, the bundled ones, their scope and the verdicts."""

from pathlib import Path

import pandas as pd
import pytest

import gridemis
from gridemis.analysis.comparison import compared_directories
from support import cli, co_kg, fires, run

FIELD = fires("2015-01", months=12, step=30, share=1)
CO_TG = float(co_kg(FIELD).sum()) / 1e9


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("year")
    keys = {"factors": [{"table": {"CO2": 1600, "CH4": 2}}, "gfed4"], "species": ["CO", "CO2", "CH4"]}
    run(FIELD, path=str(folder / "in.nc"), output=str(folder / "out"), **keys)
    return folder / "out"


def paired(directory, text):
    Path("ref.csv").write_text(text)
    return compared_directories(directory, "ref.csv")[0].shown


def test_a_verdict_compares_intervals_of_the_same_confidence(out):
    (ours,) = gridemis.totals(out, species="CO")
    rows = {
        f"{1.3 * CO_TG},{0.2 * CO_TG},,,": "agrees",  # beyond one standard deviation, and within two
        f"{1.3 * CO_TG},,{1.1 * CO_TG},{1.5 * CO_TG},": "intervals overlap",
        f"{1.3 * CO_TG},,{1.1 * CO_TG},{1.5 * CO_TG},68": "agrees",
        f"{1.5 * ours.high},{0.3 * ours.high},,,": "intervals overlap",
        f"{1.5 * ours.high},{0.2 * ours.high},,,": "disagrees",
        f"{1.1 * CO_TG},,,,": "agrees",
        f"{1.1 * ours.high},,,,": "disagrees",
    }
    text = "species,units,period,value,sd,low,high,confidence\n" + "".join(f"CO,Tg,2015,{row}\n" for row in rows)
    assert [pair.verdict for pair in paired(out, text)] == list(rows.values())


def test_a_total_without_an_interval_agrees_only_with_its_own_number():
    run(FIELD, factors=[{"table": {"CO": 100}}], uncertainty={"dry_matter_percent": 0}, period="2015-01")
    total = gridemis.totals("out")[0].total
    pairs = paired("out", f"species,value,units,period\nCO,{total:.3g},Tg,2015-01\nCO,{2 * total},Tg,2015-01\n")
    assert [pair.verdict for pair in pairs] == ["agrees", "no interval to judge by"]


def test_fires_that_the_outputs_lack_get_no_verdict():
    run(fires(months=1, step=30, categories=["savanna", "peat"]), factors="andreae-merlet-2001", missing_factors="zero")
    header = "species,value,units,period,categories\n"
    zeroed, burning = paired("out", header + "CO,9,Tg,2016-01,savanna+peat\nCO,9,Tg,2016-01,Grasslands\n")
    assert (zeroed.verdict, burning.differences) == ("not like for like", ())
    assert "no factor for peat" in zeroed.differences[0]

    run(fires(months=12, step=30, categories=["peat"]), output="peat")
    assert not compared_directories("peat")[0].shown
    (pair,) = paired("peat", header + "CO,9,Tg,2016,open fires\n")
    assert pair.differences == ("categories differ: it is for all open fires, and the outputs hold only peat",)


def test_a_total_row_stands_for_the_rows_above_it(out):
    rows = "species,value,units,period,region\nCO,10.1,Tg,2015,0-30N\nCO,20.1,Tg,2015,30S-0\n"
    north, south, total = paired(out, rows + "CO,30,Tg,2015,Total\n")
    assert (total.ours.total, total.reference.value) == (pytest.approx(north.ours.total + south.ours.total), 30)
    assert paired(out, rows + "Total,30,,,\n")[2].ours == total.ours
    with pytest.warns(gridemis.EmissionWarning, match="ref.csv:4: .* taken as global"):
        assert paired(out, rows + "CO,50,Tg,2015,Total\n")[2].ours.total == pytest.approx(CO_TG)
    with pytest.warns(gridemis.EmissionWarning, match="not the sum"):
        assert len(paired(out, rows + "CO,20,Tg,2015,Total\n")) == 2
    assert len(paired(out, "species,value,units\nCO,1,Tg\nCH4,2,Tg\nTotal,3,Tg\n")) == 2


def test_a_data_frame_gives_what_its_file_gives(out):
    frame = pd.DataFrame({"species": "CO", "value": [30.5, 41], "units": "Tg", "source": "an example"})
    frame["month"] = pd.to_datetime(["2015-03-01", "2015-04-01"])
    pairs = compared_directories(out, frame)[0].shown
    assert pairs == paired(out, frame.to_csv(index=False))
    assert [pair.ours.period for pair in pairs] == ["2015-03", "2015-04"]


def test_only_the_bundled_references_that_the_outputs_cover_are_shown(out):
    (result,) = compared_directories(out)
    by_source = {pair.reference.source: pair for pair in result.shown}
    assert {name.split()[0] for name in by_source} == {"Yin", "Nechita-Banda", "Niwa", "Heymann", "GFED4.1s", "GFED5.1"}
    assert by_source["GFED5.1"].verdict == "inventory"
    yin = by_source["Yin et al. (2016)"]
    assert "equatorial Asia (approximated by EQAS)" in yin.scope
    in_region = {row.species: row.total for row in gridemis.totals(out, regions={"it": "EQAS"})}
    carbon = 12.011 * (in_region["CO2"] / 44.009 + in_region["CO"] / 28.01 + in_region["CH4"] / 16.043)
    assert (yin.ours.total, yin.reference.value) == pytest.approx((carbon, 510), rel=1e-4)
    assert {"Hein 1997", "Krol 2013"} <= set(result.uncovered_sources)
    assert "Krol et al. (2013)" in cli("compare", out, "--csv").stdout


def test_2010_stands_beside_the_inversions_of_russias_fires():
    run(fires("2010-07", months=2, step=30, share=1))
    printed = cli("compare", "out").stdout
    assert all(words in printed for words in ("western Russia", "Krol", "Yurganov", "R'Honi"))


def test_africas_nox_is_converted_from_nitrogen_and_has_the_inventory_beside_it():
    run(fires("2000-01", months=12, step=30), species=["NOx"])
    african = [pair.reference for pair in compared_directories("out")[0].shown if "Africa" in pair.scope]
    assert [reference.source for reference in african] == ["Jaeglé et al. (2004)", "GFED4.1s"]
    assert african[0].value == pytest.approx(3.8 * 30.006 / 14.007)


def test_the_stand_in_for_2015_has_gfeds_own_totals_beside_the_inversions(stand_in):
    gridemis.run({"input": str(stand_in[2015]), "factors": "gfed4", "species": ["CO", "CO2", "CH4"], "grid": "90x120"})
    shown = compared_directories("out")[0].shown
    assert [pair.ratio for pair in shown if pair.reference.source == "GFED4.1s"] == pytest.approx([1] * 5, rel=0.005)
    assert [pair.verdict for pair in shown if pair.reference.source.startswith("Yin")] == ["agrees"]


@pytest.mark.parametrize(
    "command",
    [
        "compare",
        "compare --all --method",
        "totals --method",
        "totals --by category,region,month --period 2015-01/2015-02",
        "totals --by category,region,year --method",
    ],
)
def test_the_commands_fit_80_columns(out, command):
    name, *options = command.split()
    printed = cli(name, out, *options).stdout
    assert 40 < max(map(len, printed.splitlines())) <= 80
    assert ("Monte Carlo" in printed) == ("--method" in options)


def test_the_interval_behind_a_verdict_is_printed(out):
    (line,) = [line for line in cli("compare", out).stdout.splitlines() if "Heymann" in line]
    assert "748  338 to 1,158" in line  # 748 ± 209


SCOPED = "species,value,units,period,region,categories"


@pytest.mark.parametrize(("cell", "share"), [("C", 12.011 / 28.01), ("as carbon", 12.011 / 28.01), ("satellite", 1)])
def test_a_column_gives_the_mass_basis(out, cell, share):
    (pair,) = paired(out, f"{SCOPED},basis\nCO,9,Tg,2015,global,,{cell}\n")
    assert pair.reference.value == pytest.approx(9 / share, rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        f"{SCOPED},note\nCO,9,Tg,2015,global,,as carbon\n",
        f"{SCOPED},reported as\nCO,9,Tg,2015,global,,C\n",
        f"# Fire CO, expressed as carbon\n{SCOPED}\nCO,9,Tg,2015,global,\n",
        f"{SCOPED}\nCO,9,Tg,2015,global,\nAll figures are in Tg C\n",
    ],
)
def test_a_remark_on_the_mass_basis_draws_a_warning_until_the_units_settle_it(out, text):
    with pytest.warns(gridemis.EmissionWarning, match="taken as the usual mass of CO"):
        assert paired(out, text)[0].reference.value == pytest.approx(9)
    assert paired(out, text.replace(",Tg,", ",Tg CO,"))[0].reference.value == pytest.approx(9)


@pytest.mark.parametrize(("period", "tg"), [("2015-06", 20), ("2015-06/2015-08", 60), ("2015", 240)])
def test_a_monthly_mean_counts_for_each_month(out, period, tg):
    (pair,) = paired(out, f"species,value,sd,units,period\nCO,20,2,Tg/month,{period}\n")
    assert (pair.reference.value, pair.reference.high) == pytest.approx((tg, 1.1 * tg))


@pytest.mark.parametrize(
    ("units", "period", "note", "words"),
    [
        ("Tg", "2015", "monthly mean", "If it is per month"),
        ("Tg", "2015-06/2015-08", "annualised", "If it is per year"),
        ("Tg", "2015", "in Gg", "the units Tg are used"),
        ("Tg", "2015", "all sources", "fires alone"),
        ("Tg", "2015", "June-August only", "taken as a whole year's"),
        ("Tg", "2015", "Africa only", "taken as global"),
        ("Tg", "2015", "savanna fires", "that of all fires"),
        ("Tg", "2015", "anomaly above inventory", "the total itself"),
        ("Tg", "2015", "global; mostly Africa", ""),
        ("Tg", "2015", "January-December", ""),
        ("Tg/month", "2015", "monthly mean", ""),
        ("Tg", "2015", "annual total in Tg", ""),
        ("Tg", "2015", "sum of the monthly means", ""),
    ],
)
def test_a_note_that_speaks_against_its_row(out, units, period, note, words):
    Path("ref.csv").write_text(f"species,value,units,period,note\nCO,{CO_TG},{units},{period},{note}\n")
    told = cli("scale", out, "--reference", "ref.csv").stderr
    assert words in told if words else "note" not in told


@pytest.mark.parametrize(("heading", "is_told"), [("value (Tg C)", True), ("value (Gg)", True), ("value (Tg)", False)])
def test_units_in_the_heading_that_are_not_the_rows(out, heading, is_told):
    Path("ref.csv").write_text(f"species,{heading},units,period\nCO,{CO_TG},Tg,2015\n")
    assert ("the heading of its value" in cli("scale", out, "--reference", "ref.csv").stderr) == is_told
