"""Finding which column of a list holds what."""

import re
from collections.abc import Sequence

from gridemis.core.errors import InputError
from gridemis.core.species import Species, species, split_basis
from gridemis.core.units import parse_units
from gridemis.inputs.lists.column_doubts import doubts_of_columns, observer_among
from gridemis.inputs.lists.columns import FINN, TABLE, Columns
from gridemis.inputs.lists.header import Header
from gridemis.inputs.lists.headings import Column, Heading
from gridemis.inputs.lists.places import in_degrees, names_hemispheres
from gridemis.inputs.lists.species_columns import SpeciesFinder
from gridemis.inputs.lists.units import ColumnUnits
from gridemis.inputs.naming import Naming, registered_name
from gridemis.inputs.pieces import ScanRequest

_KEY = ("input", "columns")
_FINN_UNITS = {"area": "m2", "fuel": "kg/m2"}


def columns_of(source: str, headings: Sequence[Heading], request: ScanRequest, naming: Naming) -> Columns:
    """`source` is the list's name, for messages."""
    header = Header(source, headings, request.settings, naming)
    found = Columns(FINN if header.is_finn else TABLE, date_format=header.named.date_format)
    _RoleFinder(header, request, found).find()
    SpeciesFinder(header, request, found).find()
    read = [column.position for column in found.texts + found.numbers]
    for position in read:
        if read.count(position) > 1:
            raise InputError(f"{source}: the column {headings[position].text} is given two uses.", _KEY)
    unread = [
        Column(position, heading)
        for position, heading in enumerate(headings)
        if position not in read and not header.ignores(heading)
    ]
    if not header.is_finn:
        found.unread = unread
        found.hemispheres = [column for column in unread if names_hemispheres(column.heading)]
    found.observer = observer_among([column.heading for column in unread])
    found.warnings += doubts_of_columns(found, [column.heading for column in unread])
    return found


class _RoleFinder:
    """Fills in the columns of the place, the time, the category and the dry matter."""

    def __init__(self, header: Header, request: ScanRequest, found: Columns) -> None:
        self.header, self.request, self.found = header, request, found
        self.settings, self.named, self.naming = request.settings, header.named, header.naming
        self.units = ColumnUnits(header.source, found.warnings)

    def find(self) -> None:
        roles = self.found.by_role
        for role in ("latitude", "longitude"):
            column, stated = self.header.find(role) or self.header.refuse_missing(role), getattr(self.named, role)
            roles[role] = in_degrees(column, role, stated, self.found.warnings)
            self.found.has_stated_places |= bool(stated and stated.units and not roles[role].may_lack_its_sign)
        roles |= self._time()
        if category := self._category():
            roles["category"] = category
        self._find_dry_matter()

    def _time(self) -> dict[str, Column]:
        """A date; or a day of the year, perhaps with its year; or a year, a month and a day."""
        year, day = self.header.find("year"), self.header.find("day")
        with_year = {"year": year} if year else {}
        is_stated = bool(self.named.day_of_year or self.named.day)
        date = None if is_stated and not self.named.date else self.header.find("date")
        if date and (self.named.date or date.heading.key != "time"):
            return {"date": date}
        if not self.named.day and (day_of_year := self.header.find("day_of_year")):
            return {"day_of_year": day_of_year} | with_year
        if day and self.header.is_finn and not self.named.day:
            return {"day_of_year": day} | with_year
        if day and year and (month := self.header.find("month")):
            return {"year": year, "month": month, "day": day}
        if day and not date:
            name = day.heading.text
            raise InputError(
                f"{self.header.source}: the column {name} may hold days of the year or dates. Set input.columns: "
                f"{{day_of_year: {name}}} or {{date: {name}}}. Days of the month need the columns year and month.",
                _KEY,
            )
        return {"date": date or self.header.refuse_missing("date")}

    def _category(self) -> Column | None:
        if self.settings.classes and self.named.category:
            raise InputError("Both input.classes and input.columns.category give the categories. Keep one.", _KEY)
        return None if self.settings.classes else self.header.find("category")

    def _find_dry_matter(self) -> None:
        """From the recipe's fuel loads, or else a column of its own, or else the area times the fuel."""
        roles = self.found.by_role
        area, fuel, dry_matter = self.header.find("area"), self.header.find("fuel"), self.header.find("dry_matter")
        is_carbon = dry_matter and dry_matter.heading.key == "carbon"
        prefers_fuel = fuel and not self.named.dry_matter and (self.named.fuel or is_carbon)
        if self.settings.fuel_load_kg_per_m2 is not None:
            roles["area"] = self._measured("area", area or self.header.refuse_missing("area"), is_main=True, length=2)
            self.found.area_is_burned = True
            if own := dry_matter or fuel:
                self._warn(f"input.fuel_load_kg_per_m2 is used in place of the column {own.heading.text}.")
        elif dry_matter and not prefers_fuel:
            roles["dry_matter"] = self._dry_matter(dry_matter)
        elif fuel:
            roles["area"] = self._measured("area", area or self.header.refuse_missing("area"), length=2)
            roles["fuel"] = self._measured("fuel", fuel, mass=1, length=-2)
            self.found.substance = self._substance(roles["fuel"]).name
            self._find_completeness(fuel)
        if area and "area" not in roles and (self.named.area or self.header.is_finn or area.heading.units):
            roles["area"] = self._measured("area", area, length=2)

    def _find_completeness(self, fuel: Column) -> None:
        """The share of the fuel that burns. Without a column for it, all does."""
        if completeness := self.header.find("completeness"):
            self.found.by_role["completeness"] = self._measured("completeness", completeness)
            if re.search("consum|burned", fuel.heading.key) and not self.named.completeness:
                self._warn(
                    f"{fuel.heading.text} is multiplied by {completeness.heading.text}. If it is what burned "
                    "already, list the second under input.ignore; if not, name it under input.columns.completeness."
                )
        elif "load" in fuel.heading.key and not self.named.fuel:
            self._warn(
                f"all of {fuel.heading.text} is taken to burn. Add a column combustion_completeness, or confirm "
                f"it with input.columns: {{fuel: {fuel.heading.text}}}."
            )

    def _dry_matter(self, column: Column) -> Column:
        column = self.units.given_to(column, "dry_matter", self.named.dry_matter, self.settings.units)
        substance = self._substance(column)
        self.found.substance = substance.name
        basis = split_basis(self.settings.quantity or "")[1] if substance.name == self.naming.substance else ""
        return self.units.in_kg(column, substance, basis)

    def _substance(self, column: Column) -> Species:
        """What a column of dry matter or fuel holds instead, if anything. A species that has its own is not meant."""
        stated = self.naming.substance
        others = [heading for heading in self.header.headings if heading is not column.heading]
        if any(registered_name(heading.name) == stated for heading in others):
            stated = ""
        return species(stated or self.units.parsed(column).substance or registered_name(column.heading.name) or "DM")

    def _measured(self, role: str, column: Column, is_main: bool = False, **powers: int) -> Column:
        """An area, a fuel or a share. input.units are its own where they have its dimensions."""
        usual = "1" if role == "completeness" else _FINN_UNITS[role] if self.header.is_finn else ""
        general = self.settings.units
        fits = general and parse_units(general).power("length") == powers.get("length")
        column = self.units.given_to(
            column, role, getattr(self.named, role), general if is_main or fits else None, usual
        )
        return self.units.in_base_units(column, role, powers)

    def _warn(self, text: str) -> None:
        self.found.warnings.append(text)
