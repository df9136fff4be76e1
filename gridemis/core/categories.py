"""Fire categories and the names that inventories and papers give them."""

import re
import unicodedata

from gridemis.core.names import name_key

_ALIASES = {
    "savanna": "sava, savannah, savannas, savanna and grassland, savanna grasslands, savanna & grassland, "
    "tropical savanna, tropical savannah",
    "tropical_forest": "defo, deforestation, tropical forests, tropfor",
    "temperate_forest": "temf, temp, temperate forests, tempfor, temperate",
    "boreal_forest": "borf, boreal, boreal forests",
    "extratropical_forest": "extratropical forests, temperate and boreal, temperate & boreal",
    "peat": "peatland, peatlands, peat fires",
    "agricultural_residue": "agri, agriculture, agricultural, agricultural residues, agricultural waste, "
    "agricultural residues (open), crop residue, crop residues, crops, crop, cropland",
    "biofuel": "biofuels, biofuel burning, fuelwood, biofuels (without dung)",
    "charcoal_making": "",
    "charcoal_burning": "",
    "dung": "dung burning",
    "garbage": "garbage burning",
    "woody_savanna": "",
    "temperate_evergreen_forest": "",
}
_BY_KEY = {
    name_key(alias): category
    for category, aliases in _ALIASES.items()
    for alias in [category, *filter(None, aliases.split(", "))]
}
_PARENTS = {"temperate_forest": "extratropical_forest", "boreal_forest": "extratropical_forest"}

STANDARD = tuple(_ALIASES)
DOMESTIC = frozenset({"biofuel", "charcoal_making", "charcoal_burning", "dung", "garbage"})
OPEN_FIRES = frozenset(STANDARD) - DOMESTIC


def known_category(name: str) -> str | None:
    """The standard category that a name stands for, if any."""
    return _BY_KEY.get(name_key(name))


def category(name: str) -> str:
    """One spelling for each category, standard or a user's own.

    >>> category("SAVA"), category("Pasture maintenance")
    ('savanna', 'pasture_maintenance')
    """
    return known_category(name) or re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", name).strip().lower())


def lineage(name: str) -> tuple[str, ...]:
    """A category, then the broader one whose factors it falls back on."""
    return (name, _PARENTS[name]) if name in _PARENTS else (name,)
