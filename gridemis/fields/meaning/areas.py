"""The fourth question: per what area is an amount given?"""

import math
import re

import numpy as np

from gridemis.core.arrays import Array, weighted_sum
from gridemis.core.errors import InputError
from gridemis.core.frozen import frozen, frozen_by_identity
from gridemis.core.units import parse_units
from gridemis.fields.cache import FieldCache
from gridemis.fields.files.container import Variable
from gridemis.fields.horizontal import Horizontal
from gridemis.fields.meaning.evidence import Evidence, FieldFile
from gridemis.fields.meaning.history import cell_method
from gridemis.fields.meaning.parts_of_cells import sign_of_a_land_model, sign_of_a_part
from gridemis.fields.meaning.reading import Answer, AreaBasis
from gridemis.fields.meaning.resolution import doubt_resolution
from gridemis.model.fires import MonthlyFires

_CELL_AREA = re.compile(r"(grid_?)?(cell_?|box_?)?area|areacell\w?|gboxarea", re.IGNORECASE)
_LAND_FRACTION = re.compile(r"(land|lnd)_?(area_?)?fr(ac(tion)?)?|fr(ac)?_?land|sftlf|contfrac", re.IGNORECASE)
_SAME_AREA = 1e-3
_REGRIDDED_AREA = 0.1  # in a regridded file, areas that differ by more than this were regridded too
_ANOTHER_GRID = 3  # areas that are all this many times too large or small belong to another grid


@frozen_by_identity
class StaticField:
    variable: Variable
    horizontal: Horizontal
    cache: FieldCache
    scale: float = 1.0

    def at(self, cells: Array) -> Array:
        field = self.cache.get(self.variable, lambda: self.horizontal.field(self.variable, {}))
        values: Array = field[self.horizontal.positions(cells)].astype(float)
        return values * self.scale


@frozen
class CellAreas:
    """The m2 that a flux is multiplied by."""

    source: str
    key: str  # the recipe's key that settles it
    own: StaticField | None = None
    land_fraction: StaticField | None = None
    is_regridded: bool = False
    is_stated: bool = False  # the recipe asks for the file's own areas

    def at(self, cells: Array, flux: Array, burned: MonthlyFires) -> Array:
        """`flux` is the mass per m2 that a note on the areas should count."""
        sphere = burned.grid.cell_area(cells)
        areas = sphere if self.own is None else self._own_areas(self.own, cells, sphere, flux, burned)
        if self.land_fraction is None:
            return areas
        land = self.land_fraction.at(cells)
        if (wrong := ~((land >= 0) & (land <= 1.001))).any():
            raise InputError(
                f"{self.source}: {self.land_fraction.variable.name} is {land[wrong][0]:g} at "
                f"{burned.grid.place(cells[wrong][0])}, where something burns. It must be a share from 0 to 1, or "
                "have the units %."
            )
        is_land_already = (land < 0.98) & (np.abs(areas / sphere - land) < 0.01 * land)
        return np.where(is_land_already, areas, areas * land)

    def _own_areas(self, own: StaticField, cells: Array, sphere: Array, flux: Array, burned: MonthlyFires) -> Array:
        """They define the file's mass, but a sphere's should agree."""
        areas = own.at(cells)
        if not (areas > 0).all():
            where = burned.grid.place(cells[np.argmin(areas > 0)])
            raise InputError(
                f"{self.source}: the cell area is missing or 0 at {where}, where something burns. "
                f"Correct it, or set {self.key}: sphere."
            )
        ratios = areas / sphere
        differing = np.abs(ratios - 1) > _SAME_AREA
        if differing.any():
            if not self.is_stated and np.abs(ratios - 1).max() > _REGRIDDED_AREA:
                self._refuse_another_grids(own)
            # The whole grid's ratio is the same in every month, so the user hears of it once.
            note = (
                "The input's own cell areas differ from a sphere's by over 0.1% "
                f"(their median ratio is {_ratios(own)[1]:.4g}), and are used"
            )
            burned.note(note, weighted_sum(flux[differing], areas[differing]))
        return areas

    def _refuse_another_grids(self, own: StaticField) -> None:
        usual = _ratios(own)[1]
        if _of_another_grid(own) or (self.is_regridded and abs(usual - 1) > _REGRIDDED_AREA):
            raise InputError(
                f"{self.source}: its cell areas ({own.variable.name}) are {usual:.3g} times those of its cells on a "
                f"sphere, as if they were another grid's. Set {self.key}: sphere to pass them over, "
                "or file to use them."
            )


