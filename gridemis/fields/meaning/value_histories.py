"""Steps in the history of a gridded value, a mask or a map of codes that do not suit it."""

import re

from gridemis.fields.files.container import Variable
from gridemis.fields.meaning.constants import Constants
from gridemis.fields.meaning.history import History
from gridemis.fields.meaning.wording import Passage, first_saying, names_of

_ZERO_FOR_NONE = (
    r"(?<![\d.])(0|zeros?) ?(=|:|where|when|if|means|for|marks|indicates)\W.{0,20}\b(no|missing|not|un\w+ed)\b"
)
_KEEPS_CODES = re.compile(r"remap(nn|laf)|samplegrid|setmisstonn|ncks|nearest")


def unsuited_to_a_map(history: History, has_codes: bool) -> str | None:
    """The mean of two codes may be a third, so those must not be blended."""
    if history.value_distorted_by:
        return f"{history.value_distorted_by} in its history"
    return next(iter(_blendings(history)), None) if has_codes else None


def _blendings(history: History) -> list[str]:
    return [step.evidence for step in history.regriddings if not _KEEPS_CODES.match(step.evidence)]


def unsuited_to_a_value(history: History, constants: Constants, quantity: str) -> str | None:
    """Fuel loads may be added up, but factors may not."""
    if step := history.derived_by or history.value_distorted_by:
        return step
    if quantity == "fuel load":
        return None if constants.only_scale or history.sets_units else ", ".join(constants.steps)
    return "add" if history.operators[-1:] == ("add",) and constants.product == 1 else None


def mean_in(history: History) -> str | None:
    """A step that blended values over time or cells, unless zeros were made missing before it or filled in after."""
    means = [step.evidence for step in history.over_time if step.method == "mean"]
    means += _blendings(history)
    if history.averages_years:
        means.append("a mean over years in its history")
    if history.mean_without_zeros or history.filled_after:
        return None
    return next(iter(means), None)


def says_zero_is_no_value(variable: Variable) -> bool:
    return bool(first_saying([*names_of(variable), Passage("Its comment", variable.text("comment"))], _ZERO_FOR_NONE))
