"""Words by which an amount holds other sources beside fires."""

from gridemis.core.categories import known_category
from gridemis.fields.meaning.evidence import Evidence
from gridemis.fields.meaning.wording import Passage, first_saying, passages_of

_SECTOR = r"(anthrop\w*|fossil|biogenic)"
_WITH_OTHERS = rf"all[ -](sources?|sectors?)|(\bincl\w*\.?|\bplus|\band|\+) ?{_SECTOR}|{_SECTOR} ?(\+|and\b|plus\b)"
_LEFT_OUT = r"\b(excl\w*|without|only|less|minus)\b"
_OF_FIRES = r"fire|burn|\bbb\b|dry matter"


def other_sources_in(passages: list[Passage]) -> str | None:
    """Where they stand, as the start of a sentence.

    >>> other_sources_in([Passage("Its title", "CO (anthropogenic + fires)")])
    "Its title says 'anthropogenic +'"
    """
    return first_saying(passages, _WITH_OTHERS, unless=_LEFT_OUT)


def doubt_other_sources(evidence: Evidence) -> None:
    """A file may hold several sectors, so its words do not count against a field that is itself named for fires."""
    passages = passages_of(evidence)
    own = [passage for passage in passages if passage.place.startswith("Its")]
    is_of_fires = known_category(evidence.variable.short_name) or first_saying(own, _OF_FIRES)
    if saying := other_sources_in(own if is_of_fires else passages):
        evidence.doubt(
            "sectors",
            f"{saying}, but all of it is taken to come from fires. Give the fires' share of it, or set "
            f"{evidence.key('units')} to confirm it.",
        )
