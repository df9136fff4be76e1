"""Signs that a field's steps hold less time than they are taken to. They only cast doubt on its reading."""

import re

import numpy as np

from gridemis.fields.meaning.evidence import Evidence
from gridemis.fields.meaning.intervals import Intervals
from gridemis.fields.meaning.shorter_steps import doubt_shorter_steps
from gridemis.fields.meaning.times import EVERY_YEAR, Stamp, calendar_named

_DATE = r"((?:19|20)\d\d)-?(0[1-9]|1[0-2])-?([0-3]\d)"
_COVERAGE = {"time_coverage_start": "start", "start_date": "start", "time_coverage_end": "end", "end_date": "end"}
_COUNT_OF_DAYS = re.compile(r"(n|num|number)_?(of_)?days|days_(in|per)_month|(valid|observed)_days|dpm", re.IGNORECASE)
_GREGORIAN = {"standard", "proleptic_gregorian"}


def doubt_coverage(evidence: Evidence, intervals: Intervals, is_a_rate: bool = True) -> None:
    _doubt_files_calendar(evidence)
    if evidence.settings.time_step or evidence.facts.is_an_inventory:
        return
    sign = _sign_of_samples(evidence, intervals)
    if not sign and intervals.step == "month" and intervals.stamps[0].year != EVERY_YEAR:
        sign = _stated_part_of_month(evidence, intervals) or _counted_days(evidence, intervals)
    if sign:
        evidence.doubt(
            "coverage",
            f"{sign}, but each step is taken as a whole {intervals.step}. Leave out any that is not, or set "
            f"{evidence.key('time_step')}: {intervals.step} to confirm it.",
        )
    else:
        doubt_shorter_steps(evidence, intervals, is_a_rate)


def _doubt_files_calendar(evidence: Evidence) -> None:
    """CF reads a calendar from the time axis alone, but some models give it among the file's attributes."""
    stated, used = evidence.store.text("calendar"), evidence.axis.calendar
    calendars = {calendar_named(stated) or used, used}
    if stated and len(calendars) > 1 and calendars != _GREGORIAN and not evidence.settings.calendar:
        evidence.doubt(
            "calendar",
            f"The file's attribute calendar is {stated}, but that of its time axis, {used}, is used. "
            f"Set {evidence.key('calendar')}.",
        )


def _sign_of_samples(evidence: Evidence, intervals: Intervals) -> str | None:
    """One day picked from each month is spaced like months, and one hour picked from each day like days."""
    history = evidence.file.history
    for sampling in history.samplings:
        # Days that were combined afterwards are judged by their time bounds, which show only the first and the last.
        if sampling.of == "hours" or sampling.leaves_holes or not (intervals.step == "day" or history.over_time):
            return f"Only some {sampling.of} were kept ({sampling.evidence})"
    return None


def _stated_part_of_month(evidence: Evidence, intervals: Intervals) -> str | None:
    """A first or last day within a month. Many files give their first and last stamps there, which say nothing."""
    store = evidence.store
    limits = [(f"attribute {name}", side, store.text(name)) for name, side in _COVERAGE.items()]
    in_name = [date[0] for date in re.finditer(rf"(?<![\dcv]){_DATE}(?!\d)", store.file_name)]
    if len(in_name) == 2:
        limits += [("name", "start", in_name[0]), ("name", "end", in_name[1])]
    months = {stamp.year_month for stamp in intervals.stamps}
    stamped_days = {stamp.interval("day") for stamp in evidence.axis.stamps}
    for place, side, text in limits:
        date = re.match(rf"{_DATE}(.23:?59)?", text)
        if date is None:
            continue
        day, closes_its_day = Stamp(int(date[1]), int(date[2]), int(date[3])), bool(date[4])
        if day.year_month not in months or (day.interval("day") in stamped_days and not closes_its_day):
            continue
        is_a_months_start = day.day == 1 and not closes_its_day
        is_a_months_end = side == "end" and day.day >= day.days_in_month(intervals.calendar)
        if not (is_a_months_start or is_a_months_end):
            return f"By the file's {place} its data {side} on {day}"
    return None


def _counted_days(evidence: Evidence, intervals: Intervals) -> str | None:
    for variable in evidence.store.variables.values():
        is_a_series = variable.dims == (evidence.axis.dim,) and variable.kind in "fiu"
        if is_a_series and _COUNT_OF_DAYS.fullmatch(variable.short_name):
            for stamp, count in zip(intervals.stamps, np.ravel(variable.read()), strict=False):
                if count != (days := stamp.days_in_month(intervals.calendar)):
                    return f"By {variable.name} it has {count:g} days of the {days} in {stamp.year_month}"
    return None
