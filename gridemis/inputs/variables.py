"""The fields of a NetCDF file that are read, and the category of each."""

import re
from dataclasses import replace

import numpy as np

from gridemis.core.categories import category, known_category
from gridemis.core.errors import InputError, listing
from gridemis.core.frozen import frozen
from gridemis.core.species import known_species
from gridemis.fields.auxiliary import flag_names
from gridemis.fields.files.container import Store, Variable
from gridemis.fields.horizontal import LEVELS
from gridemis.fields.meaning.evidence import FieldFile
from gridemis.fields.meaning.parts_of_cells import is_a_share
from gridemis.fields.meaning.substances import FUELS
from gridemis.inputs.layouts.dialects import Dialect
from gridemis.inputs.naming import is_total, subject, without_species
from gridemis.inputs.pieces import TOTAL, UNSORTED
from gridemis.inputs.roles import Classifier, Role, Verdict

_SKIPPED = {
    Role.NOT_NAMED: "Not read, as input.categories does not name them",
    Role.UNKNOWN_UNITS: "Not read, as their units are missing or unknown",
}
_OF_FIRES = re.compile(r"fire|burn|dry.?matter", re.IGNORECASE)


@frozen
class Field:
    variable: Variable
    at: dict[str, int]  # its place on a category axis
    label: str
    category: str  # blank until it is settled
    given: str | None = None  # the input's own species that it holds; None for the fires
    is_own_category: bool = False  # whether its label is taken as a category that is not a known one


@frozen
class Contents:
    fields: list[Field]
    unused_species: list[str]
    warnings: list[str]
    advice_on_shares: str = ""  # where the file splits a total by shares, which are not read


def contents_of(file: FieldFile, dialect: Dialect, classifier: Classifier) -> Contents:
    verdicts = classifier.classify(file, dialect)
    warnings = _warnings(file.store, verdicts, dialect, classifier)
    by_species: dict[str | None, list[Field]] = {}
    unused = []
    for variable, verdict in verdicts.items():
        if verdict.species and not classifier.inventory:
            unused.append(verdict.species)
        elif verdict.role in (Role.FIRE, Role.SPECIES):
            for field in _fields(file, variable, verdict.species, dialect, classifier):
                by_species.setdefault(field.given, []).append(field)
    fields = []
    for of_species in by_species.values():
        fields += _categorised(file.store, of_species, classifier)
    if unknown := [name for name in by_species if name and not known_species(name) and not dialect.is_an_inventory]:
        warnings.append(f"Taken as species of their own, under these names: {listing(unknown, 60)}.")
    warnings += _fires_taken_as_a_total(fields)
    if advice := _advice_on_shares(file, verdicts, fields, classifier):
        warnings.append(advice)
    return Contents(fields, unused, warnings, advice)


def _fires_taken_as_a_total(fields: list[Field]) -> list[str]:
    """Beside energy and transport, "fires" is one sector, and not the sum of the others."""
    for total in fields:
        others = [field for field in fields if field.given == total.given and field is not total]
        are_unknown = bool(others) and all(field.is_own_category for field in others)
        if total.category == TOTAL and are_unknown and re.search(r"(?i)fire|burn", total.label):
            return [
                f"{total.label} is not read, as it is taken for the total of {listing(field.label for field in others)}"
                ". If it alone holds the fires, list the others under input.ignore."
            ]
    return []


def _advice_on_shares(
    file: FieldFile, verdicts: dict[Variable, Verdict], fields: list[Field], classifier: Classifier
) -> str:
    """For a file whose only field of fires stands beside the share of each category."""
    fires = [field for field in fields if not field.given]
    if len(fires) != 1 or not is_total(fires[0].label, classifier.naming.substance):
        return ""
    shares, categories = [], set()
    for variable, verdict in verdicts.items():
        if verdict.role is Role.OTHER and is_a_share(variable) and (named := _categories_named(file, variable)):
            shares.append(variable.name)
            categories |= named
    if len(categories) < 2:
        return ""
    return (
        f"{listing(shares)} is not read, so {fires[0].label} is not split by those shares. Multiply it by each, and "
        "give the products as a variable for each category; or list the shares under input.ignore."
    )


def _categories_named(file: FieldFile, variable: Variable) -> set[str]:
    try:
        labels = [label for label, _ in _labels(file, variable)]
    except InputError:
        return set()
    bare = (subject(re.sub(r"(?i)frac(tion)?|share|pct|percent(age)?", "", label)) for label in labels)
    return {found for label in bare if (found := known_category(label))}


def own_category_warnings(contents: list[Contents]) -> list[str]:
    """An input's only field is added to nothing, so it needs no warning if its names say that it is of fires."""
    fields = [field for found in contents for field in found.fields]
    own = [field for field in fields if field.is_own_category]
    if not own:
        return []
    labels = listing(dict.fromkeys(field.label for field in own))
    if len({field.label for field in fields}) > 1:
        return [
            f"Taken as categories of their own, and added up: {labels}. If they are versions of the same fires, or "
            "not of fires, leave some out with input.ignore."
        ]
    names = f"{own[0].label} {own[0].variable.text('long_name')}"
    return [] if _OF_FIRES.search(names) else [f"Taken as a category of fire: {labels}."]


