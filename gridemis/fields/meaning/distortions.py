"""The operators of cdo that keep neither the total of an amount nor its place, whatever its units are."""

import re

_FAMILIES = (
    r"addc|minc|maxc|min|max|abs|n?int|pow|sqrt?|exp",  # arithmetic that is no product
    r"(eq|ne|le|lt|ge|gt)c?",  # comparisons, which give 0 or 1
    r"(zon|mer|fld)(sum|mean|avg|max|min|std1?|median)|gridbox(max|min|median|std1?)",  # statistics over cells
    r"shift[xy]|invert(lat|lon)(data|des)",  # which move values away from their coordinates
    r"(band|low|high)pass|(y?mon|yday|yseas|year)(add|sub|div)",  # filters and anomalies
)
_DISTORTS = re.compile("|".join(_FAMILIES))
_MAKES_A_FACTOR_OF_IT = re.compile(r"(mul|div|ifthen|ifnotthen|ifthenelse)( gridarea)?")
_UNDOES = {"addc": "subc", "ymonadd": "ymonsub", "exp": "ln"}  # which `History` follows by itself
_LEAST_FILL = 9e3


def distortion_in(operators: list[str]) -> str | None:
    """The last such operator, unless it may have served to make a mask or a factor for a later one.

    >>> distortion_in(["monsum", "addc,1"]), distortion_in(["gtc,0", "ifthen"]), distortion_in(["setrtoc,-1e9,0,0"])
    ('addc,1', None, None)
    """
    names = [operator.partition(",")[0] for operator in operators]
    for name, operator in zip(reversed(names), reversed(operators), strict=True):
        if _MAKES_A_FACTOR_OF_IT.fullmatch(name):
            return None
        if (_DISTORTS.fullmatch(name) and _UNDOES.get(name) not in names) or _replaces_fires(operator):
            return operator[:60]
    return None


def _replaces_fires(operator: str) -> bool:
    """A range that holds only negative numbers or fill values is rightly replaced."""
    name, *arguments = operator.split(",")
    if name not in ("setrtoc", "setrtomiss"):
        return False
    try:
        low, high = map(float, arguments[:2])
    except ValueError:
        return False
    return high > 0 and low < _LEAST_FILL
