"""Any NetCDF of fires or species on a latitude-longitude grid: a variable for each, or an axis of categories."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from gridemis.core.categories import kept_apart
from gridemis.core.errors import InputError, listing
from gridemis.core.frozen import frozen
from gridemis.core.periods import Month
from gridemis.core.species import species
from gridemis.core.units import parse_units
from gridemis.fields.auxiliary import AuxiliaryField
from gridemis.fields.cache import FieldCache
from gridemis.fields.files.container import Store, Variable, open_store
from gridemis.fields.meaning.descriptions import said_to_be_scaled
from gridemis.fields.meaning.evidence import MAY_BE_ONE_DAY, Doubt, Evidence, FieldFile, warnings_of
from gridemis.fields.meaning.intervals import Intervals, intervals_of
from gridemis.fields.meaning.substances import stated_substance
from gridemis.fields.reader import AmountField
from gridemis.inputs.layouts.dialects import Dialect, dialect_of
from gridemis.inputs.naming import Naming, is_preliminary, totals_among_parts
from gridemis.inputs.pieces import TOTAL, UNSORTED, Detail, Piece, Scan, ScanRequest, check_same_grid
from gridemis.inputs.roles import BASIS_REGIONS, Classifier
from gridemis.inputs.settings import ReadSettings
from gridemis.inputs.variables import Contents, Field, contents_of, own_category_warnings
from gridemis.model.fires import CategoryFires, MonthlyFires

KEYS = None  # it takes every key of `input`


@frozen
class _InputFile:
    file: FieldFile
    dialect: Dialect

    @property
    def is_preliminary(self) -> bool:
        return self.dialect.preliminary or is_preliminary(self.file.store.file_name)


@frozen
class _Group:
    """The fields of one variable and one substance, which are all read in the same way."""

    source: _InputFile
    evidence: Evidence
    fields: list[Field]


def recognises(path: Path) -> bool:
    """Any file that no other layout takes. Opening it says what it is, if it is no grid."""
    return True


def scan(paths: list[Path], request: ScanRequest) -> Scan:
    """A glob over an inventory's folder may also catch files that hold no emissions."""
    stores = [open_store(path) for path in paths]
    ancillary = {store.label for store in stores if dialect_of(store).is_ancillary(store)}
    names = listing([store.file_name for store in stores if store.label in ancillary], 3)
    if len(ancillary) == len(stores):
        raise InputError(f"There is no emitted mass in {names}. Give the files of species.", ("input", "path"))
    found = scan_stores([store for store in stores if store.label not in ancillary], request)
    if ancillary:
        found.warnings.append(f"Not read, as they hold no mass that is emitted: {names}.")
    return found


def scan_stores(stores: list[Store], request: ScanRequest) -> Scan:
    sources = _opened(stores, request.settings)
    contents = _contents(sources, request)
    layout = " and ".join(dict.fromkeys(source.dialect.name for source in sources))
    result = Scan(layout, sources[0].file.horizontal.grid)
    groups, cache = _groups(sources, contents, request), FieldCache()
    doubts: list[Doubt] = []
    for group, intervals in zip(groups, intervals_of([group.evidence for group in groups]), strict=True):
        only_compared = all(field.category == TOTAL for field in group.fields)
        try:
            amounts = _understood(group, intervals, cache, request.settings)
        except InputError:
            if only_compared:
                continue
            raise
        for field in group.fields:
            _record_substance(result, field, amounts)
            result.pieces += _pieces(group, field, amounts, intervals, request.settings)
        if not only_compared:
            doubts += group.evidence.doubts
    result.warnings += dict.fromkeys(text for found in contents for text in found.warnings)
    result.warnings += own_category_warnings(contents) + totals_among_parts(request.settings)
    result.doubt(warnings_of(doubts))
    result.may_be_one_day = warnings_of(doubt for doubt in doubts if doubt.topic == MAY_BE_ONE_DAY)
    result.histories += dict.fromkeys(source.file.history for source in sources)
    result.said_to_be_scaled = said_to_be_scaled(groups[0].evidence) if groups else None
    result.unused_species += dict.fromkeys(name for found in contents for name in found.unused_species)
    _find_basis_regions(result, sources, cache)
    return result


def _opened(stores: list[Store], settings: ReadSettings) -> list[_InputFile]:
    files = [FieldFile.open(stores[0], settings)]
    for store in stores[1:]:
        files.append(FieldFile.open(store, settings, like=files[0]))
        check_same_grid(files[0].horizontal.grid, stores[0].label, files[-1].horizontal.grid, store.label)
    return [_InputFile(file, dialect_of(file.store)) for file in files]


def _contents(sources: list[_InputFile], request: ScanRequest) -> list[Contents]:
    settings, first = request.settings, sources[0].file.store.label
    classifier = Classifier(settings, Naming(settings), request.inventory)
    contents = [contents_of(source.file, source.dialect, classifier) for source in sources]
    unused = list(dict.fromkeys(name for found in contents for name in found.unused_species))
    if unused and not any(found.fields for found in contents):
        if len(unused) > 1 and not settings.quantity:
            raise InputError(
                f"{first}: The input holds species ({listing(unused)}), and no dry matter. To use them, put the layer "
                "inventory first in factors. To derive all species from one of them, name it as input.quantity.",
                ("input", "quantity"),
            )
        classifier = replace(classifier, seeks_species=False)
        contents = [contents_of(source.file, source.dialect, classifier) for source in sources]
    for source, found in zip(sources, contents, strict=True):
        if not (found.fields or found.unused_species):
            raise InputError(
                f"{source.file.store.label} holds no field of fires with units of mass. Name one under input.variable."
            )
    classifier.naming.check_used(first)
    return contents


