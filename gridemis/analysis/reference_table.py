"""Reading a table of reference totals, from a file or a DataFrame."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gridemis.analysis.place_names import place_of
from gridemis.analysis.reference_remarks import doubts_of_heading, doubts_of_remarks
from gridemis.analysis.reference_scope import doubts_of_scope
from gridemis.analysis.references import GLOBAL, ONE_SD, Approach, Burning, Reference
from gridemis.core.categories import category
from gridemis.core.errors import InputError
from gridemis.core.frozen import frozen
from gridemis.core.names import by_spelling, name_key
from gridemis.core.periods import Month, Period, Span, months_between
from gridemis.core.species import species, split_basis
from gridemis.core.units import MASS_BASES, Units, parse_units
from gridemis.fields.meaning.wording import Passage, without_asides
from gridemis.grids.regions import Region
from gridemis.text.numbers import is_blank, parse_measure
from gridemis.text.rows import Row
from gridemis.text.sheets import Sheet, read_sheet, without_units

Cells = Mapping[str, str]  # a row's filled cells, by the role of their column

_ROLES = by_spelling(
    {
        "species": "species,compound,gas",
        "value": "value,total,mean,emission,emissions,posterior,tg",
        "sd": "sd,std,uncertainty,error,sigma",
        "low": "low,min,lower",
        "high": "high,max,upper",
        "confidence": "confidence",
        "units": "units,unit",
        "basis": "basis,mass_basis,expressed_as,counted_as",
        "period": "period,year,month,time",
        "typical_before": "typical_before",
        "region": "region",
        "stands_for": "stands_for",
        "categories": "categories,category",
        "approach": "approach",
        "kind": "kind,type,method",
        "source": "source,reference,label,name",
        "note": "note,notes,comment,comments,remark,remarks,doi,url",
    }
)
_NUMBERS = ("value", "sd", "low", "high")
_SCOPE = ("species", "period", "region", "categories")
_TOTAL_WORDS = ("total", "totals", "sum", "grand total")
_TOTAL_ROUNDING = 0.02  # by which a total row may miss the sum of its rounded parts
_KG_PER_TG = 1e9
_LONE_DATE = re.compile(r"(\d{4}-\d\d)-(\d\d)(?: 00:00:00)?")


class _Range(NamedTuple):
    value: float
    low: float | None
    high: float | None
    confidence: float


class _When(NamedTuple):
    months: tuple[Month, ...] = ()
    days: tuple[Span, ...] = ()


def read_references(
    source: object, regions: Mapping[str, Region], warn: Callable[[str], None], for_days: bool = False
) -> list[Reference]:
    """`for_days` says that they are to be set beside outputs by the day."""
    sheet = read_sheet(source, lambda heading: bool(_role(heading)))
    for text in sheet.warnings:
        warn(text)
    table = _Table.of(sheet, regions)
    if for_days and table.lone_dates and not table.dates_are_days:
        date = table.lone_dates[0]
        warn(f"{table.name}: the period {date} is taken as its whole month. For that day alone, write {date}/{date}.")
    references: list[Reference] = []
    plain_rows: list[tuple[Cells, Reference]] = []
    for row in sheet.rows:
        if all(map(is_blank, row.cells)):
            continue
        cells = table.cells_of(row.cells)
        with sheet.at(row):
            if not _is_total_row(cells, regions):
                references.append(table.reference(cells))
                plain_rows.append((cells, references[-1]))
                remarks, reference = _remarks_on(sheet, row), references[-1]
                doubts = doubts_of_remarks(remarks, reference, cells["units"]) + doubts_of_scope(remarks, reference)
                doubts += doubts_of_heading(table.heading_units.get("value", ""), cells["units"])
                for doubt in doubts:
                    warn(f"{sheet.name}:{row.line}: {doubt}")
            elif total := table.total_of(cells, plain_rows, f"{sheet.name}:{row.line}", warn):
                references.append(total)
    return references


def _role(heading: str) -> str:
    return _ROLES.get(name_key(without_units(heading)[0]), "")


def _basis_in(cell: str, species_name: str) -> str:
    """Blank for a cell that names no mass basis, such as "satellite"."""
    words = re.sub(r"(?i)^(as |mass of )+", "", cell)
    return split_basis(f"{species_name} as {words}")[1]


def _remarks_on(sheet: Sheet, row: Row) -> list[Passage]:
    """The words in a row and around its table, which are not read."""
    remarks = [
        Passage(f"its column {heading}", without_asides(f"{heading.replace('_', ' ')} {cell}"))
        for heading, cell in zip(sheet.header.cells, row.cells, strict=True)
        if cell and _role(heading) in ("", "note", "kind", "basis")
    ]
    remarks.append(Passage("the title", without_asides(sheet.preamble)))
    remarks.append(Passage("a footnote", without_asides(sheet.footnotes)))
    return remarks


def _is_total_word(text: str) -> bool:
    return text.strip(" :").lower() in _TOTAL_WORDS


def _is_total_row(cells: Cells, regions: Mapping[str, Region]) -> bool:
    if "species" not in cells and _is_total_word(cells["source"]):
        return True
    if any(name_key(name) == name_key(cells.get("region", "")) for name in regions):
        return False
    return any(_is_total_word(cells.get(role, "")) for role in _SCOPE)


@frozen
class _Table:
    """What a table's header and its cells as a whole say about how to read a row."""

    name: str
    roles: Sequence[str]
    heading_units: Mapping[str, str]  # by role
    decimal_mark: str
    lone_dates: Sequence[str]  # the periods that are one date
    regions: Mapping[str, Region]

    @property
    def dates_are_days(self) -> bool:
        """Otherwise the first of a month, as workbooks store it, stands for the month."""
        return any(not date.endswith("-01") for date in self.lone_dates)

    @classmethod
    def of(cls, sheet: Sheet, regions: Mapping[str, Region]) -> "_Table":
        roles = [_role(heading) for heading in sheet.header.cells]
        with sheet.at(sheet.header):
            _check_columns(sheet, roles)
        headings = dict(zip(roles, sheet.header.cells, strict=True))
        units = {role: without_units(headings[role])[1] for role in _NUMBERS if role in headings}
        if name_key(headings.get("value", "")) == "tg":
            units["value"] = "Tg"
        periods = [row.cells[roles.index("period")] for row in sheet.rows] if "period" in roles else []
        dates = filter(None, map(_LONE_DATE.fullmatch, periods))
        return cls(
            name=Path(sheet.name).name,
            roles=roles,
            heading_units=units,
            decimal_mark=sheet.decimal_mark([column for column, role in enumerate(roles) if role in _NUMBERS]),
            lone_dates=[f"{date[1]}-{date[2]}" for date in dates],
            regions=regions,
        )

    def cells_of(self, row: Sequence[str]) -> Cells:
        filled = [(role, cell) for role, cell in zip(self.roles, row, strict=True) if cell]
        usual_units = self.heading_units.get("value", self.heading_units.get("low", ""))
        note = " ".join(cell for role, cell in reversed(filled) if role == "note")
        return {"source": self.name, "units": usual_units} | dict(filled) | {"note": note}

    def reference(self, cells: Cells) -> Reference:
        figures = self._range(cells)
        when = self._when(cells.get("period", ""))
        name, basis = split_basis(cells["species"])
        units = _units_of(cells["units"], name)
        region = cells.get("region", GLOBAL)
        year = cells.get("typical_before", "")
        is_inventory = re.fullmatch(r"inventory|bottom.?up", cells.get("approach", ""), re.IGNORECASE)
        in_own_units = Reference(
            species=name,
            basis=basis or units.substance or _basis_in(cells.get("basis", ""), name),
            value=figures.value,
            low=figures.low,
            high=figures.high,
            confidence=figures.confidence,
            months=when.months,
            days=when.days,
            per_year=_is_per_year(units, cells["units"], when),
            typical_before=int(year) if year.isdecimal() else None,
            region=region,
            place=place_of(region, self.regions),
            stands_for=cells.get("stands_for", ""),
            burning=_burning(cells.get("categories", "")),
            approach=Approach.INVENTORY if is_inventory else Approach.TOP_DOWN,
            kind=cells.get("kind", ""),
            source=cells["source"],
            note=cells["note"],
        )
        months = len(when.months) if units.power("month") else 1
        return in_own_units.times(months * units.factor / _KG_PER_TG)

    def total_of(
        self, cells: Cells, rows_above: Sequence[tuple[Cells, Reference]], where: str, warn: Callable[[str], None]
    ) -> Reference | None:
        """A row called Total stands for the rows above it that have the same scope in its other cells."""
        matching = _rows_in_scope(cells, rows_above)
        parts = tuple(part for _, part in matching)
        if len({(part.species, part.basis, part.per_year) for part in parts}) > 1:
            return None  # a sum of different species is no total to compare with
        is_of_regions = _is_total_word(cells.get("region", ""))
        if not parts and not is_of_regions:
            raise InputError("This total has no rows above it to add up. Give it a scope of its own, or remove it.")
        # What the row leaves blank is as in the first of its parts.
        first = {role: cell for role, cell in matching[0][0].items() if role in (*_SCOPE, "units")} if parts else {}
        own = {role: cell for role, cell in cells.items() if cell and not _is_total_word(cell)}
        total = self.reference({"units": "", "note": ""} | first | own | ({"region": GLOBAL} if is_of_regions else {}))
        of_parts = sum(part.value for part in parts)
        if parts and abs(total.value - of_parts) <= _TOTAL_ROUNDING * total.value:
            return _as_sum_of(total, parts)
        if is_of_regions and total.value >= of_parts:
            if parts:
                warn(f"{where}: this total is more than the rows above it, so it is taken as global.")
            return total
        warn(f"{where}: this total is not the sum of the rows above it ({of_parts:.4g} Tg), so it is left out.")
        return None

    def _range(self, cells: Cells) -> _Range:
        given = {role: found for role in _NUMBERS if (found := parse_measure(cells.get(role, ""), self.decimal_mark))}
        if "species" not in cells or not ("value" in given or {"low", "high"} <= given.keys()):
            raise InputError("This row has no species or no value. Fill it in, or remove the row.")
        self._check_heading_units(list(given), cells["units"])
        written = given.get("value")
        low, high, sd = (written.low, written.high, written.sd) if written else (None, None, None)
        if "low" in given:
            low = given["low"].value
        if "high" in given:
            high = given["high"].value
        value = written.value if written else (given["low"].value + given["high"].value) / 2
        if "sd" in given:
            sd = given["sd"].value * (value / 100 if self.heading_units["sd"] == "%" else 1)
        confidence = 0.95
        if sd is not None and low is None:
            low, high, confidence = max(value - sd, 0), value + sd, ONE_SD
        is_one_ended = (low is None) != (high is None)
        is_outside = low is not None and high is not None and not low <= value <= high
        if value < 0 or is_one_ended or is_outside:
            raise InputError("The value is negative, or is not between a low and a high. Correct it.")
        return _Range(value, low, high, _confidence(cells.get("confidence", "")) or confidence)

    def _check_heading_units(self, roles: Sequence[str], units: str) -> None:
        for role in roles:
            own = self.heading_units[role]
            if role != "value" and own and (role, own) != ("sd", "%") and name_key(own) != name_key(units):
                raise InputError(f"The column {role} is in {own}. Give it in the units of the value.")

    def _when(self, text: str) -> _When:
        if not text:
            return _When()
        if date := _LONE_DATE.fullmatch(text):
            text = f"{date[1]}-{date[2]}" if self.dates_are_days else date[1]
        period = Period.parse_days(re.sub(r"^(\d{4})\s*[-–]\s*(\d{4})$", r"\1/\2", text))
        if not (period.first and period.last):
            raise InputError(f"The period {text} has an open end. Give both.")
        months = tuple(months_between(period.first, period.last))
        if not period.cuts_a_month:
            return _When(months)
        return _When(months, tuple(Span(month, day) for month in months for day in period.days_in(month)))


