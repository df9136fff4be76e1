"""Words that count a mass as one of its elements, as "expressed as S" and "gC" do. They only cast doubt."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gridemis.core.errors import InputError
from gridemis.core.species import known_species, species
from gridemis.fields.meaning.evidence import Evidence
from gridemis.fields.meaning.wording import Passage, long_remarks_of_file, passages_of, species_in_text, without_asides

_ELEMENT = r"(?:[CNS]|(?i:carbon|nitrogen|sul(?:f|ph)ur)(?! (?:mon|di)?oxide))"
_AMOUNT = r"(?:[kMGTPmun]?g|t|tonnes?|(?:kilo)?grams?|[kmun]?mol(?:es?|ec|ecules?)?|atoms?)"
_ELEMENT_IN_UNITS = rf"(?<![A-Za-z]){_AMOUNT}[ (-]?(?:of )?({_ELEMENT})(?![A-Za-z0-9])"
_AS = r"(?<!such )(?<!well )\b(?:as|in terms of) (?:(?:the )?mass of |elemental )?"
_BASES = (
    rf"{_AS}(NO2|NO|(?:carbon|nitrogen|sulfur) (?:mon|di)oxide|{_ELEMENT}|organic (?:matter|aerosol|mass)|P?O[MA])\b"
    rf"|\bmass of ({_ELEMENT})\b|\b({_ELEMENT})[ -](?:basis|equivalents?|atoms)\b|{_ELEMENT_IN_UNITS}"
)
_OF_THE_NUMBERS = r"(?i)\b(all|emissions|fluxes|values|units?)\b"
_ORGANIC_MATTER = r"organic|P?O[MA]$"
NITROGEN_OXIDES = {"NO", "NO2", "NOx"}


class _Hint(NamedTuple):
    place: str
    words: str
    basis: str


def can_count(name: str, basis: str) -> bool:
    try:
        species(name).counted_as(basis)
    except InputError:
        return False
    return True


def are_alike(one: str, other: str) -> bool:
    """Files use the names of the nitrogen oxides for one another."""
    return one == other or {one, other} <= NITROGEN_OXIDES


def are_akin(first: str, second: str) -> bool:
    """Whether they are one species, or a lump and its member."""
    one, other = species(first), species(second)
    return one.name in (other.name, *other.lumps) or other.name in one.lumps


def carbon_in_units(passages: list[Passage]) -> str | None:
    """Where units of carbon stand in a description, as the start of a sentence.

    >>> carbon_in_units([Passage("Its description", "fires in gC/m2")])
    "Its description says 'gC'"
    """
    for place, text in passages:
        for words in re.finditer(_ELEMENT_IN_UNITS, without_asides(text)):
            if words[1].lower() in ("c", "carbon"):
                return f"{place} says {words[0]!r}"
        if re.search(r"(?i)\bdry\b|\bDM\b", text):
            return None
    return None


def doubt_hinted_basis(evidence: Evidence, name: str, in_moles: bool = False) -> bool:
    """Warn of the first hint that would change the numbers, and say whether there was one."""
    if evidence.settings.quantity:
        return False
    key = evidence.key("quantity")
    for hint in _hints(evidence, name):
        if choices := _choices(name, hint.basis, in_moles):
            taken_as = "molecules" if in_moles else "the usual mass"
            found = f"{hint.place} says {hint.words!r}, but it is taken as {taken_as} of {name}"
            evidence.doubt("basis", f"{found}. {choices.format(key=key)}.")
            return True
    described = evidence.variable.text("long_name").lower()
    if name == "OC" and re.search(r"organic (matter|aerosol)", described) and "carbon" not in described:
        evidence.doubt("basis", f"Its long name is {described!r}, but it is taken as carbon. Set {key} to OC or OM.")
        return True
    return False


def other_basis_in(passages: list[Passage], name: str) -> str | None:
    """Where words count a mass of the species as something else, as the start of a sentence.

    >>> other_basis_in([Passage("its note", "expressed as carbon")], "CO")
    "its note says 'as carbon'"
    """
    for passage in passages:
        for hint in _hints_in(passage, name, is_of_the_field=True):
            if _choices(name, hint.basis, in_moles=False):
                return f"{hint.place} says {hint.words!r}"
    return None


def atoms_per_molecule(name: str, basis: str) -> float:
    """How many of what a species is counted as there are in one of its molecules.

    >>> atoms_per_molecule("C5H8", "C"), atoms_per_molecule("NOx", "NO2")
    (5.0, 1.0)
    """
    counted, mass_ratio = species(name).counted_as(basis)
    if counted == species(name):  # which needs no formula
        return 1.0
    return round(mass_ratio * species(name).need_molar_mass() / counted.need_molar_mass(), 9)


def _choices(name: str, basis: str, in_moles: bool) -> str | None:
    """What the user can do about a basis. None where it would change nothing."""
    if re.match(_ORGANIC_MATTER, basis):
        return "If it is organic matter, name the variable OM; if not, set {key}: OC" if name == "OC" else None
    if name in ("OM", "OA") and basis.lower() in ("c", "carbon"):
        return f"If it is organic carbon, name the variable OC; if not, set {{key}}: {name}"
    if not can_count(name, basis):
        return None
    ratio = atoms_per_molecule(name, basis) if in_moles else species(name).counted_as(basis)[1]
    return f"Set {{key}} to {name} as {basis}, or to {name}" if abs(ratio - 1) > 1e-3 else None


def _hints(evidence: Evidence, name: str) -> Iterator[_Hint]:
    variable = evidence.variable
    if ending := re.search(rf"{re.escape(name)}_([CNS])(?![^\W_])", variable.short_name):
        yield _Hint("Its name", ending[0], ending[1])
    own = [Passage(f"Its {attribute}", variable.text(attribute)) for attribute in ("comment", "note", "notes", "unit")]
    for passage in (*passages_of(evidence), *own):
        yield from _hints_in(passage, name, is_of_the_field=True)
    for passage in long_remarks_of_file(evidence):
        yield from _hints_in(passage, name, is_of_the_field=False)


def _hints_in(passage: Passage, name: str, is_of_the_field: bool) -> Iterator[_Hint]:
    """A basis belongs to the species that stand before it in its sentence, back to the basis before."""
    for joined in re.finditer(r"\b(\w+)-([CNS])\b", passage.text):
        if (named := known_species(joined[1])) and are_alike(named.name, name):
            yield _Hint(passage.place, joined[0], joined[2])
    for sentence in re.split(r"[.;]\s|\n", passage.text):
        start = 0
        for words in re.finditer(_BASES, sentence):
            before, start = sentence[start : words.start()], words.end()
            subjects = species_in_text(before)
            is_of_any = not subjects and (is_of_the_field or re.search(_OF_THE_NUMBERS, before))
            if is_of_any or any(are_alike(subject, name) for subject in subjects):
                yield _Hint(passage.place, words[0], next(filter(None, words.groups())))
