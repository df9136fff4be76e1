"""Cells in a list's unread columns which say that their row is no fire, is not to be counted, or has other amounts."""

import re
from collections.abc import Iterable, Sequence

from gridemis.inputs.lists.headings import Column

ROWS_SEARCHED = 5000

_NO_FIRE = re.compile(
    r"(gas )?flar(e|ing)|(active )?volcan(o|ic)|industr(y|ial)( \w+)?|(other )?static( land)? source|offshore"
    r"|false (alarm|positive|detection)|no(t a|n)? ?fire|duplicated?|cancell?ed|postponed|planned|not burn(ed|t)"
    r"|rejected|invalid|deleted|excluded?|superseded|(sub ?|grand )?total"
)
_DROP_IF_TRUE = re.compile(r"(is)?(dup(licated?)?|false(alarm|positive)|(gas)?flare|excluded?|rejected|deleted)(flag)?")
_DROP_IF_FALSE = re.compile(r"(is)?(valid|keep|included?|use|accepted|confirmed|fire|burned)(flag)?")
_NOT_DRY = re.compile(r"(?i)(wet|fresh|green)( (weight|mass|basis|biomass)\b.*| ?\(.*moisture.*)")
_TRUE, _FALSE = ("true", "yes", "y", "1", "1.0"), ("false", "no", "n", "0", "0.0")
_NO_VEGETATION = ("1", "2", "3")  # FIRMS's types: a volcano, another static source, offshore


def doubts_of_rows(unread: Sequence[Column], rows: Iterable[Sequence[object]]) -> list[str]:
    """A warning for each column that marks some of these rows."""
    if not unread:
        return []
    sample, doubts = list(rows), []
    is_of_firms = any(column.heading.key == "frp" for column in unread)
    for column in unread:
        texts = {str(row[column.position]) for row in sample if len(row) > column.position}
        marks = sorted(text for text in texts if _is_a_mark(column.heading.key, text, is_of_firms))
        if marks and len(marks) < len(texts):
            doubts.append(
                f"the column {column.heading.text} says {marks[0]!r} in some rows, but it is not read, so they all "
                "count as fires. Remove those rows, or list the column under input.ignore."
            )
        elif doubt := _doubt_of_amounts(column, texts):
            doubts.append(f"the column {column.heading.text} {doubt}, or list it under input.ignore.")
    return doubts


def _doubt_of_amounts(column: Column, texts: set[str]) -> str | None:
    filled = sorted(text.strip() for text in texts if text.strip())
    if wet := next((text for text in filled if _NOT_DRY.fullmatch(text)), None):
        return f"says {wet!r}, but all masses are taken as dry. Convert them"
    is_for_text = column.heading.key in ("note", "notes", "comment", "comments", "remark", "remarks", "source")
    if is_for_text and filled and all(re.fullmatch(r"\d{3}(\.\d+)?", text) for text in filled):
        return f"holds only groups of digits such as {filled[0]}, as if commas had split the amounts. Take those out"
    return None


def _is_a_mark(heading: str, cell: str, is_of_firms: bool) -> bool:
    words = re.sub(r"[\s_-]+", " ", cell.lower()).strip()
    if words in _TRUE and _DROP_IF_TRUE.fullmatch(heading):
        return True
    if words in _FALSE and _DROP_IF_FALSE.fullmatch(heading):
        return True
    if is_of_firms and heading == "type" and words in _NO_VEGETATION:
        return True
    return bool(_NO_FIRE.fullmatch(words))