def _rows_in_scope(total: Cells, rows: Sequence[tuple[Cells, Reference]]) -> list[tuple[Cells, Reference]]:
    """Those that agree with each cell of a total's scope that says something else than Total."""
    stated = {role: total[role] for role in _SCOPE if role in total and not _is_total_word(total[role])}
    return [(cells, reference) for cells, reference in rows if stated.items() <= cells.items()]


def _check_columns(sheet: Sheet, roles: Sequence[str]) -> None:
    # A column that is passed over might hold the scope, and the totals would then be compared wrongly.
    has_scope = set(_SCOPE) <= set(roles)
    for column, (heading, role) in enumerate(zip(sheet.header.cells, roles, strict=True)):
        is_unknown = heading and not role and not has_scope and any(row.cells[column] for row in sheet.rows)
        is_repeated = role not in ("", "note") and roles.index(role) < column
        if is_unknown or is_repeated:
            known = ", ".join(dict.fromkeys(_ROLES.values()))
            raise InputError(f"The column {heading!r} is unknown or repeated. Use: {known}.")
    if "species" not in roles or not ("value" in roles or {"low", "high"} <= set(roles)):
        raise InputError("A table of totals needs the columns species, value (or low and high) and units.")


def _as_sum_of(total: Reference, parts: tuple[Reference, ...]) -> Reference:
    """With a scope that describes its parts together."""
    regions = list(dict.fromkeys(part.region for part in parts))
    burnings = list(dict.fromkeys(part.burning for part in parts))
    return replace(
        total,
        parts=parts,
        region=regions[0] if len(regions) == 1 else f"total of {len(regions)} regions",
        months=tuple(sorted({month for part in parts for month in part.months})),
        days=tuple(sorted({day for part in parts for day in part.days})),
        burning=burnings[0] if len(burnings) == 1 else Burning(tuple(map(str, burnings))),
    )


