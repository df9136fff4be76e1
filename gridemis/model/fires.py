"""The one form that every input takes: what burns or is emitted, by place and category, a month at a time."""

from collections.abc import Callable, Iterator
from dataclasses import field, replace
from typing import NamedTuple

import numpy as np

from gridemis.core.arrays import Array
from gridemis.core.frozen import frozen
from gridemis.core.periods import Month, Span
from gridemis.grids.latlon import LatLonGrid
from gridemis.grids.points import Points

BASIS_REGION = "basis region"  # the name under which a cell's GFED region number is sampled

PlacesKey = tuple[int, ...]


@frozen
class CategoryFires:
    """One category in one month: an entry for each burning cell, or for each fire of a list."""

    cells: Array  # ascending and distinct; for a list, the cell that holds each fire, in any order
    mass: Array  # kg in the whole month
    daily: Array | None = None  # (day, entry): weights of any sum
    diurnal: Array | None = None  # (8, entry): weights of the three-hour steps from 00 UTC
    sampled: dict[str, Array] = field(default_factory=dict)  # other fields at these places: MCE, masks, ...
    points: Points | None = None  # for a list: where each fire is
    days: Array | None = None  # for a list: the day of the month on which each fire burns, from 1
    area_m2: Array | None = None  # for a list: what each fire burns, where that is known

    @property
    def places_key(self) -> PlacesKey:
        """The same for masses that share their arrays of places and times, as the species of one list do.

        Work on places is done once for each key.
        """
        return id(self.cells), id(self.daily), id(self.diurnal), id(self.days)

    def part(self, keep: Array, mass: Array | None = None) -> "CategoryFires":
        """Some of the entries, if need be with another mass."""

        def kept(values: Array | None) -> Array | None:
            return None if values is None else values[..., keep]

        return CategoryFires(
            cells=self.cells[keep],
            mass=(self.mass if mass is None else mass)[keep],
            daily=kept(self.daily),
            diurnal=kept(self.diurnal),
            sampled={name: values[keep] for name, values in self.sampled.items()},
            points=self.points.part(keep) if self.points else None,
            days=kept(self.days),
            area_m2=kept(self.area_m2),
        )

    def positions(self, grid: LatLonGrid) -> tuple[Array, Array]:
        """The latitude and longitude of each fire, or of each cell's centre."""
        return (self.points.lat, self.points.lon) if self.points else grid.centres(self.cells)


class Origin(NamedTuple):
    """A mass that the input holds: a category's dry matter, or a species that the inventory gives for it."""

    category: str
    given: str | None = None  # the species' name; None for dry matter


class Note(NamedTuple):
    """Something that the user should hear of. Notes with the same text are told once, with their masses added."""

    text: str
    dry_matter_kg: float = 0  # how much it touches, where that applies
    substance: str = "dry matter"  # what that mass is of
    region_has_fires: bool | None = None  # for a note whose text is a rule's region, which is told of if it has none


@frozen
class MonthlyFires:
    month: Month
    grid: LatLonGrid
    fires: dict[str, CategoryFires]  # dry matter, by category
    given: dict[str, dict[str, CategoryFires]] = field(default_factory=dict)  # by species, then category
    notes: list[Note] = field(default_factory=list)
    burned_area: dict[str, float] = field(default_factory=dict)  # m2 by category, where the input is an area
    day: int | None = None  # where this is only one day of the month
    read_kg: dict[str, float] = field(default_factory=dict)  # the whole month by region, where totals are published

    @property
    def span(self) -> Span:
        return Span(self.month, self.day)

    def note(self, text: str, dry_matter_kg: float = 0) -> None:
        self.notes.append(Note(text, float(dry_matter_kg)))

    def at(self, origin: Origin) -> CategoryFires | None:
        """None where nothing of it burns."""
        by_category = self.fires if origin.given is None else self.given.get(origin.given, {})
        return by_category.get(origin.category)

    def put(self, origin: Origin, fires: CategoryFires) -> None:
        by_category = self.fires if origin.given is None else self.given.setdefault(origin.given, {})
        by_category[origin.category] = fires

    def origins(self) -> Iterator[tuple[Origin, CategoryFires]]:
        """The dry matter of each category, then each given species."""
        for given, by_category in [(None, self.fires), *self.given.items()]:
            for category, fires in list(by_category.items()):
                yield Origin(category, given), fires

    def places(self) -> dict[PlacesKey, CategoryFires]:
        """The first mass at each set of places and times."""
        first: dict[PlacesKey, CategoryFires] = {}
        for _, fires in self.origins():
            first.setdefault(fires.places_key, fires)
        return first

    def share(self, share_of: Callable[[CategoryFires], Array | float]) -> "MonthlyFires":
        """A share of each entry, such as that of one day or in one window. What is left has no daily timing."""
        result = replace(self, fires={}, given={})
        kept: dict[PlacesKey, tuple[CategoryFires, Array | slice, Array | float]] = {}
        for key, fires in self.places().items():
            share, untimed = share_of(fires), replace(fires, daily=None, days=None)
            if isinstance(share, np.ndarray):
                keep = np.flatnonzero(share)
                kept[key] = untimed.part(keep), keep, share[keep]
            else:
                kept[key] = untimed, slice(None), share
        for origin, fires in self.origins():
            places, entries, share = kept[fires.places_key]
            is_whole = not isinstance(share, np.ndarray) and share == 1
            result.put(origin, replace(places, mass=fires.mass if is_whole else fires.mass[entries] * share))
        return result

    @property
    def is_a_list(self) -> bool:
        return any(fires.days is not None for _, fires in self.origins())

    def dry_matter_at(self, fires: CategoryFires) -> Array:
        """For a note: the mass of these fires if it is dry matter, and zeros if it is a given species."""
        return fires.mass * any(fires is own for own in self.fires.values())

    @property
    def dry_matter(self) -> dict[str, float]:
        """kg by category."""
        return {name: float(fires.mass.sum(dtype=float)) for name, fires in self.fires.items()}
