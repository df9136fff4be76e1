"""Regions: GFED's basis regions, boxes and latitude bands, masks, and the shapes of a GeoJSON file or shapefile."""

import os
from collections.abc import Mapping
from pathlib import PurePath
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, Tag, model_validator

from gridemis.core.arrays import Array
from gridemis.core.errors import InputError, suggestion
from gridemis.text.paths import RecipePath, is_data_frame
from gridemis.text.settings import GridFile, Many, Number, PathIn, Settings, Text, by_shape, shape

# In the order of their numbers, from 1 (van der Werf et al. 2017). 0 is the ocean.
BASIS_REGIONS = (
    "BONA", "TENA", "CEAM", "NHSA", "SHSA", "EURO", "MIDE", "NHAF", "SHAF", "BOAS", "CEAS", "SEAS", "EQAS", "AUST",
)  # fmt: skip
_BY_NUMBER = ("OCEAN", *BASIS_REGIONS)
_OTHER_SPELLINGS = {"TEAS": "CEAS"}  # as GFED's own tables have it

GEOJSON_SUFFIXES = (".geojson", ".json")
SHAPES_SUFFIXES = (*GEOJSON_SUFFIXES, ".shp", ".zip", ".gpkg")

Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=360)]


class Sides(Settings):
    """The four sides of a box or a window; by default the globe's."""

    called: ClassVar[str] = "box"

    south: Latitude = -90
    north: Latitude = 90
    west: Longitude = -180
    east: Longitude = 180

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.south >= self.north or self.west == self.east:
            raise InputError(f"The {self.called} is empty. South must be below north, and west must differ from east.")
        return self

    def swapped_sides(self) -> list[str]:
        """A warning, if west and east make more sense the other way round."""
        width = (self.east - self.west) % 360
        if self.west < self.east or width <= 180:
            return []
        fix = "Swap them"
        if self.east <= 0:
            fix += f", or write east as {self.east + 360:g} to confirm it"
        elif self.west >= 180:
            fix += f", or write west as {self.west - 360:g} to confirm it"
        return [
            f"The {self.called} from west {self.west:g} to east {self.east:g} runs the long way round the globe, and "
            f"is {width:g} degrees wide. {fix}."
        ]


class Box(Sides):
    """A box, or a latitude band. It holds the cells whose centres lie in it."""

    def holds(self, lat: Array, lon: Array) -> Array:
        """A centre on the south or west side is inside, so boxes that touch share no cell."""
        width = (self.east - self.west) % 360
        if width == 0:
            width = 360
        north_of_south_side = lat >= self.south
        south_of_north_side = (lat < self.north) | (self.north == 90)
        between_meridians = (lon - self.west) % 360 < width
        return np.asarray(north_of_south_side & south_of_north_side & between_meridians)

    def __str__(self) -> str:
        band = f"latitude {self.south:g} to {self.north:g}"
        if self.east - self.west == 360:
            return band
        return f"{band}, longitude {self.west:g} to {self.east:g}"


class Mask(GridFile):
    """A region from a NetCDF field: its share of each cell (0 to 1), or the cells that hold given values."""

    values: Many[Text] | None = Field(None, description="Numbers, or names from the field's flag_meanings")

    def __str__(self) -> str:
        field = super().__str__()
        return f"{field} = {', '.join(self.values)}" if self.values else field


class Shapes(Settings):
    """A region from the polygons of a GeoJSON file, a shapefile or a GeoPackage: all of them, or some."""

    path: PathIn
    property: Text | None = Field(None, description="The property by which features are chosen, such as NAME")
    values: Many[Text] | None = Field(None, description="The features that have one of these values")
    layer: Text | None = Field(None, description="Needed where a GeoPackage or a zip archive has several")
    crs: Text | None = Field(None, description="Replaces the file's coordinate system, such as EPSG:5070")

    @model_validator(mode="after")
    def _property_has_values(self) -> Self:
        if self.property and not self.values:
            raise InputError(f"Say which values of {self.property} make the region. Add values, or remove property.")
        return self

    def __str__(self) -> str:
        return f"{', '.join(self.values)} in {self.path}" if self.values else str(self.path)


def holds_shapes(source: object) -> bool:
    """Whether this is a GeoDataFrame, or the path of a file of polygons."""
    if isinstance(source, RecipePath):
        source = source.written if source.held is None else source.held
    if isinstance(source, str | os.PathLike):
        return PurePath(source).suffix.lower() in SHAPES_SUFFIXES
    return is_data_frame(source)


def _region_shape(value: Any) -> str:
    if isinstance(value, Shapes) or is_data_frame(value):
        return "~shapes"
    if isinstance(value, Mapping):
        paths = [member for key, member in value.items() if str(key).lower() == "path"]
        if any(map(holds_shapes, paths)):
            return "~shapes"
    if isinstance(value, str | os.PathLike) and holds_shapes(value):
        return "~shapes"
    return shape(value).replace("~list", "~value")


def _path_alone(value: Any) -> Any:
    return {"path": value} if isinstance(value, str | os.PathLike) else value


Region = Annotated[
    Annotated[Many[Text], Tag("~value")]
    | Annotated[Mask, Tag("~grid")]
    | Annotated[Shapes, BeforeValidator(_path_alone), Tag("~shapes")]
    | Annotated[Box, Tag("~mapping")],
    by_shape("GFED region names, a box, a mask or a file of shapes", _region_shape),
]


def region_label(region: Region) -> str:
    if isinstance(region, list):
        return "+".join(name.upper() for name in region)
    return str(region)


def in_basis_regions(names: list[str], numbers: Array) -> Array:
    """Which cells, given by their basis region's number, lie in the named regions."""
    wanted = [_OTHER_SPELLINGS.get(name.upper(), name.upper()) for name in names]
    for name in wanted:
        if name not in _BY_NUMBER:
            raise InputError(f"Unknown region {name!r}. {suggestion(name, BASIS_REGIONS)}")
    return np.isin(numbers, [_BY_NUMBER.index(name) for name in wanted])
