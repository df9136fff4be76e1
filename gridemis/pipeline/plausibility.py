"""Notes on a month whose amounts or MCE are outside what is known of fires."""

from collections.abc import Mapping, Sequence

import numpy as np

from gridemis.core.arrays import Array
from gridemis.model.factor import Response
from gridemis.model.fires import CategoryFires, MonthlyFires, Note
from gridemis.store.records import MonthFingerprint

# The world burns 150 to 1200 Tg of dry matter a month, and the heaviest fuels hold under 100 kg/m2.
# The upper limit is below 30 times the quietest month, so that a rate that was summed over its days exceeds it.
_MOST_TG, _FEWEST_GLOBAL_TG = 2500, 2
_HEAVIEST_KG_PER_M2, _LIGHTEST_KG_PER_M2 = 100, 1e-5
_MORE_THAN_ANY_DAY_TG = 100
# Orders of magnitude, by which a species stands for dry matter in these checks alone. No emission is made from them.
_ROUGH_G_PER_KG = {"CO2": 1600, "CO": 90, "PM2.5": 10, "CH4": 5, "OC": 5, "NOx": 3, "NO": 3, "NH3": 1.5, "BC": 0.5}
_MOST_G_PER_KG = 50  # of any other species
_SPECIES_MARGIN = 3  # factors differ by fuel, and QFED raises its aerosols
_MCE_ROUNDING = 1e-7


def note_responses(burned: MonthlyFires, responses: Sequence[tuple[str, Response]]) -> None:
    """Say how much dry matter burns where a line in MCE is clipped, or is outside the range that it rests on."""
    touched: dict[tuple[str, str], Array] = {}
    for category, response in responses:
        if response.label and (fires := burned.fires.get(category)):
            mce = response.argument_at(fires)
            clipped = f"{response.label} is negative at this MCE, and is taken as 0"
            touched[category, clipped] = response.intercept + response.slope * mce < 0
            beyond = f"MCE is outside the {response.low:.3f} to {response.high:.3f} that its method rests on"
            touched[category, beyond] = (mce < response.low - _MCE_ROUNDING) | (mce > response.high + _MCE_ROUNDING)
    for (category, text), where in sorted(touched.items()):
        if where.any():
            burned.note(text[0].upper() + text[1:], (burned.fires[category].mass * where).sum())


def note_implausible(burned: MonthlyFires, is_whole_month: bool = True) -> None:
    """A slip in the units is a factor of 1000, or of the seconds in a month, or of a cell's area."""
    # A list is placed on a global grid, whatever part of the world it covers.
    is_the_world = burned.grid.is_global and is_whole_month and not burned.is_a_list
    total_kg = sum(burned.dry_matter.values())
    heaviest = 0.0
    for fires in burned.fires.values():
        heaviest = max(heaviest, float(np.max(fires.mass / burned.grid.cell_area(fires.cells), initial=0)))
    if total_kg / 1e9 > _MOST_TG or heaviest > _HEAVIEST_KG_PER_M2:
        limits = f"over {_MOST_TG} Tg, or {_HEAVIEST_KG_PER_M2} kg/m2 in a cell"
        burned.note(f"Implausibly much burns in a month ({limits}). Check the input's units. All such months", total_kg)
    elif total_kg and (heaviest < _LIGHTEST_KG_PER_M2 or (is_the_world and total_kg / 1e9 < _FEWEST_GLOBAL_TG)):
        limits = f"under {_FEWEST_GLOBAL_TG} Tg on the globe, or {_LIGHTEST_KG_PER_M2:g} kg/m2 in every cell"
        burned.note(
            f"Implausibly little burns in a month ({limits}). Check the input's units. All such months", total_kg
        )
    else:
        for name, by_category in burned.given.items():
            _note_implausible_species(burned, name, by_category, is_the_world)


def _note_implausible_species(
    burned: MonthlyFires, name: str, by_category: Mapping[str, CategoryFires], is_the_world: bool
) -> None:
    """An inventory's own species, judged by the dry matter that it would take."""
    total_kg = heaviest = 0.0
    for fires in by_category.values():
        if len(fires.mass):
            total_kg += float(fires.mass.sum(dtype=float))
            largest = [int(fires.mass.argmax())]  # the areas of all cells would take long, for some 40 species
            heaviest = max(heaviest, float((fires.mass[largest] / burned.grid.cell_area(fires.cells[largest]))[0]))
    per_kg = _ROUGH_G_PER_KG.get(name, _MOST_G_PER_KG) / 1000
    burned_tg, burned_kg_per_m2 = total_kg / per_kg / 1e9, heaviest / per_kg
    if max(burned_tg / _MOST_TG, burned_kg_per_m2 / _HEAVIEST_KG_PER_M2) > _SPECIES_MARGIN:
        how = "much"
    elif name in _ROUGH_G_PER_KG and is_the_world and 0 < burned_tg < _FEWEST_GLOBAL_TG / _SPECIES_MARGIN:
        how = "little"
    else:
        return
    text = f"Implausibly {how} {name} is emitted in a month. Check the input's units. All such months"
    burned.notes.append(Note(text, total_kg, name))


def is_more_than_a_day(fingerprint: MonthFingerprint) -> bool:
    """Whether more burned than on any day of the whole world, which shows that days were summed and not averaged."""
    kg = sum(fingerprint.dry_matter.values())
    names = fingerprint.given_digests.keys()
    if not kg and names:
        g_per_kg = sum(_ROUGH_G_PER_KG.get(name, _MOST_G_PER_KG) for name in names)
        kg = sum(fingerprint.given_kg.values()) / g_per_kg * 1000
    return kg / 1e9 > _MORE_THAN_ANY_DAY_TG
