"""Every place that may name another substance than the one that a field is taken as."""

import re

from gridemis.core.errors import listing
from gridemis.core.species import known_species, species
from gridemis.fields.meaning.basis_hints import are_akin, are_alike, can_count
from gridemis.fields.meaning.evidence import Evidence
from gridemis.fields.meaning.substances import CARBON, DRY_MATTER, FUELS
from gridemis.fields.meaning.wording import Passage, name_of_file, species_in_text, without_asides

_RENAMING = re.compile(r"(?:chname,|chvar,|ncrename .*-v ?\.?)(\w+),(\w+)")
_OF_THE_WHOLE_FILE = re.compile(r"(?i)\b(all |the )?(emissions|values|fluxes|data|units)\b[^.]*?\b(in|as|are)\b[^.]*")
# Two capitals in a file's name may be a place: British Columbia, Norway, Oceania.
_ALSO_PLACES = ("BC", "NO", "OC", "OA", "OM")


def doubt_other_substance(evidence: Evidence, taken: str) -> None:
    """The first place that names a substance decides. The recipe confirms its `quantity` by setting `units` too."""
    settings = evidence.settings
    is_told = any(doubt.topic in ("substance", "units' substance", "basis") for doubt in evidence.doubts)
    if is_told or evidence.facts.is_an_inventory or (settings.quantity and settings.units):
        return
    for place, named in _naming_places(evidence):
        if any(_may_stand_for(name, taken) for name in named):
            return
        if named:
            keys = f"{evidence.key('quantity')}{' and its units' if settings.quantity else ''}"
            evidence.doubt("substance", f"{place} speaks of {listing(named)}, but it is taken as {taken}. Set {keys}.")
            return


def _may_stand_for(named: str, taken: str) -> bool:
    """Carbon may be a species' basis, and land models call all of a fire's carbon CO2."""
    if are_alike(named, taken) or (taken, named) == (CARBON, "CO2"):
        return True
    if taken in FUELS or named == DRY_MATTER:
        return False
    return are_akin(named, taken) or not known_species(taken) or (named == CARBON and can_count(taken, CARBON))


def _naming_places(evidence: Evidence) -> list[tuple[str, list[str]]]:
    """From the weightiest down. What the whole file says does not count against a recipe that says dry matter."""
    variable, store = evidence.variable, evidence.store
    own = [Passage(f"Its {name}", variable.text(name)) for name in ("long_name", "standard_name", "grib_name")]
    own.insert(0, Passage("Its name", variable.short_name))
    own.append(Passage("Its units", variable.units))
    for before, after in _RENAMING.findall(store.text("history")):
        if after == variable.short_name and not evidence.settings.quantity:
            own.append(Passage(f"Its earlier name, {before},", before))
    places = [(place, species_in_text(without_asides(text))) for place, text in own]
    if evidence.settings.quantity and known_species(evidence.settings.quantity) == species(DRY_MATTER):
        return places
    in_name = species_in_text(name_of_file(store.file_name).text)
    says_dry_matter = re.search(r"(?i)dry|\bdm\b", f"{store.text('title')} {name_of_file(store.file_name).text}")
    if says_dry_matter:
        return places
    places.append(("The file's name", [name for name in in_name if name not in (*_ALSO_PLACES, CARBON)]))
    for name in ("comment", "description", "summary"):
        statement = _OF_THE_WHOLE_FILE.search(without_asides(store.text(name)))
        places.append((f"The file's {name}", species_in_text(statement[0]) if statement else []))
    return places
