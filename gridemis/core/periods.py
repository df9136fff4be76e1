"""Months, days, runs of them, and their true lengths."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import field
from functools import cache
from typing import NamedTuple

from gridemis.core.errors import InputError, listing
from gridemis.core.frozen import frozen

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

    start, end = (cftime.datetime(*end, 1, calendar=calendar) for end in (month, month.plus(1)))
    return int((end - start).days)


class Span(NamedTuple):
    """A month, or one day of it: the stretch of time by which outputs are made and accounted for."""

    month: Month
    day: int | None = None

    def __str__(self) -> str:
        return f"{self.month}-{self.day:02d}" if self.day else str(self.month)

    @classmethod
    def parse(cls, text: str) -> "Span":
        """Read what `str` wrote.

        >>> Span.parse("2016-02-29").next(), Span.parse("2016-02").next()
        (Span(month=Month(year=2016, month=3), day=1), Span(month=Month(year=2016, month=3), day=None))
        """
        year, month, *day = map(int, text.split("-"))
        return cls(Month(year, month), *day)

    def days(self, calendar: str = "standard") -> int:
        return 1 if self.day else self.month.days(calendar)

    def next(self) -> "Span":
        if self.day and self.day < self.month.days():
            return Span(self.month, self.day + 1)
        return Span(self.month.plus(1), 1 if self.day else None)


@frozen
class Period:
    """A run of months. An end that is None is open. The days are set only where a month is cut."""

    first: Month | None = None
    last: Month | None = None
    first_day: int | None = None
    last_day: int | None = None
    ends_on_a_stamp: bool = field(default=False, compare=False, repr=False)  # a date object, on a month's first day

    @classmethod
    def parse(cls, text: str) -> "Period":
        """Read a period of whole months: 2015, 2015-07, 2015-01/2016-06, 2020-01/ or /2016.

        >>> str(Period.parse("2015/2016-06")), str(Period.parse("2020-01/"))
        ('2015-01/2016-06', '2020-01/')
        """
        period = cls.parse_days(text)
        if period.cuts_a_month:
            raise InputError(_NOT_A_PERIOD.format(text, " of whole months"))
        return period

    @classmethod
    def parse_days(cls, text: str) -> "Period":
        """Read a period whose ends may also be days.

        >>> str(Period.parse_days("2018-07-01/2018-07-10")), str(Period.parse_days("2018-07-01/2018-07-31"))
        ('2018-07-01/2018-07-10', '2018-07')
        """
        ends = [end.strip() for end in text.split("/")]
        if len(ends) > 2 or not any(ends):
            raise InputError(_NOT_A_PERIOD.format(text, ""))
        first, first_day = _end(ends[0], text, opening=True)
        last, last_day = _end(ends[-1], text, opening=False)
        if first and last and (first, first_day or 1) > (last, last_day or 31):
            raise InputError(f"The period {text} ends before it starts. Put the earlier date first.")
        return cls(first, last, first_day, last_day)

    def on_monthly_data(self) -> "Period":
        """There a month's time stamp selects the whole month, as it does in xarray."""
        return Period(self.first, self.last, self.first_day) if self.ends_on_a_stamp else self

    @property
    def cuts_a_month(self) -> bool:
        return bool(self.first_day or self.last_day)

    def __str__(self) -> str:
        first = last = ""
        if self.first:
            first = str(Span(self.first, (self.first_day or 1) if self.cuts_a_month else None))
        if self.last:
            last = str(Span(self.last, (self.last_day or self.last.days()) if self.cuts_a_month else None))
        return first if first and first == last else f"{first}/{last}"

    def __contains__(self, month: Month) -> bool:
        """Whether the period has any of the month."""
        return (self.first or month) <= month <= (self.last or month)

    def days_in(self, month: Month, calendar: str = "standard") -> range:
        """The period's days in one of its months."""
        first = self.first_day if month == self.first else None
        last = self.last_day if month == self.last else None
        return range(first or 1, (last or month.days(calendar)) + 1)

    def holds(self, span: Span) -> bool:
        """Whether the period has all of a day or a month."""
        if span.month not in self:
            return False
        if not self.cuts_a_month:
            return True
        days = self.days_in(span.month)
        return span.day in days if span.day else len(days) == span.month.days()


_NOT_A_PERIOD = "{!r} is not a period{}. Write it like 2015, 2015-07, 2015-01/2016-06 or 2020-01/."


def _end(end: str, text: str, opening: bool) -> tuple[Month | None, int | None]:
    """One end's month, and its day if that cuts the month."""
    if not end:
        return None, None
    match = re.fullmatch(r"(\d{4})(?:-(\d{1,2})(?:-(\d{1,2}))?)?", end)
    if not match or int(match[1]) < 1 or not 1 <= int(match[2] or 1) <= 12:
        raise InputError(_NOT_A_PERIOD.format(text, ""))
    month = Month(int(match[1]), int(match[2] or (1 if opening else 12)))
    if match[3] is None:
        return month, None
    day = int(match[3])
    if not 1 <= day <= month.days():
        raise InputError(f"The period {text} names a day that {month} does not have. Correct it.")
    return month, None if day == (1 if opening else month.days()) else day


def days_in_year(year: int, calendar: str = "standard") -> int:
    return sum(Month(year, number).days(calendar) for number in range(1, 13))


def months_between(first: Month, last: Month) -> list[Month]:
    """Every month from the first to the last, both included."""
    count = (last.year - first.year) * 12 + last.month - first.month + 1
    return [first.plus(step) for step in range(count)]


def gaps(months: Iterable[Month]) -> list[Month]:
    """The months that a series skips."""
    return [span.month for span in missing_between(map(Span, months))]


def describe(months: Iterable[Month]) -> str:
    """Months as runs, for a message."""
    return describe_spans(map(Span, months))


def _runs(spans: Iterable[Span]) -> list[tuple[Span, Span]]:
    """The first and last of each unbroken run."""
    runs: list[tuple[Span, Span]] = []
    for span in sorted(set(spans), key=str):
        if runs and runs[-1][1].next() == span:
            runs[-1] = runs[-1][0], span
        else:
            runs.append((span, span))
    return runs


def missing_between(spans: Iterable[Span]) -> list[Span]:
    """The days or months that a series skips."""
    missing = []
    for (_, end), (start, _) in itertools.pairwise(_runs(spans)):
        span = end.next()
        while str(span) < str(start):
            missing.append(span)
            span = span.next()
    return missing


def describe_spans(spans: Iterable[Span]) -> str:
    """Days or months as runs, for a message.

    >>> describe_spans(map(Span.parse, ["2015-01-31", "2015-02-01", "2015-07-04"]))
    '2015-01-31/2015-02-01, 2015-07-04'
    """
    return listing(first if first == last else f"{first}/{last}" for first, last in _runs(spans))
