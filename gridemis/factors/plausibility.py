"""Warnings about factors that no fire could have."""

from collections.abc import Collection, Iterable, Mapping

from gridemis.core.categories import reported_as
from gridemis.core.species import Species, species, without_members
from gridemis.factors.carbon import CarbonShare
from gridemis.factors.formulas import ratio_from_factor
from gridemis.factors.resolver import NOTHING, FactorResolver

# The lowest and highest molar ratios to CO2 in Koppmann et al. (2005), Tables 2, 3, 5 and 6.
_PUBLISHED_RATIOS = {
    "CO": (0.011, 0.302),
    "CH4": (0.0008, 0.034),
    "NOx": (0.2e-3, 4.1e-3),
    "N2O": (0.051e-3, 0.403e-3),
    "CH3Cl": (0.44e-5, 52.2e-5),
}
_LEAST_GRAMS = {"CO2": 5, "CO": 0.5}  # in g/kg; above what either comes to in kg/kg or as a ratio
_FAR = 3  # times beyond either end
# g of carbon in a kg of fuel, at the most, where no layer gives it.
_MOST_CARBON = {"peat": 650, "charcoal_burning": 950}
_MOST_CARBON_IN_VEGETATION = 550
_CARBON_SLACK = 1.1  # inventories derive their carbon row from the main species alone


def carbon_in(grams: Mapping[Species, float]) -> float:
    """Grams of carbon in a mixture, with nothing counted twice."""
    carbon = {
        member: amount * member.carbon_fraction
        for member, amount in grams.items()
        if member.carbon_fraction and member.phase != "fuel"
    }
    return sum(without_members(carbon).values())


def implausible(factors: FactorResolver, used: Iterable[Species], categories: Iterable[str]) -> list[str]:
    """Check the species in use, with the main carbon gases. Factors that vary by cell are not checked."""
    checked = {*used, *(species(name) for name in ("CO2", "CO", "CH4", "C"))}
    warnings = []
    for category in categories:
        found = {member: factors.get(member, category) for member in checked}
        found = {member: factor for member, factor in found.items() if factor is not NOTHING}
        grams = {member: factor.value for member, factor in found.items() if factor and factor.value is not None}
        warnings += _too_much_carbon(grams, category) + _too_little(grams, category)
        warnings += _unpublished_ratios(grams, category) + _finer_exceeds_coarser(factors, grams, category)
    return warnings


def two_carbon_shares(factors: FactorResolver, used: Collection[Species]) -> list[str]:
    """Where C is written, and factors per kg of carbon took the fuel to hold another share of it."""
    if species("C") not in used:
        return []
    for category, shares in list(factors.carbon_shares.of_layers.items()):
        carbon = factors.of_dry_matter(species("C"), category)
        for share in shares:
            if carbon and share.differs_from(written := CarbonShare.of_factor(carbon)):
                return [
                    f"The factors per kg of carbon take {category} to be {share.words} carbon, but the species C takes "
                    f"it to be {written.words}. Set fuel_carbon_percent in their layer to agree with it."
                ]
    return []


def _too_much_carbon(grams: Mapping[Species, float], category: str) -> list[str]:
    released, stated = carbon_in(grams), grams.get(species("C"))
    if stated:
        most, held = stated * _CARBON_SLACK, f"{stated:.0f} g"
    else:
        most = _MOST_CARBON.get(reported_as(category), _MOST_CARBON_IN_VEGETATION)
        held = f"at most {most:.0f} g"
    if released <= most:
        return []
    return [
        f"The factors for {category} release {released:.0f} g of carbon from a kg of fuel that holds {held}. "
        "Check their units."
    ]


def _too_little(grams: Mapping[Species, float], category: str) -> list[str]:
    for name, least in _LEAST_GRAMS.items():
        if 0 < (value := grams.get(species(name), 0)) < least:
            return [
                f"The factor of {name} for {category} is {value:.3g} g/kg, far below any fire's. If the table is in "
                "kg/kg, set units in its layer; if it holds ratios, use method: ratio."
            ]
    return []


def _finer_exceeds_coarser(factors: FactorResolver, grams: Mapping[Species, float], category: str) -> list[str]:
    """PM2.5 is a part of PM10. Compilations of different studies may have it a little larger."""
    fine = grams.get(species("PM2.5"))
    coarse = factors.get(species("PM10"), category) if fine else None
    if not fine or coarse is None or coarse is NOTHING or not coarse.value or fine <= _FAR * coarse.value:
        return []
    return [f"PM2.5 for {category} is {fine:.3g} g/kg, but PM10, which holds it, is {coarse.value:.3g}. Check both."]


def _unpublished_ratios(grams: Mapping[Species, float], category: str) -> list[str]:
    warnings = []
    co2 = grams.get(species("CO2"))
    for name, (low, high) in _PUBLISHED_RATIOS.items():
        if co2 and species(name) in grams:
            ratio = ratio_from_factor(grams[species(name)], name, "CO2", co2)
            if not low / _FAR <= ratio <= high * _FAR:
                warnings.append(
                    f"{name}/CO2 for {category} is {ratio:.2g} mol/mol, far outside the {low:g} to {high:g} "
                    "that Koppmann et al. (2005) list."
                )
    return warnings
