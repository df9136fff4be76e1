"""Other fields than the input (MCE, fuel loads, masks, classes), taken where the fires are."""

import re
from dataclasses import field as dataclass_field
from pathlib import Path

import numpy as np

from gridemis.core.arrays import Array
from gridemis.core.errors import InputError, listing, suggestion
from gridemis.core.frozen import frozen_by_identity
from gridemis.core.names import name_key
from gridemis.core.periods import Month, describe
from gridemis.core.species import species
from gridemis.core.units import Units, parse_units
from gridemis.fields.cache import FieldCache
from gridemis.fields.files.container import Store, Variable
from gridemis.fields.files.held import store_of
from gridemis.fields.horizontal import Horizontal
from gridemis.fields.meaning.constants import Constants
from gridemis.fields.meaning.evidence import Evidence, FieldFile, also, warnings_of
from gridemis.fields.meaning.history import History
from gridemis.fields.meaning.missing import fill_hint, looks_like_fill
from gridemis.fields.meaning.reading import Reading
from gridemis.fields.meaning.substances import DRY_MATTER
from gridemis.fields.meaning.value_histories import unsuited_to_a_map
from gridemis.fields.meaning.values import ValueSteps, chosen_variable, read_as_values
from gridemis.fields.value_doubts import doubt_values
from gridemis.grids.latlon import LatLonGrid
from gridemis.model.factor import Quantity
from gridemis.model.fires import CategoryFires, MonthlyFires
from gridemis.text.settings import GridFile, RecipePath

_WHOLE = 0.02  # packing moves a class's number by less than this
_FINER = 1.01


