"""The reader of every field of amounts. It answers the five questions, and then gives kg (or m2 burned) by cell.

To read a series of files:

    files = [FieldFile.open(store, settings) for store in stores]
    fields = [Evidence(file, variable, facts) for file in files for variable in ...]
    for evidence, intervals in zip(fields, intervals_of(fields)):
        field = AmountField.of(evidence, intervals, cache)
    warnings = warnings_of(doubt for evidence in fields for doubt in evidence.doubts)
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridemis.core.arrays import Array
from gridemis.core.frozen import frozen_by_identity
from gridemis.fields.cache import FieldCache
from gridemis.fields.files.container import Variable
from gridemis.fields.files.packing import check_packing, clipped_values, has_packed_nan, packed_zeros
from gridemis.fields.horizontal import Horizontal
from gridemis.fields.meaning.alterations import doubt_alterations
from gridemis.fields.meaning.amounts import Duration, measure_of, time_statistics, units_of
from gridemis.fields.meaning.areas import CellAreas, areas_of
from gridemis.fields.meaning.conversions import doubt_conversions
from gridemis.fields.meaning.coverage import doubt_coverage
from gridemis.fields.meaning.descriptions import doubt_descriptions
from gridemis.fields.meaning.evidence import Evidence
from gridemis.fields.meaning.intervals import Intervals
from gridemis.fields.meaning.missing import (
    beyond_valid_range,
    check_for_fill,
    check_values,
    common_fill,
    looks_like_fill,
)
from gridemis.fields.meaning.other_substances import doubt_other_substance
from gridemis.fields.meaning.reading import Answer, Missing, Reading, Step
from gridemis.fields.meaning.running_totals import RunningTotal, only_grows
from gridemis.fields.meaning.substances import substance_of
from gridemis.model.fires import MonthlyFires

_NOTABLE_SHARE = 1e-4  # of a step's mass


class Amounts(NamedTuple):
    cells: Array  # ascending
    mass: Array  # kg in the time step, or m2 for a burned area


class Averaging(NamedTuple):
    """A mean that passes over missing cells, or a sum that spreads them."""

    evidence: str
    spares_a_mask: bool  # cells that are always missing, such as the sea, do it no harm
    key: str  # the recipe's key that confirms the field
    is_in_history: bool = True  # or else only in cell_methods, which every model's monthly mean has

    @property
    def warning(self) -> str:
        beyond = " (with CDO_REMAP_NORM=destarea, if the new grid is larger)" if "remap" in self.evidence else ""
        return (
            f"The field has missing cells, and was averaged or added ({self.evidence}). If they stood for no fire, a "
            "mean passed over them and is too high, and a sum of two files lost the other's fires. Fill the original, "
            f"as with cdo setmisstoc,0, and do it again{beyond}, or set {self.key} to confirm it"
        )


@frozen_by_identity
class AmountField:
    """One variable, understood. It holds no file open, and can be sent to another process."""

    source: str
    variable: Variable
    horizontal: Horizontal
    reading: Reading
    factor: float  # to kg of the substance on its usual basis, or to m2
    molar_mass: float | None  # g/mol, where the file counts molecules
    duration: Duration
    areas: CellAreas | None  # None for an amount per cell
    fill_value: float | None
    fill_key: str
    averaging: Averaging | None
    running_total: RunningTotal | None = None  # where its steps could be a running total

    @classmethod
    def of(cls, evidence: Evidence, intervals: Intervals, cache: FieldCache, is_area: bool = False) -> "AmountField":
        """With `is_area` the field is a burned area or fraction, and of no substance."""
        found = units_of(evidence, is_area)
        factor, of_what, molar_mass = found.units.factor, None, None
        substance = None if is_area else substance_of(evidence, found.units)
        if substance:
            doubt_other_substance(evidence, substance.name)
            of_what, molar_mass = substance.answer, substance.molar_mass
            if substance.molar_mass:
                factor = factor * substance.molar_mass / 1000 / substance.per_own_mass
            elif found.units.substance:
                factor = factor / substance.per_own_mass
            else:
                factor = factor * (1 / substance.per_own_mass)
        measure = measure_of(evidence, found, intervals)
        doubt_conversions(evidence, found, intervals.step)
        areas, area = areas_of(evidence, found.per_area, cache)
        if evidence.file.horizontal.may_be_corners and not evidence.settings.coordinates:
            area = replace(area, words=f"{area.words}, whose centre the coordinates are taken to give")
        doubt_descriptions(evidence, found, intervals.step, area.value)
        doubt_coverage(evidence, intervals, is_a_rate=found.per_time is not None)
        doubt_alterations(evidence, found, substance, intervals)
        doubt_coordinates(evidence)
        check_packing(evidence)
        return cls(
            source=evidence.store.label,
            variable=evidence.variable,
            horizontal=evidence.file.horizontal,
            reading=Reading(intervals.answer, measure, of_what, area, missing_answer(evidence, "no fire")),
            factor=factor,
            molar_mass=molar_mass,
            duration=Duration(found.per_time, intervals.step, intervals.calendar),
            areas=areas,
            fill_value=evidence.settings.fill_value,
            fill_key=evidence.key("fill_value"),
            averaging=_averaging(evidence, intervals.step),
            running_total=RunningTotal.sought_in(evidence) if found.per_time in (None, intervals.step) else None,
        )

    @property
    def substance(self) -> str | None:
        """DM, or a species' name. None for a burned area."""
        return self.reading.substance.value if self.reading.substance else None

    def slab(self, at: Mapping[str, int]) -> Array:
        """The file's own numbers for one step, as (its latitudes, its longitudes), with NaN where they are missing."""
        return self.horizontal.field(self.variable, at, self.fill_value)

    def read(self, at: Mapping[str, int], burned: MonthlyFires, label: str, noted: bool = True) -> Amounts | None:
        """The cells that burn in one step, which lies in the month `burned`. None where all are missing.

        A field that is only compared with others is not `noted`, lest its mass count twice in the month's notes.
        """
        slab = self.slab(at)
        amounts = self.amounts_of(slab, burned, label, noted)
        if not len(amounts.cells) and np.isnan(slab).all():
            return None
        if self.averaging and noted and np.isnan(slab).any():
            is_a_mask = bool((slab == 0).any())  # where 0 is no fire, a missing cell is the sea or the like
            if not (is_a_mask and self.averaging.spares_a_mask):
                burned.note(self.averaging.warning)
        earlier = self.running_total.step_before(at) if self.running_total and noted else None
        if self.running_total and earlier and only_grows(self.slab(earlier), slab):
            burned.note(self.running_total.warning)
        return amounts

    def amounts_of(
        self, slab: Array, burned: MonthlyFires, label: str, noted: bool = True, signed: bool = False
    ) -> Amounts:
        cells, values = self.horizontal.nonzero(slab)
        what = f"{self.source}: {label} in {burned.month}"
        if has_packed_nan(self.variable, slab):
            burned.note("Many cells hold the middle of the packed range, which is what nco makes of NaN. They burn")
        zeros = packed_zeros(values, burned.grid.size)
        if zeros is not None and values[zeros][0] < 0:
            burned.note(self._note_of_negatives(float(values[zeros][0])))
            cells, values, zeros = cells[~zeros], values[~zeros], None
        check_values(values, cells, burned.grid, what, self.fill_key, signed)
        mass = values.astype(float) * (self.factor * self.duration.of(burned.month))
        if self.areas:
            mass *= self.areas.at(cells, mass if noted else np.zeros(len(mass)), burned)
        check_for_fill(values, mass, cells, burned.grid, what, self.fill_key)
        if fill := common_fill(values):
            note = f"Many cells hold {fill:g}, which is taken as burning. If it marks missing data, set {self.fill_key}"
            burned.note(note, mass[values == fill].sum() * noted)
        if zeros is not None and mass[zeros].sum() > _NOTABLE_SHARE * mass.sum():
            note = "Most cells hold one tiny number, like a packed zero, which is taken as burning"
            burned.note(note, mass[zeros].sum() * noted)
        if (clipped := clipped_values(self.variable, values)) is not None:
            note = "Several cells hold the largest number that the field's integers can, as if larger ones were cut off"
            burned.note(note, mass[clipped].sum() * noted)
        if (beyond := beyond_valid_range(self.variable, values)) is not None and beyond.any():
            burned.note("Values beyond the valid range that the file gives are used", mass[beyond].sum() * noted)
        return Amounts(cells, mass)

    def _note_of_negatives(self, value: float) -> str:
        if looks_like_fill(value):
            return f"Most cells hold {value:g}, which is taken as no fire. Set {self.fill_key}: {value:g} to confirm it"
        return "Most cells hold one tiny negative number, like a packed zero, which is taken as 0"


