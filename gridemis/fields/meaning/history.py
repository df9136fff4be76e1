"""What was done to a file since it was published, as far as its history and cell_methods tell."""

import itertools
import re
from typing import Literal

from gridemis.core.frozen import frozen
from gridemis.fields.meaning.distortions import distortion_in, distortion_of_a_value_in
from gridemis.fields.meaning.operators import (
    INCREMENT,
    PRIOR_OVER_POSTERIOR,
    SUM_OF_MEMBERS,
    TWICE,
    files_multiplied,
    operators_in,
)
from gridemis.fields.meaning.reading import Step

Method = Literal["mean", "sum", "other"]
Converter = Literal["days", "seconds", "area"]  # the days of a step, the seconds of a day, the area of a cell

_STEPS: dict[str, Step] = {"day": "day", "mon": "month", "year": "year", "yearmon": "year"}
_CDO_OVER_TIME = re.compile(
    r"(day|mon|yearmon|year|seas|timsel|tim|ymon|yday|run)"
    r"(mean|avg|sum|cumsum|max|min|range|std1?|var1?|pctl|median)"
)
_CDO_AVERAGES_CELLS = re.compile(r"remap(con2?|ycon|scon|mean|avg)|gridbox(mean|avg)")
_CDO_INTERPOLATES = re.compile(
    r"remap(bil|bic|nn|dis|knn|laf)?|intgrid\w*|samplegrid|smooth9?|setmissto(nn|dis)|fillmiss2?"
)
_CDO_SUMS_CELLS = re.compile(r"gridboxsum|remapsum|coarsen\(\)\.sum\(\)")
_ARITHMETIC = re.compile(
    r"(mul|div)(c|dp[my])?|a?exprf?|ncap2|ncflint|ncdiff|(gt|ge|lt|le|eq|ne)c?|setunit|setattribute"
)
# Statistics over levels or an ensemble that are neither their sum nor an ensemble's mean.
_CDO_OVER_OTHER_AXES = re.compile(r"(vert|ens)(max|min|range|std1?|var1?|pctl)|vert(mean|avg)")
_SAMPLINGS = {"selday": "days", "ncks with a stride in time": "days", "selhour": "hours", "seltime": "hours"}
_LEAVES_HOLES = re.compile(r"(delete|select),(\S*,)?(day|date)=\S*|selday,\d+,\S+|selday,\d+/\d+/(?!1$)\d+|del29feb")
_OVER_FILES = re.compile(r"(ymon|yday|ens)mean|add")
# The operators that turn a field into another quantity, each with the one that turns it back, if any does.
_DERIVATIONS = {"subc": "addc", "ymonsub": "ymonadd", "ln": "exp", "log10": None, "reci": "reci"}
_DERIVATIONS |= {PRIOR_OVER_POSTERIOR: "reci", INCREMENT: "addc", TWICE: "divc", SUM_OF_MEMBERS: "divc"}
_HIDES_ZEROS = re.compile(r"(setctomiss|setmissval),0\.?0*|setrtomiss,(-\S+|0\.?0*),[\d.]\S*")
_SETS_UNITS = re.compile(r"setunit|chunit|setpartab|setattribute,\S*(units|FILE)")
_RESTAMPINGS = ("shifttime", "settaxis", "setdate", "setyear", "setmon")
_SHIFT = re.compile(r"shifttime,\+?1(day|mon|year)\w*")
# The operators that turn one kind of units into another, each with what it multiplies (1) or divides (-1) by.
_CONVERSIONS: dict[str, tuple[Converter, int]] = {
    "muldpm": ("days", 1),
    "muldpy": ("days", 1),
    "divdpm": ("days", -1),
    "divdpy": ("days", -1),
    "mulc,86400": ("seconds", 1),
    "divc,86400": ("seconds", -1),
    "mul gridarea": ("area", 1),
    "div gridarea": ("area", -1),
}
_NCO_METHODS: dict[str, Method] = {"avg": "mean", "ttl": "sum", "total": "sum", "sum": "sum"}


@frozen
class TimeStatistic:
    method: Method
    over: Step | None  # None where it is not known to be each day, month or year
    evidence: str
    later: tuple[str, ...] = ()  # the arithmetic that followed, which may have put the units right


@frozen
class Regridding:
    method: Literal["mean", "interpolation", "sum"]
    evidence: str
    later: tuple[str, ...] = ()


@frozen
class Conversion:
    by: Converter
    multiplies: bool  # or else it divides
    evidence: str
    is_repeated: bool = False


@frozen
class Sampling:
    of: str  # "days" or "hours"
    evidence: str
    leaves_holes: bool = False  # within steps that were then combined, where their time bounds cannot show it


