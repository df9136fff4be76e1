"""What the names in an input say: of categories, of totals, and of years."""

import re
from pathlib import Path

from gridemis.core.categories import known_category
from gridemis.core.errors import InputError, suggestion
from gridemis.core.names import name_key
from gridemis.core.species import known_species
from gridemis.fields.meaning.substances import stated_substance
from gridemis.fields.meaning.times import years_in_name
from gridemis.inputs.settings import ReadSettings

_FILLER = {"dm", "dry", "matter", "drymatter", "burned", "burnt", "area", "ba", "mass", "biomass", "flux", "c"}
_FILLER |= {"carbon", "emission", "emissions", "emis", "em", "fire", "fires", "frm", "from", "crfire", "fraction"}
_TOTALS = {"", "total", "totals", "tot", "all", "sum", "alltypes", "allcategories", "combined", "global"}


def subject(name: str, substance: str = "") -> str:
    """A variable's name without the words that say "dry matter".

    >>> subject("DM_SAVA"), subject("tropical_forest_dry_matter"), subject("CO_peat", "CO")
    ('SAVA', 'tropical_forest', 'peat')
    """
    words = [word for word in _words(name) if word.lower() not in {*_FILLER, substance.lower()}]
    return "_".join(word for word in words if not substance or registered_name(word) != substance)


def is_total(name: str, substance: str = "") -> bool:
    return name_key(subject(name, substance)) in _TOTALS


def species_in_words(name: str) -> list[str]:
    """The species among the words of a name."""
    return [found for word in _words(name) if (found := registered_name(word))]


def without_species(name: str, species: str) -> str:
    """A variable's name without its species.

    >>> without_species("EmisCO_peat", "CO"), without_species("cofire", "CO"), without_species("BIGALK", "BIGALK")
    ('peat', '', '')
    """
    stem = re.sub(r"(?i)^emis(?=[A-Z])|fire$", "", name)
    if name_key(species) in (name_key(name), name_key(stem)) or registered_name(stem) == species:
        return ""
    return "_".join(word for word in _words(stem) if registered_name(word) != species)


def registered_name(name: str) -> str | None:
    found = known_species(name)
    return found.name if found else None


def _words(name: str) -> list[str]:
    return re.split(r"[\s_-]+", name)


class Naming:
    """Sorts an input's variables or labels into categories, and notices names in the recipe that match none."""

    def __init__(self, settings: ReadSettings) -> None:
        self.substance = stated_substance(settings.quantity) if settings.quantity else ""
        self.given = {name_key(label): name for name, labels in settings.categories.items() for label in labels}
        self.ignored = {name_key(label) for label in settings.ignore or ()}
        labels = [label for labels in settings.categories.values() for label in labels]
        if len(labels) > len(self.given):
            raise InputError(
                "A variable or label stands under two categories, or twice in one. Keep one.", ("input", "categories")
            )
        self.unused = {name_key(label): ("categories", label) for label in labels}
        self.unused |= {name_key(label): ("ignore", label) for label in settings.ignore or ()}
        self.seen: dict[str, None] = {}

    def _keys(self, spellings: tuple[str, ...]) -> list[str]:
        self.seen[spellings[0]] = None
        keys = [name_key(spelling) for spelling in spellings]
        for key in keys:
            self.unused.pop(key, None)
        return keys

    def ignores(self, *spellings: str) -> bool:
        return not self.ignored.isdisjoint(self._keys(spellings))

    def assigned(self, *spellings: str) -> str | None:
        """The category that the recipe gives."""
        return next((self.given[key] for key in self._keys(spellings) if key in self.given), None)

    def category(self, *spellings: str) -> str | None:
        """The category that the recipe gives, or else the one that the name tells."""
        name = spellings[0]
        return self.assigned(*spellings) or known_category(name) or known_category(subject(name, self.substance))

    def check_used(self, source: str) -> None:
        for key, label in self.unused.values():
            raise InputError(
                f"{source} has no variable or label {label!r}. {suggestion(label, self.seen)}", ("input", key)
            )


def totals_among_parts(settings: ReadSettings) -> list[str]:
    """A warning for each category whose list adds a total to other fields."""
    warnings = []
    for name, labels in settings.categories.items():
        totals = [label for label in labels if subject(label) and is_total(label)]
        if 0 < len(totals) < len(labels):
            warnings.append(
                f"input.categories adds {totals[0]} to the other fields of {name}. If it is their total, they count "
                "twice: list only one or the other."
            )
    return warnings


def is_preliminary(file_name: str) -> bool:
    """Whether a file's name marks it as one that a final file is to replace.

    >>> [is_preliminary(name) for name in ("GFED4.1s_2023_beta.hdf5", "FINNv2.5nrt_2024.txt", "tibetan_2024.nc")]
    [True, True, False]
    """
    return bool(re.search(r"(?i)((?<![a-z])|(?<=finn))(beta|prelim(inary)?|nrt)(?![a-z])", file_name))


def year_of(path: Path, settings: ReadSettings) -> int:
    """The year of a file that holds no dates."""
    if settings.start and settings.start.first:
        return settings.start.first.year
    years = years_in_name(path.name)
    if len(years) != 1:
        raise InputError(f"{path} holds no dates, and its name gives no single year. Rename it, or set input.start.")
    return years.pop()
