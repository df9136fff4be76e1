"""A grid whose values were flipped or rolled without its coordinates, which puts many of its fires at sea."""

import numpy as np

from gridemis.core.arrays import Array
from gridemis.fields.basis_regions import bundled_region_map
from gridemis.grids.latlon import LatLonGrid
from gridemis.model.fires import BASIS_REGION, MonthlyFires

_SAMPLED, _FEWEST_CELLS = 400, 20
_MUCH_AT_SEA = 0.05  # a real month has under 0.1% there, and 18% when flipped, since Africa spans the equator
_FAR_LESS = 5  # times


def note_misplaced(burned: MonthlyFires) -> None:
    """Only a slip that would put the fires on land is told of, so an invented field that covers the sea draws none."""
    masses = [fires for fires in burned.places().values() if len(fires.cells)]
    if not masses or burned.is_a_list or BASIS_REGION in masses[0].sampled:
        return
    cells = _sample(np.concatenate([fires.cells for fires in masses]), np.concatenate([fires.mass for fires in masses]))
    if len(np.unique(cells)) < _FEWEST_CELLS:
        return
    grid = burned.grid
    rows, columns = grid.rows_and_columns(cells)
    at_sea = _share_at_sea(grid, rows, columns)
    if at_sea < _MUCH_AT_SEA:
        return
    height, width = grid.shape
    flipped_rows, rolled_columns = height - 1 - rows, (columns + width // 2) % width
    slips = {"its rows ran the other way from north to south": (flipped_rows, columns)}
    if grid.wraps:
        slips["its longitudes were 180 degrees further on"] = rows, rolled_columns
        slips["it were flipped from north to south and moved by 180 degrees"] = flipped_rows, rolled_columns
    shares = {slip: _share_at_sea(grid, *places) for slip, places in slips.items()}
    likeliest = min(shares, key=shares.__getitem__)
    if shares[likeliest] < min(at_sea / _FAR_LESS, _MUCH_AT_SEA):
        burned.note(
            f"Much of the input burns at sea, and would be on land if {likeliest}. Check that its values are in the "
            "order of its coordinates"
        )


def _sample(cells: Array, mass: Array) -> Array:
    """Cells at equal steps of the mass, so that a large fire comes up more often."""
    running_total = np.cumsum(mass, dtype=float)
    steps = (np.arange(_SAMPLED) + 0.5) / _SAMPLED * running_total[-1]
    return np.asarray(cells[np.searchsorted(running_total, steps)])


def _share_at_sea(grid: LatLonGrid, rows: Array, columns: Array) -> float:
    return float(np.mean(bundled_region_map().at(grid.lat[rows], grid.lon[columns]) == 0))
