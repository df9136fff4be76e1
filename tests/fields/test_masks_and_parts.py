"""Masks and parts of cells that would change a total without a word. The fields are invented."""

import numpy as np
import pytest

import gridemis
from even_fields import NORTH, even, months, read, said, saved


@pytest.fixture
def fires():
    return even(months(2), savanna=50)


def test_every_number_of_a_mask_is_a_region_however_its_flags_are_written(fires):
    summary = read(fires)
    for values, codes, meanings, names in [
        (NORTH, [0, 1], "south north", ["south", "north"]),
        (NORTH, "0, 1", "south, north", ["south", "north"]),
        (NORTH, [0, 1], ["far south", "far north"], ["far south", "far north"]),
        (NORTH, [0, 1], "far south far north", ["0", "1"]),
        (NORTH + 1, [1], "south", ["south", "2"]),
    ]:
        path = saved(values.astype("i1"), flag_values=codes, flag_meanings=meanings)
        totals = {row.region: row.total for row in gridemis.totals(summary, by="region", regions=path)}
        assert totals == pytest.approx(dict.fromkeys(names, 5))


@pytest.mark.parametrize(
    ("attributes", "is_told"),
    [
        ({"flag_values": [0, 1], "flag_meanings": "inside outside"}, True),
        ({"flag_values": [0, 1], "flag_meanings": "amazon not_amazon"}, True),
        ({"long_name": "region (0 = inside)"}, True),
        ({"comment": "1: excluded"}, True),
        ({"flag_values": [0, 1], "flag_meanings": "outside inside"}, False),
        ({"flag_values": [0, 1], "flag_meanings": "ocean land"}, False),
        ({"flag_values": [0, 1], "flag_meanings": "not_amazon amazon"}, False),
        ({"flag_values": [0, 1], "flag_meanings": "Brazil Bolivia"}, True),
        ({"flag_values": [0], "flag_meanings": "Norway"}, True),
        ({"long_name": "1 inside, 0 outside the region of 2010"}, False),
        ({"comment": "inside 1 outside 0"}, False),
    ],
)
def test_a_mask_whose_region_is_where_it_is_zero(fires, attributes, is_told):
    mask = {"path": saved(NORTH.astype("i1"), **attributes)}
    for rule in ({"factor": 0, "outside": mask}, {"factor": mask}):
        assert ("where it is 1" in said(read(fires, recipe={"scale": [rule]}))) == is_told
    assert said(read(fires, recipe={"scale": [{"factor": 0, "outside": mask | {"values": 0}}]})) == ""


def test_a_finer_mask_is_told_if_it_cuts_cells(fires):
    fine = {"lat": np.arange(-89.0, 90, 2), "lon": np.arange(-179.0, 180, 2)}

    def halved(north_of, **keys):
        path = saved((fine["lat"][:, None] > north_of) * np.ones(180), grid=fine)
        return read(fires, recipe={"scale": [{"factor": 0.5, "region": {"path": path, **keys}}]})

    assert said(halved(0)) == said(halved(4, resample="nearest")) == ""
    summary = halved(4)
    assert "finer than the input's grid" in said(summary)
    with pytest.warns(gridemis.EmissionWarning, match="finer than the input's grid"):
        gridemis.totals(summary, by="region", regions="field.nc")


@pytest.mark.parametrize(
    ("name", "value", "units", "is_told"),
    [("FPC", 0.3, "m2 m-2", True), ("a", 30, "%", True), ("tile", 1e9, "m2", True), ("b", 0.9, "1", False)],
)
def test_the_cover_of_plant_types_under_any_name(name, value, units, is_told):
    flux = even(months(2), "kg m-2 s-1", dry_matter=1).expand_dims(pft=["savanna", "peat"])
    flux[name] = ("pft", "lat", "lon"), np.full((2, 18, 36), value), {"units": units}
    assert ("its categories cover" in said(read(flux, variable="dry_matter", dry_run=True))) == is_told
    assert "cover" not in said(read(variable="dry_matter", area="sphere", dry_run=True))


def test_a_land_models_flux_without_its_land_fraction():
    flux = even(months(2), "kg m-2 s-1", COL_FIRE_CLOSS=1)
    keys = {"categories": {"savanna": "COL_FIRE_CLOSS"}, "quantity": "dry_matter", "dry_run": True}
    assert "per m2 of land" in said(read(flux, **keys))
    assert said(read(area="sphere", **keys)) == ""
