"""The species that a list gives, and the units of each."""

import re

from gridemis.core.errors import InputError, listing
from gridemis.core.names import name_key
from gridemis.core.species import Species, species, split_basis
from gridemis.core.units import parse_units
from gridemis.inputs.layouts.finn_species import finn_species, is_in_moles
from gridemis.inputs.lists.columns import Columns
from gridemis.inputs.lists.header import Header
from gridemis.inputs.lists.headings import Column, Heading
from gridemis.inputs.lists.units import ColumnUnits
from gridemis.inputs.pieces import ScanRequest
from gridemis.inputs.settings import ColumnSettings

_KEY = ("input", "columns")
_FINN_EXTRAS = {"time", "polyid", "fireid", "frp", "factor", "lct", "globreg", "pcttree", "pctherb", "pctbare"}
_REFERENCE_SPECIES = ("CO", "CO2")


class SpeciesFinder:
    """Adds the species to the columns that were `found` for the other roles."""

    def __init__(self, header: Header, request: ScanRequest, found: Columns) -> None:
        self.header, self.request, self.found = header, request, found
        self.settings, self.named, self.naming = request.settings, header.named, header.naming
        self.units = ColumnUnits(header.source, found.warnings)

    def find(self) -> None:
        offered = self._offered_species()
        if not offered and not self.found.has_dry_matter:
            self._refuse_no_mass()
        if self.request.inventory:
            self.found.species = list(offered)
        elif not self.found.has_dry_matter:
            self.found.species = [self._reference(offered)]
        self.found.unused_species = [own.name for own in offered if own not in self.found.species]
        names = {own.name for own in self.found.species}
        if self.request.only and self.request.only <= names:  # every other column would only slow the parser
            references = () if self.found.has_dry_matter else (self.naming.substance, *_REFERENCE_SPECIES)
            names = {*self.request.only, *references}
        for own in self.found.species:
            if own.name in names:
                self._take_species(own, offered[own])

    def _offered_species(self) -> dict[Species, list[Column]]:
        texts = [heading.text for heading in self.header.headings]
        named = self._named_species(texts)
        offered, unknown = dict(named), []
        for column in self._free_columns(named):
            own = self._species_in(column.heading, texts)
            if own and own not in named:
                offered.setdefault(own, []).append(column)
            elif not own and column.heading.key not in _FINN_EXTRAS:
                unknown.append(column.heading.text)
        if unknown and self.header.is_finn and self.request.inventory:
            self._warn(
                f"{listing(unknown)} is no species that gridemis knows, and is not read. Give it with its units under "
                "input.columns.species, or list it under input.ignore."
            )
        return offered

    def _named_species(self, texts: list[str]) -> dict[Species, list[Column]]:
        """Those under input.columns.species."""
        named = {}
        for label, stated in self.named.species.items():
            name = split_basis(label)[0]
            column = self.header.by_name(stated.name or name, "species", label)
            named[finn_species(name, texts) or species(name)] = [column]
        return named

    def _free_columns(self, named: dict[Species, list[Column]]) -> list[Column]:
        """Those that have no other use, and that the recipe does not leave out."""
        taken = {column.position for columns in (self.found.by_role.values(), *named.values()) for column in columns}
        only = {name_key(self.header.by_name(name).heading.text) for name in self.settings.variable or ()}
        free = []
        for position, heading in enumerate(self.header.headings):
            if position in taken or heading.role or not heading.text or self.header.ignores(heading):
                continue
            if not only or name_key(heading.text) in only:
                free.append(Column(position, heading))
        return free

    def _species_in(self, heading: Heading, texts: list[str]) -> Species | None:
        if re.fullmatch(r"no\.?|No\.?|NO\.", heading.text) and not self.header.is_finn:  # a row's number
            return None
        own = finn_species(heading.name, texts) or finn_species(split_basis(heading.name)[0], texts)
        return None if own is None or own.phase == "fuel" or own.counted else own

    def _reference(self, offered: dict[Species, list[Column]]) -> Species:
        """The species from which the dry matter of a list that has none is worked out."""
        by_name = {own.name: own for own in offered}
        for name in (self.naming.substance, *_REFERENCE_SPECIES):
            if name in by_name:
                return by_name[name]
        raise InputError(
            f"{self.header.source} gives {listing(by_name)} and no dry matter. Put the layer inventory first in "
            "factors, or name the species that is to stand for dry matter under input.quantity.",
            ("factors",),
        )

    def _refuse_no_mass(self) -> None:
        if area := self.header.find("area"):
            raise InputError(
                f"{self.header.source} gives an area ({area.heading.text}) and no dry matter. Set "
                "input.fuel_load_kg_per_m2 and input.combustion_completeness, or name its column of fuel under "
                "input.columns.fuel.",
                ("input", "fuel_load_kg_per_m2"),
            )
        self.header.refuse_missing("dry_matter", "dry matter, an area or a species")

    def _take_species(self, own: Species, columns: list[Column]) -> None:
        if len(columns) > 1 and self.header.is_for_a_mechanism and own.name == "NO":
            self._warn("its two columns NO are added. The second is FINN's HONO, which it gives GEOS-Chem as NO.")
        elif len(columns) > 1:
            raise InputError(
                f"{self.header.source} gives {own.name} in {listing(column.heading.text for column in columns)}. "
                "Name one under input.columns.species.",
                _KEY,
            )
        self.found.by_species[own] = [self._species_in_kg(own, column) for column in columns]

    def _species_in_kg(self, own: Species, column: Column) -> Column:
        stated, basis = None, split_basis(column.heading.name)[1]
        for label, settings in self.named.species.items():
            if self.header.by_name(settings.name or split_basis(label)[0]).position == column.position:
                stated, basis = settings, split_basis(label)[1] or basis
        if self.naming.substance == own.name:
            basis = split_basis(self.settings.quantity or "")[1] or basis
        column = self._with_species_units(own, column, stated)
        units = self.units.parsed(column)
        if own.name == "NOx" and not (basis or units.substance or self.header.is_finn or units.power("substance")):
            self._warn(f"{column.heading.text} is taken as the mass of NO. Head it NOx as NO, or NOx as NO2.")
        return self.units.in_kg(column, own, basis)

    def _with_species_units(self, own: Species, column: Column, stated: ColumnSettings | None) -> Column:
        usual = ""
        if self.header.is_finn:
            usual = "mol" if self.header.is_for_a_mechanism and is_in_moles(own) else "kg"
        general = self.settings.units or ""
        if general and (parse_units(general).power("length") or parse_units(general).substance == "DM"):
            general = ""
        if general and self.found.has_dry_matter:  # they are the dry matter's, and only fill in for a heading
            general, usual = "", general
        return self.units.given_to(column, own.name, stated, general, usual)

    def _warn(self, text: str) -> None:
        self.found.warnings.append(text)
