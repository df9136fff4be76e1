"""A file that still gives the resolution of a finer grid. xarray's coarsen keeps it, whether it sums or averages."""

import re

import numpy as np

from gridemis.fields.meaning.evidence import Evidence
from gridemis.fields.meaning.wording import without_asides

_ATTRIBUTES = ("geospatial_lat_resolution", "spatial_resolution", "grid_resolution", "resolution", "Delta_Lat")
_NUMBER = r"(?<![\d./])(\d*\.?\d+)"
_DEGREES = r"[ -]?(?:deg\w*|°)"
_STATED = re.compile(rf"{_NUMBER}(?:{_DEGREES})?(?: ?[x×] ?[\d.]+(?:{_DEGREES})?)?")
_IN_A_TITLE = re.compile(rf"{_NUMBER}(?: ?[x×] ?[\d.]+)?{_DEGREES}(?! ?[NSEWCK]\b)")
_FINER = 1.5  # times


def doubt_resolution(evidence: Evidence, per_area: bool) -> None:
    latitudes = evidence.file.horizontal.grid.lat
    if len(latitudes) < 2 or evidence.file.history.regriddings:
        return
    spacing = float(np.median(np.diff(latitudes)))
    kind, wrong, right = ("per m2", "summed", "averaged") if per_area else ("an amount per cell", "averaged", "summed")
    for name, degrees in _stated_resolutions(evidence).items():
        if 0 < degrees < spacing / _FINER:
            evidence.doubt(
                "regridding",
                f"It is {kind}, and the file's {name} is {degrees:g} where its cells are {spacing:g} degrees. If it "
                f"was {wrong} or thinned to them, its total has changed. If it was {right}, set "
                f"{evidence.key('area')}: sphere to confirm it.",
            )
            return


def _stated_resolutions(evidence: Evidence) -> dict[str, float]:
    """In degrees of latitude, by where they stand."""
    found = {}
    for name in _ATTRIBUTES:
        if stated := _STATED.fullmatch(evidence.store.text(name) or evidence.variable.text(name)):
            found[name] = float(stated[1])
    if in_title := _IN_A_TITLE.findall(without_asides(evidence.store.text("title"))):
        found["resolution by its title"] = max(map(float, in_title))
    return found
