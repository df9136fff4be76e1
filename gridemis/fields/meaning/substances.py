"""The third question: of which substance is a mass, and on which basis is it counted?"""

import re
from dataclasses import replace
from typing import NamedTuple

from gridemis.core.errors import InputError, listing
from gridemis.core.frozen import frozen
from gridemis.core.names import name_key
from gridemis.core.species import known_species, species, split_basis
from gridemis.core.units import MASS_BASES, Units
from gridemis.fields.files.container import Variable
from gridemis.fields.meaning.basis_hints import (
    NITROGEN_OXIDES,
    are_alike,
    atoms_per_molecule,
    can_count,
    carbon_in_units,
    doubt_hinted_basis,
)
from gridemis.fields.meaning.evidence import Evidence
from gridemis.fields.meaning.reading import Answer
from gridemis.fields.meaning.wording import Passage, name_of_file, passages_of, remarks_of_file, species_in_text

DRY_MATTER, CARBON = "DM", "C"
FUELS = (DRY_MATTER, CARBON)  # what burns, as against what is emitted
_COUNTED_AS = r"\bas (NO2|NO|[CNS]|(?:carbon|nitrogen|sulfur)(?: (?:mon|di)oxide)?)\b"
_OF_CARBON = r"carbon (emi[st]|flux|loss|release)\w*|(mass|grams|kg) of carbon\b(?! (mon|di)oxide)"
_LAND_MODELS_CARBON = ("ffire", "ffireall", "ffirenat", "firec")
_NAMING_ATTRIBUTES = ("species", "substance", "pollutant", "tracer", "variable_id", "reporting_unit", "mass_basis")
_EMITTED = r"(?:emis|flux|fire|posterior)\w*"
_NOX_BASES_BY_WEIGHT = {14: "N", 30: "NO", 46: "NO2"}


@frozen
class Substance:
    name: str  # the species' name in the registry; DM for dry matter
    answer: Answer[str]
    per_own_mass: float = 1.0  # how much of what the file counts there is in a kg, or a mole, of the species
    molar_mass: float | None = None  # g/mol, for a field that counts molecules


class _Claim(NamedTuple):
    name: str
    evidence: str


def species_in_name(variable: Variable) -> list[str]:
    """The species in a variable's own name, such as CO in EmisCO_BioBurn or cofire."""
    name = re.sub(r"(?i)^emis(?=[A-Z])|fire$", "", variable.short_name)
    if whole := known_species(name):  # which may be of several words, as black_carbon is
        return [whole.name]
    return [found.name for word in re.split(r"[\s_-]+", name) if (found := known_species(word))]


def species_named(variable: Variable) -> list[str]:
    """The species that a variable's name, long name and standard name speak of."""
    described = species_in_text(variable.text("long_name")) + species_in_text(variable.text("standard_name"))
    return list(dict.fromkeys(species_in_name(variable) + described))


def stated_substance(quantity: str) -> str:
    """The registry's name for a recipe's quantity.

    >>> stated_substance("dry_matter"), stated_substance("NOx as NO2")
    ('DM', 'NOx')
    """
    return (known_species(quantity) or species(split_basis(quantity)[0])).name


def substance_of(evidence: Evidence, units: Units) -> Substance:
    claim, stated_basis = _stated(evidence)
    if claim:
        units = _agreeing_units(evidence, claim, units)
    elif units.substance:
        claim = _from_units(evidence, units)
    else:
        claim = _dry_matter_by_default(evidence)
    words = {DRY_MATTER: "dry matter", CARBON: "carbon"}.get(claim.name, claim.name)
    if units.power("substance"):
        return _in_moles(evidence, claim, words, stated_basis, units)
    basis = None if claim.name == DRY_MATTER else _basis(evidence, claim.name, stated_basis, units)
    ratio = _ratio(evidence, claim.name, basis) if basis else 1.0
    if basis is None or ratio == 1:
        return Substance(claim.name, Answer(claim.name, words, claim.evidence))
    sources = " and ".join(dict.fromkeys([claim.evidence, basis.evidence]))
    return Substance(claim.name, Answer(claim.name, f"{words}, counted as {basis.name}", sources), ratio)