@frozen
class History:
    """The operators of cdo and nco that change what a number means, oldest first.

    >>> History.of("Mon Jan 5 2026: cdo -s muldpm -monmean in.nc out.nc").over_time
    (TimeStatistic(method='mean', over='month', evidence='monmean in its history', later=('muldpm',)),)
    """

    operators: tuple[str, ...] = ()  # with their arguments
    over_time: tuple[TimeStatistic, ...] = ()
    regriddings: tuple[Regridding, ...] = ()
    samplings: tuple[Sampling, ...] = ()
    over_other_axes: tuple[str, ...] = ()  # the evidence of statistics that do not keep a total
    averages_years: bool = False  # as for a climatology, which leaves a month's total a month's total
    has_arithmetic: bool = False
    filled_first: bool = False  # missing cells were given a value before anything was averaged
    filled_after: str | None = None  # the evidence of a mean that came before missing cells were given a value
    mean_without_zeros: str | None = None  # the evidence of a mean that came after zeros were made missing
    fills_with_zero: bool = False
    derived_by: str | None = None  # the operator that left an anomaly, a logarithm or a reciprocal
    distorted_by: str | None = None  # an operator that is not known to keep an amount
    value_distorted_by: str | None = None  # or not even a gridded value
    conversions: tuple[Conversion, ...] = ()  # the last of each kind
    multiplied_files: tuple[str, ...] = ()  # by their names
    sets_units: bool = False
    loses_missing: str | None = None  # the evidence of a step over files or years that mistakes NaN for no fire
    adds_files: bool = False
    shifted_back: bool = False  # by a month or a year, in the last change of its stamps
    made_integers: bool = False
    shifted_by: Step | None = None  # the last change of its stamps moved them on by one such step
    is_joined: bool = False  # by ncrcat
    packed_when_joined: bool | None = None  # None where the history shows no packing or unpacking at all

    @classmethod
    def of(cls, text: str, regrid_method: str = "") -> "History":
        """xESMF writes no history, but leaves the attribute `regrid_method`."""
        with_arguments = operators_in(text)
        operators = [re.sub(r",.*| gridarea", "", operator) for operator in with_arguments]
        over_time, regriddings = [], []
        for place, operator in enumerate(operators):
            evidence = f"{operator} in its history"
            if statistic := _time_statistic(operator):
                over_time.append(TimeStatistic(*statistic, evidence, _arithmetic(operators[place + 1 :])))
            elif method := _regridding(operator):
                regriddings.append(Regridding(method, evidence, _arithmetic(operators[place + 1 :])))
        if regrid_method and not regriddings:
            evidence = f"{regrid_method} in its attribute regrid_method"
            regriddings.append(Regridding("mean" if "conserv" in regrid_method.lower() else "interpolation", evidence))
        before = itertools.takewhile(lambda name: not (_time_statistic(name) or _regridding(name)), operators)
        fills = [name for name in before if name in ("setmisstoc", "setctomiss")]
        samplings = [Sampling(_SAMPLINGS[name], f"{name} in its history") for name in operators if name in _SAMPLINGS]
        others = [operator for operator in with_arguments if not _is_a_statistic(operator.partition(",")[0])]
        return cls(
            operators=tuple(with_arguments),
            over_time=tuple(over_time),
            regriddings=tuple(regriddings),
            samplings=(*samplings, *_holes(with_arguments)),
            over_other_axes=tuple(
                f"{name} in its history" for name in filter(_CDO_OVER_OTHER_AXES.fullmatch, operators)
            ),
            averages_years=any(map(_averages_years, operators)),
            has_arithmetic=bool(_arithmetic(operators)),
            filled_first=fills[-1:] == ["setmisstoc"],
            filled_after=_mean_before_fill(operators),
            mean_without_zeros=_mean_without_zeros(with_arguments),
            fills_with_zero=any(re.fullmatch(r"setmisstoc,0\.?0*", operator) for operator in with_arguments),
            derived_by=_derived_by(operators),
            distorted_by=distortion_in(others),
            value_distorted_by=distortion_of_a_value_in(others),
            conversions=_conversions(with_arguments),
            multiplied_files=files_multiplied(text),
            sets_units=any(map(_SETS_UNITS.match, with_arguments)) or "@units=" in text,
            loses_missing=next((f"{name} in its history" for name in operators if _OVER_FILES.fullmatch(name)), None),
            adds_files="add" in operators,
            shifted_back=_last(with_arguments, *_RESTAMPINGS).startswith(("shifttime,-1mon", "shifttime,-1year")),
            made_integers="to integers" in operators,
            shifted_by=_shift(with_arguments),
            is_joined="ncrcat" in operators,
            packed_when_joined=_packed_when_joined(operators),
        )


def _derived_by(operators: list[str]) -> str | None:
    derivation = None
    for before, operator in itertools.pairwise(["", *operators]):
        if (before, operator) == ("addc", "reci"):  # an MCE is 1 / (1 + CO/CO2)
            continue
        if derivation and operator == _DERIVATIONS[derivation]:
            derivation = None
        elif operator in _DERIVATIONS:
            derivation = operator
    return derivation


