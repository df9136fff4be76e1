"""What a reader finds in its files: pieces that each hold one month, or one day, of some categories."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from gridemis.core.arrays import Array
from gridemis.core.errors import InputError
from gridemis.core.frozen import frozen
from gridemis.core.periods import Month
from gridemis.core.species import Species
from gridemis.fields.meaning.history import History
from gridemis.fields.meaning.reading import Reading
from gridemis.grids.latlon import LatLonGrid
from gridemis.inputs.settings import ReadSettings
from gridemis.model.fires import CategoryFires, MonthlyFires

Detail = Literal["month", "day", "hour"]  # the finest timing that the run needs
UNSORTED = "~unsorted"  # in place of a category: a field that a class map sorts
TOTAL = "~total"  # a field that is only compared with the sum of its parts


@frozen
class ScanRequest:
    """What a run asks of a layout."""

    settings: ReadSettings
    inventory: bool = False  # whether the input's own species are wanted too
    finer: frozenset[str] = frozenset()  # the categories that the factors have rows for; a finer class stays apart
    scratch: Path | None = None  # a folder for temporary files that every worker sees; else the system's
    only: frozenset[str] = frozenset()  # if the input has all of these species, it need give no others


@frozen
class ListedDays:
    days: range  # of the piece's month: from the list's first fire to its last, or what its name says
    warning: str  # for a run that takes other days from it


@frozen
class Piece:
    source: str  # the file, for messages
    path: Path | None
    month: Month
    day: int | None
    label: str  # no two pieces of one species and one day or month may share it
    categories: tuple[str, ...]
    # Takes the month being built, for its notes. Gives None where the piece is nothing but fill values.
    read: Callable[[MonthlyFires, Detail], dict[str, CategoryFires] | None]
    preliminary: bool = False
    calendar: str = "standard"
    annual: bool = False  # it holds its whole year
    given: str | None = None  # the name of the input's own species that it holds; None for dry matter
    reading: Reading | None = None  # how its file was understood, and why
    listed: ListedDays | None = None  # of a list, which may stand for more days than it has fires on
    is_all_fill: Callable[[], bool] | None = None  # where that can be told sooner than by `read`

    @property
    def real_day(self) -> int | None:
        """The day of the standard calendar that takes it. The month's last takes a date such as 30 February."""
        return self.day and min(self.day, self.month.days())


@dataclass
class Scan:
    """What a layout's files hold. Only their headers and coordinates have been read."""

    layout: str
    grid: LatLonGrid
    pieces: list[Piece] = field(default_factory=list)
    substances: dict[str, str] = field(default_factory=dict)  # by category, where it is not dry matter
    basis_regions: Callable[[Array], Array] | None = None  # from cells to region numbers
    warnings: list[str] = field(default_factory=list)
    species: dict[str, Species] = field(default_factory=dict)  # the input's own, each on the mass basis of its pieces
    unused_species: list[str] = field(default_factory=list)  # the input's own, where the request did not want them
    has_points: bool = False  # its fires are points, which need no weights to be put on a grid
    fires_within: str = ""  # of lists: the range of their latitudes and longitudes, in words
    checksums: dict[Path, str] = field(default_factory=dict)  # SHA-256 of the files that the scan read whole
    close: Callable[[], None] | None = None  # removes the temporary files that the pieces are read from
    doubts: list[str] = field(default_factory=list)  # those of the warnings that are about what the numbers mean
    may_be_one_day: list[str] = field(default_factory=list)  # the warnings that a month's size can settle
    histories: list[History] = field(default_factory=list)  # the distinct ones of its files
    said_to_be_scaled: str | None = None  # where the first file says so

    def doubt(self, warnings: list[str]) -> None:
        self.doubts += warnings
        self.warnings += warnings


def check_same_grid(grid: LatLonGrid, source: str, other: LatLonGrid, other_source: str) -> None:
    if not grid.same_cells(other):
        raise InputError(
            f"The grids disagree: {source} has {grid}, and {other_source} has {other}. "
            "Put all input files on one grid, or give each a recipe."
        )