def _in_moles(evidence: Evidence, claim: _Claim, words: str, stated_basis: _Claim | None, units: Units) -> Substance:
    """Moles of ethane's carbon are twice those of ethane."""
    name, molar_mass = claim.name, _molar_mass(evidence, claim.name, units)
    claims = _claimed_bases(evidence, name, stated_basis, units)
    if not claims:
        doubt_hinted_basis(evidence, name, in_moles=True)
    elif not can_count(name, claims[0].name):
        if claims[0].name in MASS_BASES:
            evidence.doubt(
                "basis",
                f"By {claims[0].evidence} it counts {claims[0].name}, but {name} has no formula with that, so it is "
                f"taken as molecules of {molar_mass:.4g} g/mol. Convert it to kg.",
            )
    elif (atoms := atoms_per_molecule(name, claims[0].name)) != 1:
        sources = " and ".join(dict.fromkeys([claim.evidence, claims[0].evidence]))
        answer = Answer(name, f"{words}, counted as {claims[0].name} at {atoms:g} to a molecule", sources)
        return Substance(name, answer, atoms, molar_mass)
    return Substance(name, Answer(name, f"molecules of {words}", claim.evidence), 1.0, molar_mass)


def _stated(evidence: Evidence) -> tuple[_Claim | None, _Claim | None]:
    """The substance and the basis that the recipe gives, or else the layout."""
    if evidence.settings.quantity:
        text, source = evidence.settings.quantity, evidence.key("quantity")
    elif evidence.facts.quantity:
        text, source = evidence.facts.quantity, evidence.facts.quantity_evidence or evidence.facts.evidence
    else:
        return None, None
    basis = "" if known_species(text) else split_basis(text)[1]
    claim = _Claim(stated_substance(text), source)
    if evidence.settings.quantity:
        _compare_with_name(evidence, claim)
    if claim.name not in FUELS and not evidence.facts.is_an_inventory and not species_named(evidence.variable):
        _compare_with_files_name(evidence, claim, basis)
    if evidence.facts.basis and not basis and claim.name == evidence.facts.quantity:
        return claim, _Claim(evidence.facts.basis, evidence.facts.evidence)
    return claim, _Claim(basis, source) if basis else None


def _compare_with_name(evidence: Evidence, claim: _Claim) -> None:
    named = species_in_name(evidence.variable)
    if named and not any(are_alike(name, claim.name) for name in named):
        evidence.doubt(
            "substance", f"Its name suggests {listing(named)}, but it is taken as {claim.name}, from {claim.evidence}."
        )


def _compare_with_files_name(evidence: Evidence, claim: _Claim, basis: str) -> None:
    """For a variable whose own names say nothing of its species."""
    words = name_of_file(evidence.store.file_name).text
    named = _emitted_in(words)
    if named and not any(are_alike(name, claim.name) for name in named + species_in_text(words.upper())):
        found = f"speaks of {named[0]}, but it is taken as {claim.name}, from {claim.evidence}"
        evidence.doubt("substance", f"The file's name {found}. If that is right, name the variable for it.")
    elif not basis and (counted := re.search(_COUNTED_AS, words)) and can_count(claim.name, counted[1]):
        fix = f"Set {evidence.key('quantity')}: {claim.name} {counted[0]}, or rename the file"
        evidence.doubt("basis", f"The file's name says {counted[0]!r}, which is not applied. {fix}.")


def _emitted_in(text: str) -> list[str]:
    """The species that stand next to a word such as "emissions". Elsewhere, BC may be a province and NO a word."""
    text = re.sub(r"(?i)emission (factor|ratio)", ";", text)
    words = re.findall(rf"(?i)(\w+) {_EMITTED}", text) + re.findall(rf"(?i){_EMITTED} (?:of )?(\w+)", text)
    beside_emissions = re.findall(r"(?i)(\w+) (?:emis|flux)", text) + re.findall(r"(?i)emis\w* (?:of )?(\w+)", text)
    sure = [word for word in words if len(word) > 2 or (len(word) == 2 and word in beside_emissions and word != "no")]
    return [found.name for word in sure if (found := known_species(word)) and found.name not in FUELS]


def _agreeing_units(evidence: Evidence, claim: _Claim, units: Units) -> Units:
    """The recipe's quantity overrules a substance in the file's units. Nothing else does."""
    is_a_basis = units.substance in MASS_BASES and claim.name not in (DRY_MATTER, CARBON)
    if units.substance in ("", claim.name) or is_a_basis:
        return units
    found = f"Its units ({units.text}) are of {units.substance}, but by {claim.evidence} it is {claim.name}"
    quantity_key, units_key = evidence.key("quantity"), evidence.key("units")
    if evidence.settings.units or not evidence.settings.quantity:
        raise evidence.refusal(f"{found}. Correct {quantity_key} or {units_key}.")
    evidence.doubt(
        "units' substance",
        f"{found}, and is taken so. If the file is right, remove {quantity_key}; if not, set {units_key} too.",
    )
    return replace(units, substance="")


