"""Patterns in a block of a list's rows that real fires seldom make. FINN's lists are not searched for them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridemis.core.arrays import Array
from gridemis.core.frozen import frozen
from gridemis.fields.meaning.missing import looks_like_fill
from gridemis.inputs.lists.cells import Cells
from gridemis.inputs.lists.columns import Columns
from gridemis.inputs.lists.headings import Column
from gridemis.inputs.lists.rows import AREA, CLASS, DRY_MATTER, LAT, LON, Block

_FEWEST_REPEATS, _LEAST_SHARE_OF_REPEATS = 10, 0.05  # a few fires may be alike by chance
_LEAST_SHARE_OF_COPIES = 0.001  # where amounts are too varied for chance
_FEWEST_RISES = 10
_FEWEST_REPEATED_DAYS, _MOST_DAYS = 4, 0.8
_MOST_ROWS_SORTED = 20_000
_LEAST_FILL = 9999
_LIGHTEST_FUEL, _HEAVIEST_FUEL = 0.005, 90  # kg/m2, as the mean of many fires


def many_repeats(block: Block, alike_in: Sequence[str] = ()) -> int:
    """The rows that have another's day, and its values in these arrays or else in all. 0 where they are few."""
    keys = np.repeat(block.days, np.diff(block.starts)).astype(np.uint64)
    for name in alike_in or block.arrays:
        values = block.arrays[name]
        keys = (keys ^ (keys >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15) + values.astype(float).view(np.uint64)
    keys.sort()
    repeats = int(np.count_nonzero(keys[1:] == keys[:-1]))
    is_all_twice = not alike_in and 2 * repeats >= len(keys) and repeats > 1 and _amounts_differ(block)
    if is_all_twice or repeats >= max(_FEWEST_REPEATS, _LEAST_SHARE_OF_REPEATS * len(keys)):
        return repeats
    are_copies = not alike_in and repeats > _LEAST_SHARE_OF_COPIES * len(keys) and _amounts_vary(block)
    return repeats if are_copies else 0


def _amounts(block: Block) -> list[Array]:
    return [values for name, values in block.arrays.items() if name not in (LAT, LON, CLASS)]


def _amounts_differ(block: Block) -> bool:
    return any(values.min() < values.max() for values in _amounts(block))


def _amounts_vary(block: Block) -> bool:
    """Whether most fires have an amount of their own, unlike a satellite's pixels."""
    return any(2 * len(np.unique(values)) > len(values) for values in _amounts(block))


def oddities_of(cells: Cells, block: Block, columns: Columns) -> list[str]:
    """A warning for each column of amounts that seems to hold something else."""
    found = []
    roles = columns.by_role
    amounts = [roles[role] for role in ("dry_matter", "area", "fuel") if role in roles]
    for column in amounts + [column for parts in columns.by_species.values() for column in parts]:
        if fill := _likely_fill(cells.numbers[column.position]):
            found.append(
                f"{column.heading.text} is {fill:g} in places, which is used. If that marks missing data, remove "
                "those rows."
            )
    found += _doubts_of_fuel(block, columns)
    if columns.observer and many_repeats(block, (LAT, LON, CLASS)) > many_repeats(block):
        found.append(
            f"many rows have the day and place of another, and all are added up, whatever their {columns.observer}. "
            f"If they are the same fires seen twice, keep one of each; if not, list {columns.observer} under "
            "input.ignore."
        )
    if len(block.days) > 1 and (mass := _column_of_the_mass(columns)) and not mass.column.is_per_day:
        found += _doubts_of_days(_ByPlace.of(block, block.arrays[mass.array]), mass)
    return found


def _doubts_of_fuel(block: Block, columns: Columns) -> list[str]:
    """A list that has both areas and masses shows the fuel that burned on each m2."""
    if not {AREA, DRY_MATTER} <= block.arrays.keys() or columns.substance != "DM":
        return []
    area = float(block.arrays[AREA].sum())
    kg_per_m2 = float(block.arrays[DRY_MATTER].sum()) / area if area else 0
    if not kg_per_m2 or _LIGHTEST_FUEL <= kg_per_m2 <= _HEAVIEST_FUEL:
        return []
    how = f"over {_HEAVIEST_FUEL}" if kg_per_m2 > _HEAVIEST_FUEL else f"under {_LIGHTEST_FUEL}"
    return [f"its fires burn {how} kg on each m2 of their area, unlike any vegetation. Check its columns' units."]


class _Mass(NamedTuple):
    column: Column
    array: str  # its name in a block
    key: str  # under input.columns


def _column_of_the_mass(columns: Columns) -> _Mass | None:
    """The one that says how large a fire is on its day."""
    roles = columns.by_role
    if "fuel" in roles or columns.area_is_burned:
        return _Mass(roles["area"], AREA, "area")
    if "dry_matter" in roles:
        return _Mass(roles["dry_matter"], DRY_MATTER, "dry_matter")
    of_species = (_Mass(parts[0], own.name, f"species.{own.name}") for own, parts in columns.by_species.items())
    return next(of_species, None)


def _doubts_of_days(rows: "_ByPlace", mass: _Mass) -> list[str]:
    if rows.only_grow():
        sign, fix = "never falls from day to day at any place, like each fire's total so far", "give each day's growth"
    elif rows.repeat_each_day():
        sign, fix = "is the same on each of a fire's days, like the whole fire's total", "divide it among the days"
    else:
        return []
    return [
        f"{mass.column.heading.text} {sign}, but every row counts in full. If so, {fix}. If not, confirm it with "
        f"units: {mass.column.units}/day under input.columns.{mass.key}."
    ]


def _likely_fill(values: Array) -> float | None:
    """A largest value such as 99999, which only some rows hold."""
    largest = float(np.nanmax(values, initial=0))
    if largest < _LEAST_FILL or not looks_like_fill(largest):
        return None
    return largest if np.count_nonzero(values == largest) < len(values) else None


@frozen
class _ByPlace:
    """A block's first rows, in the order of their places and then of their days."""

    place: Array  # a number for each tenth of a degree, since a growing fire's centre drifts
    day: Array
    amount: Array

    @classmethod
    def of(cls, block: Block, amounts: Array) -> "_ByPlace":
        lat, lon = (np.rint(block.arrays[name][:_MOST_ROWS_SORTED] * 10) for name in (LAT, LON))
        place = lat * 10_000 + lon
        order = np.argsort(place, kind="stable")  # the block is in the order of its days
        return cls(place[order], np.repeat(block.days, np.diff(block.starts))[order], amounts[order])

    @property
    def _is_a_later_day(self) -> Array:
        """For each row but the first, whether it is of the same place as the one before, on a later day."""
        return np.asarray((np.diff(self.place) == 0) & (np.diff(self.day) > 0))

    def only_grow(self) -> bool:
        changes = np.diff(self.amount)[self._is_a_later_day]
        return bool(np.count_nonzero(changes > 0) >= _FEWEST_RISES and changes.min() >= 0)

    def repeat_each_day(self) -> bool:
        """Whether fires keep amounts of their own. A satellite's pixels all have the same, or one of a few."""
        later_days = np.count_nonzero(self._is_a_later_day & (self.amount[1:] > 0))
        if later_days < _FEWEST_REPEATED_DAYS:
            return False
        order = np.lexsort((self.amount, self.place))  # parts the fires that share a place
        rows = _ByPlace(self.place[order], self.day[order], self.amount[order])
        repeats = rows._is_a_later_day & (np.diff(rows.amount) == 0) & (rows.amount[1:] > 0)
        if np.count_nonzero(repeats) < _MOST_DAYS * later_days:
            return False
        places, amounts = (len(np.unique(values[1:][repeats])) for values in (rows.place, rows.amount))
        return amounts > 1 and amounts >= places / 4
