"""Sorting cells into categories by a class map, and burning an area: Ward and Hao (1991), equation 10."""

import re
from dataclasses import replace

import numpy as np

from gridemis.core.arrays import Array
from gridemis.core.categories import category, known_category
from gridemis.core.errors import InputError, suggestion, under
from gridemis.core.frozen import frozen
from gridemis.fields.auxiliary import AuxiliaryField
from gridemis.fields.files.container import Store
from gridemis.fields.opener import FieldOpener
from gridemis.grids.latlon import LatLonGrid
from gridemis.inputs.settings import Classes, ReadSettings
from gridemis.model.factor import Quantity
from gridemis.model.fires import CategoryFires, MonthlyFires
from gridemis.text.settings import GridFile, RecipePath, for_category

UNASSIGNED = "unassigned"
_CLASS = "class"
_FUEL = {
    "fuel_load_kg_per_m2": Quantity("fuel load", "kg/m2", most=1000),
    "combustion_completeness": Quantity("combustion completeness", most=1),
    "above_ground_fraction": Quantity("the above-ground fraction", most=1),
}
# For each share, the words of a fuel load that has it already, and what they mean.
_APPLIED_ALREADY = {
    "combustion_completeness": (r"consum(ed|ption)", "what was consumed"),
    "above_ground_fraction": (r"above.?ground|\bagb\b", "what is above ground"),
}


@frozen
class ClassMap:
    map: AuxiliaryField
    codes: dict[str, list[float]]  # by category
    otherwise: str | None

    @classmethod
    def open(cls, settings: Classes, grid: LatLonGrid, own: RecipePath | Store, opener: FieldOpener) -> "ClassMap":
        """`own` is the input, which holds the map where the settings name no file."""
        if settings.path is not None:
            opened = opener.open(settings, on=grid)
        elif isinstance(own, Store):
            opened = opener.open(settings, on=grid, own=own)
        else:
            opened = opener.open(settings.model_copy(update={"path": own}), on=grid)
        codes = {name: opened.codes(labels) for name, labels in settings.categories.items()}
        every = [code for of_category in codes.values() for code in of_category]
        if repeated := [code for code in every if every.count(code) > 1]:
            raise InputError(f"Class {repeated[0]:g} is listed twice. Give it one category.", ("categories",))
        opener.doubts += opened.doubts_as_a_map(has_codes=True) + _against_its_flags(opened, codes)
        return cls(opened, codes, settings.otherwise)

    @property
    def categories(self) -> list[str]:
        return list(dict.fromkeys([*self.codes, *filter(None, [self.otherwise])]))

    def sort(self, fires: CategoryFires, burned: MonthlyFires) -> dict[str, CategoryFires]:
        """By category, with those in none under UNASSIGNED."""
        classes = self.map.classes_at(burned, fires, [code for codes in self.codes.values() for code in codes])
        if self.map.settings.fallback is not None:
            classes[np.isnan(classes)] = self.map.settings.fallback
        members = {name: np.isin(classes, codes) for name, codes in self.codes.items()}
        rest, other = ~np.any(list(members.values()), axis=0), self.otherwise or UNASSIGNED
        members[other] = members.get(other, False) | rest
        fires = replace(fires, sampled={_CLASS: classes})
        return {name: fires.part(keep) for name, keep in members.items()}


def _against_its_flags(classes: AuxiliaryField, codes: dict[str, list[float]]) -> list[str]:
    """A warning for a class that bears the name of one of the recipe's categories, and is sorted into another."""
    sorted_into = {code: name for name, of_category in codes.items() for code in of_category}
    for flag, code in classes.flags().items():
        named, given = known_category(flag), sorted_into.get(code)
        if named in codes and given and given != named and not classes.settings.units:
            return [
                f"{classes.label} calls its class {code:g} {flag}, but input.classes puts it under {given}. Correct "
                "that, or set the map's units to confirm it."
            ]
    return []


@frozen
class _Term:
    """One factor of the equation. A class's value goes before its category's."""

    key: str
    by_class: dict[float, float | AuxiliaryField]
    by_category: dict[str, float | AuxiliaryField] | float | AuxiliaryField

    def at(self, name: str, fires: CategoryFires, burned: MonthlyFires) -> Array:
        values, left = np.empty(len(fires.cells)), np.ones(len(fires.cells), bool)
        choices = [(fires.sampled[_CLASS] == code, value) for code, value in self.by_class.items()]
        for chosen, value in [*choices, (left, for_category(self.by_category, name))]:
            if isinstance(value, AuxiliaryField):  # the mass of the notes is not known yet
                part = fires.part(chosen, np.zeros(len(chosen)))
                values[chosen] = value.quantity_at(_FUEL[self.key], burned, part)
            elif value is not None:
                values[chosen] = value
            elif chosen.any():
                which = f"class {fires.sampled[_CLASS][chosen][0]:g} ({name})" if self.by_class else name
                raise InputError(f"{self.key} has no value for {which}, which burns. Add one.", ("input", self.key))
            left &= ~chosen
        return values


@frozen
class Fuel:
    terms: tuple[_Term, ...]

    @classmethod
    def open(
        cls,
        settings: ReadSettings,
        grid: LatLonGrid,
        categories: list[str],
        classes: ClassMap | None,
        opener: FieldOpener,
    ) -> "Fuel":
        def opened(value: float | GridFile, key: str) -> float | AuxiliaryField:
            return opener.open(value, on=grid) if isinstance(value, GridFile) else _FUEL[key].check(value)

        terms = []
        for key in _FUEL:
            given = getattr(settings, key)
            with under("input", key):
                if given is None:
                    raise InputError(f"A burned area needs {key}. Add it; 1 if the fuel load is what is consumed.")
                if not isinstance(given, dict):
                    terms.append(_Term(key, {}, opened(given, key)))
                    continue
                by_class, by_category = {}, {}
                for name, value in given.items():
                    with under(name):
                        if category(name) in categories:
                            by_category[category(name)] = opened(value, key)
                        elif classes:
                            by_class[classes.map.codes([name])[0]] = opened(value, key)
                        else:
                            raise InputError(f"Unknown category {name!r}. {suggestion(name, categories)}")
                terms.append(_Term(key, by_class, by_category))
        return cls(tuple(terms))

    @property
    def maps(self) -> list[AuxiliaryField]:
        values: list[float | AuxiliaryField] = []
        for term in self.terms:
            values += term.by_category.values() if isinstance(term.by_category, dict) else [term.by_category]
            values += term.by_class.values()
        return [value for value in values if isinstance(value, AuxiliaryField)]

    def burn(self, name: str, area: CategoryFires, burned: MonthlyFires) -> CategoryFires:
        mass = area.mass
        for term in self.terms:
            values = term.at(name, area, burned)
            mass = mass * values
            if term.key in _APPLIED_ALREADY and (values < 1).any():
                self._note_applied_twice(name, burned, term.key)
        return area.part(mass > 0, mass)

    def _note_applied_twice(self, name: str, burned: MonthlyFires, key: str) -> None:
        """A fuel load whose names say that a share is in it already."""
        load = for_category(self.terms[0].by_category, name)
        if isinstance(load, AuxiliaryField) and not load.settings.units:
            names = f"{load.variable.short_name} {load.variable.text('long_name')}"
            pattern, called = _APPLIED_ALREADY[key]
            if re.search(pattern, names, re.IGNORECASE):
                burned.note(
                    f"{load.label} is called {called}, but is multiplied by {key}. "
                    "Set that to 1, or set the fuel load's units to confirm it"
                )
