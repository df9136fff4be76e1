"""Latitude and longitude as files have them, and how their cells map to the canonical grid."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridemis.core.arrays import Array
from gridemis.core.digests import array_digest
from gridemis.core.errors import InputError
from gridemis.core.frozen import frozen_by_identity
from gridemis.fields.files.container import Store, Variable
from gridemis.grids.latlon import SAME_DEGREES, LatLonGrid, check_size
from gridemis.text.settings import NO_AXES, Axes, Corner


class _Signs(NamedTuple):
    """What a coordinate is known by."""

    units: str
    names: str
    letter: str


# The names of a vertical axis.
LEVELS = re.compile(r"[a-z]?lev(el)?s?|layers?|lay|z|alt(itude)?|height|bottom_top|emissions_zdim", re.IGNORECASE)
_SIGNS = {
    "latitude": _Signs(r"degrees?[ _]?n(orth)?", r"(x|nav_|g0_)?lat(itude)?s?(_?\d)?", "y"),
    "longitude": _Signs(r"degrees?[ _]?e(ast)?", r"(x|nav_|g0_)?lon(g|gitude)?s?(_?\d)?", "x"),
}


@frozen_by_identity
class Horizontal:
    grid: LatLonGrid
    dims: tuple[str, str]  # of latitude and longitude
    rows: Array  # the file's index of each of the grid's rows
    columns: Array
    file_shape: tuple[int, int]
    coordinates: tuple[str, ...] = ()  # the names of 2-D coordinates, which look like fields
    origin: str = ""  # a digest of the file's coordinates
    has_bounds: bool = False
    oddity: str = ""  # why its coordinates may be no true latitudes and longitudes
    names_corners: bool = False  # a coordinate's description says that it is a corner or an edge

    @property
    def looks_like_corners(self) -> bool:
        """Whether they are called so, or the latitudes start at one pole and stop a whole step short of the other."""
        lat = self.grid.lat
        if len(lat) < 3 or self.has_bounds:
            return False
        if self.names_corners:
            return True
        gaps = sorted(np.round([90 + lat[0], 90 - lat[-1]], 4))
        return bool(gaps == [0, round(lat[2] - lat[1], 4)])

    @property
    def may_be_corners(self) -> bool:
        """Whether a regional grid's coordinates are whole multiples of its steps, as centres or corners may be."""
        if self.has_bounds or self.grid.is_global or min(self.file_shape) < 2:
            return False
        in_steps = [axis[0] / (axis[1] - axis[0]) for axis in (self.grid.lat, self.grid.lon) if len(axis) > 1]
        return all(abs(steps - round(steps)) < 0.01 for steps in in_steps)

    def holds(self, variable: Variable) -> bool:
        sizes = variable.sizes
        is_data = variable.kind in "fiub" and variable.name not in self.coordinates
        return is_data and tuple(sizes.get(dim) for dim in self.dims) == self.file_shape

    def field(self, variable: Variable, at: Mapping[str, int], fill_value: float | None = None) -> Array:
        """One field as (the file's latitudes, the file's longitudes). Axes not named in `at` have one entry."""
        index = tuple(slice(None) if dim in self.dims else at.get(dim, 0) for dim in variable.dims)
        values = variable.read(index, fill_value)
        return values.T if variable.dims.index(self.dims[0]) > variable.dims.index(self.dims[1]) else values

    @cached_property
    def _inverse(self) -> tuple[Array, Array]:
        rows, columns = (np.full(size, -1) for size in self.file_shape)
        rows[self.rows], columns[self.columns] = np.arange(len(self.rows)), np.arange(len(self.columns))
        return rows, columns

    def nonzero(self, field: Array) -> tuple[Array, Array]:
        """The ascending cells of a field that are neither zero nor NaN, and their values."""
        found = np.flatnonzero((field > 0) | (field < 0))
        row = found // self.file_shape[1]
        column = found - row * self.file_shape[1]
        rows, columns = self._inverse
        cells = np.where(columns[column] < 0, -1, rows[row] * len(self.columns) + columns[column])
        order = np.argsort(cells, kind="stable")[np.count_nonzero(cells < 0) :]
        return cells[order], field[row[order], column[order]]

    def positions(self, cells: Array) -> tuple[Array, Array]:
        """An index that takes the given cells from a field."""
        rows, columns = self.grid.rows_and_columns(cells)
        return self.rows[rows], self.columns[columns]


