"""What a mask or a gridded value says that it is for, where a recipe uses it for something else."""

import itertools
import re
from collections.abc import Collection, Mapping

import numpy as np

from gridemis.core.categories import ALL_FIRES, is_among, known_category, shown_as
from gridemis.core.errors import listing
from gridemis.core.species import known_species
from gridemis.fields.files.container import Variable
from gridemis.fields.meaning.basis_hints import are_akin
from gridemis.fields.meaning.descriptions import derived_quantity
from gridemis.fields.meaning.substances import CARBON, DRY_MATTER, species_named
from gridemis.fields.meaning.wording import first_saying, name_of_file, names_of, remarks_on

_INSIDE = r"(inside|within|included?|selected|keep|kept|valid|true|yes|(in )?(the )?(region|domain))\b"
_OUTSIDE = r"(out|outside|excluded?|elsewhere|others?|rest|invalid|false|not?|non)\b"
_NOWHERE = r"ocean|\bsea\b|water|none|background|masked|missing|fill|no ?data|\bun\w+ed\b|\boff\b"
_MEANS = r" ?(=|:|is|for|means|marks) ?"
_REVERSED = rf"(?<![\d.])(0{_MEANS}{_INSIDE}|1{_MEANS}{_OUTSIDE})"
_ONE_AT_SEA = rf"(?<![\d.])1{_MEANS}(ocean|sea|water)\b|^(ocean|sea|water) (area |binary )?(mask|frac\w*)"
_ONE_ON_LAND = rf"(?<![\d.])(1{_MEANS}land|0{_MEANS}(ocean|sea|water))"
_NO_SCALE_FACTOR = r"\bprior ?(/|over|to) ?posterior|averaging kernel|\(1 ?\+ ?[a-z]\w*\)|^(log|log10|ln) scal\w+"
_OTHER_USE = r"\bexp ?\(|\bdivide\w*\b.* by (this|it)\b|\b(model|simulat)\w* ?(/|over|to) ?obs\w*"
# Names of a factor that is no inversion's result for fires.
_OTHER_FACTOR = r"^(?!.*post).*\b(prior scal\w+|(sf|scale) prior)|^(?!.*(fire|burn)).*\b(anthro\w*|fossil|biogenic)\b"
_OTHER_THAN = {
    "scale factor": _OTHER_FACTOR,
    "MCE": r"\b(flaming|smou?ldering) (fraction|share)|mass[ -]based|by mass",
    "fuel load": r"\b(wet|fresh)\W+(\w+\W+)?(biomass|weight|mass|matter|fuel)\b",
    "combustion completeness": r"\b(remaining|residual|unburn(ed|t)|left after)\b",
}
# Words for a change, which is 0 where a scale factor is 1.
_A_CHANGE = (
    r"\b(fractional|relative|percent(age)?) (adjustment|correction|perturbation|increase|decrease|reduction|deviation"
    r"|departure|bias|error|offset|update|change|difference|increment)s?\b(?! factor)"
    r"|^(delta|change (in|of))\b|\b(minus (one|1)|(factor|ratio|prior\)?) ?- ?1)\b(?!\.\d)"
    r"|(?<![\d.])0 ?(=|means|is) ?(no change|unchanged)"
)
_CLASSES_OR_COUNTS = (
    r"\b((region|country|biome|class|zone)s? ?(id|code|number|index)|basis regions?|land ?cover|vegetation type"
    r"|biome|pft|count|n ?obs|number of|quality|qa)\b"
)
_KINDS = {
    "scale factor": r"\b(scal(e|ing)|sf|ratio|multiplier|correction|factors?|mask)\b",
    "MCE": r"\bm?ce\b|combustion efficiency",
    "combustion completeness": r"\bcc\b|completeness|combustion factor",
}


