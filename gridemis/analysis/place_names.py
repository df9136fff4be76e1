"""The place that a cell of a table names."""

import re
from collections.abc import Mapping
from pathlib import Path

from gridemis.analysis.places import EVERYWHERE, Place
from gridemis.analysis.references import GLOBAL
from gridemis.core.errors import InputError
from gridemis.core.names import name_key
from gridemis.grids.regions import BASIS_REGIONS, Box, Region
from gridemis.text.documents import Document


def place_of(text: str, regions: Mapping[str, Region]) -> Place:
    """A region written in a cell: global, a name, GFED regions joined by +, or a box such as 30S-0 80W-35W."""
    for name, region in regions.items():
        if name_key(name) == name_key(text):
            return (region,)
    if text.lower() in (GLOBAL, "globe", "world", "all"):
        return EVERYWHERE
    names = [name.strip().upper() for name in text.split("+")]
    if set(names) <= {*BASIS_REGIONS, "TEAS"}:
        return (names,)
    return (_box(text),)


def _box(text: str) -> Box:
    """Latitudes, and maybe longitudes.

    >>> str(_box("0-10N 60-40°W"))
    'latitude 0 to 10, longitude -60 to -40'
    """
    # In 60-40W the letter is meant for both numbers.
    lettered = re.sub(r"(?<![\w.])([1-9][\d.]*)(\s*[-–]\s*[\d.]+)([NSEW])", r"\1\3\2\3", text.upper().replace("°", ""))
    latitude, longitude, to = r"(\d+(?:\.\d+)?[NS]|0)", r"(\d+(?:\.\d+)?[EW]|0)", r"\s*[-–]\s*"
    match = re.fullmatch(rf"{latitude}{to}{latitude}(?:[\s,]+{longitude}{to}{longitude})?", lettered)
    if not match:
        raise InputError(
            f"Unknown region {text!r}. Write global, GFED regions such as BONA+TENA, a box such as 30S-0 80W-35W, "
            "or a name from --regions (in Python, regions=)."
        )
    south, north = sorted([_degrees(match[1]), _degrees(match[2])])
    sides = {"south": south, "north": north}
    if match[3]:
        sides |= {"west": _degrees(match[3]), "east": _degrees(match[4])}
    return Box.read(Document(sides, Path(), text))


def _degrees(text: str) -> float:
    number = float(text.rstrip("NSEW"))
    return -number if text.endswith(("S", "W")) else number
