"""Reading a table of factors or ratios. The bundled tables and users' own go through the same rules."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from gridemis.core.categories import category
from gridemis.core.errors import InputError, listing, suggestion, under
from gridemis.core.names import name_key
from gridemis.core.numbers import Measure, decimal_mark, is_blank, is_number, parse_measure
from gridemis.core.settings import RecipePath
from gridemis.core.sheets import read_sheet, without_units
from gridemis.core.species import Species, species, split_basis
from gridemis.factors.table import ANY_CATEGORY, Bundled, Table, bundled_tables, find_bundled
from gridemis.factors.table_layout import STATISTICS, Entry, entries, listed_species, recognised

Inline = Mapping[str, "str | Mapping[str, str]"]

_GRAMS = {"kg": 1e3, "g": 1.0, "mg": 1e-3, "ug": 1e-6, "μg": 1e-6, "ng": 1e-9, "t": 1e6, "tonne": 1e6}
_MASS = "|".join(_GRAMS)
# "g/kg", "mg kg-1", "g C/kg C", "g species per kg dry matter", "g-compound / kg-biomass"
_FACTOR_UNITS = re.compile(
    rf"(?<![a-z])(?P<top>{_MASS})(?:[ -]?(?P<basis>C|N|S)\b|[ -](?:of )?(?:species|compound|x)\b)?\s*"
    rf"(?:(?:/|per)\s*(?P<over>{_MASS})|[ .·](?P<under>{_MASS})\s*(?:\^|\*\*)?[-−]1)"
    r"(?:[ -]*(?:of )?(?P<carbon>C|carbon))?(?![a-z])",
    re.IGNORECASE,
)
_FEWEST_PARTICLES_PER_KG = 1e6


def load_table(
    source: RecipePath | Inline, ratios: bool = False, units: str | None = None, sheet: str | None = None
) -> Table:
    """A bundled table by name, a file, or a table written in the recipe."""
    if not isinstance(source, RecipePath):
        return _inline(source, ratios, units)
    if (bundled := find_bundled(source.written)) is not None:
        if ("to" in bundled.about) != ratios:
            kind = "factors, not ratios" if ratios else "ratios, not factors"
            raise InputError(f"{bundled.name} holds {kind}. Use its name alone as a layer.")
        if units:
            raise InputError(f"{bundled.name} states its own units. Remove the key units.")
        return bundled_table(bundled.name)
    if not source.path.is_file():
        looks_like_file = source.path.suffix[1:].isalpha()
        hint = "Check the path." if looks_like_file else suggestion(source.written, bundled_tables())
        raise InputError(f"{source.written!r} is neither a bundled table nor a file ({source.path}). {hint}")
    return _read(source.path, source.written, ratios, units, sheet)


@cache
def bundled_table(name: str) -> Table:
    bundled: Bundled = bundled_tables()[name]
    table = _read(bundled.path, name, "to" in bundled.about, bundled.about.get("units"), None)
    return replace(table, warnings=[])  # what it leaves out is in its own header and in the manual


def _inline(rows: Inline, ratios: bool, units: str | None) -> Table:
    table = Table("the recipe")
    grams, basis, table.per_carbon = _units(units or "g/kg")
    for label, row in rows.items():
        for name, text in row.items() if isinstance(row, Mapping) else [(ANY_CATEGORY, row)]:
            with under(label, name):
                measure = parse_measure(text)
                if measure and measure.value < 0:
                    raise InputError(f"{label} is negative ({text}). Factors and ratios must be 0 or more.")
                found, to_own_basis = _species(label, {}, basis)
                if measure:
                    table.add(found, category(name), measure.times(1 if ratios else grams * to_own_basis), ratios)
    return table


def _read(path: Path, name: str, ratios: bool, units: str | None, sheet_name: str | None) -> Table:
    sheet = read_sheet(path, recognised, sheet_name)
    table, skipped, per_carbon = Table(name), set(), set()
    with sheet.at():
        found = [each for each in entries(sheet, ANY_CATEGORY) if not is_blank(each.cells.get("value", ""))]
        mark = decimal_mark({each.cells.get(role, "") for each in found for role in STATISTICS})
        usual = "" if ratios else units or _stated_units(sheet.preamble + "\n" + sheet.header.cells[0])
    for entry in _told_apart(found):
        with sheet.at(entry.row):
            if not entry.species or not entry.category or is_number(entry.species):
                raise InputError("This row has numbers but no species or no category. Name it.")
            label, own_units = without_units(entry.species)
            if "optical" in entry.cells.get("group", "").lower() or re.match(r"m\s?2", own_units):
                skipped.add(label)
                continue
            measure = _measure(entry.cells, mark)
            each, to_own_basis = _species(label, entry.cells, "")
            if ratios:
                measure = measure.times(_ratio_scale(own_units or entry.cells.get("units", "")))
            elif each.counted and 0 < measure.value < _FEWEST_PARTICLES_PER_KG:
                skipped.add(f"{label} for {entry.category}")
                continue
            elif not each.counted:
                grams, basis, of_carbon = _units(units or own_units or entry.cells.get("units") or usual)
                per_carbon.add(of_carbon)
                measure = measure.times(grams * (_species(label, entry.cells, basis)[1] if basis else to_own_basis))
            table.add(each, category(without_units(entry.category)[0]), measure, ratios)
    if len(per_carbon) > 1:
        raise InputError(f"{path} mixes factors per kg of carbon and per kg of dry matter. Split it in two.")
    if not table.cells:
        raise InputError(f"{path} holds no factors. It needs a column of species and one for each category.")
    table.per_carbon = True in per_carbon
    if skipped:
        table.warnings.append(
            f"{name}: left out, as neither grams nor particles per kg: {listing(sorted(skipped), 5)}."
        )
    return table


def _told_apart(found: list[Entry]) -> list[Entry]:
    """Rows that share a name, such as "unknown", take their formula and identifier into it."""
    seen: defaultdict[str, set[str]] = defaultdict(set)
    for entry in found:
        seen[name_key(entry.species)].add(entry.cells.get("id", ""))

    def named(entry: Entry) -> Entry:
        if len(seen[name_key(entry.species)]) == 1 or listed_species(entry.species):
            return entry
        return replace(entry, species=f"{entry.species} {entry.cells.get('id', '')}")

    return [named(entry) for entry in found]


def _species(label: str, cells: Mapping[str, str], basis: str) -> tuple[Species, float]:
    """A label's species, and what turns the mass as labelled into the mass on the species' own basis."""
    name, labelled = split_basis(label)
    found = listed_species(label)
    if found is None:
        given = cells.get("molar_mass", "")
        mass = parse_measure(given, "," if "," in given else ".") if is_number(given) else None
        # A molar mass of 1 is how some tables say "none".
        found = species(name, cells.get("formula", ""), mass.value if mass and mass.value > 1 else None)
    return found, 1 / found.counted_as(labelled or basis)[1] if labelled or basis else 1.0


def labelled_species(label: str) -> tuple[Species, float]:
    """The species of a column such as "NOx as N (mg/kg)", and what turns its numbers into g/kg."""
    name, units = without_units(label)
    grams, basis, per_carbon = _units(units or "g/kg")
    if per_carbon:
        raise InputError(f"{label} is per kg of carbon. Give it per kg of dry matter.")
    found, to_own_basis = _species(name, {}, basis)
    return found, grams * to_own_basis


def _measure(cells: Mapping[str, str], mark: str) -> Measure:
    measure = parse_measure(cells["value"], mark)
    assert measure is not None
    extra = {role: each for role in STATISTICS[1:] if (each := parse_measure(cells.get(role, ""), mark))}
    changes: dict[str, float | None] = {role: each.value for role, each in extra.items() if role != "count"}
    if "sd" in extra and extra["sd"].low is not None:  # a range in the column of standard deviations
        changes |= {"sd": None, "low": extra["sd"].low, "high": extra["sd"].high}
    if min(changes.get("sd") or 0, (changes.get("high") or 0) - (changes.get("low") or 0)) < 0:
        raise InputError("A standard deviation is negative, or a range runs downward or lacks its top. Correct it.")
    count = round(extra["count"].value) if "count" in extra else None
    estimate = cells.get("estimate") or measure.estimate or ("no measurement" if count == 0 else "")
    return replace(measure, count=count, estimate=estimate, **changes)  # type: ignore[arg-type]


def _stated_units(text: str) -> str:
    """The units that a table's titles give. With none, a table is in g/kg."""
    text = unicodedata.normalize("NFKC", text)
    stated = {_units(match[0]): match[0] for match in _FACTOR_UNITS.finditer(text)}
    if len(stated) > 1:
        raise InputError(f"Its titles name several units ({listing(stated.values())}). Set units in its layer.")
    other = re.search(r"\b(fraction of|mol(es?)? ?(/|per)|lbs? ?(/|per)|g ?/ ?MJ)", text, re.IGNORECASE)
    if other and not stated:
        raise InputError(
            f"Its title says {other[0]!r}, so it does not hold g/kg. If it holds ratios, use it in a layer with "
            "method: ratio (FINN's NMOC fractions need to: NMOC and by: moles_per_kg). Otherwise set units."
        )
    return next(iter(stated.values()), "g/kg")


