"""Words beside a reference total that give it a narrower scope than its own cells do."""

import calendar
import re

from gridemis.analysis.references import GLOBAL, Burning, Reference
from gridemis.core.categories import known_category
from gridemis.fields.meaning.wording import Passage, first_saying
from gridemis.grids.regions import BASIS_REGIONS

_WORDS_OF_A_LABEL = 7  # with its heading; a longer cell tells of the study, and may name any place or season
_COLUMN_OF_PLACES = r"^(countr(y|ies)|nation|state|province|continent|area|domain|location|place|zone|subregion) \S.*"
_PLACES = (
    r"\b((north|south|east|west|central|boreal|equatorial)\w* )?(africa|america|asia|europe|australia|amazon|siberia"
    r"|indonesia|brazil|canada|alaska|russia|china|india|arctic|tropics|hemisphere|california|conus)\w*"
    rf"|\b(?-i:{'|'.join(BASIS_REGIONS)})\b"
)
_THE_WORLD = r"\b(glob(e|al)|world\w*|of which|includ\w+|mostly|dominated)\b"
_A_MONTH = "|".join(name for name in (*calendar.month_name, *calendar.month_abbr) if name)
_PART_OF_A_YEAR = (
    rf"\b({_A_MONTH}) ?(-|–|to|through) ?({_A_MONTH})\b|\b({_A_MONTH}) only|\b(?-i:DJF|MAM|JJAS?|SON|ASO)\b"
    r"|\b(fire|dry|burning) season\b"
)
_A_WHOLE_YEAR = r"\bjan\w* ?(-|–|to|through) ?dec"
_A_DIFFERENCE = r"\b(anomaly|increment|excess|difference|posterior minus prior)\b"


def doubts_of_scope(remarks: list[Passage], reference: Reference) -> list[str]:
    doubts = []
    cells = [remark for remark in remarks if remark.place.startswith("its column")]
    cells = [cell for cell in cells if len(cell.text.split()) <= _WORDS_OF_A_LABEL]
    titles = [remark for remark in remarks if remark.place == "the title"]
    if reference.region.lower() == GLOBAL and not reference.stands_for:
        saying = first_saying(cells + titles, f"{_COLUMN_OF_PLACES}|{_PLACES}", unless=_THE_WORLD)
        if saying and not re.search(_THE_WORLD, saying, re.IGNORECASE):
            doubts.append(f"{saying}, but the total is taken as global. Give its place in the column region.")
    if reference.burning == Burning() and (saying := _category_in(cells)):
        doubts.append(f"{saying}, but the total is taken as that of all fires. Give it in the column categories.")
    is_of_a_year = len(reference.months) % 12 == 0 and not first_saying(cells, _A_WHOLE_YEAR)
    if is_of_a_year and (saying := first_saying(cells, _PART_OF_A_YEAR, unless=r"peak\w*|annual|of which")):
        doubts.append(f"{saying}, but the total is taken as a whole year's. Give its months in the column period.")
    if saying := first_saying(cells, _A_DIFFERENCE):
        doubts.append(f"{saying}, but it is taken as the total itself. Give the whole amount.")
    return doubts


def _category_in(cells: list[Passage]) -> str | None:
    """A cell that is a category's name, perhaps with "fires" or "only". Its text begins with its heading."""
    for place, text in cells:
        heading = place.removeprefix("its column ")
        words = re.sub(r"(?i)\b(fires?|only)\b", "", text[len(heading) :]).strip()
        if known_category(words):
            return f"{place} says {words!r}"
    return None
