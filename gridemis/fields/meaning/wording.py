"""Every place in which a file describes a field in words, so that each doubt is sought in all of them."""

import re
from typing import NamedTuple

from gridemis.core.species import known_species
from gridemis.fields.files.container import Variable
from gridemis.fields.meaning.evidence import Evidence

_OWN_REMARKS = ("comment", "comments", "note", "notes")
# Any other attribute of a variable is a remark on it. These have their own meaning, or tell of its sources.
_NO_REMARK = re.compile(
    r"_.*|(long|standard|short)_?name|description|units?|coordinates|bounds|axis|grid_mapping|cell_\w+|flag_\w+"
    r"|ancillary_variables|(grib|cdi|cdo)_\w+|.*(orig|old|former|prev|source|history|refer|cita|method|contact|file).*"
)
_FILES_REMARKS = ("summary", "description", "comment")
_WORDS_OF_A_LABEL = 5  # a longer remark on a whole file mostly tells of its method and its sources
# The rest of a sentence that tells how a field was made, or what it is not.
_ASIDE = re.compile(
    r"\b((derived|converted|computed|calculated|estimated|made|summed|aggregated) (from|by|with|using)|based on"
    r"|original(ly)?|not|instead of|rather than)\b.*?(?=[.;]\s|\n|$)",
    re.IGNORECASE,
)


class Passage(NamedTuple):
    place: str  # to begin a sentence with, such as "Its comment"
    text: str


def names_of(variable: Variable) -> list[Passage]:
    """What says outright what the field is."""
    return [
        Passage("Its description", variable.text("long_name")),
        Passage("Its description", variable.text("description")),
        Passage("Its name", variable.short_name.replace("_", " ")),
        Passage("Its standard_name", variable.text("standard_name").replace("_", " ")),
    ]


def remarks_on(variable: Variable) -> list[Passage]:
    texts = [name for name, value in variable.attrs.items() if isinstance(value, str | bytes)]
    names = dict.fromkeys([*_OWN_REMARKS, *(name for name in texts if not _NO_REMARK.fullmatch(name))])
    return [Passage(f"Its {name}", without_asides(variable.text(name))) for name in names]


def name_of_file(file_name: str) -> Passage:
    return Passage("The file's name", re.sub(r"[\W_]+", " ", file_name))


def remarks_of_file(evidence: Evidence) -> list[Passage]:
    """Those of a known inventory are passed over, since its layout says more exactly what each field is."""
    if evidence.facts.is_an_inventory:
        return []
    store = evidence.store
    labels = [name for name in _FILES_REMARKS if len(store.text(name).split()) <= _WORDS_OF_A_LABEL]
    remarks = [Passage(f"The file's {name}", without_asides(store.text(name))) for name in ("title", *labels)]
    return [*remarks, name_of_file(store.file_name)]


def long_remarks_of_file(evidence: Evidence) -> list[Passage]:
    """Whatever their length. They tell of much else, so only words about the field's own species count in them."""
    names = () if evidence.facts.is_an_inventory else dict.fromkeys((*_FILES_REMARKS, *_OWN_REMARKS, "units"))
    return [Passage(f"The file's {name}", without_asides(evidence.store.text(name))) for name in names]


def without_asides(text: str) -> str:
    return _ASIDE.sub("", text)


def species_in_text(text: str) -> list[str]:
    found, words = [], re.findall(r"[^\W_]+(?:\.\d)?", text)[:100]
    while words:
        phrases = [" ".join(words[:count]) for count in (3, 2, 1)]
        phrase = next(filter(known_species, phrases), words[0])
        # Short formulas count only in capitals: "no" is a word, and "NO" a gas.
        if (named := known_species(phrase)) and (len(phrase) > 3 or not phrase.islower()):
            found.append(named.name)
        del words[: len(phrase.split())]
    return found


def passages_of(evidence: Evidence) -> list[Passage]:
    """The field's own words come first."""
    own_remarks = [] if evidence.facts.is_an_inventory else remarks_on(evidence.variable)
    return names_of(evidence.variable) + own_remarks + remarks_of_file(evidence)


def first_saying(passages: list[Passage], pattern: str, unless: str = "") -> str | None:
    """Where the pattern is found first. A passage that says `unless` overrules those after it.

    >>> first_saying([Passage("Its comment", "in kg per day")], "per day")
    "Its comment says 'per day'"
    """
    for place, text in passages:
        if words := re.search(pattern, text, re.IGNORECASE):
            rest = text.replace(words[0], " ")
            return None if unless and re.search(unless, rest, re.IGNORECASE) else f"{place} says {words[0]!r}"
        if unless and re.search(unless, text, re.IGNORECASE):
            return None
    return None
