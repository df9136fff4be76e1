"""The command lines of cdo and nco in a file's history, as a list of operators. `History` says what they mean."""

import re

from gridemis.fields.meaning.scripts import CONVERTERS

_COMMAND = re.compile(
    r"(?:^|[\s/])(cdo|ncra|nces|ncea|ncwa|ncremap|ncap2|ncflint|ncbo|ncdiff|ncatted|ncks|ncrcat|ncpdq) (.*)"
)
_TO_INTEGERS = re.compile(r"(?<!\S)-b ?[IiUu](8|16|32)\b")
_INTEGER_CAST = re.compile(r"\bu?(int|int64|short|byte)\(")
_STRIDE = re.compile(r"-d ?(?!time)\w+,[^,\s]*,[^,\s]*,(?!1\b)\d+")
_MONTHLY_STRIDE = re.compile(r"-d ?time,[^,\s]*,[^,\s]*,(2[89]|3[01])\b")
_CELL_AREAS = re.compile(r"(?i)[\s/](grid_?|cell_?)*areas?(cell\w?|_m2)?\.nc\w?\s")  # a file of them
_DIVISION = re.compile(r"(?<![^\s=])-?(div|dvd|divide)\s")
_PRODUCT = re.compile(r"(?<![^\s=])-?(mul|mlt|multiply|(y?mon|year)mul)\s")
_SUBTRACTION = re.compile(r"(?<![^\s=])-?(sub|sbt|subtract|ncdiff)\s")
_STAGE = re.compile(r"prior|post(?!.?proc)")  # of an inversion

_JOINS = re.compile(r"(?<![^\s=])-?(add|enssum|cat|mergetime)((?: [^-\s]\S*)+) \S+$")  # with its files, and its output
_OF_XARRAY = re.compile(r"\b(resample|coarsen)\([^()]*\)\.(mean|sum)\(")
_IN_WORDS = re.compile(r"(?i)\bmonthly (mean|average|sum)s?\b.*\b(daily|days)\b")
_MEMBER = re.compile(r"(?i)(?<![a-z])(mem(ber)?|ens(emble)?|reali[sz]ation)[_-]?\d")
_OPTION_WITH_A_VALUE = r"-[bfgkmPtz]|--(percentile|timestat_date|worker|chunksize|nsb|pedantic_level|filter)"
_OPTIONS = re.compile(
    rf"(\s*(({_OPTION_WITH_A_VALUE}) \S+|--\S+|-[a-zA-Z]|-[bfPz](\d|[FfIiPUu]\d|nc|zip)\S*)(?=\s))*\s*-?"
)
_CDO_FORMULA = re.compile(r"(a?expr),(.*?)(?= -[a-z]\w+[, ]| \S+\.nc\w?\b|( \S+){2}$)")
# What cdo calls the operations of nco's programs for several files.
_OF_NCES = {"avg": "ensmean", "ttl": "enssum", "total": "enssum", "sum": "enssum", "max": "ensmax", "min": "ensmin"}
_OF_NCBO = dict.fromkeys(("add", "addition", "+"), "add") | dict.fromkeys(("mlt", "mult", "multiply", "*"), "mul")
_OF_NCBO |= dict.fromkeys(("dvd", "divide", "division"), "div")

SUM_OF_MEMBERS = "a sum of an ensemble's members"
TWICE = "one file twice in a sum"
PRIOR_OVER_POSTERIOR = "a prior divided by a posterior"
INCREMENT = "the difference of a prior and a posterior"


def operators_in(history: str) -> list[str]:
    """Oldest first. Both programs put their newest line first."""
    operators = []
    for line in reversed(history.splitlines()):
        if command := _COMMAND.search(line):
            program, arguments = command.groups()
            operators += _of_an_inversion(f"{program} {arguments}".lower())
            operators += _of_cdo(arguments) if program == "cdo" else _of_nco(program, arguments)
            operators += _of_a_formula(arguments) if program == "ncap2" or "expr," in arguments else []
        else:
            operators += _of_a_script(line)
    return operators


