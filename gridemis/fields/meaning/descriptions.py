"""What a field's description says against its units. Words never change a reading; they only cast doubt on it."""

import re

from gridemis.core.frozen import frozen
from gridemis.fields.files.container import Variable
from gridemis.fields.meaning.amounts import FieldUnits, is_summed, units_contradict
from gridemis.fields.meaning.evidence import MAY_BE_ONE_DAY, Evidence
from gridemis.fields.meaning.reading import AreaBasis, Step
from gridemis.fields.meaning.sectors import doubt_other_sources
from gridemis.fields.meaning.units_in_words import disagree, units_in
from gridemis.fields.meaning.wording import Passage, first_saying, names_of, passages_of

_MADE_INTO = re.compile(r"(?i)\bto (get|obtain)\b[^.,;]*")  # which tells of other units than the field's own
_AN_AREA = r"(unit area|m2|m\^2|km2|square \w+|hectare|ha)"
_PER_AREA = rf"per {_AN_AREA}\b"
_A_PART = r"(land(?! ?(cover|use|type))|(vegetat\w+|burnable|pft|tile|patch|forest) area)"
_PER_BURNED_AREA = rf"per (unit |{_AN_AREA} )?(of )?(area )?burn(ed|t)\b( area)?"
_FUEL_CONSUMPTION = r"fuel consumption"
_CONSUMED = r"fuel (consum|combust|burn)\w*|(biomass|matter) consumption|^fc$"
_BURNED_AREA = r"(?i)burn(ed|t)[ _]?(area|frac)|(area|frac\w*)[ _]?burn(ed|t)|^ba$"
_PER_CELL = r"grid ?(cell|box)|per cell"
_SHARE_OF_PART = r"(fraction|share|percent(age)?) of (the )?(vegetat\w+|burnable|land|pft|tile|patch) area"
_PER_PART = rf"per (unit |{_AN_AREA} )?(of )?{_A_PART}\b|{_SHARE_OF_PART}"
_PER_DAY = r"per day|(mean|average) (of (the )?)?daily|daily (mean|average)"
_DAILY = r"^daily\b"  # as xarray leaves it, after a mean of days as after their sum
_A_TOTAL = r"\b(mon)?(sum(med|s)?|totals?)\b.* (daily|days)\b|\b(monthly|annual) (sum|total)|monsum"
# By the time in a field's units: the words that speak of another, and those that make them harmless.
_AGAINST_A_RATE = {
    "time": (r"\b(monthly|annual|yearly) (sum|total)|per (month|year)", "mean|rate"),
    "month": (r"per (second|day|year)", _A_TOTAL),
    "year": (r"per (second|day|month)", _A_TOTAL),
}
_PER_SHORTER_TIME = r"per (second|minute|hour|week|(3|6|three|six)[ -]hours?)\b"
_PER_MONTH = r"per month|monthly (mean|average)|(mean|average) monthly"
_PER_YEAR = r"annuali[sz]ed|annual rate|per (year|annum)"
_NO_SHARE = r"\bper ?cent(age)?\b|%|\bnumber of\b|\bcounts?\b"
_A_RATE = r"^tendency of"
_AN_INSTANT = r"instantaneous|snapshot"
_RUNNING_TOTAL = (
    r"cumulative|accumulated since|running (sum|total)|year.to.date|since (the )?(start|beginning) of (the )?(year|run)"
)
_NOT_DRY = r"\b(wet|fresh)\W+(\w+\W+)?(biomass|weight|mass|matter)\b"
_UNBURNED = r"available fuel|fuel load|standing biomass"
_BURNED = r"burn|consum|combust|emi[st]"
_SCALED = (
    r"(?<!not )\b((re)?scaled|posterior|optimi[sz]ed|bias.corrected)\b(?! by 1[0e])"
    r"|scal\w+ factors? (\w+ )?applied"
)
_EQUIVALENTS = r"CO2[ -]?e(q\w*)?\b|carbon dioxide equivalent"
_A_STATISTIC = (
    r"(standard (deviation|error)|uncertainty|variance|spread|percentile|quantile|(?<!thermal )anomaly|increment)"
)
# A long name that is about such a thing, and does not just mention it.
_DERIVED = (
    rf"^(\w+ )?{_A_STATISTIC}\b|\b{_A_STATISTIC}$|^(natural )?(log(10|arithm)?|ln)\b|posterior ?(minus|-) ?prior"
    r"|\b(ln|log|log10) ?\(|\blog(arithmic|[ -](space|scale|transformed))"
    r"|(percent(age)?|relative|fractional) (change|difference)"
)
_DERIVED_NAME = (
    r"(?<=_)(sd|std|stdev|stddev|sigma|unc|uncertainty|err|error|anomaly|increment)$"
    r"|^(log|log10|ln)(?=_|sf|scal)"
)


