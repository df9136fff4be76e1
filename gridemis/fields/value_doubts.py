"""Notes on a gridded value that is allowed but unlikely, by its numbers at the fires, its names or its history."""

import re
from typing import TYPE_CHECKING

import numpy as np

from gridemis.core.arrays import Array
from gridemis.core.periods import Month
from gridemis.fields.meaning.alterations import was_made_whole
from gridemis.fields.meaning.missing import beyond_valid_range, outlying_fill
from gridemis.fields.meaning.purposes import other_meaning
from gridemis.fields.meaning.value_histories import mean_in, says_zero_is_no_value, unsuited_to_a_value
from gridemis.model.factor import LARGEST_LIKELY_SCALE, Quantity
from gridemis.model.fires import CategoryFires, MonthlyFires

if TYPE_CHECKING:
    from gridemis.fields.auxiliary import AuxiliaryField

_LEAST_EFFICIENCY = 0.4
_SMOULDERING_MCE = 0.65  # even the CE of smouldering, which is the lower, is about this (Hardy et al., 2001)
_MANY_ZEROS = 0.05  # of a category's mass in a month


def doubt_values(
    field: "AuxiliaryField", quantity: Quantity, own_values: Array, burned: MonthlyFires, fires: CategoryFires
) -> None:
    """Note what is allowed but unlikely. `own_values` are the file's numbers at the fires."""
    if fill := outlying_fill(own_values):
        note = f"{field.label} is {fill:g} in places, which is used. If that marks missing data, set fill_value"
        burned.note(note, fires.mass[own_values == fill].sum())
    elif (beyond := beyond_valid_range(field.variable, own_values)) is not None and beyond.any():
        burned.note(f"{field.label} has values beyond its valid range, which are used", fires.mass[beyond].sum())
    if field.settings.units:
        return
    if not quantity.zero_is_missing and (zeros := own_values == 0).any():
        _doubt_zeros(field, quantity, zeros, burned, fires)
    confirm = f"is used as {quantity.name} as it stands. Convert it, or set its units to confirm it"
    is_percent = field.variable.units in ("%", "percent") and quantity.units == "1"
    if words := other_meaning(field.variable, quantity.name, field.file_name):
        burned.note(f"{field.label} has {words!r} in its names, but {confirm}", fires.mass.sum())
    elif operator := _odd_step(field, quantity, burned.month):
        burned.note(f"{field.label} has {operator} in its history, but {confirm}", fires.mass.sum())
    elif mean := _mean_over_zeros(field, quantity, burned.month):
        note = (
            f"{field.label} has 0 for no value, and was averaged ({mean}), so it may be too low. Make the zeros "
            "missing before the mean, as with cdo setctomiss,0, or set its units to confirm it"
        )
        burned.note(note, fires.mass.sum())
    elif was_made_whole(field.variable, field.history) and not _is_a_mask(field, quantity, burned.month):
        burned.note(f"{field.label} was made whole numbers in its history, but {confirm}", fires.mass.sum())
    elif is_percent and 0 < np.nanmax(own_values, initial=0) <= 1:
        burned.note(f"{field.label} is in % and nowhere above 1% at the fires, but {confirm}", fires.mass.sum())
    elif not is_percent and len(own_values) and (oddity := _odd_size(quantity, own_values)):
        burned.note(f"{field.label} is {oddity}, but {confirm}", fires.mass.sum())
    elif quantity.name == "MCE" and (low := (own_values > 0) & (own_values < _SMOULDERING_MCE)).any():
        cause = f"is below {_SMOULDERING_MCE} at some fires, as after a mean with zeros for missing values"
        burned.note(f"{field.label} {cause}, but {confirm}", fires.mass[low].sum())


def _odd_step(field: "AuxiliaryField", quantity: Quantity, month: Month) -> str | None:
    step = unsuited_to_a_value(field.history, field.constants, quantity.name)
    is_a_union_of_masks = step == "add" and _is_a_mask(field, quantity, month)
    return None if is_a_union_of_masks else step


def _mean_over_zeros(field: "AuxiliaryField", quantity: Quantity, month: Month) -> str | None:
    """Cells that never had a value are still 0 after a mean, and show what the others took in."""
    mean = mean_in(field.history)
    if not mean or says_zero_is_no_value(field.variable):
        return mean
    index = field.steps.index(month)
    if index is None or not quantity.zero_is_missing:
        return None
    has_zeros = field.cache.get((field.variable, index, "has zeros"), lambda: np.array(0 in field.slab(index)))
    return mean if has_zeros else None


def _doubt_zeros(
    field: "AuxiliaryField", quantity: Quantity, zeros: Array, burned: MonthlyFires, fires: CategoryFires
) -> None:
    """Many programs write 0 where they have no value, as outside an inversion's domain."""
    kg, all_kg = fires.mass[zeros].sum(), fires.mass.sum()
    share = kg / all_kg if all_kg else zeros.mean()  # a species or a burned area has no dry matter yet
    if field.history.fills_with_zero:
        note = (
            f"{field.label} is 0 at some fires, which then emit nothing, and its missing cells were set to 0 "
            "(setmisstoc in its history). Leave them missing and give a fallback, or set its units to confirm it"
        )
        burned.note(note, kg)
    elif share > _MANY_ZEROS and quantity.name != "flaming share" and not _is_a_mask(field, quantity, burned.month):
        note = (
            f"{field.label} is 0 where over {_MANY_ZEROS:.0%} of a category burns, and those fires emit nothing. "
            "If 0 marks missing data, set fill_value: 0 and a fallback; if it is meant, set its units to confirm it"
        )
        burned.note(note, kg)


def _is_a_mask(field: "AuxiliaryField", quantity: Quantity, month: Month) -> bool:
    """Whether it is a scale factor that is called a mask, or that is 0 or 1 everywhere and called nothing else."""
    if quantity.name != "scale factor":
        return False
    names = f"{field.variable.short_name} {field.variable.text('long_name')} {field.file_name}"
    if re.search(r"(?i)mask", names):
        return True
    if re.search(r"(?i)scal|posterior|ratio", names):
        return False
    index = field.steps.index(month) or 0

    def has_others() -> Array:
        values = field.slab(index)
        return np.array((((values > 0) & (values < 1)) | (values > 1)).any())

    return not field.cache.get((field.variable, index, "not 0 or 1"), has_others)


def _odd_size(quantity: Quantity, values: Array) -> str | None:
    """Numbers that are allowed, but that are all of the size of another quantity."""
    if quantity.name == "scale factor" and (values > LARGEST_LIKELY_SCALE).all():
        return f"above {LARGEST_LIKELY_SCALE} at every fire, like a percentage"
    if quantity.name in ("MCE", "CE") and (values < _LEAST_EFFICIENCY).all():
        return f"below {_LEAST_EFFICIENCY} at every fire, like a ratio of CO to CO2"
    return None