def _groups(sources: list[_InputFile], contents: list[Contents], request: ScanRequest) -> list[_Group]:
    every_field = [field for found in contents for field in found.fields]
    with_parts = {field.given for field in every_field if field.category != TOTAL}
    if not with_parts and not request.inventory:
        label = every_field[0].label
        fix = contents[0].advice_on_shares or (
            "Sort its cells with input.classes (such as modis-2019), or give them all one: "
            f"input.categories: {{savanna: {label}}}."
        )
        raise InputError(f"{sources[0].file.store.label}: {label} has no fire category. {fix}", ("input", "classes"))
    has_final_files = not all(source.is_preliminary for source in sources)
    groups: dict[tuple[Variable, str | None], _Group] = {}
    for source, found in zip(sources, contents, strict=True):
        for field in found.fields:
            key = field.variable, field.given
            if key not in groups:
                follows = source.dialect.preliminary or (source.is_preliminary and has_final_files)
                groups[key] = _Group(source, _evidence(source, field, request.settings, follows), [])
            category = kept_apart(field.category, request.finer) if field.given in with_parts else UNSORTED
            groups[key].fields.append(replace(field, category=category))
    return list(groups.values())


def _evidence(source: _InputFile, field: Field, settings: ReadSettings, continues_a_series: bool) -> Evidence:
    file, facts = source.file, source.dialect.facts(source.file.store, field.variable)
    if field.given:
        file = replace(file, settings=_settings_for_species(settings, field.given))
        if not facts.quantity or stated_substance(facts.quantity) != field.given:
            facts = replace(facts, quantity=field.given, quantity_evidence=f"the names of {field.label}")
    return Evidence(file, field.variable, facts, continues_a_series)


def _settings_for_species(settings: ReadSettings, name: str) -> ReadSettings:
    """The recipe's quantity is of one species, and its units may be of the fires alone."""
    changes: dict[str, None] = {}
    if settings.quantity and stated_substance(settings.quantity) != name:
        changes["quantity"] = None
    if settings.units and (settings.fuel_load_kg_per_m2 is not None or parse_units(settings.units).substance == "DM"):
        changes["units"] = None
    return settings.model_copy(update=changes) if changes else settings


def _understood(group: _Group, intervals: Intervals, cache: FieldCache, settings: ReadSettings) -> AmountField:
    evidence = group.evidence
    is_area = settings.fuel_load_kg_per_m2 is not None and not group.fields[0].given
    amounts = AmountField.of(evidence, intervals, cache, is_area)
    if intervals.step == "year" and not settings.seasons:
        raise evidence.refusal(
            f"It holds annual totals, by {intervals.answer.evidence}. Set input.seasons to spread them over the months "
            "(or input.time_step: month).",
            ("input", "seasons"),
        )
    return amounts


def _record_substance(result: Scan, field: Field, amounts: AmountField) -> None:
    if field.given:
        result.species.setdefault(field.given, species(field.given, molar_mass=amounts.molar_mass))
        return
    substance = amounts.substance or ""
    if result.substances.setdefault(field.category, substance) != substance:
        raise InputError(
            f"{amounts.source} gives {field.category.lstrip('~')} as {substance}, and another field gives it as "
            f"{result.substances[field.category]}. Give each a recipe."
        )


def _pieces(
    group: _Group, field: Field, amounts: AmountField, intervals: Intervals, settings: ReadSettings
) -> list[Piece]:
    store, time_dim = group.evidence.store, group.evidence.axis.dim
    # One file may not repeat a category that another holds, whatever each calls it, unless several are to be added.
    adds_labels = any(len(labels) > 1 for labels in settings.categories.values())
    label = field.label if adds_labels or group.source.dialect.category(field.label) else field.category
    is_annual = intervals.step == "year"
    pieces = []
    for index, stamp in enumerate(intervals.stamps):
        slab = _Slab(amounts, field.at | ({time_dim: index} if time_dim else {}), field.label, field.category)
        for month in range(1, 13) if is_annual else [stamp.month]:
            piece = Piece(
                source=store.label,
                path=store.path,
                month=Month(stamp.year, month),
                day=stamp.day if intervals.step == "day" else None,
                label=label,
                categories=(field.category,),
                read=slab.read,
                preliminary=group.source.is_preliminary,
                calendar=intervals.calendar,
                annual=is_annual,
                given=field.given,
                reading=amounts.reading,
            )
            pieces.append(piece)
    return pieces


def _find_basis_regions(result: Scan, sources: list[_InputFile], cache: FieldCache) -> None:
    for source in sources:
        variable = source.file.store.find(BASIS_REGIONS)
        if variable and source.file.horizontal.holds(variable):
            regions = AuxiliaryField.beside(source.file, variable, cache)
            result.basis_regions = partial(regions.static_at, result.grid)
            return


@frozen
class _Slab:
    amounts: AmountField
    at: dict[str, int]
    label: str
    category: str

    def read(self, burned: MonthlyFires, detail: Detail) -> dict[str, CategoryFires] | None:
        found = self.amounts.read(self.at, burned, self.label, noted=self.category != TOTAL)
        return None if found is None else {self.category: CategoryFires(found.cells, found.mass)}