def missing_answer(evidence: Evidence, meaning: Missing) -> Answer[Missing]:
    fill_value = evidence.settings.fill_value
    if fill_value is None:
        return Answer(meaning, f"a missing cell is {meaning}")
    return Answer(meaning, f"a missing cell or {fill_value:g} is {meaning}", evidence.key("fill_value"))


def doubt_coordinates(evidence: Evidence) -> None:
    if (oddity := evidence.file.horizontal.oddity) and not evidence.settings.axes.latitude:
        evidence.doubt(
            "coordinates",
            f"Its coordinates {oddity}, but are taken as degrees north and east. Give it true latitudes and "
            f"longitudes, or name these under {evidence.key('axes')} to confirm them.",
        )
    if evidence.file.horizontal.looks_like_corners and not evidence.settings.coordinates:
        evidence.doubt(
            "corners",
            "Its latitudes look like cell corners, but are taken as centres. "
            f"Set {evidence.key('coordinates')} to centres, or to the corner, such as south-west.",
        )


def _averaging(evidence: Evidence, step: Step) -> Averaging | None:
    history, settings = evidence.file.history, evidence.settings
    if history.filled_first:
        return None
    over_cells = [step.evidence for step in history.regriddings if step.method == "mean"]
    if over_cells and not settings.area:
        return Averaging(over_cells[0], False, evidence.key("area"))
    if settings.units:
        return None
    means = [statistic.evidence for statistic in time_statistics(evidence) if statistic.method == "mean"]
    recorded = (means if history.over_time else []) + list(filter(None, [history.loses_missing]))
    if recorded:
        return Averaging(recorded[0], not history.adds_files, evidence.key("units"))
    if means and step != "day" and not evidence.facts.is_an_inventory:
        return Averaging(means[0], True, evidence.key("units"), is_in_history=False)
    return None