@frozen_by_identity
class AuxiliaryField:
    label: str
    settings: GridFile
    horizontal: Horizontal
    variable: Variable
    steps: ValueSteps
    reading: Reading
    warnings: tuple[str, ...]
    cache: FieldCache
    file_name: str = ""
    history: History = dataclass_field(default_factory=History)
    constants: Constants = dataclass_field(default_factory=Constants)

    @classmethod
    def open(cls, settings: GridFile, store: Store | None = None, cache: FieldCache | None = None) -> "AuxiliaryField":
        """One field by itself. A job opens its fields through a `FieldOpener`."""
        file = FieldFile.open(store or store_of(settings.path), settings)
        return cls.of(Evidence(file, chosen_variable(file, settings.variable)), settings, cache or FieldCache())

    @classmethod
    def of(cls, evidence: Evidence, settings: GridFile, cache: FieldCache) -> "AuxiliaryField":
        store, variable = evidence.store, evidence.variable
        label = store.label if store.main == variable.name else f"{variable.name} in {store.label}"
        steps, reading = read_as_values(evidence)
        warnings = tuple(warnings_of(evidence.doubts))
        horizontal, history = evidence.file.horizontal, evidence.file.history
        return cls(
            label,
            settings,
            horizontal,
            variable,
            steps,
            reading,
            warnings,
            cache,
            store.file_name,
            history,
            evidence.constants,
        )

    @classmethod
    def beside(cls, file: FieldFile, variable: Variable, cache: FieldCache) -> "AuxiliaryField":
        """A map that the input itself holds, and that the recipe does not name."""
        settings = GridFile.model_construct(path=RecipePath(file.store.label, Path()), axes=file.settings.axes)
        return cls.of(Evidence(FieldFile(file.store, settings, file.horizontal), variable), settings, cache)

    def check_grid(self, grid: LatLonGrid) -> None:
        if self.settings.resample is None and not self.horizontal.grid.same_cells(grid):
            raise InputError(
                f"The grids disagree: {self.label} has {self.horizontal.grid}, and the input has {grid}. "
                "Add resample: nearest to take it at the input's cell centres."
            )

    def at(self, month: Month, grid: LatLonGrid, cells: Array) -> Array:
        """Values at cells of a grid, NaN where there are none."""
        own = self.horizontal.grid
        return self._in_own_cells(month, cells if own.same_cells(grid) else own.locate(*grid.centres(cells)))

    def at_fires(self, burned: MonthlyFires, fires: CategoryFires) -> Array:
        """Values at the burning cells, or for a list at each fire's own position. NaN where there are none."""
        if fires.points is None:
            return self.at(burned.month, burned.grid, fires.cells)
        return self._in_own_cells(burned.month, self.horizontal.grid.locate(*fires.positions(burned.grid)))

    def _in_own_cells(self, month: Month, cells: Array) -> Array:
        """A cell of -1 lies outside the field's grid."""
        index = self.steps.index(month)
        if index is None:
            if self.settings.fallback is None and len(cells):
                raise self._lacking(month)
            return np.full(len(cells), np.nan)
        values = self.slab(index)[self.horizontal.positions(np.maximum(cells, 0))]
        return np.where(cells < 0, np.nan, values.astype(float))

    def _lacking(self, month: Month) -> InputError:
        held = list(self.steps.by_month or ())
        would_serve = len(held) <= 12 and any(other.month == month.month for other in held)
        fix = "Add climatology: true to reuse its months, or give" if would_serve else "Give"
        return InputError(f"{self.label} has no {month}, only {describe(held)}. {fix} a fallback.{also(self.warnings)}")

    def slab(self, index: int) -> Array:
        at, fill_value = {self.steps.dim or "": index}, self.settings.fill_value
        key = (self.variable, self.horizontal.dims, index, fill_value)
        return self.cache.get(key, lambda: self.horizontal.field(self.variable, at, fill_value))

    def static_at(self, grid: LatLonGrid, cells: Array) -> Array:
        """The region numbers of a field that must not change with time."""
        if self.steps.by_month is not None:
            raise InputError(f"{self.label} has a time axis. Give a static field.")
        return np.rint(self.at(Month(1, 1), grid, cells))

    def classes_at(self, burned: MonthlyFires, fires: CategoryFires, codes: list[float]) -> Array:
        """Class numbers where the fires are, rounded unless some of the `codes` that are sought are not whole."""
        values = self.at_fires(burned, fires)
        if any(code % 1 for code in codes):
            return values
        classes = np.rint(values)
        if (between := np.abs(values - classes) > _WHOLE).any():
            note = f"{self.label} has classes that are not whole numbers, as after averaging, and they are rounded"
            burned.note(note, fires.mass[between].sum())
        return classes

    def shares_at(self, burned: MonthlyFires, fires: CategoryFires) -> Array:
        """The values of a mask, from 0 to 1."""
        units = self._units()
        values = self.at_fires(burned, fires) * (units.factor if units and not units.powers else 1)
        values = np.nan_to_num(values, nan=self.settings.fallback or 0)
        if (wrong := (values < -1e-4) | (values > 1 + 1e-4)).any():  # packing leaves 1 a little off
            first = values[wrong][0]
            hint = (
                fill_hint(first, "fill_value") if looks_like_fill(first) else "List those of the region under values."
            )
            raise InputError(f"{self.label} has values outside 0 to 1, such as {first:g}. {hint}")
        return np.asarray(np.clip(values, 0, 1))

    def doubts_as_a_map(self, has_codes: bool) -> list[str]:
        step = unsuited_to_a_map(self.history, has_codes)
        if not step or self.settings.units:
            return []
        return [
            f"{self.label} has {step}, which may have moved or blended its regions. Use the original, with "
            "resample: nearest if need be, or set its units to confirm it."
        ]

    def check_holds(self, names: list[str]) -> None:
        if self.steps.by_month is not None:
            return
        codes, field = self.codes(names), self.slab(0)
        if not np.isin(field, codes).any() and not np.isin(np.rint(field), codes).any():
            raise InputError(f"{self.label} has no cell with the value {listing(names)}. Check the region's values.")

    def differs_within_cells_of(self, grid: LatLonGrid) -> bool:
        """Whether it is finer than a grid, and its first field has several values in some cell of that."""
        own = self.horizontal.grid
        finer_rows = np.diff(own.lat_edges).max() * _FINER < np.diff(grid.lat_edges).max()
        finer_columns = np.diff(own.lon_edges).max() * _FINER < np.diff(grid.lon_edges).max()
        if not (finer_rows or finer_columns):
            return False
        # For each of its own rows and columns, the grid's that holds it, or -1.
        rows = grid.locate(own.lat, np.full(len(own.lat), grid.lon[0]))
        columns = grid.locate(np.full(len(own.lon), grid.lat[0]), own.lon)
        field = self.slab(0)
        field = field.take(self.horizontal.rows[rows >= 0], 0).take(self.horizontal.columns[columns >= 0], 1)
        field = np.nan_to_num(field, copy=False)
        differs_northward = (field[1:] != field[:-1]).any(axis=1) & (np.diff(rows[rows >= 0]) == 0)
        differs_eastward = (field[:, 1:] != field[:, :-1]).any(axis=0) & (np.diff(columns[columns >= 0]) == 0)
        return bool(differs_northward.any() or differs_eastward.any())

    def codes(self, names: list[str]) -> list[float]:
        """The numbers that names stand for: themselves, or entries of the field's flag_meanings."""
        flags = self.flags()
        known = {name_key(name): code for name, code in flags.items()}
        for name in names:
            if name_key(name) not in known and not name.lstrip("-").replace(".", "", 1).isdecimal():
                raise InputError(f"{self.label} has no class {name!r}. {suggestion(name, flags) or 'Use numbers.'}")
        return [known[name_key(name)] if name_key(name) in known else float(name) for name in names]

    def flags(self) -> dict[str, float]:
        return _flags_in_any_spelling(self.variable)

    def quantity_at(self, quantity: Quantity, burned: MonthlyFires, fires: CategoryFires) -> Array:
        """A quantity at burning cells, in its own units and checked, with the fallback where it is missing."""
        own_values = self.at_fires(burned, fires)
        values = own_values * self._scale(quantity)
        if self.steps.dated and burned.month not in self.steps.dated:
            note = f"{self.label} has one field, dated {describe(self.steps.dated)}, which is used for other months too"
            burned.note(note, fires.mass.sum())
        missing = np.isnan(values) | ((values == 0) & quantity.zero_is_missing)
        if missing.any():
            if self.settings.fallback is None:
                raise InputError(
                    f"{self.label} has no {quantity.name} in {missing.sum()} cell(s) that burn in {burned.month}, "
                    f"the first at {burned.grid.place(fires.cells[missing][0])}. Fill it, or give it a fallback."
                )
            values[missing] = self.settings.fallback
            note = f"{self.label} is missing, and its fallback {self.settings.fallback:g} is used"
            burned.note(note, fires.mass[missing].sum())
        wrong = quantity.refuses(values)
        largest = float(values.max(initial=0))
        if largest >= 9999 and looks_like_fill(largest):
            wrong |= values == largest
        if wrong.any():
            first, own = values[wrong][0], own_values[wrong][0]
            found = f"{self.label} is {first:g} at {burned.grid.place(fires.cells[wrong][0])} in {burned.month}"
            if looks_like_fill(own):
                raise InputError(f"{found}, which looks like a fill value. {fill_hint(own, 'fill_value')}")
            raise InputError(f"{found}, but {quantity.name} must be {quantity.allowed}. Check its units.")
        doubt_values(self, quantity, own_values, burned, fires)
        return values

    def _units(self) -> Units | None:
        try:
            return parse_units(self.settings.units or self.variable.units)
        except InputError:
            return None

    def _scale(self, quantity: Quantity) -> float:
        text = self.settings.units or self.variable.units
        if not text and quantity.units == "1":
            return 1.0
        given, wanted = self._units(), parse_units(quantity.units)
        stated = species(self.settings.quantity).name if self.settings.quantity else DRY_MATTER
        for substance in (stated, given.substance if given else ""):
            if substance not in ("", DRY_MATTER):
                raise InputError(f"{self.label} is a mass of {substance} ({text}). Convert it to dry matter.")
        if given is None or given.powers != wanted.powers:
            said = f"the units {text!r}" if text else "no units"
            raise InputError(f"{self.label} has {said}, but {quantity.name} is in {quantity.units}. Give it units.")
        return given.factor / wanted.factor