def derived_quantity(variable: Variable) -> str | None:
    """The words by which a field is an uncertainty, a difference or a logarithm, and not the thing itself."""
    in_long_name = re.search(_DERIVED, variable.text("long_name"), re.IGNORECASE)
    words = in_long_name or re.search(_DERIVED_NAME, variable.short_name, re.IGNORECASE)
    return words[0] if words else None


def said_to_be_scaled(evidence: Evidence) -> str | None:
    """Where a field says that scale factors are in it already. Its remarks count whole, with how it was made."""
    if evidence.settings.units or evidence.facts.is_an_inventory:
        return None
    variable, store = evidence.variable, evidence.store
    remarks = [Passage("Its comment", variable.text("comment"))]
    remarks += [Passage(f"The file's {name}", store.text(name)) for name in ("comment", "summary")]
    saying = first_saying(passages_of(evidence) + remarks, _SCALED, unless=r"\b(not|un) ?scaled")
    return saying and f"{evidence.label}: {saying}"


@frozen
class _Description:
    evidence: Evidence
    step: Step
    names: list[Passage]
    everywhere: list[Passage]

    def doubt_if(
        self, pattern: str, reading: str, key: str = "units", unless: str = "", in_names: bool = False
    ) -> None:
        if saying := first_saying(self.names if in_names else self.everywhere, pattern, unless):
            topic = MAY_BE_ONE_DAY if pattern in (_PER_DAY, _DAILY) and self.step == "month" else "description"
            self.evidence.doubt(topic, f"{saying}, but it is taken as {reading}. Set {self.evidence.key(key)}.")


def doubt_descriptions(evidence: Evidence, found: FieldUnits, step: Step, area: AreaBasis) -> None:
    settings = evidence.settings
    everywhere = [Passage(place, _MADE_INTO.sub("", text)) for place, text in passages_of(evidence)]
    words = _Description(evidence, step, names_of(evidence.variable), everywhere)
    if found.per_area and area != "land" and not settings.area:
        _doubt_part_of_cell(evidence, found, everywhere)
    if found.units.power("mass") and not settings.quantity:
        words.doubt_if(_NOT_DRY, "dry matter", "quantity", unless=r"\bdry\b", in_names=True)
        words.doubt_if(_UNBURNED, "what burned", "quantity", unless=_BURNED, in_names=True)
    if not settings.units:
        _doubt_derived(evidence)
        doubt_other_sources(evidence)
        _doubt_units(words, found)


def _doubt_units(words: _Description, found: FieldUnits) -> None:
    evidence, step, units = words.evidence, words.step, found.units.text
    words.doubt_if(_EQUIVALENTS, "a plain mass", in_names=True)
    words.doubt_if(_AN_INSTANT, f"that of the whole {step}", unless="mean|average", in_names=True)
    if not found.per_area:
        words.doubt_if(_PER_AREA, f"per cell, by its units ({units})", unless=r"per (grid ?)?cell")
    if found.per_time is None:
        _doubt_a_total(words, units)
    else:
        _doubt_a_rate(words, units, found.per_time)
    if units in ("1", "fraction"):
        words.doubt_if(_NO_SHARE, "a share of the cell", in_names=True)
    if evidence.axis.count > 1:
        words.doubt_if(_RUNNING_TOTAL, f"each {step}'s own amount")
    if units == evidence.variable.units:
        _doubt_other_units(evidence, " ; ".join(passage.text for passage in words.names))
        _doubt_units_in_words(evidence, found, step, words.everywhere)