def other_meaning(variable: Variable, wanted: str, file_name: str = "") -> str | None:
    """The words by which a gridded value is something else than the `wanted` one, such as "MCE"."""
    names = f"{variable.short_name} ; {variable.text('long_name')}".replace("_", " ")
    is_modified = re.search(r"(?i)\bmce\b|modified", names)
    patterns = [r"\(%\)|\[%\]|\bper ?cent\b"] if variable.units in ("", "1") else []
    if wanted == "MCE" and not is_modified:
        patterns.append(r"^ce\b|combustion (efficiency|completeness)")
    elif wanted == "CE":
        patterns.append(r"^mce\b|modified combustion|combustion completeness")
    elif wanted == "scale factor":
        for passage in (*names_of(variable), *remarks_on(variable), name_of_file(file_name)):
            if words := re.search(f"{_NO_SCALE_FACTOR}|{_A_CHANGE}", passage.text, re.IGNORECASE):
                return words[0]
        for passage in (*names_of(variable), *remarks_on(variable)):
            if words := re.search(_OTHER_USE, passage.text, re.IGNORECASE):
                return words[0]
    if wanted in _OTHER_THAN:
        patterns.append(_OTHER_THAN[wanted])
    found = (words[0] for pattern in patterns if (words := re.search(pattern, names, re.IGNORECASE)))
    return derived_quantity(variable) or next(found, None) or _other_kind(variable, names, wanted)


def _other_kind(variable: Variable, names: str, wanted: str) -> str | None:
    """Words for a map of classes, a count or another gridded value, where none speak of the `wanted` one."""
    flags = variable.text("flag_meanings")
    if len(flags.split()) > 2 or (flags and np.any(np.ravel(variable.attrs.get("flag_values", [])) == 2)):
        return flags[:40]
    if re.search(_KINDS.get(wanted, wanted), names, re.IGNORECASE):
        return None
    others = _KINDS.values() if wanted in _KINDS else ()
    words = re.search("|".join([_CLASSES_OR_COUNTS, *others]), names, re.IGNORECASE)
    return words[0] if words else None


def reversed_mask(label: str, variable: Variable, flags: Mapping[str, float]) -> list[str]:
    """A warning, if a mask that is taken as each cell's share says that 0 is a region, or that 1 is none."""
    saying = first_saying(names_of(variable) + remarks_on(variable), _REVERSED)
    for name, code in flags.items():
        words = name.replace("_", " ").lower()
        zero_is_a_region = code == 0 and not re.search(rf"\b{_OUTSIDE}|{_NOWHERE}", words)
        if zero_is_a_region or (code == 1 and re.match(_OUTSIDE, words)):
            saying = f"Its flags call {code:g} {name!r}"
    if not saying:
        return []
    return [f"{label}: {saying}, but it counts only where it is 1. Give it as a region with values, such as values: 0."]


def mask_of_the_sea(label: str, variable: Variable) -> list[str]:
    """A warning for a mask that is to select the fires, if it says that it is 1 at sea."""
    if not (saying := first_saying(names_of(variable) + remarks_on(variable), _ONE_AT_SEA, unless=_ONE_ON_LAND)):
        return []
    return [
        f"{label}: {saying}, so the rule selects the fires at sea. Swap region and outside, or set its units to "
        "confirm it."
    ]


def for_other_species(label: str, variable: Variable, scaled: Collection[str]) -> list[str]:
    """A warning, if a grid of scale factors is named for some species, and acts on none of them.

    One species' factors often serve for all, so it is enough that the species is among those that are scaled.
    """
    named = [name for name in species_named(variable) if name not in (DRY_MATTER, CARBON)]
    if not named or not all(map(known_species, scaled)):  # a mechanism's own name may be any species
        return []
    if any(are_akin(one, other) for one in named for other in scaled):
        return []
    return [
        f"{label} is named for {listing(named)}, but scales only {listing(scaled, 5)}. Choose another variable, limit "
        "the rule with species, or set its units to confirm it."
    ]


def for_other_category(label: str, variable: Variable, scaled: Collection[str]) -> list[str]:
    """A warning, if a grid of scale factors is named for one category, and acts on another."""
    words = re.findall(r"[a-z]+", f"{variable.short_name} {variable.text('long_name')}".lower())
    phrases = [*words, *map(" ".join, itertools.pairwise(words))]
    named = {name for phrase in phrases if phrase != "temp" and (name := known_category(phrase))}
    others = [shown_as(name) for name in scaled if name != ALL_FIRES and not is_among(name, named)]
    if not named or not others:
        return []
    return [
        f"{label} is named for {listing(sorted(named))}, but scales {listing(others, 5)}. Limit the rule with "
        "categories, or set the grid's units to confirm it."
    ]