def _from_units(evidence: Evidence, units: Units) -> _Claim:
    """Units of carbon may be of all the fire's carbon, or count one species as its carbon: CO in Tg C."""
    variable, claim = evidence.variable, _Claim(units.substance, "the units")
    if units.substance not in MASS_BASES:
        _compare_with_name(evidence, claim)
        return claim
    beside = (DRY_MATTER, CARBON, units.substance)
    in_name = [name for name in species_in_name(variable) if name not in beside]
    others = in_name or [name for name in species_named(variable) if name not in beside]
    others = [name for name in others if can_count(name, units.substance)]
    if not others or (units.substance == CARBON and CARBON in species_in_name(variable) and not in_name):
        return claim
    key = evidence.key("quantity")
    # Land models call all of a fire's carbon CO2, and a description may list what the carbon is made of.
    if units.substance == CARBON and ("CO2" in others or len(others) > 1):
        evidence.doubt(
            "substance",
            f"Its names speak of {listing(others)}, but by its units ({units.text}) it is taken as all the fire's "
            f"carbon. Set {key} to carbon, or to the species whose carbon it is.",
        )
        return claim
    if len(others) > 1:
        raise evidence.refusal(f"Its names suggest {' or '.join(others)}, in {units.text}. Set {key} to say which.")
    if not in_name and others[0] in NITROGEN_OXIDES and units.substance in NITROGEN_OXIDES:
        return claim
    return _Claim(others[0], f"the name {variable.short_name}" if in_name else "its long name")


def _dry_matter_by_default(evidence: Evidence) -> _Claim:
    variable = evidence.variable
    named = species_named(variable)
    passages = [Passage("Its attribute unit", variable.text("unit")), *passages_of(evidence)]
    if saying := carbon_in_units(passages):
        fix = f"Set {evidence.key('quantity')} to carbon or to dry_matter"
        evidence.doubt("substance", f"{saying}, but it is taken as dry matter. {fix}.")
    if DRY_MATTER in named or "dry" in variable.text("long_name").lower():
        claim = _Claim(DRY_MATTER, "its names")
        _compare_with_name(evidence, claim)
        return claim
    if named:
        found, key = f"Its names suggest {' or '.join(named)}, not dry matter.", evidence.key("quantity")
        if named == [CARBON]:
            raise evidence.refusal(f"{found} Set {key} to carbon or to dry_matter.")
        raise evidence.refusal(
            f"{found} Set {key} to say which it is, or put the layer inventory first in factors.", ("input", "quantity")
        )
    for attribute in _NAMING_ATTRIBUTES:
        if described := [name for name in species_in_text(_attribute(evidence, attribute)) if name != DRY_MATTER]:
            evidence.doubt(
                "substance",
                f"The attribute {attribute} speaks of {listing(described)}, but it is taken as dry matter. "
                f"Set {evidence.key('quantity')}.",
            )
    if hint := _hint_of_an_emission(evidence):
        evidence.doubt("substance", f"{hint}, but it is taken as dry matter. Set {evidence.key('quantity')}.")
    return _Claim(DRY_MATTER, "a mass that names no species")


def _remarks(variable: Variable) -> str:
    """Free text, which may speak of how a field was made as well as of what it is. So it only casts doubt."""
    return " ; ".join(variable.text(name) for name in ("description", "comment", "note", "notes"))


def _hint_of_an_emission(evidence: Evidence) -> str | None:
    of_file = remarks_of_file(evidence)
    summary = " ; ".join([_remarks(evidence.variable), *(passage.text for passage in of_file[:-1])]).lower()
    if "dry" in summary:
        return None
    if words := re.search(_OF_CARBON, summary):
        return f"Its description, or the file's, speaks of {words[0]}"
    names = (evidence.variable.short_name, _attribute(evidence, "variable_id"))
    if any(name.lower() in _LAND_MODELS_CARBON for name in names):
        return "Land models give that name to the carbon of fires"
    file_name = name_of_file(evidence.store.file_name)
    if re.search(r"(?i)dry|\bdm\b", file_name.text):
        return None
    if weight := _molecular_weight(evidence):
        return f"It has a molecular_weight ({weight:g})"
    for place, text in of_file:
        if named := _emitted_in(text):
            return f"{place} speaks of {named[0]}"
    return "The file's name speaks of carbon" if re.search(r"(?i)\bcarbon\b", file_name.text) else None


def _attribute(evidence: Evidence, name: str) -> str:
    """The variable's own, or else the file's."""
    return evidence.variable.text(name) or evidence.store.text(name)


def _molecular_weight(evidence: Evidence) -> float | None:
    number = re.match(r"\[?(\d+\.?\d*)", _attribute(evidence, "molecular_weight"))
    return float(number[1]) if number and float(number[1]) >= 1 else None


