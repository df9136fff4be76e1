"""The second question: is a number a rate or a sum? And so, what does it come to over one time step?"""

import re
from typing import NamedTuple

from gridemis.core.errors import InputError
from gridemis.core.frozen import frozen
from gridemis.core.periods import SECONDS_PER_DAY, Month, days_in_year
from gridemis.core.units import Units, parse_units
from gridemis.fields.meaning.evidence import Evidence
from gridemis.fields.meaning.history import Method, TimeStatistic, cell_method
from gridemis.fields.meaning.intervals import Intervals
from gridemis.fields.meaning.reading import Answer, Measure, Step

_MASS_EXAMPLES = "kg m-2 s-1, kg/m2/month or kg"
_TIMES = ("time", "month", "year")  # the dimensions of a second, and of the calendar's month and year
_METHODS: dict[str, Method] = {"mean": "mean", "sum": "sum"}


class FieldUnits(NamedTuple):
    units: Units
    evidence: str
    per_area: bool
    per_time: str | None  # one of _TIMES; None for the amount in the time step itself


@frozen
class Duration:
    """A time step's length, in the measure of time of a field's units."""

    per_time: str | None
    step: Step
    calendar: str

    def of(self, month: Month) -> float:
        if self.per_time in (None, self.step):
            return 1.0
        if self.per_time == "month":
            return 12
        year = days_in_year(month.year, self.calendar)
        days = {"day": 1, "month": month.days(self.calendar), "year": year}[self.step]
        return days * SECONDS_PER_DAY if self.per_time == "time" else days / year


def stated_units(evidence: Evidence, example: str) -> tuple[Units, str]:
    """A field's units, and where they come from. They are never assumed, save a known layout's."""
    own, facts, key = evidence.variable.units, evidence.facts, evidence.key("units")
    if evidence.settings.units:
        text, source = evidence.settings.units, key
    elif facts.units and (not own or own in facts.stale_units):
        text, source = facts.units, facts.evidence
    elif own:
        text, source = own, f"the units {own}"
    else:
        raise evidence.refusal(f"It has no units. Set {key}, such as {example}.")
    try:
        units = parse_units(text)
    except InputError as error:
        raise evidence.refusal(f"{error} Set {key} to what they mean.") from None
    if evidence.settings.units and units_contradict(text, own):
        evidence.doubt("units", f"Its own units are {own!r}, but {text!r} is used, as {key} says.")
    return units, source


def time_of(units: Units) -> str | None:
    return next((time for time in _TIMES if units.power(time)), None)


def units_contradict(given_text: str, own_text: str) -> bool:
    """Adding a time to units that have none is no contradiction."""
    try:
        given, own = parse_units(given_text), parse_units(own_text)
    except InputError:
        return False
    if time_of(given) and not time_of(own):
        return own.power("length") != given.power("length")
    return own.powers != given.powers or abs(own.factor / given.factor - 1) > 1e-9


def units_of(evidence: Evidence, is_area: bool) -> FieldUnits:
    """The units of a mass, or with `is_area` of a burned area or fraction."""
    units, source = stated_units(evidence, "m2" if is_area else _MASS_EXAMPLES)
    rest = dict(units.powers)
    per_time = next((time for time in _TIMES if rest.get(time) == -1), None)
    rest.pop(per_time or "", None)
    if is_area:
        if rest not in ({"length": 2}, {}):
            raise evidence.refusal(
                f"A fuel load needs a burned area or fraction, not {units.text!r}. Check {evidence.key('variable')}."
            )
        return FieldUnits(units, source, not rest, per_time)
    if rest == {"length": 2} and evidence.key("units").startswith("input"):
        raise evidence.refusal(
            f"It is an area ({units.text}). Set input.fuel_load_kg_per_m2 and input.combustion_completeness to "
            "burn it.",
            ("input", "fuel_load_kg_per_m2"),
        )
    per_area = rest.get("length") == -2
    if per_area:
        del rest["length"]
    if rest not in ({"mass": 1}, {"substance": 1}):
        raise evidence.refusal(
            f"{units.text!r} is not a mass per cell or per area. Set {evidence.key('units')}, such as {_MASS_EXAMPLES}."
        )
    return FieldUnits(units, source, per_area, per_time)


def measure_of(evidence: Evidence, found: FieldUnits, intervals: Intervals) -> Answer[Measure]:
    step = intervals.step
    if (found.per_time, step) == ("month", "day"):
        raise evidence.refusal(
            f"It has a field for each day, but units of {found.units.text!r}. Set {evidence.key('units')}."
        )
    # Units from the recipe settle it: cell_methods and history cannot tell what else was done to the numbers.
    if not evidence.settings.units:
        for statistic in time_statistics(evidence):
            _compare(evidence, statistic, found, step)
        for operator in evidence.file.history.over_other_axes:
            evidence.doubt(
                "other axes",
                f"It is a statistic of levels or of an ensemble ({operator}), but is taken as the whole amount. Use "
                f"cdo vertsum or ensmean, or set {evidence.key('units')} to confirm it.",
            )
    if found.per_time in (None, step):
        return Answer("sum", f"each {step}'s total", found.evidence)
    return Answer("rate", f"each {step}'s mean rate", found.evidence)


