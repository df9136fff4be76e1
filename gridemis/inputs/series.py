"""The input as a series of months: which files hold each, with nothing missing and nothing twice."""

import glob
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar

from gridemis.core.categories import ALL_FIRES
from gridemis.core.errors import InputError, listing, under
from gridemis.core.periods import Month, Period, Span, describe, months_between
from gridemis.core.species import Species, species
from gridemis.fields.auxiliary import AuxiliaryField
from gridemis.fields.files.container import Store, is_zarr
from gridemis.fields.meaning.evidence import also
from gridemis.fields.meaning.reading import Reading
from gridemis.fields.meaning.times import EVERY_YEAR
from gridemis.fields.opener import FieldOpener
from gridemis.grids.latlon import LatLonGrid
from gridemis.inputs.completeness import (
    by_species,
    check_against_series,
    check_listed_days,
    check_months,
    sort_by_month,
)
from gridemis.inputs.fuel import ClassMap, Fuel
from gridemis.inputs.layouts.registry import scan_files, scan_objects
from gridemis.inputs.month import MonthReader
from gridemis.inputs.pieces import TOTAL, UNSORTED, Piece, Scan, ScanRequest
from gridemis.inputs.published import Comparison, published_totals
from gridemis.inputs.settings import InputSettings, ReadSettings
from gridemis.text.settings import RecipePath

MonthOrSpan = TypeVar("MonthOrSpan", Month, Span)
_DRY_MATTER = ("", "DM")


def input_files(settings: InputSettings) -> list[Path]:
    """The files that `input.path` names, each once."""
    found: dict[Path, Path] = {}
    for index, entry in enumerate(settings.path):
        if entry.held is not None:
            continue
        pattern = str(RecipePath(entry.written, Path(glob.escape(str(entry.folder)))).path)
        matches = [entry.path] if entry.path.exists() else sorted(map(Path, glob.glob(pattern, recursive=True)))  # noqa: PTH207
        if not matches or (entry.path.is_dir() and not is_zarr(entry.path)):
            raise InputError(
                f"No file matches {entry.path}. Give a file or a glob such as data/*.nc, relative to the recipe.",
                ("input", "path", index),
            )
        found.update({match.resolve(): match for match in matches})
    return list(found.values())


def open_series(
    settings: InputSettings,
    inventory: bool = False,
    finer: Collection[str] = (),
    scratch: Path | None = None,
    only: Collection[str] = (),
) -> "Series":
    """Scan the input's files. The arguments are those of `ScanRequest`."""
    request = ScanRequest(settings, inventory, frozenset(finer), scratch, frozenset(only))
    if any(entry.held is not None for entry in settings.path):
        scan, own = scan_objects(settings.path, request)
    else:
        paths = input_files(settings)
        scan, own = scan_files(paths, request), RecipePath(str(paths[0]), Path())
    return Series.of(scan, settings, own, inventory)