def _molar_mass(evidence: Evidence, name: str, units: Units) -> float:
    if name == DRY_MATTER:
        raise evidence.refusal(
            f"It counts molecules ({units.text}). Set {evidence.key('quantity')} to their species, such as CO."
        )
    if evidence.facts.molar_mass:
        return evidence.facts.molar_mass
    own, weight = species(name).molar_mass, _molecular_weight(evidence)
    if own and weight and abs(weight / own - 1) > 0.02 and name not in NITROGEN_OXIDES:
        evidence.doubt("basis", f"Its molecular_weight is {weight:g}, but that of {name}, {own:.4g}, is used.")
    try:
        return own or weight or species(name).need_molar_mass()
    except InputError as error:
        raise evidence.refusal(str(error)) from None


def _basis(evidence: Evidence, name: str, stated: _Claim | None, units: Units) -> _Claim | None:
    """What the mass is counted as. None for the species' usual mass."""
    claims = _claimed_bases(evidence, name, stated, units)
    if not claims:
        if not doubt_hinted_basis(evidence, name):
            _doubt_usual_basis(evidence, name)
        return None
    is_firm = bool(units.substance or (stated and evidence.settings.quantity))
    chosen = claims[0]
    for other in claims[1:]:
        if other.evidence == "its names" and is_firm and not can_count(name, other.name):
            continue
        if abs(_ratio(evidence, name, other) / _ratio(evidence, name, chosen) - 1) > 1e-3:
            evidence.doubt(
                "basis",
                f"It is counted as {chosen.name}, from {chosen.evidence}, though by {other.evidence} it is counted "
                f"as {other.name}. If that is right, set {evidence.key('quantity')}: {name} as {other.name}.",
            )
    return chosen


def _claimed_bases(evidence: Evidence, name: str, stated: _Claim | None, units: Units) -> list[_Claim]:
    """From the weightiest down."""
    from_recipe = stated if evidence.settings.quantity else None
    in_units = _Claim(units.substance, "the units") if units.substance else None
    return [claim for claim in (from_recipe, in_units, *_described_bases(evidence, name), stated) if claim]


def _described_bases(evidence: Evidence, name: str) -> list[_Claim]:
    variable, claims = evidence.variable, []
    if basis := variable.text("mass_basis").removeprefix("mass of "):
        claims.append(_Claim(basis, "the attribute mass_basis"))
    names = " ; ".join([variable.short_name, variable.text("long_name"), variable.text("standard_name")])
    after_hyphen = re.search(rf"\b{re.escape(name)}-([CNS])\b", names)
    if after_hyphen and not can_count(name, after_hyphen[1]):
        after_hyphen = None
    if match := re.search(_COUNTED_AS, names.replace("_", " ")) or after_hyphen:
        claims.append(_Claim(match[1], "its names"))
    reported = _attribute(evidence, "reporting_unit")
    if (match := re.search(_COUNTED_AS, reported)) and can_count(name, match[1]):
        subjects = species_in_text(reported[: match.start()])
        if not subjects or any(are_alike(subject, name) for subject in subjects):
            claims.append(_Claim(match[1], "the attribute reporting_unit"))
    if name == "NOx" and (basis := _NOX_BASES_BY_WEIGHT.get(round(_molecular_weight(evidence) or 0), "")):
        claims.append(_Claim(basis, "the attribute molecular_weight"))
    return claims


def _doubt_usual_basis(evidence: Evidence, name: str) -> None:
    own, weight, key = species(name).molar_mass, _molecular_weight(evidence), evidence.key("quantity")
    if name == "NOx" and "NO" not in species_named(evidence.variable):
        evidence.doubt(
            "basis",
            f"Nothing says what its NOx is counted as, so it is taken as NO. Set {key} to NOx as NO, as NO2 or as N.",
        )
    elif own and weight and abs(weight / own - 1) > 0.02:
        evidence.doubt(
            "basis",
            f"Its molecular_weight is {weight:g}, but it is taken as the mass of {name} ({own:.4g}). "
            f"If it is counted as something else, set {key}, such as {name} as C.",
        )


def _ratio(evidence: Evidence, name: str, basis: _Claim) -> float:
    if organic := re.fullmatch(r"organic matter \(([\d.]+) x its carbon\)", basis.name):
        return float(organic[1])
    if (
        name_key(basis.name) in (name_key(name), name_key(evidence.variable.short_name))
        and basis.name not in MASS_BASES
    ):
        return 1.0
    try:
        return species(name).counted_as(basis.name)[1]
    except InputError as error:
        raise evidence.refusal(f"By {basis.evidence}, {error}") from None