def horizontal_of(
    store: Store,
    axes: Axes = NO_AXES,
    corner: Corner | None = None,
    axes_key: str | None = None,
    known: Horizontal | None = None,
) -> Horizontal:
    """A store's grid. `axes_key` is the recipe's key that names its axes; `known` is reused if it is the same."""
    lat = _coordinate(store, "latitude", axes.latitude, axes_key)
    lon = _coordinate(store, "longitude", axes.longitude, axes_key)
    try:
        if len(lat.dims) == len(lon.dims) == 1 and lat.dims != lon.dims:
            return _from_axes(store, lat, lon, corner, known)
        if len(lat.dims) == 2 and set(lat.dims) == set(lon.dims) and (found := _from_fields(lat, lon, corner)):
            return found
        raise InputError("Its cells do not lie between parallels and meridians. Regrid it to latitude and longitude.")
    except InputError as error:
        raise InputError(f"{store.label}: {error}") from None


def _from_axes(
    store: Store, lat: Variable, lon: Variable, corner: Corner | None, known: Horizontal | None
) -> Horizontal:
    check_size(lat.shape[0], lon.shape[0])
    dims, lats, lons = (lat.dims[0], lon.dims[0]), lat.read(), lon.read()
    lat_bounds, lon_bounds = _bounds(store, lat), _bounds(store, lon)
    origin = array_digest(lats, lons, *(bounds for bounds in (lat_bounds, lon_bounds) if bounds is not None))
    if known and (known.origin, known.dims) == (origin, dims):
        return known
    found = horizontal_from(*_centres(lats, lons, corner), dims, lat_bounds, lon_bounds)
    found = replace(found, origin=origin, has_bounds=lat_bounds is not None)
    return replace(found, oddity=_oddity(lat, lon), names_corners=_names_corners(lat) or _names_corners(lon))


def _names_corners(coordinate: Variable) -> bool:
    words = " ".join(coordinate.text(name) for name in ("long_name", "description", "comment")).lower()
    return bool(re.search(r"\b(corners?|edges?|(lower|upper|bottom|top).left)\b", words)) and "cent" not in words


def _oddity(lat: Variable, lon: Variable) -> str:
    if lat.text("standard_name") == "grid_latitude" or "rotated" in lat.text("long_name").lower():
        return "are those of a rotated pole"
    for coordinate in (lat, lon):
        values = coordinate.read()
        if coordinate.units or values[0] not in (0, 1) or np.any(np.diff(values) != 1):
            return ""
    return "have no units and look like the numbers of rows and columns"


def _from_fields(lat: Variable, lon: Variable, corner: Corner | None) -> Horizontal | None:
    """From 2-D coordinates, if they are those of a regular grid."""
    check_size(*lat.shape)
    lats = lat.read()
    lons = lon.read() if lon.dims == lat.dims else lon.read().T
    for dims, north, east in ((lat.dims, lats, lons), (lat.dims[::-1], lats.T, lons.T)):
        if max(np.ptp(north, axis=1).max(), np.ptp(east, axis=0).max()) <= SAME_DEGREES:
            found = horizontal_from(*_centres(north[:, 0], east[0], corner), (dims[0], dims[1]))
            return replace(found, coordinates=(lat.name, lon.name))
    return None