def _of_a_script(line: str) -> list[str]:
    """The steps of xarray that a user has noted by hand.

    >>> _of_a_script("2024-03-01: ds.resample(time='MS').mean()"), _of_a_script("Monthly means of daily files")
    (['resample().mean()'], ['resample().mean()'])
    """
    steps = [f"{name}().{method}()" for name, method in _OF_XARRAY.findall(line)]
    if not steps and (words := _IN_WORDS.search(line)):
        steps.append(f"resample().{'mean' if words[1].lower() in ('mean', 'average') else 'sum'}()")
    if re.search(r"\.interp(_like)?\((?!time)", line):
        steps.append("interp()")
    return steps


def files_multiplied(history: str) -> tuple[str, ...]:
    """The names of the files that went into a product.

    >>> files_multiplied("Mon Jan 5 2026: cdo mul dm.nc grids/scale.nc out.nc")
    ('dm.nc', 'scale.nc')
    """
    names = []
    for line in history.splitlines():
        if _COMMAND.search(line):
            operands = _words_after(_PRODUCT, line)
            names += [operand.rpartition("/")[2] for operand in operands if not operand.startswith("-")]
    return tuple(names)


def _of_a_formula(arguments: str) -> list[str]:
    """The operators of cdo that would multiply or divide by the same days or areas.

    >>> _of_a_formula("-s dm=dm*cell_area/days_in_month in.nc out.nc")
    ['divdpm', 'mul gridarea']
    """
    formula, operators = _without_files(arguments), []
    for ending, names in CONVERTERS.items():
        for sign in re.findall(rf"([*/]) ?(?:{names})\b", formula, re.IGNORECASE):
            verb = "mul" if sign == "*" else "div"
            operators.append(verb + ending)
    return operators


def _of_an_inversion(command: str) -> list[str]:
    """What was done with a prior and a posterior, as the names of the files or the variables show.

    >>> _of_an_inversion("cdo div prior.nc post.nc s.nc"), _of_an_inversion("cdo div post.nc prior.nc s.nc")
    (['a prior divided by a posterior'], [])
    """
    if _stages_after(_SUBTRACTION, command) in (["prior", "post"], ["post", "prior"]):
        return [INCREMENT]
    in_a_formula = re.search(r"=\w*prior\w* ?/ ?\w*post", command)
    return [PRIOR_OVER_POSTERIOR] if in_a_formula or _stages_after(_DIVISION, command) == ["prior", "post"] else []


def _stages_after(operator: re.Pattern[str], command: str) -> list[str]:
    """Of its first two operands that name one."""
    named = [_STAGE.findall(operand) for operand in _words_after(operator, command)]
    return [stages[-1] for stages in named if stages][:2]


def _words_after(operator: re.Pattern[str], command: str) -> list[str]:
    """Without the command's last word, which is its output."""
    found = operator.search(command)
    return command[found.end() :].split()[:-1] if found else []


def _slips_in_a_sum(arguments: str) -> list[str]:
    """Files that hold the same fires, by their names."""
    joined = _JOINS.search(arguments.strip())
    if not joined:
        return []
    operator, files = joined[1], joined[2].split()
    if len(set(files)) < len(files):
        return [TWICE]
    are_members = all(_MEMBER.search(file.rpartition("/")[2]) for file in files)
    return [SUM_OF_MEMBERS] if are_members and operator in ("add", "enssum") else []


def _of_cdo(arguments: str) -> list[str]:
    """It applies a chain from right to left."""
    chain = _chain_of(arguments)
    by_area = ("mul", "div") if "gridarea" in chain or _CELL_AREAS.search(arguments) else ()
    operators = [f"{name} gridarea" if name in by_area else name for name in reversed(chain)]
    operators = _slips_in_a_sum(arguments) + operators
    if _TO_INTEGERS.search(arguments):
        operators.append("to integers")
    return operators