def _ratios(own: StaticField) -> Array:
    """The lower quartile, median and upper quartile of the file's areas over the sphere's."""

    def quartiles() -> Array:
        grid = own.horizontal.grid
        cells = np.arange(0, grid.size, grid.size // 100_000 * 2 + 1)
        ratios = own.at(cells) / grid.cell_area(cells)
        return np.quantile(ratios[ratios > 0], [0.25, 0.5, 0.75]) if (ratios > 0).any() else np.ones(3)

    return own.cache.get((own.variable, "ratios"), quartiles)


def _of_another_grid(own: StaticField) -> float | None:
    """The ratio of the file's areas to the sphere's, if it is far from 1 and much the same everywhere."""
    low, usual, high = _ratios(own)
    return float(usual) if high < 1.2 * low and not 1 / _ANOTHER_GRID < usual < _ANOTHER_GRID else None


def _is_static(variable: Variable, file: FieldFile) -> bool:
    return math.prod(variable.shape) == math.prod(file.horizontal.file_shape)


def cell_area_of(file: FieldFile) -> Variable | None:
    measures = " ".join(variable.text("cell_measures") for variable in file.fields)
    named = re.findall(r"area:\s*(\S+)", measures)
    for variable in file.fields:
        says_so = variable.short_name in named or variable.text("standard_name") == "cell_area"
        if (says_so or _CELL_AREA.fullmatch(variable.short_name)) and _is_static(variable, file):
            return variable
    return None


def land_fraction_of(file: FieldFile) -> Variable | None:
    for variable in file.fields:
        says_so = variable.text("standard_name") == "land_area_fraction"
        if (says_so or _LAND_FRACTION.fullmatch(variable.short_name)) and _is_static(variable, file):
            return variable
    return None


def areas_of(evidence: Evidence, per_area: bool, cache: FieldCache) -> tuple[CellAreas | None, Answer[AreaBasis]]:
    """No areas for a field that gives each cell's whole amount."""
    given, key = evidence.settings.area, evidence.key("area")
    if not given:
        _doubt_regridding(evidence, per_area)
        doubt_resolution(evidence, per_area)
    if not per_area:
        if given == "land":
            raise evidence.refusal(f"{key} is land, but its units are not per area. Correct one of them.")
        if not given:
            _doubt_masses_by_their_areas(evidence, cache)
        return None, Answer("cell", "per cell", "the units")
    own = None if given == "sphere" else _own_areas(evidence, cache)
    land = _land_fraction(evidence, cache)
    areas = CellAreas(evidence.store.label, key, own, land, bool(evidence.file.history.regriddings), given == "file")
    if land:
        source = key if given else "where land in its cell_methods"
        return areas, Answer("land", f"per m2 of land, by {land.variable.short_name}", source)
    if not given:
        _doubt_part_of_cell(evidence, own)
    if own:
        return areas, Answer("file", "per m2 of the file's cell areas", own.variable.short_name)
    return areas, Answer("sphere", "per m2 of the whole cell", key if given else "the units")


def _doubt_part_of_cell(evidence: Evidence, own: StaticField | None) -> None:
    if sign := sign_of_a_part(evidence, has_own_areas=own is not None):
        evidence.doubt(
            "part of the cell",
            f"{sign}, but it is taken per m2 of the whole cell. Multiply it by that part's share of the cell, or set "
            f"{evidence.key('area')}: sphere if it is right as it is.",
        )


def _doubt_masses_by_their_areas(evidence: Evidence, cache: FieldCache) -> None:
    """Whatever averaged or thinned the cells' areas did the same to their masses, and xarray leaves no history."""
    try:
        own = _own_areas(evidence, cache)
    except InputError:
        return  # a mass per cell does not need them
    if own and (usual := _of_another_grid(own)):
        evidence.doubt(
            "regridding",
            f"It is an amount per cell, and the file's cell areas ({own.variable.name}) are {usual:.3g} times those "
            "of its cells, as if both had been averaged from another grid, which changes the total. "
            f"Sum it over the cells, or set {evidence.key('area')}: sphere if it is right as it is.",
        )


def _own_areas(evidence: Evidence, cache: FieldCache) -> StaticField | None:
    variable = cell_area_of(evidence.file)
    if variable is None:
        if evidence.settings.area == "file":
            raise evidence.refusal(f"{evidence.key('area')} is file, but the file has no cell areas. Remove the key.")
        return None
    try:
        units = parse_units(variable.units)
    except InputError:
        units = None
    if units is None or not units.is_of(length=2):
        raise evidence.refusal(
            f"The cell areas ({variable.name}) have no units of area. Give them some, such as m2, or set "
            f"{evidence.key('area')}: sphere."
        )
    return StaticField(variable, evidence.file.horizontal, cache, units.factor)


def _land_fraction(evidence: Evidence, cache: FieldCache) -> StaticField | None:
    """CF's "mean where land" is per m2 of land, unless it goes on "over all_area_types"."""
    given, key = evidence.settings.area, evidence.key("area")
    variable = land_fraction_of(evidence.file)
    says_land = bool(re.search(r"where land(?!\w| over)", evidence.variable.text("cell_methods").lower()))
    if given in ("sphere", "file"):
        if says_land:
            evidence.doubt("land", f"Its cell_methods say where land, but it is taken per whole cell, as {key} says.")
        return None
    if variable is None:
        if given:
            raise evidence.refusal(f"{key} is land, but the file has no land fraction. Add one, named landfrac.")
        if says_land:
            evidence.doubt(
                "land",
                "Its cell_methods say that it is per m2 of land, but the file has no land fraction, so it is taken "
                "per m2 of the whole cell, which is too much on coasts. Add one, named landfrac.",
            )
        elif sign := sign_of_a_land_model(evidence):
            evidence.doubt(
                "land",
                f"{sign}, but the file has no land fraction, so it is taken per m2 of the whole cell, which is too "
                f"much on coasts. Add one, named landfrac, and set {key}: land; or set it to sphere if it is right.",
            )
        return None
    if not (given or says_land):
        if "over all" not in evidence.variable.text("cell_methods"):
            evidence.doubt(
                "land",
                f"The file has a land fraction ({variable.name}), but nothing says that the flux is per m2 of land, "
                f"so it is taken per m2 of the whole cell. Set {key} to land or sphere.",
            )
        return None
    scale = 0.01 if variable.units.lower() in ("%", "percent") else 1.0
    return StaticField(variable, evidence.file.horizontal, cache, scale)


def _doubt_regridding(evidence: Evidence, per_area: bool) -> None:
    """A flux is averaged over cells, and a mass per cell is summed. Anything else changes the total."""
    confirm = f"or set {evidence.key('area')}: sphere if it is right as it is."
    for regridding in evidence.file.history.regriddings:
        # A flux that was multiplied by its cells' areas afterwards, or a mass that was divided by them.
        was_converted = bool({"div" if per_area else "mul", "expr", "ncap2"} & set(regridding.later))
        if regridding.method == "interpolation":
            found = f"It was interpolated ({regridding.evidence}), which does not keep its total."
            evidence.doubt("regridding", f"{found} Regrid a flux with cdo remapcon, {confirm}")
        elif regridding.method == "mean" and not per_area and not was_converted:
            found = f"It is an amount per cell, but was averaged over cells ({regridding.evidence}), which changes its"
            evidence.doubt("regridding", f"{found} total. Regrid it per m2, {confirm}")
        elif regridding.method == "sum" and per_area and not was_converted:
            found = f"It is per m2, but was summed over cells ({regridding.evidence}), which changes its total."
            evidence.doubt("regridding", f"{found} Average it over them, {confirm}")
    method = cell_method(evidence.variable.text("cell_methods"), "area").partition(" ")[0]
    if method == ("sum" if per_area else "mean"):
        found = f"Its cell_methods say area: {method}, but by its units it is per {'m2' if per_area else 'cell'}."
        evidence.doubt("regridding", f"{found} Correct {evidence.key('units')}, {confirm}")