def _centres(lat: Array, lon: Array, corner: Corner | None) -> tuple[Array, Array]:
    """The cells' centres, where the coordinates are those of one corner."""
    if corner in (None, "centres"):
        return lat, lon
    half_steps = []
    for values in (np.sort(lat.astype(float)), _longitude_order(lon.astype(float))[1]):
        even = _exact(values) if len(values) > 1 else None
        if even is None:
            raise InputError("Its coordinates are corners, but are not evenly spaced. Give the file bounds instead.")
        half_steps.append((even[1] - even[0]) / 2)
    northward = half_steps[0] if corner.startswith("south") else -half_steps[0]
    eastward = half_steps[1] if corner.endswith("west") else -half_steps[1]
    return lat.astype(float) + northward, lon.astype(float) + eastward


def _coordinate(store: Store, name: str, given: str | None, axes_key: str | None) -> Variable:
    if given:
        return store.need(given)
    signs = _SIGNS[name]
    edges = {variable.text("bounds") for variable in store.variables.values()}

    def merit(variable: Variable) -> tuple[int, bool]:
        if len(variable.dims) not in (1, 2) or variable.kind not in "fiu" or variable.short_name in edges:
            return 0, False
        units, short_name = variable.units.lower(), variable.short_name.lower()
        matches = [
            re.fullmatch(signs.units, units),
            variable.text("standard_name").lower() == name,
            re.fullmatch(signs.names, short_name),
            signs.letter in (variable.text("axis").lower(), short_name) and "deg" in units,
        ]
        return sum(map(bool, matches)), variable.dims == (variable.short_name,)

    best = max(store.variables.values(), key=merit, default=None)
    if best is None or not merit(best)[0]:
        hint = f"Name it under {axes_key}.{name}." if axes_key else f"Call it {name}."
        raise InputError(f"{store.label} has no {name} that can be recognised. {hint if best else 'It holds no data.'}")
    if best.units and not re.match(r"deg|°", best.units.lower()):
        raise InputError(f"{store.label}: {best.name} is in {best.units!r}. Save it in degrees.")
    return best


def _bounds(store: Store, coordinate: Variable) -> Array | None:
    found = store.bounds_of(coordinate)
    if found is None:
        return None
    return (found.read() if found.dims[0] == coordinate.dims[0] else found.read().T).astype(float)


def horizontal_from(
    lat: Array, lon: Array, dims: tuple[str, str], lat_bounds: Array | None = None, lon_bounds: Array | None = None
) -> Horizontal:
    lat, lon = lat.astype(float), lon.astype(float)
    if not (lat.size and lon.size and (np.abs(lat) <= 90 + SAME_DEGREES).all() and (np.abs(lon) <= 720).all()):
        raise InputError("Its latitudes are not all from -90 to 90, or its longitudes are not degrees. Check its axes.")
    rows = np.argsort(lat)
    columns, east = _longitude_order(lon)
    if np.any(np.diff(lat[rows]) < SAME_DEGREES) or np.any(np.diff(east) < SAME_DEGREES):
        raise InputError("A latitude or a longitude is repeated. Each cell must appear once.")
    north = lat[rows]
    if lat_bounds is not None:
        lat_edges = _joined(np.sort(lat_bounds[rows], axis=1), "latitude")
    else:
        lat_edges = _latitude_edges(north)
    if lon_bounds is not None:
        near = (lon_bounds[columns] - east[:, None] + 180) % 360 - 180 + east[:, None]
        lon_edges = _joined(np.sort(near, axis=1), "longitude") if len(east) > 1 else np.sort(lon_bounds[0])
    else:
        lon_edges = _edges(east, "longitude")
    if lon_edges[-1] - lon_edges[0] > 360 - 10 * SAME_DEGREES:
        lon_edges[-1] = lon_edges[0] + 360
    lat_edges = np.clip(lat_edges, -90, 90)
    grid = LatLonGrid.from_edges(lat_edges, lon_edges)
    # Keep the file's own centres where they are not the middles: on Gaussian grids, and at the poles.
    north = np.where(np.abs(grid.lat - north) < SAME_DEGREES, grid.lat, north)
    east = np.where(np.abs(grid.lon - east) < SAME_DEGREES, grid.lon, east)
    return Horizontal(LatLonGrid(lat_edges, lon_edges, north, east), dims, rows, columns, (len(lat), len(lon)))