def _warnings(store: Store, verdicts: dict[Variable, Verdict], dialect: Dialect, classifier: Classifier) -> list[str]:
    warnings = []
    for role, reason in _SKIPPED.items():
        if names := [variable.name for variable, verdict in verdicts.items() if verdict.role is role]:
            warnings.append(f"{reason}: {listing(names)}.")
    count = len(dialect.fields(store))
    if dialect.count not in (None, count) and not classifier.settings.variable:
        warnings.append(f"{store.label} has {count} classes, not the {dialect.count} of {dialect.name}.")
    return warnings


def _fields(
    file: FieldFile, variable: Variable, species: str | None, dialect: Dialect, classifier: Classifier
) -> list[Field]:
    """The variable itself, or each entry of its category axis, with its category where that is known."""
    naming, fields = classifier.naming, []
    for label, at in _labels(file, variable):
        spellings = (label,) if at else (label, variable.name)
        if naming.ignores(*spellings):
            continue
        on_axis = known_species(label) if at and classifier.inventory else None
        if on_axis:
            fields.append(Field(variable, at, label, "", None if on_axis.name in FUELS else on_axis.name))
            continue
        found = naming.assigned(*spellings) or dialect.category(label) or naming.category(*spellings)
        if species and not found:
            found = naming.category(without_species(label, species) or label)
        fields.append(Field(variable, at, label, found or "", species))
    return fields


def _categorised(store: Store, fields: list[Field], classifier: Classifier) -> list[Field]:
    """The fields of the fires, or of one species. A total beside its parts is only compared with them."""
    given = fields[0].given
    substance = given or classifier.naming.substance

    def bare_name(field: Field) -> str:
        return without_species(field.label, given) if given else field.label

    totals = [field for field in fields if not field.category and is_total(bare_name(field), substance)]
    if given and not any(field.category or field.at for field in fields):
        return [replace(_only_one(store, fields, f"which are all {given}"), category=TOTAL)]
    if classifier.settings.classes and (totals or not given):
        return [replace(_only_one(store, totals or fields, "but a class map sorts one field"), category=UNSORTED)]
    parts = [field for field in fields if field not in totals]
    _check_own_categories(store, [field for field in parts if not field.category])
    parts = [replace(part, is_own_category=not part.category) for part in parts]
    parts = [replace(part, category=part.category or category(subject(bare_name(part), substance))) for part in parts]
    return parts + [replace(total, category=TOTAL) for total in totals[:1]]


def _check_own_categories(store: Store, own: list[Field]) -> None:
    """Levels and bare numbers along an axis must not become categories."""
    if levels := [dim for field in own for dim in field.at if LEVELS.fullmatch(dim)]:
        raise InputError(
            f"{store.label}: {own[0].variable.name} has levels ({levels[0]}). Add them up first, as with cdo vertsum."
        )
    if numbered := [field.label for field in own if field.at and field.label.isdecimal()]:
        raise InputError(
            f"{store.label}: the categories of {own[0].variable.name} are only numbers ({listing(numbered)}). "
            "Name them under input.categories, such as savanna: 1, or list them under input.ignore. "
            "If they are times, give the field a single axis of dates; "
            "if an ensemble's members, average them first."
        )


def _only_one(store: Store, fields: list[Field], problem: str) -> Field:
    if len(fields) > 1:
        raise InputError(
            f"{store.label} holds {listing(field.label for field in fields)}, {problem}. "
            "Name one under input.variable, or the others under input.ignore."
        )
    return fields[0]


def _labels(file: FieldFile, variable: Variable) -> list[tuple[str, dict[str, int]]]:
    """The variable's own name, or the labels along its category axis."""
    axes = {}
    for dim, size in variable.sizes.items():
        if dim in (*file.horizontal.dims, file.time_axis(variable).dim):
            continue
        labels = _axis_labels(file.store, dim, size, file.settings.axes.category)
        # An axis of one unnamed entry, such as a level, is no category.
        if size > 1 or (labels and not re.fullmatch(r"\d+", labels[0])):
            axes[dim] = labels
    if not axes:
        return [(variable.short_name, {})]
    if len(axes) > 1:
        raise InputError(
            f"{file.store.label}: {variable.name} has the axes {listing(axes)}, of which one can be categories. "
            "If one is time, name it under input.axes.time."
        )
    ((dim, labels),) = axes.items()
    return [(label, {dim: index}) for index, label in enumerate(labels)]


def _axis_labels(store: Store, dim: str, size: int, given: str | None) -> list[str]:
    """From a variable of names along the axis, or else from its coordinate's flags or numbers."""
    named = [store.need(given)] if given else store.variables.values()
    along = [variable for variable in named if variable.dims[:1] == (dim,)]
    for variable in sorted(along, key=lambda variable: variable.short_name != dim):
        if variable.kind in "SUO":
            return [_text(row) for row in variable.whole()]
    for variable in along:
        if variable.dims == (dim,) and (given or variable.short_name == dim):
            names = {code: name for name, code in flag_names(variable).items()}
            codes = variable.read().tolist()
            return [names.get(code, f"{abs(code):.0f}" if size == 1 else f"{code:g}") for code in codes]
    return [str(number) for number in range(1, size + 1)]


def _text(label: object) -> str:
    """From a string, from bytes, or from a row of characters."""
    if isinstance(label, np.ndarray):
        label = b"".join(label)
    return (label.decode(errors="replace") if isinstance(label, bytes) else str(label)).strip("\0 ")
