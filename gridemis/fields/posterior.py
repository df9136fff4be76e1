"""A gridded emission to compare with, such as an inversion's posterior, read as any other field is."""

import glob
import itertools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gridemis.core.arrays import Array
from gridemis.core.errors import InputError
from gridemis.core.frozen import frozen
from gridemis.core.periods import Month, describe
from gridemis.fields.cache import FieldCache
from gridemis.fields.files.container import Store, open_store
from gridemis.fields.files.held import store_of
from gridemis.fields.horizontal import LEVELS
from gridemis.fields.meaning.evidence import Evidence, FieldFile, LayoutFacts, warnings_of
from gridemis.fields.meaning.intervals import Intervals, intervals_of
from gridemis.fields.meaning.reading import Reading
from gridemis.fields.meaning.times import EVERY_YEAR
from gridemis.fields.meaning.values import chosen_variable
from gridemis.fields.reader import AmountField, missing_answer
from gridemis.grids.latlon import LatLonGrid
from gridemis.model.fires import MonthlyFires
from gridemis.text.settings import GridFile, RecipePath

Months = tuple[Month, ...]  # one month, or the twelve of an annual step

_NOTABLE_NEGATIVES = 0.01  # of the positive mass


class _Step(NamedTuple):
    field: AmountField
    day: int | None
    places: list[dict[str, int]]  # its index on the time axis, with that of each level


class PosteriorMass(NamedTuple):
    kg: Array  # for every cell of the grid, in its order; NaN where the field has no value
    warnings: list[str]


@frozen
class Posterior:
    label: str
    grid: LatLonGrid
    substance: str  # the species, whose usual mass `read` gives
    reading: Reading
    warnings: list[str]
    _steps: dict[Months, list[_Step]]

    @classmethod
    def open(cls, settings: GridFile, species: str | None = None) -> "Posterior":
        """`settings.path` is a file, a glob or an xarray object. `species` is what it holds, unless `quantity` says."""
        facts = LayoutFacts("the comparison", species)
        files: list[FieldFile] = []
        for store in stores_of(settings.path):
            files.append(FieldFile.open(store, settings, files[0] if files else None))
            if not files[0].horizontal.grid.same_cells(files[-1].horizontal.grid):
                raise InputError(f"{files[0].store.label} and {store.label} are on different grids. Keep one grid.")
        found = [Evidence(file, chosen_variable(file, settings.variable), facts) for file in files]
        cache, steps = FieldCache(), dict[Months, list[_Step]]()
        for evidence, intervals in zip(found, intervals_of(found), strict=True):
            _add_steps(steps, evidence, intervals, AmountField.of(evidence, intervals, cache))
        first = next(iter(steps.values()))[0].field
        reading = replace(first.reading, missing=missing_answer(found[0], "unknown"))
        warnings = warnings_of(doubt for evidence in found for doubt in evidence.doubts)
        label = f"{first.variable.name} in {settings.path}"
        whole = {months: steps[months] for months in sorted(steps) if _is_whole(label, months, steps[months])}
        if unfinished := [months[0] for months in steps if months not in whole]:
            warnings.append(f"{label} lacks days of {describe(unfinished)}, which is left out.")
        return cls(label, first.horizontal.grid, first.substance or "", reading, warnings, whole)

    @property
    def spans(self) -> list[Months]:
        """What can be read, in order: whole months, or whole years. A climatology's year is EVERY_YEAR."""
        return list(self._steps)

    def read(self, months: Months) -> PosteriorMass:
        """The mass in one of `spans`, with its levels and days added up. Negative values are kept."""
        undated = tuple(Month(EVERY_YEAR, month.month) for month in months)
        notes = MonthlyFires(months[0], self.grid, {})
        steps = self._steps.get(months) or self._steps[undated]
        kg, steps_with_value = np.zeros(self.grid.size), np.zeros(self.grid.size, int)
        for field, _, places in steps:
            has_value = np.zeros(field.horizontal.file_shape, bool)
            for at in places:
                slab = field.slab(at)
                cells, mass = field.amounts_of(slab, notes, field.variable.name, noted=False, signed=True)
                kg[cells] += mass
                has_value |= ~np.isnan(slab)
            steps_with_value += has_value[np.ix_(field.horizontal.rows, field.horizontal.columns)].ravel()
            if field.averaging and field.averaging.is_in_history and not has_value.all():
                notes.note(field.averaging.warning)
        kg[steps_with_value == 0] = np.nan
        if not steps_with_value.any():
            notes.note(f"{describe(months)} is nothing but fill values, so nothing is known of it")
        elif not np.nan_to_num(kg).any():
            notes.note(f"{describe(months)} is 0 in every cell")
        if np.any((steps_with_value > 0) & (steps_with_value < len(steps))):
            notes.note("Some cells are missing on some days only, and are taken as having no fire on those")
        if -kg[kg < 0].sum() > _NOTABLE_NEGATIVES * kg[kg > 0].sum():
            notes.note("Its negative cells, which are kept, come to over 1% of the positive ones")
        texts = dict.fromkeys(note.text.replace("The input's", "Its") for note in notes.notes)
        return PosteriorMass(kg, [f"{self.label}: {text}." for text in texts])


def stores_of(source: RecipePath) -> list[Store]:
    """Of a file, the files of a glob, or an xarray object."""
    if source.held is not None or source.path.exists():
        return [store_of(source)]
    pattern = str(RecipePath(source.written, Path(glob.escape(str(source.folder)))).path)
    matches = sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207
    return [open_store(Path(match)) for match in matches] or [store_of(source)]


def _add_steps(steps: dict[Months, list[_Step]], evidence: Evidence, intervals: Intervals, field: AmountField) -> None:
    levels = _levels(evidence)
    for index, stamp in enumerate(intervals.stamps):
        numbers = range(1, 13) if intervals.step == "year" else [stamp.month]
        months = tuple(Month(stamp.year, number) for number in numbers)
        places = [level | {evidence.axis.dim or "": index} for level in levels]
        steps.setdefault(months, []).append(_Step(field, stamp.day if intervals.step == "day" else None, places))


def _levels(evidence: Evidence) -> list[dict[str, int]]:
    """The index of each level. Any other axis, such as an ensemble's members, must not be summed."""
    variable, horizontal = evidence.variable, evidence.file.horizontal
    if not horizontal.holds(variable):
        raise evidence.refusal("It is not a field of latitude and longitude. Choose another variable.")
    known = (*horizontal.dims, evidence.axis.dim)
    extra = {dim: size for dim, size in variable.sizes.items() if size > 1 and dim not in known}
    for dim in extra:
        coordinate = evidence.store.find(dim)
        is_vertical = coordinate and (coordinate.text("axis").upper() == "Z" or coordinate.text("positive"))
        if not (is_vertical or LEVELS.fullmatch(dim) or dim == evidence.settings.axes.category):
            raise evidence.refusal(
                f"It has the axis {dim}, which is neither time nor levels. Select one entry, or average the members of "
                f"an ensemble. To add up parts, such as categories, set axes: {{category: {dim}}}."
            )
    return [dict(zip(extra, place, strict=True)) for place in itertools.product(*map(range, extra.values()))]


def _is_whole(label: str, months: Months, steps: Sequence[_Step]) -> bool:
    days = [step.day for step in steps]
    if len(set(days)) < len(days) or (None in days and len(days) > 1):
        raise InputError(f"{label} has {describe(months)} twice, and it would count twice. Keep one.")
    month = Month(max(months[0].year, 1), months[0].month)
    return days == [None] or len(days) == month.days(steps[0].field.duration.calendar)
