"""The operators of cdo and nco that are known to leave a field what it was. Any other one casts doubt on it.

cdo has some 900 operators. So it is the harmless ones that are listed, and one that is new or rare draws a warning.
The statistics that `History` knows are judged by themselves, and it does not pass them on.
"""

import re

from gridemis.fields.meaning.operators import INCREMENT, PRIOR_OVER_POSTERIOR, SUM_OF_MEMBERS, TWICE

_KEEP_VALUES = (
    r"sel(?!lev)\w+|del(ete|name|var|code|param|day|multi|gridcell|29feb)|split\w+|mask(lonlatbox|indexbox|region)",
    r"n?copy|clone|cat|merge(time|grid)?|(coll|dist)grid|replace|sort(name|var|code|param|level|taxis|timestamp)?",
    r"(un)?pack|bitrounding|invert(lat|lon|lev)|shifttime|ch(name|var|code|param|level\w?|unit|ltype|tabnum)",
    r"set(attribute|calendar|code|codetab|date|day|grid|gridarea|gridtype|level|ltype|mon|name|var|param|partab\w?)",
    r"set(reftime|tabnum|taxis|tbounds|time|tunits|unit|year|zaxis|missval|miss|ctomiss)",
    r"ncks.*|ncrcat|ncremap|to integers",
)
# These are compared with the field's units, its steps or its missing cells, and draw their own warnings.
_JUDGED_ELSEWHERE = (
    r"ens(mean|avg|sum)|vertsum|varssum|add|subc|ymonsub|ln|log10|reci",
    r"(mul|div)(c|dp[my]| gridarea)|gridarea|a?expr|ncap2",
    *(INCREMENT, PRIOR_OVER_POSTERIOR, SUM_OF_MEMBERS, TWICE),
)
_HARMLESS = re.compile("|".join((*_KEEP_VALUES, *_JUDGED_ELSEWHERE)))
_FILLS = ("setmisstoc", "setclonlatbox", "setcindexbox")
_UNDOES = {"addc": "subc", "ymonadd": "ymonsub", "exp": "ln"}  # which `History` follows by itself
_LEAST_FILL, _ABOVE_ANY_FIRE = 9e3, 1e15

# What came before one of these may have made its mask or its factor, since a file keeps its first operand's history.
_TAKES_A_FACTOR = re.compile(r"(y?mon|year|yday)?mul|(mul|div) gridarea|ifthen|ifnotthen|ifthenelse")
# A scale factor, an MCE or a mask is made of other fields, and may be capped or filled.
_MAKES_A_VALUE = re.compile(
    rf"{_TAKES_A_FACTOR.pattern}|(y?mon|year)?div|addc|exp|(eq|ne|le|lt|ge|gt)c?|ifthenc|ifnotthenc|a?exprf?|ncap2"
)
_SUITS_A_VALUE = re.compile(
    r"minc?|maxc?|setrtoc2?|setrtomiss|setvrange|setvals|setmisstoc|setclonlatbox|setcindexbox|const|enlarge|duplicate"
    r"|(zon|mer|fld)(mean|avg|median)|(ens|gridbox|remap)median|ncflint|ncwa over \w+|sellev\w+"
)


def distortion_in(operators: list[str]) -> str | None:
    """The last operator that may not have kept an amount.

    >>> distortion_in(["selmon,1", "addc,1"]), distortion_in(["gtc,0", "ifthen"]), distortion_in(["setrtoc,-1e9,0,0"])
    ('addc,1', None, None)
    """
    names = [operator.partition(",")[0] for operator in operators]
    for name, operator in zip(reversed(names), reversed(operators), strict=True):
        if _TAKES_A_FACTOR.fullmatch(name):
            return None
        if not (_HARMLESS.fullmatch(name) or _UNDOES.get(name) in names or _spares_fires(operator)):
            return operator[:60]
    return None


def distortion_of_a_value_in(operators: list[str]) -> str | None:
    """The same for a gridded value, of which more is allowed.

    >>> distortion_of_a_value_in(["div", "minc,5"]), distortion_of_a_value_in(["div", "sqrt"])
    (None, 'sqrt')
    """
    for operator in reversed(operators):
        name = operator.partition(",")[0]
        if _MAKES_A_VALUE.fullmatch(name):
            return None
        if not (_HARMLESS.fullmatch(name) or _SUITS_A_VALUE.fullmatch(name)):
            return operator[:60]
    return None


def _spares_fires(operator: str) -> bool:
    """Whether it fills with zeros, or replaces only negative numbers and fill values."""
    name, *arguments = operator.split(",")
    try:
        numbers = [float(argument) for argument in arguments]
    except ValueError:
        return False
    if name in (*_FILLS, "maxc"):
        return numbers[:1] == [0]
    if len(numbers) < 2:
        return False
    low, high = numbers[:2]
    if name == "setvrange":
        return low <= 0 and high >= _ABOVE_ANY_FIRE
    is_of_fills = low >= _ABOVE_ANY_FIRE or (low >= _LEAST_FILL and high < 2 * low)
    return name in ("setrtoc", "setrtomiss") and (high <= 0 or is_of_fills) and not any(numbers[2:])