def flag_names(variable: Variable) -> dict[str, float]:
    """In CF's form only. Recipes know the entries of an axis with any other flags by their numbers."""
    names, codes = variable.text("flag_meanings").split(), np.ravel(variable.attrs.get("flag_values", []))
    fits = len(names) == len(codes) and codes.dtype.kind in "fiu"
    return dict(zip(names, map(float, codes), strict=True)) if fits else {}


def _flags_in_any_spelling(variable: Variable) -> dict[str, float]:
    """Each name's number. Beside CF's form, the numbers may be text, and the names a list or parted by commas."""
    codes = flag_codes(variable)
    meanings = variable.attrs.get("flag_meanings")
    text = "\n".join(map(str, meanings.ravel())) if isinstance(meanings, np.ndarray) else variable.text("flag_meanings")
    for separator in (r"\s*[,;]\s+|\s+", r"\s+", r"\n", r"[,;]"):
        names = [name.strip() for name in re.split(separator, text) if name.strip()]
        if len(names) == len(codes):
            return dict(zip(names, codes, strict=True))
    return {}


def flag_codes(variable: Variable) -> list[float]:
    codes = np.ravel(variable.attrs.get("flag_values", []))
    if codes.dtype.kind in "fiu":
        return [float(code) for code in codes]
    return [float(code) for code in re.findall(r"-?\d+(?:\.\d+)?", variable.text("flag_values"))]
