"""Words beside a reference total that speak against how it was read. They never change its number."""

import math
import re

from gridemis.analysis.references import Reference
from gridemis.core.errors import InputError
from gridemis.core.species import species
from gridemis.core.units import parse_units
from gridemis.fields.meaning.basis_hints import other_basis_in
from gridemis.fields.meaning.sectors import other_sources_in
from gridemis.fields.meaning.wording import Passage, first_saying

_PER = {
    "day": r"per day|daily (mean|average|rate)|(mean|average) daily",
    "month": r"per month|monthly (mean|average|rate)|(mean|average) monthly",
    "year": r"per (year|annum)|(annual|yearly) (mean|average|rate|total)|(mean|average) annual|annuali[sz]ed",
}
_ADDED_UP = r"\bsum(med)?\b"
_MASS = r"\bin ([kMGTP]g|[kMG]t)\b"


def doubts_of_remarks(remarks: list[Passage], reference: Reference, units: str) -> list[str]:
    doubts = [_of_basis(remarks, reference), _of_time(remarks, reference, units), _of_mass(remarks, units)]
    if saying := other_sources_in(remarks):
        doubts.append(f"{saying}, but the total is taken as that of fires alone. Give the fires' share of it.")
    return [doubt for doubt in doubts if doubt]


def doubts_of_heading(heading: str, units: str) -> list[str]:
    """A row's own units go before those in the heading of the values."""
    try:
        in_heading, own = parse_units(heading), parse_units(units)
    except InputError:
        return []
    if in_heading.factor == own.factor and in_heading.substance in ("", own.substance):
        return []
    return [f"the heading of its value says {heading!r}, but its own units, {units}, are used. Correct one."]


def _of_basis(remarks: list[Passage], reference: Reference) -> str | None:
    name = species(reference.species).name
    if reference.basis or not (saying := other_basis_in(remarks, name)):
        return None
    return (
        f"{saying}, but the total is taken as the usual mass of {name}. Write its units like Tg C, or as Tg {name} to "
        "confirm it."
    )


def _of_time(remarks: list[Passage], reference: Reference, units: str) -> str | None:
    """Units with a time of their own settle it."""
    if not parse_units(units).is_of(mass=1):
        return None
    months = len(reference.months) or 12
    fits = {"day": len(reference.days) == 1, "month": months == 1 and not reference.days, "year": months == 12}
    for time, pattern in _PER.items():
        if not fits[time] and (saying := first_saying(remarks, pattern, unless=_ADDED_UP)):
            return (
                f"{saying}, but it is taken as the total of {reference.period_text}. If it is per {time}, convert it."
            )
    return None


def _of_mass(remarks: list[Passage], units: str) -> str | None:
    """Only the row's own words count, since a title may give the units of most rows."""
    in_the_row = [remark for remark in remarks if remark.place.startswith("its column")]
    for place, text in in_the_row:
        words = re.search(_MASS, text)
        if words and not math.isclose(parse_units(words[1]).factor, parse_units(units).factor):
            return f"{place} says {words[0]!r}, but the units {units} are used. Correct one of them."
    return None
