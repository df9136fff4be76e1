"""The references that come with gridemis: figures from papers, and the yearly totals of published inventories."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

from gridemis.analysis.directory import OutputDirectory
from gridemis.analysis.place_names import place_of
from gridemis.analysis.reference_table import read_references
from gridemis.analysis.references import GLOBAL, Approach, Burning, Reference
from gridemis.analysis.scope import has_species
from gridemis.core.frozen import frozen
from gridemis.core.periods import Month

_DATA = Path(__file__).with_name("data")
_CREDITS = {
    "GFED4.1s": "van der Werf et al. (2017). Years after 2016 are preliminary.",
    "GFED5.1": "van der Werf et al. (2025), as summed by the RSL-SLU/wildfire project. CC BY 4.0.",
}


@frozen
class _Inventory:
    """One species of one inventory."""

    name: str
    species: str
    tg: dict[str, dict[int, float]]  # by region, then year

    def mean(self, years: Sequence[int], region: str, stands_for: str = "") -> Reference:
        total = sum(self.tg[name][year] for name in region.split("+") for year in years)
        return Reference(
            species=self.species,
            value=total / len(years),
            source=self.name,
            months=tuple(month for year in years for month in _months_of(year)),
            per_year=True,
            region=region,
            place=place_of(region, {}),
            stands_for=stands_for,
            burning=Burning(open_fires=True),
            approach=Approach.INVENTORY,
            kind="burned area and a fuel model",
            note=_CREDITS[self.name],
        )


def bundled_references(outputs: OutputDirectory) -> list[Reference]:
    """Those of the species that the outputs have."""
    from_papers = read_references(_DATA / "references.csv", {}, outputs.warn)
    from_papers = [reference for reference in from_papers if has_species(outputs, reference.species)]
    whole_months = set(outputs.whole_months())
    whole_years = {month.year for month in whole_months if whole_months.issuperset(_months_of(month.year))}
    from_inventories: list[Reference] = []
    for inventory in _inventories():
        if has_species(outputs, inventory.species):
            from_inventories += _to_show(inventory, whole_years, from_papers)
    return from_papers + from_inventories


def _to_show(inventory: _Inventory, years: set[int], from_papers: Sequence[Reference]) -> Iterator[Reference]:
    """Its global total for the outputs' years, and its total wherever a paper gives whole years of GFED regions."""
    common_years = sorted(years & inventory.tg[GLOBAL].keys())
    if not common_years:
        return
    yield inventory.mean(common_years, GLOBAL)
    scopes = {(tuple(common_years), GLOBAL)}
    for reference in from_papers:
        its_years = tuple(sorted({month.year for month in reference.months}))
        is_of_whole_years = len(reference.months) == 12 * len(its_years) > 0 and set(its_years) <= set(common_years)
        is_tabulated = reference.species == inventory.species and set(reference.region.split("+")) <= set(inventory.tg)
        if is_of_whole_years and is_tabulated and (its_years, reference.region) not in scopes:
            scopes.add((its_years, reference.region))
            yield inventory.mean(its_years, reference.region, reference.stands_for)


def _months_of(year: int) -> list[Month]:
    return [Month(year, number) for number in range(1, 13)]


def _inventories() -> list[_Inventory]:
    lines = (_DATA / "inventories.csv").read_text(encoding="utf-8").splitlines()
    found: dict[tuple[str, str], _Inventory] = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        name, species, region = row.pop("inventory"), row.pop("species"), row.pop("region")
        inventory = found.setdefault((name, species), _Inventory(name, species, {}))
        inventory.tg[region] = {int(year): float(tg) for year, tg in row.items() if tg}
    return list(found.values())