@dataclass
class Series:
    scan: Scan
    settings: ReadSettings
    classes: ClassMap | None = None
    fuel: Fuel | None = None
    maps: list[AuxiliaryField] = field(default_factory=list)  # every other field that shapes the dry matter
    pieces: dict[Month, list[Piece]] = field(default_factory=dict)
    opener: FieldOpener = field(default_factory=FieldOpener)  # for every other field of the job

    @classmethod
    def of(cls, scan: Scan, settings: ReadSettings, own: RecipePath | Store, inventory: bool = False) -> "Series":
        """`own` is the input itself, where a class map that names no file is looked for."""
        if not scan.pieces:
            raise InputError(f"{own.label if isinstance(own, Store) else own} holds no month. Fetch it again.")
        paths, months = {piece.path for piece in scan.pieces}, {piece.month for piece in scan.pieces}
        series = cls(scan, settings, opener=FieldOpener(settings, paths, months))
        series._open_maps(own)
        series.pieces = sort_by_month(scan.pieces, scan.warnings)
        if scan.unused_species and not inventory:
            scan.warnings.append(
                f"The input's own {listing(scan.unused_species, 60)} are not used. "
                "To use them, put the layer inventory first in factors."
            )
        return series

    def _open_maps(self, own: RecipePath | Store) -> None:
        settings = self.settings
        if settings.classes:
            with under("input", "classes"):
                self.classes = ClassMap.open(settings.classes, self.grid, own, self.opener)
            self.maps.append(self.classes.map)
        if settings.fuel_load_kg_per_m2 is not None:
            self.fuel = Fuel.open(settings, self.grid, self.fire_categories, self.classes, self.opener)
            self.maps += self.fuel.maps
        else:
            for key in sorted(settings.model_fields_set & {"combustion_completeness", "above_ground_fraction"}):
                raise InputError(
                    f"{key} needs fuel_load_kg_per_m2 and a burned area. Add that or remove it. For a list with a "
                    "column of fuel, add a column combustion_completeness instead.",
                    ("input", key),
                )
        if settings.basis_regions:
            with under("input", "basis_regions"):
                regions = self.opener.open(settings.basis_regions)
            self.maps.append(regions)
            self.scan.basis_regions = partial(regions.static_at, self.grid)

    def close(self) -> None:
        """Remove any temporary files. No month can be read after this."""
        if self.scan.close:
            self.scan.close()

    # What the input holds

    @property
    def grid(self) -> LatLonGrid:
        return self.scan.grid

    @property
    def species(self) -> dict[str, Species]:
        """The input's own species, each on the mass basis that the input counts it in."""
        return self.scan.species

    @cached_property
    def _held(self) -> dict[str | None, list[str]]:
        """The categories that the pieces name: of each species, and under None of the dry matter."""
        distinct = dict.fromkeys((piece.given, piece.categories) for piece in self.scan.pieces)
        held: defaultdict[str | None, dict[str, None]] = defaultdict(dict)
        for given, categories in distinct:
            held[given].update({name: None for name in categories if name != TOTAL})
        return {given: list(names) for given, names in held.items() if names}

    def _sorted(self, categories: list[str]) -> list[str]:
        """Categories as a month has them, once the class map has sorted what the input does not split."""
        unsplit = self.classes.categories if self.classes else [ALL_FIRES]
        names = [sorted_name for name in categories for sorted_name in (unsplit if name == UNSORTED else [name])]
        return list(dict.fromkeys(names))

    @property
    def given(self) -> dict[str, list[str]]:
        """The categories of each of the input's own species."""
        return {name: self._sorted(self._held.get(name, [])) for name in self.species}

    @property
    def reference(self) -> str | None:
        """In an input of nothing but species, the one that stands for its dry matter, if any can."""
        if None in self._held:
            return None
        asked = [species(self.settings.quantity).name] if self.settings.quantity else []
        return next((name for name in (*asked, "CO", "CO2") if name in self.species), None)

    @property
    def fire_categories(self) -> list[str]:
        """The categories of `MonthlyFires.fires`."""
        return self._sorted(self._held.get(self.reference, []))

    @property
    def categories(self) -> list[str]:
        """Those of the dry matter, then any others that the species have."""
        of_species = [name for names in self.given.values() for name in names]
        return list(dict.fromkeys([*self.fire_categories, *of_species]))

    @property
    def substances(self) -> dict[str, str]:
        """The categories in which `MonthlyFires.fires` is the mass of something other than dry matter."""
        if reference := self.reference:
            return dict.fromkeys(self.fire_categories, reference)
        found = {}
        for held in self._held.get(None, []):
            substance = self.scan.substances.get(held, "")
            if substance not in _DRY_MATTER:
                found.update(dict.fromkeys(self._sorted([held]), substance))
        return found

    @property
    def has_dry_matter(self) -> bool:
        """Whether the input itself holds dry matter, carbon or a burned area."""
        return None in self._held and set(self.substances.values()) <= {"C"}

    @property
    def is_climatology(self) -> bool:
        return all(month.year == EVERY_YEAR for month in self.pieces)

    def needing(self, given: Collection[str], dry_matter: bool = True) -> "Series":
        """The series of a run that uses only these species, so that a gap in another does not stop it."""
        wanted = {*given, *([self.reference] if dry_matter else [])}
        kept = {month: [piece for piece in pieces if piece.given in wanted] for month, pieces in self.pieces.items()}
        kept = {month: pieces for month, pieces in kept.items() if pieces}
        return replace(self, pieces=kept or self.pieces)

    # When it holds it

    def months(self, period: Period) -> list[Month]:
        """The months of a period. An open end stops where the input does, before any month that is unfinished."""
        first, last = self._ends(period)
        while period.last is None and last > first and last in self.pieces and self._is_unfinished(last):
            self._warn(f"{last} is not complete in the input yet, and is left for a later run.")
            last = last.plus(-1)
        months = months_between(first, last) or [first if period.first else last]
        cut = [period.first if period.first_day else None, period.last if period.last_day else None]
        self._check({month: period.days_in(month) if month in cut else None for month in months})
        return months

    def spans(self, period: Period, by_day: bool) -> list[Span]:
        """The months or the days of a period. By day, an open end is the input's first or last day."""
        if not by_day:
            return [Span(month) for month in self.months(period)]
        first, last = self._ends(period)
        start = (first, period.first_day or 1) if period.first else (first, self._days_held(first)[0])
        end = (last, period.last_day or last.days()) if period.last else self._last_day()
        if start > end:  # the end that was given lies outside the input, which the check will say
            start = end = start if period.first else end
        days = [(month, day) for month in months_between(start[0], end[0]) for day in range(1, month.days() + 1)]
        return self.checked([Span(*day) for day in days if start <= day <= end])

    def _ends(self, period: Period) -> tuple[Month, Month]:
        if self.is_climatology and not (period.first and period.last):
            source = self.scan.pieces[0].source
            raise InputError(f"{source} is a climatology. Give a period with both ends, such as 2015.", ("period",))
        return period.first or min(self.pieces), period.last or max(self.pieces)

    def _days_held(self, month: Month) -> list[int]:
        """The days for which the input has something to say."""
        pieces = self.pieces[month]
        days = {piece.day for piece in pieces if piece.day}
        days = days or {day for piece in pieces if piece.listed for day in piece.listed.days}
        return sorted(days) or list(range(1, month.days() + 1))

    def _last_day(self) -> tuple[Month, int]:
        """The last day that has arrived, for all species."""
        for month in reversed(self.pieces):
            for day in reversed(self._days_held(month)):
                if self._has_arrived(month, day):
                    return month, day
        return min(self.pieces), 1

    def _is_unfinished(self, month: Month) -> bool:
        return not self._has_arrived(month, month.days(self.pieces[month][0].calendar))

    def _has_arrived(self, month: Month, day: int) -> bool:
        """Whether each of the month's species has this day, and not as a file of fill values."""
        groups = by_species(self.pieces[month]).values()
        of_day = [[piece for piece in pieces if piece.day in (None, day)] for pieces in groups]
        return all(of_day) and not replace(self.reader(month), pieces=tuple(of_day[0])).is_all_fill()

    def checked(self, spans: list[MonthOrSpan]) -> list[MonthOrSpan]:
        """The same months or days, once it is sure that the input has all of each, and only once."""
        days = defaultdict(list)
        for month, day in map(_as_span, spans):
            days[month].append(day or 0)
        self._check({month: wanted if all(wanted) else None for month, wanted in days.items()})
        return spans

    def _check(self, wanted: dict[Month, Sequence[int] | None]) -> None:
        if missing := [month for month in wanted if not self.holds(month)]:
            sources = listing(dict.fromkeys(piece.source for piece in self.scan.pieces), 2)
            are_seasons = sum(month.plus(3) in self.pieces for month in self.pieces) >= len(self.pieces) / 2
            seasons = " If its steps are seasons, as after cdo seassum, give it by the month."
            hint = seasons if are_seasons and len(missing) > len(self.pieces) else also(self.scan.doubts)
            raise InputError(
                f"The input lacks {describe(missing)}; it has {describe(self.pieces)}, in {sources}. A model would "
                "fill a gap without a word, so fetch what is missing or narrow the period." + hint,
                ("period",),
            )
        try:
            check_months(wanted, {month: self._of(month) for month in wanted})
        except InputError as error:
            raise InputError(f"{error}{also(self.scan.doubts)}", error.key) from None
        for warning in check_against_series([self._of(month)[0].month for month in wanted], self.pieces):
            self._warn(warning)
        for month, days in wanted.items():
            for warning in check_listed_days(self._of(month), days or range(1, month.days() + 1)):
                self._warn(warning)

    def _warn(self, warning: str) -> None:
        if warning not in self.scan.warnings:
            self.scan.warnings.append(warning)

    def holds(self, span: Month | Span) -> bool:
        return bool(self._of(span))

    def _of(self, span: Month | Span) -> list[Piece]:
        month, day = _as_span(span)
        pieces = self.pieces.get(month) or self.pieces.get(Month(EVERY_YEAR, month.month), [])
        return [piece for piece in pieces if piece.real_day in (None, day)] if day else pieces

    def files(self, span: Month | Span) -> list[Path]:
        return list(dict.fromkeys(piece.path for piece in self._of(span) if piece.path))

    def readings(self, spans: Iterable[Month | Span]) -> dict[str, Reading]:
        """How each file of these months or days was understood."""
        found: dict[str, Reading] = {}
        for span in spans:
            for piece in self._of(span):
                if piece.reading and TOTAL not in piece.categories:
                    found.setdefault(piece.source, piece.reading)
        return found

    def beside_published(self, read_kg: Mapping[Month, Mapping[str, float]]) -> Comparison:
        """Whole years of `MonthlyFires.read_kg` beside the publisher's totals, where there are any."""
        totals = published_totals(self.scan, self.settings)
        return totals.compare(read_kg) if totals else Comparison()

    def reader(self, month: Month) -> MonthReader:
        reader = MonthReader
        if self.scan.has_points:
            from gridemis.inputs.lists.month import ListMonthReader

            reader = ListMonthReader
        return reader(
            month=month,
            grid=self.grid,
            pieces=tuple(self._of(month)),
            settings=self.settings,
            classes=self.classes,
            fuel=self.fuel,
            basis_regions=self.scan.basis_regions,
            reference=self.species[self.reference] if self.reference else None,
            has_published_totals=published_totals(self.scan, self.settings) is not None,
        )


def _as_span(span: Month | Span) -> Span:
    return Span(span) if isinstance(span, Month) else span
