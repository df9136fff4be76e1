"""Remarks in and around a table that speak against how it was read. They never change a number."""

import math
import re

from gridemis.core.species import Species, split_basis
from gridemis.core.units import quotients_in
from gridemis.factors.tables.headings import Role
from gridemis.factors.tables.layout import Entry
from gridemis.factors.tables.units import TableUnits
from gridemis.text.labels import without_units
from gridemis.text.sheets import Sheet

_OTHER_MEASURE = re.compile(
    r"\b(wet|fresh) (fuel|weight|mass|biomass)|\ball\b[^.\n]{0,30}\bas (carbon|C)\b(?! (mon|di)ox)", re.IGNORECASE
)
_PER_CARBON = re.compile(r"\bper (kg|kilogram|unit|tonne) (of )?(fuel )?carbon\b(?! (mon|di)ox)", re.IGNORECASE)
_OF_RATIOS = re.compile(r"\b(emission|molar|enhancement) ratios?\b", re.IGNORECASE)
_NO_MEAN = re.compile(r"(?i)(this is |value is )?(the |a |one |1 ?)?(standard (deviation|error)|s\.?d\.?|uncertainty)")
_OF_A_CONVERSION = re.compile(r"\b(converted|original(ly)?|derived|calculated|was|were)\b", re.IGNORECASE)
_G_PER_KG_IN_A_POUND_PER_TON = 0.5
_BASES = {"NOx": "NO2|N|nitrogen", "NH3": "N|nitrogen", "N2O": "N|nitrogen", "SO2": "S|sulfur"}
_BASES |= dict.fromkeys(("CO2", "CO", "CH4", "NMHC", "NMOC"), "C|carbon") | {"OC": "OM|organic matter"}


def title_doubt(sheet: Sheet, units: TableUnits) -> str | None:
    """For a table of factors whose units are those of its title, or the default."""
    words = _OTHER_MEASURE.search(sheet.preamble)
    if not words and not math.isclose(units.size, _G_PER_KG_IN_A_POUND_PER_TON):
        words = re.search(r"(?i)\bpounds? per\b", sheet.preamble)
    if not words and not any(quotient.per_carbon for quotient in quotients_in(sheet.preamble)):
        words = _PER_CARBON.search(sheet.preamble)
    if not words and not re.search(r"(?i)factor|\bEFs?\b|kg", sheet.preamble):
        words = _OF_RATIOS.search(sheet.preamble)
    if not words:
        return None
    return (
        f"{sheet.name}: its title says {words[0]!r}, but it is taken as factors for each species' own mass and for "
        "dry matter. Convert it, or set units in its layer to confirm it."
    )


def _other_measure_in(note: str, units: TableUnits, has_own_units: bool) -> str | None:
    """Beside a factor with units of its own, a note that tells of a conversion speaks of the source's."""
    if has_own_units and _OF_A_CONVERSION.search(note):
        return None
    for quotient in quotients_in(note):
        is_a_factor = quotient.top.kind == quotient.bottom.kind == "mass"
        if quotient.bottom.kind != "mass" and not has_own_units:
            return quotient.text
        if is_a_factor and abs(quotient.top.size / quotient.bottom.size * 1000 / units.size - 1) > 1e-9:
            return quotient.text
    words = _OTHER_MEASURE.search(note) or _NO_MEAN.fullmatch(note.strip())
    if not units.per_carbon:
        words = words or _PER_CARBON.search(note)
    return words[0] if words else None


def entry_doubt(sheet: Sheet, entry: Entry, found: Species, units: TableUnits) -> str | None:
    """Other units in the row's note, or another basis there or in a footnote."""
    place, note = f"{sheet.name}:{entry.row.line}", entry.cells.get(Role.OTHER, "")
    if other := _other_measure_in(note, units, has_own_units=bool(entry.units)):
        return f"{place}: its note says {other!r}, which is not applied. Convert the row, or give it its own units."
    has_basis = units.basis or entry.cells.get(Role.BASIS) or split_basis(without_units(entry.species)[0])[1]
    if has_basis or found.name not in _BASES:
        return None
    others = "|".join(name for name in _BASES if name != found.name)
    footnotes = [
        line
        for line in sheet.footnotes.splitlines()
        if found.name in line or not re.search(others, line, re.IGNORECASE)
    ]
    # A footnote that names no species belongs to a row that has a mark.
    is_marked = without_units(entry.species)[0].lower() != found.name.lower()
    for remark in (note, *(line for line in footnotes if is_marked or found.name in line)):
        if words := re.search(rf"\bas ({_BASES[found.name]})\b(?! (mon|di)?oxide)", remark):
            name = "OM" if found.name == "OC" else f"{found.name} {words[0]}"
            return (
                f"{place}: a note says {words[0]!r}, which is not applied to {found.name}. If it holds, name the row "
                f"{name}."
            )
    return None
