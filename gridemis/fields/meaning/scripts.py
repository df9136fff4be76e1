"""The formulas of cdo's expr and of ncap2 in a history: what constant each multiplies a field by.

A formula is parsed, and never run.
"""

import ast
import math
import re
from collections.abc import Mapping
from typing import NamedTuple

# How the name of cdo's operator goes on after mul or div, and what a formula calls that factor.
CONVERTERS = {"dpm": r"dpm|n_?days|days\w*", " gridarea": r"(?:grid_?|cell_?)*area(?:cell\w?)?"}

_STATEMENT = re.compile(
    r"(?:where ?\((?P<where>.*)\) ?)?\*?(?P<target>\w+)(?:\[.*?\])? ?(?P<sign>[-+*/]?)=(?P<value>.*)"
)
_CASTS = ("float", "double", "sum", "total", "ttl")
_NO_NEGATIVES = r"\(?(\w+)<=?0\.?0?\)?\?0\.?0?:\1|\(?(\w+)>=?0\.?0?\)?\?\2:0\.?0?|max\((\w+),0\.?0?\)"
_LONGEST = 2000  # characters


class Statement(NamedTuple):
    target: str
    value: str
    text: str


class Multiple(NamedTuple):
    """A number, or that number times some fields."""

    constant: float = 1.0
    has_fields: bool = True


def statements_in(script: str) -> list[Statement]:
    """Those that give a variable its values. Clearing negative values or masking a field changes no fire's amount.

    >>> [found.value for found in statements_in('-O -s dm*=2; dm@units="g" -s where(dm<0) dm=0')]
    ['dm*(2)']
    """
    statements = []
    for part in re.split(r";|(?<!\S)(?:-s|--script[= ]|--spt[= ])", script):
        text = part.strip(" '\"")
        found = _STATEMENT.fullmatch(text)
        if not found:
            continue
        target, value = found["target"], found["value"].replace(" ", "")
        if found["where"]:
            if _only_clears(target, found["where"].replace(" ", ""), value):
                continue
            value = ""  # which is no product
        elif cleared := re.fullmatch(_NO_NEGATIVES, value):
            value = next(filter(None, cleared.groups()))
        elif found["sign"]:
            value = f"{target}{found['sign']}({value})"
        statements.append(Statement(target, value, text))
    return statements


def _only_clears(target: str, condition: str, value: str) -> bool:
    is_of_no_fire = re.fullmatch(r"\w+(<=?0\.?0?f?|!=\w+|==.*)", condition)
    is_a_mask = not re.search(rf"\b{target}\b", condition)
    return bool(re.fullmatch(r"0\.?0?f?", value) and (is_of_no_fire or is_a_mask))


def multiple_of(value: str, known: Mapping[str, Multiple | None], otherwise: Multiple) -> Multiple | None:
    """None unless it is a sum of products of fields and numbers. `known` are the variables that formulas have made.

    >>> [multiple_of(value, {}, Multiple()) for value in ("1e3f*(a+b)/area", "a-b")]
    [Multiple(constant=1000.0, has_fields=True), None]
    """
    as_python = re.sub(r"(?<![\w.])([\d.]+(?:[eE][+-]?\d+)?)[fFdD]\b", r"\1", value).replace("^", "**")
    if len(as_python) > _LONGEST:
        return None
    try:
        found = _Formula(known, otherwise).multiple(ast.parse(as_python.replace("$", ""), mode="eval").body)
    except (SyntaxError, TypeError, ValueError, ArithmeticError, RecursionError, MemoryError):
        return None
    return found if found and 0 < found.constant < math.inf else None


class _Formula(NamedTuple):
    known: Mapping[str, Multiple | None]
    otherwise: Multiple

    def multiple(self, node: ast.expr) -> Multiple | None:
        match node:
            case ast.Constant(value=int() | float() as number):
                return Multiple(float(number), has_fields=False)
            case ast.Name(id=name):
                return Multiple() if _converts(node) else self.known.get(name, self.otherwise)
            case ast.Call(func=ast.Name(id=name), args=[inner]) if name in _CASTS:
                return self.multiple(inner)
            case ast.Call(func=ast.Attribute(value=inner, attr=name)) if name in _CASTS:
                return self.multiple(inner)
            case ast.BinOp(op=ast.Pow()):
                return Multiple(math.pow(ast.literal_eval(node.left), ast.literal_eval(node.right)), has_fields=False)
            case ast.BinOp(op=ast.Mult()):
                return _product(self.multiple(node.left), self.multiple(node.right))
            case ast.BinOp(op=ast.Div()):
                return self._quotient(node)
            case ast.BinOp(op=ast.Add()):
                return _sum(self.multiple(node.left), self.multiple(node.right))
        return Multiple() if _converts(node) else None

    def _quotient(self, node: ast.BinOp) -> Multiple | None:
        """An amount stays one if it is divided by numbers, days or areas."""
        top, bottom = self.multiple(node.left), self.multiple(node.right)
        if top is None or bottom is None:
            return None
        if bottom.has_fields and not all(map(_converts, _factors(node.right))):
            return None
        return Multiple(top.constant / bottom.constant, top.has_fields)


def _factors(node: ast.expr) -> list[ast.expr]:
    """Those of a product that are no numbers."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        return _factors(node.left) + _factors(node.right)
    return [] if isinstance(node, ast.Constant) else [node]


def _converts(node: ast.expr) -> bool:
    """Whether it is the days of a step or the area of a cell, as a variable or as one of cdo's functions."""
    name = node.func if isinstance(node, ast.Call) else node
    return isinstance(name, ast.Name) and bool(re.fullmatch("|".join(CONVERTERS.values()), name.id, re.IGNORECASE))


def _product(left: Multiple | None, right: Multiple | None) -> Multiple | None:
    if left and right:
        return Multiple(left.constant * right.constant, left.has_fields or right.has_fields)
    # One of the two may be a mask or a factor, whatever its own formula.
    plain = left or right
    return plain if plain and plain.has_fields else None


def _sum(left: Multiple | None, right: Multiple | None) -> Multiple | None:
    if left is None or right is None or left.has_fields != right.has_fields:
        return None
    if not left.has_fields:
        return Multiple(left.constant + right.constant, has_fields=False)
    return left if math.isclose(left.constant, right.constant) else None