def _longitude_order(lon: Array) -> tuple[Array, Array]:
    """West to east from the date line; a region that spans the date line starts at its own western side."""
    count = len(lon) - int(len(lon) > 2 and abs(abs(lon[-1] - lon[0]) - 360) < SAME_DEGREES)  # a repeated column
    east = (lon[:count] + 180 + SAME_DEGREES) % 360 - 180 - SAME_DEGREES
    order = np.argsort(east)
    steps = np.diff(east[order], append=east[order[0]] + 360)
    if steps.max() > 1.5 * steps[-1]:
        order = np.roll(order, -1 - int(steps.argmax()))
        east = np.where(east < east[order[0]], east + 360, east)
    return order, east[order]


def _exact(values: Array) -> Array | None:
    """Evenly spaced values without their float32 rounding, or None where they are uneven."""
    count = len(values)
    step = (values[-1] - values[0]) / (count - 1)
    for exact in (360 / max(round(360 / step), 1), round(step, 4), step):
        for first in (round(values[0] / exact * 2) * exact / 2, round(values[0], 4), values[0]):
            even = first + exact * np.arange(count)
            if np.abs(even - values).max() < SAME_DEGREES / 2:
                return np.asarray(even.round(10))
    return None


def _edges(centres: Array, name: str) -> Array:
    if len(centres) < 2:
        raise InputError(f"It has one {name} and no bounds, so its cells have no size. Add bounds.")
    even = _exact(centres)
    steps = np.diff(centres if even is None else even)
    if np.any(steps[1:] > 1.6 * steps[:-1]) or np.any(steps[:-1] > 1.6 * steps[1:]):
        raise InputError(f"Its {name}s have a gap, so its cells' sizes are unknown. Fill the gap.")
    centres = centres if even is None else even
    edges: Array = np.concatenate([centres[:1] - steps[0] / 2, centres[:-1] + steps / 2, centres[-1:] + steps[-1] / 2])
    return edges.round(10)


def _latitude_edges(lat: Array) -> Array:
    count = len(lat)
    if count > 3 and _exact(lat) is None:
        # Half-height polar rows, as in GEOS: the centre is a quarter of a step from the pole.
        step = lat[2] - lat[1]
        polar = np.abs(np.abs(lat) - (90 - step / 4)) < step / 100
        if polar[0] or polar[-1]:
            return _edges(np.where(polar, np.sign(lat) * 90, lat), "latitude")
        if count <= 5000 and abs(lat[0] + lat[-1]) < 0.01 and lat[-1] > 90 - 180 / count:
            nodes, weights = np.polynomial.legendre.leggauss(count)
            if np.abs(np.degrees(np.arcsin(nodes)) - lat).max() < step / 100:
                sines = np.concatenate([[-1], np.cumsum(weights)[:-1] - 1, [1]])
                return np.asarray(np.degrees(np.arcsin(sines)))
    return _edges(lat, "latitude")


def _joined(bounds: Array, name: str) -> Array:
    if not np.isfinite(bounds).all() or np.abs(bounds[1:, 0] - bounds[:-1, 1]).max(initial=0) > 10 * SAME_DEGREES:
        raise InputError(
            f"The bounds of its {name}s do not touch, as when cells were averaged or thinned. That keeps the total of "
            "neither a mass per cell nor a thinned flux. If the values are right, correct the bounds or remove them."
        )
    edges = np.append(bounds[:, 0], bounds[-1, 1])
    if np.any(np.diff(edges) <= 0):
        raise InputError(f"The bounds of its {name}s give a cell no size. Correct them or remove them.")
    even = _exact(edges)
    return edges if even is None else even