def _doubt_a_total(words: _Description, units: str) -> None:
    step, is_an_inventory = words.step, words.evidence.facts.is_an_inventory
    total = f"each {step}'s total, by its units ({units})"
    if not is_an_inventory:
        words.doubt_if(_A_RATE, total, in_names=True)
    if step != "day":
        words.doubt_if(_PER_DAY, total, unless=_A_TOTAL)
        if not is_an_inventory and not is_summed(words.evidence):
            words.doubt_if(_DAILY, total, unless=_A_TOTAL, in_names=True)
    words.doubt_if(_PER_SHORTER_TIME, total, unless=_A_TOTAL)
    if step != "month":
        words.doubt_if(_PER_MONTH, total, unless=_A_TOTAL)
    if step != "year":
        words.doubt_if(_PER_YEAR, total)


def _doubt_a_rate(words: _Description, units: str, per_time: str) -> None:
    rate = f"a rate, by its units ({units})"
    if not words.evidence.facts.is_an_inventory:
        pattern, unless = _AGAINST_A_RATE[per_time]
        words.doubt_if(pattern, rate, unless=unless, in_names=True)
    if per_time == "year" and words.step == "month":
        words.doubt_if(r"monthly (sum|total)", rate, unless=_PER_YEAR, in_names=True)


def _doubt_derived(evidence: Evidence) -> None:
    if derived := derived_quantity(evidence.variable):
        evidence.doubt(
            "derived",
            f"Its names say {derived!r}, but it is taken as the amount itself. Choose another variable, or set "
            f"{evidence.key('units')} to confirm it.",
        )
    elif operator := evidence.file.history.derived_by or evidence.file.history.distorted_by:
        evidence.doubt(
            "derived",
            f"Its history has {operator}, but it is taken as the amount itself. Use the file from before that, or set "
            f"{evidence.key('units')} to confirm it.",
        )


def _doubt_part_of_cell(evidence: Evidence, found: FieldUnits, passages: list[Passage]) -> None:
    key = evidence.key("area")
    saying = first_saying(passages, _PER_BURNED_AREA) or _called_fuel_consumption(evidence, found)
    fix = "If it is per m2 that burned, multiply it by the burned fraction"
    if key.startswith("input"):
        fix += ", or read the burned area with this field as input.fuel_load_kg_per_m2"
    if not saying:
        saying = first_saying(passages, _PER_PART)
        fix = f"Set {key}: land if it is per m2 of land, or multiply it by that part's share of the cell"
    if saying:
        evidence.doubt(
            "description",
            f"{saying}, but it is taken as per m2 of the whole cell. {fix}. If it is right, set {key}: sphere.",
        )


def _called_fuel_consumption(evidence: Evidence, found: FieldUnits) -> str | None:
    """Fuel consumption is, by custom, a mass per m2 that burned."""
    if evidence.facts.is_an_inventory or not found.units.power("mass"):
        return None
    names = names_of(evidence.variable)
    for other in evidence.file.fields:
        if other is not evidence.variable and re.search(_BURNED_AREA, other.short_name):
            saying = first_saying(names, _CONSUMED, unless=_PER_CELL)
            return saying and f"{saying} and the file has a burned area ({other.name})"
    return None if found.per_time else first_saying(names, _FUEL_CONSUMPTION, unless=_PER_CELL)


def _doubt_other_units(evidence: Evidence, description: str) -> None:
    """A second attribute, or units in brackets, may have outlived a conversion, or be the only true ones."""
    variable = evidence.variable
    in_brackets = re.findall(r"[(\[]((?:[kMGTP]?g|t)\b[^)\]]*)[)\]]", description)
    of_file = evidence.store.text("units") if len(evidence.file.fields) == 1 else ""
    for other in (variable.text("unit"), of_file, *in_brackets):
        if other and units_contradict(variable.units, other) and units_contradict(other, variable.units):
            evidence.doubt(
                "description",
                f"Its attributes also give the units {other!r}, but {variable.units!r} is used. "
                f"Set {evidence.key('units')}.",
            )


def _doubt_units_in_words(evidence: Evidence, found: FieldUnits, step: Step, passages: list[Passage]) -> None:
    """The first passage that gives units decides. A file's words count if all its fields have the same units."""
    if any(doubt.topic in ("description", MAY_BE_ONE_DAY) for doubt in evidence.doubts):
        return
    for place, text in passages:
        if place.startswith("The file") and any(other.units != found.units.text for other in evidence.file.fields):
            return
        if said := list(units_in(text)):
            if all(disagree(units, found.units, step) for units in said):
                evidence.doubt(
                    "description",
                    f"{place} says {said[0].text!r}, but it is taken as {found.units.text}. "
                    f"Set {evidence.key('units')}.",
                )
            return
