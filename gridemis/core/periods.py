"""Months, runs of months, and their true lengths."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from gridemis.core.errors import InputError, listing

SECONDS_PER_DAY = 86400


class Month(NamedTuple):
    year: int
    month: int

    def __str__(self) -> str:
        return f"{self.year:04d}-{self.month:02d}"

    @classmethod
    def parse(cls, text: str) -> "Month":
        period = Period.parse(text)
        if period.first is None or period.first != period.last:
            raise InputError(f"{text!r} is not a month. Write it like 2015-07.")
        return period.first

    def plus(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Month(year, index + 1)

    def days(self, calendar: str = "standard") -> int:
        """The month's length in a CF calendar.

        >>> Month(2016, 2).days(), Month(2016, 2).days("noleap"), Month(2016, 2).days("360_day")
        (29, 28, 30)
        """
        return _days(self, calendar)


@cache
def _days(month: Month, calendar: str) -> int:
    import cftime

    start, end = (cftime.datetime(*each, 1, calendar=calendar) for each in (month, month.plus(1)))
    return int((end - start).days)


@dataclass(frozen=True)
class Period:
    """A run of whole months. An end that is None is open."""

    first: Month | None = None
    last: Month | None = None

    @classmethod
    def parse(cls, text: str) -> "Period":
        """Read 2015, 2015-07, 2015-01/2016-06, 2020-01/ or /2016.

        >>> str(Period.parse("2015/2016-06")), str(Period.parse("2020-01/"))
        ('2015-01/2016-06', '2020-01/')
        """
        ends = [end.strip() for end in text.split("/")]
        if len(ends) > 2 or not any(ends):
            raise InputError(_NOT_A_PERIOD.format(text))
        first, last = _end(ends[0], text, opening=True), _end(ends[-1], text, opening=False)
        if first and last and first > last:
            raise InputError(f"The period {text} ends before it starts. Put the earlier month first.")
        return cls(first, last)

    def __str__(self) -> str:
        if self.first and self.first == self.last:
            return str(self.first)
        return f"{self.first or ''}/{self.last or ''}"

    def __contains__(self, month: Month) -> bool:
        return (self.first or month) <= month <= (self.last or month)


_NOT_A_PERIOD = "{!r} is not a period of whole months. Write it like 2015, 2015-07, 2015-01/2016-06 or 2020-01/."


def _end(end: str, text: str, opening: bool) -> Month | None:
    if not end:
        return None
    match = re.fullmatch(r"(\d{4})(?:-(\d{1,2})(?:-(\d\d))?)?", end)
    if not match or int(match[1]) < 1 or not 1 <= int(match[2] or 1) <= 12:
        raise InputError(_NOT_A_PERIOD.format(text))
    month = Month(int(match[1]), int(match[2] or (1 if opening else 12)))
    if match[3] and int(match[3]) != (1 if opening else month.days()):
        raise InputError(_NOT_A_PERIOD.format(text))
    return month


def months_between(first: Month, last: Month) -> list[Month]:
    """Every month from the first to the last, both included."""
    count = (last.year - first.year) * 12 + last.month - first.month + 1
    return [first.plus(step) for step in range(count)]


def gaps(months: Iterable[Month]) -> list[Month]:
    """The months that a series skips."""
    held = set(months)
    return [month for month in months_between(min(held), max(held)) if month not in held] if held else []


def describe(months: Iterable[Month]) -> str:
    """Months as runs, for a message.

    >>> describe([Month(2015, 1), Month(2015, 2), Month(2015, 7)])
    '2015-01/2015-02, 2015-07'
    """
    held = set(months)
    starts = sorted(month for month in held if month.plus(-1) not in held)
    ends = sorted(month for month in held if month.plus(1) not in held)
    return listing(map(Period, starts, ends))