def _confidence(text: str) -> float | None:
    """From 90, 90% or 0.9. A word such as "high" says nothing of the interval."""
    number = re.fullmatch(r"(\d*[.,]?\d+)\s*%?", text)
    if not number:
        return None
    confidence = float(number[1].replace(",", "."))
    confidence = confidence / 100 if confidence > 1 else confidence
    if not 0.5 <= confidence < 1:
        raise InputError(f"A confidence of {text} is not from 50% to under 100%. Write it like 68 or 95.")
    return confidence


def _units_of(text: str, species_name: str) -> Units:
    if not text:
        raise InputError("This total has no units. Add a column named units, such as Tg or Tg/yr.")
    units = parse_units(text)
    if units.substance not in ("", species(species_name).name, *MASS_BASES):
        raise InputError(f"{text} is not a mass of {species_name}. Give the total as {species_name}, or as C, N or S.")
    return units


def _is_per_year(units: Units, text: str, when: _When) -> bool:
    """Otherwise the figure is the total of its period."""
    if units.is_of(mass=1):
        return not when.months
    if units.is_of(mass=1, year=-1) and len(when.months) % 12 == 0 and not when.days:
        return True
    if units.is_of(mass=1, month=-1) and when.months and not when.days:
        return False
    raise InputError(f"{text} does not fit the period. Give Tg over it, Tg/month, or Tg/yr for whole years.")


def _burning(text: str) -> Burning:
    names = [category(name) for name in re.split(r"[+;,]", text) if name.strip()]
    if "all" in names:
        return Burning(open_fires=True, biofuel_too=True)
    return Burning(tuple(name for name in names if name != "open_fires"), open_fires="open_fires" in names)
