"""Products with days, seconds or areas in a file's history that do not fit its units or its steps."""

import re

from gridemis.core.periods import SECONDS_PER_DAY
from gridemis.fields.meaning.amounts import FieldUnits, is_per_step, is_summed, time_statistics
from gridemis.fields.meaning.evidence import Evidence
from gridemis.fields.meaning.history import Conversion
from gridemis.fields.meaning.reading import Step


def doubt_conversions(evidence: Evidence, found: FieldUnits, step: Step) -> None:
    """The key `units` says that the numbers are right, whatever their history."""
    if evidence.settings.units:
        return
    for conversion in evidence.file.history.conversions:
        _doubt_conversion(evidence, conversion, found, step)
    _doubt_conversion_to_days(evidence, found, step)
    _doubt_seconds_of_a_step(evidence, found)


def _doubt_conversion(evidence: Evidence, conversion: Conversion, found: FieldUnits, step: Step) -> None:
    """cdo keeps a field's units whatever it is multiplied by. After a product they cannot be per that any more."""
    is_per = {
        "days": found.per_time == "time",
        "seconds": found.per_time == "time" and not is_per_step(found, "day"),
        "area": found.per_area,
    }
    whose = {"days": f"{step}s", "seconds": "days", "area": "cells"}
    if conversion.is_repeated:
        problem = "and that more than once"
    elif is_per[conversion.by] == conversion.multiplies:
        problem = "and it seems that its units were not changed with it"
    else:
        return
    evidence.doubt(
        "conversion",
        f"It was {'multiplied' if conversion.multiplies else 'divided'} by the {conversion.by} of its "
        f"{whose[conversion.by]} ({conversion.evidence}), {problem}. It is taken as {found.units.text}. "
        f"Set {evidence.key('units')}.",
    )


def _doubt_conversion_to_days(evidence: Evidence, found: FieldUnits, step: Step) -> None:
    """A rate per second times 86400 is one day's amount, until it is summed or multiplied by the days."""
    history = evidence.file.history
    converters = {conversion.by for conversion in history.conversions}
    is_of_a_day = "days" not in converters and evidence.constants.make_a_day_of_a_second
    if is_of_a_day and step != "day" and found.per_time != "time" and not is_summed(evidence):
        evidence.doubt(
            "conversion",
            f"It was multiplied by the seconds of one day ({evidence.constants.evidence}), but not by the days of its "
            f"{step}s. It is taken as {found.units.text}. Use cdo muldpm, or set {evidence.key('units')}.",
        )


def _doubt_seconds_of_a_step(evidence: Evidence, found: FieldUnits) -> None:
    """A rate per second is multiplied by the seconds of its own step, and shorter steps are then added up."""
    constants = evidence.constants
    if not constants.seconds:
        return
    methods = {statistic.method for statistic in time_statistics(evidence)}
    if "sum" in methods:
        summed = _seconds_of_summed_steps(evidence)
        if "mean" in methods or summed in (None, constants.seconds):  # a mean makes steps that bounds do not show
            return
        problem = f"by its time bounds the steps that were added up had {summed} seconds"
    elif constants.make_a_day_of_a_second or re.search(r"(?<![a-z])h(ours?|rs?)?(?![a-z])", found.units.text):
        return
    else:
        problem = "it was not added up, and is not given per hour"
    evidence.doubt(
        "conversion",
        f"It was multiplied by {constants.seconds} seconds ({constants.evidence}), but {problem}. It is taken as "
        f"{found.units.text}. Use the original, or set {evidence.key('units')}.",
    )


def _seconds_of_summed_steps(evidence: Evidence) -> int | None:
    """cdo's bounds run from a first stamp to a last, and so stop one step short of whole days. Others do not tell."""
    if not evidence.axis.bounds:
        return None
    first = evidence.axis.bounds[0]
    if past_whole_days := (first.stop.second - first.start.second) % SECONDS_PER_DAY:
        return SECONDS_PER_DAY - past_whole_days
    return SECONDS_PER_DAY if first.days > 1 and first.stop.day != 1 else None
