"""A note beside a factor that speaks against its units. The factors are invented."""

from pathlib import Path

import pytest

from even_fields import even, months, read, said


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("HCN,400,in mg/kg", "'mg/kg'"),
        ("CO,130,per kg carbon", "'per kg carbon'"),
        ("CO,60,per kg of wet fuel", "'wet fuel'"),
        ("CO,26,as C", "name the row CO as C"),
        ("OC,5,as organic matter", "name the row OM"),
        ("HCN,0.4,converted from mg/kg", ""),
        ("CO,60,as carbon monoxide in g/kg", ""),
    ],
)
def test_notes(row, words):
    Path("factors.csv").write_text(f"species,savanna (g/kg),note\n{row}\n")
    told = said(read(even(months(2), savanna=50), recipe={"factors": ["factors.csv"]}))
    assert words in told if words else told == ""


def test_other_units_in_a_note_where_the_row_has_none_of_its_own():
    Path("factors.csv").write_text("species,savanna,note\nHCN,400,values were measured in mg/kg\n")
    assert "'mg/kg'" in said(read(even(months(2), savanna=50), recipe={"factors": ["factors.csv"]}))
