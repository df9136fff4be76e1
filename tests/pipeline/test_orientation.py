"""Values that were flipped or rolled without their coordinates."""

import numpy as np
import pytest
import xarray as xr

from even_fields import even, months, read, said
from gridemis.fields.basis_regions import bundled_region_map
from support import reference


def on_land(cells_in_one):
    """Invented fires, even over Africa, South America and Australia, on a grid of that many 0.25 degree cells."""
    regions = bundled_region_map()
    burns = np.isin(regions.on_land, [5, 8, 9, 14]).reshape(1, *regions.grid.shape)
    coordinates = {"time": months(1), "lat": regions.grid.lat, "lon": regions.grid.lon}
    fine = xr.DataArray(burns * 1e6, coordinates, name="savanna")
    return fine.coarsen(lat=cells_in_one, lon=cells_in_one).sum().assign_attrs(units="kg")


@pytest.mark.parametrize("cells_in_one", [2, 8, 20])
def test_fires_that_a_slip_put_at_sea(cells_in_one):
    field = on_land(cells_in_one)
    flipped, rolled = field.values[:, ::-1], np.roll(field.values, field.sizes["lon"] // 2, axis=2)
    for values, words in [
        (flipped, "ran the other way"),
        (rolled, "180 degrees further"),
        (rolled[:, ::-1], "moved by"),
    ]:
        assert words in said(read(field.copy(data=values).to_dataset(), time_step="month"))
    for right in (field, field.sortby("lat", ascending=False), field.assign_coords(lon=field.lon % 360).sortby("lon")):
        assert said(read(right.to_dataset(), time_step="month")) == ""


def test_an_invented_field_that_covers_the_sea_draws_no_warning():
    assert said(read(even(months(2), savanna=50))) == ""


@pytest.mark.parametrize("cells_in_one", [1, 20])
def test_a_real_month_of_burned_area(cells_in_one):
    area = xr.load_dataset(reference("grids", "burned_area_202306.nc")).burned_area.fillna(0).astype(float)
    area = area.coarsen(lat=cells_in_one, lon=cells_in_one).sum()
    field = (area / area.sum() * 3e11).rename("savanna").drop_attrs().assign_attrs(units="kg")
    keys = {"start": "2023-06", "time_step": "month"}
    assert said(read(field.to_dataset(), **keys)) == ""
    assert "ran the other way" in said(read(field.copy(data=field.values[:, ::-1]).to_dataset(), **keys))