def _packed_when_joined(operators: list[str]) -> bool | None:
    packings = [operator for operator in operators if operator in ("pack", "unpack", "ncrcat")]
    if set(packings) <= {"ncrcat"}:
        return None
    return ("pack", "ncrcat") in itertools.pairwise(packings)


def _last(operators: list[str], *names: str) -> str:
    """The last operator that is one of these, with its arguments. Blank where there is none."""
    return next((operator for operator in reversed(operators) if operator.partition(",")[0] in names), "")


def _shift(operators: list[str]) -> Step | None:
    match = _SHIFT.fullmatch(_last(operators, *_RESTAMPINGS))
    return _STEPS[match[1]] if match else None


def _conversions(operators: list[str]) -> tuple[Conversion, ...]:
    found: dict[Converter, Conversion] = {}
    for operator in operators:
        if operator in _CONVERSIONS:
            by, power = _CONVERSIONS[operator]
            earlier = found.pop(by, None)
            if earlier is None or earlier.multiplies == (power > 0):  # or else the two cancel
                found[by] = Conversion(by, power > 0, f"{operator} in its history", earlier is not None)
    return tuple(found.values())


def _holes(operators: list[str]) -> list[Sampling]:
    holes = []
    for place, operator in enumerate(operators):
        if _LEAVES_HOLES.fullmatch(operator) and any(map(_time_statistic, operators[place + 1 :])):
            holes.append(Sampling("days", f"{operator.partition(',')[0]} in its history", leaves_holes=True))
    return holes


def _mean_before_fill(operators: list[str]) -> str | None:
    """The first mean that may have passed over missing cells, if a later fill has hidden them."""
    may_be_missing, mean = True, None
    for operator in operators:
        if operator == "setmisstoc" and mean:
            return f"{mean} in its history"
        if operator in ("setmisstoc", "setctomiss"):
            may_be_missing = operator == "setctomiss"
        elif may_be_missing and _is_a_mean(operator):
            mean = mean or operator
    return None


def _mean_without_zeros(operators: list[str]) -> str | None:
    """Its result may have no missing cell left to show it."""
    hidden_by = None
    for operator in operators:
        name = operator.partition(",")[0]
        if _HIDES_ZEROS.fullmatch(operator):
            hidden_by = operator
        elif name == "setmisstoc":
            hidden_by = None
        elif hidden_by and _is_a_mean(name):
            return f"{hidden_by} and then {name} in its history"
    return None


def _is_a_statistic(operator: str) -> bool:
    """Over time, years, cells, levels or an ensemble."""
    over_time = _time_statistic(operator) or _averages_years(operator)
    return bool(over_time or _regridding(operator) or _CDO_OVER_OTHER_AXES.fullmatch(operator))


def _is_a_mean(operator: str) -> bool:
    """Over time or over cells."""
    statistic = _time_statistic(operator)
    return statistic[0] == "mean" if statistic else _regridding(operator) == "mean"


def _arithmetic(operators: list[str]) -> tuple[str, ...]:
    return tuple(operator for operator in operators if _ARITHMETIC.fullmatch(operator))


def _averages_years(operator: str) -> bool:
    return operator in ("ymonmean", "ymonavg", "ydaymean", "ydayavg")


def _time_statistic(operator: str) -> tuple[Method, Step | None] | None:
    if re.fullmatch(r"(ncra|ncwa)( -y \S+)?", operator):
        return _NCO_METHODS.get(operator.partition(" -y ")[2] or "avg", "other"), None
    if operator.startswith("resample()"):
        return "sum" if "sum" in operator else "mean", None
    if operator in ("inttime", "intntime", "intyear", "deltat", "detrend"):
        return "other", None
    match = _CDO_OVER_TIME.fullmatch(operator)
    if match is None or _averages_years(operator):
        return None
    span, statistic = match.groups()
    if span in ("run", "ymon", "yday") or statistic not in ("mean", "avg", "sum"):
        return "other", None
    return "sum" if statistic == "sum" else "mean", _STEPS.get(span)


def _regridding(operator: str) -> Literal["mean", "interpolation", "sum"] | None:
    if operator in ("ncremap", "coarsen().mean()") or _CDO_AVERAGES_CELLS.fullmatch(operator):
        return "mean"
    if operator in ("ncks with a stride", "interp()") or _CDO_INTERPOLATES.fullmatch(operator):
        return "interpolation"
    return "sum" if _CDO_SUMS_CELLS.fullmatch(operator) else None


def cell_method(cell_methods: str, *names: str) -> str:
    """The first method that CF's cell_methods give for an axis, with its qualifiers. Blank where there is none.

    >>> cell_method("area: time: mean where land (comment: x)", "time"), cell_method("time: sum area: mean", "time")
    ('mean where land', 'sum')
    """
    text = re.sub(r"\([^)]*\)", " ", cell_methods.lower())
    for axes, method in re.findall(r"((?:\w+:\s*)+)((?:\w+\b(?!:)\s*)+)", text):
        if any(name.lower() in re.findall(r"\w+", axes) for name in names):
            return " ".join(method.split())
    return ""