@cache
def _units(text: str) -> tuple[float, str, bool]:
    """g/kg in one of these units, the element that the grams are of, and whether the kg are of carbon."""
    match = _FACTOR_UNITS.match(unicodedata.normalize("NFKC", text).strip().removeprefix("EF").strip(" _(["))
    if not match:
        raise InputError(f"{text!r} is not a unit of emission factors. Write it like g/kg, mg/kg or g/kg C.")
    top, bottom = (_GRAMS["t" if u == "Mg" else u.lower()] for u in (match["top"], match["over"] or match["under"]))
    return top / bottom * 1000, (match["basis"] or "").upper(), bool(match["carbon"])


def _ratio_scale(text: str) -> float:
    """The size of units such as % or ppb/ppm."""
    sizes = {"": 1.0, "%": 1e-2, "ppm": 1e-6, "ppb": 1e-9, "ppt": 1e-12, "mol": 1.0, "mmol": 1e-3, "1": 1.0}
    top, _, bottom = (part.strip().lower().removesuffix("v") for part in text.partition("/"))
    if top == bottom or (top, bottom) == ("mol", "kg"):
        return 1.0
    if top not in sizes or bottom not in sizes:
        raise InputError(f"{text!r} is not a unit of ratios. Write it like mol/mol, ppb/ppm or %.")
    return sizes[top] / sizes[bottom]