def time_statistics(evidence: Evidence) -> list[TimeStatistic]:
    """How steps were put together, by the file's history or else by the variable's cell_methods."""
    history, axis = evidence.file.history, evidence.axis
    statistics = list(history.over_time)
    if axis.bounds and not any(bounds.days for bounds in axis.bounds):
        # Each step was made of a single one, which the last operator therefore left as it was. New units after a mean
        # still suggest that it was meant to convert them.
        is_relabelled = statistics and statistics[-1].method == "mean" and _was_only_relabelled(statistics[-1])
        return statistics if is_relabelled else statistics[:-1]
    method = cell_method(evidence.variable.text("cell_methods"), "time", axis.dim or "time")
    if statistics or not method or "over years" in method or (history.averages_years and method == "mean"):
        return statistics
    # ncrcat writes "time: mean" into a field that has no method, though it averages nothing.
    if method.startswith("point") or (method == "mean" and history.is_joined):
        return []
    return [TimeStatistic(_METHODS.get(method.split()[0], "other"), None, f"time: {method} in its cell_methods")]


def is_per_step(found: FieldUnits, step: Step) -> bool:
    if step == "day":
        return bool(re.search(r"(?<![a-z])d(ays?)?(?![a-z])", found.units.text.lower()))
    return found.per_time == step


def _compare(evidence: Evidence, statistic: TimeStatistic, found: FieldUnits, step: Step) -> None:
    """Totals are summed and rates are averaged. The other way round, the units no longer fit the numbers."""
    text, key, over = found.units.text, evidence.key("units"), statistic.over or step
    if statistic.method == "other":
        evidence.doubt(
            "statistic",
            f"It is not each {step}'s own sum or mean ({statistic.evidence}), but is taken so. "
            f"Set {key} to confirm it.",
        )
    elif statistic.method == "mean" and found.per_time is None:
        if not {"muldpm", "muldpy"} & set(statistic.later):
            evidence.doubt(
                "statistic",
                f"It is a mean over time ({statistic.evidence}), but by its units ({text}) it is taken as each "
                f"{step}'s total. Set {key} to say what the steps were that it averages, such as {text}/day, or to "
                f"{text}/{step} if it is a total.",
            )
    elif statistic.method == "mean" and found.per_time == statistic.over and _was_only_relabelled(statistic):
        evidence.doubt(
            "statistic",
            f"It is a mean over time ({statistic.evidence}) that was then given the units {text}, but was not "
            f"multiplied. It is taken as each {over}'s total. Set {key} to those of the steps that it averages, or to "
            f"{text} to confirm it.",
        )
    elif statistic.method == "mean":
        _doubt_unweighted_mean(evidence, statistic, found, step)
    elif found.per_time and not is_per_step(found, over) and not {"divdpm", "divdpy"} & set(statistic.later):
        problem = f"It is a sum over time ({statistic.evidence}), but its units ({text}) are those of a rate."
        fix = f"Average a rate, as with cdo monmean, or set {key} to what the sum is."
        if _was_surely_summed(evidence, statistic):
            raise evidence.refusal(f"{problem} {fix}")
        evidence.doubt("statistic", f"{problem} It is taken as a mean rate. {fix}")


def _was_only_relabelled(statistic: TimeStatistic) -> bool:
    return bool(statistic.later) and set(statistic.later) <= {"setunit", "setattribute"}


def is_summed(evidence: Evidence) -> bool:
    """Whether the file records that shorter steps were added up."""
    conversions = evidence.file.history.conversions
    is_multiplied = any(conversion.by == "days" and conversion.multiplies for conversion in conversions)
    return is_multiplied or any(statistic.method == "sum" for statistic in time_statistics(evidence))


def _was_surely_summed(evidence: Evidence, statistic: TimeStatistic) -> bool:
    """Bounds from a first stamp to a last show that several steps went in, unless arithmetic made up for it."""
    if statistic.over in (None, "day") or evidence.file.history.has_arithmetic:
        return False
    return any(bounds.days and bounds.stop[1:] != (bounds.stop.month, 1, 0) for bounds in evidence.axis.bounds)


def _doubt_unweighted_mean(evidence: Evidence, statistic: TimeStatistic, found: FieldUnits, step: Step) -> None:
    """A plain mean of twelve months' rates gives February as much weight as July."""
    is_plain = "history" in statistic.evidence and not statistic.evidence.startswith("yearmon")
    is_of_days = any((bounds.start[1:3], bounds.stop[1:3]) == ((1, 1), (12, 31)) for bounds in evidence.axis.bounds)
    over_a_year = (statistic.over or step) == "year"
    if over_a_year and is_plain and found.per_time != "month" and not is_of_days:
        evidence.doubt(
            "statistic",
            f"If it is a mean of months ({statistic.evidence}), they were not weighted by their lengths, and its "
            f"total is a little off. Use cdo yearmonmean, or set {evidence.key('units')} to confirm it.",
        )
