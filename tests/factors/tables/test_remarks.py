"""Notes and titles that speak against a table's reading draw a warning."""

from pathlib import Path

import pytest

from even_fields import even, months, read, said


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Emission factors in pounds per acre\nspecies,savanna\nCO,130", "'pounds per'"),
        ("# g/kg wet fuel\nspecies,savanna\nCO,50", "'wet fuel'"),
        ("# All factors as carbon\nspecies,savanna\nCO,28", "'All factors as carbon'"),
        ("# Emission ratios to CO\nspecies,savanna\nCH4,0.06", "'Emission ratios'"),
        ("# Emission factors, from emission ratios\nspecies,savanna\nCO,65", ""),
        ("species,savanna\nNOx*,6.1\n* as NO2", "name the row NOx as NO2"),
        ("species,savanna\nNOx as NO2,6.1\n* as NO2", ""),
        ("species,savanna\nNOx,4\nNH3 as N,1\n# NH3 is given as N", ""),
        ("species,savanna,note\nSO2,0.2,as S", "name the row SO2 as S"),
        ("species,savanna,comment\nCO,65,\nHCN,400,mg/kg", "its note says 'mg/kg'"),
        ("species,savanna,comment\nCO,65,g/kg", ""),
        ("species,savanna,comment\nCO,65,\nHCN,4,ppb/ppm", "its note says 'ppb/ppm'"),
        ("species,savanna,comment\nCO,20,standard deviation", "its note says 'standard deviation'"),
        ("species,savanna,comment\nCO,65,mean with a standard deviation of 20", ""),
        ("species,savanna\nPM2.5,72\nPM10,8.5", "PM10, which holds it"),
        ("species,savanna\nPM2.5,7.2\nPM10,8.5", ""),
        ("species,savanna\nCO,0.065\nCO2,1.65", "far below any fire's"),
    ],
)
def test_a_remark_against_the_reading(table, words):
    Path("table.csv").write_text(table + "\n")
    warnings = said(read(even(months(2), savanna=100), {"factors": "table.csv"}, dry_run=True))
    assert words in warnings if words else warnings == ""
