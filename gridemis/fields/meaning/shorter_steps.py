"""What is left of a file's shorter steps, after xarray has summed them, averaged them or picked some out."""

import re

from gridemis.fields.meaning.evidence import MAY_BE_ONE_DAY, Evidence
from gridemis.fields.meaning.intervals import Intervals
from gridemis.fields.meaning.reading import Step
from gridemis.fields.meaning.wording import first_saying, name_of_file, names_of

_ATTRIBUTES = (
    "frequency",
    "temporal_resolution",
    "time_resolution",
    "time_coverage_resolution",
    "time_step",
    "timestep",
    "delta_t",
    "avg_period",
)
# A length of time as these attributes give it: in words, by ISO 8601, or as COARDS's delta_t.
_LENGTHS = {
    "hours": r"\d* ?-?(h|hrs?|hours?|hourly)|PT\d+H",
    "days": r"(1 ?)?(d|days?|daily)|P1D|0000-00-01.*",
    "months": r"(1 ?)?(mon|months?|monthly)|P1M|0000-01-00.*",
}
_SHORTER_THAN: dict[Step, tuple[str, ...]] = {"month": ("hours", "days"), "year": ("hours", "days", "months")}
_ADJECTIVES = {"hours": "hourly", "days": "daily", "months": "monthly"}
_INTERVAL = "The interval in its cell_methods"
_SPEAKS_OF: dict[Step, str] = {"month": "mon", "year": "annual|year|yr"}


def doubt_shorter_steps(evidence: Evidence, intervals: Intervals, is_a_rate: bool) -> None:
    step = intervals.step
    is_a_lone_month = step == "month" and evidence.axis.count < 2  # see `lone_steps`
    is_by_bounds = evidence.axis.bounds and not intervals.answer.evidence.startswith("the spacing")
    if step == "day" or is_by_bounds or is_a_lone_month:
        return
    units = evidence.settings.units or evidence.variable.units
    if evidence.file.history.over_time or re.search(_SPEAKS_OF[step], units):
        return
    stated = _stated_lengths(evidence)
    if step == "month" and _in_attributes(stated, "months"):
        stated.pop(_INTERVAL, None)  # in CF that is the spacing of the steps that were averaged
    for shorter in _SHORTER_THAN[step]:
        if sign := _in_attributes(stated, shorter) or _in_words(evidence, shorter, step, is_a_rate):
            right = f"mean of its {shorter}, and not their sum"
            if not is_a_rate:
                right = f"sum of its {shorter}, and not their mean"
            # One day's rate is as large as a month's, but one day's total is not.
            evidence.doubt(
                MAY_BE_ONE_DAY if step == "month" and not is_a_rate else "coverage",
                f"{sign}, but each step is taken as a whole {step}. If each is the {right} or one of them, set "
                f"{evidence.key('time_step')}: {step}. If not, correct its units.",
            )
            return


def _stated_lengths(evidence: Evidence) -> dict[str, str]:
    """What the attributes give as the length of a step, by where it stands."""
    stated, time = {}, evidence.store.variables.get(evidence.axis.dim or "")
    for name in _ATTRIBUTES:
        stated[f"The file's attribute {name}"] = evidence.store.text(name)
        stated[f"Its attribute {name}"] = evidence.variable.text(name)
        if time:
            stated[f"The attribute {name} of its time axis"] = time.text(name)
    # A model gives its own time step here, so only a day or a month is a sign.
    interval = re.search(r"interval: *(1 \w+)", evidence.variable.text("cell_methods"))
    if interval and not re.fullmatch(_LENGTHS["hours"], interval[1], re.IGNORECASE):
        stated[_INTERVAL] = interval[1]
    return stated


def _in_attributes(stated: dict[str, str], shorter: str) -> str | None:
    for place, text in stated.items():
        if re.fullmatch(_LENGTHS[shorter], text, re.IGNORECASE):
            return f"{place} says that its steps are {shorter}"
    return None


def _in_words(evidence: Evidence, shorter: str, step: Step, is_a_rate: bool) -> str | None:
    """A description such as "daily mean" suits a longer step's rate. For a total that is daily see `descriptions`."""
    word, unless = rf"\b{_ADJECTIVES[shorter]}\b", _SPEAKS_OF[step]
    in_name = first_saying([name_of_file(evidence.store.file_name)], word, unless)
    if in_name or (shorter == "days" and not is_a_rate):
        return in_name
    return first_saying(names_of(evidence.variable), word, f"{unless}|mean|average" if is_a_rate else unless)
