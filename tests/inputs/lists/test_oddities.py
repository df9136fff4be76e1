"""Columns that seem to hold something else than each row's own amount. The fires are invented."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from even_fields import read, said

GROWTH = np.random.default_rng(0).uniform(1, 100, (4, 10))


def fires(**columns):
    dates = np.tile(pd.date_range("2018-07-01", periods=10), 4)
    places = {"lat": np.repeat([1.0, 2, 3, 4], 10), "lon": 20, "date": dates, "category": "savanna"}
    pd.DataFrame(places | columns).to_csv("fires.csv", index=False)
    return "fires.csv"


@pytest.mark.parametrize(
    ("area", "others", "words"),
    [
        (GROWTH, {}, ""),
        (GROWTH.cumsum(axis=1), {}, "never falls"),
        (np.where(GROWTH > 90, 9999, GROWTH * 50), {}, "is 9999 in places"),
        (GROWTH, {"percent_burned": 50}, "percent_burned is not read"),
    ],
)
def test_areas(area, others, words):
    summary = read(fires(area_ha=area.ravel(), fuel_kg_m2=1, **others), recipe={"period": "2018-07"})
    of_columns = [text for text in summary.warnings if "area_ha" in text or "is not read" in text]
    assert words in said(summary) if words else of_columns == []
    assert summary.totals["CO"] == pytest.approx(area.sum() * 1e4 / 10 / 1e9)


TOTALS = np.repeat(GROWTH[:, :1], 10, axis=1)


@pytest.mark.parametrize(
    ("columns", "keys", "words"),
    [
        ({"dm_t": GROWTH}, {}, ""),
        ({"dm_t": GROWTH.cumsum(axis=1)}, {}, "never falls"),
        ({"CO_t": GROWTH.cumsum(axis=1)}, {}, "never falls"),
        ({"dm_t": TOTALS}, {}, "is the same on each of a fire's days"),
        ({"dm_t": TOTALS}, {"columns": {"dry_matter": {"units": "t/day"}}}, ""),
        ({"dm_t": np.full(40, 50)}, {}, ""),
        ({"cum_dm (t)": GROWTH}, {"columns": {"dry_matter": "cum_dm"}}, "is called a running total"),
        ({"dm_t": GROWTH, "Number of fires": np.full(40, 3)}, {}, "Number of fires is not read"),
        ({"dm_t": GROWTH, "count": np.full(40, 3)}, {"ignore": "count"}, ""),
    ],
)
def test_masses(columns, keys, words):
    path = fires(**{name: values.ravel() for name, values in columns.items()})
    warnings = [text for text in read(path, dry_run=True, **keys).warnings if "taken as complete" not in text]
    assert len(warnings) == bool(words)
    assert words in " ".join(warnings)


@pytest.mark.parametrize(
    ("shift", "keys", "is_told"), [(0, {}, True), (0, {"ignore": "satellite"}, False), (0.5, {}, False)]
)
def test_fires_that_two_satellites_saw(shift, keys, is_told):
    terra = pd.read_csv(fires(dm_t=GROWTH.ravel(), satellite="Terra"))
    aqua = terra.assign(satellite="Aqua", dm_t=terra.dm_t * 1.1, lon=20 + shift)
    pd.concat([terra, aqua]).to_csv("fires.csv", index=False)
    assert ("same fires seen twice" in said(read("fires.csv", dry_run=True, **keys))) == is_told


@pytest.mark.parametrize("hidden", [None, 2, 41])
def test_a_hidden_row_of_a_workbook(hidden):
    with pd.ExcelWriter("fires.xlsx", engine="openpyxl") as book:
        pd.read_csv(fires(dm_t=GROWTH.ravel())).to_excel(book, index=False)
        book.sheets["Sheet1"].row_dimensions[hidden or 99].hidden = True
    warnings = said(read("fires.xlsx", dry_run=True))
    assert f"row {hidden} is hidden" in warnings if hidden else "is hidden" not in warnings


@pytest.mark.parametrize(
    ("heading", "usual", "odd", "is_told"),
    [
        ("type", "vegetation fire", "Gas flare", True),
        ("status", "completed", "cancelled", True),
        ("name", "Creek", "Total", True),
        ("is_duplicate", False, True, True),
        ("valid", 1, 0, True),
        ("type", 0, 2, True),
        ("name", "Creek", "Volcano Peak", False),
        ("status", "planned", "planned", False),
        ("night", 1, 0, False),
    ],
)
def test_an_unread_column_that_marks_rows_as_no_fire(heading, usual, odd, is_told):
    path = fires(dry_matter_kg=GROWTH.ravel(), frp=5, **{heading: [usual] * 39 + [odd]})
    for source in (path, pd.read_csv(path)):
        assert ("count as fires" in said(read(source, recipe={"period": "2018-07"}))) == is_told
    assert "count as fires" not in said(read(path, recipe={"period": "2018-07"}, ignore=heading))


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"area_m2": 0.01}, "over 90 kg on each m2"),
        ({"area_m2": 1e6}, "under 0.005 kg on each m2"),
        ({"note": ["000", "250"] * 20}, "as if commas had split"),
        ({"basis": "wet (20% moisture)"}, "taken as dry"),
        ({"dry_matter_kg": [9999, *(20 * GROWTH.ravel()[1:])]}, "is 9999 in places"),
        ({"area_m2": 50, "basis": "dry", "note": "seen twice"}, ""),
    ],
)
def test_other_columns_that_speak_against_the_amounts(columns, words):
    told = said(read(fires(**{"dry_matter_kg": GROWTH.ravel()} | columns), dry_run=True))
    assert words in told if words else not any(doubt in told for doubt in ("each m2", "the column", "in places"))


def test_a_short_list_that_has_every_row_twice_and_a_multiplier_below():
    rows = "1,20,2018-07-01,savanna,5\n2,20,2018-07-31,savanna,7\n"
    Path("fires.csv").write_text(f"lat,lon,date,category,dry_matter (t)\n{rows}{rows}# in thousands\n")
    told = said(read("fires.csv", dry_run=True))
    assert "its comment says 'in thousands'" in told
    assert "2 rows have the day, place and amounts of another" in told