def _chain_of(arguments: str) -> list[str]:
    """Each operator with its arguments. A history has lost the quotes around those that hold spaces.

    >>> _chain_of("-s -f nc4 -z zip setunit,kg m-2 -expr,dm = dm * 2 -monsum in out")
    ['setunit,kg', 'expr,dm=dm*2', 'monsum']
    """
    options = _OPTIONS.match(arguments)
    chain = "-" + arguments[options.end() if options else 0 :]
    chain = _CDO_FORMULA.sub(lambda formula: formula[0].replace(" ", ""), chain)
    return re.findall(r"(?<!\S)-([a-z]\w+(?:,\S*)?)(?=\s)", chain)


def _of_nco(program: str, arguments: str) -> list[str]:
    if program == "ncpdq":
        return _packing_of_ncpdq(arguments)
    if program == "ncks":
        return _strides_of_ncks(arguments)
    if program == "ncap2":
        return _script_of_ncap2(arguments)
    if program == "ncatted":
        return ["setunit"] if "units," in arguments else []
    if program in ("ncra", "ncwa"):
        return _statistic_over_time(program, arguments) + _statistic_over_other_axes(program, arguments)
    if program in ("nces", "ncea"):
        return [_OF_NCES.get(_operation(arguments) or "avg", program)]
    if program == "ncbo":
        return [_OF_NCBO.get(_operation(arguments), "ncdiff")]
    return [program]


def _operation(arguments: str) -> str:
    method = re.search(r"(?:(?<!\S)-y ?|--op_typ[= ])['\"]?([\w+*]+)", arguments)
    return method[1] if method else ""


def _strides_of_ncks(arguments: str) -> list[str]:
    operators = []
    if _STRIDE.search(arguments):
        operators.append("ncks with a stride")
    if re.search(r"-d ?lev\w*,", arguments):
        operators.append("sellevel")
    if _MONTHLY_STRIDE.search(arguments):
        operators.append("ncks with a stride in time")
    return operators


def _without_files(arguments: str) -> str:
    """Their paths have slashes, which would pass for divisions."""
    return re.sub(r"(?<!\S)\S+\.nc\w?\b", "", arguments)


def _script_of_ncap2(arguments: str) -> list[str]:
    script = _without_files(arguments)
    if re.search(r"(?<!\S)(-S|--fl_spt|--script-file)", script):
        return ["exprf"]  # as cdo calls a script in a file, which a history does not show
    operators = [f"ncap2,{script}"]
    if "@units" in script:
        operators.append("setunit")
    if _INTEGER_CAST.search(script):
        operators.append("to integers")
    return operators


def _statistic_over_time(program: str, arguments: str) -> list[str]:
    """ncra always works over time, and ncwa only where it is told to."""
    if program == "ncwa" and not re.search(r"-a ?\S*time", arguments):
        return []
    method = _operation(arguments)
    return [f"{program} -y {method}" if method else program]


def _statistic_over_other_axes(program: str, arguments: str) -> list[str]:
    """Only a sum keeps the total."""
    over = re.search(r"(?<!\S)-a ?([\w,]+)", arguments)
    if program != "ncwa" or not over or _OF_NCES.get(_operation(arguments)) == "enssum":
        return []
    return [f"ncwa over {axis}" for axis in over[1].split(",") if "time" not in axis]


def _packing_of_ncpdq(arguments: str) -> list[str]:
    """It packs unless it is told to unpack, or only to reorder the axes."""
    if re.search(r"(?<!\S)(-U|--unpack|--upk|-P ?upk)", arguments):
        return ["unpack"]
    reorders = re.search(r"(?<!\S)(-a|--rdr|--arrange|--permute)", arguments)
    return [] if reorders and "-P" not in arguments else ["pack"]
