"""Steps in a file's history that changed its amounts, and left no sign in its units or its missing cells."""

from gridemis.fields.files.container import Variable
from gridemis.fields.files.packing import is_packed
from gridemis.fields.horizontal import LEVELS
from gridemis.fields.meaning.accounting import is_a_conversion
from gridemis.fields.meaning.amounts import FieldUnits
from gridemis.fields.meaning.evidence import Evidence
from gridemis.fields.meaning.history import History
from gridemis.fields.meaning.intervals import Intervals
from gridemis.fields.meaning.substances import Substance


def doubt_alterations(evidence: Evidence, found: FieldUnits, substance: Substance | None, intervals: Intervals) -> None:
    """The key `units` says that the numbers are right, whatever their history."""
    history = evidence.file.history
    if evidence.settings.units:
        return
    confirm = f"or set {evidence.key('units')} to confirm it."
    if history.filled_after:
        evidence.doubt(
            "filled late",
            f"Its missing cells were filled only after it was averaged ({history.filled_after}). If they stood for no "
            f"fire, the mean passed over them and is too high. Fill the original and average it again, {confirm}",
        )
    elif history.mean_without_zeros:
        evidence.doubt(
            "filled late",
            f"Its zeros were made missing before it was averaged ({history.mean_without_zeros}), so the mean passed "
            f"over them and is too high. Average the original, {confirm}",
        )
    if problem := _unexplained_arithmetic(evidence, found, substance, intervals):
        evidence.doubt("conversion", f"{problem}, {confirm}")
    if level := _picked_level(evidence):
        evidence.doubt(
            "other axes",
            f"It is one level of a field (by its single coordinate {level}), but is taken as the whole amount. Add "
            f"the levels up, {confirm}",
        )
    if was_made_whole(evidence.variable, history):
        evidence.doubt(
            "integers",
            "It was made whole numbers without a scale_factor (by its history), which loses the small fires. "
            f"Use the original, or cdo pack, {confirm}",
        )


def _unexplained_arithmetic(
    evidence: Evidence, found: FieldUnits, substance: Substance | None, intervals: Intervals
) -> str | None:
    """Arithmetic passes only where it is a modest scale factor, or a conversion into the units that were then set."""
    history, constants, units = evidence.file.history, evidence.constants, found.units.text
    if constants.other_formula:
        return (
            f"It was made by a formula that may not keep an amount ({constants.other_formula} in its history), and is "
            f"taken as {units}. Use the original"
        )
    days = constants.days_of_a_month
    if days and not _all_months_have(days, intervals):
        return (
            f"It seems to have been converted as if every month had {days:g} days ({constants.evidence}), and is "
            f"taken as {units}. Use the original, which needs no converting"
        )
    if constants.only_scale:
        return None
    if not history.sets_units:
        return (
            f"It seems to have been converted to other units ({constants.evidence}), but no new ones were set with "
            f"it, so it is taken as {units}. Correct the units"
        )
    has_products = bool(history.multiplied_files) or any(step.by == "area" for step in history.conversions)
    if is_a_conversion(constants.product, found, substance, intervals, has_products):
        return None
    return (
        f"It was multiplied by {constants.product:.6g} ({constants.evidence}), which converts no usual units into its "
        f"{units}. It is taken as that all the same. Use the original, which needs no converting"
    )


def _picked_level(evidence: Evidence) -> str | None:
    """xarray keeps the coordinate of the entry that was picked, without its axis."""
    named = f"{evidence.variable.text('coordinates')} {evidence.store.text('coordinates')}".split()
    for name in filter(LEVELS.fullmatch, named):
        if (coordinate := evidence.store.find(name)) and not coordinate.dims:
            return name
    return None


def _all_months_have(days: float, intervals: Intervals) -> bool:
    if intervals.calendar == "360_day":
        return days == 30
    lengths = {stamp.days_in_month(intervals.calendar) for stamp in intervals.stamps}
    return intervals.step == "month" and lengths == {days}


def was_made_whole(variable: Variable, history: History) -> bool:
    """Whether its values were cast to integers without packing."""
    return history.made_integers and variable.kind in "iu" and not is_packed(variable)
