"""Whether the constants in a field's history are a conversion from ordinary units into those that it now has."""

import itertools
import math

from gridemis.core.errors import InputError
from gridemis.core.periods import SECONDS_PER_DAY, days_in_year
from gridemis.core.species import AVOGADRO, species
from gridemis.core.units import MASS_BASES
from gridemis.fields.meaning.amounts import FieldUnits
from gridemis.fields.meaning.constants import HOURS_OF_STEPS
from gridemis.fields.meaning.intervals import Intervals
from gridemis.fields.meaning.substances import CARBON, DRY_MATTER, Substance

_NEAR = 1.5e-3  # of a constant that was rounded; 365 days for 366 are further off
_KG = (1e-3, 1, 1e3, 1e6, 1e9, 1e12)  # g to Pg
_KG_PER_M2 = (1e-12, 1e-9, 1e-7, 1e-6, 1e-4, 1e-3, 0.1, 1, 10, 1e4)  # from ng/m2, by kg/ha and t/ha, to kg/cm2
_MOLES = (1, 1e4 / AVOGADRO, 1 / AVOGADRO)  # mol, and molecules per cm2 and per m2
_M2 = (1, 4046.86, 1e4, 1e6, 1e10)  # m2, acre, ha, km2 and Mha
_SHARES = (1, 0.01)
_CARBON_SHARES = tuple(thousandths / 1000 for thousandths in range(440, 501))


def is_a_conversion(
    constant: float, found: FieldUnits, substance: Substance | None, intervals: Intervals, has_products: bool
) -> bool:
    """`substance` is None for a burned area. A field that `has_products` with others may have been per area, or not."""
    original = found.units.factor * constant  # the size that its units must have had
    kinds = (True, False) if has_products else (found.per_area,)
    amounts = [size for per_area in kinds for size in _amounts(found, substance, per_area)]
    ordinary = itertools.product(amounts, _times(found, intervals))
    return any(math.isclose(original, amount * time, rel_tol=_NEAR) for amount, time in ordinary)


def _amounts(found: FieldUnits, substance: Substance | None, per_area: bool) -> list[float]:
    """What one of each ordinary unit comes to, in the kg, moles or m2 that the field counts."""
    if substance is None:
        return list(_SHARES if per_area else _M2)
    masses = [size * basis for size in (_KG_PER_M2 if per_area else _KG) for basis in _bases(substance)]
    molar_mass = substance.molar_mass or species(substance.name).molar_mass
    if not molar_mass:
        return masses
    if found.units.power("substance"):
        return [*_MOLES, *(kg * 1000 / molar_mass for kg in masses)]
    return [*masses, *(moles * molar_mass / 1000 * substance.per_own_mass for moles in _MOLES)]


def _bases(substance: Substance) -> list[float]:
    """The mass that the field counts, for each kg on another basis."""
    if substance.name == DRY_MATTER:
        return [1, *(1 / share for share in _CARBON_SHARES)]
    if substance.name == CARBON:
        return [1, *_CARBON_SHARES]
    ratios = [1, substance.per_own_mass]
    for basis in MASS_BASES:
        try:
            ratios.append(substance.per_own_mass / species(substance.name).counted_as(basis)[1])
        except InputError:
            continue
    return ratios


def _times(found: FieldUnits, intervals: Intervals) -> list[float]:
    """What a rate per each ordinary time comes to, in the field's own measure of time.

    A month or a year has a length only if it is the same throughout the file.
    """
    calendar = intervals.calendar
    years = {max(stamp.year, 1) for stamp in intervals.stamps}
    days_of_years = _if_one({days_in_year(year, calendar) for year in years})
    days_of_months = _if_one({stamp.days_in_month(calendar) for stamp in intervals.stamps})
    short_steps = [hours * 3600 for hours in HOURS_OF_STEPS]
    if found.per_time == "time":
        long_steps = [days * SECONDS_PER_DAY for days in (*days_of_months, *days_of_years)]
        return [1 / seconds for seconds in (1, *short_steps, *long_steps)]
    # A sum over steps, or muldpm, does the rest. `conversions` checks that they fit.
    per_step: list[float] = [1, *short_steps, *HOURS_OF_STEPS]
    if (found.per_time or intervals.step) == "year":
        return [*per_step, 12, *(days * unit for days in days_of_years for unit in (1, 24, SECONDS_PER_DAY))]
    of_a_month = [days * unit for days in days_of_months for unit in (1, 24, SECONDS_PER_DAY)]
    return [*per_step, *of_a_month, 1 / 12, *(1 / days for days in days_of_years)]


def _if_one(lengths: set[int]) -> list[int]:
    return list(lengths) if len(lengths) == 1 else []
