"""Units as the field spells them, checked once at the boundary.

pint converts the symbols. It is kept from three things that it gets wrong here: a month or a year has no fixed
length, the C of "g C" is no charge, and "kgDM" is a unit and a substance.
"""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Any

from gridemis.core.errors import InputError
from gridemis.core.species import AVOGADRO, known_species

MASS_BASES = ("C", "N", "S", "NO", "NO2")  # what a unit may count another species as

# Symbols that need no conversion, or that pint lacks. The commonest files then never wait for its import.
_PLAIN = {
    alias: (factor, {dimension: 1} if dimension else {})
    for aliases, factor, dimension in [
        ("kg", 1.0, "mass"),
        ("m", 1.0, "length"),
        ("s sec", 1.0, "time"),
        ("d day days", 86400.0, "time"),
        ("mo mon mth month months", 1.0, "month"),
        ("a y yr year years annum", 1.0, "year"),
        ("molec molecule molecules", 1 / AVOGADRO, "substance"),
        ("% percent", 0.01, ""),
        ("cell gridcell pixel gridbox box unitless dimensionless fraction none ratio", 1.0, ""),
    ]
    for alias in aliases.split()
}
_ANY_CASE = {"g", "km", "cm", "ha", "h", "hr", "mol", "tg", "gg", "kt", "t"}
_AMBIGUOUS = {"ton", "tons", "MG", "PG", "MT", "mt"}
_FILLER = r"\b(of|burned|burnt|combusted|emitted|grid(?=[ _]?(cell|box)))\b"
_TOKEN = re.compile(r"(/)|(\d+(?:\.\d+)?(?:[eE]\+?-?\d+)?)|([^\W\d_]+|%)(-?\d+)?|(\S)")


@dataclass(frozen=True)
class Units:
    """A unit as a multiple of kg, m, s, mol, and the calendar's month and year."""

    text: str
    factor: float
    powers: tuple[tuple[str, int], ...]
    substance: str = ""  # the species that the mass is of, where the unit says

    def power(self, dimension: str) -> int:
        return dict(self.powers).get(dimension, 0)

    def is_of(self, **powers: int) -> bool:
        return dict(self.powers) == powers


@cache
def parse_units(text: str) -> Units:
    """Read a unit. Whatever follows a slash divides, as the field means it.

    >>> units = parse_units("g C m-2 month-1")
    >>> units.factor, units.substance, units.is_of(mass=1, length=-2, month=-1)
    (0.001, 'C', True)
    """
    factor, powers, dividing = 1.0, Counter[str](), False
    plain, substance = _without_substance(_tidy(text))
    if not plain.strip() or len(plain) > 200:
        raise InputError(f"{text[:200]!r} is not a unit.")
    for slash, number, symbol, exponent, other in _TOKEN.findall(plain):
        power = int(exponent or 1)
        if other or abs(power) > 3 or (dividing and power < 0) or (number and not 0 < float(number) < 1e30):
            raise InputError(f"The units {text!r} cannot be read. Write them like kg m-2 s-1 or kg/m2/month.")
        dividing = dividing or bool(slash)
        power = -power if dividing else power
        if number:
            factor *= float(number) ** power
        elif symbol:
            size, dimensions = _symbol(symbol, text)
            factor *= size**power
            powers.update({dimension: times * power for dimension, times in dimensions.items()})
    return Units(text, factor, tuple(sorted((k, v) for k, v in powers.items() if v)), substance)


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    text = re.sub(r"dry[ _-]?(matter|mass|biomass|weight)", " DM ", text, flags=re.IGNORECASE)
    text = re.sub(r"\b10\s*(?:\^|\*\*)\s*(-?\d+)", r"1e\1", text)
    text = re.sub(r"\s*(?:\*\*|\^)\s*[({]?\s*(-?\d+)[)}]?", r"\1 ", text)
    text = re.sub(r"\bper\b", "/", text.replace("_", " "), flags=re.IGNORECASE)
    text = re.sub(r"\bsquare (\w+)", r"\g<1>2", re.sub(_FILLER, " ", text, flags=re.IGNORECASE))
    return re.sub(r"[()\[\]{}*·⋅]|(?<!\d)\.|\.(?!\d)", " ", text) if text.strip() != "-" else "1"


def _without_substance(text: str) -> tuple[str, str]:
    """Take the DM out of "kgDM/m2/s" and the CO2 out of "Tg CO2/yr"."""
    mass = r"(?>(?:kilo)?grams?|tonnes?|molec(?:ules?)?|mol|[kKMGTP]?g|[KT]G|t)"
    match = re.match(rf"\s*((?:[\d.eE+-]+\s+)?{mass})[ -]?\s*([A-Za-z][A-Za-z0-9]*)(?![\w-])", text)
    if match and ((found := known_species(match[2])) or match[2] in ("N", "S")):
        return f"{match[1]} {text[match.end() :]}", found.name if found else match[2]
    return text, ""


def _symbol(symbol: str, text: str) -> tuple[float, dict[str, int]]:
    lower = symbol.lower()
    if lower in _PLAIN:
        return _PLAIN[lower]
    if symbol in _AMBIGUOUS:
        raise InputError(f"{symbol!r} in the units {text!r} has more than one meaning. Use kg, Mg or Tg.")
    if lower in _ANY_CASE or len(symbol) > 3:
        symbol = lower.capitalize() if lower in ("tg", "gg") else lower
    import pint

    try:
        base = _registry().Quantity(1.0, {"kt": "Gg", "h": "hour"}.get(symbol, symbol)).to_base_units()
    except (pint.PintError, ValueError):
        raise InputError(f"{symbol!r} in the units {text!r} is not a known unit.") from None
    return float(base.magnitude), {name.strip("[]"): int(n) for name, n in base.dimensionality.items()}


@cache
def _registry() -> Any:
    """A private registry of only the units that make sense here: quick to build, and no one else's."""
    import pint

    prefixes = "nano n -9,micro u -6,milli m -3,centi c -2,kilo k 3,mega M 6,giga G 9,tera T 12,peta P 15"
    registry: Any = pint.UnitRegistry(None)
    for name, symbol, exponent in map(str.split, prefixes.split(",")):
        registry.define(f"{name}- = 1e{exponent} = {symbol}-" + (" = μ-" if name == "micro" else ""))
    for line in (
        "kilogram = [mass]",
        "gram = kilogram / 1000 = g",
        "tonne = 1000 * kilogram = t",
        "meter = [length] = m = metre",
        "hectare = 10000 * meter ** 2 = ha",
        "acre = 4046.8564224 * meter ** 2",
        "second = [time]",
        "minute = 60 * second = min",
        "hour = 3600 * second = hr",
        "mole = [substance] = mol",
    ):
        registry.define(line)
    return registry
