"""Steps in a file's history that changed its amounts, and left no sign in its units or its missing cells."""

from gridemis.fields.files.container import Variable
from gridemis.fields.files.packing import is_packed
from gridemis.fields.meaning.evidence import Evidence
from gridemis.fields.meaning.history import History
from gridemis.fields.meaning.intervals import Intervals


def doubt_alterations(evidence: Evidence, intervals: Intervals) -> None:
    """The key `units` says that the numbers are right, whatever their history."""
    history, variable = evidence.file.history, evidence.variable
    if evidence.settings.units:
        return
    units = variable.units or evidence.facts.units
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
    constants = history.constants
    days = constants.days_of_a_month
    if days and not _all_months_have(days, intervals):
        evidence.doubt(
            "conversion",
            f"It seems to have been converted as if every month had {days:g} days ({constants.evidence}), and is "
            f"taken as {units}. Use the original, which needs no converting, {confirm}",
        )
    elif constants.change_units and not history.sets_units:
        evidence.doubt(
            "conversion",
            f"It seems to have been converted to other units ({constants.evidence}), but no new ones were set with "
            f"it, so it is taken as {units}. Correct the units, {confirm}",
        )
    if was_made_whole(variable, history):
        evidence.doubt(
            "integers",
            "It was made whole numbers without a scale_factor (by its history), which loses the small fires. "
            f"Use the original, or cdo pack, {confirm}",
        )


def _all_months_have(days: float, intervals: Intervals) -> bool:
    if intervals.calendar == "360_day":
        return days == 30
    lengths = {stamp.days_in_month(intervals.calendar) for stamp in intervals.stamps}
    return intervals.step == "month" and lengths == {days}


def was_made_whole(variable: Variable, history: History) -> bool:
    """Whether its values were cast to integers without packing."""
    return history.made_integers and variable.kind in "iu" and not is_packed(variable)
