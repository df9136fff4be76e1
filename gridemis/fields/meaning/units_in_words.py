"""Units that a description gives in passing, such as "in grams per hectare". They may be the only true ones."""

import math
import re
from collections.abc import Iterator

from gridemis.core.errors import InputError
from gridemis.core.periods import SECONDS_PER_DAY
from gridemis.core.units import Units, parse_units
from gridemis.fields.meaning.amounts import time_of
from gridemis.fields.meaning.reading import Step

_MASS = r"(?:[mkMGTP]?g|[kM]?t)(?:C|DM)?\b|(?i:(?:milli|kilo|mega|giga|tera|peta)?grams?|(?:kilo|mega)?tonnes?)\b"
# After a number it is an amount, such as a total or a threshold, and after a slash a divisor.
_PHRASE = re.compile(rf"(?<![\w/-])(?<!\d )(?<!per )(?=((?:{_MASS})[^,;:()\[\]]*))")
_INTRODUCED = re.compile(r"(\bin|\bunits?( are| is| of|:| ?=)?|[(\[]) ?$", re.IGNORECASE)
_MOST_WORDS = 8


def units_in(text: str) -> Iterator[Units]:
    """A bare mass counts only after "in" or "units", or in brackets.

    >>> [units.text for units in units_in("Fires in tonnes, once g m-2 day-1 at 63 g/kg; t is time")]
    ['tonnes', 'g m-2 day-1']
    """
    for phrase in _PHRASE.finditer(text):
        units = _longest_units(phrase[1].split()[:_MOST_WORDS])
        if units and units.power("mass") == 1:
            is_bare = units.is_of(mass=1)
            if not is_bare or _INTRODUCED.search(text[: phrase.start()]):
                yield units


def _longest_units(words: list[str]) -> Units | None:
    for count in range(len(words), 0, -1):
        try:
            units = parse_units(" ".join(words[:count]).rstrip("."))
        except InputError:
            continue
        if all(power < 0 for dimension, power in units.powers if dimension != "mass"):
            return units
    return None


def disagree(in_words: Units, used: Units, step: Step) -> bool:
    """Words may leave out the area or the time, and may call a step's total one per step."""
    if not used.power("mass"):
        return False
    if in_words.power("length") and not used.power("length"):
        return True
    said, own = time_of(in_words), time_of(used)
    size = in_words.factor
    if said and not own:
        if said != ("time" if step == "day" else step):
            return True
        size *= SECONDS_PER_DAY if step == "day" else 1
    elif own and said != own:
        return bool(said) or _masses_differ(in_words, used)
    if in_words.power("length") != used.power("length"):
        return _masses_differ(in_words, used)
    return not math.isclose(size, used.factor)


def _masses_differ(first: Units, second: Units) -> bool:
    symbols = [re.match(_MASS, units.text) for units in (first, second)]
    sizes = {round(math.log10(parse_units(symbol[0]).factor)) for symbol in symbols if symbol}
    return len(sizes) > 1
